#include <surflow/adaptivity/narrow_features.h>
#include <surflow/analysis/marking.h>
#include <surflow/base/text.h>
#include <surflow/model/formula_coefficient.h>

#include <set>

namespace surflow {

namespace {

/// A diffusivity below this share of its largest value counts as none.
constexpr double least_diffusivity = 1e-4;

bool is_entry(const Coefficient &function, const std::string &name) {
  const std::string &entry = function.origin().entry;
  return entry.substr(entry.find('/') + 1) == name;
}

/// Returns the vector that has a scalar as its part across a rim.
Coefficient across_rim(const Coefficient &function) {
  const auto values = [function](const PointGroup &group) {
    const std::vector<Pack> sizes = function.evaluate_unchecked(group);
    std::vector<Pack> vectors(3 * sizes.size());
    for (std::size_t i = 0; i < vectors.size(); ++i)
      vectors[i] =
          sizes[i % sizes.size()] * group.rim_frame[i % sizes.size()].tangent[0][i / sizes.size()];
    return vectors;
  };
  return {3, function.geometry(), values, function.origin()};
}

/// The functions that can have narrow features, each only once.
std::vector<Coefficient> steep_shapes(const Scenario &scenario, const std::vector<double> &times,
                                      Shapes kind) {
  std::vector<Coefficient> functions;
  std::set<std::string> known;
  for (const double time : times)
    for (const Coefficient &function : scenario.shapes(time)) {
      const Coefficient::Origin &origin = function.origin();
      std::string identity;
      for (const Expression &formula : origin.formulas)
        identity += formula.identity();
      if (is_entry(function, "Initial value") == (kind == Shapes::initial) &&
          Survey::is_needed(function) && known.insert(origin.entry + identity).second)
        functions.push_back(function);
    }
  if (const std::optional<Coefficient> velocity = scenario.at({}).initial_velocity;
      kind == Shapes::initial && velocity && Survey::is_needed(*velocity))
    functions.push_back(*velocity);
  return functions;
}

} // namespace

std::vector<Survey> surveys_in_time(const RunSolver &solver, const std::vector<double> &times,
                                    Shapes kind) {
  std::vector<Survey> surveys;
  for (const Coefficient &function : steep_shapes(*solver.model.scenario, times, kind)) {
    const Survey survey = solver.survey_of(function).value();
    const Surface &surface = solver.meshes.surface();
    // A species' error is relative to its variation, and so a dip counts as much as a peak.
    const Coefficient::Origin &origin = function.origin();
    surveys.push_back(
        is_entry(function, "Initial value")
            ? solver
                  .survey_of(formula_coefficient(
                      {origin.formulas[0] - survey.moments().signed_parts[0] / surface.area()},
                      surface, origin))
                  .value()
            : survey);
    // A barrier acts by the integral of its resistance.
    if (const double mean = survey.moments().mass / surface.area();
        is_entry(function, "Diffusivity") && mean > 0) {
      const Expression resistance = 1 / (function.origin().formulas[0] + least_diffusivity * mean);
      surveys.push_back(
          solver.survey_of(formula_coefficient({resistance}, surface, function.origin())).value());
    }
  }
  return surveys;
}

LeakyCells::LeakyCells(const Discretization &discretization, const Coefficient &diffusivity)
    : marked(discretization.mesh().n_cells(), false) {
  const Statistics of_diffusivity(discretization, diffusivity);
  if (diffusivity.constant() || of_diffusivity.mean <= 0)
    return;
  const auto inverse = [least = least_diffusivity * of_diffusivity.mean](const Pack *value) {
    return 1 / (pack_abs(value[0]) + least);
  };
  const Statistics resistance(discretization, Coefficient::combined({diffusivity}, inverse));
  const Mesh &mesh = discretization.mesh();
  std::vector<double> sums(2, 0);
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
    // The product of the two means is 1 where D is uniform.
    marked[cell] = of_diffusivity.by_cell(0, cell) * resistance.by_cell(0, cell) > 3;
    sums[marked[cell] ? 0 : 1] += std::pow(mesh.size_of(cell), 2) * resistance.by_cell(0, cell);
  }
  sums = mesh.communicator.sum(sums);
  share = sums[0] / (sums[0] + sums[1]);
}

std::vector<Warning> unresolved_formulas(const RunSolver &solver, std::vector<double> times,
                                         Shapes kind, const Discretization &discretization) {
  // A feature that moves may be resolved only at the times for which the mesh was made.
  times.push_back(0.618 * times.back());
  std::map<std::string, double> shares;
  const auto note = [&](const Coefficient &function, double share) {
    double &largest = shares[function.origin().name];
    largest = std::max(largest, share);
  };
  for (const Survey &survey : surveys_in_time(solver, times, kind))
    if (survey.moments().mass > 0)
      note(survey.function, missed_integral(discretization, survey) / survey.moments().mass);
  for (const Coefficient &function : steep_shapes(*solver.model.scenario, times, kind))
    if (is_entry(function, "Diffusivity"))
      note(function, LeakyCells(discretization, function).share);

  std::vector<Warning> warnings;
  for (const auto &[name, share] : shares)
    if (share > 0.03)
      warnings.push_back(
          {"formula-unresolved", name,
           concat(
               name,
               " has a peak or a jump that the mesh does not resolve, so its effect may be off by ",
               std::lround(100 * std::min(share, 1.0)),
               "% or more. Make it smoother, or start from t = 0 with Discretization/Accuracy.")});
  return warnings;
}

std::vector<bool> cells_too_large_at_rims(const Discretization &discretization,
                                          const Scenario &scenario, const SpeciesEquation &species,
                                          const std::vector<double> &times, double accuracy) {
  const Mesh &mesh = discretization.mesh();
  std::vector<bool> marked(mesh.n_cells(), false);
  for (const double time : times)
    for (const auto *given : {&species.rim_values, &species.rim_fluxes}) {
      std::map<unsigned, Coefficient> by_rim;
      for (const auto &[rim, entry] : *given)
        by_rim.emplace(rim, across_rim(scenario.compiled(entry).at({time})));
      mark_missed_rim_data(discretization, by_rim, accuracy, marked);
    }

  return marked;
}

} // namespace surflow

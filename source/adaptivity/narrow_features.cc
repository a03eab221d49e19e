#include <surflow/adaptivity/narrow_features.h>
#include <surflow/analysis/marking.h>
#include <surflow/base/text.h>
#include <surflow/model/formula_coefficient.h>

#include <set>

namespace surflow {

namespace {

/// A diffusivity below this share of its largest value counts as none.
constexpr double least_diffusivity = 1e-4;

bool is_diffusivity(const Coefficient &function) {
  const std::string &entry = function.origin().entry;
  return entry.substr(entry.find('/') + 1) == "Diffusivity";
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
std::vector<Coefficient> steep_shapes(const Scenario &scenario, const std::vector<double> &times) {
  std::vector<Coefficient> functions;
  std::set<std::string> known;
  for (const double time : times)
    for (const Coefficient &function : scenario.shapes(time)) {
      std::string identity;
      for (const Expression &formula : function.origin().formulas)
        identity += formula.identity();
      if (Survey::is_needed(function) && known.insert(function.origin().entry + identity).second)
        functions.push_back(function);
    }
  return functions;
}

} // namespace

std::vector<Survey> surveys_in_time(const RunSolver &solver, const Scenario &scenario,
                                    const std::vector<double> &times) {
  std::vector<Survey> surveys;
  for (const Coefficient &function : steep_shapes(scenario, times)) {
    const Survey survey = solver.survey_of(function).value();
    surveys.push_back(survey);
    // A barrier acts by the integral of its resistance.
    const Surface &surface = solver.meshes.surface();
    if (const double mean = survey.moments().mass / surface.area();
        is_diffusivity(function) && mean > 0) {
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

std::vector<Warning> unresolved_formulas(const RunSolver &solver, const Scenario &scenario,
                                         std::vector<double> times,
                                         const Discretization &discretization) {
  // A feature that moves may be resolved only at the times for which the mesh was made.
  times.push_back(0.618 * times.back());
  std::map<std::string, double> shares;
  const auto note = [&](const Coefficient &function, double share) {
    double &largest = shares[function.origin().name];
    largest = std::max(largest, share);
  };
  for (const Survey &survey : surveys_in_time(solver, scenario, times))
    if (survey.moments().mass > 0)
      note(survey.function, missed_integral(discretization, survey) / survey.moments().mass);
  for (const Coefficient &function : steep_shapes(scenario, times))
    if (is_diffusivity(function))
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
                                          const std::vector<double> &times, double end,
                                          double accuracy) {
  const Mesh &mesh = discretization.mesh();
  std::vector<bool> marked(mesh.n_cells(), false);
  for (const double time : times)
    for (const auto *given : {&species.rim_values, &species.rim_fluxes}) {
      std::map<unsigned, Coefficient> by_rim;
      for (const auto &[rim, entry] : *given)
        by_rim.emplace(rim, across_rim(scenario.compiled(entry).at({time})));
      mark_missed_rim_data(discretization, by_rim, accuracy, marked);
    }

  // The layer is judged from the first 50th of the run on, unless a decay has ended its growth.
  const Species last = scenario.at({end}).species.at(species.index - variable::species);
  const double width = std::sqrt(mean_value(discretization, last.diffusivity) /
                                 (50 / end + std::max(0.0, last.decay_rate.value_or(0))));
  // A degree p represents exp(-x/width) to about (h/(p width))^(p + 1)/30.
  const double p = discretization.degree + 1;
  const double largest = p * width * std::pow(30 * accuracy, 1 / (p + 1));
  for (const auto &[cell, side, curve] : mesh.rim_edges())
    if (const unsigned rim = discretization.surface.rims.curves[curve].rim;
        width > 0 && species.rim_values.count(rim) + species.rim_fluxes.count(rim) > 0)
      marked[cell] = marked[cell] || mesh.size_of(cell) > largest;
  return marked;
}

} // namespace surflow

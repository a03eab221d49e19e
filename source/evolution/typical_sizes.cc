#include <surflow/discretization/quadrature/rim_points.h>
#include <surflow/evolution/typical_sizes.h>
#include <surflow/formula/integrals.h>

namespace surflow {

namespace {

/// A fast reaction soon runs out of what it consumes, so only this share of its first rate counts.
constexpr double lasting_share = 1e-5;

double norm_of(const Discretization &discretization, const std::optional<Coefficient> &function) {
  return function ? std::sqrt(squared_norm(discretization, *function)) : 0;
}

/// The L² norms of the given velocities and tractions along all rims.
std::array<double, 2> rim_norms(const Discretization &discretization, const Model &model) {
  if (!model.is_driven_at_rims())
    return {};
  std::vector<double> squares(2, 0);
  visit_rims(discretization, {}, [&](unsigned rim, const PointGroup &group, const Jet *) {
    for (unsigned i = 0; i < 2; ++i) {
      const Boundary &boundary = model.boundaries[rim];
      const std::vector<Pack> values =
          (i == 0 ? boundary.velocity : boundary.traction).evaluate(group);
      for (std::size_t j = 0; j < values.size(); ++j)
        squares[i] += sum_of_lanes(group.weight[j % group.size()] * values[j] * values[j]);
    }
  });
  squares = discretization.communicator().sum(squares);
  return {std::sqrt(squares[0]), std::sqrt(squares[1])};
}

/// What the source makes of a species that starts from nothing.
double produced(const Discretization &discretization, const Species &species, double duration) {
  const double source = norm_of(discretization, species.source_offset);
  if (species.decay_rate)
    return source / (1 / duration + std::max(0.0, *species.decay_rate));
  return norm_of(discretization, species.initial_value) > 0 ? 0 : lasting_share * source * duration;
}

/// Returns the norm that a source has when it is fully on, whatever turns it on. It is 0 if there
/// is no such limit, or if nothing in the solution has a say.
double largest_source(const Surface &surface, const SpeciesEquation &species, double time) {
  const std::vector<Expression> source =
      at_time(with_made_up_integrals(species.source.formulas), time);
  if (rows_in(source).empty())
    return 0;
  const auto [lower, upper] = Program(with_rows(source, Expression::field)).bounds(surface.box)[0];
  const double largest = std::max(upper, -lower);
  return std::isfinite(largest) ? largest * std::sqrt(surface.area()) : 0;
}

/// Returns about the norm that its rims give a species.
double brought_in(const Discretization &discretization, const Scenario &scenario,
                  const SpeciesEquation &species, double time, double duration) {
  const auto norm_along_rims = [&](const std::map<unsigned, Formulas> &by_rim) {
    double square = 0;
    for (const auto &[own_rim, entry] : by_rim)
      visit_rims(discretization, {},
                 [&, wanted = own_rim, function = scenario.compiled(entry).at({time})](
                     unsigned rim, const PointGroup &group, const Jet *) {
                   const std::vector<Pack> values =
                       rim == wanted ? function.evaluate(group) : std::vector<Pack>();
                   for (std::size_t q = 0; q < values.size(); ++q)
                     square += sum_of_lanes(group.weight[q] * values[q] * values[q]);
                 });
    return by_rim.empty() ? 0 : std::sqrt(discretization.communicator().sum(square));
  };
  const double root_of_size = std::sqrt(discretization.surface.size());
  return norm_along_rims(species.rim_values) * root_of_size +
         lasting_share * norm_along_rims(species.rim_fluxes) * duration / root_of_size;
}

} // namespace

double driven_speed(const Discretization &discretization, const Model &model, double duration) {
  const double size = discretization.surface.size();
  const double drag = std::max(0.0, mean_value(discretization, model.friction)) +
                      model.density / duration +
                      4 * mean_value(discretization, model.viscosity) / (size * size);
  const double compliance = mean_value(discretization, model.compliance());
  // Without a free rim, a uniform tension drives nothing but round-off.
  const Statistics tension(discretization, model.tension.value_or(0));
  const double uneven = (tension.highest - tension.lowest +
                         (model.has_free_rim() ? 1 : 1e-3) * std::abs(tension.mean)) *
                        std::sqrt(discretization.surface.area());
  const auto [velocity, traction] = rim_norms(discretization, model);
  return velocity * std::sqrt(size) +
         (norm_of(discretization, model.force) + norm_of(discretization, model.stress) / size +
          traction / std::sqrt(size)) /
             drag +
         norm_of(discretization, model.divergence) * size +
         uneven * size * compliance / (1 + drag * size * size * compliance);
}

ByPart typical_sizes(const Discretization &discretization, const Scenario &scenario,
                     const Schedule &schedule, double end) {
  const Surface &surface = discretization.surface;
  ByPart sizes(1 + scenario.equations.species.size(), 0);
  const double crossing_speed = surface.size() / end * std::sqrt(surface.area());
  // A flow that carries species nowhere within the run may be mere round-off.
  if (scenario.species_act_on_flow)
    sizes[0] = 1e-2 * crossing_speed;
  for (const double time : schedule.typical_times()) {
    const double duration = schedule.duration_at(time);
    const Model model = scenario.at({time});
    // The viscosity at rest may be far below the one that the flow will have.
    const double limit =
        model.feedback && model.feedback->is_in_viscosity ? crossing_speed : HUGE_VAL;
    sizes[0] = std::max(sizes[0], std::min(limit, driven_speed(discretization, model, duration)));
    for (unsigned i = 0; i < model.species.size(); ++i)
      sizes[1 + i] = std::max(
          {sizes[1 + i], produced(discretization, model.species[i], duration),
           lasting_share * duration * largest_source(surface, scenario.equations.species[i], time),
           brought_in(discretization, scenario, scenario.equations.species[i], time, duration)});
  }
  return sizes;
}

double speed_at_rims(const Discretization &discretization, const Model &model) {
  return rim_norms(discretization, model)[0] * std::sqrt(discretization.mesh_size()) /
         (2 * discretization.degree);
}

} // namespace surflow

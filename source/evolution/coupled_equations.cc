#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/evolution/coupled_equations.h>
#include <surflow/evolution/typical_sizes.h>
#include <surflow/formulation/projection.h>
#include <surflow/model/cell_contrast.h>

#include <iomanip>

namespace surflow {

namespace {

/// Of a linear system's residual in one pass. The first guess is so good that one pass mostly does.
constexpr double reduction = 0.02;

/// An automatic step is soon tried again with a shorter length, and a fixed one has no such way
/// out.
Newton::Control newton_control(const Case &settings) {
  return {settings.time && settings.time->step ? 50U : 8U, 2, 2, 1e-3};
}

std::vector<Element> with_species(std::vector<Element> elements,
                                  const Discretization &discretization, const Model &model) {
  elements.insert(elements.end(), model.species.size(), species_element(discretization.degree));
  return elements;
}

BlockVector species_blocks(const BlockVector &state) {
  BlockVector blocks(state.n_blocks() - 2);
  for (unsigned i = 0; i < blocks.n_blocks(); ++i)
    blocks.block(i) = state.block(2 + i);
  blocks.collect_sizes();
  return blocks;
}

/// The L² norm of u_h - u.
double distance(const Discretization &discretization, const NodalField &velocity,
                const Coefficient &given) {
  double sum = 0;
  visit_points(discretization, discretization.degree, given.geometry(), {velocity},
               [&](const PointGroup &group, const Jet *jets) {
                 const std::vector<Pack> values = given.evaluate(group);
                 for (std::size_t i = 0; i < values.size(); ++i) {
                   const Pack gap = jets[i].value - values[i];
                   sum += sum_of_lanes(group.weight[i % group.size()] * gap * gap);
                 }
               });
  return std::sqrt(discretization.communicator().sum(sum));
}

} // namespace

CoupledEquations::CoupledEquations(Formulation formulation, const Discretization &discretization,
                                   const Scenario &scenario, const Case &settings, Log &log)
    : formulation(formulation), discretization(discretization), scenario(scenario),
      settings(settings), log(log), end(settings.time.value_or(TimeSettings()).end),
      flow(formulation, discretization, settings, log, 1 / end), part_names{velocity_part},
      has_inertia(scenario.at(0, {}).density > 0),
      all_fields(discretization, with_species(flow.elements, discretization, scenario.at(0, {}))),
      newton(newton_control(settings)) {
  const Model first = scenario.at(0, {});
  for (const Species &one : first.species)
    part_names.push_back(one.name);
  if (part_names.size() > 1) {
    species.emplace(discretization, settings.solver, log, 1 / end);
    species_mass.emplace(all_fields.space(2), discretization.surface);
  }
}

std::vector<NodalField> CoupledEquations::species_of(const BlockVector &state) const {
  std::vector<NodalField> fields;
  for (unsigned block = 2; block < state.n_blocks(); ++block)
    fields.emplace_back(all_fields.space(block), Vector(state.block(block)));
  return fields;
}

Model CoupledEquations::model_at(double time, const BlockVector &state) const {
  return with_limited_contrast(scenario.at(time, species_of(state)), discretization);
}

BlockVector CoupledEquations::start() {
  auto state = all_fields.make_vector<BlockVector>();
  const Model model = scenario.at(0, {});
  if (species) {
    Projection projection(discretization, all_fields.space(2).degree);
    for (unsigned i = 0; i < model.species.size(); ++i)
      state.block(2 + i) = projection.of(model.species[i].initial_value, log);
  }
  if (has_inertia)
    start_with_inertia(model_at(0, state), state);
  settle(0, state);
  return state;
}

void CoupledEquations::start_with_inertia(const Model &model, BlockVector &state) {
  const Coefficient velocity = model.initial_velocity.value_or(model.force.scaled(0));
  if (!velocity.is_zero() || model.divergence || model.is_driven_at_rims()) {
    const Flow nearest = nearest_flow(formulation, discretization, model, velocity, settings);
    flow.assign(model, nearest, state);
    const double share = distance(discretization, nearest.velocity, velocity) /
                         std::sqrt(squared_norm(discretization, velocity));
    if (!velocity.is_zero() && share > 0.01)
      log.warn("initial-velocity",
               concat("The film starts from a velocity that differs from the given one by ",
                      std::setprecision(2), 100 * share,
                      "%: the mesh does not resolve that, or it has a divergence or a flux that "
                      "this film cannot have."));
  }
  if (formulation != Formulation::taylor_hood)
    return;
  // The pressure is that at the end of a short step.
  const double turnover =
      discretization.surface.size() * std::sqrt(discretization.surface.area()) / flow.speed(state);
  const double rate = 1e3 / std::min(end, turnover);
  BlockVector past = state;
  past *= -rate;
  BlockVector later = state;
  Model accelerated = model;
  if (!model.boundaries.empty())
    accelerated.boundaries = model_at(1 / rate, state).boundaries;
  for (unsigned pass = 0; pass < 3; ++pass)
    improve_flow(accelerated, rate, past, later);
  copy_pressure(later, state);
}

void CoupledEquations::settle(double time, BlockVector &state, unsigned n_passes) {
  if (has_inertia || (time > 0 && !scenario.flow_changes))
    return;
  const Model model = model_at(time, state);
  for (unsigned pass = 0; pass < n_passes; ++pass)
    convergence = flow.improve(model, 0, nullptr, 1e-4, state);
}

void CoupledEquations::copy_pressure(const BlockVector &from, BlockVector &to) const {
  if (has_inertia && formulation == Formulation::taylor_hood)
    to.block(1) = from.block(1);
}

void CoupledEquations::improve_flow(const Model &model, double rate, const BlockVector &past,
                                    BlockVector &state) {
  const Convergence pass = flow.improve(model, rate, &past.block(0), reduction, state);
  convergence = {convergence.iterations + pass.iterations, reduction * pass.residual};
}

void CoupledEquations::improve_species(const Model &model, double rate, const BlockVector &past,
                                       BlockVector &state) {
  BlockVector blocks = species_blocks(state);
  const bool keeps_up = species->improve(model, flow.velocity(model, state), rate,
                                         species_blocks(past), reduction, blocks);
  // Such a step would damp what should grow, and its error need not show that.
  if (!keeps_up && !settings.time.value_or(TimeSettings()).step)
    throw ComputationError("The species grow faster than any step can follow.");
  if (!keeps_up)
    log.warn("step-misses-growth",
             "Time/Step is too long for the rate at which the sources make the species grow. "
             "Shorten it, or leave it automatic.");
  for (unsigned i = 0; i < blocks.n_blocks(); ++i)
    state.block(2 + i).swap(blocks.block(i));
}

void CoupledEquations::solve(double time, double rate, const BlockVector &past,
                             const BlockVector &latest, const Goal &goal, BlockVector &state) {
  if (scenario.flow_changes)
    convergence = {};
  for (unsigned block = 0; !scenario.flow_changes && block < 2; ++block)
    state.block(block) = latest.block(block);
  const auto model = [&] { return model_at(time, state); };
  if (has_inertia && !discretization.surface.rims.empty())
    rim_speed = speed_at_rims(discretization, scenario.at(time, species_of(state)));
  const auto take_step = [&] {
    BlockVector change = state;
    // What acts on the other comes first.
    if (scenario.species_act_on_flow)
      improve_species(model(), rate, past, state);
    if (scenario.flow_changes)
      improve_flow(model(), rate, past, state);
    if (species && !scenario.species_act_on_flow)
      improve_species(model(), rate, past, state);
    change -= state;
    return Newton::Step{sizes(change), goal(state)};
  };
  if (!newton.solve(take_step))
    throw ComputationError("Newton's method did not converge.");
}

ByPart CoupledEquations::sizes(const BlockVector &state) const {
  ByPart norms{flow.speed(state)};
  for (unsigned block = 2; block < state.n_blocks(); ++block)
    norms.push_back(species_mass->norm(state.block(block)));
  return norms;
}

CoupledEquations::Moment CoupledEquations::moment(double time, const BlockVector &state,
                                                  const Flow *earlier) {
  Model model = model_at(time, state);
  Flow now =
      !scenario.flow_changes && earlier != nullptr ? *earlier : flow.flow(model, state, earlier);
  now.species = species_of(state);
  now.convergence = convergence;
  return {std::move(model), std::move(now)};
}

} // namespace surflow

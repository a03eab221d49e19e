#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/evolution/coupled_equations.h>
#include <surflow/evolution/typical_sizes.h>
#include <surflow/formulation/projection.h>
#include <surflow/model/cell_contrast.h>

#include <deal.II/lac/affine_constraints.h>

#include <iomanip>
#include <numeric>

namespace surflow {

namespace {

/// A linear solve reduces its residual so much. The first guess is so good that one mostly does.
constexpr double reduction = 0.02;

/// An automatic step is soon tried again with a shorter length, and a fixed one has no such way
/// out.
Newton::Control newton_control(const Case &settings, const Model &model) {
  Newton::Control control{settings.time && settings.time->step ? 50U : 8U, 2, 2, 1e-3};
  if (model.feedback && model.feedback->is_in_viscosity)
    control.stalled_excess = damped_newton.stalled_excess;
  // No shorter step helps a nonlinear flow without inertia.
  if (model.feedback && model.density == 0)
    control.most_steps = control.n_free_steps = damped_newton.most_steps;
  return control;
}

std::vector<Element> all_elements(std::vector<NamedField> fields,
                                  const std::optional<ScalarEquations> &scalars) {
  if (scalars)
    fields.insert(fields.end(), scalars->fields.begin(), scalars->fields.end());
  return elements_of(fields);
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
      flow(formulation, discretization, settings, log, 1 / end), first_scalar(flow.fields.size()),
      scalars(scenario.equations.species.empty()
                  ? std::nullopt
                  : std::make_optional<ScalarEquations>(discretization, scenario, settings.solver,
                                                        log, 1 / end)),
      part_names{velocity_part}, has_inertia(scenario.equations.density > 0),
      has_feedback(scenario.at({}).feedback),
      all_fields(discretization, all_elements(flow.fields, scalars)),
      newton(newton_control(settings, scenario.at({}))) {
  for (const SpeciesEquation &one : scenario.equations.species)
    part_names.push_back(one.name);
  yields.resize(part_names.size());
  if (scalars)
    scalar_mass.emplace(all_fields.space(first_scalar), discretization.surface);
  if (scalars && scenario.species_act_on_flow)
    coupling.emplace(scenario, *scalars, flow.fields);
}

State CoupledEquations::state_at(double time, const BlockVector &state) const {
  State now{time, {{variable::velocity, flow.velocity(state)}}, &discretization};
  for (unsigned block = first_scalar; block < state.n_blocks(); ++block)
    now.fields.emplace(scalars->fields[block - first_scalar].variable,
                       NodalField(all_fields.space(block), Vector(state.block(block))));
  return now;
}

Model CoupledEquations::model_at(double time, const BlockVector &state) const {
  return with_limited_contrast(scenario.at(state_at(time, state)), discretization);
}

BlockVector CoupledEquations::scalars_of(const BlockVector &state) const {
  return blocks_of(state, first_scalar, state.n_blocks() - first_scalar);
}

BlockVector CoupledEquations::start() {
  auto state = all_fields.make_vector<BlockVector>();
  if (scalars) {
    Projection projection(discretization, scalars->element.degree);
    unsigned block = first_scalar;
    for (const Species &species : scenario.at({0, {}, &discretization}).species)
      state.block(block++) = projection.of(species.initial_value, log);
    flatten(state);
    start_laplacians(state);
  }
  const Model model = model_at(0, state);
  if (has_inertia)
    start_with_inertia(model, state);
  else if (model.initial_velocity)
    flow.assign(model,
                nearest_flow(formulation, discretization, model, *model.initial_velocity, settings),
                state);
  settle(0, state);
  return state;
}

/// Extrapolation from step to step would magnify the round-off in a uniform species, until the
/// solver had to remove it.
void CoupledEquations::flatten(BlockVector &state) const {
  constexpr double round_off = 1e-12;
  for (unsigned block = first_scalar; block + 1 < first_scalar + part_names.size(); ++block)
    if (const auto [mean, variation, within_pieces] = scalar_mass->split(state.block(block));
        variation < round_off * std::abs(mean)) {
      state.block(block) = mean;
      all_fields.space(block).constraints().set_zero(state.block(block));
    }
}

// Within a step that is far too short for the species to change, only their Laplacians do.
void CoupledEquations::start_laplacians(BlockVector &state) {
  if (scalars->fields.size() == scalars->parts.size())
    return;
  const double rate = 1e24 / end;
  constexpr double gain_of_pass = 1e-5;
  BlockVector past = scalars_of(state);
  past *= -rate;
  for (unsigned pass = 0; pass < 2; ++pass) {
    const ScalarStep step(*scalars, state_at(0, state), scalars_of(state), rate, past);
    const BlockVector change = step.correction(step.residual, gain_of_pass);
    for (unsigned i = scalars->parts.size(); i < change.n_blocks(); ++i)
      state.block(first_scalar + i) += change.block(i);
  }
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
    flow.improve(accelerated, rate, &past.block(0), reduction, later);
  convergence = flow.convergence;
  copy_pressure(later, state);
}

void CoupledEquations::settle(double time, BlockVector &state, unsigned n_passes) {
  if (has_inertia || (time > 0 && !scenario.flow_changes))
    return;
  const Model model = model_at(time, state);
  constexpr double gain_of_pass = 1e-4;
  const auto take_step = [&] {
    const double change = flow.improve(model, 0, nullptr, gain_of_pass, state);
    convergence = flow.convergence;
    // The error that is left is far smaller than the last change.
    constexpr double settled = 1e-6;
    constexpr double round_off = 1e-12;
    return Newton::Step{{convergence.residual < round_off ? 0 : change},
                        {settled * flow.speed(state)}};
  };
  flow.leave_rest(model, state);
  for (unsigned pass = 0; !model.feedback && pass < n_passes; ++pass)
    take_step();
  if (model.feedback && !Newton(damped_newton).solve(take_step))
    throw ComputationError(
        concat("Newton's method found no flow at t = ", time,
               ". There may be none if a stress or a drag falls as the flow grows."));
}

void CoupledEquations::adopt(double time, BlockVector &state) {
  if (has_inertia && scenario.flow_changes)
    flow.reconcile(model_at(time, state), state);
  else if (!scenario.flow_changes)
    settle(0, state, 2);
}

void CoupledEquations::copy_pressure(const BlockVector &from, BlockVector &to) const {
  if (has_inertia && formulation == Formulation::taylor_hood)
    to.block(1) = from.block(1);
}

std::unique_ptr<ScalarStep> CoupledEquations::improve_scalars(const State &now, double rate,
                                                              const BlockVector &past,
                                                              BlockVector &state) {
  auto step =
      std::make_unique<ScalarStep>(*scalars, now, scalars_of(state), rate, scalars_of(past));
  const std::vector<ScalarScales::OfSpecies> &species = step->scales.species;
  // A reaction goes on until either of its two species has decayed, or the run ends.
  for (unsigned i = 0; i < species.size(); ++i)
    for (const auto &[j, slope] : species[i].slopes)
      if (j < species.size())
        yields[1 + i][1 + j] = slope / (1 / end + species[i].mean_decay + species[j].mean_decay);
  // Such a step would damp what should grow, and its error need not show that.
  if (step->residual.l2_norm() > 0 && step->balance.outruns(rate)) {
    if (!settings.time.value_or(TimeSettings()).step)
      throw ComputationError("The species grow faster than any step can follow.");
    log.warn("step-misses-growth",
             "Time/Step is too long for the rate at which the sources make the species grow. "
             "Shorten it, or leave it automatic.");
  }
  add_to_scalars(step->correction(step->residual, reduction), state);
  return step;
}

void CoupledEquations::add_to_scalars(const BlockVector &change, BlockVector &state) const {
  for (unsigned i = 0; i < change.n_blocks(); ++i)
    state.block(first_scalar + i) += change.block(i);
}

void CoupledEquations::take_newton_step(double time, double rate, const BlockVector &past,
                                        unsigned n_sweeps, BlockVector &state) {
  const auto carried = [&] {
    const Model model = model_at(time, state);
    State now = model.state;
    now.fields.insert_or_assign(variable::velocity, flow.whole_velocity(model, state));
    return now;
  };
  // What acts on the other comes first. Unless both do, the matrix is block triangular.
  const std::unique_ptr<ScalarStep> of_scalars =
      coupling ? improve_scalars(carried(), rate, past, state) : nullptr;
  if (scenario.flow_changes) {
    if (!has_inertia && has_feedback)
      flow.leave_rest(model_at(time, state), state);
    const Model model = model_at(time, state);
    const std::unique_ptr<FlowStep> step = flow.linearize(model, state, rate, &past.block(0));
    BlockVector change = step->correction(reduction);
    change *= flow.safe_share(*step, change, state);
    step->add(change, state);
    // Most steps in time need two sweeps at most, which cost less than measuring the coupling does.
    constexpr unsigned n_cheap_sweeps = 2;
    const auto further =
        coupling && (is_strongly_coupled || n_sweeps >= n_cheap_sweeps)
            ? coupling->correction(model.state, *of_scalars, *step, change, reduction)
            : std::nullopt;
    is_strongly_coupled = further.has_value();
    if (further) {
      step->add(blocks_of(*further, 0, first_scalar), state);
      add_to_scalars(scalars_of(*further), state);
    }
    flow.balance_motions(model, state);
    convergence = {convergence.iterations + step->convergence.iterations,
                   reduction * step->convergence.residual};
  }
  if (scalars && !coupling)
    improve_scalars(carried(), rate, past, state);
}

void CoupledEquations::solve(double time, double rate, const BlockVector &past,
                             const BlockVector &latest, const Goal &goal, BlockVector &state) {
  if (scenario.flow_changes)
    convergence = {};
  for (unsigned block = 0; !scenario.flow_changes && block < first_scalar; ++block)
    state.block(block) = latest.block(block);
  flatten(state);
  if (has_inertia && !discretization.surface.rims.empty())
    rim_speed = speed_at_rims(discretization, scenario.at(state_at(time, state)));

  unsigned n_sweeps = 0;
  const auto take_step = [&] {
    BlockVector change = state;
    take_newton_step(time, rate, past, n_sweeps++, state);
    change -= state;
    return Newton::Step{sizes(change), goal(state)};
  };
  if (!newton.solve(take_step))
    throw ComputationError("Newton's method did not converge.");
}

ByPart CoupledEquations::sizes(const BlockVector &state) const {
  ByPart norms{flow.speed(state)};
  for (unsigned block = first_scalar; norms.size() < part_names.size(); ++block)
    norms.push_back(scalar_mass->norm(state.block(block)));
  return norms;
}

Extents CoupledEquations::extents(const BlockVector &state) const {
  const double speed = flow.speed(state);
  Extents all{{speed}, {0}, {speed}};
  const double length = std::sqrt(discretization.surface.area());
  for (unsigned block = first_scalar; all.norms.size() < part_names.size(); ++block) {
    const auto [mean, variation, within_pieces] = scalar_mass->split(state.block(block));
    all.norms.push_back(length * std::hypot(mean, variation));
    all.means.push_back(length * mean);
    all.variations.push_back(length * within_pieces);
  }
  return all;
}

std::vector<Interval> CoupledEquations::ranges(const BlockVector &state) const {
  const Communicator &communicator = discretization.communicator();
  std::vector<Interval> all;
  for (unsigned block = first_scalar; all.size() + 1 < part_names.size(); ++block) {
    const Space &space = all_fields.space(block);
    Interval range{HUGE_VAL, -HUGE_VAL};
    for (unsigned i = 0; i < space.n_owned(); ++i)
      if (const double value = state.block(block).local_element(i); !space.is_constrained(i))
        range = {std::min(range.lower, value), std::max(range.upper, value)};
    all.push_back({-communicator.max(-range.lower), communicator.max(range.upper)});
  }
  return all;
}

std::vector<CoupledEquations::Smoothing>
CoupledEquations::smoothing(double time, const BlockVector &state) const {
  const Model model = model_at(time, state);
  std::vector<Smoothing> all{
      {has_inertia ? mean_value(discretization, model.viscosity) / model.density : 0}};
  for (unsigned i = 0; i < model.species.size(); ++i) {
    const Statistics slope(discretization, scalars->parts[i].slopes.at(i).at(model.state));
    all.push_back({std::max(0.0, mean_value(discretization, model.species[i].diffusivity)),
                   std::max(slope.highest, -slope.lowest)});
  }
  return all;
}

std::vector<NodalField> CoupledEquations::parts_of(const BlockVector &state) const {
  std::vector<NodalField> parts{flow.vector_velocity(state)};
  for (unsigned block = first_scalar; parts.size() < part_names.size(); ++block)
    parts.emplace_back(all_fields.space(block), Vector(state.block(block)));
  return parts;
}

ByPart CoupledEquations::missing_norms(const BlockVector &state) const {
  ByPart norms;
  for (const NodalField &part : parts_of(state)) {
    const std::vector<double> squares = missing_squares(part, discretization.surface);
    norms.push_back(std::sqrt(
        discretization.communicator().sum(std::accumulate(squares.begin(), squares.end(), 0.0))));
  }
  return norms;
}

CoupledEquations::Moment CoupledEquations::moment(double time, const BlockVector &state,
                                                  const Flow *earlier) {
  Model model = model_at(time, state);
  Flow now =
      !scenario.flow_changes && earlier != nullptr ? *earlier : flow.flow(model, state, earlier);
  now.species.clear();
  for (unsigned i = 0; i < model.species.size(); ++i)
    now.species.push_back(model.state.fields.at(variable::species + i));
  now.convergence = convergence;
  return {std::move(model), std::move(now)};
}

} // namespace surflow

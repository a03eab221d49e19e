#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/flow/null_space/free_motions.h>
#include <surflow/solver/newton.h>
#include <surflow/system/flow_iteration.h>
#include <surflow/system/steady_flow.h>

#include <iomanip>

namespace surflow {

namespace {

constexpr const char *time_advice = "Set Time/End to follow the flow in time.";

/// This share of the density leaves hardly any inertia. With none, the free motions would be
/// removed.
constexpr double least_share = 1e-12;

class Continuation {
public:
  Continuation(Formulation formulation, const Discretization &discretization, const Model &model,
               const Case &settings, Log &log, const SolverHints &hints)
      : formulation(formulation), discretization(discretization), model(model), settings(settings),
        log(log), first_guess(hints.first_guess),
        iteration(formulation, discretization, settings, notes, 0, hints),
        state(FieldSet(discretization, elements_of(iteration.fields)).make_vector<BlockVector>()),
        at_rest(iteration.context(model, state)), free_motions(at_rest, formulation),
        tolerance(at_rest.krylov(KrylovSolver::gmres, "").tolerance) {}

  Flow run() {
    check_divergence(formulation, at_rest);
    if (model.density > 0 && !free_motions.without_resistance().empty() && model.keeps_momentum() &&
        free_motions.drives_motions(model.force))
      refuse_torque();
    const bool has_guess = start();
    iteration.leave_rest(model, state);
    if (model.density > 0 && (!has_guess || !converges(1, state)))
      raise_density();
    if (model.density == 0 && !converges(1, state))
      give_up();
    notes.take_warnings();
    Flow flow = iteration.flow(model, state);
    if (model.density > 0 && !model.keeps_momentum() && is_spun_up(flow))
      throw ComputationError(
          concat("No steady flow was found: without friction, this film's "
                 "rotation about an axis of symmetry does not settle by itself. ",
                 time_advice));
    flow.convergence = total;
    for (const Warning &warning : notes.take_warnings())
      log.warn(warning);
    log.info(concat("  Newton's method: ", counted(n_steps, "step"), "."));
    return flow;
  }

private:
  /// Whether a torque is left along a motion that nothing resists.
  bool is_spun_up(const Flow &flow) const {
    if (model.feels_rigid_motions())
      return iteration.is_unbalanced();
    return !free_motions.without_resistance().empty() &&
           free_motions.drives_motions(
               net_force(model.with_velocity(flow.velocity), flow.velocity));
  }

  [[noreturn]] void give_up() const {
    throw ComputationError(
        concat("No steady flow was found: Newton's method did not converge without inertia. There "
               "may be none if a stress or a drag falls as the flow grows. "
               "Give an Initial velocity as a first guess, or set a Density and Time/End.",
               failure.empty() ? "" : "\n" + failure));
  }

  /// Returns whether there is a first guess of the whole flow.
  bool start() {
    const auto assign = [&](const Coefficient &velocity) {
      iteration.assign(model, nearest_flow(formulation, discretization, model, velocity, settings),
                       state);
    };
    // A flow with a divergence does not keep its angular momentum, so that of a guess means
    // nothing.
    const bool takes_guess = model.initial_velocity &&
                             (model.keeps_momentum() || free_motions.without_resistance().empty());
    if (first_guess != nullptr) {
      iteration.assign(model, *first_guess, state);
    } else if (takes_guess) {
      assign(*model.initial_velocity);
    } else if (const std::vector<RigidMotion> motions = free_motions.without_resistance();
               model.density > 0 && model.exact_velocity && !motions.empty()) {
      // Nothing else tells the angular momentum.
      assign(sum_of_motions(motions, parts_along(motions, discretization, *model.exact_velocity),
                            discretization.mesh()));
    }
    return first_guess != nullptr || takes_guess;
  }

  void raise_density() {
    constexpr unsigned most_attempts = 60;
    double share = least_share;
    if (!converges(share, state))
      give_up();
    // The flow's derivative by the share, from the last two that were found.
    BlockVector slope;
    slope.reinit(state);
    double step = 1;
    for (unsigned attempt = 0; share < 1; ++attempt) {
      if (step < 0.02 * share || attempt == most_attempts)
        throw NoSteadyFlow(
            concat("No steady flow was found. Newton's method followed it up to a density of ",
                   std::setprecision(3), share * model.density,
                   ", where it ends or this mesh no longer resolves it. ", time_advice,
                   failure.empty() ? "" : "\n" + failure),
            share);
      step = std::min(step, 1 - share);
      const double next = share + step < 1 - 1e-9 ? share + step : 1;
      const BlockVector before = state;
      BlockVector guess = state;
      guess.add(step, slope);
      if (!converges(next, guess)) {
        step /= 3;
        continue;
      }
      slope = state;
      slope.sadd(1 / step, -1 / step, before);
      share = next;
      step *= 1.7;
    }
  }

  /// Returns the relative size of the last step. With feedback, each further digit may cost a step.
  double final_goal() const {
    constexpr double round_off = 1e-11;
    constexpr double on_fixed_mesh = 1e-9;
    constexpr double share_of_accuracy = 1e-4;
    const std::optional<Accuracy> &accuracy = settings.discretization.accuracy;
    if (!model.feedback)
      return round_off;
    return accuracy ? std::max(round_off, share_of_accuracy * accuracy->velocity) : on_fixed_mesh;
  }

  /// Newton's method at this share of the density. If it fails, the state stays as it was.
  bool converges(double share, BlockVector trial) {
    // Steps that do not shrink may end on another branch, if anywhere.
    constexpr Newton::Control strict{15, 1, 1, 0.5};
    // With feedback, damped steps first find the flow's order of magnitude.
    const bool is_first = model.density == 0 || share == least_share;
    const Newton::Control control =
        !model.feedback ? strict
        : is_first      ? damped_newton
                        : Newton::Control{25, 6, 1, 0.5, damped_newton.stalled_excess};
    // On the way to the full density, a flow serves only as the next first guess.
    constexpr double rough_goal = 3e-3;
    const double goal = share < 1 ? rough_goal / control.stalled_excess : final_goal();
    Model lighter = model;
    lighter.density *= share;
    failure.clear();
    try {
      if (!Newton(control).solve([&] { return take_step(lighter, goal, trial); }))
        return false;
    } catch (const ComputationError &error) {
      failure = error.what();
      return false;
    }
    state = trial;
    return true;
  }

  Newton::Step take_step(const Model &lighter, double goal, BlockVector &trial) {
    const Log::Timer timer(log, "solve");
    const double change = iteration.improve(lighter, 0, nullptr, beside_rims(1e-3, model), trial);
    const Convergence &convergence = iteration.convergence;
    total = {total.iterations + convergence.iterations, convergence.residual};
    ++n_steps;
    log.progress(concat("Newton's method at density ", lighter.density, ": residual ",
                        std::setprecision(2), total.residual));
    return {{total.residual <= tolerance ? 0 : change}, {goal * iteration.speed(trial)}};
  }

  [[noreturn]] static void refuse_torque() {
    throw ComputationError(concat(
        "There is no steady flow: without friction, a torque about an axis of symmetry spins the "
        "film up for ever. ",
        time_advice));
  }

  Formulation formulation;
  const Discretization &discretization;
  const Model &model;
  const Case &settings;
  Log &log;
  const Flow *first_guess;
  /// Each step would say the same.
  Log notes;
  FlowIteration iteration;
  BlockVector state;
  FlowContext at_rest;
  FreeMotions free_motions;
  double tolerance;
  Convergence total;
  unsigned n_steps = 0;
  /// The linear solver has said this in the last attempt.
  std::string failure;
};

} // namespace

Flow solve_flow(Formulation formulation, const Discretization &discretization, const Model &model,
                const Case &settings, Log &log, const SolverHints &hints) {
  if (model.is_linear())
    return solve_stokes(formulation, discretization, model, settings, log, hints);
  const Log::Timer timer(log, "solver_setup");
  return Continuation(formulation, discretization, model, settings, log, hints).run();
}

} // namespace surflow

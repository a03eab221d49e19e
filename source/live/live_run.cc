#include <surflow/output/result_text.h>
#include <surflow/simulation/pace.h>
#include <surflow/simulation/time_run.h>
#include <surflow/study/study_failures.h>

#include "live_state.h"

namespace surflow {

struct LiveRun::State {
  explicit State(LiveCase &given)
      : start(describe_case(given.solver.meshes.surface(), given.solver.settings,
                            given.solver.scheme)),
        run(given.solver, {}),
        pace(given.solver.settings.time->end, given.log, given.solver.meshes.communicator) {
    run.observe(0);
  }

  /// Takes steps to this time or beyond it. What has been handed out before stays as it is, if the
  /// run is repeated for its accuracy.
  void advance_to(double time) {
    while (run.now() < time) {
      const double before = run.now();
      run.advance();
      run.observe(before);
      pace.note_step(run.n_steps(), run.now(), run.now() - before);
      if (run.repeat_if_missed(run.now() >= time))
        run.observe(0);
    }
  }

  LiveFlow flow_at(double time) {
    for (Warning &warning : live->log.take_warnings())
      warnings.push_back(std::move(warning));
    TimeRun::Moment moment = run.moment(time);
    RunResult result = start;
    run.report(time, moment, result);
    add_costs(result, live->solver.meshes, live->log);
    add_warnings(result, warnings);
    return LiveFlow(std::make_shared<LiveFlow::State>(
        LiveFlow::State{live->planned.meshes, run.discretization(), std::move(moment.model),
                        std::move(moment.flow), result_text(result)}));
  }

  /// The run refers to it.
  std::unique_ptr<LiveCase> live;
  RunResult start;
  TimeRun run;
  Pace pace;
  /// Those of the mesh and the steps, which hold for all later flows.
  std::vector<Warning> warnings;
};

LiveRun start_run(std::unique_ptr<LiveCase> live) {
  const auto state = placing_errors(live->study, [&] {
    if (!live->planned.settings.time)
      throw InputError("Time/End", "This flow is steady, and has no steps. Set this entry.");
    return std::make_shared<LiveRun::State>(*live);
  });
  state->live = std::move(live);
  return LiveRun(state);
}

double LiveRun::end() const {
  return state->live->planned.settings.time->end;
}

bool LiveRun::has_ended() const {
  return state->run.has_ended();
}

LiveFlow LiveRun::next_step() {
  require(!has_ended(), "a run that has not ended");
  return placing_errors(state->live->study, [&] {
    state->advance_to(std::nextafter(state->run.now(), HUGE_VAL));
    return state->flow_at(state->run.now());
  });
}

LiveFlow LiveRun::at(double time) {
  require(time <= end(), "a time within the run");
  return placing_errors(state->live->study, [&] {
    state->advance_to(time);
    return state->flow_at(time);
  });
}

} // namespace surflow

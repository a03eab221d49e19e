#include <surflow/analysis/flow_patches.h>
#include <surflow/base/failures.h>
#include <surflow/base/text.h>
#include <surflow/process/stop_request.h>
#include <surflow/simulation/pace.h>
#include <surflow/simulation/run_in_time.h>
#include <surflow/simulation/time_run.h>

namespace surflow {

namespace {

/// Takes a run to its end, and writes its history, solutions and checkpoints.
class TimeLoop {
public:
  TimeLoop(RunSolver &solver, TimeRun &run, RunSeries &series,
           const std::optional<Checkpoint> &stored)
      : time(solver.settings.time.value()), wanted(solver.settings.output), log(solver.log),
        communicator(solver.meshes.communicator), run(run), series(series),
        pace(time.end, log, communicator) {
    series.begin(stored);
    if (!stored)
      record(0);
    save();
  }

  void run_to_end() {
    const StopRequest stop_request;
    while (!run.has_ended()) {
      const double before = run.now();
      advance();
      record(before);
      pace.note_step(run.n_steps(), run.now(), run.now() - before);
      const bool starts_again = run.repeat_if_missed(run.has_ended());
      if (starts_again) {
        series.begin_again();
        record(0);
      }
      const int signal = StopRequest::signal(communicator);
      if (signal != 0 || starts_again || run.has_ended() || pace.is_checkpoint_due())
        save();
      if (signal != 0) {
        log.info(concat("Stopped at t = ", run.now(), ". The same command goes on from there."));
        throw Stopped("A signal stopped the run.", signal);
      }
    }
  }

private:
  void advance() {
    if (const std::exception_ptr failure = failure_of([&] { run.advance(); })) {
      if (run.n_steps() == 0)
        std::rethrow_exception(failure);
      run.give_up();
      // The last state is what shows the cause.
      const bool is_stored = !series.times().empty() && series.times().back() >= run.now();
      if (wanted.write_solution && !is_stored)
        store(run.now(), run.moment(run.now()));
      series.list_solutions();
      rethrow_with(failure, "The history and the solutions up to then are kept.");
    }
  }

  /// Writes the row of the last step, which began at this time, and the solutions that fall within
  /// it.
  void record(double before) {
    const double now = run.now();
    const auto [moment, row, unresolved] = run.observe(before);
    const Log::Timer timer(log, "output");
    series.add_row(now, now - before, row, unresolved);
    if (!wanted.write_solution)
      return;
    const double slack = 1e-9 * time.output_interval;
    for (double due = next_output(); due < now - slack; due = next_output())
      store(due, run.moment(due));
    if (run.has_ended() || next_output() <= now + slack)
      store(now, moment);
  }

  double next_output() const {
    const std::vector<double> &stored = series.times();
    return stored.empty() ? 0
                          : (std::floor(stored.back() / time.output_interval + 1e-6) + 1) *
                                time.output_interval;
  }

  void store(double when, const TimeRun::Moment &moment) {
    const Log::Timer timer(log, "output");
    series.add_solution(when, flow_patches(*run.discretization(), moment.model, moment.flow),
                        wanted.linear_cells);
  }

  void save() {
    const Log::Timer timer(log, "output");
    pace.take_checkpoint([&] { run.save(series); });
  }

  const TimeSettings &time;
  const OutputSettings &wanted;
  Log &log;
  Communicator communicator;
  TimeRun &run;
  RunSeries &series;
  Pace pace;
};

} // namespace

std::shared_ptr<Discretization> run_in_time(RunSolver &solver, RunSeries &&series,
                                            RunResult &result) {
  const std::optional<Checkpoint> stored = series.stored_checkpoint();
  TimeRun run(solver, stored);
  TimeLoop(solver, run, series, stored).run_to_end();
  run.report(run.now(), run.moment(run.now()), result);
  result.time->history = series.history_file();
  return run.discretization();
}

Schedule schedule_of(const Scenario &scenario, MeshedSurface &meshes, double end) {
  std::array<Point, 2> points{};
  std::vector<Point> everywhere;
  if (!scenario.schedule.empty()) {
    // No symmetry singles these out.
    const Box &box = meshes.surface().box;
    points = {meshes.nearest_point(box.center() + box.diameter() * Point{0.31, 0.17, 0.23}),
              meshes.nearest_point(box.center() - box.diameter() * Point{0.13, 0.37, 0.29})};
  }
  if (std::any_of(scenario.schedule.begin(), scenario.schedule.end(),
                  std::mem_fn(&Expression::uses_supplied_function))) {
    const std::vector<Point> &vertices = meshes.coarse_quads({}).vertices;
    constexpr std::size_t most = 400;
    for (std::size_t i = 0; i < vertices.size(); i += 1 + vertices.size() / most)
      everywhere.push_back(vertices[i]);
  }
  return {scenario.schedule, meshes.surface(), points, everywhere, end};
}

} // namespace surflow

#include <surflow/base/errors.h>
#include <surflow/base/host.h>
#include <surflow/base/text.h>
#include <surflow/output/study_output.h>
#include <surflow/process/memory.h>
#include <surflow/simulation/run_report.h>
#include <surflow/simulation/single_run.h>
#include <surflow/study/study_failures.h>
#include <surflow/study/study_plan.h>
#include <surflow/study/study_runner.h>

namespace surflow {

namespace {

/// Measures of each surface that is known at the start, to the last bit.
std::string surface_signature(const std::vector<PlannedCase> &plan) {
  std::string signature;
  for (const PlannedCase &planned : plan) {
    if (!planned.meshes)
      continue;
    const Surface &surface = planned.meshes->surface();
    signature += concat(std::hexfloat, surface.area(), surface.max_curvature);
    for (unsigned axis = 0; axis < 3; ++axis)
      signature += concat(std::hexfloat, surface.box.lower[axis], surface.box.upper[axis]);
  }
  return signature;
}

std::string message_of(const std::exception_ptr &failure, const Study &study) {
  try {
    std::rethrow_exception(failure);
  } catch (const std::exception &error) {
    return with_place(error, study);
  }
}

/// A run that missed an accuracy which the user asked for has its results, and fails the study.
void add_missed_accuracies(const std::vector<RunResult> &results, const Study &study,
                           StudyFailures &failures) {
  for (const RunResult &run : results) {
    const Case &settings = *std::find_if(study.cases.begin(), study.cases.end(),
                                         [&](const Case &one) { return one.sweep == run.sweep; });
    // A run in time says instead up to which time the accuracy holds, as chaos allows no more.
    if (!run.accuracy || run.accuracy->reached || run.time ||
        !settings.discretization.accuracy->is_requested)
      continue;
    const auto scheme =
        std::find_if(study.schemes.begin(), study.schemes.end(), [&](const Scheme &one) {
          return to_string(one.method) == run.method && one.degree == run.degree &&
                 to_string(one.formulation) == run.formulation &&
                 one.refinements == run.refinements;
        });
    const std::size_t index =
        (&settings - study.cases.data()) * study.schemes.size() + (scheme - study.schemes.begin());
    failures.add(index, describe_run(settings, *scheme),
                 std::make_exception_ptr(ComputationError(concat(
                     "The accuracy ", run.accuracy->requested,
                     " was not reached. The best result is kept, and its warning tells why."))));
  }
}

void run_and_store(const PlannedCase &planned, const Scheme &scheme, std::size_t index,
                   StudyOutput &output, Log &log) {
  if (planned.failure)
    std::rethrow_exception(planned.failure);
  if (index > 0)
    reset_peak_memory();
  const auto write = [&](const std::string &name, const Patches &patches) {
    output.write_patches(index, name, patches, planned.settings.output.linear_cells);
  };
  RunResult result = run_once(*planned.meshes, planned.settings, scheme, log,
                              {write, [&] { return RunSeries(output, index); }});
  add_costs(result, *planned.meshes, log);
  output.add(index, result);
}

StudyFiles files_of(const Study &study, const std::vector<PlannedCase> &plan,
                    const std::string &first_lines) {
  const Case &first = study.cases.front();
  std::vector<double> ends;
  for (const Case &settings : study.cases)
    if (settings.time && !first.solver.count_only)
      ends.insert(ends.end(), study.schemes.size(), settings.time->end);
  return {study.output_directory,
          study.resolved_parameters,
          study.data_files,
          study.parameter_files,
          plan.size() * study.schemes.size(),
          surface_signature(plan),
          first_lines,
          study.time_identity,
          ends,
          first.solver.count_only,
          first.output.resume,
          first.output.keep_older_results};
}

FinishedStudy run_all(const Study &study, const Communicator &communicator) {
  // Input that is refused must leave the output folder alone, so log.txt gets the first lines late.
  std::string first_lines;
  Log::Sink sink = [&](const std::string &line) {
    first_lines += line + '\n';
    if (communicator.is_root())
      print_line(line);
  };
  Log log([&](const std::string &line) { sink ? sink(line) : void(); });
  std::vector<PlannedCase> plan = plan_study(study, communicator, log);

  const std::size_t n_runs = plan.size() * study.schemes.size();
  StudyOutput output(files_of(study, plan, first_lines), communicator);
  sink = output.log_sink();

  StudyFailures failures(n_runs);
  std::size_t next = 0;
  for (PlannedCase &planned : plan) {
    for (const Scheme &scheme : study.schemes) {
      const std::size_t index = next++;
      if (output.is_finished(index))
        continue;
      const std::string description = describe_run(planned.settings, scheme);
      log.info(concat("Run ", next, " of ", n_runs, ": ", description));
      if (planned.is_pending())
        complete_case(planned, plan, study, communicator, log);
      const std::exception_ptr failure =
          failure_of([&] { run_and_store(planned, scheme, index, output, log); });
      if (!failure)
        continue;
      failures.add(index, description, failure);
      const std::string message = message_of(failure, study);
      if (n_runs > 1)
        log.info("  Failed: " + message);
      output.add_failure(index, description, planned.settings.sweep, message);
      // These are not the next run's.
      log.take_warnings();
      log.take_seconds();
    }
    planned.meshes.reset();
  }
  if (!failures.are_refusals() || !output.withdraw())
    output.finish(log);
  add_missed_accuracies(output.results(), study, failures);
  failures.throw_if_any();
  return {output.results(), output.results_text()};
}

} // namespace

FinishedStudy run_study(const StudyInput &input, const Communicator &communicator) {
  return with_study(input, communicator,
                    [&](const Study &study) { return run_all(study, communicator); });
}

std::vector<RunResult> run_parameter_file(const std::string &file,
                                          const std::vector<std::string> &overrides,
                                          const Communicator &communicator) {
  return run_study({file, overrides}, communicator).runs;
}

void check_parameter_file(const std::string &file, const std::vector<std::string> &overrides,
                          const Communicator &communicator) {
  Log log([&](const std::string &line) {
    if (communicator.is_root())
      print_line(line);
  });
  with_study({file, overrides}, communicator,
             [&](const Study &study) { check_study(study, communicator, log); });
}

} // namespace surflow

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/driver/memory.h>
#include <surflow/driver/single_run.h>
#include <surflow/driver/study_plan.h>
#include <surflow/driver/study_runner.h>
#include <surflow/output/study_output.h>

#include <iostream>

namespace surflow {

namespace {

/// Adds what the log and the machine know: warnings, times and memory since the last run.
void add_costs(RunResult &result, const MeshedSurface &meshes, const Communicator &communicator,
               Log &log) {
  result.warnings = meshes.warnings();
  for (std::string &warning : log.take_warnings())
    result.warnings.push_back(std::move(warning));
  result.seconds = log.take_seconds();
  double total = 0;
  for (const auto &[step, seconds] : result.seconds)
    total += seconds;
  result.seconds["total"] = total;
  result.peak_memory_bytes = static_cast<std::uint64_t>(peak_memory(communicator));
}

/// Measures of each surface, to the last bit.
std::string surface_signature(const std::vector<PlannedCase> &plan) {
  std::string signature;
  for (const PlannedCase &planned : plan) {
    const Surface &surface = planned.meshes->surface();
    signature += concat(std::hexfloat, surface.area(), surface.max_curvature);
    for (unsigned axis = 0; axis < 3; ++axis)
      signature += concat(std::hexfloat, surface.box.lower[axis], surface.box.upper[axis]);
  }
  return signature;
}

std::vector<RunResult> run_study(const Study &study, const Communicator &communicator) {
  // Input that is refused must leave the output folder alone, so the first lines wait for it.
  std::vector<std::string> first_lines;
  Log::Sink sink = [&](const std::string &line) { first_lines.push_back(line); };
  Log log([&](const std::string &line) { sink ? sink(line) : void(); });
  std::vector<PlannedCase> plan = plan_study(study, communicator, log);

  const std::size_t n_runs = plan.size() * study.schemes.size();
  StudyOutput output({study.output_directory, study.resolved_parameters, study.data_files,
                      study.parameter_files, n_runs, surface_signature(plan)},
                     communicator);
  sink = output.log_sink();
  for (const std::string &line : first_lines)
    log.info(line);

  std::size_t next = 0;
  for (PlannedCase &planned : plan) {
    for (const Scheme &scheme : study.schemes) {
      const std::size_t index = next++;
      if (output.is_finished(index))
        continue;
      log.info(concat("Run ", next, " of ", n_runs, ": ", describe_run(planned.settings, scheme)));
      if (index > 0)
        reset_peak_memory();
      RunResult result = run_once(*planned.meshes, planned.settings, scheme, log,
                                  [&](const std::string &name, const Patches &patches) {
                                    output.write_patches(index, name, patches,
                                                         planned.settings.output.linear_cells);
                                  });
      add_costs(result, *planned.meshes, communicator, log);
      output.add(index, result);
    }
    planned.meshes.reset();
  }
  output.finish(log);
  return output.results();
}

/// Reads the study and works on it, turning the entry of an InputError into its place.
template <class Work>
auto with_study(const std::string &file, const std::vector<std::string> &overrides,
                const Communicator &communicator, const Work &work) {
  Study study;
  communicator.agree_on_errors([&] { study = read_study(file, overrides); });
  try {
    return work(study);
  } catch (const InputError &error) {
    if (error.entry.empty())
      throw;
    throw InputError(study.place(error.entry) + ": " + error.what());
  }
}

} // namespace

std::vector<RunResult> run_parameter_file(const std::string &file,
                                          const std::vector<std::string> &overrides,
                                          const Communicator &communicator) {
  return with_study(file, overrides, communicator,
                    [&](const Study &study) { return run_study(study, communicator); });
}

void check_parameter_file(const std::string &file, const std::vector<std::string> &overrides,
                          const Communicator &communicator) {
  Log log([&](const std::string &line) {
    if (communicator.is_root())
      std::cout << line << std::endl;
  });
  with_study(file, overrides, communicator,
             [&](const Study &study) { check_study(study, communicator, log); });
}

} // namespace surflow

#pragma once

#include <surflow/base/communicator.h>
#include <surflow/base/failures.h>
#include <surflow/input/settings.h>

#include <cstddef>
#include <exception>
#include <string>
#include <vector>

namespace surflow {

/// The failures of a study, which wait until all other runs are done and written.
class StudyFailures {
public:
  explicit StudyFailures(std::size_t n_runs) : n_runs(n_runs) {}

  /// The description names the run's scheme and swept values.
  void add(std::size_t run_index, const std::string &description, const std::exception_ptr &error);
  /// Whether there are some, and the input is at fault in each.
  bool are_refusals() const { return first && !has_computation_error; }
  /// Throws the first error, and names in it the runs that failed.
  void throw_if_any() const;

private:
  std::size_t n_runs;
  std::exception_ptr first;
  bool has_computation_error = false;
  std::vector<std::string> runs;
};

/// The message, after the file, line and entry at fault if the error names an entry.
std::string with_place(const std::exception &error, const Study &study);

/// Runs the work, and turns the entry of an InputError into its place.
template <class Work>
auto placing_errors(const Study &study, const Work &work) {
  try {
    return work();
  } catch (const InputError &error) {
    throw InputError(with_place(error, study));
  }
}

/// The same for work on a study that is read first. Collective.
template <class Work>
auto with_study(const StudyInput &input, const Communicator &communicator, const Work &work) {
  Study study;
  communicator.agree_on_errors([&] { study = read_study(input); });
  return placing_errors(study, [&] { return work(study); });
}

} // namespace surflow

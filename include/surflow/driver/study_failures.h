#pragma once

#include <cstddef>
#include <exception>
#include <functional>
#include <string>
#include <vector>

namespace surflow {

/// The InputError or ComputationError that the work throws, or null. A WriteError is passed on, as
/// no other run could be stored either.
std::exception_ptr failure_of(const std::function<void()> &work);

/// Throws the error again, of the same kind, with one more line in its message.
[[noreturn]] void rethrow_with(const std::exception_ptr &error, const std::string &line);

/// The failures of a study, which wait until all other runs are done and written.
class StudyFailures {
public:
  explicit StudyFailures(std::size_t n_runs) : n_runs(n_runs) {}

  /// The description names the run's scheme and swept values.
  void add(std::size_t run_index, const std::string &description, const std::exception_ptr &error);
  /// Throws the first error, and names in it the runs that failed.
  void throw_if_any() const;

private:
  std::size_t n_runs;
  std::exception_ptr first;
  std::vector<std::string> runs;
};

} // namespace surflow

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/study/study_failures.h>

namespace surflow {

void StudyFailures::add(std::size_t run_index, const std::string &description,
                        const std::exception_ptr &error) {
  if (!first)
    first = error;
  try {
    std::rethrow_exception(error);
  } catch (const InputError &) {
  } catch (const ComputationError &) {
    has_computation_error = true;
  }
  runs.push_back(concat("run ", run_index + 1, " (", description, ")"));
}

void StudyFailures::throw_if_any() const {
  constexpr std::size_t max_named = 4;
  if (!first)
    return;
  if (n_runs == 1)
    std::rethrow_exception(first);
  std::string text =
      concat("This was ", runs[0], ". ", runs.size(), " of ", n_runs, " runs failed");
  for (std::size_t i = 1; i < runs.size() && i < max_named; ++i)
    text += concat(i == 1 ? ", also " : ", ", runs[i]);
  rethrow_with(first, text + (runs.size() > 1 ? ". The log has each cause." : "."));
}

std::string with_place(const std::exception &error, const Study &study) {
  const auto *fault = dynamic_cast<const InputError *>(&error);
  const bool has_entry = fault != nullptr && !fault->entry.empty();
  return (has_entry ? study.place(fault->entry) + ": " : "") + error.what();
}

} // namespace surflow

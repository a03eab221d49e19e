#include <surflow/base/failures.h>

namespace surflow {

std::exception_ptr failure_of(const std::function<void()> &work) {
  try {
    work();
  } catch (const WriteError &) {
    throw;
  } catch (const InputError &) {
    return std::current_exception();
  } catch (const ComputationError &) {
    return std::current_exception();
  }
  return nullptr;
}

void rethrow_with(const std::exception_ptr &error, const std::string &line) {
  const std::string more = line.empty() ? "" : "\n" + line;
  try {
    std::rethrow_exception(error);
  } catch (const InputError &fault) {
    throw InputError(fault.entry, fault.what() + more);
  } catch (const ComputationError &fault) {
    throw ComputationError(fault.what() + more);
  }
}

} // namespace surflow

#pragma once

#include <surflow/base/errors.h>

#include <exception>
#include <functional>

namespace surflow {

/// A file of the output could not be written.
class WriteError : public ComputationError {
public:
  using ComputationError::ComputationError;
};

/// The InputError or ComputationError that the work throws, or null. A WriteError is passed on, as
/// no other run could be stored either.
std::exception_ptr failure_of(const std::function<void()> &work);

/// Throws the error again, of the same kind, with one more line in its message.
[[noreturn]] void rethrow_with(const std::exception_ptr &error, const std::string &line);

} // namespace surflow

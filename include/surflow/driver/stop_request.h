#pragma once

#include <surflow/base/communicator.h>

#include <array>
#include <csignal>
#include <stdexcept>
#include <string>

namespace surflow {

/// Ends a study, on all ranks, after a run has saved itself.
class Stopped : public std::runtime_error {
public:
  Stopped(const std::string &message, int signal) : std::runtime_error(message), signal(signal) {}

  int signal;
};

/// While it lives, SIGTERM and SIGINT are only noted, so that a run can stop between two steps. A
/// second SIGINT ends the process at once. A Host keeps its own handlers.
class StopRequest {
public:
  StopRequest();
  StopRequest(const StopRequest &) = delete;
  StopRequest &operator=(const StopRequest &) = delete;
  ~StopRequest();

  /// That which any rank has got, or 0. Collective.
  static int signal(const Communicator &communicator);

private:
  std::array<struct sigaction, 2> earlier{};
};

} // namespace surflow

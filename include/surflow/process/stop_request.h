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

/// While it lives, the signals by which users and batch systems end a job are only noted, so that a
/// run can stop between two steps. A second SIGINT ends the process at once. A Host keeps its own
/// handlers.
class StopRequest {
public:
  StopRequest();
  StopRequest(const StopRequest &) = delete;
  StopRequest &operator=(const StopRequest &) = delete;
  ~StopRequest();

  /// That which any rank has got, or 0. Collective.
  static int signal(const Communicator &communicator);

private:
  static constexpr std::array signals = {SIGTERM, SIGINT, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU};
  std::array<struct sigaction, signals.size()> earlier{};
};

} // namespace surflow

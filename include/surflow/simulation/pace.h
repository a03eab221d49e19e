#pragma once

#include <surflow/base/communicator.h>
#include <surflow/base/log.h>

#include <chrono>

namespace surflow {

/// What the clock decides in a run in time: its progress line, and when a checkpoint is due.
class Pace {
public:
  Pace(double end, const Log &log, const Communicator &communicator);

  /// Prints a line for each tenth of the run, and whenever the log has been quiet.
  void note_step(std::uint64_t number, double time, double step);
  /// Checkpoints take about a fiftieth of the time, and come at most once a second. Collective.
  bool is_checkpoint_due() const;
  void take_checkpoint(const std::function<void()> &save);

private:
  using Clock = std::chrono::steady_clock;
  static double seconds_since(Clock::time_point then);

  double end;
  const Log &log;
  Communicator communicator;
  Clock::time_point last_step = Clock::now();
  Clock::time_point last_checkpoint = Clock::now();
  double checkpoint_seconds = 0;
  /// Sums over the steps, in which older ones count less.
  double recent_seconds = 0;
  double recent_time = 0;
};

} // namespace surflow

#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace surflow {

/// Progress, warnings and timings of a run. Nothing here communicates.
class Log {
public:
  /// Takes whole lines, without the line break. Ranks other than the root pass none.
  using Sink = std::function<void(const std::string &)>;

  explicit Log(Sink sink = {}) : sink(std::move(sink)) {}

  void info(const std::string &line) const;
  /// Prints the line only if nothing was printed for two seconds: a sign of life in long steps.
  void progress(const std::string &line) const;
  /// Prints the warning and keeps it for the results.
  void warn(const std::string &text);

  /// Adds its lifetime, less that of the timers within it, to a step of the timing table.
  class Timer {
  public:
    Timer(Log &log, std::string step);
    Timer(const Timer &) = delete;
    Timer &operator=(const Timer &) = delete;
    ~Timer();

  private:
    Log &log;
  };

  /// What was recorded since the last call.
  std::vector<std::string> take_warnings();
  std::map<std::string, double> take_seconds();

private:
  using Clock = std::chrono::steady_clock;
  void charge_running_step();

  Sink sink;
  mutable Clock::time_point last_line = Clock::now();
  std::vector<std::string> warnings;
  std::vector<std::string> running_steps;
  Clock::time_point last_charge = Clock::now();
  std::map<std::string, double> seconds;
};

} // namespace surflow

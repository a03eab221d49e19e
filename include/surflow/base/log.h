#pragma once

#include <surflow/base/warning.h>

#include <chrono>
#include <functional>
#include <map>
#include <optional>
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
  void warn(const Warning &warning);
  void warn(const std::string &code, const std::string &text) { warn({code, "", text}); }
  void warn(const std::string &code, const std::string &subject, const std::string &text) {
    warn({code, subject, text});
  }

  /// Adds its lifetime, less that of the timers within it, to a step of the timing table.
  class Timer {
  public:
    /// With its inner steps, it takes their time too.
    enum Scope { alone, with_inner_steps };

    Timer(Log &log, std::string step, Scope scope = alone);
    Timer(const Timer &) = delete;
    Timer &operator=(const Timer &) = delete;
    ~Timer();

  private:
    Log &log;
  };

  /// Plain lines are among them, and have no code.
  using Messages = std::vector<Warning>;

  /// Holds back all lines but those of progress, for work whose result may not be kept.
  class Hold {
  public:
    explicit Hold(Log &log) : log(log) { log.held.emplace(); }
    Hold(const Hold &) = delete;
    Hold &operator=(const Hold &) = delete;
    ~Hold() { log.held.reset(); }

    Messages take() { return std::move(*log.held); }

  private:
    Log &log;
  };
  void publish(const Messages &messages);

  /// What was recorded since the last call.
  std::vector<Warning> take_warnings();
  std::map<std::string, double> take_seconds();

private:
  using Clock = std::chrono::steady_clock;
  void charge_running_step();
  void print(const std::string &line) const;

  Sink sink;
  mutable Clock::time_point last_line = Clock::now();
  std::vector<Warning> warnings;
  mutable std::optional<Messages> held;
  std::vector<std::pair<std::string, Timer::Scope>> running_steps;
  Clock::time_point last_charge = Clock::now();
  std::map<std::string, double> seconds;
};

} // namespace surflow

#include <surflow/base/log.h>

#include <utility>

namespace surflow {

void Log::info(const std::string &line) const {
  last_line = Clock::now();
  if (sink)
    sink(line);
}

void Log::progress(const std::string &line) const {
  if (Clock::now() - last_line > std::chrono::seconds(2))
    info("    ... " + line);
}

void Log::warn(const std::string &text) {
  info("  Warning: " + text);
  warnings.push_back(text);
}

Log::Timer::Timer(Log &log, std::string step) : log(log) {
  log.charge_running_step();
  log.running_steps.push_back(std::move(step));
}

Log::Timer::~Timer() {
  log.charge_running_step();
  log.running_steps.pop_back();
}

void Log::charge_running_step() {
  const Clock::time_point now = Clock::now();
  if (!running_steps.empty())
    seconds[running_steps.back()] += std::chrono::duration<double>(now - last_charge).count();
  last_charge = now;
}

std::vector<std::string> Log::take_warnings() {
  return std::exchange(warnings, {});
}

std::map<std::string, double> Log::take_seconds() {
  charge_running_step();
  return std::exchange(seconds, {});
}

} // namespace surflow

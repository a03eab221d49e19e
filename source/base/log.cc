#include <surflow/base/log.h>

#include <mutex>
#include <utility>

namespace surflow {

namespace {

/// An Activity prints from a thread of its own.
std::recursive_mutex printing;

} // namespace

void Log::info(const std::string &line) const {
  if (held)
    held->push_back({"", "", line});
  else
    print(line);
}

void Log::print(const std::string &line) const {
  const std::lock_guard lock(printing);
  last_line = Clock::now();
  if (sink)
    sink(line);
}

void Log::progress(const std::string &line) const {
  const std::lock_guard lock(printing);
  if (Clock::now() - last_line > std::chrono::seconds(2))
    print("    ... " + line);
}

void Log::warn(const Warning &warning) {
  if (held)
    return held->push_back(warning);
  print("  Warning: " + warning.text);
  warnings.push_back(warning);
}

void Log::publish(const Messages &messages) {
  for (const Warning &message : messages)
    message.code.empty() ? info(message.text) : warn(message);
}

Log::Timer::Timer(Log &log, std::string step, Scope scope) : log(log) {
  log.charge_running_step();
  auto &steps = log.running_steps;
  const bool is_inner = !steps.empty() && steps.back().second == with_inner_steps;
  steps.push_back(is_inner ? steps.back() : std::pair(std::move(step), scope));
}

Log::Timer::~Timer() {
  log.charge_running_step();
  log.running_steps.pop_back();
}

void Log::charge_running_step() {
  const Clock::time_point now = Clock::now();
  if (!running_steps.empty())
    seconds[running_steps.back().first] += std::chrono::duration<double>(now - last_charge).count();
  last_charge = now;
}

std::vector<Warning> Log::take_warnings() {
  return std::exchange(warnings, {});
}

std::map<std::string, double> Log::take_seconds() {
  charge_running_step();
  return std::exchange(seconds, {});
}

} // namespace surflow

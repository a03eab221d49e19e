#pragma once

#include <surflow/base/log.h>

#include <future>
#include <string>
#include <thread>

namespace surflow {

/// While it lives, a thread reports the step and its age as the log's progress. This serves steps
/// that cannot report by themselves, such as a wait for another process.
class Activity {
public:
  Activity(const Log &log, std::string step);
  Activity(const Activity &) = delete;
  Activity &operator=(const Activity &) = delete;
  ~Activity();

private:
  std::promise<void> end;
  std::thread reporter;
};

} // namespace surflow

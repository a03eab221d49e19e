#include <surflow/base/activity.h>
#include <surflow/base/text.h>

namespace surflow {

Activity::Activity(const Log &log, std::string step)
    : reporter([&log, step = std::move(step), ended = end.get_future()] {
        using namespace std::chrono;
        const auto start = steady_clock::now();
        try {
          while (ended.wait_for(milliseconds(250)) == std::future_status::timeout)
            log.progress(
                concat(step, ", for ", round<seconds>(steady_clock::now() - start).count(), " s"));
        } catch (const std::exception &) {
          // A log that cannot be written fails again on the main thread, which reports it.
        }
      }) {}

Activity::~Activity() {
  end.set_value();
  reporter.join();
}

} // namespace surflow

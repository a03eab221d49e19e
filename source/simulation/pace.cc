#include <surflow/base/text.h>
#include <surflow/simulation/pace.h>

#include <cmath>
#include <iomanip>

namespace surflow {

namespace {

std::string duration_text(double seconds) {
  if (seconds < 100)
    return concat(std::lround(seconds), " s");
  if (seconds < 6000)
    return concat(std::lround(seconds / 60), " min");
  return concat(std::setprecision(3), seconds / 3600, " h");
}

} // namespace

Pace::Pace(double end, const Log &log, const Communicator &communicator)
    : end(end), log(log), communicator(communicator) {}

double Pace::seconds_since(Clock::time_point then) {
  return std::chrono::duration<double>(Clock::now() - then).count();
}

void Pace::note_step(std::uint64_t number, double time, double step) {
  recent_seconds = 0.9 * recent_seconds + seconds_since(last_step);
  recent_time = 0.9 * recent_time + step;
  last_step = Clock::now();
  // The first steps are far shorter than those to come.
  const std::string forecast =
      time < end / 100 && step > time / 100
          ? ""
          : concat(", about ", duration_text((end - time) * recent_seconds / recent_time), " left");
  const std::string line = concat("t = ", std::setprecision(4), time, " of ", end, ", step ",
                                  number, " of length ", std::setprecision(2), step, forecast);
  if (std::floor(10 * time / end) > std::floor(10 * (time - step) / end))
    log.info("  " + line);
  else
    log.progress(line);
}

bool Pace::is_checkpoint_due() const {
  return communicator.any(seconds_since(last_checkpoint) > std::max(1.0, 50 * checkpoint_seconds));
}

void Pace::take_checkpoint(const std::function<void()> &save) {
  const Clock::time_point start = Clock::now();
  save();
  checkpoint_seconds = seconds_since(start);
  last_checkpoint = Clock::now();
}

} // namespace surflow

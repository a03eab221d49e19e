#include <surflow/base/host.h>
#include <surflow/process/stop_request.h>

namespace surflow {

namespace {

volatile std::sig_atomic_t received = 0; // NOLINT(cppcoreguidelines-avoid-non-const-global-*)

} // namespace

StopRequest::StopRequest() {
  received = 0;
  for (std::size_t i = 0; i < signals.size(); ++i) {
    struct sigaction action {};
    action.sa_handler = [](int signal) { received = signal; };
    // A launcher may pass on a SIGTERM that the ranks have got already.
    action.sa_flags = static_cast<int>(SA_RESTART | (signals[i] == SIGINT ? SA_RESETHAND : 0));
    sigaction(signals[i], nullptr, &earlier[i]);
    if (earlier[i].sa_handler != SIG_IGN && !Host::is_present())
      sigaction(signals[i], &action, nullptr);
  }
}

StopRequest::~StopRequest() {
  for (std::size_t i = 0; i < signals.size() && !Host::is_present(); ++i)
    sigaction(signals[i], &earlier[i], nullptr);
}

int StopRequest::signal(const Communicator &communicator) {
  return static_cast<int>(communicator.max(received));
}

} // namespace surflow

#include <surflow/base/host.h>

#include <iostream>
#include <utility>

namespace surflow {

namespace {

Host *current = nullptr; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

} // namespace

Host::Host(Log::Sink print, std::function<bool()> wants_stop)
    : print(std::move(print)), wants_stop(std::move(wants_stop)),
      outer(std::exchange(current, this)) {}

Host::~Host() {
  current = outer;
}

bool Host::is_present() {
  return current != nullptr;
}

void print_line(const std::string &line) {
  if (current != nullptr)
    current->print(line);
  else
    std::cout << line << std::endl;
}

void check_interruption() {
  if (current == nullptr || !current->wants_stop || current->thread != std::this_thread::get_id())
    return;
  const auto now = std::chrono::steady_clock::now();
  if (now < current->next_question)
    return;
  current->next_question = now + std::chrono::milliseconds(50);
  if (current->wants_stop())
    throw Interrupted();
}

} // namespace surflow

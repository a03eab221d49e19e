#pragma once

#include <surflow/base/log.h>

#include <exception>
#include <thread>

namespace surflow {

/// The host asked for the work to stop. It is no runtime_error, so that no solver tries again.
class Interrupted : public std::exception {};

/// A program that runs surflow within itself, as Python does. While this object lives, it takes the
/// place of the terminal and of the signal handlers. Only one thread at a time may have hosts.
class Host {
public:
  /// `wants_stop` may be empty. It is asked some times a second, on the thread that made the host.
  Host(Log::Sink print, std::function<bool()> wants_stop);
  Host(const Host &) = delete;
  Host &operator=(const Host &) = delete;
  ~Host();

  static bool is_present();

private:
  friend void print_line(const std::string &line);
  friend void check_interruption();

  Log::Sink print;
  std::function<bool()> wants_stop;
  std::thread::id thread = std::this_thread::get_id();
  std::chrono::steady_clock::time_point next_question = {};
  Host *outer;
};

/// To the host, or else to standard output.
void print_line(const std::string &line);

/// Throws Interrupted if a host wants to stop. It is cheap enough for the inner loops.
void check_interruption();

} // namespace surflow

#include "cli/terminal.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <utility>

#include "semplan/error.hpp"

namespace semplan::cli {
namespace {
constexpr double kQuietSeconds = 0.3;
constexpr double kSecondsBetweenLooks = 0.04;
}  // namespace

Terminal::Terminal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

bool Terminal::is_watched() { return isatty(STDERR_FILENO) != 0; }

bool Terminal::show(const std::function<std::string()>& describe) {
  const double now = clock_.seconds();
  if (interrupted_ || now < next_look_) return !interrupted_;
  next_look_ = now + kSecondsBetweenLooks;
  if (now > kQuietSeconds && is_watched()) {
    shown_ = true;
    fmt::print(stderr, "\r\x1b[K{:.1f} s, {}", now, describe());
  }
  sigset_t pending;
  interrupted_ = sigpending(&pending) == 0 && sigismember(&pending, SIGINT) == 1;
  return !interrupted_;
}

void Terminal::clear() {
  if (std::exchange(shown_, false)) fmt::print(stderr, "\r\x1b[K");
}

void print_result(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0) {
    throw InputError("cannot write to standard output; check the disk or the pipe");
  }
}

}  // namespace semplan::cli

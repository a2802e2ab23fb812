#include "cli/terminal.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <utility>

namespace semplan::cli {
namespace {
constexpr double kQuietSeconds = 0.3;
}

Terminal::Terminal() : watched_(isatty(STDERR_FILENO) != 0) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

bool Terminal::show(const Progress& progress) {
  if (watched_ && progress.seconds > kQuietSeconds) {
    shown_ = true;
    fmt::print(
        stderr, "\r\x1b[K{:.1f} s, {} iterations, {}", progress.seconds, progress.iterations,
        progress.best_cost ? fmt::format("best cost {:.2f} (Ctrl-C keeps it)", *progress.best_cost) : "no plan yet");
  }
  sigset_t pending;
  return sigpending(&pending) != 0 || sigismember(&pending, SIGINT) != 1;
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

#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <limits>
#include <stdexcept>

namespace semplan {

/// Unwinds a computation whose time is up, or that the caller stopped.
struct Stopped : std::exception {
  explicit Stopped(bool by_caller) : cancelled(by_caller) {}
  bool cancelled;
};

/// A computation outgrew the work or the space that it was allowed.
class TooLarge : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Counts work and watches the clock. Every loop that can run long spends from it, so a time limit holds in every
/// phase. A unit of work is roughly 50 ns; unlike the clock, the count is the same on every run.
class Budget {
 public:
  /// Takes the seconds gone, and returns false to cancel.
  using Watcher = std::function<bool(double)>;

  static constexpr double kSecondsBetweenReports = 0.05;

  explicit Budget(double seconds = std::numeric_limits<double>::infinity(), Watcher watcher = {});

  /// Throws Stopped.
  void spend(std::uint64_t work = 1) {
    work_ += work;
    if (work_ >= next_poll_) poll();
  }

  /// Throws TooLarge after this much more work.
  void limit_work(std::uint64_t work) { most_work_ = work_ + work; }
  /// A budget with the same clock, which also throws TooLarge after this much work.
  [[nodiscard]] Budget share(std::uint64_t work) const;

  [[nodiscard]] std::uint64_t work() const { return work_; }
  [[nodiscard]] double seconds() const;

 private:
  void poll();

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double limit_;
  Watcher watcher_;
  double next_report_ = 0;
  std::uint64_t work_ = 0;
  std::uint64_t next_poll_ = 0;
  std::uint64_t most_work_ = std::numeric_limits<std::uint64_t>::max();
};

}  // namespace semplan

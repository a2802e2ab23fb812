#include "support/budget.hpp"

#include <utility>

namespace semplan {
namespace {
constexpr std::uint64_t kWorkBetweenPolls = 2048;
}  // namespace

Budget::Budget(double seconds, Watcher watcher) : limit_(seconds), watcher_(std::move(watcher)) {}

double Budget::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

Budget Budget::share(std::uint64_t work) const {
  Budget part = *this;
  part.limit_work(work);
  return part;
}

void Budget::poll() {
  if (work_ > most_work_) throw TooLarge("it takes too much work");
  next_poll_ = work_ + kWorkBetweenPolls;
  const double now = seconds();
  if (now >= limit_) throw Stopped(false);
  if (watcher_ && now >= next_report_) {
    next_report_ = now + kSecondsBetweenReports;
    if (!watcher_(now)) throw Stopped(true);
  }
}

}  // namespace semplan

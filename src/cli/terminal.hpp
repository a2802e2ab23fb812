#pragma once

#include <string_view>

#include "semplan/planner.hpp"

namespace semplan::cli {

/// Shows the progress of long work, and turns Ctrl-C into a request to stop.
///
/// The signal is blocked and polled, not handled, so no state is global. It stays blocked to the end of the
/// process, so that a plan is written whole.
class Terminal {
 public:
  Terminal();

  /// Returns false once the user has asked to stop.
  bool show(const Progress& progress);
  /// Wipes the progress line.
  void clear();
  /// Whether standard error is a terminal.
  [[nodiscard]] bool is_watched() const { return watched_; }

 private:
  bool watched_;
  bool shown_ = false;
};

/// Writes to standard output. Throws InputError if that fails.
void print_result(std::string_view text);

}  // namespace semplan::cli

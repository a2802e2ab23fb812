#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "support/budget.hpp"

namespace semplan::cli {

/// Shows the progress of long work, and turns Ctrl-C into a request to stop.
///
/// The signal is blocked and polled, not handled, so no state is global. It stays blocked to the end of the
/// process, so that a plan is written whole.
class Terminal {
 public:
  Terminal();

  /// Now and then prints the time and what `describe` says. Returns false once the user has asked to stop.
  bool show(const std::function<std::string()>& describe);
  /// Wipes the progress line.
  void clear();
  /// Whether standard error is a terminal.
  static bool is_watched();

 private:
  Budget clock_;
  double next_look_ = 0;
  bool shown_ = false;
  bool interrupted_ = false;
};

/// Writes to standard output. Throws InputError if that fails.
void print_result(std::string_view text);

}  // namespace semplan::cli

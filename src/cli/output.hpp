#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "semplan/check.hpp"

namespace semplan::cli {

/// Where a command's file goes: to the path given with -o, to standard output for "-", or nowhere.
class Output {
 public:
  /// Throws InputError if the path plainly cannot be written, or is one of the inputs.
  Output(std::optional<std::string> path, const std::vector<std::string>& inputs);

  [[nodiscard]] bool wanted() const { return path_.has_value(); }
  void write(std::string_view contents) const;
  /// Whether tell() would show anything.
  [[nodiscard]] bool is_read() const;
  /// Prints words for a person: on standard output or, if the file goes there, on a terminal's standard error.
  void tell(std::string_view text) const;

 private:
  std::optional<std::string> path_;
};

/// Prints the mission's warnings.
Mission load_mission(const std::string& file);
void warn(const std::vector<std::string>& warnings);

std::string count(std::size_t number, std::string_view noun);
std::string duration(double seconds);
/// The cost, distance and length of a plan or a run, and a line for each goal.
std::string account(const Mission& mission, double cost, double distance, std::size_t horizon,
                    const std::vector<Achievement>& goals);

}  // namespace semplan::cli

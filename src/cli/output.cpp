#include "cli/output.hpp"

#include <fmt/core.h>

#include "cli/terminal.hpp"
#include "io/files.hpp"
#include "mission/problem.hpp"
#include "support/text.hpp"

namespace semplan::cli {

Output::Output(std::optional<std::string> path, const std::vector<std::string>& inputs) : path_(std::move(path)) {
  if (path_ && contains(inputs, *path_) && path_ != "/dev/null")
    throw InputError(printable(*path_) +
                     ": the output would overwrite an input or another output; give it another name");
  if (!path_ || path_ == "-") return;
  expect_writable(*path_);
  for (const std::string& input : inputs) {
    std::error_code missing;
    if (std::filesystem::equivalent(*path_, input, missing))
      throw InputError(printable(*path_) + ": the output would overwrite an input; give it another name");
  }
}

void Output::write(std::string_view contents) const {
  if (path_ == "-") return print_result(contents);
  if (path_) write_file(*path_, contents);
}

bool Output::is_read() const { return path_ != "-" || Terminal::is_watched(); }

void Output::tell(std::string_view text) const {
  if (path_ != "-") return print_result(text);
  if (is_read()) fmt::print(stderr, "{}", text);
}

Mission load_mission(const std::string& file) {
  Mission mission = Mission::load(file);
  warn(mission.warnings());
  return mission;
}

void warn(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
}

std::string count(std::size_t number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

std::string duration(double seconds) {
  if (seconds >= 1) return fmt::format("{:.1f} s", seconds);
  return fmt::format("{:.{}f} ms", 1000 * seconds, seconds < 1e-3 ? 2 : 1);
}

std::string account(const Mission& mission, double cost, double distance, std::size_t horizon,
                    const std::vector<Achievement>& goals) {
  std::string text = fmt::format("cost {:.2f}, distance {:.2f} m, {} ({:g} s)\n", cost, distance,
                                 count(horizon, "step"), static_cast<double>(horizon) * Problem::of(mission).time_step);
  std::size_t width = 0;
  for (const Achievement& goal : goals) width = std::max(width, goal.predicate.size());
  for (const Achievement& goal : goals) {
    std::string line = fmt::format("{:>8.1f} s  {:<{}} ", goal.seconds, printable(goal.predicate), width);
    if (!goal.robots.empty()) line += " by " + list_names(goal.robots, 5);
    if (!goal.landmarks.empty()) line += (goal.probability ? " at " : " of ") + list_names(goal.landmarks, 5);
    if (goal.probability) line += fmt::format(", probability {:.3f}", *goal.probability);
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

}  // namespace semplan::cli

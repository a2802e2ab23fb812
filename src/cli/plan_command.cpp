#include <fmt/core.h>

#include "cli/commands.hpp"
#include "cli/output.hpp"
#include "cli/terminal.hpp"
#include "mission/problem.hpp"
#include "support/text.hpp"

namespace semplan::cli {
namespace {

std::string describe(const Progress& progress) {
  return fmt::format(
      "{} iterations, {}", progress.iterations,
      progress.best_cost ? fmt::format("best cost {:.2f} (Ctrl-C keeps it)", *progress.best_cost) : "no plan yet");
}

}  // namespace

int plan_command(const Files& files, PlanOptions options) {
  const Output output(files.output, {files.mission});
  const Mission mission = load_mission(files.mission);
  Terminal terminal;
  options.on_progress = [&](const Progress& progress) { return terminal.show([&] { return describe(progress); }); };
  const Plan result = plan(mission, options);
  terminal.clear();
  if (output.wanted()) output.write(to_json(result));
  if (result.status != Status::solved) {
    fmt::print(stderr, "{}: {}\n", to_string(result.status), result.reason);
    return kRefused;
  }
  if (!output.is_read()) return kDone;
  output.tell(
      fmt::format("Solved in {} (first plan after {}): {}", duration(result.stats.seconds),
                  duration(result.stats.seconds_to_first_plan),
                  account(mission, result.cost, result.distance, result.horizon, check(mission, result).achievements)));
  if (result.lower_bound > 0) output.tell(fmt::format("No plan can cost less than {:.2f}.\n", result.lower_bound));
  return kDone;
}

int check_command(const std::string& mission_file, const std::optional<std::string>& plan_file) {
  const Mission mission = load_mission(mission_file);
  if (!plan_file) {
    const Problem& problem = Problem::of(mission);
    print_result(fmt::format("The mission is valid: {}, {}, {}.\n  task: {}\n  always: {}\n",
                             count(problem.robots.size(), "robot"), count(problem.landmarks.size(), "landmark"),
                             count(problem.predicates.size(), "predicate"), printable(to_text(problem.task)),
                             printable(to_text(problem.always))));
    return kDone;
  }
  const Plan stored = load_plan(*plan_file);
  const Verdict verdict = check(mission, stored);
  if (verdict.valid)
    print_result("The plan is valid: " +
                 account(mission, verdict.cost, verdict.distance, stored.horizon, verdict.achievements));
  if (!verdict.valid) fmt::print(stderr, "{}: rejected: {}\n", printable(*plan_file), verdict.fault);
  return verdict.valid ? kDone : kRefused;
}

}  // namespace semplan::cli

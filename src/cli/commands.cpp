#include "cli/commands.hpp"

#include <fmt/core.h>

#include <map>

#include "cli/terminal.hpp"
#include "io/files.hpp"
#include "logic/parser.hpp"
#include "logic/trace.hpp"
#include "mission/problem.hpp"
#include "semplan/check.hpp"
#include "support/text.hpp"

namespace semplan::cli {
namespace {

Mission load(const std::string& file) {
  Mission mission = Mission::load(file);
  for (const std::string& warning : mission.warnings()) fmt::print(stderr, "warning: {}\n", warning);
  return mission;
}

std::string count(std::size_t number, std::string_view noun) {
  return fmt::format("{} {}{}", number, noun, number == 1 ? "" : "s");
}

std::string duration(double seconds) {
  return seconds < 1 ? fmt::format("{:.1f} ms", 1000 * seconds) : fmt::format("{:.1f} s", seconds);
}

std::string account(const Mission& mission, const Plan& plan, const Verdict& verdict) {
  std::string text =
      fmt::format("cost {:.2f}, distance {:.2f} m, {} ({:g} s)\n", verdict.cost, verdict.distance,
                  count(plan.horizon, "step"), static_cast<double>(plan.horizon) * Problem::of(mission).time_step);
  std::size_t width = 0;
  for (const Achievement& goal : verdict.achievements) width = std::max(width, goal.predicate.size());
  for (const Achievement& goal : verdict.achievements) {
    std::string line = fmt::format("{:>8.1f} s  {:<{}} ", goal.seconds, printable(goal.predicate), width);
    if (!goal.robots.empty()) line += " by " + list_names(goal.robots, 5);
    if (!goal.landmarks.empty()) line += (goal.probability ? " at " : " of ") + list_names(goal.landmarks, 5);
    if (goal.probability) line += fmt::format(", probability {:.3f}", *goal.probability);
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

/// Reads "a,b;;c": the names that are true at each time.
std::vector<std::vector<std::string>> read_trace(std::string_view text) {
  std::vector<std::vector<std::string>> labels(1);
  bool quoted = false;
  for (std::size_t start = 0, i = 0; i <= text.size(); ++i) {
    const char c = i < text.size() ? text[i] : ';';
    if (c == '"' && (i == 0 || text[i - 1] != '\\')) quoted = !quoted;
    if ((quoted && i < text.size()) || (c != ',' && c != ';')) continue;
    const std::string_view name = trim(text.substr(start, i - start));
    if (!name.empty()) labels.back().push_back(name[0] == '"' ? parse_formula(name).name : std::string(name));
    if (c == ';' && i < text.size()) labels.emplace_back();
    start = i + 1;
  }
  return labels;
}

}  // namespace

int plan_command(const std::string& mission_file, const std::optional<std::string>& output, PlanOptions options) {
  const bool to_stdout = output == "-";
  if (output && !to_stdout) {
    expect_writable(*output);
    std::error_code missing;
    if (std::filesystem::equivalent(*output, mission_file, missing)) {
      throw InputError(printable(*output) + ": the plan would overwrite the mission; give -o another name");
    }
  }
  const Mission mission = load(mission_file);
  Terminal terminal;
  options.on_progress = [&](const Progress& progress) { return terminal.show(progress); };
  const Plan result = plan(mission, options);
  terminal.clear();
  if (to_stdout) print_result(to_json(result));
  if (output && !to_stdout) save_plan(result, *output);
  if (result.status != Status::solved) {
    fmt::print(stderr, "{}: {}\n", to_string(result.status), result.reason);
    return kRefused;
  }
  if (to_stdout && !terminal.is_watched()) return kDone;
  const std::string summary =
      fmt::format("Solved in {} (first plan after {}): {}", duration(result.stats.seconds),
                  duration(result.stats.seconds_to_first_plan), account(mission, result, check(mission, result)));
  if (to_stdout) fmt::print(stderr, "{}", summary);
  if (!to_stdout) print_result(summary);
  return kDone;
}

int check_command(const std::string& mission_file, const std::optional<std::string>& plan_file) {
  const Mission mission = load(mission_file);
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
  if (verdict.valid) print_result("The plan is valid: " + account(mission, stored, verdict));
  if (!verdict.valid) fmt::print(stderr, "{}: rejected: {}\n", printable(*plan_file), verdict.fault);
  return verdict.valid ? kDone : kRefused;
}

int automaton_command(const std::string& formula, AutomatonFormat format) {
  print_result(write_automaton(parse_formula(formula), format));
  return kDone;
}

int trace_command(const std::string& formula, const std::string& trace) {
  const Formula parsed = parse_formula(formula);
  const std::vector<std::string> names = names_in(parsed);
  const auto labels = read_trace(trace);
  std::map<std::string, Truths> truths;
  for (const std::string& name : names) truths[name].resize(labels.size());
  for (std::size_t time = 0; time < labels.size(); ++time) {
    for (const std::string& name : labels[time]) {
      const auto [entry, foreign] = truths.try_emplace(name, labels.size(), 0);
      if (foreign)
        fmt::print(stderr, "warning: {} in the trace is not in the formula; {}\n", quote(name), suggest(name, names));
      entry->second[time] = 1;
    }
  }
  const bool accepted = evaluate(parsed, labels.size(), [&](const std::string& name) { return truths[name]; })[0] != 0;
  print_result(accepted ? "accepted\n" : "rejected\n");
  return accepted ? kDone : kRefused;
}

}  // namespace semplan::cli

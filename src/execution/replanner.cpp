#include "execution/replanner.hpp"

#include <fmt/core.h>

namespace semplan {
namespace {

constexpr double kHazardDeviations = 2.5;
constexpr std::uint64_t kQuickIterations = 25;  // And some for each goal.
constexpr std::uint64_t kThoroughIterations = 20'000;
constexpr std::uint64_t kQuickWork = 300'000;  // For a small team and a short task.
constexpr std::uint64_t kThoroughWork = 20'000'000;
constexpr std::uint64_t kPolishingIterations = 2;  // For each goal.
constexpr std::uint64_t kFirstPlanPolishing = 10;  // Times that.
constexpr std::size_t kMostChartBytes = std::size_t{8} << 20U;

}  // namespace

void Replanner::begin_step(double deadline, std::uint64_t seed) {
  clock_ = Budget();
  charting_ = Budget(deadline);
  deadline_ = deadline;
  seed_ = seed;
  out_of_time_ = false;
}

Replanner::Attempt Replanner::plan_task(const Script& sound, Effort effort, bool first_plan) {
  Problem& problem = mission_.problem;
  Monitor& monitor = mission_.monitor;
  problem.task = mission_.formula_of(monitor.remainder());
  problem.always = mission_.formula_of(monitor.always());
  const auto goals = static_cast<std::uint64_t>(std::min(monitor.goals_left(monitor.state()), 1e3));
  const Sequel sequel{&charts_, sound, kPolishingIterations * goals * (first_plan ? kFirstPlanPolishing : 1)};
  bool precautions = mission_.set_margins({kHazardDeviations, 0});
  for (Index robot = 0; robot < problem.robots.size(); ++robot)
    precautions = precautions || !steering(robot).can_stop();
  Attempt attempt = search(Course::Purpose::Task, sequel, precautions ? Effort::Quick : effort, true);
  if (!attempt.course && precautions) attempt = search(Course::Purpose::Task, sequel, effort, false);
  if (attempt.course) {
    attempt.course->milestones = rehearse(mission_, attempt.course->script).milestones;
    attempt.course->script.resize(std::max<std::size_t>(attempt.course->milestones.size(), 1));
    attempt.course->milestones.resize(attempt.course->script.size());
  }
  return attempt;
}

Replanner::Attempt Replanner::plan_errand(Course::Purpose purpose, Formula task, Term guard, bool cautious) {
  mission_.problem.task = std::move(task);
  mission_.problem.always = mission_.formula_of(guard);
  return search(purpose, {&charts_, {}, purpose == Course::Purpose::Escape ? 10 : 0}, Effort::Quick, cautious);
}

Replanner::Attempt Replanner::search(Course::Purpose purpose, Sequel sequel, Effort effort, bool cautious) {
  Problem& problem = mission_.problem;
  const double goals =
      purpose == Course::Purpose::Task ? std::min(mission_.monitor.goals_left(mission_.monitor.state()), 1e3) : 0;
  const auto size = static_cast<std::uint64_t>(1 + goals / 4 + static_cast<double>(problem.robots.size()) / 4);
  PlanOptions options;
  options.seed = seed_ = scramble(seed_ + 1);
  options.threads = 1;
  options.time_limit = deadline_ - clock_.seconds();
  options.iterations = effort == Effort::Quick
                           ? kQuickIterations + 3 * static_cast<std::uint64_t>(goals) + *sequel.polishing
                           : kThoroughIterations;
  sequel.work = effort == Effort::Quick ? kQuickWork * size : std::max(kThoroughWork, 4 * kQuickWork * size);

  Outcome outcome;
  if (!out_of_time_ && *options.time_limit > 0) {
    if (charts_.bytes() > kMostChartBytes) charts_.forget();
    mission_.set_margins({cautious ? kHazardDeviations : 0, 0});
    problem.goes_on = cautious || purpose != Course::Purpose::Task;
    outcome = solve(problem, options, sequel);
  }
  mission_.set_margins({});
  out_of_time_ = out_of_time_ || outcome.out_of_time || *options.time_limit <= 0;
  if (out_of_time_) charts_.forget();
  if (outcome.plan.status == Status::solved)
    return {Course{purpose, std::move(outcome.script), {}, 0, problem.starts(), cautious}, {}};
  return {std::nullopt, out_of_time_ ? fmt::format("no plan was found within the deadline of {:g} s", deadline_)
                                     : outcome.plan.reason};
}

}  // namespace semplan

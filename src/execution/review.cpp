#include "execution/review.hpp"

#include <fmt/core.h>

#include "support/text.hpp"

namespace semplan {
namespace {

// A plan is made with wider margins from hazards than these, and none at goals, so that it outlasts small changes.
// A mean will yet move by about its standard deviation, and to chase less than that would be to chase noise.
constexpr double kHazardShare = 0.06;
constexpr double kGoalDeviations = 1;

/// The rest of the course up to the last goal that it still meets, or else half of the way to its danger.
Script sound_part(const Course& course, const Rehearsal& rehearsal) {
  std::ptrdiff_t steps =
      rehearsal.milestones.rend() - std::find(rehearsal.milestones.rbegin(), rehearsal.milestones.rend(), true);
  if (steps == 0 && !rehearsal.danger.empty()) steps = static_cast<std::ptrdiff_t>(rehearsal.safe_steps / 2);
  return {course.rest().begin(), course.rest().begin() + steps};
}

std::optional<Trouble> review(LiveMission& mission, const Course& course, const News& news, double tolerance,
                              bool must_finish) {
  const Problem& problem = mission.problem;
  if (news.lost != kNone) return Trouble{fmt::format("robot {} is lost", quote(problem.robots[news.lost].name)), {}};
  if (course.interrupted)
    return Trouble{"a robot has held back from a step that was safe only if a sighting came as predicted",
                   {},
                   Trouble::Cause::FallingShort};
  Ranked drift{0, 0};
  bool strayed = false;
  for (Index robot = 0; robot < course.expected.size(); ++robot) {
    const Pose& pose = problem.robots[robot].start;
    drift = std::max(drift, {distance(pose.point(), course.expected[robot].point()), robot});
    strayed = strayed || pose != course.expected[robot];
  }
  const auto drifted = [&] {
    return fmt::format("robot {} has drifted {:.2g} m", quote(problem.robots[drift.second].name), drift.first);
  };
  if (drift.first > tolerance) return Trouble{drifted(), {}};
  if (must_finish && news.automaton != course.milestones[course.taken - 1]) {
    if (news.automaton) return Trouble{"the task has moved on sooner than planned", {}};
    return Trouble{"the plan's next goal was not met when it was due", {}, Trouble::Cause::Overdue};
  }
  if (!strayed && !news.belief && !news.walls && !course.rest().empty()) return std::nullopt;

  const Rehearsal rehearsal = rehearse_leniently(mission, course);
  if (must_finish ? rehearsal.accomplishes : rehearsal.danger.empty()) return std::nullopt;
  const std::string cause =
      news.walls ? "a new wall has been seen" : (news.belief || !strayed ? "the map has changed" : drifted());
  const std::string effect = rehearsal.danger.empty() ? "the plan would no longer do the task" : rehearsal.danger;
  return Trouble{cause + ", and " + effect, sound_part(course, rehearsal),
                 rehearsal.danger.empty() && !strayed ? Trouble::Cause::FallingShort : Trouble::Cause::Other};
}

}  // namespace

Rehearsal rehearse_leniently(LiveMission& mission, const Course& course) {
  mission.set_margins({course.cautious ? kHazardShare : 1, kGoalDeviations});
  Rehearsal rehearsal = rehearse(mission, course.rest());
  mission.set_margins({});
  return rehearsal;
}

std::optional<Trouble> review_safety(LiveMission& mission, const Course& course, const News& news, double tolerance) {
  return review(mission, course, news, tolerance, false);
}

std::optional<Trouble> review_task(LiveMission& mission, const Course& course, const News& news, double tolerance) {
  return review(mission, course, news, tolerance, true);
}

}  // namespace semplan

#include "mission/script.hpp"

namespace semplan {

Plan to_plan(const Problem& problem, std::span<const std::vector<Index>> script) {
  Plan plan;
  plan.status = Status::solved;
  plan.horizon = script.size();
  for (Index robot = 0; robot < problem.robots.size(); ++robot) {
    const Dynamics& dynamics = *problem.type_of(robot).dynamics;
    Pose pose = problem.robots[robot].start;
    Track track{problem.robots[robot].name, {3, {pose.at.x, pose.at.y, pose.yaw}}, {2, {}}};
    track.states.values.reserve(3 * (plan.horizon + 1));
    track.controls.values.reserve(2 * plan.horizon);
    for (const std::vector<Index>& primitives : script) {
      const Control& control = dynamics.controls()[primitives[robot]];
      const Motion motion = dynamics.move(pose, control);
      pose = motion.end;
      plan.distance += std::abs(motion.path.length);
      track.controls.values.insert(track.controls.values.end(), control.begin(), control.end());
      track.states.values.insert(track.states.values.end(), {pose.at.x, pose.at.y, pose.yaw});
    }
    plan.tracks.push_back(std::move(track));
  }
  plan.cost = problem.cost(plan.distance, plan.horizon);
  return plan;
}

}  // namespace semplan

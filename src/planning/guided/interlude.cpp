#include "planning/guided/interlude.hpp"

namespace semplan {
namespace {

Errand wander(const Search& search, Index node, Index robot, Vec2 place) {
  const Pose& pose = search.tree.poses(node)[robot];
  return {robot, {}, {}, {}, distance(place, pose.at), lift(place, pose.z), true};
}

/// Sends the stuck robot and some of its neighbours to random places, roomy ones for preference.
Stage shuffle(Search& search, Index node, Index stuck) {
  const Problem& problem = search.problem;
  const Frame& bounds = problem.workspace.bounds();
  const std::span<const Pose> poses = search.tree.poses(node);
  std::vector<Ranked> neighbours;
  for (Index robot = 0; robot < poses.size(); ++robot)
    neighbours.emplace_back(distance(poses[robot].at, poses[stuck].at), robot);
  std::sort(neighbours.begin(), neighbours.end());
  neighbours.resize(
      problem.widest_separation() > 0 ? std::min<std::size_t>(neighbours.size(), 1 + search.random.below(5)) : 1);

  Stage stage;
  const double roomy = problem.widest_separation() * search.random.between(0, 1.5);
  const double nearest = std::exp2(-search.random.between(1, 5));
  for (const auto& [gap, robot] : neighbours) {
    for (int attempt = 0; attempt < 400; ++attempt) {
      const double range = norm(bounds.size) * std::lerp(nearest, 1.0, square(attempt % 200 / 200.0));
      const Vec2 place = poses[robot].at + range * search.random.unit() * direction(search.random.between(-kPi, kPi));
      const double room = problem.type_of(robot).radius + (attempt < 200 ? roomy : 0);
      const auto crowds = [&](const Errand& other) {
        return distance(other.destination.xy(), place) < 1.5 * problem.widest_separation();
      };
      if (!problem.workspace.fits(lift(place, poses[robot].z), room) || any_of(stage.errands, crowds)) continue;
      stage.errands.push_back(wander(search, node, robot, place));
      break;
    }
  }
  return stage;
}

/// Literals that are false now, and that would loosen a clause of the guard for the stuck robot.
std::vector<Term> enablers(Search& search, Index node, Term guard, Index stuck) {
  Task& task = search.task;
  std::vector<Term> found;
  for (const Term clause : task.terms.conjuncts(guard)) {
    const std::vector<Term> literals = task.terms.literals(clause);
    const auto robot_of = [&](Term literal) { return task.atoms[task.terms[literal].atom].robot; };
    if (!any_of(literals, [&](Term literal) { return robot_of(literal) == stuck; })) continue;
    for (const Term literal : literals) {
      if (robot_of(literal) != stuck && !search.tree.guard_holds(node, literal)) found.push_back(literal);
    }
  }
  return found;
}

}  // namespace

Stage step_aside(const Search& search, Index node, Index robot, Vec2 place) {
  Stage stage;
  stage.from = stage.to = search.tree[node].state;
  stage.errands.push_back(wander(search, node, robot, place));
  return stage;
}

std::optional<Stage> draw_interlude(Search& search, Router& router, Index node, Term guard,
                                    const LegPlanner::Snag& snag) {
  Random& random = search.random;
  if (const std::vector<Term> literals = enablers(search, node, guard, snag.robot);
      !literals.empty() && random.chance(0.7)) {
    return router.stage_for(node, random.pick(literals));
  }
  if (snag.no_path && snag.hazards.empty() && random.chance(0.8)) return std::nullopt;
  Stage stage = snag.hazards.empty() ? shuffle(search, node, snag.robot) : Stage{};
  for (const Index landmark : snag.hazards) {
    if (stage.errands.empty()) stage.errands.emplace_back().robot = snag.robot;
    const double known = search.tree.information(node, landmark).eigenvalues().least;
    stage.errands[0].duties.push_back({landmark, known * std::exp2(random.between(2, 5)), true});
  }
  stage.from = stage.to = search.tree[node].state;
  return stage;
}

}  // namespace semplan

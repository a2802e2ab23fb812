#include "planning/guided/interlude.hpp"

namespace semplan {
namespace {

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
      problem.widest_separation() > 0 ? std::min<std::size_t>(neighbours.size(), 1 + search.random.below(4)) : 1);

  Stage stage;
  const double range = norm(bounds.size) * std::exp2(-search.random.between(0, 4));
  for (const auto& [gap, robot] : neighbours) {
    for (int attempt = 0; attempt < 200; ++attempt) {
      const Vec2 place = poses[robot].at + range * search.random.unit() * direction(search.random.between(-kPi, kPi));
      const double room = problem.type_of(robot).radius + (attempt < 100 ? problem.widest_separation() / 2 : 0);
      const auto crowds = [&](const Errand& other) {
        return distance(other.destination, place) < 1.5 * problem.widest_separation();
      };
      if (!problem.workspace.fits(place, room) || any_of(stage.errands, crowds)) continue;
      stage.errands.push_back({robot, {}, {}, {}, distance(place, poses[robot].at), place, true});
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

/// Landmarks that the guard keeps the stuck robot away from by more than their certain radius.
std::vector<Index> blurred_hazards(Search& search, Term guard, Index stuck) {
  const Task& task = search.task;
  std::vector<Index> found;
  for (const Term literal : task.terms.literals(guard)) {
    const Atom& atom = task.atoms[task.terms[literal].atom];
    if (atom.robot != stuck) continue;
    for (const Index index : task.zones[atom.zone].sites) {
      const Site& site = task.sites[index];
      if (site.region == nullptr && (site.reach > site.within || task.terms[literal].positive))
        found.push_back(site.landmark);
    }
  }
  return found;
}

}  // namespace

std::optional<Stage> draw_interlude(Search& search, Router& router, Index node, Term guard, Index stuck) {
  Random& random = search.random;
  if (const std::vector<Term> literals = enablers(search, node, guard, stuck);
      !literals.empty() && random.chance(0.7)) {
    return router.stage_for(node, random.pick(literals));
  }
  Stage stage;
  if (const std::vector<Index> hazards = blurred_hazards(search, guard, stuck);
      !hazards.empty() && random.chance(0.6)) {
    Errand& errand = stage.errands.emplace_back();
    errand.robot = stuck;
    for (int count = 1 + random.below(3); count > 0; --count) {
      const Index landmark = random.pick(hazards);
      const double known = search.tree.information(node, landmark).eigenvalues().least;
      errand.duties.push_back({landmark, known * std::exp2(random.between(2, 9)), true});
    }
  } else {
    stage = shuffle(search, node, stuck);
  }
  stage.from = stage.to = search.tree[node].state;
  return stage;
}

}  // namespace semplan

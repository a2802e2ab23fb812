#include "execution/live_mission.hpp"

#include "belief/disc_probability.hpp"
#include "mission/separation.hpp"

namespace semplan {
namespace {

constexpr double kLenientDeterminant = 16;  // Twice the standard deviations.
constexpr double kFurthestNudge = 2;        // Metres, beyond the robot's own width.

/// Margins come in steps, so that searches share roadmaps.
double round_down(double length) { return length > 1e-6 ? std::exp2(std::floor(4 * std::log2(length)) / 4) : 0; }

Who* who_of(Predicate& predicate) {
  if (auto* near = std::get_if<Near>(&predicate.form)) return &near->who;
  auto* inside = std::get_if<Inside>(&predicate.form);
  return inside != nullptr ? &inside->who : nullptr;
}

}  // namespace

LiveMission::LiveMission(const Problem& mission)
    : problem(mission), monitor(problem), type_count_(count_of(mission.types)) {
  problem.underway = true;
  const auto still = std::make_shared<Holonomic>(std::vector{0.0}, 1, problem.time_step);
  for (const RobotType& type : mission.types) problem.types.push_back({type.name, type.radius, still, {}});
}

void LiveMission::place_robots(std::span<const Pose> poses) {
  const bool crowded = SeparationTest(problem).find_clash(poses, poses).has_value();
  for (Index robot = 0; robot < poses.size(); ++robot) problem.robots[robot].start = poses[robot];
  for (Index robot = 0; robot < poses.size(); ++robot) {
    if (is_lost(robot) || (!crowded && problem.workspace.fits(poses[robot].at, problem.type_of(robot).radius)))
      continue;
    problem.robots[robot].start.at = nearest_free_place(robot);
  }
}

Vec2 LiveMission::nearest_free_place(Index robot) const {
  const Vec2 at = problem.robots[robot].start.at;
  const double radius = problem.type_of(robot).radius;
  const auto is_free = [&](Vec2 place) {
    for (Index other = 0; other < problem.robots.size(); ++other) {
      if (other != robot && distance(place, problem.robots[other].start.at) < problem.separation(robot, other) - kTouch)
        return false;
    }
    return problem.workspace.fits(place, radius);
  };
  if (is_free(at)) return at;
  const double furthest = kFurthestNudge + 2 * radius + problem.widest_separation();
  for (int ring = 0; 0.002 * std::pow(1.3, ring) < furthest; ++ring) {
    for (int i = 0; i < 16; ++i) {
      if (const Vec2 place = at + 0.002 * std::pow(1.3, ring) * direction(i * kPi / 8); is_free(place)) return place;
    }
  }
  return at;
}

void LiveMission::add_walls(const std::vector<Polygon>& walls) { problem.workspace = problem.workspace.with(walls); }

void LiveMission::lose(Index robot) {
  if (is_lost(robot)) return;
  problem.robots[robot].type += type_count_;
  for (Predicate& predicate : problem.predicates) {
    Who* who = who_of(predicate);
    if (who != nullptr && (who->any || who->whole_team)) std::erase(who->robots, robot);
  }
}

bool LiveMission::set_margins(const Margins& margins) {
  for (const Index index : std::exchange(widened_, {})) std::get<Near>(problem.predicates[index].form).margins.clear();
  for (const auto& [index, determinant] : std::exchange(determinants_, {}))
    std::get<Localized>(problem.predicates[index].form).determinant = determinant;
  const Roles& roles = monitor.roles();
  for (const Index index : margins.hazards > 0 ? roles.feared : std::vector<Index>{}) {
    auto* near = std::get_if<Near>(&problem.predicates[index].form);
    if (near != nullptr && !contains(roles.wanted, index) && widen_hazard(*near, margins.hazards))
      widened_.push_back(index);
  }
  for (const Index index : margins.goals > 0 ? roles.wanted : std::vector<Index>{}) {
    if (contains(roles.feared, index)) continue;
    if (auto* near = std::get_if<Near>(&problem.predicates[index].form)) {
      for (const Landmark& landmark : problem.landmarks)
        near->margins.push_back(margins.goals * (landmark.covariance - landmark.floor).widest());
      widened_.push_back(index);
    } else if (auto* localized = std::get_if<Localized>(&problem.predicates[index].form)) {
      determinants_.emplace_back(index, localized->determinant);
      localized->determinant *= kLenientDeterminant;
    }
  }
  return !widened_.empty();
}

/// A margin stops short of the robots, so that none of them starts inside it.
bool LiveMission::widen_hazard(Near& near, double deviations) const {
  for (const auto& [index, weight] : problem.candidates(near)) {
    const Landmark& landmark = problem.landmarks[index];
    double margin = deviations * (landmark.covariance - landmark.floor).widest();
    const double reach = disc_reach(1.2 * landmark.covariance.widest(), near.within, near.probability / weight);
    for (const Index robot : near.who.robots)
      margin = std::min(margin, 0.9 * (distance(problem.robots[robot].start.at, landmark.mean) - reach));
    if (round_down(margin) == 0) continue;
    near.margins.resize(index + 1);
    near.margins[index] = round_down(margin);
  }
  return !near.margins.empty();
}

void LiveMission::sort_stably(std::vector<Term>& terms) {
  std::sort(terms.begin(), terms.end(), [&](Term a, Term b) { return fingerprint(a) < fingerprint(b); });
}

std::uint64_t LiveMission::fingerprint(Term term) {
  if (const auto known = fingerprints_.find(term); known != fingerprints_.end()) return known->second;
  const Terms::Node& node = monitor.terms()[term];
  const bool ordered = node.kind != Terms::Kind::And && node.kind != Terms::Kind::Or;
  std::uint64_t sum = 0;
  for (const Term operand : node.operands) sum = (ordered ? scramble(sum) : sum) + fingerprint(operand);
  return fingerprints_[term] = hash_of(node.kind, node.positive, node.atom, sum);
}

// Each compound term becomes a definition, so that what terms share is not spelt out again.
Formula LiveMission::formula_of(Term term) {
  using Kind = Terms::Kind;
  using Op = Formula::Op;
  const Terms::Node& node = monitor.terms()[term];
  if (node.kind == Kind::Constant) return {node.positive ? Op::True : Op::False, {}, {}};
  if (node.kind == Kind::Literal) {
    Formula name{Op::Name, problem.predicates[node.atom].name, {}};
    return node.positive ? name : Formula{Op::Not, {}, {std::move(name)}};
  }
  const std::string name = "\1part " + std::to_string(term);
  if (!problem.predicate_index.contains(name)) {
    constexpr std::array kOps{Op::True, Op::Name, Op::And, Op::Or, Op::Next, Op::WeakNext, Op::Until, Op::Release};
    Formula definition{kOps[static_cast<std::size_t>(node.kind)], {}, {}};
    std::vector<Term> operands = node.operands;
    if (node.kind == Kind::And || node.kind == Kind::Or) sort_stably(operands);
    for (const Term operand : operands) definition.operands.push_back(formula_of(operand));
    problem.define({name, std::move(definition)});
  }
  return {Op::Name, name, {}};
}

std::vector<Index> LiveMission::landmarks_of(Index predicate) const {
  const auto& form = problem.predicates[predicate].form;
  if (const auto* localized = std::get_if<Localized>(&form)) return {localized->landmark};
  std::vector<Index> found;
  if (const auto* near = std::get_if<Near>(&form)) {
    if (near->landmark != kNone) return {near->landmark};
    for (const auto& candidate : problem.candidates(*near)) found.push_back(candidate.first);
  }
  return found;
}

}  // namespace semplan

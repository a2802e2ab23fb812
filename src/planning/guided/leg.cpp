#include "planning/guided/leg.hpp"

namespace semplan {
namespace {

using Standing = Traffic::Standing;

constexpr Index kShortWatch = 6;  // Steps; not worth weighing against a trip to another viewpoint.
constexpr int kMostWatches = 20'000;
constexpr int kMostFailedWatches = 3;
constexpr Index kLongestLeg = 500'000;

}  // namespace

bool LegPlanner::plan(Index node, std::span<const Stage> route, Term guard, const Tactics& tactics) {
  const std::size_t robots = shop_.search.problem.robots.size();
  shop_.tactics = tactics;
  shop_.cutoff = kNone;
  shop_.timetable.open(node);
  shop_.rulebook.open(node, guard, tactics.coupled);
  survey_.begin_leg();
  timed_.clear();
  last_leg_ = shop_.search.automaton.accepting(route[0].to);
  errand_of_.assign(robots, nullptr);
  next_of_.assign(robots, nullptr);
  for (std::size_t stage = route.size(); stage-- > 0;) {
    for (const Errand& errand : route[stage].errands) (stage == 0 ? errand_of_ : next_of_)[errand.robot] = &errand;
  }
  if (!run_errands(route[0]) || !time_arrivals()) return false;

  shop_.tactics.spot = Tactics::Spot::Middle;
  shop_.tactics.insist = false;
  shop_.tactics.delay = 0;
  std::vector<Ranked> rest;  // Those that must move go before those that may stay.
  Traffic& traffic = shop_.timetable.traffic();
  for (Index robot = 0; robot < robots; ++robot) {
    if (traffic.standing(robot) == Standing::Settled) continue;
    const bool safe =
        shop_.atlas.steering(robot).can_stop() &&
        traffic.free_from(robot, shop_.timetable.end_pose(robot).at, {}) <= shop_.timetable.end_time(robot);
    const auto rank = std::find(priority_.begin(), priority_.end(), robot);
    rest.emplace_back(safe ? 1 : (rank == priority_.end() ? 0 : -1 - (rank - priority_.begin())), robot);
  }
  std::sort(rest.begin(), rest.end());
  return all_of(rest, [&](const Ranked& robot) { return occupy(robot.second); });
}

void LegPlanner::promote(Index robot) {
  std::erase(priority_, robot);
  priority_.push_back(robot);
}

bool LegPlanner::run_errands(const Stage& stage) {
  std::vector<std::tuple<std::ptrdiff_t, double, Index>> order;
  for (const Errand& errand : stage.errands) {
    const auto rank = std::find(priority_.begin(), priority_.end(), errand.robot);
    order.emplace_back(rank == priority_.end() ? 1 : priority_.begin() - rank, -errand.distance, errand.robot);
    if (errand.distance > 0) shop_.timetable.traffic().set_standing(errand.robot, Standing::Leaving);
  }
  std::sort(order.begin(), order.end());
  agenda_.clear();
  for (const auto& entry : order) agenda_.push_back(errand_of_[std::get<2>(entry)]);
  for (std::size_t turns = 0; !agenda_.empty(); ++turns) {
    const Errand& errand = *agenda_.front();
    agenda_.pop_front();
    if (turns > 4 * order.size() || !run(errand)) return false;
  }
  return true;
}

bool LegPlanner::run(const Errand& errand) {
  const Index robot = errand.robot;
  culprit_ = robot;
  unseen_ = kNone;
  lacked_a_way_ = false;
  failed_watches_ = 0;
  if (errand.sites.empty() && errand.shunned.empty() && !errand.wander) return run_duties(errand);
  std::optional<Finale> finale = begin(errand);
  if (!finale || !prepare(*finale, robot)) return false;
  if (out_of_time(robot)) return true;
  Objective objective = finale->objective();
  objective.carries_on = !last_leg_;
  if (shop_.atlas.steering(robot).can_stop() || shop_.cutoff != kNone) {
    if (!shop_.drive(objective)) return false;
    if (shop_.cutoff == kNone) shop_.timetable.traffic().set_standing(robot, Standing::Settled);
    return true;
  }
  std::optional<Navigator::Steps> quickest = shop_.navigator.find(objective, shop_.tactics);
  if (quickest) timed_.push_back({std::move(*finale), std::move(*quickest)});
  return quickest.has_value();
}

bool LegPlanner::run_duties(const Errand& errand) {
  const Index robot = errand.robot;
  for (const Need& duty : errand.duties) {
    const Vec2 at = shop_.timetable.end_pose(robot).at;
    std::optional<Ground> ground = shop_.ground_for(robot, [&](const Atlas::RoadmapPtr& roadmap) {
      return shop_.atlas.approach_view(roadmap, robot, duty.landmark, at).lead.found();
    });
    if (!ground) ground = shop_.ground_for(robot, [](const Atlas::RoadmapPtr& /*roadmap*/) { return true; });
    for (int watches = 0; !out_of_time(robot) && shortfall(duty, shop_.timetable.eventual(duty.landmark)) > 0;
         ++watches) {
      if (watches == kMostWatches || !watch(robot, *ground, duty, survey_.best_watch(robot, *ground, duty, nullptr))) {
        return false;
      }
    }
  }
  shop_.timetable.traffic().set_standing(robot, Standing::Idle);
  return true;
}

std::optional<Finale> LegPlanner::begin(const Errand& errand) {
  const Index robot = errand.robot;
  const Vec2 at = shop_.timetable.end_pose(robot).at;
  const Steering& steering = shop_.atlas.steering(robot);
  Approach approach;
  std::optional<Ground> ground = shop_.ground_for(robot, [&](const Atlas::RoadmapPtr& roadmap) {
    if (!errand.wander && steering.can_move()) {
      approach = shop_.atlas.approach(roadmap, errand, at, shop_.tactics.spot == Tactics::Spot::Rim);
    } else if (const Vec2 target = errand.wander ? errand.destination : at; roadmap->space().holds(target)) {
      approach.geodesic = std::make_shared<Geodesic>(roadmap, std::vector{target});
      approach.lead = approach.geodesic->enter(at);
      approach.tolerance = errand.wander ? steering.shortest_step() : 0;
    }
    return approach.lead.found();
  });
  lacked_a_way_ = !ground;
  if (!ground) return std::nullopt;
  const Errand* next = next_of_[robot] != &errand ? next_of_[robot] : nullptr;
  return Finale(shop_, errand, std::move(*ground), approach,
                next != nullptr ? std::optional(next->destination) : std::nullopt);
}

/// Has the landmarks watched until the errand can be finished, and picks the spot for that.
bool LegPlanner::prepare(Finale& finale, Index robot) {
  const Steering& steering = shop_.atlas.steering(robot);
  const double unhurried = finale.approach().lead.distance - shop_.search.problem.type_of(robot).sensing_range();
  if (unhurried > (shop_.cutoff - shop_.timetable.end_time(robot) + 3.0) * steering.longest_step()) return true;
  const bool thorough = shop_.tactics.thoroughness > 0 || !steering.can_stop();
  const std::vector<Need> needs = finale.needs();
  for (int watches = 0; watches < kMostWatches && !out_of_time(robot); ++watches) {
    if (!thorough && finale.choose_spot(kShortWatch)) return true;
    const auto need = std::find_if(needs.begin(), needs.end(), [&](const Need& n) {
      return shortfall(n, shop_.timetable.eventual(n.landmark)) > 0;
    });
    if (need == needs.end()) break;
    const Survey::Watch own = survey_.best_watch(robot, finale.ground(), *need, &finale.approach());
    const double affordable = std::min(own.price / steering.wait_cost(), 1e5);
    if (!thorough && affordable > 3 * kShortWatch && own.price < kInfinity && own.steps > kShortWatch &&
        finale.choose_spot(static_cast<Index>(affordable))) {
      return true;
    }
    if (!watch(robot, finale.ground(), *need, own)) return finale.choose_spot(100'000);
  }
  finale.choose_spot(kShortWatch);
  return true;
}

/// Keeps the robot's own watch, or a team-mate's if the robot has none or its own is very long.
bool LegPlanner::watch(Index robot, const Ground& ground, const Need& need, const Survey::Watch& own) {
  const double crossing =
      norm(shop_.search.problem.workspace.bounds().size) * shop_.atlas.steering(robot).cost_per_meter();
  const bool wants_help = shop_.cutoff == kNone && (own.price > 2 * crossing || failed_watches_ > 0);
  const auto help =
      wants_help ? survey_.best_help(robot, need, failed_watches_ > 0 ? kInfinity : own.price / 2) : std::nullopt;
  if ((!help && own.price == kInfinity) || shop_.timetable.horizon() > kLongestLeg) {
    lacked_a_way_ = true;
    unseen_ = need.landmark;
    return false;
  }
  if (!help) return survey_.keep(own, ground, need) || ++failed_watches_ < kMostFailedWatches;
  const Index helper = help->first.robot;
  if (!survey_.keep(help->first, help->second, need)) return ++failed_watches_ < kMostFailedWatches;
  if (shop_.timetable.traffic().standing(helper) == Standing::Settled) {
    shop_.timetable.traffic().set_standing(helper, Standing::Leaving);
    agenda_.push_back(errand_of_[helper]);
  }
  return true;
}

/// Fixes the end of the leg, and brings in the robots that cannot stop at just that time.
bool LegPlanner::time_arrivals() {
  Timetable& timetable = shop_.timetable;
  Index end = std::max<Index>(timetable.horizon(), 1);
  std::vector<Objective> objectives;
  for (Timed& timed : timed_) {
    objectives.push_back(timed.finale.objective());
    end = std::max(end, timetable.end_time(objectives.back().robot) + count_of(timed.quickest));
  }
  if (timed_.size() > 1 ||
      (!timed_.empty() && end > count_of(timed_[0].quickest) + timetable.end_time(objectives[0].robot))) {
    end += shop_.tactics.slack;
  }
  for (std::size_t i = 0; i < timed_.size(); ++i) {
    Objective& objective = objectives[i];
    culprit_ = objective.robot;
    objective.arrival = end;
    objective.carries_on = !last_leg_;
    const bool unchanged = shop_.search.problem.robots.size() == 1 || (i == 0 && !timetable.traffic().matters());
    if (unchanged && timetable.end_time(culprit_) + timed_[i].quickest.size() == end) {
      timetable.append(culprit_, timed_[i].quickest);
    } else if (!shop_.drive(objective)) {
      return false;
    }
    timetable.traffic().set_standing(culprit_, Standing::Settled);
  }
  shop_.cutoff = end;
  return true;
}

/// Fills the time of a robot that has no errand left in this leg.
bool LegPlanner::occupy(Index robot) {
  // A robot that cannot stop would only arrive early, and then have to find somewhere to circle.
  const bool sets_off =
      shop_.tactics.set_off_early && next_of_[robot] != nullptr && shop_.atlas.steering(robot).can_stop();
  if (sets_off && !out_of_time(robot)) run(*next_of_[robot]);
  culprit_ = robot;
  unseen_ = kNone;
  lacked_a_way_ = false;
  if (!out_of_time(robot) && !hold(robot)) return false;
  shop_.timetable.traffic().set_standing(robot, Standing::Settled);
  return true;
}

/// Stays put, or makes way, or circles.
bool LegPlanner::hold(Index robot) {
  const Rules rules = shop_.rulebook.for_robot(robot, shop_.timetable.end_pose(robot).at, shop_.tactics.caution);
  Objective objective;
  objective.robot = robot;
  objective.rules = &rules;
  objective.finish = [](const Situation& /*situation*/) { return 0; };
  objective.settles = true;
  objective.carries_on = !last_leg_;
  if (!shop_.atlas.steering(robot).can_stop()) objective.arrival = shop_.cutoff;
  // The cutoff is lifted, since a robot that is merely ahead of another when the leg ends is still in its way.
  const Index end = std::exchange(shop_.cutoff, kNone);
  const bool held = shop_.drive(objective);
  shop_.cutoff = end;
  return held;
}

}  // namespace semplan

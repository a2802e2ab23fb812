#include "semplan/check.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <map>

#include "missions.hpp"

namespace semplan {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// Each robot's moves are letters: north, east, south, west, or a dot to wait.
Plan plan_of(const std::vector<std::tuple<std::string, double, double, std::string>>& robots) {
  const std::map<char, std::pair<double, double>> ways{
      {'n', {0, 1}}, {'e', {1, 0}}, {'s', {0, -1}}, {'w', {-1, 0}}, {'.', {0, 0}}};
  Plan plan;
  plan.status = Status::solved;
  for (auto [name, x, y, moves] : robots) {
    Track track{name, {3, {x, y, 0}}, {2, {}}};
    for (const char move : moves) {
      const auto [dx, dy] = ways.at(move);
      track.controls.values.insert(track.controls.values.end(), {dx, dy});
      track.states.values.insert(track.states.values.end(), {x += dx, y += dy, 0});
      plan.distance += std::hypot(dx, dy);
    }
    plan.horizon = moves.size();
    plan.tracks.push_back(track);
  }
  plan.cost = plan.distance + 0.1 * static_cast<double>(plan.horizon);
  return plan;
}

Plan lone(const std::string& moves) { return plan_of({{"a", 1.5, 1.5, moves}}); }

TEST(Check, AcceptsAPlanAndSaysWhenEachGoalIsMet) {
  // Each sighting adds 4 to the prior's information of 1: one from the north, and two at the mean.
  const Verdict verdict = check(small_mission({{"F found", "F found & F known"}}), lone("nees.."));
  ASSERT_TRUE(verdict.valid) << verdict.fault;
  EXPECT_DOUBLE_EQ(verdict.cost, 4.6);
  ASSERT_EQ(verdict.achievements.size(), 2);
  EXPECT_EQ(verdict.achievements[0].predicate, "known");
  EXPECT_EQ(verdict.achievements[0].step, 4);
  const Achievement& found = verdict.achievements[1];
  EXPECT_EQ(found.step, 5);
  EXPECT_THAT(found.robots, ElementsAre("a"));
  EXPECT_THAT(found.landmarks, ElementsAre("l1"));
  EXPECT_NEAR(found.probability.value_or(0), 0.9 * (1 - std::exp(-0.36 * 13 / 2)), 1e-7);
}

TEST(Check, SaysWhereAPlanBreaksTheMission) {
  const auto fault = [](const Plan& plan, const Edits& edits = {}) { return check(small_mission(edits), plan).fault; };
  EXPECT_THAT(fault(lone("nees")), HasSubstr("'F found' does not hold"));
  EXPECT_THAT(fault(lone(".ee..")), HasSubstr("robot 'a', step 1: it hits an obstacle"));
  EXPECT_THAT(fault(lone("nn")), HasSubstr("step 1: it hits an obstacle or leaves the bounds"));
  EXPECT_THAT(fault(lone("nweees."), {{"F found", "F found\nalways: not docked"}}),
              HasSubstr("time 2: `always` is broken: '!docked' does not hold: at time 2, 'docked' is true for a"));
  const Edits pair{{"predicates:", "  b: {type: rook, start: [1.5, 2.5]}\npredicates:"}};
  EXPECT_THAT(fault(plan_of({{"a", 1.5, 1.5, ".n"}, {"b", 1.5, 2.5, ".s"}}), pair),
              HasSubstr("step 1: robots 'a' and 'b'"));
  EXPECT_THAT(fault(lone("nees."), pair), HasSubstr("nothing for robot 'b'"));
}

TEST(Check, SaysWhereAPlanWasTamperedWith) {
  const auto fault = [](void (*tamper)(Plan&)) {
    Plan plan = lone("nees.");
    tamper(plan);
    return check(small_mission(), plan).fault;
  };
  EXPECT_EQ(fault([](Plan&) {}), "");
  EXPECT_THAT(fault([](Plan& plan) { plan.tracks[0].states.values[6] += 0.001; }), HasSubstr("robot 'a', time 2"));
  EXPECT_THAT(fault([](Plan& plan) { plan.tracks[0].states.values[2] = std::nan(""); }), HasSubstr("time 0"));
  EXPECT_THAT(fault([](Plan& plan) { plan.tracks[0].controls.values[2] = 0.9; }),
              HasSubstr("step 1: [0.9, 0] is not one"));
  EXPECT_THAT(fault([](Plan& plan) { plan.cost -= 0.01; }), HasSubstr("the cost is 4.5"));
  EXPECT_THAT(fault([](Plan& plan) { plan.distance = 3; }), HasSubstr("the distance is 4"));
  EXPECT_THAT(fault([](Plan& plan) { plan.horizon = 4; }), HasSubstr("a horizon of 4"));
  EXPECT_THAT(fault([](Plan& plan) { plan.status = Status::cancelled; }), HasSubstr("cancelled"));
  EXPECT_THAT(fault([](Plan& plan) { plan.tracks.push_back({"z", {}, {}}); }), HasSubstr("no robot 'z'"));
}

}  // namespace
}  // namespace semplan

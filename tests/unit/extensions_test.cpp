#include "semplan/extensions.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "semplan/check.hpp"
#include "semplan/planner.hpp"
#include "semplan/simulation.hpp"

namespace semplan {
namespace {

using Numbers = std::vector<double>;

constexpr std::string_view kYard = R"(time_step: 0.5
workspace: {bounds: [[0, 0], [12, 10]]}
landmarks: {post: {mean: [9, 5], sigma: 0.6}}
robot_types: {cart: {dynamics: {type: bicycle}, sensors: [{type: stereo, range: 4}]}}
robots: {cart: {type: cart, start: [1, 5]}}
predicates: {beyond: {custom: sure_to_be_beyond, robots: [cart], landmarks: [post]}}
task: F beyond
)";

Extensions yard() {
  Extensions own;
  for (const double speed : {-0.5, 0.0, 1.0}) {
    for (const double steer : {-0.5, -0.25, 0.0, 0.25, 0.5}) own.dynamics["bicycle"].controls.push_back({speed, steer});
  }
  own.dynamics["bicycle"].velocity = [](const Numbers& u) {
    return Velocity{u[0], 0.3 * u[0] * std::tan(u[1]), u[0] * std::tan(u[1])};
  };
  own.sensors["stereo"] = [](const Numbers& pose, const Numbers& point) {
    return point[0] > pose[0] ? Numbers{0.2, 0, 0, 0.05} : Numbers{};
  };
  own.predicates["sure_to_be_beyond"] = [](const std::vector<Numbers>& poses,
                                           const std::vector<LandmarkBelief>& beliefs) {
    return std::min(poses[0][0] - beliefs[0].mean[0] - 1, 0.2 - std::sqrt(beliefs[0].covariance[0]));
  };
  return own;
}

TEST(Extensions, ArePlannedForCheckedAndCarriedOut) {
  const Mission mission = Mission::parse(kYard, {}, yard());
  const Plan found = plan(mission);
  ASSERT_EQ(found.status, Status::solved) << found.reason;
  EXPECT_TRUE(check(mission, found).valid);
  EXPECT_GE(found.tracks[0].states.at(found.horizon, 0), 10);
  const RunRecord run = simulate(mission);
  EXPECT_EQ(run.status, Phase::accomplished) << run.reason;
  EXPECT_NEAR(run.landmarks[0].covariance[0] / run.landmarks[0].covariance[3], 3.6, 0.4);
}

TEST(Extensions, AStepCostIsPaidAndSteersThePlan) {
  Extensions own = yard();
  own.step_cost = [](const std::string& /*robot*/, const Numbers& /*from*/, const Numbers& to) {
    return std::hypot(to[0] - 5, to[1] - 5) < 1.5 ? 50.0 : 0.25;
  };
  const Mission mission = Mission::parse(kYard, {}, own);
  const Plan found = plan(mission);
  EXPECT_NEAR(found.cost, found.distance + (0.05 + 0.25) * static_cast<double>(found.horizon), 1e-9);
  EXPECT_THAT(check(Mission::parse(kYard, {}, yard()), found).fault, testing::HasSubstr("the cost is"));
}

TEST(Extensions, ThatAnswerNonsenseAreNamed) {
  const auto expect = [](const std::function<void(Extensions&)>& spoil, const char* words) {
    Extensions own = yard();
    spoil(own);
    EXPECT_THAT([&] { plan(Mission::parse(kYard, {}, own)); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(words)));
  };
  expect([](Extensions& e) { e.dynamics.clear(); }, "dynamics.type");
  expect([](Extensions& e) { e.dynamics["bicycle"].controls[3].pop_back(); }, "control 3");
  expect([](Extensions& e) { e.sensors["stereo"] = [](auto&&...) {
                               return Numbers{1, 2, 2, 1};
                             }; },
         "positive definite");
  expect([](Extensions& e) { e.predicates.begin()->second = [](auto&&...) { return std::nan(""); }; }, "NaN");
  expect([](Extensions& e) { e.step_cost = [](auto&&...) { return -1.0; }; }, "step cost");
}

}  // namespace
}  // namespace semplan

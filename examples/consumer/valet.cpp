// A program outside semplan that brings its own dynamics, sensor, predicate and step cost.
// usage: valet MISSION [PLAN_FILE]

#include <cmath>
#include <exception>
#include <iostream>
#include <numbers>
#include <semplan/check.hpp>
#include <semplan/extensions.hpp>
#include <semplan/planner.hpp>
#include <string>
#include <vector>

namespace {

using Numbers = std::vector<double>;

/// A kinematic bicycle about its rear axle. A control is [speed, steering angle], so it cannot turn on the spot.
semplan::CustomDynamics car() {
  constexpr double kWheelbase = 1.2;
  semplan::CustomDynamics dynamics;
  dynamics.controls.push_back({0, 0});
  for (const double speed : {-0.5, 0.5, 1.5}) {
    for (int notch = -6; notch <= 6; ++notch) dynamics.controls.push_back({speed, 0.1 * notch});
  }
  dynamics.velocity = [](const Numbers& control) {
    return semplan::Velocity{.forward = control[0], .turn = control[0] * std::tan(control[1]) / kWheelbase};
  };
  return dynamics;
}

/// It sees 45 degrees to each side. Its error in depth grows with the square of the distance.
Numbers stereo_camera(const Numbers& pose, const Numbers& point) {
  const double range = std::hypot(point[0] - pose[0], point[1] - pose[1]);
  const double bearing = std::atan2(point[1] - pose[1], point[0] - pose[0]);
  if (range < 0.5 || std::cos(bearing - pose[2]) < std::cos(std::numbers::pi / 4)) return {};
  const double along = std::pow(0.05 + 0.03 * range * range, 2);
  const double across = std::pow(0.02 * range, 2);
  const double c = std::cos(bearing);
  const double s = std::sin(bearing);
  const double mixed = (along - across) * c * s;
  return {along * c * c + across * s * s, mixed, mixed, along * s * s + across * c * c};
}

/// The plug, a metre ahead of the axle, is within 0.5 m of the socket with two standard deviations to spare.
double plug_reaches(const std::vector<Numbers>& poses, const std::vector<semplan::LandmarkBelief>& landmarks) {
  const Numbers& pose = poses[0];
  const semplan::LandmarkBelief& socket = landmarks[0];
  const double gap =
      std::hypot(pose[0] + std::cos(pose[2]) - socket.mean[0], pose[1] + std::sin(pose[2]) - socket.mean[1]);
  return 0.5 - gap - 2 * std::sqrt(socket.covariance[0] + socket.covariance[3]);
}

/// Half a unit for each radian turned.
double tyre_wear(const std::string& /*robot*/, const Numbers& from, const Numbers& to) {
  return 0.5 * std::abs(std::remainder(to[2] - from[2], 2 * std::numbers::pi));
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc < 2 || argc > 3) {
    std::cerr << "usage: valet MISSION [PLAN_FILE]\n";
    return 2;
  }
  semplan::Extensions extensions;
  extensions.dynamics["car"] = car();
  extensions.sensors["stereo"] = stereo_camera;
  extensions.predicates["plug_reaches"] = plug_reaches;
  extensions.step_cost = tyre_wear;

  const semplan::Mission mission = semplan::Mission::load(argv[1], extensions);
  const semplan::Plan plan = semplan::plan(mission);
  if (plan.status != semplan::Status::solved) {
    std::cerr << "no plan: " << plan.reason << '\n';
    return 1;
  }
  std::cout << "cost " << plan.cost << " for " << plan.distance << " m\n";
  for (const semplan::Achievement& goal : semplan::check(mission, plan).achievements)
    std::cout << goal.predicate << " after " << goal.seconds << " s\n";
  if (argc == 3) semplan::save_plan(plan, argv[2]);
  return 0;
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 2;
}

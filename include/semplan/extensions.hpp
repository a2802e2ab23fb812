#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "semplan/observation.hpp"

// A pose is [x, y, yaw], or [x, y, z, yaw] in three dimensions. Each function here must give the same answer for the
// same arguments, and may be called from several threads at once. What it throws is passed on to the caller.

namespace semplan {

/// In the robot's own frame: metres and radians per second.
struct Velocity {
  double forward = 0;
  double left = 0;
  double turn = 0;
};

/// A mission file uses it as `dynamics: {type: NAME}`.
struct CustomDynamics {
  std::vector<std::vector<double>> controls;  ///< All of one size, from one to three numbers.
  /// How the robot moves while it holds one of them.
  std::function<Velocity(const std::vector<double>& control)> velocity;
};

/// The covariance, row by row and in the world's frame, of one measurement of the position of an object at `point`.
/// Empty if the object is not seen. A mission file uses it as `{type: NAME, range: 5}`.
using CustomSensor =
    std::function<std::vector<double>(const std::vector<double>& pose, const std::vector<double>& point)>;

/// A margin: the predicate holds where it is 0 or more, and the planner climbs it to get there. A mission file uses
/// it as `{custom: NAME, robots: [...], landmarks: [...]}`, and those are passed in that order.
using CustomPredicate =
    std::function<double(const std::vector<std::vector<double>>& poses, const std::vector<LandmarkBelief>& landmarks)>;

/// What one robot's step between two poses costs, on top of the mission's own prices. It must not be negative.
using StepCost =
    std::function<double(const std::string& robot, const std::vector<double>& from, const std::vector<double>& to)>;

/// Your own code, by the names under which a mission file refers to it.
struct Extensions {
  std::map<std::string, CustomDynamics> dynamics;
  std::map<std::string, CustomSensor> sensors;
  std::map<std::string, CustomPredicate> predicates;
  StepCost step_cost;
};

}  // namespace semplan

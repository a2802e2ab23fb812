#pragma once

#include <string>
#include <vector>

#include "mission/problem.hpp"

// All that the bindings know of how many numbers a position, a pose or a control has.
namespace semplan::python {

std::vector<double> numbers_of(const Problem& problem, const Pose& pose);
std::vector<double> position_of(const Problem& problem, const Truth::Object& object);

/// These throw InputError with the argument's `name`.
Pose read_pose(const Problem& problem, const std::vector<double>& numbers, const std::string& name);
Control read_control(const Problem& problem, const std::vector<double>& numbers, const std::string& name);

/// The steady [forward, left, up, turn], in the robot's own frame, that makes the motion in one time step.
std::vector<double> body_velocity(const Problem& problem, const Pose& from, const Motion& motion);

}  // namespace semplan::python

#pragma once

#include "convert.hpp"
#include "mission/problem.hpp"

namespace semplan::python {

/// What Python calls a Robot.
struct Member {
  Mission mission;
  Index index = 0;

  [[nodiscard]] const Problem& problem() const { return Problem::of(mission); }
  [[nodiscard]] const Robot& robot() const { return problem().robots[index]; }
  [[nodiscard]] const RobotType& type() const { return problem().type_of(index); }
};

/// Throws InputError with the argument's `name`.
Pose read_pose(const Problem& problem, const std::vector<double>& numbers, const std::string& name);

}  // namespace semplan::python

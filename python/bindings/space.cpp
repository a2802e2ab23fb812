#include "space.hpp"

#include "mapping/intake.hpp"

namespace semplan::python {

std::vector<double> numbers_of(const Problem& /*problem*/, const Pose& pose) {
  return {pose.at.x, pose.at.y, pose.yaw};
}

std::vector<double> position_of(const Problem& /*problem*/, const Truth::Object& object) {
  return {object.position.x, object.position.y};
}

Pose read_pose(const Problem& problem, const std::vector<double>& numbers, const std::string& name) {
  expect_numbers(numbers, problem.dimensions() + 1, name);
  return {{numbers[0], numbers[1]}, wrap_angle(numbers.back())};
}

Control read_control(const Problem& problem, const std::vector<double>& numbers, const std::string& name) {
  expect_numbers(numbers, problem.dimensions(), name);
  Control control{};
  std::copy(numbers.begin(), numbers.end(), control.begin());
  return control;
}

std::vector<double> body_velocity(const Problem& problem, const Pose& from, const Motion& motion) {
  const Arc& path = motion.path;
  const bool straight = path.turn == 0;
  const double turn = straight ? wrap_angle(motion.end.yaw - from.yaw) : path.turn;
  const Vec2 travel = straight ? path.to - path.from : path.length * direction(path.heading);
  const Vec2 ahead = direction(straight ? from.yaw + turn / 2 : from.yaw);
  const double rate = 1 / problem.time_step;
  return {rate * dot(ahead, travel), rate * cross(ahead, travel), 0, rate * turn};
}

}  // namespace semplan::python

#include "robot/dynamics.hpp"

namespace semplan {
namespace {

constexpr double kLeastArcTurn = 0.001;  // The paper moves along the chord below this.

std::vector<Control> every_pair(const std::vector<double>& speeds, const std::vector<double>& turn_rates) {
  std::vector<Control> controls;
  for (const double speed : speeds) {
    for (const double turn_rate : turn_rates) controls.push_back({speed, turn_rate});
  }
  return controls;
}

std::vector<Control> every_velocity(const std::vector<double>& speeds, int directions) {
  const auto tidy = [](double x) { return std::abs(x) < 1e-15 ? 0 : x; };  // So that "north" has no x at all.
  std::vector<Control> controls;
  for (const double speed : speeds) {
    for (int k = 0; k < (speed == 0 ? 1 : directions); ++k) {
      const Vec2 way = direction(2 * kPi * k / directions);
      controls.push_back({speed * tidy(way.x), speed * tidy(way.y)});
    }
  }
  return controls;
}

}  // namespace

Dynamics::Dynamics(std::vector<Control> controls, std::vector<double> speeds, double time_step)
    : controls_(std::move(controls)), step_lengths_(std::move(speeds)) {
  for (double& length : step_lengths_) length = std::abs(length) * time_step;
  sort_unique(step_lengths_);
}

DiffDrive::DiffDrive(const std::vector<double>& speeds, const std::vector<double>& turn_rates, double time_step)
    : Dynamics(every_pair(speeds, turn_rates), speeds, time_step), time_step_(time_step) {}

Motion DiffDrive::move(const Pose& from, Control control) const {
  const double length = time_step_ * control[0];
  const double turn = time_step_ * control[1];
  const bool straight = std::abs(turn) < kLeastArcTurn;
  Vec2 to = from.at;
  if (length != 0) to = to + (straight ? length * direction(from.yaw + turn / 2) : chord_of(from.yaw, length, turn));
  return {{to, wrap_angle(from.yaw + turn)}, {from.at, to, from.yaw, length, straight ? 0 : turn}};
}

Holonomic::Holonomic(const std::vector<double>& speeds, int directions, double time_step)
    : Dynamics(every_velocity(speeds, directions), speeds, time_step), time_step_(time_step) {}

Motion Holonomic::move(const Pose& from, Control control) const {
  const Vec2 shift = time_step_ * Vec2{control[0], control[1]};
  return {{from.at + shift, from.yaw}, {from.at, from.at + shift, 0, norm(shift), 0}};
}

}  // namespace semplan

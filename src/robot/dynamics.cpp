#include "robot/dynamics.hpp"
#include <utility>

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

std::vector<Control> with_each_climb(const Dynamics& level, const std::vector<double>& climb_rates) {
  std::vector<Control> controls;
  for (const double rate : climb_rates) {
    for (const Control& control : level.controls()) controls.emplace_back(control).at(level.width()) = rate;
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

Dynamics::Dynamics(std::vector<Control> controls, std::vector<double> speeds, double time_step, std::size_t width)
    : controls_(std::move(controls)), step_lengths_(std::move(speeds)), width_(width) {
  for (double& length : step_lengths_) length = std::abs(length) * time_step;
  sort_unique(step_lengths_);
}

const std::vector<Control>& Dynamics::sorted_controls() const {
  std::call_once(sorting_, [&] { sort_unique(sorted_controls_ = controls_); });
  return sorted_controls_;
}

DiffDrive::DiffDrive(const std::vector<double>& speeds, const std::vector<double>& turn_rates, double time_step)
    : Dynamics(every_pair(speeds, turn_rates), speeds, time_step), time_step_(time_step) {}

Motion drive_arc(const Pose& from, double slip, double length, double turn) {
  const bool straight = std::abs(turn) < kLeastArcTurn;
  const double heading = from.yaw + slip;
  Vec2 to = from.at;
  if (length != 0) to = to + (straight ? length * direction(heading + turn / 2) : chord_of(heading, length, turn));
  return {{to, wrap_angle(from.yaw + turn), from.z}, {from.at, to, heading, length, straight ? 0 : turn, from.z}};
}

Motion DiffDrive::move(const Pose& from, Control control) const {
  return drive_arc(from, 0, time_step_ * control[0], time_step_ * control[1]);
}

Holonomic::Holonomic(const std::vector<double>& speeds, int directions, double time_step)
    : Dynamics(every_velocity(speeds, directions), speeds, time_step), time_step_(time_step) {}

Motion Holonomic::move(const Pose& from, Control control) const {
  const Vec2 shift = time_step_ * Vec2{control[0], control[1]};
  return {{from.at + shift, from.yaw, from.z}, {from.at, from.at + shift, 0, norm(shift), 0, from.z}};
}

Flying::Flying(std::shared_ptr<const Dynamics> level, std::vector<double> climb_rates, double floor, double time_step)
    : Dynamics(with_each_climb(*level, climb_rates), level->step_lengths(), 1, level->width() + 1),
      level_(std::move(level)),
      rises_(std::move(climb_rates)),
      floor_(floor),
      time_step_(time_step) {
  for (double& rise : rises_) rise *= time_step;
}

Motion Flying::move(const Pose& from, Control control) const {
  const double rise = time_step_ * std::exchange(control[level_->width()], 0);
  Motion motion = level_->move(from, control);
  motion.end.z = rise < 0 ? std::max(from.z + rise, floor_) : from.z + rise;
  motion.path.rise = motion.end.z - from.z;
  return motion;
}

}  // namespace semplan

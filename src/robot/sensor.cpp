#include "robot/sensor.hpp"

#include <fmt/core.h>

#include <cmath>

#include "semplan/error.hpp"

namespace semplan {

bool Sensor::frames(const Pose& pose, Vec3 offset) const {
  const double level = norm(offset.xy());
  const double depth = -offset.z;
  if (down_slope > 0) return level <= depth * down_slope + kTouch;
  if (half_footprint ? level <= sure_range() : !directional()) return true;
  const Vec2 heading = direction(pose.yaw);
  const double ahead = dot(heading, offset.xy());
  const double aside = std::abs(cross(heading, offset.xy()));
  if (half_footprint) return std::abs(ahead) <= half_footprint->x && aside <= half_footprint->y;
  return std::atan2(aside, ahead) <= half_fov;
}

bool Sensor::sees(const Workspace& workspace, const Pose& pose, Vec3 point, double radius) const {
  const Vec3 offset = point - pose.point();
  const double length = norm(offset);
  if (length < min_range || (length > range && !half_footprint) || !frames(pose, offset)) return false;
  if (line_of_sight && length > radius &&
      workspace.blocks_sight(pose.point(), pose.point() + (1 - radius / length) * offset)) {
    return false;
  }
  return !custom || custom_noise(pose, point).has_value();
}

std::optional<Symmetric> Sensor::custom_noise(const Pose& pose, Vec3 point) const {
  const std::vector<double> rows = (*custom)(to_numbers(pose, spatial), to_numbers(point, spatial));
  if (rows.empty()) return std::nullopt;
  try {
    if (rows.size() != (spatial ? 9U : 4U))
      throw InputError(fmt::format("it has {} numbers; return {}, or none", rows.size(), spatial ? 9 : 4));
    return Symmetric::from_rows(rows);
  } catch (const InputError& error) {
    throw InputError(fmt::format("a custom sensor's answer for [{:g}, {:g}]: {}", point.x, point.y, error.what()));
  }
}

Symmetric Sensor::information(const Pose& pose, Vec3 point) const {
  if (custom) {
    const std::optional<Symmetric> noise = custom_noise(pose, point);
    return noise ? noise->inverse() : Symmetric{};
  }
  const Vec3 offset = point - pose.point();
  const double length2 = norm2(offset);
  const double precision = 1 / square(sigma + sigma_per_meter * std::sqrt(length2));
  if (kind == Kind::Position) return Symmetric::isotropic(precision, spatial);
  const Symmetric along = (precision / length2) * Symmetric::outer(offset);
  if (kind == Kind::Range) return along;
  const Symmetric across = spatial ? Symmetric::isotropic(length2, true) - Symmetric::outer(offset)
                                   : Symmetric::outer(lift(left_of(offset.xy()), 0));
  return along + (1 / square(length2 * bearing_sigma)) * across;
}

}  // namespace semplan

#include "robot/sensor.hpp"

namespace semplan {

bool Sensor::sees(const Workspace& workspace, const Pose& pose, Vec2 point, double radius) const {
  const Vec2 offset = point - pose.at;
  const double length = norm(offset);
  if (length < min_range || (length > range && !half_footprint)) return false;
  if (half_footprint ? length > sure_range() : directional()) {
    const Vec2 heading = direction(pose.yaw);
    const double ahead = dot(heading, offset);
    const double aside = std::abs(cross(heading, offset));
    const bool outside = half_footprint ? std::abs(ahead) > half_footprint->x || aside > half_footprint->y
                                        : std::atan2(aside, ahead) > half_fov;
    if (outside) return false;
  }
  if (!line_of_sight || length <= radius) return true;
  return !workspace.blocks_sight(pose.at, pose.at + (1 - radius / length) * offset);
}

Symmetric Sensor::information(Vec2 offset) const {
  const double length2 = norm2(offset);
  const double precision = 1 / square(sigma + sigma_per_meter * std::sqrt(length2));
  if (kind == Kind::Position) return Symmetric::isotropic(precision);
  const Symmetric along = (precision / length2) * Symmetric::outer(offset);
  if (kind == Kind::Range) return along;
  return along + (1 / square(length2 * bearing_sigma)) * Symmetric::outer(left_of(offset));
}

}  // namespace semplan

#pragma once

#include <cstdint>
#include <optional>

#include "belief/landmark.hpp"
#include "geometry/workspace.hpp"

namespace semplan {

struct Sensor {
  enum class Kind : std::uint8_t { Position, Range, RangeBearing };

  Kind kind = Kind::Position;
  double min_range = 0;
  double range = 0;  ///< With a footprint, the distance to its corners.
  double half_fov = kPi;
  std::optional<Vec2> half_footprint;  ///< Along and across the heading.
  bool line_of_sight = true;
  double sigma = 0;
  double sigma_per_meter = 0;
  double bearing_sigma = 0;

  /// Whether the robot's heading changes what the sensor sees.
  [[nodiscard]] bool directional() const { return half_footprint || half_fov < kPi; }
  [[nodiscard]] bool sees(const Workspace& workspace, const Pose& pose, const Landmark& landmark) const;
  /// What one measurement of a landmark at this offset from the robot adds to the inverse of its covariance.
  [[nodiscard]] Symmetric information(Vec2 offset) const;
};

}  // namespace semplan

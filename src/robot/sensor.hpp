#pragma once

#include <optional>

#include "belief/landmark.hpp"
#include "belief/reading.hpp"
#include "geometry/workspace.hpp"

namespace semplan {

struct Sensor {
  using Kind = Reading::Kind;

  Kind kind = Kind::Position;
  double min_range = 0;
  double range = 0;  ///< With a footprint, the distance to its corners.
  double half_fov = kPi;
  std::optional<Vec2> half_footprint;  ///< Along and across the heading.
  bool line_of_sight = true;
  double sigma = 0;
  double sigma_per_meter = 0;
  double bearing_sigma = 0;
  double bias_sigma = 0;  ///< Of the error in a landmark's place that is the same at every sighting.
  double detection_probability = 1;
  bool identifies = false;  ///< Whether, in simulation, it tells which landmark it has measured.

  /// Whether the robot's heading changes what the sensor sees.
  [[nodiscard]] bool directional() const { return half_footprint || half_fov < kPi; }
  /// Whether it sees an object of this radius at that point.
  [[nodiscard]] bool sees(const Workspace& workspace, const Pose& pose, Vec2 point, double radius) const;
  /// It sees this far whichever way the landmark lies in its view.
  [[nodiscard]] double sure_range() const {
    return half_footprint ? std::min(half_footprint->x, half_footprint->y) : range;
  }
  /// What one measurement of a landmark at this offset from the robot adds to the inverse of its covariance.
  [[nodiscard]] Symmetric information(Vec2 offset) const;
};

}  // namespace semplan

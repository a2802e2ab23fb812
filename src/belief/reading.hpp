#pragma once

#include <cstdint>

#include "belief/symmetric.hpp"

namespace semplan {

/// A measurement of where a landmark is, or the mean of several that were taken from one place.
struct Reading {
  enum class Kind : std::uint8_t { Position, Range, RangeBearing };

  Kind kind = Kind::Position;
  Vec3 from;
  Vec3 value;  ///< A point; or a range, and a bearing from the x axis.
  double sigma = 0;
  double sigma_per_meter = 0;
  double bearing_sigma = 0;
  Symmetric covariance;  ///< A position's own, in place of the sigmas.
  double count = 1;
  bool spatial = false;  ///< Then a range with its angles has been turned into a position.

  [[nodiscard]] double variance_at(double length) const { return square(sigma + sigma_per_meter * length) / count; }
  [[nodiscard]] Symmetric position_noise(double length) const {
    return (1 / count) * covariance + Symmetric::isotropic(variance_at(length), spatial);
  }
};

}  // namespace semplan

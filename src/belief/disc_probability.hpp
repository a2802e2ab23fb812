#pragma once

#include "belief/symmetric.hpp"

namespace semplan {

/// P(|x| <= radius) for x ~ N(offset, covariance), to better than 1e-7.
double disc_probability(Vec2 offset, const Symmetric& covariance, double radius);

/// Whether that probability is at least `threshold`. Bounds settle most cases; it integrates only near the threshold.
bool disc_probability_reaches(Vec2 offset, const Symmetric& covariance, double radius, double threshold);

/// An offset beyond which the probability is below `threshold`, for every covariance whose standard deviations are
/// all at most `sigma`.
double disc_reach(double sigma, double radius, double threshold);

}  // namespace semplan

#pragma once

#include "belief/symmetric.hpp"

namespace semplan {

/// P(|x| <= radius) for x ~ N(offset, covariance) in three dimensions, to better than 1e-7.
double ball_probability(Vec3 offset, const Symmetric& covariance, double radius);

/// Whether that probability is at least `threshold`.
bool ball_probability_reaches(Vec3 offset, const Symmetric& covariance, double radius, double threshold);

/// The radius, in standard deviations, of the ball that holds this much of an isotropic Gaussian round its mean.
double ball_quantile(double probability);

}  // namespace semplan

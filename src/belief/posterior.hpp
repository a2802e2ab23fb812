#pragma once

#include <span>

#include "belief/reading.hpp"

namespace semplan {

/// The mean and covariance of the prior times the readings' exact likelihoods, whatever shape that has.
/// Where the grid cannot resolve the shape, the covariance errs on the wide side.
Gaussian integrate_posterior(const Gaussian& prior, std::span<const Reading> readings);

}  // namespace semplan

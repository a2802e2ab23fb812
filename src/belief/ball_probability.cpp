#include "belief/ball_probability.hpp"

#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <numbers>
#include <optional>

#include "belief/disc_probability.hpp"

namespace semplan {
namespace {

constexpr double kBallTail = 6.5;  // Standard deviations.
constexpr double kSlabTail = 3;
constexpr double kBallSafety = 1e-7;  // Closer calls than this are not left to bounds.

/// The Gaussian along its principal axes, the widest first.
struct Principal {
  Principal(Vec3 offset, const Symmetric& covariance) {
    const Symmetric::Spectrum spectrum = covariance.spectrum();
    for (std::size_t i = 0; i < 3; ++i) {
      mean[i] = std::abs(dot(spectrum.axes[i], offset));
      variance[i] = std::max(spectrum.values[i], 1e-24 * spectrum.values[0]);
    }
  }

  std::array<double, 3> mean{};
  std::array<double, 3> variance{};
};

/// The chi-squared distribution with three degrees of freedom, at 2x.
double chi_squared_3(double x) {
  return std::erf(std::sqrt(x)) - 2 * std::numbers::inv_sqrtpi * std::sqrt(x) * std::exp(-x);
}

/// Ruben's series (1962), as for a disc. It ends once it is exact, or plainly on one side of `threshold`.
double sum_ball_series(const Principal& gaussian, double radius, double threshold) {
  const double x = square(radius) / gaussian.variance[2] / 2;
  std::array<double, 3> ratio{};
  std::array<double, 3> shift{};
  double weight = 1;
  for (std::size_t i = 0; i < 3; ++i) {
    ratio[i] = gaussian.variance[2] / gaussian.variance[i];
    shift[i] = square(gaussian.mean[i]) / gaussian.variance[i];
    weight *= std::exp(-shift[i] / 2) * std::sqrt(ratio[i]);
  }
  double poisson = 2 * std::numbers::inv_sqrtpi * std::sqrt(x) * std::exp(-x);
  double chi_squared = chi_squared_3(x);
  double unweighed = 1;
  double sum = 0;
  std::array<double, 3> once{};
  std::array<double, 3> twice{};
  for (int k = 1;; ++k) {
    sum += weight * chi_squared;
    unweighed -= weight;
    poisson *= x / (k + 0.5);
    chi_squared -= poisson;
    const double rest = unweighed * chi_squared;
    if (rest < 1e-11 || sum >= threshold || sum + rest < threshold) return std::clamp(sum, 0.0, 1.0);
    double next = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      once[i] = weight + (1 - ratio[i]) * once[i];
      twice[i] = once[i] + (1 - ratio[i]) * twice[i];
      next += (1 - ratio[i]) * once[i] + shift[i] * ratio[i] * twice[i];
    }
    weight = next / (2 * k);
  }
}

/// Sums the ball's slices across the narrowest axis, at radius sin(angle). The range is cut wherever a slice's own
/// probability starts or stops changing, so that no sharp step hides between the nodes.
double sum_slices(const Principal& gaussian, double radius) {
  const std::array<double, 3>& mean = gaussian.mean;
  const std::array<double, 3>& variance = gaussian.variance;
  const Vec2 across{mean[0], mean[1]};
  const double sigma = std::sqrt(variance[2]);
  const auto share = [&](double length) { return std::clamp(length / radius, -1.0, 1.0); };
  const double first = std::asin(share(mean[2] - kBallTail * sigma));
  const double last = std::asin(share(mean[2] + kBallTail * sigma));
  std::vector<double> cuts{first, last};
  for (const auto& [middle, spread] :
       {std::pair(norm(across), variance[0]), std::pair(norm(across), variance[1]), std::pair(mean[1], variance[1])}) {
    for (const double side : {-kBallTail, kBallTail}) {
      const double angle = std::acos(std::max(share(middle + side * std::sqrt(spread)), 0.0));
      cuts.insert(cuts.end(), {std::clamp(angle, first, last), std::clamp(-angle, first, last)});
    }
  }
  sort_unique(cuts);
  double sum = 0;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    const double width = cuts[i] - cuts[i - 1];
    // The 1 that is added turns the integrator's relative tolerance into an absolute one.
    const auto slice = [&](double along) {
      const Vec2 rim = radius * direction(cuts[i - 1] + along * width);
      const double density =
          std::exp(-square((rim.y - mean[2]) / sigma) / 2) * std::numbers::inv_sqrtpi / (sigma * std::numbers::sqrt2);
      return 1 + width * rim.x * density * disc_probability(across, {variance[0], 0, variance[1]}, rim.x);
    };
    sum += boost::math::quadrature::gauss_kronrod<double, 21>::integrate(slice, 0.0, 1.0, 8, 1e-8) - 1;
  }
  return std::clamp(sum, 0.0, 1.0);
}

/// Bounds the probability by slabs across the narrowest axis: within each, the ball lies between two cylinders.
/// Returns a bound that is plainly on one side of `threshold`, if there is one.
std::optional<double> bound_by_slabs(const Principal& gaussian, double radius, double threshold) {
  const double sigma = std::sqrt(gaussian.variance[2]);
  const auto inside = [&](double height) {
    const double scale = sigma * std::numbers::sqrt2;
    return (std::erf((height - gaussian.mean[2]) / scale) + std::erf((height + gaussian.mean[2]) / scale)) / 2;
  };
  const auto slice = [&](double height) {
    return height < radius
               ? disc_probability({gaussian.mean[0], gaussian.mean[1]}, {gaussian.variance[0], 0, gaussian.variance[1]},
                                  std::sqrt(square(radius) - square(height)))
               : 0;
  };
  for (const int slabs : {1, 8}) {
    const double first = std::max(gaussian.mean[2] - kSlabTail * sigma, 0.0);
    const double thickness = (gaussian.mean[2] + kSlabTail * sigma - first) / slabs;
    double mass = 0;
    double wider = 1;
    double lower = 0;
    double upper = 0;
    for (int i = 0; i <= slabs; ++i) {
      const double height = first + i * thickness;
      const double share = inside(height) - mass;
      const double narrower = slice(height);
      lower += share * narrower;
      upper += share * std::exchange(wider, narrower);
      mass += share;
    }
    upper += (1 - mass) * wider;
    if (lower > threshold + kBallSafety) return lower;
    if (upper < threshold - kBallSafety) return upper;
  }
  return std::nullopt;
}

double weigh_ball(Vec3 offset, const Symmetric& covariance, double radius, double threshold) {
  const double margin = radius - norm(offset);
  if (square(margin) > square(kBallTail) * covariance.trace()) return margin > 0 ? 1 : 0;
  const Principal gaussian(offset, covariance);
  if (square(radius) < 900 * gaussian.variance[2]) return sum_ball_series(gaussian, radius, threshold);
  const std::optional<double> bound =
      std::isnan(threshold) ? std::nullopt : bound_by_slabs(gaussian, radius, threshold);
  return bound ? *bound : sum_slices(gaussian, radius);
}

}  // namespace

double ball_probability(Vec3 offset, const Symmetric& covariance, double radius) {
  return weigh_ball(offset, covariance, radius, std::nan(""));
}

bool ball_probability_reaches(Vec3 offset, const Symmetric& covariance, double radius, double threshold) {
  // The ball lies in the half-space that faces the mean, and holds a smaller ball round the mean.
  const double margin = radius - norm(offset);
  if (std::erfc(-margin / std::sqrt(2 * covariance.along(unit(offset)))) / 2 < threshold - kBallSafety) return false;
  if (margin > 0 && chi_squared_3(square(margin / covariance.widest()) / 2) > threshold + kBallSafety) return true;
  return weigh_ball(offset, covariance, radius, threshold) >= threshold;
}

double ball_quantile(double probability) {
  double low = 0;
  double high = 8;
  for (int i = 0; i < 12; ++i) {
    const double middle = (low + high) / 2;
    (chi_squared_3(square(middle) / 2) < probability ? low : high) = middle;
  }
  return high;
}

}  // namespace semplan

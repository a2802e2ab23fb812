#include <gtest/gtest.h>

#include "belief/disc_probability.hpp"
#include "support/random.hpp"

namespace semplan {
namespace {

struct Case {
  Vec2 mean;
  double wide;
  double narrow;
  Vec2 axis;

  [[nodiscard]] Symmetric covariance() const {
    return square(wide) * Symmetric::outer(lift(axis, 0)) + square(narrow) * Symmetric::outer(lift(left_of(axis), 0));
  }
};

/// An integral that shares nothing with the product's: after whitening, the mass along each ray from the mean is
/// known in closed form, and adaptive Simpson sums the rays.
double polar_integral(const Case& gaussian) {
  const auto ray = [&](double angle) {
    const Vec2 way =
        gaussian.wide * std::cos(angle) * gaussian.axis + gaussian.narrow * std::sin(angle) * left_of(gaussian.axis);
    const double half_chord2 = norm2(way) - square(cross(way, gaussian.mean));
    if (half_chord2 <= 0) return 0.0;
    const auto beyond = [&](double side) {
      return std::exp(-square(std::max((side * std::sqrt(half_chord2) - dot(way, gaussian.mean)) / norm2(way), 0.0)) /
                      2);
    };
    return beyond(-1) - beyond(1);
  };
  const auto simpson = [&](double a, double b) { return (b - a) / 6 * (ray(a) + 4 * ray((a + b) / 2) + ray(b)); };
  const auto refine = [&](const auto& self, double a, double b, int depth) -> double {
    const double middle = (a + b) / 2;
    const double halves = simpson(a, middle) + simpson(middle, b);
    if (depth == 0 || std::abs(halves - simpson(a, b)) < 1e-12) return halves;
    return self(self, a, middle, depth - 1) + self(self, middle, b, depth - 1);
  };
  constexpr int kPanels = 1024;
  double sum = 0;
  for (int i = 0; i < kPanels; ++i) sum += refine(refine, 2 * kPi * i / kPanels, 2 * kPi * (i + 1) / kPanels, 20);
  return sum / (2 * kPi);
}

/// From huge to tiny and from round to thin, with the mean where the unit disc's edge matters.
Case random_gaussian(Random& random) {
  Case gaussian{{}, std::pow(10, random.between(-6, 1.5)), 0, direction(random.between(0, kPi))};
  gaussian.narrow = gaussian.wide * (random.chance(0.2) ? 1 : std::pow(10, random.between(-4, 0)));
  const Vec2 edge = random.chance(0.3) ? left_of(gaussian.axis) : direction(random.between(0, 2 * kPi));
  gaussian.mean = (random.chance(0.2) ? random.unit() : 1) * edge +
                  random.between(-3, 3) * gaussian.wide * gaussian.axis +
                  random.between(-3, 3) * gaussian.narrow * left_of(gaussian.axis);
  return gaussian;
}

TEST(DiscProbability, MatchesTheClosedFormAtTheMean) {
  for (const double sigma : {1e-8, 0.1, 0.5, 2.0, 1e3}) {
    EXPECT_NEAR(disc_probability({}, Symmetric::isotropic(square(sigma), false), 1), -std::expm1(-0.5 / square(sigma)),
                1e-7);
  }
}

TEST(DiscProbability, MatchesAnIndependentIntegralForThinAndTinyCovariances) {
  Random random(1);
  for (int round = 0; round < 2000; ++round) {
    const Case gaussian = random_gaussian(random);
    ASSERT_NEAR(disc_probability(gaussian.mean, gaussian.covariance(), 1), polar_integral(gaussian), 2e-7)
        << "round " << round << ", sigmas " << gaussian.wide << " and " << gaussian.narrow;
  }
}

TEST(DiscProbability, BoundsNeverChangeTheAnswer) {
  Random random(2);
  for (int round = 0; round < 50'000; ++round) {
    const Case gaussian = random_gaussian(random);
    const double probability = disc_probability(gaussian.mean, gaussian.covariance(), 1);
    const double threshold =
        std::clamp(random.chance(0.5) ? random.unit() : probability + random.between(-1e-4, 1e-4), 1e-6, 1.0);
    ASSERT_EQ(disc_probability_reaches(gaussian.mean, gaussian.covariance(), 1, threshold), probability >= threshold);
    if (norm(gaussian.mean) > disc_reach(gaussian.wide, 1, threshold)) {
      ASSERT_LT(probability, threshold);
    }
  }
}

}  // namespace
}  // namespace semplan

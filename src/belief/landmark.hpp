#pragma once

#include <string>
#include <utility>
#include <vector>

#include "belief/symmetric.hpp"

namespace semplan {

/// What is believed of one object: a Gaussian over its place, and a distribution over its class.
struct Landmark {
  std::string name;
  Vec2 mean;
  Symmetric covariance;
  double radius = 0;  ///< A sight line stops this far short of the mean.
  std::vector<std::pair<Index, double>> named_classes;
  double other_classes = 0;  ///< The probability of each class that is not named.

  [[nodiscard]] double class_probability(Index kind) const {
    for (const auto& [named, probability] : named_classes) {
      if (named == kind) return probability;
    }
    return other_classes;
  }
};

}  // namespace semplan

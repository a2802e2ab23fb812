#pragma once

#include <string>
#include <variant>
#include <vector>

#include "logic/formula.hpp"
#include "support/containers.hpp"

namespace semplan {

/// Rounding never decides a tie: a probability this far below its threshold, or a determinant this far above it in
/// proportion, still meets it.
constexpr double kThresholdSlack = 1e-9;

struct Who {
  std::vector<Index> robots;
  bool any = false;  ///< One of them is enough.
  bool whole_team = false;
};

/// Near one landmark, or near some landmark of a class.
struct Near {
  struct Margin {
    double radius = 0;  ///< Added to `within`.
    double share = 1;   ///< Of `probability`.

    friend bool operator<(const Margin& a, const Margin& b) {
      return std::pair(a.radius, a.share) < std::pair(b.radius, b.share);
    }
  };

  Who who;
  Index landmark = kNone;
  Index kind = kNone;
  double within = 0;
  double probability = 0;
  std::vector<Margin> margins;  ///< For each of the first landmarks. Only the executive sets any.

  [[nodiscard]] Margin margin(Index index) const { return index < margins.size() ? margins[index] : Margin{}; }
  [[nodiscard]] double radius_round(Index index) const { return within + margin(index).radius; }
  /// What the disc probability must reach, for a landmark that is of the class with probability `weight`.
  [[nodiscard]] double threshold_at(Index index, double weight, double slack) const {
    return margin(index).share * (probability - slack) / weight;
  }
};

struct Localized {
  Index landmark = 0;
  double determinant = 0;
};

struct Inside {
  Who who;
  Index region = 0;
};

struct Predicate {
  std::string name;
  std::variant<Near, Localized, Inside, Formula> form;
};

}  // namespace semplan

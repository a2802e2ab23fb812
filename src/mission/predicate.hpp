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
  Who who;
  Index landmark = kNone;
  Index kind = kNone;
  double within = 0;
  double probability = 0;
  std::vector<double> margins;  ///< Metres that the executive adds to `within`, for each of the first landmarks.

  [[nodiscard]] double radius_round(Index index) const {
    return within + (index < margins.size() ? margins[index] : 0);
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

#pragma once

#include <vector>

#include "logic/diagram.hpp"

namespace semplan {

struct CubeLiteral {
  Index variable;
  bool positive;
};

/// A conjunction; the empty one is true.
using Cube = std::vector<CubeLiteral>;

/// A Boolean function as a disjunction of cubes, from which no cube and no literal can be dropped. Throws TooLarge.
std::vector<Cube> irredundant_cover(Diagram& diagram, Diagram::Id function);

}  // namespace semplan

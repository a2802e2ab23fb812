#include "logic/cover.hpp"

#include <algorithm>

namespace semplan {
namespace {

using Id = Diagram::Id;

constexpr std::size_t kMaxCubes = 100'000;

/// The Minato-Morreale algorithm.
struct CoverBuilder {
  /// Adds cubes that cover all of `lower` and stay within `upper`, and returns their union.
  Id cover(Id lower, Id upper) {
    if (lower == Diagram::kFalse) return lower;
    if (upper == Diagram::kTrue) {
      if (cubes.size() >= kMaxCubes) throw TooLarge("a guard of the automaton has more than 100,000 alternatives");
      cubes.push_back(prefix);
      return upper;
    }
    diagram.budget().spend();
    const Index top = std::min(diagram[lower].variable, diagram[upper].variable);
    Id uncovered = Diagram::kFalse;
    const auto side = [&](bool value) {
      const Id needed = diagram.fix(lower, top, value);
      prefix.push_back({top, value});
      const Id covered =
          cover(diagram.without(needed, diagram.fix(upper, top, !value)), diagram.fix(upper, top, value));
      prefix.pop_back();
      uncovered = diagram.either(uncovered, diagram.without(needed, covered));
      return covered;
    };
    const Id high = side(true);
    const Id low = side(false);
    const Id rest = cover(uncovered, diagram.both(diagram.fix(upper, top, false), diagram.fix(upper, top, true)));
    return diagram.either(diagram.branch(top, low, high), rest);
  }

  Diagram& diagram;
  Cube prefix;
  std::vector<Cube> cubes;
};

}  // namespace

std::vector<Cube> irredundant_cover(Diagram& diagram, Diagram::Id function) {
  CoverBuilder builder{diagram, {}, {}};
  builder.cover(function, function);
  return std::move(builder.cubes);
}

}  // namespace semplan

#pragma once

#include <cstdint>
#include <vector>

#include "support/budget.hpp"
#include "support/containers.hpp"
#include "support/hash.hpp"

namespace semplan {

/// Reduced ordered decision diagrams with numbers at the leaves. Those with only 0 and 1 there are Boolean functions.
class Diagram {
 public:
  /// Equal ids are equal functions.
  using Id = Index;

  struct Node {
    Index variable;  ///< kLeaf for a leaf, whose value is then `low`.
    Id low;
    Id high;
  };

  static constexpr Index kLeaf = 0xffff;
  static constexpr Id kFalse = 0;
  static constexpr Id kTrue = 1;

  explicit Diagram(Budget& budget);

  Node operator[](Id id) const { return nodes_[id]; }
  [[nodiscard]] Budget& budget() const { return *budget_; }

  Id leaf(Index value) { return intern({kLeaf, value, 0}); }
  /// `variable` must be below every variable in the branches.
  Id branch(Index variable, Id low, Id high) { return low == high ? low : intern({variable, low, high}); }
  Id variable(Index index, bool positive = true);
  /// The function with `variable`, which no variable in it is below, fixed to `value`.
  [[nodiscard]] Id fix(Id id, Index variable, bool value) const {
    const Node& node = nodes_[id];
    if (node.variable != variable) return id;
    return value ? node.high : node.low;
  }

  Id both(Id a, Id b) { return apply(Operation::And, a, b); }
  Id either(Id a, Id b) { return apply(Operation::Or, a, b); }
  Id without(Id a, Id b) { return apply(Operation::AndNot, a, b); }

  /// The leaf value that the valuation leads to.
  template <class Valuation>
  [[nodiscard]] Index follow(Id id, const Valuation& valuation) const {
    while (nodes_[id].variable != kLeaf) id = valuation(nodes_[id].variable) ? nodes_[id].high : nodes_[id].low;
    return nodes_[id].low;
  }

 private:
  enum class Operation : std::uint8_t { And, Or, AndNot };

  Id apply(Operation operation, Id a, Id b);
  Id intern(Node node);

  Budget* budget_;
  std::vector<Node> nodes_;
  FlatMap<Id> unique_;
  FlatMap<Id> results_;
};

}  // namespace semplan

#include "logic/diagram.hpp"

#include <algorithm>
#include <utility>

namespace semplan {
namespace {

constexpr Index kMaxNodes = 1U << 23U;
constexpr Index kMaxVariables = 20000;  // Bounds the depth of every recursion over a diagram.

std::uint64_t pack(std::uint64_t tag, std::uint64_t a, std::uint64_t b) { return tag << 48U | a << 24U | b; }

}  // namespace

Diagram::Diagram(Budget& budget) : budget_(&budget) {
  leaf(0);
  leaf(1);
}

Diagram::Id Diagram::variable(Index index, bool positive) {
  if (index >= kMaxVariables) throw TooLarge("the formula has more than 20,000 names and temporal operators");
  return positive ? branch(index, kFalse, kTrue) : branch(index, kTrue, kFalse);
}

Diagram::Id Diagram::apply(Operation operation, Id a, Id b) {
  if (operation == Operation::AndNot) {
    if (a == kFalse || b == kTrue || a == b) return kFalse;
    if (b == kFalse) return a;
  } else {
    if (a > b) std::swap(a, b);
    if (a == b) return a;
    if (a <= kTrue) return (a == kTrue) == (operation == Operation::Or) ? a : b;
  }
  const std::uint64_t key = pack(static_cast<std::uint64_t>(operation), a, b);
  if (const Id* known = results_.find(key)) return *known;
  budget_->spend();
  const Index top = std::min(nodes_[a].variable, nodes_[b].variable);
  const Id low = apply(operation, fix(a, top, false), fix(b, top, false));
  const Id high = apply(operation, fix(a, top, true), fix(b, top, true));
  if (results_.size() >= kMaxNodes) results_.clear();
  return results_.insert(key, branch(top, low, high)).first;
}

Diagram::Id Diagram::intern(Node node) {
  if (nodes_.size() >= kMaxNodes) throw TooLarge("the automaton needs more than 8 million decision nodes");
  const auto [id, fresh] = unique_.insert(pack(node.variable, node.low, node.high), count_of(nodes_));
  if (fresh) nodes_.push_back(node);
  return id;
}

}  // namespace semplan

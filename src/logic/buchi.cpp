#include "logic/buchi.hpp"

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/strong_components.hpp>
#include <map>
#include <optional>

namespace semplan {
namespace {

constexpr std::size_t kMostBuchiEdges = 2'000'000;

std::vector<Term> united(std::vector<Term> a, const std::vector<Term>& b) {
  a.insert(a.end(), b.begin(), b.end());
  sort_unique(a);
  return a;
}

/// The ways to satisfy a term. Each maps what it leaves for later, and what of that it postpones, to its guard.
class Tableau {
 public:
  using Ways = std::map<std::pair<Buchi::State, std::vector<Term>>, Diagram::Id>;

  Tableau(const Terms& terms, Diagram& guards) : terms_(terms), guards_(guards) {}

  Ways of_all(const std::vector<Term>& parts) {
    Ways ways = later({}, {});
    for (const Term part : parts) ways = both(ways, of(part));
    return ways;
  }

 private:
  static Ways later(Buchi::State next, std::vector<Term> postponed) {
    return {{{std::move(next), std::move(postponed)}, Diagram::kTrue}};
  }

  void add(Ways& ways, const Ways::key_type& rest, Diagram::Id guard) {
    guards_.budget().spend(8 + rest.first.size());
    if (guard == Diagram::kFalse) return;
    if (ways.size() > kMostBuchiEdges / 10) throw TooLarge("one state has more than 200,000 edges");
    Diagram::Id& known = ways.try_emplace(rest, Diagram::kFalse).first->second;
    known = guards_.either(known, guard);
  }

  Ways either(Ways a, const Ways& b) {
    for (const auto& [rest, guard] : b) add(a, rest, guard);
    return a;
  }

  Ways both(const Ways& a, const Ways& b) {
    Ways ways;
    for (const auto& [first, left] : a) {
      for (const auto& [second, right] : b)
        add(ways, {united(first.first, second.first), united(first.second, second.second)}, guards_.both(left, right));
    }
    return ways;
  }

  const Ways& of(Term term) {
    const auto known = ways_.find(term);
    return known != ways_.end() ? known->second : ways_[term] = unfold(term);
  }

  Ways unfold(Term term) {
    const Terms::Node& node = terms_[term];
    Ways ways;
    switch (node.kind) {
      case Terms::Kind::Constant:
        return node.positive ? later({}, {}) : ways;
      case Terms::Kind::Literal:
        return {{{}, guards_.variable(node.atom, node.positive)}};
      case Terms::Kind::And:
        return of_all(node.operands);
      case Terms::Kind::Or:
        for (const Term operand : node.operands) ways = either(std::move(ways), of(operand));
        return ways;
      case Terms::Kind::Until:
        return either(both(of(node.operands[0]), later({term}, {term})), of(node.operands[1]));
      case Terms::Kind::Release:
        return both(either(later({term}, {}), of(node.operands[0])), of(node.operands[1]));
      default:
        return later(terms_.conjuncts(node.operands[0]), {});
    }
  }

  const Terms& terms_;
  Diagram& guards_;
  std::map<Term, Ways> ways_;
};

}  // namespace

std::vector<Term> renewed_by(const Terms& terms, Term term) {
  const Terms::Node& node = terms[term];
  if (node.kind != Terms::Kind::Release || node.operands[0] != Terms::kFalse) return {};
  std::vector<Term> parts = terms.conjuncts(node.operands[1]);
  std::erase_if(parts, [&](Term part) { return !terms[part].temporal; });
  return parts;
}

Buchi::Buchi(const Terms& terms, Term formula, Budget& budget) : guards(budget) {
  Tableau tableau(terms, guards);
  std::map<State, Index> numbers;
  const auto number = [&](const State& full) {
    State state = full;
    for (const Term term : full) {
      for (const Term part : renewed_by(terms, term)) std::erase(state, part);
    }
    const auto [entry, fresh] = numbers.try_emplace(state, count_of(states));
    if (fresh) states.push_back(std::move(state));
    return entry->second;
  };
  number(terms.conjuncts(formula));
  for (Index from = 0; from < states.size(); ++from) {
    for (const auto& [rest, guard] : tableau.of_all(State(states[from])))
      edges.push_back({from, number(rest.first), guard, rest.second});
    if (edges.size() > kMostBuchiEdges) throw TooLarge("it has more than 2 million edges");
  }
}

std::vector<Index> Buchi::recurrent_states() const {
  boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS> graph(states.size());
  for (const Edge& edge : edges) boost::add_edge(edge.from, edge.to, graph);
  std::vector<std::size_t> component(states.size());
  boost::strong_components(graph, component.data());
  // What every edge within each component postpones.
  std::vector<std::optional<std::vector<Term>>> neglected(states.size());
  for (const Edge& edge : edges) {
    if (component[edge.from] != component[edge.to]) continue;
    std::optional<std::vector<Term>>& own = neglected[component[edge.from]];
    if (!own) own = edge.postponed;
    std::erase_if(*own, [&](Term until) { return !contains(edge.postponed, until); });
  }
  std::vector<Index> found;
  for (Index state = 0; state < states.size(); ++state) {
    if (neglected[component[state]] == std::vector<Term>{}) found.push_back(state);
  }
  return found;
}

}  // namespace semplan

#pragma once

#include <vector>

#include "logic/diagram.hpp"
#include "logic/terms.hpp"

namespace semplan {

/// A complete deterministic automaton. State 0 is the initial one, and the diagram's variables are the atoms.
struct Dfa {
  explicit Dfa(Budget& budget) : diagram(budget) {}

  Diagram diagram;
  std::vector<Diagram::Id> transitions;  ///< For each state, the next state as a function of the label.
  std::vector<bool> accepting;

  [[nodiscard]] Index size() const { return count_of(transitions); }
  [[nodiscard]] bool is_sink(Index state) const;
};

/// The minimal automaton of a formula over atoms numbered below `atoms`. Throws TooLarge or Stopped.
Dfa minimal_dfa(const Terms& terms, Term formula, Index atoms, Budget& budget);

/// An automaton as a graph without its rejecting sink, with one edge for each pair of states.
struct DfaGraph {
  struct Edge {
    Index from;
    Index to;
    Diagram::Id guard;
  };

  explicit DfaGraph(const Dfa& dfa);

  Diagram guards;
  std::vector<Index> state_of;  ///< The automaton's state at each vertex.
  std::vector<bool> accepting;
  std::vector<Edge> edges;  ///< In order of source, then target.
};

}  // namespace semplan

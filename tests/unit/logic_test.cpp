#include <gmock/gmock.h>

#include "logic/cover.hpp"
#include "logic/dfa.hpp"
#include "logic/lazy_automaton.hpp"
#include "logic/parser.hpp"
#include "logic/trace.hpp"
#include "semplan/error.hpp"
#include "support/random.hpp"

namespace semplan {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;
using Op = Formula::Op;

std::string reread(const std::string& text) { return to_text(parse_formula(text)); }

/// Names are single letters, and 'a' is atom 0.
Term translate(Terms& terms, const Formula& formula) {
  return terms.translate(formula, [&](const std::string& name) { return terms.literal(name[0] - 'a'); });
}

Formula random_formula(Random& random, int depth) {
  const Op op = depth == 0 ? Op::Name : static_cast<Op>(random.below(static_cast<int>(Op::WeakUntil) + 1));
  Formula formula{op, {}, {}};
  if (op == Op::Name) formula.name = std::string(1, static_cast<char>('a' + random.below(3)));
  const bool unary = op == Op::Not || (op >= Op::Next && op <= Op::Always);
  for (int count = op <= Op::Name ? 0 : (unary ? 1 : 2); count > 0; --count) {
    formula.operands.push_back(random_formula(random, depth - 1));
  }
  return formula;
}

/// Bit i of a label is atom i.
bool satisfies(const Formula& formula, const std::vector<unsigned>& trace) {
  return evaluate(formula, trace.size(), [&](const std::string& name) {
           Truths truths;
           for (const unsigned label : trace) truths.push_back(label >> (name[0] - 'a') & 1U);
           return truths;
         })[0] != 0;
}

TEST(Parser, GroupsFromLoosestToTightest) {
  EXPECT_EQ(reread("a -> b <-> c | d & e U f U !g"), "a -> (b <-> (c | (d & (e U (f U !g)))))");
  EXPECT_EQ(reread("a & b | c & d | e"), "(a & b) | (c & d) | e");
  EXPECT_EQ(reread("F a U !b R c W d"), "F a U (!b R (c W d))");
}

TEST(Parser, ReadsEverySpelling) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> groups{
      {"a -> b", {"a=>b", "a implies b", "a->b", "a → b"}},
      {"a <-> b", {"a<=>b", "a ↔ b"}},
      {"a | b", {"a||b", "a \\/ b", "a or b", "a∨b"}},
      {"a & b", {"a&&b", "a /\\ b", "a and b", "a∧b"}},
      {"a U b", {"a until b"}},
      {"a R b", {"a V b"}},
      {"!a", {"~a", "not a", "¬a"}},
      {"F G a", {"<>[]a", "eventually always a", "FG a", "◇□a"}},
      {"X X WX a", {"X[!] next WX a", "XX WX(a)"}},
      {"true & false", {"1 & 0", "True & FALSE"}}};
  for (const auto& [usual, others] : groups) {
    for (const std::string& other : others) EXPECT_EQ(reread(other), usual);
  }
}

TEST(Parser, ADeclaredNameIsAlwaysAName) {
  const std::unordered_set<std::string> declared{"X", "GF", "Goal", "10", "not", "café", "at-home", "injured person"};
  const Formula formula = parse_formula(R"(F X & GF & Goal & 10 & not & café & at-home & "injured person")", &declared);
  EXPECT_EQ(names_in(formula).size(), declared.size());
  EXPECT_EQ(names_in(parse_formula(to_text(formula))), names_in(formula));
  EXPECT_EQ(parse_formula(R"("say \"hi\"")").name, R"(say "hi")");
}

TEST(Parser, PutsACaretUnderTheFault) {
  const auto fails_with = [](const std::string& text, const std::string& part) {
    EXPECT_THAT([&] { parse_formula(text); }, ThrowsMessage<InputError>(HasSubstr(part))) << text;
  };
  fails_with("é & & b", "missing before '&'\n  é & & b\n      ^");
  fails_with("F (a | b", "never closed; add ')'\n  F (a | b\n    ^");
  fails_with("a b", "an operator such as");
  fails_with("a)", "closes nothing");
  fails_with("", "ends too soon");
  fails_with("a $ b", "not an operator");
  fails_with("\"a", "quote is never closed");
  fails_with(std::string(100'000, '('), "nests more than");
  fails_with(std::string(100'000, 'F') + " a", "nests more than");
}

TEST(Trace, NextIsStrongAndWeakNextIsNot) {
  EXPECT_FALSE(satisfies(parse_formula("X true"), {0}));
  EXPECT_TRUE(satisfies(parse_formula("WX false"), {0}));
  EXPECT_FALSE(satisfies(parse_formula("a U b"), {1, 1}));
  EXPECT_TRUE(satisfies(parse_formula("a W b"), {1, 1}));
  EXPECT_TRUE(satisfies(parse_formula("a R b"), {2, 3, 0}));
  EXPECT_FALSE(satisfies(parse_formula("G F a"), {1, 0}));
}

TEST(Automata, AgreeWithTheDefinitionOnRandomFormulas) {
  Random random(1);
  Budget budget;
  for (int round = 0; round < 1500; ++round) {
    const Formula formula = random_formula(random, 4);
    SCOPED_TRACE(to_text(formula));
    Terms terms;
    const Term root = translate(terms, parse_formula(to_text(formula)));
    const Dfa dfa = minimal_dfa(terms, root, 3, budget);
    LazyAutomaton lazy(terms, root, budget);
    GuardEvaluator evaluator(terms);
    for (int walk = 0; walk < 8; ++walk) {
      std::vector<unsigned> trace;
      Index state = 0;
      LazyAutomaton::State residue = lazy.initial();
      while (trace.size() < 6) {
        const unsigned label = trace.emplace_back(random.below(8U));
        const auto valuation = [&](Index atom) { return (label >> atom & 1U) != 0; };
        const auto holds = [&](Term guard) { return evaluator.holds(guard, valuation); };
        const Term survival = lazy.survival(residue);
        const Term finish = lazy.finish(residue);
        evaluator.forget();
        state = dfa.diagram.follow(dfa.transitions[state], valuation);
        residue = lazy.step(residue, holds);
        const bool expected = satisfies(formula, trace);
        ASSERT_EQ(dfa.accepting[state], expected);
        ASSERT_EQ(lazy.accepting(residue), expected);
        ASSERT_EQ(holds(finish), expected);
        ASSERT_TRUE(holds(survival) || dfa.is_sink(state));
      }
    }
  }
}

TEST(Automata, GuardsCoverExactlyTheirLabels) {
  Random random(2);
  Budget budget;
  for (int round = 0; round < 300; ++round) {
    Terms terms;
    const Dfa dfa = minimal_dfa(terms, translate(terms, random_formula(random, 4)), 3, budget);
    DfaGraph graph(dfa);
    for (const DfaGraph::Edge& edge : graph.edges) {
      const std::vector<Cube> cubes = irredundant_cover(graph.guards, edge.guard);
      for (unsigned label = 0; label < 8; ++label) {
        const auto valuation = [&](Index atom) { return (label >> atom & 1U) != 0; };
        const auto holds = [&](const CubeLiteral& literal) { return valuation(literal.variable) == literal.positive; };
        ASSERT_EQ(any_of(cubes, [&](const Cube& cube) { return all_of(cube, holds); }),
                  dfa.diagram.follow(dfa.transitions[graph.state_of[edge.from]], valuation) == graph.state_of[edge.to]);
      }
    }
  }
}

TEST(LazyAutomaton, WalksThroughAHundredUnorderedGoals) {
  Terms terms;
  Budget budget = Budget().share(1'000'000);
  std::vector<Term> goals;
  for (Index goal = 0; goal < 100; ++goal) {
    goals.push_back(terms.translate(parse_formula("F g"), [&](const std::string&) { return terms.literal(goal); }));
  }
  LazyAutomaton automaton(terms, terms.all(goals), budget);
  LazyAutomaton::State state = automaton.initial();
  for (Index met = 0; met < 100; ++met) {
    ASSERT_EQ(automaton.goals_left(state), 100 - met);
    ASSERT_EQ(automaton.triggers(state).size(), 100 - met);
    state = automaton.step(state, [&](Term guard) { return terms[guard].atom == met * 7 % 100; });
  }
  EXPECT_TRUE(automaton.accepting(state));
}

}  // namespace
}  // namespace semplan

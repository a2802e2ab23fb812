#include "planning/proof.hpp"

#include <fmt/core.h>

#include "logic/buchi.hpp"
#include "logic/dfa.hpp"
#include "mission/account.hpp"
#include "mission/letters.hpp"
#include "planning/obstructions.hpp"
#include "support/text.hpp"

namespace semplan {
namespace {

constexpr std::uint64_t kMostWork = 500'000;
constexpr std::uint64_t kMostGeometryWork = 8'000'000;
constexpr std::size_t kMostLemmas = 400;
constexpr double kClearGap = 1e-6;  // Between probabilities; more than the integral's error.

std::string contradiction(const Task& task) {
  Letters letters(task.problem);
  std::string reason;
  int shown = 0;
  for (const Index wanted :
       letters.roles({letters.translate(task.problem.task), letters.translate(task.problem.always)}).wanted) {
    const auto cause = task.never_true.find(task.problem.predicates[wanted].name);
    if (cause != task.never_true.end() && ++shown <= 3) reason += (shown == 1 ? ": " : "; ") + cause->second;
  }
  return reason.empty() ? "the task contradicts itself or `always`, so no trace can satisfy it; `semplan automaton` "
                          "shows what each part allows"
                        : "the task cannot be satisfied" + reason;
}

/// Whether a short effort proves that no trace satisfies the task with `guard` true all along.
bool is_empty(Task& task, Term guard, const Budget& budget) try {
  const Formula invariant{Formula::Op::Always, {}, {{Formula::Op::Name, {}, {}}}};
  const Term whole = task.terms.all({task.terms.translate(invariant,
                                                          [&](const auto&) {
                                                            return task.terms.all({task.always, guard});
                                                          }),
                                     task.goal});
  Budget allowance = budget.share(kMostWork);
  if (task.problem.endless) return Buchi(task.terms, whole, allowance).recurrent_states().empty();
  return whole == Terms::kFalse || minimal_dfa(task.terms, whole, count_of(task.atoms), allowance).is_sink(0);
} catch (const TooLarge&) {
  return false;
}

/// What is true of two visits by one robot at all times, and what to say if the task cannot do with that.
struct Lemma {
  Term guard;
  std::string reason;
};

/// The reason of the first lemma with which no trace is left. `relate` gives the lemma for two atoms, if they have one.
template <class Relate>
std::optional<std::string> find_fatal_lemma(Task& task, const Budget& budget, const Relate& relate) {
  std::vector<Term> guards;
  std::vector<std::string> reasons;
  for (Index a = 0; a < task.atoms.size() && a < kMostLemmas; ++a) {
    for (Index b = 0; b < a && guards.size() < kMostLemmas; ++b) {
      if (!task.atoms[a].is_visit() || task.atoms[a].robot != task.atoms[b].robot) continue;
      std::optional<Lemma> lemma = relate(task, b, a);
      if (!lemma) continue;
      guards.push_back(lemma->guard);
      reasons.push_back(std::move(lemma->reason));
    }
  }
  const auto suffice = [&](std::size_t count) {
    return is_empty(task, task.terms.all({guards.begin(), guards.begin() + static_cast<std::ptrdiff_t>(count)}),
                    budget);
  };
  std::size_t enough = guards.size();
  if (enough == 0 || !suffice(enough)) return std::nullopt;
  for (std::size_t too_few = 0; enough - too_few > 1;) {
    const std::size_t middle = (too_few + enough) / 2;
    (suffice(middle) ? enough : too_few) = middle;
  }
  return reasons[enough - 1];
}

/// A robot is never in two places at once.
std::optional<Lemma> lie_apart(Task& task, Index a, Index b) {
  const Zone& first = task.zones[task.atoms[a].zone];
  const Zone& second = task.zones[task.atoms[b].zone];
  const auto meets_second = [&](Index site) {
    return any_of(second.sites, [&](Index other) { return may_overlap(task.sites[site], task.sites[other]); });
  };
  if (any_of(first.sites, meets_second)) return std::nullopt;
  return Lemma{task.terms.any({task.terms.literal(b, false), task.terms.literal(a, false)}),
               fmt::format("the task needs robot {} at {} and at {} at once, and they lie apart; ask for one after the "
                           "other, as in F (a & F b)",
                           quote(task.problem.robots[task.atoms[a].robot].name), quote(first.predicate),
                           quote(second.predicate))};
}

/// Whether `outer` is met wherever `inner` is, whatever the covariance.
bool lies_within(const Site& inner, const Site& outer) {
  const bool kinder =
      inner.odds.kind == outer.odds.kind || inner.odds.kind == Odds::Kind::Least || outer.odds.kind == Odds::Kind::Most;
  return inner.landmark != kNone && inner.landmark == outer.landmark && kinder && inner.within <= outer.within &&
         inner.threshold > outer.threshold + kClearGap;
}

/// A robot at the one is also at the other, as when a goal's landmark may be of a hazard's class.
std::optional<Lemma> brings_on(Task& task, Index a, Index b) {
  const Problem& problem = task.problem;
  const Zone& inner = task.zones[task.atoms[a].zone];
  const Zone& outer = task.zones[task.atoms[b].zone];
  const auto is_covered = [&](Index site) {
    return any_of(outer.sites, [&](Index other) { return lies_within(task.sites[site], task.sites[other]); });
  };
  if (!all_of(inner.sites, is_covered)) return std::nullopt;
  const Landmark& landmark = problem.landmarks[task.sites[inner.sites[0]].landmark];
  const Near& hazard = std::get<Near>(problem.predicate(outer.predicate).form);
  const std::string cause =
      hazard.landmark != kNone
          ? fmt::format("both are about landmark {}", quote(landmark.name))
          : fmt::format("landmark {} is a {} with probability {:.3g}", quote(landmark.name),
                        quote(problem.classes[hazard.kind]), landmark.class_probability(hazard.kind));
  return Lemma{
      task.terms.any({task.terms.literal(a, false), task.terms.literal(b)}),
      fmt::format("the task needs robot {0} at {1} and not at {2}, but {2} holds wherever {1} does, since {3}; "
                  "give {2} a higher probability or a smaller radius",
                  quote(problem.robots[task.atoms[a].robot].name), quote(inner.predicate), quote(outer.predicate),
                  cause)};
}

std::optional<Lemma> are_nested(Task& task, Index a, Index b) {
  std::optional<Lemma> lemma = brings_on(task, a, b);
  return lemma ? lemma : brings_on(task, b, a);
}

}  // namespace

std::string explain_broken_start(const Search& search) {
  if (search.task.goal == Terms::kFalse || search.task.always == Terms::kFalse || search.problem.underway)
    return contradiction(search.task);
  const Problem& problem = search.problem;
  History history = History::of_moment(problem, problem.starts());
  if (history.truths(problem.always)[0] == 0) {
    return "`always` is broken at the start: " + explain_failure(history, problem.always, 0) +
           "; move the robot, or loosen `always`";
  }
  std::vector<std::string> true_now;
  for (const std::string& name : names_in(problem.task)) {
    if (history.truths({Formula::Op::Name, name, {}})[0] != 0) true_now.push_back(name);
  }
  return "the task is broken at the start, whatever the robots do next; of its predicates, " +
         (true_now.empty() ? "none holds there" : "these hold there: " + list_names(true_now)) +
         "; move the robots, or put F before what need not hold at once";
}

std::optional<std::string> find_contradiction(Search& search) {
  const Problem& problem = search.problem;
  std::optional<std::string> reason;
  if (is_empty(search.task, Terms::kTrue, search.budget)) reason = contradiction(search.task);
  // The executive has its own ways with goals that it cannot reach, and no time to spare.
  if (!reason && !problem.underway) reason = find_obstruction(search, false);
  if (!reason && !problem.underway) reason = find_fatal_lemma(search.task, search.budget, lie_apart);
  if (!reason && !problem.underway) reason = find_fatal_lemma(search.task, search.budget, are_nested);
  return reason;
}

std::optional<std::string> find_obstruction(const Search& search, bool seams_closed) try {
  Budget allowance = search.budget.share(kMostGeometryWork);
  Obstructions obstructions(search.problem, seams_closed, allowance);
  Task task(search.problem, search.task.frozen, allowance, &obstructions);
  if (task.never_true == search.task.never_true || !is_empty(task, Terms::kTrue, search.budget)) return std::nullopt;
  return contradiction(task);
} catch (const TooLarge&) {
  return std::nullopt;
}

}  // namespace semplan

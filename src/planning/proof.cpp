#include "planning/proof.hpp"

#include "logic/dfa.hpp"
#include "mission/account.hpp"
#include "mission/letters.hpp"
#include "support/text.hpp"

namespace semplan {
namespace {

constexpr std::uint64_t kMostWork = 500'000;

std::string contradiction(const Task& task) {
  Letters letters(task.problem);
  std::string reason;
  int shown = 0;
  for (const Index wanted :
       letters.roles({letters.translate(task.problem.task), letters.translate(task.problem.always)}).wanted) {
    const auto cause = task.never_true.find(task.problem.predicates[wanted].name);
    if (cause != task.never_true.end() && ++shown <= 3) reason += (shown == 1 ? ": " : "; ") + cause->second;
  }
  return reason.empty() ? "the task contradicts itself or `always`, so no trace can satisfy it"
                        : "the task cannot be satisfied" + reason;
}

}  // namespace

std::string explain_broken_start(const Search& search) {
  if (search.task.goal == Terms::kFalse || search.task.always == Terms::kFalse || search.problem.underway)
    return contradiction(search.task);
  const Problem& problem = search.problem;
  History history = History::of_moment(problem, problem.starts());
  if (history.truths(problem.always)[0] == 0) {
    return "`always` is broken at the start: " + explain_failure(history, problem.always, 0);
  }
  std::vector<std::string> true_now;
  for (const std::string& name : names_in(problem.task)) {
    if (history.truths({Formula::Op::Name, name, {}})[0] != 0) true_now.push_back(name);
  }
  return "the task is broken at the start, whatever the robots do next; of its predicates, " +
         (true_now.empty() ? "none holds there" : "these hold there: " + list_names(true_now));
}

std::optional<std::string> find_contradiction(Search& search) {
  Task& task = search.task;
  const Formula invariant{Formula::Op::Always, {}, {{Formula::Op::Name, {}, {}}}};
  const Term whole =
      task.terms.all({task.terms.translate(invariant, [&](const auto&) { return task.always; }), task.goal});
  Budget allowance = search.budget.share(kMostWork);
  try {
    if (minimal_dfa(task.terms, whole, count_of(task.atoms), allowance).is_sink(0)) return contradiction(task);
  } catch (const TooLarge&) {
    // Nothing is proved, and the search goes on.
  }
  return std::nullopt;
}

}  // namespace semplan

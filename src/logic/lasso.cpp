#include "logic/lasso.hpp"

#include <algorithm>

namespace semplan {
namespace {

Verity opposite(Verity value) { return static_cast<Verity>(2 - static_cast<int>(value)); }

/// The truth at one time, from the operands' truths then and the result's own truth at the next time.
Verity combine_verities(Formula::Op op, Verity left, Verity right, Verity later) {
  using enum Formula::Op;
  switch (op) {
    case Not:
      return opposite(right);
    case And:
      return std::min(left, right);
    case Or:
      return std::max(left, right);
    case Implies:
      return std::max(opposite(left), right);
    case Iff:
      return std::min(std::max(opposite(left), right), std::max(left, opposite(right)));
    case Eventually:
      return std::max(right, later);
    case Always:
      return std::min(right, later);
    case Release:
      return std::min(right, std::max(left, later));
    default:
      return std::max(right, std::min(left, later));
  }
}

/// One pass backward round the loop settles the truth at its first time, and a second pass all the rest.
Verities fold_lasso(Formula::Op op, const Verities& left, const Verities& right, std::size_t loop) {
  using enum Formula::Op;
  Verities result(left.size());
  Verity later = op == Always || op == Release || op == WeakUntil ? Verity::True : Verity::False;
  for (const std::size_t first : {loop, std::size_t{0}}) {
    for (std::size_t t = left.size(); t-- > first;) later = result[t] = combine_verities(op, left[t], right[t], later);
  }
  return result;
}

}  // namespace

Verities evaluate_lasso(const Formula& formula, std::size_t length, std::size_t loop,
                        const std::function<Verities(const std::string& name)>& labels) {
  using enum Formula::Op;
  if (formula.op == Name) return labels(formula.name);
  Verities result = formula.operands.empty() ? Verities(length, formula.op == True ? Verity::True : Verity::False)
                                             : evaluate_lasso(formula.operands[0], length, loop, labels);
  if (formula.op == Next || formula.op == WeakNext) {
    result.push_back(result[loop]);
    result.erase(result.begin());
  } else if (formula.operands.size() == 1) {
    result = fold_lasso(formula.op, result, result, loop);
  }
  for (std::size_t i = 1; i < formula.operands.size(); ++i)
    result = fold_lasso(formula.op, result, evaluate_lasso(formula.operands[i], length, loop, labels), loop);
  return result;
}

}  // namespace semplan

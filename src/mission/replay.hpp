#pragma once

#include "mission/problem.hpp"
#include "semplan/check.hpp"

namespace semplan {

struct ReplaySettings {
  unsigned threads = 0;
  bool list_achievements = true;
};

/// Drives the plan's controls from the start and judges what comes of them. It uses no automaton and nothing of
/// the search.
Verdict replay(const Problem& problem, const Plan& plan, const ReplaySettings& settings);

}  // namespace semplan

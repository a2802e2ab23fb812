#pragma once

#include <span>
#include <vector>

#include "mission/problem.hpp"
#include "semplan/plan.hpp"

namespace semplan {

/// The plan that these steps make from the robots' starts.
Plan to_plan(const Problem& problem, std::span<const std::vector<Index>> script);

}  // namespace semplan

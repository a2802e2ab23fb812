#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "semplan/mission.hpp"
#include "semplan/plan.hpp"

namespace semplan {

/// How the tree picks what to try next.
enum class Planner {
  guided,   ///< Whole legs, routed through the task in metres.
  paper,    ///< Single steps from the paper's biased mass functions.
  uniform,  ///< Single steps, drawn uniformly.
};

struct Progress {
  double seconds = 0;
  std::uint64_t iterations = 0;
  std::optional<double> best_cost;
};

/// With neither `time_limit` nor `iterations`, the search has 30 s to find a plan and then improves it for a
/// short, repeatable while. With either, it improves the plan until that budget is spent.
/// Threads change the plan only under a time limit alone, when each runs a search of its own.
struct PlanOptions {
  Planner planner = Planner::guided;
  std::uint64_t seed = 1;
  bool first = false;                       ///< Stop at the first plan.
  std::optional<double> time_limit;         ///< Seconds.
  std::optional<std::uint64_t> iterations;  ///< Legs and single steps proposed to the tree.
  unsigned threads = 0;                     ///< At most this many; 0 is one for each core.
  std::uint64_t memory_limit_mb = 1024;     ///< For the search tree.
  bool freeze_covariances = false;          ///< Plan as if no sighting ever sharpened the belief.

  /// Called on the caller's thread about 20 times a second. Return false to stop and keep the best plan so far.
  std::function<bool(const Progress&)> on_progress;
};

/// Plans the mission. A solved plan has passed check(). Throws InputError for an option out of range.
Plan plan(const Mission& mission, const PlanOptions& options = {});

}  // namespace semplan

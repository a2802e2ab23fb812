#include "bindings.hpp"
#include "watch.hpp"

namespace semplan::python {
namespace {

Shown<Plan> plan_mission(MissionArgument mission, Given<Planner> planner, Given<std::uint64_t> seed, Given<bool> first,
                         Given<std::optional<double>> time_limit, Given<std::optional<std::uint64_t>> iterations,
                         Given<unsigned> threads, Given<std::uint64_t> memory_limit_mb, Given<bool> freeze_covariances,
                         Callback<Progress> on_progress) {
  PlanOptions options;
  options.planner = planner.read("planner");
  options.seed = seed.read("seed");
  options.first = first.read("first");
  options.time_limit = time_limit.read("time_limit");
  options.iterations = iterations.read("iterations");
  options.threads = threads.read("threads");
  options.memory_limit_mb = memory_limit_mb.read("memory_limit_mb");
  options.freeze_covariances = freeze_covariances.read("freeze_covariances");
  Watch watch(on_progress.value, "on_progress");
  options.on_progress = std::ref(watch);
  Plan result = without_gil([&] { return plan(*mission.p, options); });
  watch.raise_if_interrupted();
  return {std::move(result), nb::borrow(mission.h)};
}

}  // namespace

void bind_planning(nb::module_& module) {
  const PlanOptions defaults;
  module.def(
      "plan", plan_mission, "mission"_a, nb::kw_only(), "planner"_a = defaults.planner, "seed"_a = defaults.seed,
      "first"_a = defaults.first, "time_limit"_a.none() = defaults.time_limit,
      "iterations"_a.none() = defaults.iterations, "threads"_a = defaults.threads,
      "memory_limit_mb"_a = defaults.memory_limit_mb, "freeze_covariances"_a = defaults.freeze_covariances,
      "on_progress"_a = nb::none(),
      "Plans the mission. A solved plan has passed check(), and any other gives its reason.\n\n"
      "`on_progress` is called about 20 times a second, and may return False to stop with the best plan so far.");
  module.def(
      "check",
      [](const Mission& mission, const Shown<Plan>& plan) { return without_gil([&] { return check(mission, plan); }); },
      "mission"_a, "plan"_a, "Replays the plan's controls against the mission, with no help from the search.");
}

}  // namespace semplan::python

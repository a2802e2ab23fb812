// Plans a mission through the library, and prints when each goal is met.

#include <iostream>
#include <semplan/check.hpp>
#include <semplan/planner.hpp>

int main(int argc, char** argv) try {
  const auto mission = semplan::Mission::load(argc > 1 ? argv[1] : "examples/rescue.yaml");
  semplan::PlanOptions options;
  options.seed = 7;
  const semplan::Plan plan = semplan::plan(mission, options);
  if (plan.status != semplan::Status::solved) {
    std::cerr << plan.reason << '\n';
    return 1;
  }
  for (const semplan::Achievement& goal : semplan::check(mission, plan).achievements) {
    std::cout << goal.predicate << " after " << goal.seconds << " s\n";
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}

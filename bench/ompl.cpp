// Plans one of the benchmark's region missions with OMPL's LTLPlanner, and prints the outcome as JSON.
// usage: ompl MISSION.json sequence|coverage|avoidance SEED SECONDS
//
// OMPL gets the same robot with continuous controls, a grid whose cells are the regions and that knows the walls, and
// its own ready-made automata. It checks collisions at the ends of steps only.

#include <ompl/base/spaces/SE2StateSpace.h>
#include <ompl/control/planners/ltl/LTLPlanner.h>
#include <ompl/control/planners/ltl/LTLProblemDefinition.h>
#include <ompl/control/planners/syclop/GridDecomposition.h>
#include <ompl/control/spaces/RealVectorControlSpace.h>

#include <chrono>
#include <fstream>
#include <iostream>
#include <nlohmann/json.hpp>
#include <numbers>
#include <numeric>

namespace {

namespace ob = ompl::base;
namespace oc = ompl::control;
using Pose = ob::SE2StateSpace::StateType;
using nlohmann::json;

constexpr int kSide = 20;

struct Floor {
  explicit Floor(const json& mission) {
    for (const json& wall : mission["workspace"]["obstacles"])
      walls.push_back({wall[0][0], wall[0][1], wall[2][0], wall[2][1]});
    const json& regions = mission["workspace"]["regions"];
    for (const std::string prefix : {"g", "h"}) {
      for (int i = 0; regions.contains(prefix + std::to_string(i)); ++i) {
        const json& corner = regions[prefix + std::to_string(i)][0];
        (prefix == "g" ? goals : hazards).push_back(static_cast<unsigned>(places.size()));
        places.push_back({corner[0], corner[1]});
      }
    }
  }

  [[nodiscard]] bool is_free(double x, double y) const {
    return x > 0 && y > 0 && x < kSide && y < kSide && std::none_of(walls.begin(), walls.end(), [&](const auto& wall) {
             return x > wall[0] && y > wall[1] && x < wall[2] && y < wall[3];
           });
  }

  std::vector<std::array<double, 4>> walls;
  std::vector<std::array<int, 2>> places;  ///< The cell of each proposition.
  std::vector<unsigned> goals;
  std::vector<unsigned> hazards;
};

class Grid final : public oc::GridDecomposition {
 public:
  Grid(const Floor& floor, const ob::RealVectorBounds& bounds) : GridDecomposition(kSide, 2, bounds), floor_(floor) {}

  void project(const ob::State* state, std::vector<double>& point) const override {
    point = {state->as<Pose>()->getX(), state->as<Pose>()->getY()};
  }
  void sampleFullState(const ob::StateSamplerPtr& sampler, const std::vector<double>& point,
                       ob::State* state) const override {
    sampler->sampleUniform(state);
    state->as<Pose>()->setXY(point[0], point[1]);
  }
  void getNeighbors(int cell, std::vector<int>& neighbours) const override {
    GridDecomposition::getNeighbors(cell, neighbours);
    std::erase_if(neighbours,
                  [&](int other) { return !floor_.is_free(corner(other)[0] + 0.5, corner(other)[1] + 0.5); });
  }
  [[nodiscard]] std::array<int, 2> corner(int cell) const {
    std::vector<int> place;
    regionToGridCoord(cell, place);
    return {place[0], place[1]};
  }

 private:
  const Floor& floor_;
};

class Labels final : public oc::PropositionalDecomposition {
 public:
  Labels(const Floor& floor, const std::shared_ptr<Grid>& grid)
      : PropositionalDecomposition(grid), floor_(floor), grid_(grid) {}

  [[nodiscard]] int getNumProps() const override { return static_cast<int>(floor_.places.size()); }
  oc::World worldAtRegion(int cell) override {
    oc::World world(floor_.places.size());
    for (unsigned i = 0; i < floor_.places.size(); ++i) world[i] = cell >= 0 && grid_->corner(cell) == floor_.places[i];
    return world;
  }

 private:
  const Floor& floor_;
  std::shared_ptr<Grid> grid_;
};

void drive(const ob::State* from, const oc::Control* control, double seconds, ob::State* to) {
  const double* values = control->as<oc::RealVectorControlSpace::ControlType>()->values;
  const Pose& start = *from->as<Pose>();
  const double turn = values[1] * seconds;
  const double chord = values[0] * seconds * (std::abs(turn) < 1e-9 ? 1 : std::sin(turn / 2) / (turn / 2));
  const double heading = start.getYaw() + turn / 2;
  to->as<Pose>()->setXY(start.getX() + chord * std::cos(heading), start.getY() + chord * std::sin(heading));
  to->as<Pose>()->setYaw(std::remainder(heading + turn / 2, 2 * std::numbers::pi));
}

oc::SpaceInformationPtr make_robot(const Floor& floor, const ob::RealVectorBounds& bounds, double time_step) {
  auto space = std::make_shared<ob::SE2StateSpace>();
  space->setBounds(bounds);
  auto controls = std::make_shared<oc::RealVectorControlSpace>(space, 2);
  ob::RealVectorBounds limits(2);
  limits.low = {0, -std::numbers::pi / 2};
  limits.high = {1, std::numbers::pi / 2};
  controls->setBounds(limits);
  auto robot = std::make_shared<oc::SpaceInformation>(space, controls);
  robot->setStateValidityChecker(
      [&floor](const ob::State* state) { return floor.is_free(state->as<Pose>()->getX(), state->as<Pose>()->getY()); });
  robot->setStatePropagator(drive);
  robot->setPropagationStepSize(time_step);
  robot->setMinMaxControlDuration(1, 10);
  return robot;
}

json plan(const json& mission, const std::string& kind, double limit) {
  const Floor floor(mission);
  const auto started = std::chrono::steady_clock::now();
  ob::RealVectorBounds bounds(2);
  bounds.setLow(0);
  bounds.setHigh(kSide);
  const oc::SpaceInformationPtr robot = make_robot(floor, bounds, mission["time_step"]);
  const auto count = static_cast<unsigned>(floor.places.size());
  const auto task = kind == "sequence" ? oc::Automaton::SequenceAutomaton(count, floor.goals)
                                       : oc::Automaton::CoverageAutomaton(count, floor.goals);
  const auto safety = floor.hazards.empty() ? oc::Automaton::AcceptingAutomaton(count)
                                            : oc::Automaton::AvoidanceAutomaton(count, floor.hazards);
  auto product = std::make_shared<oc::ProductGraph>(
      std::make_shared<Labels>(floor, std::make_shared<Grid>(floor, bounds)), task, safety);
  auto space = std::make_shared<oc::LTLSpaceInformation>(robot, product);
  auto problem = std::make_shared<oc::LTLProblemDefinition>(space);
  ob::ScopedState<ob::SE2StateSpace> start(robot->getStateSpace());
  start->setXY(mission["robots"]["r"]["start"][0], mission["robots"]["r"]["start"][1]);
  start->setYaw(0);
  problem->addLowerStartState(start.get());
  oc::LTLPlanner planner(space, product);
  planner.setProblemDefinition(problem);
  if (planner.ob::Planner::solve(limit) != ob::PlannerStatus::EXACT_SOLUTION) return {{"solved", false}};

  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - started;
  const ob::PathPtr solution = problem->getLowerSolutionPath();
  const auto* path = solution->as<oc::PathControl>();
  double distance = 0;
  for (unsigned i = 0; i < path->getControlCount(); ++i)
    distance +=
        path->getControl(i)->as<oc::RealVectorControlSpace::ControlType>()->values[0] * path->getControlDuration(i);
  return {{"solved", true}, {"seconds", seconds.count()}, {"distance", distance}};
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> arguments(argv, argv + argc);
  ompl::msg::noOutputHandler();
  ompl::RNG::setSeed(std::stoul(arguments.at(3)));
  std::cout << plan(json::parse(std::ifstream(arguments.at(1))), arguments.at(2), std::stod(arguments.at(4))) << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}

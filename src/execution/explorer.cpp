#include "execution/explorer.hpp"

#include "support/text.hpp"

namespace semplan {
namespace {

using Op = Formula::Op;

constexpr std::size_t kHorizon = 200;  // Steps, after which the choice is made again.
constexpr int kRoundsInAStep = 20;
constexpr double kCloseEnough = 0.6;  // Of the way from a sensor's least range to its greatest.
constexpr int kNeverAgain = 1'000'000;

/// Adds imaginary landmarks and predicates to a problem for as long as it lives.
class Imagination {
 public:
  explicit Imagination(Problem& problem)
      : problem_(problem), landmarks_(problem.landmarks.size()), predicates_(problem.predicates.size()) {}
  Imagination(const Imagination&) = delete;
  Imagination& operator=(const Imagination&) = delete;
  ~Imagination() {
    for (; problem_.predicates.size() > predicates_; problem_.predicates.pop_back())
      problem_.predicate_index.erase(problem_.predicates.back().name);
    problem_.landmarks.resize(landmarks_);
  }

  /// A formula that holds once the lookout has been sighted and, if `closely`, its own robot is near the frontier.
  Formula sighting_of(const Explorer::Lookout& lookout, bool closely) {
    const std::vector<Sensor>& sensors = problem_.type_of(lookout.robot).sensors;
    const Sensor& sensor = *std::max_element(sensors.begin(), sensors.end(), [](const Sensor& a, const Sensor& b) {
      return a.sure_range() < b.sure_range();
    });
    const double within = std::lerp(sensor.min_range, sensor.sure_range(), kCloseEnough);
    const Index index = count_of(problem_.landmarks);
    Landmark& landmark = problem_.landmarks.emplace_back();
    landmark.name = "frontier";
    landmark.mean = lookout.at;
    landmark.radius = lookout.radius;
    landmark.covariance = Symmetric::isotropic(square(within / 20), problem_.spatial());
    // One sighting, by the poorest reading that the sensor gives, is enough.
    const double gain = square(within / 20 / (sensor.sigma + sensor.sigma_per_meter * sensor.range));
    Formula sighted{
        Op::And, {}, {define(Localized{index, landmark.covariance.determinant() / (1 + std::min(gain / 2, 0.1))})}};
    if (closely && lookout.frontier.cell != kNone && !problem_.spatial())
      sighted.operands.push_back(define(Near{{{lookout.robot}, false, false}, index, kNone, within, 0.5, {}}));
    return sighted;
  }

 private:
  template <class Form>
  Formula define(Form form) {
    const std::string name = "\1lookout " + std::to_string(problem_.predicates.size());
    problem_.define({name, std::move(form)});
    return {Op::Name, name, {}};
  }

  Problem& problem_;
  std::size_t landmarks_;
  std::size_t predicates_;
};

}  // namespace

Curiosity Explorer::curiosity() {
  std::map<std::string, int> kept;
  std::vector<int> looks;
  for (const Hypothesis& hypothesis : mapper_.hypotheses()) {
    auto entry = state.looks.extract(hypothesis.name);
    looks.push_back(entry ? entry.mapped() : 0);
    kept.insert(std::move(entry));
  }
  state.looks = std::move(kept);
  return weigh_curiosity(mission_, mapper_.hypotheses(), looks);
}

bool Explorer::has_served(const Course& course) {
  const Problem& problem = mission_.problem;
  const bool ended = course.rest().empty();
  const Curiosity now = curiosity();
  bool served = ended || course.taken >= kHorizon;
  for (const Lookout& lookout : state.lookouts) {
    if (const Index cell = lookout.frontier.cell; cell != kNone) {
      if (ended) coverage.look_at(cell);
      served = served || coverage.is_explored(cell);
      continue;
    }
    const Index index = mapper_.find(lookout.landmark);
    const bool in_view = any_of(problem.type_of(lookout.robot).sensors, [&](const Sensor& sensor) {
      return sensor.sees(problem.workspace, problem.robots[lookout.robot].start, lookout.at, lookout.radius);
    });
    if (in_view || ended) ++state.looks[lookout.landmark];
    served = served || index == kNone || now.landmarks[index] == 0;
  }
  return served;
}

std::vector<Explorer::Lookout> Explorer::pick_lookouts() {
  const Problem& problem = mission_.problem;
  Curiosity worth = curiosity();
  std::vector<Lookout> lookouts;
  std::vector<Vec2> spoken_for;
  for (Index robot = 0; robot < problem.robots.size(); ++robot) {
    const double range = problem.type_of(robot).sure_range();
    if (range <= 0 || !replanner_.steering(robot).can_move()) continue;
    const auto frontier = worth.unexplored > 0 ? coverage.best_frontier(robot, spoken_for) : std::nullopt;
    Ranked best{frontier ? worth.unexplored * frontier->share / (frontier->distance + range) : 0, kNone};
    for (Index index = 0; index < worth.landmarks.size(); ++index) {
      const double rate = worth.landmarks[index] /
                          (distance(problem.robots[robot].start.point(), problem.landmarks[index].mean) + range);
      if (rate > best.first) best = {rate, index};
    }
    if (best.second != kNone) {
      const Hypothesis& hypothesis = mapper_.hypotheses()[best.second];
      lookouts.push_back({robot, hypothesis.where_to_look(), hypothesis.radius, {}, hypothesis.name});
      worth.landmarks[best.second] = 0;
    } else if (frontier) {
      lookouts.push_back(
          {robot, coverage.on_floor(spoken_for.emplace_back(coverage.centre(frontier->cell))), 0, *frontier, {}});
    }
  }
  return lookouts;
}

std::optional<Course> Explorer::plan(std::span<const Lookout> lookouts, bool closely) {
  const Term safety = mission_.monitor.safety();
  mission_.speller.formula_of(safety);  // Its definitions must outlast the imaginary ones.
  // A failure costs only a few cells, unless it is a whole room or a landmark that would be given up.
  const bool weighty = !closely && (lookouts[0].frontier.cell == kNone || !lookouts[0].frontier.connected);
  const Replanner::Effort effort = weighty ? Replanner::Effort::Quick : Replanner::Effort::Glance;
  std::optional<Course> course;
  {
    Imagination imagination(mission_.problem);
    Formula all{Op::And, {}, {}};
    for (const Lookout& lookout : lookouts) all.operands.push_back(imagination.sighting_of(lookout, closely));
    course =
        replanner_
            .plan_errand(Course::Purpose::Exploration, {Op::Eventually, {}, {std::move(all)}}, safety, effort, closely)
            .course;
  }
  // On the way the task may move on, to a state that asks for more.
  if (course && rehearse(mission_, course->script).safe_steps < std::min<std::size_t>(course->script.size(), 2))
    course.reset();
  if (course) state.lookouts.assign(lookouts.begin(), lookouts.end());
  return course;
}

std::optional<Course> Explorer::choose() {
  for (int round = 0; round < kRoundsInAStep && !replanner_.out_of_time(); ++round) {
    const std::vector<Lookout> lookouts = pick_lookouts();
    if (lookouts.empty()) return std::nullopt;
    if (std::optional<Course> together = plan(lookouts, true)) return together;
    std::optional<Course> alone;
    bool culled = false;
    for (const Lookout& lookout : lookouts) {
      std::optional<Course> course = plan({&lookout, 1}, false);
      if (course)
        alone = std::move(course);
      else if (!replanner_.out_of_time()) {
        write_off(lookout);
        culled = true;
      }
    }
    if (alone && !culled) return alone;
  }
  return Course{};
}

void Explorer::write_off(const Lookout& lookout) {
  if (lookout.frontier.cell != kNone) return coverage.write_off(lookout.frontier);
  state.looks[lookout.landmark] = kNeverAgain;
}

std::string Explorer::describe() const {
  std::vector<std::string> inspected;
  for (const Lookout& lookout : state.lookouts) {
    if (lookout.frontier.cell == kNone) inspected.push_back(lookout.landmark);
  }
  return inspected.empty() ? "searching new ground" : "inspecting " + list_names(inspected);
}

}  // namespace semplan

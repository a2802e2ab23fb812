#include "mission/problem.hpp"

#include <utility>

namespace semplan {

Mission Problem::seal(Problem problem, Truth truth) {
  Mission mission;
  mission.truth_ = std::make_shared<const Truth>(std::move(truth));
  mission.problem_ = std::make_shared<const Problem>(std::move(problem));
  return mission;
}

const std::vector<std::string>& Mission::warnings() const { return problem_->warnings; }

void Problem::define(Predicate predicate) {
  predicate_index.emplace(predicate.name, count_of(predicates));
  predicates.push_back(std::move(predicate));
}

std::vector<Pose> Problem::starts() const {
  std::vector<Pose> poses;
  poses.reserve(robots.size());
  for (const Robot& robot : robots) poses.push_back(robot.start);
  return poses;
}

double Problem::widest_separation() const {
  if (robots.size() < 2) return 0;
  double widest = 0;
  for (Index robot = 0; robot < robots.size(); ++robot) widest = std::max(widest, separation(robot, robot));
  return widest;
}

double Problem::bias() const {
  double largest = 0;
  for (const Robot& robot : robots) {
    for (const Sensor& sensor : types[robot.type].sensors) largest = std::max(largest, sensor.bias_sigma);
  }
  return largest;
}

std::vector<std::pair<Index, double>> Problem::candidates(const Near& near) const {
  if (near.landmark != kNone && landmarks[near.landmark].absent) return {};
  if (near.landmark != kNone) return {{near.landmark, 1.0}};
  std::vector<std::pair<Index, double>> found;
  for (Index landmark = 0; landmark < landmarks.size(); ++landmark) {
    const double weight = landmarks[landmark].absent ? 0 : landmarks[landmark].class_probability(near.kind);
    if (weight > 0 && weight >= near.probability - kThresholdSlack) found.emplace_back(landmark, weight);
  }
  return found;
}

Buckets Problem::index_in_sensing_range(const std::vector<Index>& listed) const {
  double range = 0;
  for (const RobotType& type : types) range = std::max(range, type.sensing_range());
  std::vector<Buckets::Capsule> discs;
  discs.reserve(listed.size());
  for (const Index landmark : listed) discs.push_back({landmarks[landmark].mean, landmarks[landmark].mean, range});
  return {discs, std::min<std::size_t>(8 * listed.size(), 4096)};
}

}  // namespace semplan

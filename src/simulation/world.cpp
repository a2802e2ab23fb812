#include "simulation/world.hpp"

namespace semplan {
namespace {

constexpr double kBumperSteps = 2;  // A robot feels a wall this many steps off, whatever its sensors.
constexpr double kSkin = 1e-3;      // Sight lines to a wall stop this far short of it.

template <class Chance>
Index draw(Random& random, std::size_t count, const Chance& chance) {
  double left = random.unit();
  Index last_possible = kNone;
  for (Index i = 0; i < count && left >= 0; ++i) {
    if (chance(i) > 0) last_possible = i;
    left -= chance(i);
  }
  return last_possible;
}

Vec2 normal_pair(Random& random) { return {random.normal(), random.normal()}; }

}  // namespace

World::World(const Problem& problem, const Truth& truth, std::uint64_t seed)
    : problem_(problem), seed_(seed), random_(hash_of(seed, 1)), unseen_walls_(truth.obstacles) {
  if (!truth.obstacles.empty()) with_walls_ = problem.workspace.with(truth.obstacles);
  if (truth.landmarks) objects_ = *truth.landmarks;
  for (const Landmark& prior : problem.landmarks) {
    if (truth.landmarks) {
      const auto given =
          std::find_if(objects_.begin(), objects_.end(), [&](const Truth::Object& o) { return o.name == prior.name; });
      if (given != objects_.end() && given->kind == kNone) given->kind = draw_class(prior);
      continue;
    }
    const auto [major, minor] = Gaussian{prior.mean, prior.covariance}.axes();
    const Vec2 draws = normal_pair(random_);
    objects_.push_back({prior.name, prior.mean + draws.x * major + draws.y * minor, draw_class(prior), prior.radius});
  }
  for (Truth::Object& object : objects_) {
    if (object.kind == kNone && !problem.classes.empty()) object.kind = random_.below(count_of(problem.classes));
  }
}

Index World::draw_class(const Landmark& prior) {
  return draw(random_, problem_.classes.size(), [&](Index kind) { return prior.class_probability(kind); });
}

Observation World::observe(const std::vector<Pose>& poses, bool at_start) {
  Observation observation;
  for (Index robot = 0; robot < poses.size(); ++robot) {
    const Pose& pose = poses[robot];
    observation.poses[problem_.robots[robot].name] = {pose.at.x, pose.at.y, pose.yaw};
    const std::vector<Sensor>& sensors = problem_.type_of(robot).sensors;
    for (Index sensor = 0; sensor < sensors.size() && !at_start; ++sensor) {
      for (Index object = 0; object < objects_.size(); ++object) {
        if (norm2(objects_[object].position - pose.at) > square(sensors[sensor].range + kTouch)) continue;
        if (!sensors[sensor].sees(workspace(), pose, objects_[object].position, objects_[object].radius)) continue;
        if (random_.chance(sensors[sensor].detection_probability))
          observation.detections.push_back(measure(robot, sensor, pose, object));
      }
    }
    std::erase_if(unseen_walls_, [&](const Polygon& wall) {
      const bool noticed = notices(robot, pose, wall, at_start);
      if (noticed) observation.obstacles.push_back(to_outline(wall));
      return noticed;
    });
  }
  random_.shuffle(observation.detections);  // So that their order gives nothing away.
  return observation;
}

Detection World::measure(Index robot, Index sensor, const Pose& pose, Index object) {
  const Sensor& model = problem_.type_of(robot).sensors[sensor];
  const Truth::Object& real = objects_[object];
  // Sensors of one make share their bias, which is the worst case.
  Random fixed(hash_of(seed_, problem_.robots[robot].type, sensor, object));
  const Vec2 offset = real.position + model.bias_sigma * normal_pair(fixed) - pose.at;
  const Vec2 noise = normal_pair(random_);
  const double sigma = model.sigma + model.sigma_per_meter * norm(offset);
  Detection detection;
  detection.robot = problem_.robots[robot].name;
  detection.sensor = sensor;
  if (model.kind == Sensor::Kind::Position) {
    const Vec2 seen = pose.at + offset + sigma * noise;
    detection.reading = {seen.x, seen.y};
  } else {
    detection.reading = {norm(offset) + sigma * noise.x};
  }
  if (model.kind == Sensor::Kind::RangeBearing)
    detection.reading.push_back(wrap_angle(angle_of(offset) - pose.yaw + model.bearing_sigma * noise.y));
  if (model.identifies) detection.landmark = real.name;
  const std::size_t classes = problem_.classes.size();
  if (classes > 0)
    detection.label = problem_.classes[draw(
        random_, classes, [&](Index reported) { return problem_.classifier.chance(reported, real.kind, classes); })];
  return detection;
}

bool World::notices(Index robot, const Pose& pose, const Polygon& wall, bool at_start) const {
  const RobotType& type = problem_.type_of(robot);
  if (distance(wall.nearest_on_edge(pose.at), pose.at) <=
      type.radius + kBumperSteps * type.dynamics->step_lengths().back())
    return true;
  return !at_start && any_of(type.sensors, [&](const Sensor& sensor) {
    for (std::size_t i = 0; i < wall.size(); ++i) {
      const Vec2 a = wall.vertex(i);
      const Vec2 b = wall.vertex(i + 1);
      const Vec2 ahead = pose.at + sensor.range * direction(pose.yaw);
      for (const Vec2 point : {a, nearest_on_segment(pose.at, a, b), nearest_on_segment(ahead, a, b)}) {
        if (sensor.sees(workspace(), pose, point, kSkin)) return true;
      }
    }
    return false;
  });
}

std::vector<const Truth::Object*> World::subjects(const Near& near) const {
  std::vector<const Truth::Object*> found;
  for (const Truth::Object& object : objects_) {
    if (near.landmark != kNone ? object.name == problem_.landmarks[near.landmark].name : object.kind == near.kind)
      found.push_back(&object);
  }
  return found;
}

Outline to_outline(const Polygon& polygon) {
  Outline outline;
  for (const Vec2 vertex : polygon.vertices()) outline.push_back({vertex.x, vertex.y});
  return outline;
}

}  // namespace semplan

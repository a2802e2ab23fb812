#include "simulation/diagnosis.hpp"

#include <fmt/format.h>

#include "mission/letters.hpp"
#include "support/text.hpp"

namespace semplan {
namespace {

using Object = Truth::Object;

constexpr std::size_t kMostFacts = 4;

/// Whether a disc of this radius fits anywhere within `reach` of a point.
bool has_room(const Workspace& workspace, Vec2 at, double reach, double radius) {
  for (int ring = 0; ring <= 4; ++ring) {
    for (int i = 0; i < std::max(8 * ring, 1); ++i) {
      if (workspace.fits(at + (reach * ring / 4) * direction(i * kPi / (4 * std::max(ring, 1))), radius)) return true;
    }
  }
  return false;
}

class Diagnosis {
 public:
  Diagnosis(const Problem& problem, const World& world) : problem_(problem), world_(world) {
    Letters letters(problem);
    roles_ = letters.roles({letters.translate(problem.task), letters.translate(problem.always)});
  }

  void note_goals() {
    for (const Index index : roles_.wanted) {
      const Predicate& predicate = problem_.predicates[index];
      const auto* localized = std::get_if<Localized>(&predicate.form);
      if (const auto* near = std::get_if<Near>(&predicate.form)) note_goal(*near);
      if (localized != nullptr) note_goal({{}, localized->landmark, kNone, 0, 0, {}});
    }
  }

  void note_hazards_near(const std::vector<Pose>& poses) {
    for (const Index index : poses.empty() ? std::vector<Index>{} : roles_.feared) {
      const auto* near = std::get_if<Near>(&problem_.predicates[index].form);
      if (near == nullptr) continue;
      std::pair<double, std::string> nearest{
          kInfinity, fmt::format("nothing that {} is about exists", quote(problem_.predicates[index].name))};
      for (const Object* object : world_.subjects(*near)) {
        for (const Index robot : near->who.robots) {
          const double gap = distance(poses[robot].at, object->position);
          if (gap >= nearest.first) continue;
          nearest = {gap, fmt::format("{} was really {:.2f} m from robot {}, against the {:g} m of {}",
                                      quote(object->name), gap, quote(problem_.robots[robot].name), near->within,
                                      quote(problem_.predicates[index].name))};
        }
      }
      add_once(facts_, nearest.second);
    }
  }

  [[nodiscard]] std::string text() const {
    return fmt::format(
        "{}", fmt::join(facts_.begin(),
                        facts_.begin() + static_cast<std::ptrdiff_t>(std::min(facts_.size(), kMostFacts)), "; "));
  }

 private:
  void note_goal(const Near& goal) {
    const std::vector<const Object*> subjects = world_.subjects(goal);
    if (subjects.empty()) {
      return add_once(facts_,
                      goal.landmark != kNone
                          ? fmt::format("landmark {} does not exist", quote(problem_.landmarks[goal.landmark].name))
                          : fmt::format("there is no {} in this world", quote(problem_.classes[goal.kind])));
    }
    if (any_of(subjects, [&](const Object* object) { return hindrance(goal, *object).empty(); })) return;
    for (const Object* object : subjects) add_once(facts_, quote(object->name) + " " + hindrance(goal, *object));
  }

  [[nodiscard]] std::string hindrance(const Near& goal, const Object& object) const {
    const Workspace& workspace = world_.workspace();
    const bool sees_through = any_of(problem_.types, [](const RobotType& type) {
      return any_of(type.sensors, [](const Sensor& sensor) { return !sensor.line_of_sight; });
    });
    if (!sees_through && workspace.bounds().holds_disc(object.position, 0) &&
        !has_room(workspace, object.position, object.radius, 0))
      return "is hidden inside an obstacle";
    const auto fits = [&](Index robot) {
      return has_room(workspace, object.position, 0.95 * goal.within, problem_.type_of(robot).radius);
    };
    if (goal.who.any ? !any_of(goal.who.robots, fits) : !all_of(goal.who.robots, fits))
      return fmt::format("has no room for a robot within {:g} m", goal.within);
    for (const Index index : goal.who.robots.empty() ? std::vector<Index>{} : roles_.feared) {
      const auto* hazard = std::get_if<Near>(&problem_.predicates[index].form);
      for (const Object* other : hazard != nullptr ? world_.subjects(*hazard) : std::vector<const Object*>{}) {
        if (other != &object && distance(other->position, object.position) < hazard->within)
          return "stands next to the hazard " + quote(other->name);
      }
    }
    return {};
  }

  const Problem& problem_;
  const World& world_;
  Roles roles_;
  std::vector<std::string> facts_;
};

}  // namespace

std::string diagnose(const Problem& problem, const World& world, const std::vector<Pose>& at_violation) {
  Diagnosis diagnosis(problem, world);
  diagnosis.note_hazards_near(at_violation);
  diagnosis.note_goals();
  return diagnosis.text();
}

}  // namespace semplan

#pragma once

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "semplan/mission.hpp"

namespace semplan {

/// Small enough to enumerate: robots hop between the points of a grid, round one wall.
inline constexpr std::string_view kSmallMission = R"(format: 1
time_step: 1
workspace:
  bounds: [[0, 0], [4, 3]]
  obstacles:
    - [[1.9, 0], [2.1, 0], [2.1, 2], [1.9, 2]]
  regions:
    dock: [[0, 2], [1, 2], [1, 3], [0, 3]]
classes: [person, pole, car]
landmarks:
  l1: {mean: [3.5, 1.5], sigma: 1, class: {person: 0.9}}
robot_types:
  rook:
    radius: 0.1
    dynamics: {type: holonomic, speeds: [0, 1], directions: 4}
    sensors:
      - {type: position, range: 1.1, sigma: 0.5}
robots:
  a: {type: rook, start: [1.5, 1.5]}
predicates:
  found: {robot: a, near_class: person, within: 0.6, probability: 0.8}
  known: {localized: l1, det: 0.02}
  docked: {any: robots, inside: dock}
task: F found
)";

using Edits = std::vector<std::pair<std::string, std::string>>;

/// A mission with some of its text replaced.
inline Mission edited_mission(std::string_view original, const Edits& edits) {
  std::string text(original);
  for (const auto& [before, after] : edits) {
    const std::size_t at = text.find(before);
    if (at == std::string::npos) throw std::logic_error("the mission has no " + before);
    text.replace(at, before.size(), after);
  }
  return Mission::parse(text);
}

inline Mission small_mission(const Edits& edits = {}) { return edited_mission(kSmallMission, edits); }

}  // namespace semplan

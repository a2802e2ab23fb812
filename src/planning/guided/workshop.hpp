#pragma once

#include <optional>

#include "planning/guided/navigator.hpp"

namespace semplan {

/// A robot's rules for one leg, with the roadmap that keeps to them.
struct Ground {
  Rules rules;
  Atlas::RoadmapPtr roadmap;
};

/// What the parts that build a leg share.
struct Workshop {
  Workshop(Search& search, Atlas& atlas)
      : search(search), atlas(atlas), rulebook(search), timetable(search, atlas), navigator(search, atlas, timetable) {}

  Rules rules_for(Index robot, Caution caution) {
    return rulebook.for_robot(robot, timetable.end_pose(robot).at, caution, [this](Index atom) {
      return search.task.holds(
          atom, [&](Index other) { return timetable.end_pose(other).at; },
          [&](Index landmark) { return timetable.eventual(landmark); });
    });
  }

  Ground ground_at(Index robot, Caution caution) {
    Ground ground{rules_for(robot, caution), nullptr};
    ground.roadmap = atlas.roadmap(robot, ground.rules.allowed);
    return ground;
  }

  /// The ground on which `suits` finds a way for the robot. A worst case that leaves none yields to the present one.
  template <class Suits>
  std::optional<Ground> ground_for(Index robot, const Suits& suits) {
    Ground ground = ground_at(robot, tactics.caution);
    if (suits(ground.roadmap)) return ground;
    if (tactics.caution != Caution::Worst) return std::nullopt;
    ground = ground_at(robot, Caution::Present);
    return suits(ground.roadmap) ? std::optional(std::move(ground)) : std::nullopt;
  }

  /// Runs a search, and puts its steps in the timetable as far as the cutoff.
  bool drive(Objective& objective) {
    objective.delay = std::exchange(tactics.delay, 0);
    objective.cutoff = cutoff;
    std::optional<Navigator::Steps> steps =
        navigator.find(objective, tactics, cutoff == kNone && robots_planned >= kTooManyToRedo);
    if (!steps) return false;
    steps->resize(std::min<std::size_t>(steps->size(), cutoff - timetable.end_time(objective.robot)));
    timetable.append(objective.robot, *steps);
    return true;
  }

  static constexpr int kTooManyToRedo = 4;

  Search& search;
  Atlas& atlas;
  Rulebook rulebook;
  Timetable timetable;
  Navigator navigator;
  Tactics tactics;
  int robots_planned = 0;  ///< In this leg. The more there are, the more a failure throws away.
  Index cutoff = kNone;    ///< The end of the leg, once the errands have fixed it.
};

/// The fewest steps, up to `most`, after which `enough` holds, given that more steps never hurt.
template <class Enough>
std::optional<Index> fewest_steps(Index most, const Enough& enough) {
  if (enough(0)) return 0;
  if (most == 0 || !enough(most)) return std::nullopt;
  Index too_few = 0;
  while (most - too_few > 1) {
    const Index middle = std::min(too_few + (most - too_few) / 2, 4 * too_few + 1);
    (enough(middle) ? most : too_few) = middle;
  }
  return most;
}

}  // namespace semplan

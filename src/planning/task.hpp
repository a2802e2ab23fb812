#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "belief/disc_probability.hpp"
#include "logic/terms.hpp"
#include "mission/problem.hpp"
#include "support/budget.hpp"

namespace semplan {

/// One way for a robot to meet a predicate: by being inside a region, or near enough to one landmark.
struct Site {
  const Polygon* region = nullptr;
  Index landmark = kNone;
  Vec2 centre;
  double within = 0;
  double threshold = 0;  ///< For the disc probability alone; the class probability is divided out.
  double reach = 0;      ///< No robot further than this from the centre can ever meet it.
  Symmetric floor;

  [[nodiscard]] bool is_met(Vec2 at, const Symmetric& information) const {
    return disc_probability_reaches(centre - at, information.inverse() + floor, within, threshold);
  }
  /// The largest standard deviation of its landmark.
  [[nodiscard]] double sigma(const Symmetric& information) const { return (information.inverse() + floor).widest(); }
  /// Whether a robot there would meet it if the landmark's place were certain.
  [[nodiscard]] bool covers(Vec2 at) const {
    return region != nullptr ? region->covers(at) : norm2(at - centre) <= square(within);
  }
};

/// False only if no place can meet both.
bool may_overlap(const Site& a, const Site& b);

/// A predicate without its robots. A robot is in the zone if it meets any of the sites.
struct Zone {
  std::string predicate;
  std::vector<Index> sites;
  Buckets index;  ///< Over `sites`, if there are several.
};

/// The smallest fact that the planner reasons about: one robot is in one zone, or one landmark is localised.
struct Atom {
  Index robot = kNone;
  Index zone = kNone;
  Index landmark = kNone;
  double information = 0;  ///< The inverse of the determinant that the landmark's covariance must come down to.

  [[nodiscard]] bool is_localized() const { return robot == kNone; }
};

class Obstructions;

/// The mission's logic, with every name and team spelt out in atoms.
class Task {
 public:
  /// What `obstructions` rule out is replaced by false.
  Task(const Problem& problem, bool frozen, Budget& budget, Obstructions* obstructions = nullptr);

  /// Takes each robot's position and each landmark's information.
  template <class PositionOf, class InformationOf>
  [[nodiscard]] bool holds(Index atom, const PositionOf& position_of, const InformationOf& information_of) const {
    const Atom& fact = atoms[atom];
    if (!fact.is_localized()) return in_zone(fact.zone, position_of(fact.robot), information_of);
    const Landmark& landmark = problem.landmarks[fact.landmark];
    if (landmark.floor.trace() == 0) return information_of(fact.landmark).determinant() >= fact.information;
    return landmark.covariance_at(information_of(fact.landmark)).determinant() * fact.information <= 1;
  }

  template <class InformationOf>
  [[nodiscard]] bool in_zone(Index zone, Vec2 at, const InformationOf& information_of) const {
    const std::vector<Index>& members = zones[zone].sites;
    if (members.size() == 1) return at_site(members[0], at, information_of);
    bool found = false;
    zones[zone].index.for_each_at(at, [&](Index i) { found = found || at_site(members[i], at, information_of); });
    return found;
  }

  template <class InformationOf>
  [[nodiscard]] bool at_site(Index index, Vec2 at, const InformationOf& information_of) const {
    const Site& site = sites[index];
    if (norm2(at - site.centre) > square(site.reach)) return false;
    return site.region != nullptr ? site.region->covers(at) : site.is_met(at, information_of(site.landmark));
  }

  /// Calls `sighted(landmark, gain)` for each landmark that matters to the task and that the robot sees from `pose`.
  template <class Sighted>
  void sense(Index robot, const Pose& pose, const Sighted& sighted) const {
    tracked_index_.for_each_at(pose.at, [&](Index i) {
      const Symmetric gain = problem.type_of(robot).observe(problem.workspace, pose, problem.landmarks[tracked_[i]]);
      if (gain.trace() > 0) sighted(tracked_[i], gain);
    });
  }

  /// The term for one of the mission's predicates.
  Term named(const std::string& name);
  /// Whether the robot's sightings count.
  [[nodiscard]] bool senses(Index robot) const { return learns_ && !problem.type_of(robot).sensors.empty(); }
  /// The site in the user's words.
  [[nodiscard]] std::string describe(Index site) const;

  const Problem& problem;
  bool frozen;
  Terms terms;
  std::vector<Site> sites;
  std::vector<Zone> zones;
  std::vector<Atom> atoms;
  Term goal = Terms::kTrue;
  Term always = Terms::kTrue;  ///< The mission's `always`, and each `G guard` that the task asks for outright.
  std::map<std::string, std::string> never_true;  ///< Why some predicates were replaced by false.

 private:
  Term ground(const std::string& name, const Near& near);
  Term ground(const std::string& name, const Inside& inside);
  Term ground(const std::string& name, const Localized& localized);
  Term ground(const std::string& name, const Formula& formula);
  Term for_team(const std::string& name, const Who& who, Index zone);
  bool is_kept_out(const std::string& name, Index robot, Index zone);
  [[nodiscard]] const Symmetric& sharpest(Index landmark) const;
  Term atom_term(const Atom& atom);
  Index add_zone(const std::string& name, const Near& near);
  void note_unmet(const std::string& name, const Near& near, Ranked best);
  [[nodiscard]] std::string limit_of_sightings(Index landmark) const;

  Budget& budget_;
  Obstructions* obstructions_;
  bool learns_;
  std::vector<Term> named_;
  std::map<std::tuple<Index, Index, double, double, std::vector<Near::Margin>>, Index> near_zones_;
  std::map<Index, Index> region_zones_;
  std::map<std::tuple<Index, Index, Index, double>, Index> atom_index_;
  std::vector<Index> tracked_;
  Buckets tracked_index_;
};

}  // namespace semplan

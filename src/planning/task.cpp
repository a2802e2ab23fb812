#include "planning/task.hpp"

#include <fmt/core.h>

#include "support/text.hpp"

namespace semplan {

Task::Task(const Problem& problem, bool frozen, Budget& budget)
    : problem(problem),
      budget_(budget),
      learns_(!frozen &&
              any_of(problem.robots, [&](const Robot& r) { return !problem.types[r.type].sensors.empty(); })),
      named_(problem.predicates.size(), kNone) {
  std::vector<Term> goals;
  std::vector<Term> invariants{ground({}, problem.always)};
  for (const Term part : terms.conjuncts(ground({}, problem.task))) {
    const Terms::Node& node = terms[part];
    const bool invariant =
        node.kind == Terms::Kind::Release && node.operands[0] == Terms::kFalse && !terms[node.operands[1]].temporal;
    (invariant ? invariants : goals).push_back(invariant ? node.operands[1] : part);
  }
  goal = terms.all(goals);
  always = terms.all(invariants);

  if (!learns_) return;
  for (const Site& site : sites) tracked_.push_back(site.landmark);
  for (const Atom& atom : atoms) tracked_.push_back(atom.landmark);
  sort_unique(tracked_);
  std::erase(tracked_, kNone);
  tracked_index_ = problem.index_in_sensing_range(tracked_);
}

Term Task::named(const std::string& name) {
  const Index index = problem.predicate_index.at(name);
  if (named_[index] == kNone) {
    const Predicate& predicate = problem.predicates[index];
    named_[index] = std::visit([&](const auto& form) { return this->ground(predicate.name, form); }, predicate.form);
  }
  return named_[index];
}

Term Task::ground(const std::string& /*name*/, const Formula& formula) {
  return terms.translate(formula, [&](const std::string& name) { return named(name); });
}

Term Task::ground(const std::string& name, const Near& near) {
  const auto [entry, fresh] =
      near_zones_.try_emplace({near.landmark, near.kind, near.within, near.probability, near.margins}, 0);
  if (fresh) entry->second = add_zone(name, near);
  const Zone& zone = zones[entry->second];
  if (zone.sites.empty() && !fresh) never_true.emplace(name, never_true[zone.predicate]);
  return zone.sites.empty() ? Terms::kFalse : for_team(near.who, entry->second);
}

Index Task::add_zone(const std::string& name, const Near& near) {
  Zone zone{name, {}, {}};
  std::vector<Buckets::Capsule> discs;
  std::optional<double> best;
  for (const auto& [index, weight] : problem.candidates(near)) {
    budget_.spend(8);
    const Landmark& landmark = problem.landmarks[index];
    const double within = near.radius_round(index);
    const double threshold = near.threshold_at(index, weight, kThresholdSlack / 2);
    if (const Symmetric sharpest = learns_ ? landmark.floor : landmark.covariance; sharpest.trace() > 0) {
      // The mean is the best place to stand (Anderson's inequality).
      const double at_mean = disc_probability({}, sharpest, within);
      best = std::max(best.value_or(0), weight * at_mean);
      if (at_mean < threshold - 1e-6) continue;
    }
    const double reach = disc_reach(landmark.covariance.widest(), within, threshold);
    zone.sites.push_back(count_of(sites));
    sites.push_back({nullptr, index, landmark.mean, within, threshold, reach, landmark.floor});
    discs.push_back({landmark.mean, landmark.mean, reach});
  }
  if (zone.sites.empty()) note_unmet(name, near, best);
  if (discs.size() > 1) zone.index = Buckets(discs, discs.size());
  zones.push_back(std::move(zone));
  return count_of(zones) - 1;
}

std::string_view Task::limit_of_sightings() const { return learns_ ? "the sensors' bias" : "no sightings"; }

/// `best` is the highest probability to be had, if any landmark is a candidate.
void Task::note_unmet(const std::string& name, const Near& near, std::optional<double> best) {
  const std::string asks = fmt::format("{} asks for probability {:g}, but ", quote(name), near.probability);
  if (best) {
    never_true.emplace(name, asks + fmt::format("with {} the best is {:.3g}", limit_of_sightings(), *best));
  } else if (near.landmark != kNone) {
    never_true.emplace(name,
                       asks + fmt::format("landmark {} was not found", quote(problem.landmarks[near.landmark].name)));
  } else {
    double likeliest = 0;
    std::string missing;
    for (const Landmark& landmark : problem.landmarks) {
      const double chance = landmark.class_probability(near.kind);
      if (!landmark.absent) likeliest = std::max(likeliest, chance);
      if (landmark.absent && chance >= near.probability) missing = quote(landmark.name) + " was not found, and ";
    }
    const std::string degree = likeliest < 1e-6 ? "" : fmt::format(" with more than {:.3g}", likeliest);
    never_true.emplace(
        name, asks + fmt::format("{}no {} is known to be a {}{}", missing, missing.empty() ? "landmark" : "other",
                                 quote(problem.classes[near.kind]), degree));
  }
}

Term Task::ground(const std::string& name, const Inside& inside) {
  const auto [entry, fresh] = region_zones_.try_emplace(inside.region, count_of(zones));
  if (fresh) {
    const Polygon& outline = problem.regions[inside.region].outline;
    const Vec2 centre = lerp(outline.box().low, outline.box().high, 0.5);
    zones.push_back({name, {count_of(sites)}, {}});
    sites.push_back({&outline, kNone, centre, 0, 0, distance(centre, outline.box().low) + 2 * kTouch, {}});
  }
  return for_team(inside.who, entry->second);
}

Term Task::ground(const std::string& name, const Localized& localized) {
  const double limit = localized.determinant * (1 + kThresholdSlack / 2);
  const Landmark& landmark = problem.landmarks[localized.landmark];
  if (landmark.absent) {
    never_true.emplace(name,
                       fmt::format("{} needs landmark {}, which was not found", quote(name), quote(landmark.name)));
    return Terms::kFalse;
  }
  if (landmark.covariance.determinant() <= limit) return Terms::kTrue;
  const double least = (learns_ ? landmark.floor : landmark.covariance).determinant();
  if (least < limit) return atom_term({kNone, kNone, localized.landmark, 1 / limit});
  never_true.emplace(name, fmt::format("{} asks for a determinant of {:g}, but with {} it cannot go below {:.3g}",
                                       quote(name), localized.determinant, limit_of_sightings(), least));
  return Terms::kFalse;
}

Term Task::for_team(const Who& who, Index zone) {
  budget_.spend(4 * who.robots.size());
  std::vector<Term> members;
  members.reserve(who.robots.size());
  for (const Index robot : who.robots) members.push_back(atom_term({robot, zone, kNone, 0}));
  return who.any ? terms.any(members) : terms.all(members);
}

Term Task::atom_term(const Atom& atom) {
  const auto [entry, fresh] =
      atom_index_.try_emplace({atom.robot, atom.zone, atom.landmark, atom.information}, count_of(atoms));
  if (fresh) atoms.push_back(atom);
  return terms.literal(entry->second);
}

std::string Task::describe(Index site) const {
  const Zone& zone = *std::find_if(zones.begin(), zones.end(), [&](const Zone& z) { return contains(z.sites, site); });
  if (sites[site].region != nullptr) return quote(zone.predicate);
  return fmt::format("{} at landmark {}", quote(zone.predicate), quote(problem.landmarks[sites[site].landmark].name));
}

}  // namespace semplan

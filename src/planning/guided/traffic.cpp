#include "planning/guided/traffic.hpp"

namespace semplan {
namespace {

// Keeps a plan clear of the exact limit, where rounding would decide.
constexpr double kSpare = 1e-10;

std::uint64_t cell_key(std::int64_t column, std::int64_t row) {
  return (static_cast<std::uint64_t>(column) << 32U) + static_cast<std::uint64_t>(row);
}

}  // namespace

Traffic::Traffic(const Problem& problem, double longest_step)
    : problem_(problem),
      reach_(problem.widest_separation() > 0 ? problem.widest_separation() + 2 * longest_step : 0),
      parked_(problem.robots.size()) {}

void Traffic::clear() {
  for (std::size_t i = 0; i < cell_index_.size(); ++i) cells_[i].clear();
  cell_index_.clear();
  std::fill(parked_.begin(), parked_.end(), Parked{});
}

void Traffic::add(const Entry& entry) {
  if (!matters()) return;
  const std::uint64_t key = cell_key(cell_index(entry.from.x, 1 / reach_), cell_index(entry.from.y, 1 / reach_));
  const Index cell = cell_index_.insert(key, count_of(cell_index_)).first;
  if (cell == cells_.size()) cells_.emplace_back();
  cells_[cell].push_back(entry);
}

void Traffic::add_move(Index robot, Vec2 from, Vec2 to, Index time) { add({from, to, robot, time, false}); }

void Traffic::park(Index robot, Vec2 at, Index time) {
  parked_[robot].time = time;
  add({at, at, robot, time, true});
}

template <class Visit>
void Traffic::for_each_near(Index robot, Vec2 at, const Visit& visit) const {
  if (!matters()) return;
  const std::int64_t column = cell_index(at.x, 1 / reach_);
  const std::int64_t row = cell_index(at.y, 1 / reach_);
  for (int i = 0; i < 9; ++i) {
    const Index* cell = cell_index_.find(cell_key(column + i % 3 - 1, row + i / 3 - 1));
    if (cell == nullptr) continue;
    for (const Entry& entry : cells_[*cell]) {
      if (norm2(entry.from - at) < square(reach_) && entry.robot != robot) visit(entry);
    }
  }
}

Index Traffic::end_of(const Entry& entry, const Courtesy& courtesy) const {
  if (!entry.parked) return entry.time + 1;
  const Parked& parked = parked_[entry.robot];
  if (parked.time != entry.time) return 0;  // It has been planned further since.
  const bool stays = parked.standing == Standing::Settled || (parked.standing == Standing::Idle && courtesy.polite);
  return stays ? kNone : entry.time + courtesy.grace;
}

Traffic::Encounter Traffic::meet(Index robot, Vec2 from, Vec2 to, Index time, const Courtesy& courtesy) const {
  Encounter encounter;
  for_each_near(robot, from, [&](const Entry& entry) {
    if (entry.time > time) return;
    const Index end = end_of(entry, courtesy);
    if (end <= time && end <= encounter.last_pass) return;
    const double room = square(problem_.separation(robot, entry.robot) - kSpare);
    if (end > time) {
      encounter.blocked = encounter.blocked || closest_approach2(from, to, entry.from, entry.to) < room;
    } else if (distance2_to_segment(to, entry.from, entry.to) < room) {
      encounter.last_pass = end;
    }
  });
  return encounter;
}

Index Traffic::free_from(Index robot, Vec2 at, const Courtesy& courtesy, double margin) const {
  Index time = 0;
  for_each_near(robot, at, [&](const Entry& entry) {
    const Index end = end_of(entry, courtesy);
    if (end <= time || (margin > 0 && end == kNone)) return;
    const double room = problem_.separation(robot, entry.robot) - kSpare + margin;
    if (distance2_to_segment(at, entry.from, entry.to) < square(room)) time = end;
  });
  return time;
}

}  // namespace semplan

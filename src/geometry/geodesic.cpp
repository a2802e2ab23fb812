#include "geometry/geodesic.hpp"

namespace semplan {

void Geodesic::seed() {
  const Index offset = count_of(targets_);
  labels_.resize(offset + roadmap_->size());
  roadmap_->budget().spend(labels_.size() / 64);
  for (Index target = 0; target < offset; ++target) {
    labels_[target].distance = 0;
    for (const Index node : roadmap_->exits(targets_[target])) {
      const Vec2 at = roadmap_->position(node);
      const auto length = static_cast<float>(distance(at, targets_[target]));
      if (length >= labels_[offset + node].distance) continue;
      roadmap_->budget().spend(2);
      if (roadmap_->space().joins(targets_[target], at)) relax(offset + node, target, length);
    }
  }
}

void Geodesic::relax(Index waypoint, Index parent, float length) {
  const float total = labels_[parent].distance + length;
  if (total >= labels_[waypoint].distance) return;
  labels_[waypoint] = {total, parent};
  frontier_.emplace(total, waypoint);
}

/// Runs Dijkstra's algorithm until the waypoint's distance is final.
void Geodesic::settle(Index waypoint) {
  const Index offset = count_of(targets_);
  while (!frontier_.empty() && frontier_.top().first < labels_[waypoint].distance) {
    const auto [reached, nearest] = frontier_.top();
    frontier_.pop();
    if (reached > labels_[nearest].distance) continue;
    roadmap_->budget().spend(2);
    for (const Roadmap::Link link : roadmap_->links(nearest - offset)) relax(offset + link.to, nearest, link.length);
  }
}

Geodesic::Lead Geodesic::enter(Vec2 p) {
  if (targets_.empty()) return {};
  const FreeSpace& space = roadmap_->space();
  roadmap_->budget().spend(2);
  candidates_.clear();
  for (Index target = 0; target < targets_.size(); ++target) {
    candidates_.emplace_back(distance(p, targets_[target]), target);
  }
  const Index nearest = std::min_element(candidates_.begin(), candidates_.end())->second;
  if (space.joins(p, targets_[nearest])) return through(p, nearest);
  candidates_.erase(candidates_.begin() + nearest);

  if (labels_.empty()) seed();
  for (const Index node : roadmap_->exits(p)) {
    const Index waypoint = count_of(targets_) + node;
    settle(waypoint);
    if (labels_[waypoint].parent != kNone) candidates_.emplace_back(through(p, waypoint).distance, waypoint);
  }
  std::make_heap(candidates_.begin(), candidates_.end(), std::greater<>());
  for (auto end = candidates_.end(); end != candidates_.begin(); --end) {
    const Index waypoint = candidates_.front().second;
    roadmap_->budget().spend(2);
    if (space.joins(p, position(waypoint))) return through(p, farthest_in_sight(p, waypoint));
    std::pop_heap(candidates_.begin(), end, std::greater<>());
  }
  return {};
}

Geodesic::Lead Geodesic::follow(Vec2 p, Index waypoint) {
  const FreeSpace& space = roadmap_->space();
  const Index given = waypoint;
  while (!is_target(waypoint) && space.joins(p, position(next(waypoint)))) waypoint = next(waypoint);
  return waypoint != given || space.joins(p, position(waypoint)) ? through(p, waypoint) : enter(p);
}

Index Geodesic::next(Index waypoint) {
  const Index parent = labels_[waypoint].parent;
  if (roadmap_->taut()) return parent;
  if (const Index* known = shortcuts_.find(waypoint)) return *known;
  return shortcuts_.insert(waypoint, farthest_in_sight(position(waypoint), parent)).first;
}

/// Pulls the path taut: finds, by doubling and then halving, a far waypoint on the way that p still sees.
Index Geodesic::farthest_in_sight(Vec2 p, Index waypoint) {
  if (roadmap_->taut()) return waypoint;
  chain_.assign(1, waypoint);
  const auto in_sight = [&](std::size_t i) {
    while (chain_.size() <= i && !is_target(chain_.back())) chain_.push_back(labels_[chain_.back()].parent);
    roadmap_->budget().spend(4);
    return i < chain_.size() && roadmap_->space().joins(p, position(chain_[i]));
  };
  std::size_t seen = 0;
  std::size_t stride = 1;
  for (; in_sight(seen + stride); stride *= 2) seen += stride;
  for (stride /= 2; stride > 0; stride /= 2) {
    if (in_sight(seen + stride)) seen += stride;
  }
  return chain_[seen];
}

std::vector<Vec2> Geodesic::polyline(Vec2 p) {
  std::vector<Vec2> points;
  for (Index waypoint = enter(p).waypoint; waypoint != kNone; waypoint = is_target(waypoint) ? kNone : next(waypoint)) {
    points.push_back(position(waypoint));
  }
  return points;
}

Vec2 Geodesic::destination(Index waypoint) const {
  while (!is_target(waypoint)) waypoint = labels_[waypoint].parent;
  return targets_[waypoint];
}

}  // namespace semplan

#include "geometry/polygon.hpp"

#include <fmt/core.h>

namespace semplan {

Polygon::Polygon(std::vector<Vec2> vertices) : vertices_(std::move(vertices)) {
  if (signed_area(vertices_) < 0) std::reverse(vertices_.begin(), vertices_.end());
  for (const Vec2 vertex : vertices_) box_.include(vertex);
}

double Polygon::perimeter() const {
  double length = 0;
  for (std::size_t i = 0; i < size(); ++i) length += distance(vertex(i), vertex(i + 1));
  return length;
}

bool Polygon::covers(Vec2 p) const {
  if (!box_.grown(kTouch).contains(p)) return false;
  bool inside = false;
  Vec2 a = vertices_.back();
  for (const Vec2 b : vertices_) {
    if ((a.y > p.y) != (b.y > p.y) && (cross(b - a, p - a) > 0) == (b.y > a.y)) inside = !inside;
    a = b;
  }
  return inside || norm2(p - nearest_on_edge(p)) <= square(kTouch);
}

bool Polygon::encloses(const Polygon& other) const {
  // With no holes, the other's outline decides. Cut where the outlines meet, each piece is wholly in or wholly out.
  for (std::size_t i = 0; i < other.size(); ++i) {
    const Vec2 a = other.vertex(i);
    const Vec2 b = other.vertex(i + 1);
    std::vector<double> cuts{0, 1};
    const auto cut = [&](double t) { cuts.push_back(std::clamp(t, 0.0, 1.0)); };
    for (std::size_t j = 0; j < size(); ++j) {
      const Vec2 c = vertex(j);
      const Vec2 d = vertex(j + 1);
      if (distance2_between_segments(a, b, c, d) > square(kTouch)) continue;
      for (const Vec2 end : {c, d}) cut(dot(end - a, b - a) / norm2(b - a));
      if (const double slant = cross(b - a, d - c); slant != 0) cut(cross(c - a, d - c) / slant);
    }
    std::sort(cuts.begin(), cuts.end());
    for (std::size_t k = 1; k < cuts.size(); ++k) {
      if (!covers(lerp(a, b, (cuts[k - 1] + cuts[k]) / 2))) return false;
    }
  }
  return true;
}

Vec2 Polygon::nearest_on_edge(Vec2 p) const {
  Vec2 nearest = vertices_.back();
  for (std::size_t i = 0; i < size(); ++i) {
    const Vec2 candidate = nearest_on_segment(p, vertex(i), vertex(i + 1));
    if (norm2(p - candidate) < norm2(p - nearest)) nearest = candidate;
  }
  return nearest;
}

double signed_area(const std::vector<Vec2>& ring) {
  double twice = 0;
  for (std::size_t i = 2; i < ring.size(); ++i) twice += cross(ring[i - 1] - ring[0], ring[i] - ring[0]);
  return twice / 2;
}

std::optional<std::pair<std::size_t, std::size_t>> find_self_crossing(const std::vector<Vec2>& ring) {
  const std::size_t n = ring.size();
  const auto end_of = [&](std::size_t edge) { return ring[(edge + 1) % n]; };
  std::vector<Ranked> by_left_end;
  for (Index i = 0; i < n; ++i) by_left_end.emplace_back(std::min(ring[i].x, end_of(i).x), i);
  std::sort(by_left_end.begin(), by_left_end.end());
  for (std::size_t k = 0; k < n; ++k) {
    const std::size_t i = by_left_end[k].second;
    for (std::size_t l = k + 1; l < n && by_left_end[l].first <= std::max(ring[i].x, end_of(i).x); ++l) {
      const std::size_t j = by_left_end[l].second;
      if ((i + 1) % n == j || (j + 1) % n == i) continue;
      if (distance2_between_segments(ring[i], end_of(i), ring[j], end_of(j)) == 0) return std::minmax(i, j);
    }
  }
  return std::nullopt;
}

std::optional<std::string> tidy_ring(std::vector<Vec2>& ring) {
  constexpr std::size_t kMostVertices = 20'000;
  ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
  if (ring.size() > 1 && ring.front() == ring.back()) ring.pop_back();
  if (ring.size() < 3) return "a polygon needs at least 3 different points; add some";
  if (ring.size() > kMostVertices) return "a polygon may have 20,000 points; simplify or split it";
  if (const auto crossing = find_self_crossing(ring)) {
    const Vec2 a = ring[crossing->first];
    const Vec2 b = ring[crossing->second];
    return fmt::format(
        "the polygon crosses itself, at the edges from [{:g}, {:g}] and [{:g}, {:g}]; "
        "list its points in order round the outline",
        a.x, a.y, b.x, b.y);
  }
  if (std::abs(signed_area(ring)) < 1e-14) return "the polygon has no area; give it some width";
  return std::nullopt;
}

}  // namespace semplan

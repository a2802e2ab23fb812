#include "planning/guided/atlas.hpp"

#include <array>
#include <bit>

namespace semplan {
namespace {

// Rings round a landmark, as shares of `within`. The last is outside, where only a small threshold can be met.
constexpr std::array kRings{0.0, 0.25, 0.5, 0.7, 0.85, 0.93, 0.98, 1.2};
constexpr int kRegionTiers = 2;
constexpr double kMostHeights = 64;  // Tried to each side, at one place.

void add_ring(Vec2 centre, double radius, int count, double phase, std::vector<Vec2>& points) {
  if (radius == 0) count = 1;
  const Vec2 turn = direction(2 * kPi / count);
  Vec2 spoke = radius * direction(phase);
  for (int i = 0; i < count; ++i, spoke = turn.x * spoke + turn.y * left_of(spoke)) points.push_back(centre + spoke);
}

/// Points along the outline, `inset` to its inner side.
void add_rim(const Polygon& outline, double inset, int count, std::vector<Vec2>& points) {
  const double gap = std::max(outline.perimeter() / count, std::abs(inset));
  double owed = 0.5;
  for (std::size_t i = 0; i < outline.size(); ++i) {
    const Vec2 a = outline.vertex(i);
    const Vec2 b = outline.vertex(i + 1);
    owed += distance(a, b) / gap;
    const int here = std::max(static_cast<int>(owed), static_cast<int>(outline.size()) <= count ? 1 : 0);
    owed = std::max(owed - here, 0.0);
    const double trim = inset > 0 ? std::min(inset / distance(a, b), 0.5) : 0;
    for (int k = 0; k < here; ++k) {
      points.push_back(lerp(a, b, trim + (1 - 2 * trim) * k / here) + inset * left_of(unit(b - a)));
    }
  }
}

/// How far inside a region to aim.
double region_inset(const Polygon& outline, double step) {
  return std::min(step / 2, 1.5 * signed_area(outline.vertices()) / outline.perimeter());
}

}  // namespace

bool Atlas::may_finish(const Errand& errand, Vec3 at) const {
  const auto covers = [&](Index site) { return task_.sites[site].covers(at); };
  return all_of(errand.sites, [&](Index site) { return task_.sites[site].may_be_met(at); }) &&
         !any_of(errand.shunned, [&](Index zone) { return any_of(task_.zones[zone].sites, covers); });
}

std::optional<Vec3> Atlas::hover(const Errand& errand, Vec3 near) const {
  const Problem& problem = task_.problem;
  const double start = problem.robots[errand.robot].start.z;
  const auto suits = [&](Vec3 at) {
    return may_finish(errand, at) &&
           (!problem.spatial() || problem.workspace.fits(at, problem.type_of(errand.robot).radius));
  };
  if (!steering(errand.robot).flies())
    return suits(lift(near.xy(), start)) ? std::optional(lift(near.xy(), start)) : std::nullopt;
  Heights range = problem.workspace.heights();
  for (const Index site : errand.sites)
    range = {std::max(range.low, task_.sites[site].heights.low), std::min(range.high, task_.sites[site].heights.high)};
  const double rise = steering(errand.robot).finest_rise();
  const double levels = (range.high - range.low) / rise;
  const double stride = rise * std::ceil((levels + 1) / kMostHeights);
  const double wanted = std::max(std::min(near.z, range.high), range.low);
  const double nearest = start + rise * std::round((wanted - start) / rise);
  for (int i = 0; levels >= 0 && i * stride <= range.high - range.low + stride; ++i) {
    budget_.spend();
    for (const double side : {wanted < nearest ? -1 : 1, wanted < nearest ? 1 : -1}) {
      if (const Vec3 at = lift(near.xy(), std::max(nearest + side * i * stride, problem.workspace.heights().low));
          suits(at))
        return at;
    }
  }
  return std::nullopt;
}

Vec3 Atlas::landing(const Errand& errand, Vec3 near) const {
  if (!steering(errand.robot).flies()) return lift(near.xy(), task_.problem.robots[errand.robot].start.z);
  for (const Index site : errand.sites) {
    if (task_.sites[site].region == nullptr) near.z = task_.sites[site].z;
  }
  return hover(errand, near).value_or(near);
}

/// A site's section at the height from which the robot will meet it.
Site Atlas::sliced(Index robot, const Site& site) const {
  if (site.region != nullptr || !task_.problem.spatial()) return site;
  const Heights heights = task_.problem.workspace.heights();
  const double z =
      steering(robot).flies() ? std::clamp(site.z, heights.low, heights.high) : task_.problem.robots[robot].start.z;
  Site slice = site;
  slice.reach = slice_of(site.reach, site.z - z);
  slice.within = std::abs(site.z - z) < site.within ? slice_of(site.within, site.z - z) : slice.reach / 2;
  return slice;
}

Index Atlas::tightest_site(const Errand& errand) const {
  return *std::min_element(errand.sites.begin(), errand.sites.end(),
                           [&](Index a, Index b) { return task_.sites[a].reach < task_.sites[b].reach; });
}

int Atlas::tiers(const Errand& errand) const {
  if (errand.sites.empty()) return 1;
  const Site& site = task_.sites[tightest_site(errand)];
  if (site.region != nullptr) return kRegionTiers;
  return static_cast<int>(kRings.size()) - (site.reach > kRings.back() * site.within ? 0 : 1);
}

std::vector<Vec2> Atlas::around(const Site& site, int tier, bool outside, double step) const {
  std::vector<Vec2> points;
  if (site.region == nullptr) {
    const double radius = outside ? site.reach + step / 2 : kRings[tier] * site.within;
    add_ring(site.centre, radius, samples(outside ? 16 : 4 + 4 * tier), 0, points);
  } else if (tier == 0) {
    add_rim(*site.region, outside ? -step / 2 : region_inset(*site.region, step), samples(24), points);
  } else {
    add_rim(*site.region, region_inset(*site.region, step) / 8, samples(24), points);
    const Box& box = site.region->box();
    const int count = samples(8);
    for (int row = 0; row < count; ++row) {
      for (int column = 0; column < count; ++column) {
        points.push_back({std::lerp(box.low.x, box.high.x, (column + 0.5) / count),  //
                          std::lerp(box.low.y, box.high.y, (row + 0.5) / count)});
      }
    }
  }
  return points;
}

std::vector<Vec2> Atlas::tier(const Roadmap& roadmap, const Errand& errand, int tier) const {
  const double step = steering(errand.robot).shortest_step();
  std::vector<Vec2> points;
  if (!errand.sites.empty()) {
    points = around(sliced(errand.robot, task_.sites[tightest_site(errand)]), tier, false, step);
  } else {
    for (const Index zone : errand.shunned) {
      for (const Index site : task_.zones[zone].sites) {
        for (const Vec2 point : around(task_.sites[site], 0, true, step)) points.push_back(point);
        if (!steering(errand.robot).flies()) continue;
        for (const Vec2 point : around(task_.sites[site], 1, false, step)) points.push_back(point);
      }
    }
  }
  budget_.spend(points.size());
  std::erase_if(points, [&](Vec2 point) { return !hover(errand, lift(point, 0)) || !roadmap.space().holds(point); });
  return points;
}

Approach Atlas::approach(const RoadmapPtr& roadmap, const Errand& errand, Vec2 from, bool outermost) {
  std::uint64_t key =
      hash_of(identity(*roadmap), errand.sites.size(), bits_of(task_.problem.robots[errand.robot].start.z));
  for (const Index site : errand.sites) key = hash_of(key, site);
  for (const Index zone : errand.shunned) key = hash_of(key, zone);
  const double step = steering(errand.robot).shortest_step();
  const Site* site = errand.sites.empty() ? nullptr : &task_.sites[tightest_site(errand)];
  const bool disc = site != nullptr && site->region == nullptr;
  const int count = tiers(errand);
  for (int i = 0; i < count; ++i) {
    const int index = outermost && disc ? (i + 4) % count : i;
    std::shared_ptr<Geodesic>& geodesic = geodesics_[hash_of(key, index)];
    if (!geodesic) geodesic = charts_.geodesic(roadmap, tier(*roadmap, errand, index));
    const Geodesic::Lead lead = geodesic->enter(from);
    if (!lead.found()) continue;
    if (disc) return {geodesic, lead, std::abs(1 - kRings[index]) * sliced(errand.robot, *site).within};
    return {geodesic, lead, site == nullptr ? step / 2 : region_inset(*site->region, step) / (index == 0 ? 1 : 8)};
  }
  const std::optional<Errand> hopeful = without_shunned_landmarks(errand);
  return hopeful ? approach(roadmap, *hopeful, from, outermost) : Approach{};
}

/// A robot within a landmark's disc may still fall short of its probability, so that disc does not rule a place out.
std::optional<Errand> Atlas::without_shunned_landmarks(const Errand& errand) const {
  Errand rest = errand;
  const auto is_near = [&](Index zone) { return task_.sites[task_.zones[zone].sites[0]].region == nullptr; };
  return !errand.sites.empty() && std::erase_if(rest.shunned, is_near) > 0 ? std::optional(rest) : std::nullopt;
}

std::vector<Vec2> Atlas::spots(const RoadmapPtr& roadmap, const Errand& errand) {
  const Errand hopeful = without_shunned_landmarks(errand).value_or(errand);
  std::vector<Vec2> points;
  for (int index = 0; index < tiers(errand); ++index) {
    for (const Vec2 point : tier(*roadmap, hopeful, index)) points.push_back(point);
  }
  return points;
}

Approach Atlas::approach_view(const RoadmapPtr& roadmap, Index robot, Index landmark, Vec2 from) {
  const std::vector<Viewpoint>& views = viewpoints(robot, landmark);
  std::shared_ptr<Geodesic>& geodesic = geodesics_[hash_of(identity(*roadmap), std::bit_cast<std::uintptr_t>(&views))];
  if (!geodesic) {
    std::vector<Vec2> points;
    for (const Viewpoint& view : views) {
      if (roadmap->space().allowed.covers(view.pose.at)) points.push_back(view.pose.at);
    }
    geodesic = charts_.geodesic(roadmap, std::move(points));
  }
  return {geodesic, geodesic->enter(from), 0};
}

Pose Atlas::facing(Index robot, Vec3 at, Index landmark) const {
  const Problem& problem = task_.problem;
  const bool turns = steering(robot).sharpest_turn() > 0 && any_of(problem.type_of(robot).sensors, [](const Sensor& s) {
                       return s.directional() || s.custom;
                     });
  return {at.xy(), turns ? angle_of((problem.landmarks[landmark].mean - at).xy()) : problem.robots[robot].start.yaw,
          at.z};
}

Viewpoint Atlas::view_from(Index robot, Vec3 at, Index landmark) const {
  const Problem& problem = task_.problem;
  const Pose pose = facing(robot, at, landmark);
  return {pose, task_.senses(robot)
                    ? problem.type_of(robot).observe(problem.workspace, pose, problem.landmarks[landmark])
                    : Symmetric{}};
}

/// The robot's own height and, if it flies, some more from which the landmark is in range, the nearest first.
std::vector<double> Atlas::viewing_heights(Index robot, const Landmark& landmark) const {
  const Problem& problem = task_.problem;
  const double start = problem.robots[robot].start.z;
  std::vector<double> heights{start};
  if (!steering(robot).flies()) return heights;
  const double range = problem.type_of(robot).sensing_range();
  const double low = std::max(problem.workspace.heights().low, landmark.mean.z - range);
  const double high = std::min(problem.workspace.heights().high, landmark.mean.z + range);
  const double rise = steering(robot).finest_rise();
  for (int i = 0; i <= samples(6); ++i) {
    const double z = start + rise * std::trunc((std::lerp(low, high, 1.0 * i / samples(6)) - start) / rise + kTouch);
    add_once(heights, z);
  }
  std::stable_sort(heights.begin(), heights.end(),
                   [&](double a, double b) { return std::abs(a - start) < std::abs(b - start); });
  return heights;
}

const std::vector<Viewpoint>& Atlas::viewpoints(Index robot, Index landmark) {
  const Problem& problem = task_.problem;
  const double fixed_yaw = steering(robot).sharpest_turn() > 0 ? 0 : problem.robots[robot].start.yaw;
  const auto [entry, fresh] = viewpoints_.try_emplace(
      hash_of(problem.robots[robot].type, landmark, bits_of(fixed_yaw), bits_of(problem.robots[robot].start.z)));
  if (!fresh || !steering(robot).can_move()) return entry->second;

  const Vec2 mean = problem.landmarks[landmark].mean.xy();
  const Frame& bounds = problem.workspace.bounds();
  std::vector<Vec2> points;
  for (const Sensor& sensor : problem.type_of(robot).sensors) {
    if (sensor.min_range == 0 || problem.spatial()) points.push_back(mean);
    const double farthest = std::min(sensor.down_slope > 0 ? sensor.sure_range() : sensor.range,
                                     norm(bounds.size) + distance(mean, bounds.origin));
    const double nearest = std::min(sensor.min_range, farthest);
    const int rings = 5 + 4 * detail_;
    for (int ring = 1; ring <= rings; ++ring) {
      const double radius = std::lerp(nearest, farthest, square(ring / (rings + 0.1)));
      const bool aligned = sensor.directional() && steering(robot).sharpest_turn() == 0;
      add_ring(mean, radius, samples(aligned || ring == rings ? 12 : 7), aligned ? fixed_yaw : ring * 0.2, points);
    }
  }
  const std::vector<double> heights = viewing_heights(robot, problem.landmarks[landmark]);
  // Ranges tell a height only if they are taken from several.
  const bool ranges =
      any_of(problem.type_of(robot).sensors, [](const Sensor& s) { return s.kind == Sensor::Kind::Range; });
  budget_.spend(2 * points.size() * heights.size());
  for (const Vec2 point : points) {
    for (const double z : heights) {
      const Viewpoint view = problem.workspace.fits(lift(point, z), problem.type_of(robot).radius)
                                 ? view_from(robot, lift(point, z), landmark)
                                 : Viewpoint{};
      if (view.gain.trace() == 0) continue;
      entry->second.push_back(view);
      if (!ranges) break;
    }
  }
  return entry->second;
}

void Atlas::refine() {
  if (detail_ == Roadmap::kFinestDetail) return;
  ++detail_;
  forget();
}

void Atlas::trim(std::size_t bytes) {
  if (charts_.bytes() > bytes) forget();
}

void Atlas::forget() {
  charts_.forget();
  geodesics_.clear();
  viewpoints_.clear();
}

}  // namespace semplan

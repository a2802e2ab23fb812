#include <gtest/gtest.h>

#include "geometry/geodesic.hpp"
#include "support/random.hpp"

namespace semplan {
namespace {

const Frame kRoom{{0, 0}, {1, 0}, {10, 10}};

Polygon box(double x0, double y0, double x1, double y1) { return Polygon({{x0, y0}, {x0, y1}, {x1, y1}, {x1, y0}}); }

Vec2 anywhere(Random& random) { return {random.between(0, 10), random.between(0, 10)}; }

/// Negative inside an obstacle or outside the bounds.
double clearance(const Frame& bounds, const std::vector<Polygon>& obstacles, Vec2 p) {
  const Vec2 local = bounds.to_local(p);
  double least = std::min({local.x, local.y, bounds.size.x - local.x, bounds.size.y - local.y});
  for (const Polygon& obstacle : obstacles) {
    least = std::min(least, distance(p, obstacle.nearest_on_edge(p)) * (obstacle.covers(p) ? -1 : 1));
  }
  return least;
}

/// Compares swept tests with the clearance at many points of random arcs.
void expect_sweeps_match(const Workspace& workspace, const std::vector<Polygon>& obstacles, Random& random) {
  int blocked = 0;
  int free = 0;
  for (int round = 0; round < 1500; ++round) {
    const double radius = random.chance(0.3) ? 0 : random.between(0, 0.4);
    const Vec2 from = workspace.bounds().to_world(anywhere(random));
    ASSERT_EQ(workspace.fits(from, radius), clearance(workspace.bounds(), obstacles, from) >= radius);
    if (!workspace.fits(from, radius)) continue;
    Arc arc{
        from, {}, random.between(-kPi, kPi), random.between(-3, 3), random.chance(0.3) ? 1e-12 : random.between(-7, 7)};
    arc.to = from + chord_of(arc.heading, arc.length, arc.turn);
    double least = kInfinity;
    for (int i = 1; i <= 300; ++i) {
      const Vec2 p = from + chord_of(arc.heading, arc.length * i / 300, arc.turn * i / 300);
      least = std::min(least, clearance(workspace.bounds(), obstacles, p) - radius);
    }
    if (least > -1e-5 && least < 0.006) continue;  // The samples cannot tell.
    ASSERT_EQ(workspace.clear(arc, radius), least > 0) << "round " << round;
    ++(least > 0 ? free : blocked);
  }
  EXPECT_GT(std::min(blocked, free), 100);
}

TEST(Workspace, SweepsArcsPastPolygons) {
  Random random(1);
  std::vector<Polygon> obstacles;
  for (int i = 0; i < 15; ++i) {
    const Vec2 corner = anywhere(random);
    obstacles.emplace_back(
        std::vector{corner, corner + 0.2 * anywhere(random), corner + 0.2 * left_of(anywhere(random))});
  }
  expect_sweeps_match(Workspace(kRoom, obstacles), obstacles, random);
}

TEST(Workspace, SweepsArcsPastTheCellsOfARotatedMap) {
  Random random(2);
  const Frame bounds{{2, 3}, direction(1), {10, 10}};
  Occupancy grid{1, 10, 10, std::vector<std::uint8_t>(100)};
  std::vector<Polygon> cells;
  for (int i = 0; i < 100; ++i) {
    if (!random.chance(0.2)) continue;
    grid.solid[i] = 1;
    const Vec2 low{std::fmod(i, 10), std::floor(i / 10.0)};
    cells.emplace_back(std::vector{bounds.to_world(low), bounds.to_world(low + Vec2{1, 0}),
                                   bounds.to_world(low + Vec2{1, 1}), bounds.to_world(low + Vec2{0, 1})});
  }
  expect_sweeps_match(Workspace(bounds, {}, grid), cells, random);
}

TEST(Workspace, OnlyTheInteriorBlocksSight) {
  const Workspace workspace(kRoom, {box(2, 2, 4, 4), box(2, 4, 4, 6)});
  EXPECT_FALSE(workspace.blocks_sight({0, 2}, {6, 2}));  // Along an edge.
  EXPECT_FALSE(workspace.blocks_sight({0, 4}, {4, 0}));  // Past a corner.
  EXPECT_FALSE(workspace.blocks_sight({0, 3}, {2, 3}));  // To a point on the wall.
  EXPECT_FALSE(workspace.blocks_sight({1, 1}, {-5, 1}));
  EXPECT_TRUE(workspace.blocks_sight({1, 1}, {5, 5}));  // Corner to corner.
  EXPECT_TRUE(workspace.blocks_sight({0, 4}, {6, 4}));  // Along the seam.
  EXPECT_TRUE(workspace.blocks_sight({2, 3}, {3, 3}));
}

TEST(Workspace, TouchingIsAllowed) {
  const Workspace workspace(kRoom, {box(2, 2, 4, 4), box(2, 4, 4, 6)});
  EXPECT_TRUE(workspace.fits({0, 0}, 0));
  EXPECT_TRUE(workspace.fits({2, 3}, 0));
  EXPECT_FALSE(workspace.fits({3, 4}, 0));
  EXPECT_TRUE(workspace.clear({1.5, 0.5}, {1.5, 9}, 0.5));
  EXPECT_FALSE(workspace.clear({1.5, 1}, {1.5, 9}, 0.500001));
}

TEST(Polygon, FindsSelfCrossings) {
  EXPECT_TRUE(find_self_crossing({{0, 0}, {1, 1}, {1, 0}, {0, 1}}));
  EXPECT_FALSE(find_self_crossing({{0, 0}, {1, 0}, {2, 0}, {2, 2}, {1, 0.5}, {0, 2}}));
}

TEST(Area, AUnionCoversASegmentThatNoPartDoes) {
  const Polygon left = box(0, 0, 2, 1);
  const Area both = Area::join(Area::Kind::Any, {Area::polygon(left, true), Area::disc({2.5, 0.5}, 1, true)});
  EXPECT_TRUE(both.covers({0.5, 0.5}, {3, 0.5}));
  EXPECT_FALSE(both.covers({0.5, 0.9}, {2.5, 1.45}));
}

double geodesic_distance(const Workspace& workspace, double radius, const Area& allowed, Vec2 from, Vec2 to) {
  Budget budget;
  return Geodesic(Roadmap::make({&workspace, radius, allowed, 0}, 0, budget), {to}).enter(from).distance;
}

TEST(Geodesic, GoesRoundObstaclesAndHazards) {
  const Workspace walled(kRoom, {box(4, 0, 6, 5)});
  EXPECT_NEAR(geodesic_distance(walled, 0, {}, {1, 1}, {9, 1}), 12, 1e-3);
  // Two tangents of length sqrt(12), and a third of a half circle of radius 2.
  EXPECT_NEAR(geodesic_distance(Workspace(kRoom, {}), 0, Area::disc({5, 5}, 2, false), {1, 5}, {9, 5}),
              2 * std::sqrt(12) + 2 * kPi / 3, 0.05);
  EXPECT_EQ(geodesic_distance(walled, 0, Area::disc({5, 8}, 3.1, false), {1, 1}, {9, 1}), kInfinity);
}

TEST(Geodesic, PassesADoorOnlyIfTheRobotFitsOnPolygonsAndCellsAlike) {
  Occupancy grid{0.05, 200, 200, std::vector<std::uint8_t>(40'000)};
  for (int row = 0; row < 200; ++row) grid.solid[row * 200 + 100] = row < 140 || row >= 152 ? 1 : 0;
  for (const Workspace& workspace :
       {Workspace(kRoom, {box(5, 0, 5.05, 7), box(5, 7.6, 5.05, 10)}), Workspace(kRoom, {}, grid)}) {
    EXPECT_NEAR(geodesic_distance(workspace, 0.28, {}, {1, 1}, {9, 1}), 15.3, 0.6);
    EXPECT_EQ(geodesic_distance(workspace, 0.31, {}, {1, 1}, {9, 1}), kInfinity);
  }
}

}  // namespace
}  // namespace semplan

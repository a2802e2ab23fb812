#include "robot/robot.hpp"

#include <gtest/gtest.h>

namespace semplan {
namespace {

void expect_near(const Pose& pose, const Pose& expected) {
  EXPECT_NEAR(distance(pose.at, expected.at), 0, 1e-12);
  EXPECT_NEAR(pose.yaw, expected.yaw, 1e-12);
}

TEST(DiffDrive, DrivesArcsChordsAndSpins) {
  const DiffDrive drive({0, 1}, {-1, 0, 1}, 0.5);
  EXPECT_EQ(drive.controls().size(), 6);
  expect_near(drive.move({{1, 1}, 0}, {kPi, kPi}).end, {{2, 2}, kPi / 2});
  expect_near(drive.move({{1, 1}, 0}, {kPi, -kPi}).end, {{2, 0}, -kPi / 2});
  expect_near(drive.move({{1, 1}, 0}, {-kPi, kPi}).end, {{0, 0}, kPi / 2});
  expect_near(drive.move({{0, 0}, 0}, {2, -0.001}).end, {direction(-0.00025), -0.0005});
  expect_near(drive.move({{1, 1}, 3}, {0, 1}).end, {{1, 1}, 3.5 - 2 * kPi});
}

TEST(Holonomic, KeepsItsHeading) {
  const Holonomic drive({0, 2}, 4, 0.5);
  ASSERT_EQ(drive.controls().size(), 5);
  expect_near(drive.move({{1, 1}, 0.3}, drive.controls()[2]).end, {{1, 2}, 0.3});
}

TEST(Sensor, AddsTheInformationOfItsKind) {
  Sensor sensor;
  sensor.sigma = 0.1;
  sensor.sigma_per_meter = 0.2;
  sensor.bearing_sigma = 0.05;
  const auto expect_diagonal = [&](Sensor::Kind kind, double xx, double yy) {
    sensor.kind = kind;
    const Symmetric information = sensor.information({}, {0, 2, 0});
    EXPECT_NEAR(information.xx, xx, 1e-9);
    EXPECT_NEAR(information.xy, 0, 1e-9);
    EXPECT_NEAR(information.yy, yy, 1e-9);
  };
  expect_diagonal(Sensor::Kind::Position, 4, 4);
  expect_diagonal(Sensor::Kind::Range, 0, 4);
  expect_diagonal(Sensor::Kind::RangeBearing, 100, 4);
}

class SensorView : public testing::Test {
 protected:
  /// The robot is at the origin and faces north, where a wall stands 3 m away.
  [[nodiscard]] bool sees(Vec2 mean, double radius = 0) const {
    return sensor.sees(workspace, {{0, 0}, kPi / 2}, lift(mean, 0), radius);
  }

  Workspace workspace{{{-9, -9}, {1, 0}, {18, 18}}, {Polygon({{-1, 3}, {1, 3}, {1, 4}, {-1, 4}})}};
  Sensor sensor{Sensor::Kind::Position, 0.5, 5, kPi, {}, 0, true, false, nullptr, 1, 0, 0};
};

TEST_F(SensorView, IsLimitedByRangeAndFieldOfView) {
  EXPECT_TRUE(sees({0, -5}));
  EXPECT_FALSE(sees({0, -5.01}));
  EXPECT_FALSE(sees({0, 0.49}));
  sensor.half_fov = kPi / 4;
  EXPECT_TRUE(sees({0.99, 1}));
  EXPECT_FALSE(sees({-1.01, 1}));
}

TEST_F(SensorView, HasItsFootprintAlongTheHeading) {
  sensor.half_footprint = Vec2{2, 1};
  EXPECT_TRUE(sees({0.9, -1.9}));
  EXPECT_FALSE(sees({1.9, 0.9}));
}

TEST_F(SensorView, StopsShortOfTheMeanByTheLandmarksRadius) {
  EXPECT_FALSE(sees({0, 3.5}, 0.4));
  EXPECT_TRUE(sees({0, 3.5}, 0.6));
  sensor.line_of_sight = false;
  EXPECT_TRUE(sees({0, 4.5}));
}

}  // namespace
}  // namespace semplan

#include <cmath>

#include "io/mission_reader.hpp"

namespace semplan {
namespace {

constexpr double kDefaultMinRange = 0.001;
constexpr double kLeastMinRange = 1e-6;  // A range has no direction at 0.

void read_view(const Field& field, const Problem& problem, Sensor& sensor) {
  const Field extent = field.one_of({"range", "footprint"});
  const std::optional<Field> fov = field.find("fov_deg");
  if (extent.key() == "footprint") {
    if (fov) fov->fail("it cannot go with 'footprint'; keep one of the two");
    const Vec2 size = extent.point();
    if (std::min(size.x, size.y) <= 0) extent.fail("write a length and a width, both above 0");
    sensor.half_footprint = 0.5 * size;
    sensor.range = norm(size) / 2;
  } else {
    sensor.range = extent.positive();
    if (fov && fov->positive() > 360) fov->fail("a field of view is at most 360 degrees; lower it");
    if (fov && fov->positive() < 360) sensor.half_fov = radians(fov->positive()) / 2;
  }
  if (const auto down = field.find("down_fov_deg")) {
    expect_three_dimensions(*down, problem);
    if (fov || sensor.half_footprint)
      down->fail("it cannot go with 'fov_deg' or 'footprint'; keep it with 'range' alone");
    if (down->positive() >= 180) down->fail("a downward view is narrower than 180 degrees; lower it");
    sensor.down_slope = std::tan(radians(down->positive()) / 2);
  }
  const bool ranging = sensor.kind != Sensor::Kind::Position;
  sensor.min_range = ranging ? kDefaultMinRange : 0;
  if (const auto least = field.find("min_range")) {
    sensor.min_range = std::max(least->non_negative(), ranging ? kLeastMinRange : 0);
    if (sensor.min_range > sensor.range) least->fail("it is beyond all that the sensor reaches; lower it");
  }
  if (const auto sight = field.find("line_of_sight")) sensor.line_of_sight = sight->boolean();
}

}  // namespace

Sensor read_sensor(const Field& field, const MissionDraft& draft) {
  field.allow_keys({"type", "range", "min_range", "fov_deg", "down_fov_deg", "footprint", "line_of_sight", "sigma",
                    "sigma_per_meter", "bearing_sigma_deg", "bias_sigma", "detection_probability", "identifies"});
  Sensor sensor;
  sensor.spatial = draft.problem.spatial();
  if (const auto custom = draft.extensions.sensors.find(field.at("type").text());
      custom != draft.extensions.sensors.end() && custom->second) {
    sensor.custom = std::make_shared<const CustomSensor>(custom->second);
    for (const char* key : {"sigma", "sigma_per_meter"}) {
      if (const auto noise = field.find(key)) noise->fail("a custom sensor gives its own noise; remove this");
    }
  } else {
    sensor.kind = static_cast<Sensor::Kind>(field.at("type").choice({"position", "range", "range_bearing"}));
  }
  read_view(field, draft.problem, sensor);
  // For a custom sensor this is only the poorest reading that it is likely to give.
  sensor.sigma = sensor.custom ? sensor.range : field.at("sigma").non_negative();
  if (const auto slope = field.find("sigma_per_meter")) sensor.sigma_per_meter = slope->non_negative();
  if (sensor.sigma + sensor.sigma_per_meter * sensor.min_range < 1e-9) {
    field.at("sigma").fail("a measurement with no noise carries infinite information; use at least 1e-9");
  }
  if (sensor.kind == Sensor::Kind::RangeBearing) {
    sensor.bearing_sigma = radians(field.at("bearing_sigma_deg").positive());
  } else if (const auto bearing = field.find("bearing_sigma_deg")) {
    bearing->fail("only a range_bearing sensor measures a bearing; remove it, or change the type");
  }
  if (const auto bias = field.find("bias_sigma")) sensor.bias_sigma = bias->non_negative();
  if (const auto chance = field.find("detection_probability")) {
    sensor.detection_probability = chance->probability();
    if (sensor.detection_probability < 0.05)
      chance->fail("such a sensor hardly ever detects anything; use 0.05 or more");
  }
  const std::optional<Field> identifies = field.find("identifies");
  sensor.identifies = identifies ? identifies->boolean() : sensor.kind == Sensor::Kind::Range;
  return sensor;
}

}  // namespace semplan

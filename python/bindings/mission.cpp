// A mission, and the facts about it that front ends need. semplan/_mission.py adds the ways to make one.

#include "bindings.hpp"
#include "io/document.hpp"
#include "io/encoding.hpp"
#include "io/files.hpp"
#include "mapping/intake.hpp"
#include "record.hpp"
#include "simulation/world.hpp"
#include "space.hpp"

namespace semplan::python {
namespace {

using Path = std::filesystem::path;

struct Member {
  Mission mission;
  Index index = 0;

  [[nodiscard]] const Problem& problem() const { return Problem::of(mission); }
  [[nodiscard]] const Robot& robot() const { return problem().robots[index]; }
  [[nodiscard]] const RobotType& type() const { return problem().type_of(index); }

  [[nodiscard]] std::pair<Pose, Motion> step(nb::handle pose, nb::handle control) const {
    const Pose from = read_pose(problem(), Given<std::vector<double>>{pose}.read("pose"), "pose");
    const Control held = read_control(problem(), Given<std::vector<double>>{control}.read("control"), "control");
    return {from, type().dynamics->move(from, held)};
  }
};

std::string dynamics_of(const Member& member) {
  const Dynamics* dynamics = member.type().dynamics.get();
  if (dynamic_cast<const DiffDrive*>(dynamics) != nullptr) return "diff_drive";
  return dynamic_cast<const Holonomic*>(dynamics) != nullptr ? "holonomic" : "custom";
}

std::vector<std::string> sensors_of(const Member& member) {
  constexpr std::array kKinds{"position", "range", "range_bearing"};
  std::vector<std::string> kinds;
  for (const Sensor& sensor : member.type().sensors)
    kinds.emplace_back(kKinds.at(static_cast<std::size_t>(sensor.kind)));
  return kinds;
}

void bind_robot(nb::module_& module) {
  using Numbers = Given<std::vector<double>>;
  nb::class_<Member>(module, "Robot", "One robot of a mission.")
      .def_prop_ro("name", [](const Member& self) { return self.robot().name; })
      .def_prop_ro(
          "start", [](const Member& self) { return numbers_of(self.problem(), self.robot().start); },
          "Its pose at time 0.")
      .def_prop_ro("radius", [](const Member& self) { return self.type().radius; })
      .def_prop_ro("dynamics", dynamics_of, "The type of its dynamics, as a mission file spells it.")
      .def_prop_ro("sensors", sensors_of, "The type of each sensor, as a mission file spells it.")
      .def(
          "move",
          [](const Member& self, Numbers pose, Numbers control) {
            return numbers_of(self.problem(), self.step(pose.value, control.value).second.end);
          },
          "pose"_a, "control"_a, "The pose after the control is held for one time step. Obstacles are ignored.")
      .def(
          "body_velocity",
          [](const Member& self, Numbers pose, Numbers control) {
            const auto [from, motion] = self.step(pose.value, control.value);
            return body_velocity(self.problem(), from, motion);
          },
          "pose"_a, "control"_a, "The control as [forward, left, up, turn] in the robot's own frame, in m/s and rad/s.")
      .def("__repr__", [](nb::handle self) {
        return describe(self, {"name", "start", "radius", "dynamics", "sensors"});
      });
}

Named<Member> robots_of(const Mission& mission) {
  nb::dict robots;
  const std::vector<Robot>& team = Problem::of(mission).robots;
  for (Index robot = 0; robot < team.size(); ++robot) robots[nb::cast(team[robot].name)] = Member{mission, robot};
  return robots;
}

Outline bounds_of(const Mission& mission) {
  const Frame& frame = Problem::of(mission).workspace.bounds();
  return to_outline(Polygon({frame.to_world({}), frame.to_world({frame.size.x, 0}), frame.to_world(frame.size),
                             frame.to_world({0, frame.size.y})}));
}

std::vector<Outline> obstacles_of(const Mission& mission) {
  std::vector<Outline> outlines;
  for (const Polygon& wall : Problem::of(mission).workspace.obstacles()) outlines.push_back(to_outline(wall));
  return outlines;
}

std::map<std::string, Outline> regions_of(const Mission& mission) {
  std::map<std::string, Outline> outlines;
  for (const Region& region : Problem::of(mission).regions) outlines[region.name] = to_outline(region.outline);
  return outlines;
}

/// Every scalar stays the text that it was, which the reader takes for a number too, so nothing is lost.
nb::object to_tree(const Document::Node& node) {
  using Kind = Document::Node::Kind;
  if (node.kind == Kind::Null) return nb::none();
  if (node.kind == Kind::Scalar) return nb::cast(node.text);
  if (node.kind == Kind::List) {
    nb::list items;
    for (const Document::Node* child : node.children) items.append(to_tree(*child));
    return items;
  }
  nb::dict entries;
  for (std::size_t i = 0; i < node.children.size(); i += 2)
    entries[nb::cast(node.children[i]->text)] = to_tree(*node.children[i + 1]);
  return entries;
}

std::string text_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

void create(Mission* self, const nb::bytes& source, const Path& folder, const std::optional<Path>& file) {
  const std::string text = text_of(source);
  new (self) Mission(without_gil([&] { return file ? Mission::load(*file) : Mission::parse(text, folder); }));
}

}  // namespace

void bind_mission(nb::module_& module) {
  bind_robot(module);
  nb::class_<Mission>(module, "MissionBase", "The part of a Mission that the core holds.")
      .def("__init__", create, "source"_a, "folder"_a, "file"_a.none())
      .def_prop_ro("warnings", &Mission::warnings, "What is legal in the mission but probably not meant.")
      .def_prop_ro("time_step", [](const Mission& self) { return Problem::of(self).time_step; })
      .def_prop_ro(
          "dimensions", [](const Mission& self) { return Problem::of(self).dimensions(); },
          "How many numbers a position has. A pose has one more, the yaw.")
      .def_prop_ro("robots", robots_of, "By name, in the mission's order.")
      .def_prop_ro("classes", [](const Mission& self) { return Problem::of(self).classes; })
      .def_prop_ro(
          "landmarks", [](const Mission& self) { return to_beliefs(Problem::of(self), Problem::of(self).landmarks); },
          nb::rv_policy::move, "The prior belief.")
      .def_prop_ro("bounds", bounds_of, "The workspace's four corners, counter-clockwise. A map may be rotated.")
      .def_prop_ro("obstacles", obstacles_of, "The corners of each polygon. A map's cells are not among them.")
      .def_prop_ro("regions", regions_of, "The corners of each region, by name.");

  module.def(
      "read_file",
      [](Given<Path> file) {
        const std::string bytes = read_file(file.read("file"));
        return nb::bytes(bytes.data(), bytes.size());
      },
      "file"_a);
  module.def(
      "write_file", [](Given<Path> file, const std::string& text) { write_file(file.read("file"), text); }, "file"_a,
      "text"_a);
  module.def(
      "map_cells",
      [](const Mission& mission) {
        const std::vector<std::uint8_t>& cells = Problem::of(mission).workspace.occupancy().solid;
        return nb::bytes(cells.data(), cells.size());
      },
      "mission"_a);
  module.def(
      "read_tree",
      [](const nb::bytes& source) {
        return to_tree(Document(to_utf8(text_of(source), "<mission>"), "<mission>").root());
      },
      "source"_a);
}

}  // namespace semplan::python

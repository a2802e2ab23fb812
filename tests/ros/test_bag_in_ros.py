import importlib

import pytest
from mcap.reader import make_reader
from rclpy.serialization import deserialize_message

import semplan
from semplan.bag import write_mcap


def test_ros_decodes_the_messages_of_a_bag(request, tmp_path):
    mission = semplan.Mission.load(request.config.rootpath / "examples" / "rescue.yaml")
    plan = semplan.plan(mission, first=True)
    write_mcap(mission, plan, tmp_path / "plan.mcap")
    last = {}
    with (tmp_path / "plan.mcap").open("rb") as file:
        for schema, channel, message in make_reader(file).iter_messages():
            package, _, name = schema.name.split("/")
            if package != "tf2_msgs":  # PyPI's ROS 2 lacks it.
                kind = getattr(importlib.import_module(f"{package}.msg"), name)
                last[channel.topic] = deserialize_message(message.data, kind)
    end = plan.states["rover"][-1, 0]
    assert last["/rover/odom"].pose.pose.position.x == pytest.approx(end)
    assert last["/rover/plan"].poses[-1].pose.position.x == pytest.approx(end)
    assert [m.text for m in last["/semplan/markers"].markers if m.ns == "robots/names"] == list(mission.robots)

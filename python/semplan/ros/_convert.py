"""Turns nested dicts into rclpy's messages."""

# ROS is not installed where the linters run.
# mypy: disable-error-code="import-not-found"

from __future__ import annotations

from typing import Any

from geometry_msgs.msg import Point, PoseStamped
from visualization_msgs.msg import Marker

from ._messages import Message

# A message does not tell the class of a list's items.
_ITEMS = {"markers": Marker, "points": Point, "poses": PoseStamped}


def filled(message: Any, fields: Message) -> Any:
    for key, value in fields.items():
        if isinstance(value, dict):
            filled(getattr(message, key), value)
        elif isinstance(value, list):
            setattr(message, key, [filled(_ITEMS[key](), item) for item in value])
        else:
            setattr(message, key, value)
    return message

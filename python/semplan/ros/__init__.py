"""The executive as a ROS 2 node. docs/ros.md lists its topics."""

from ._command import main

__all__ = ["main"]

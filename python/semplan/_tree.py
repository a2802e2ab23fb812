"""A mission as nested dicts and lists."""

import os
import re
import reprlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._core import InputError, LandmarkBelief

_INDEX = re.compile(r"\[(\d+)\]\.?|(\d+)(?:\.|$|(?=\[))")


def plain(value: object, path: str = "") -> Any:
    """A copy that holds only what JSON can. `path` is the value's key, for messages."""
    try:
        return _plain(value, path)
    except RecursionError:
        raise InputError(f"{path or 'the mission'}: it holds itself, or nests too deep; flatten it") from None


def _plain(value: object, path: str) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, list | tuple | range):
        if path == "landmarks":
            entries = [(item.name, _entry(item)) for item in value if isinstance(item, LandmarkBelief)]
            if len(entries) == len(value):
                return _table(entries, path)
        return [_plain(item, f"{path}[{index}]") for index, item in enumerate(value)]
    if isinstance(value, Mapping):
        return _table(list(value.items()), path)
    raise InputError(f"{path}: found {reprlib.repr(value)}; give a number, a string, an array, a list or a dict")


def _table(entries: list[tuple[Any, Any]], path: str) -> dict[str, Any]:
    table = {}
    for key, item in entries:
        if not isinstance(key, str | int | np.integer):
            raise InputError(f"{path or 'the mission'}: found the key {reprlib.repr(key)}; give a string")
        if str(key) in table:
            raise InputError(f"{path or 'the mission'}: the key {str(key)!r} is repeated; remove or rename one")
        table[str(key)] = _plain(item, f"{path}.{key}" if path else str(key))
    return table


def _entry(belief: LandmarkBelief) -> dict[str, object]:
    entry: dict[str, object] = {"mean": belief.mean, "covariance": belief.covariance, "radius": belief.radius}
    return entry | ({"class": belief.classes} if belief.classes else {})


def assign(tree: dict[str, Any], path: str, value: object) -> None:
    """Sets the key that a path such as `robot_types.rover.sensors[0].sigma` names, or removes it for None."""
    if not isinstance(path, str) or not path:
        raise InputError(f"found the key {path!r}; give a path such as 'cost.per_second'")
    node: Any = tree
    key, rest = _first_step(node, path, path)
    while rest:
        if isinstance(node, dict) and node.get(key) is None:
            node[key] = {}
        node = node[key]
        key, rest = _first_step(node, rest, path)
    if value is not None:
        node[key] = plain(value, path)
    elif isinstance(node, list) or key in node:
        del node[key]
    else:
        raise InputError(f"{path}: there is no such key to remove; check its spelling")


def _first_step(node: object, rest: str, path: str) -> tuple[Any, str]:
    place = path.removesuffix(rest).rstrip(".")
    if isinstance(node, list):
        match = _INDEX.match(rest)
        if match is None or int(match[1] or match[2]) >= len(node):
            raise InputError(f"{path}: {place} is a list of {len(node)}; give a place in it, counted from [0]")
        return int(match[1] or match[2]), rest[match.end() :]
    if not isinstance(node, dict):
        raise InputError(f"{path}: {place} is a single value; replace it whole")
    # A name may hold dots itself, so the longest that is there wins.
    present = [key for key in node if rest == key or rest.startswith((f"{key}.", f"{key}["))]
    key = max(present, key=len) if present else rest.partition(".")[0]
    return key, rest[len(key) :].removeprefix(".")

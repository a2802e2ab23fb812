"""Checks what a study is asked to do, and splits it into batches."""

import hashlib
import inspect
import itertools
import json
import math
import pickle
import re
from collections.abc import Container, Iterable, Mapping
from numbers import Integral
from typing import Any

from .. import _core, _tree
from .._core import InputError
from .._mission import Mission
from .batch import ACTIONS, Batch, Point, fingerprint

MOST_RUNS = 10_000_000
# A batch reads its mission once, but is lost whole in a kill. Small studies get small batches, to use every worker.
MOST_IN_BATCH = 16
LEAST_BATCHES = 256

_NOT_IN_A_STUDY = {
    "seed": "give the argument `seeds`",
    "deadline": "it would make the results depend on the machine's load, so a study has none; leave it out",
    "time_limit": "it would make the results depend on the machine's load; give `iterations`",
    "threads": "a study runs each plan on one thread; leave it out",
    "on_progress": "a study takes no callbacks; leave it out",
    "on_step": "a study takes no callbacks; leave it out",
}


class Design:
    def __init__(
        self,
        mission: Mission,
        seeds: int | Iterable[int],
        grid: Mapping[str, Iterable[Any]],
        action: str,
        options: Mapping[str, Any],
    ) -> None:
        if not isinstance(mission, Mission):
            raise InputError(f"mission: found a {type(mission).__name__}; give a Mission, as Mission.load returns")
        if not isinstance(action, str) or action not in ACTIONS:
            raise InputError(f"action: found {action!r}; give 'simulate' or 'plan'")
        self.action = action
        self.seeds = _read_seeds(seeds)
        self.grid = {key: _read_axis(key, values) for key, values in _read_dict(grid, "grid").items()}
        self.options: dict[str, Any] = _tree.plain(_read_dict(options, "options"), "options")
        self._known = _options_of(action)
        self._check_options()
        self.size = len(self.seeds) * math.prod(map(len, self.grid.values()))
        if self.size > MOST_RUNS:
            raise InputError(f"grid and seeds make {self.size:,} runs; split them into studies of {MOST_RUNS:,}")
        self.fingerprint = fingerprint(mission)
        self.predicates = {name: _code_of(function) for name, function in mission._predicates.items()}
        products = itertools.product(*self.grid.values())
        self.points = [self._point(mission, dict(zip(self.grid, values, strict=True))) for values in products]

    def batches(self, done: Container[tuple[str, int]]) -> list[Batch]:
        """Of the runs that are not done. All points advance together, so a bad one fails early."""
        size = max(1, min(self.size // LEAST_BATCHES, MOST_IN_BATCH))
        batches = []
        for first, point in itertools.product(range(0, len(self.seeds), size), self.points):
            if seeds := tuple(seed for seed in self.seeds[first : first + size] if (point.name, seed) not in done):
                batches.append(Batch(self.action, point, seeds))
        return batches

    def _check_options(self) -> None:
        for argument, keys in ("options", self.options), ("grid", self.grid):
            for key in keys:
                if key in _NOT_IN_A_STUDY:
                    raise InputError(f"{argument}[{key!r}]: {_NOT_IN_A_STUDY[key]}")
        for key in self.options:
            if key in self.grid:
                raise InputError(f"options[{key!r}]: it is in the grid too; keep one of the two")
            if key not in self._known:
                raise InputError(f"options[{key!r}]: unknown option; {self.action} takes {', '.join(self._known)}")
        if self.action == "plan" and None in self.grid.get("iterations", [self.options.get("iterations")]):
            raise InputError(
                "options: a study of plans needs a budget that is the same on every machine; give one such as "
                "{'iterations': 2000}"
            )

    def _point(self, mission: Mission, values: dict[str, Any]) -> Point:
        import cloudpickle

        name = json.dumps(values, ensure_ascii=False)
        options = {key: value for key, value in values.items() if key in self._known}
        try:
            varied = mission.replace({key: value for key, value in values.items() if key not in options})
        except InputError as error:
            raise InputError(f"grid, at {name}: {error}") from None
        try:
            pickled = cloudpickle.dumps(varied)
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(f"predicates: workers cannot be sent them ({error}); let them hold plain data") from None
        return Point(values, name, self.options | options, pickled, fingerprint(varied))


def _code_of(function: Any) -> str:
    """Changes when the function is edited, if Python can find its source."""
    try:
        text = inspect.getsource(function)
    except (OSError, TypeError):
        text = getattr(function, "__qualname__", type(function).__qualname__)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _options_of(action: str) -> list[str]:
    """The first line of a compiled function's documentation is its signature."""
    keywords = getattr(_core, action).__doc__.partition("\n")[0].partition("*")[2]
    return [name for name in re.findall(r", (\w+): ", keywords) if name not in _NOT_IN_A_STUDY]


def _read_dict(value: Mapping[str, Any], name: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise InputError(f"{name}: found {value!r}; give a dict whose keys are strings")
    return value


def _read_list(values: object, name: str) -> list[Any]:
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise InputError(f"{name}: found {values!r}; give a list")
    items = list(itertools.islice(values, MOST_RUNS + 1))
    if not 0 < len(items) <= MOST_RUNS:
        raise InputError(f"{name}: it has {'too many values' if items else 'none'}; give from 1 to {MOST_RUNS:,}")
    return items


def _refuse_repeats(items: list[Any], name: str) -> None:
    seen = set()
    for item in items:
        if item in seen:
            raise InputError(f"{name}: {item} is repeated, and would be counted twice; remove one")
        seen.add(item)


def _read_seeds(seeds: int | Iterable[int]) -> list[int]:
    items = _read_list(range(1, int(seeds) + 1) if isinstance(seeds, Integral) else seeds, "seeds")
    for seed in items:
        if not (isinstance(seed, Integral) and 0 <= int(seed) < 2**63):
            raise InputError(f"seeds: found {seed!r}; give whole numbers from 0 to 2**63 - 1")
    _refuse_repeats(items, "seeds")
    return [int(seed) for seed in items]


def _read_axis(key: str, values: Iterable[Any]) -> list[Any]:
    items = [_tree.plain(value, key) for value in _read_list(values, f"grid[{key!r}]")]
    _refuse_repeats([json.dumps(item) for item in items], f"grid[{key!r}]")
    return items

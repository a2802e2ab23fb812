"""The ways to make a mission. All of them go through the core's one reader."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core, _notebook, _tree
from ._core import InputError, LandmarkBelief

StrPath = str | os.PathLike[str]
Predicates = Mapping[str, Callable[[NDArray[np.float64], list[LandmarkBelief]], float]]

# The line numbers of text that the user never saw.
_MADE_UP_PLACE = re.compile(r"^<mission>:1: ")


class Mission(_core.MissionBase):
    """A validated mission. It never changes, and may be shared between threads."""

    def __init__(self, keys: Mapping[str, Any], *, folder: StrPath = ".", predicates: Predicates | None = None) -> None:
        """Builds it from the keys of a mission file, with NumPy arrays wherever lists of numbers go.

        A file that it names is looked for in `folder`. `predicates` holds the functions that it names as `custom`. Each
        takes the poses and the landmarks that are listed there, and returns a margin: it holds where that is 0 or more.
        """
        if not isinstance(keys, Mapping):
            raise InputError(
                f"keys: found a {type(keys).__name__}; give a dict, or call Mission.load for a file or Mission.parse "
                "for text"
            )
        try:
            self._read(json.dumps(_tree.plain(keys)).encode(), folder, predicates)
        except InputError as error:
            raise InputError(_MADE_UP_PLACE.sub("", str(error))) from None

    @classmethod
    def load(cls, file: StrPath, *, predicates: Predicates | None = None) -> Mission:
        """Reads a mission file."""
        source = _core.read_file(file)
        path = Path(os.fsdecode(file))
        # The core names the file in its messages only if it opens it, but a pipe can be read just once.
        return cls.__new__(cls)._read(source, path.parent, predicates, path if path.is_file() else None)

    @classmethod
    def parse(cls, text: str, *, folder: StrPath = ".", predicates: Predicates | None = None) -> Mission:
        """Reads YAML or JSON text. A file that it names is looked for in `folder`."""
        if not isinstance(text, str):
            raise InputError(f"text: found a {type(text).__name__}; give a string, or call Mission.load for a file")
        return cls.__new__(cls)._read(text.encode(errors="surrogatepass"), folder, predicates)

    def replace(self, changes: Mapping[str, Any]) -> Mission:
        """A mission with other values for some keys, as in `{"robot_types.rover.sensors[0].sigma": 0.1}`.

        None removes a key.
        """
        if not isinstance(changes, Mapping):
            raise InputError(f"changes: found a {type(changes).__name__}; give a dict from keys to their new values")
        tree: Any = _core.read_tree(self._source)
        for path, value in changes.items():
            _tree.assign(tree, path, value)
        return Mission(tree, folder=self._folder, predicates=self._predicates)

    def _read(self, source: bytes, folder: StrPath, predicates: Predicates | None, file: Path | None = None) -> Mission:
        if not isinstance(folder, str | os.PathLike):
            raise InputError(f"folder: found {folder!r}; give a path")
        if not isinstance(predicates, Mapping | None):
            raise InputError(f"predicates: found {predicates!r}; give a dict of functions, by name")
        folder = Path(folder).absolute()
        functions: dict[str, Any] = dict(predicates or {})
        super().__init__(source, folder, file, functions)
        # The core only borrows the functions, so they must stay here.
        self._source, self._folder, self._predicates = source, folder, functions
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._source, str(self._folder), self._predicates)

    def __repr__(self) -> str:
        return f"<Mission: robots={len(self.robots)}, landmarks={len(self.landmarks)}>"

    def _repr_html_(self) -> str:
        return _notebook.frame(_core.to_html(self))


def _unpickle(source: bytes, folder: str, predicates: Predicates) -> Mission:
    return Mission.__new__(Mission)._read(source, folder, predicates)

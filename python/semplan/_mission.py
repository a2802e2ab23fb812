"""The ways to make a mission. All of them go through the core's one reader."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _core, _notebook, _tree
from ._core import InputError

StrPath = str | os.PathLike[str]

# The line numbers of text that the user never saw.
_MADE_UP_PLACE = re.compile(r"^<mission>:1: ")


class Mission(_core.MissionBase):
    """A validated mission. It never changes, and may be shared between threads."""

    def __init__(self, keys: Mapping[str, Any], *, folder: StrPath = ".") -> None:
        """Builds it from the keys of a mission file, with NumPy arrays wherever lists of numbers go.

        A file that it names is looked for in `folder`.
        """
        if not isinstance(keys, Mapping):
            raise InputError(
                f"keys: found a {type(keys).__name__}; give a dict, or call Mission.load for a file or Mission.parse "
                "for text"
            )
        try:
            self._read(json.dumps(_tree.plain(keys)).encode(), folder)
        except InputError as error:
            raise InputError(_MADE_UP_PLACE.sub("", str(error))) from None

    @classmethod
    def load(cls, file: StrPath) -> Mission:
        """Reads a mission file."""
        source = _core.read_file(file)
        path = Path(os.fsdecode(file))
        # The core names the file in its messages only if it opens it, but a pipe can be read just once.
        return cls.__new__(cls)._read(source, path.parent, path if path.is_file() else None)

    @classmethod
    def parse(cls, text: str, *, folder: StrPath = ".") -> Mission:
        """Reads YAML or JSON text. A file that it names is looked for in `folder`."""
        if not isinstance(text, str):
            raise InputError(f"text: found a {type(text).__name__}; give a string, or call Mission.load for a file")
        return cls.__new__(cls)._read(text.encode(errors="surrogatepass"), folder)

    def replace(self, changes: Mapping[str, Any]) -> Mission:
        """A mission with other values for some keys, as in `{"robot_types.rover.sensors[0].sigma": 0.1}`.

        None removes a key.
        """
        if not isinstance(changes, Mapping):
            raise InputError(f"changes: found a {type(changes).__name__}; give a dict from keys to their new values")
        tree: Any = _core.read_tree(self._source)
        for path, value in changes.items():
            _tree.assign(tree, path, value)
        return Mission(tree, folder=self._folder)

    def _read(self, source: bytes, folder: StrPath, file: Path | None = None) -> Mission:
        if not isinstance(folder, str | os.PathLike):
            raise InputError(f"folder: found {folder!r}; give a path")
        folder = Path(folder).absolute()
        super().__init__(source, folder, file)
        self._source, self._folder = source, folder
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._source, str(self._folder))

    def __repr__(self) -> str:
        return f"<Mission: robots={len(self.robots)}, landmarks={len(self.landmarks)}>"

    def _repr_html_(self) -> str:
        return _notebook.frame(_core.to_html(self))


def _unpickle(source: bytes, folder: str) -> Mission:
    return Mission.__new__(Mission)._read(source, folder)

"""Writes the type stub of the compiled module that Python imports: write_stub.py FILE."""

import importlib
import sys
from pathlib import Path

from nanobind.stubgen import StubGen

if __name__ == "__main__":
    module = importlib.import_module("semplan._core")
    generator = StubGen(module, quiet=True)
    generator.put(module)
    stub = generator.get().replace("None | None", "None").replace("os.PathLike", "os.PathLike[str]")
    Path(sys.argv[1]).write_text(f"# Written by tools/build-python from python/bindings.\n{stub}\n__version__: str\n")

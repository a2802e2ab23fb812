"""A study's runs and their summary, as columns, text, HTML and CSV."""

import csv
import html
import io
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._mission import StrPath
from . import intervals
from .batch import Outcome
from .design import Design

Columns = dict[str, NDArray[Any]]

_AVERAGED = ("cost", "distance", "horizon", "replans", "iterations_used", "seconds")
# A spreadsheet takes a cell that starts so for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@")


class Study:
    """What study() found. `runs` has a row for each run, and `summary` one for each point of the grid.

    Both are dicts of equally long arrays, which pandas.DataFrame takes as they are.
    """

    runs: Columns
    summary: Columns
    confidence: float

    def __init__(self, design: Design, outcomes: Mapping[tuple[str, int], Outcome], confidence: float) -> None:
        rows = [{"seed": seed, **outcomes[point.name, seed]} for point in design.points for seed in design.seeds]
        measured = {key: _measurements([row[key] for row in rows]) for key in rows[0]}
        settings = {
            f"grid.{key}" if key in measured else key: _settings([point.values[key] for point in design.points])
            for key in design.grid
        }
        count = len(design.seeds)
        groups = [{key: column[i : i + count] for key, column in measured.items()} for i in range(0, len(rows), count)]
        sums = [_sum_up(group, confidence) for group in groups]
        self.runs = {key: np.repeat(column, count) for key, column in settings.items()} | measured
        self.summary = settings | {key: np.array([row[key] for row in sums]) for key in sums[0]}
        self.confidence = confidence
        self._settings = list(settings)

    def save_runs(self, file: StrPath) -> None:
        """Writes `runs` as CSV, whole or not at all."""
        _core.write_file(file, _to_csv(self.runs))

    def save_summary(self, file: StrPath) -> None:
        """Writes `summary` as CSV, whole or not at all."""
        _core.write_file(file, _to_csv(self.summary))

    def __repr__(self) -> str:
        rows = [[cell if cell.isprintable() else repr(cell) for cell in row] for row in self._cells()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([*lines, self._caption()])

    def _repr_html_(self) -> str:
        head, *body = ([html.escape(cell) for cell in row] for row in self._cells())
        rows = [f"<th>{'</th><th>'.join(head)}</th>", *(f"<td>{'</td><td>'.join(row)}</td>" for row in body)]
        return f"<table><caption>{self._caption()}</caption><tr>{'</tr><tr>'.join(rows)}</tr></table>"

    def _caption(self) -> str:
        return f"In brackets: {100 * self.confidence:g}% confidence intervals. Means are of the successful runs."

    def _cells(self) -> list[list[str]]:
        def estimates(key: str, form: str) -> list[str]:
            triples = zip(*(self.summary[key + end] for end in ("", "_low", "_high")), strict=True)
            return [_estimate(value, low, high, form) for value, low, high in triples]

        means = [key for key in _AVERAGED if f"{key}_low" in self.summary]
        columns = [[key, *map(str, self.summary[key])] for key in (*self._settings, "runs")]
        columns.append(["success", *estimates("success", ".1%")])
        columns += [[key, *estimates(key, ".4g")] for key in means]
        return [list(row) for row in zip(*columns, strict=True)]


def _estimate(value: float, low: float, high: float, form: str) -> str:
    if math.isnan(value):
        return "-"
    return f"{value:{form}}" if math.isnan(low) else f"{value:{form}} [{low:{form}}, {high:{form}}]"


def _measurements(values: list[Any]) -> NDArray[Any]:
    if isinstance(values[0], str):
        return np.array(values, dtype=object)
    return np.array([math.nan if value is None else value for value in values])


def _settings(values: list[Any]) -> NDArray[Any]:
    if all(isinstance(value, int | float) for value in values):
        return np.array(values)
    return np.array([v if isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values], dtype=object)


def _sum_up(runs: Columns, confidence: float) -> dict[str, float]:
    success = runs["success"]
    estimates = {"success": intervals.rate(int(success.sum()), len(success), confidence)}
    estimates |= {key: intervals.mean(runs[key][success], confidence) for key in _AVERAGED if key in runs}
    row: dict[str, float] = {"runs": len(success)}
    for key, (value, low, high) in estimates.items():
        row |= {key: value, f"{key}_low": low, f"{key}_high": high}
    return row


def _to_csv(columns: Columns) -> str:
    def cell(value: object) -> object:
        if isinstance(value, str) and (value.lstrip().startswith(_FORMULA_STARTS) or value.startswith(("\t", "\r"))):
            return f"'{value}"
        return "" if isinstance(value, float) and math.isnan(value) else value

    text = io.StringIO()
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    csv.writer(text).writerows(map(cell, row) for row in (tuple(columns), *rows))
    return text.getvalue()

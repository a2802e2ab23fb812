"""Many seeds of a mission, over a grid of parameters."""

import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from numbers import Integral, Real
from typing import Any, Literal

from .._core import InputError
from .._mission import Mission, StrPath
from .design import Design
from .journal import Journal
from .results import Study
from .workers import Cluster, Processes, run_all

__all__ = ["Study", "study"]


def study(
    mission: Mission,
    seeds: int | Iterable[int],
    *,
    grid: Mapping[str, Iterable[Any]] | None = None,
    action: Literal["simulate", "plan"] = "simulate",
    options: Mapping[str, Any] | None = None,
    journal: StrPath | None = None,
    processes: int | None = None,
    cluster: str | None = None,
    confidence: float = 0.95,
    progress: bool = True,
) -> Study:
    """Runs `action` for every seed at every point of the grid.

    `seeds` is a list, or a count from seed 1. A key of `grid` is an option of the action, or a key of the mission as
    Mission.replace() takes it. `options` are the same for all runs. Runs are added to the file `journal` as they end,
    and those that it holds already are not run again. They go to `processes` local processes, one for each core by
    default, or to the Dask scheduler whose address is `cluster`.
    """
    from tqdm.auto import tqdm

    if not (isinstance(confidence, Real) and 0 < confidence < 1):
        raise InputError(f"confidence: found {confidence!r}; give a number between 0 and 1, such as 0.95")
    workers = _choose_workers(processes, cluster)
    design = Design(mission, seeds, {} if grid is None else grid, action, {} if options is None else options)
    with closing(Journal(journal, design)) as done:
        batches = design.batches(done.runs)
        left = sum(len(batch.seeds) for batch in batches)
        with (
            tqdm(total=design.size, initial=design.size - left, unit="run", disable=not progress) as bar,
            closing(run_all(batches, workers)) as finished,
        ):
            for batch, outcomes in finished:
                done.add(batch, outcomes)
                bar.update(len(outcomes))
        return Study(design, done.runs, confidence)


def _choose_workers(processes: int | None, cluster: str | None) -> Processes | Cluster:
    if cluster is None:
        if processes is not None and not (isinstance(processes, Integral) and 1 <= processes <= _most_processes()):
            raise InputError(f"processes: found {processes!r}; give a whole number from 1 to {_most_processes()}")
        return Processes(processes)
    if processes is not None:
        raise InputError("processes: a cluster has its own workers; give either processes or cluster")
    if not isinstance(cluster, str) or not cluster:
        raise InputError(f"cluster: found {cluster!r}; give a Dask scheduler's address, as in 'tcp://head:8786'")
    return Cluster(cluster)


def _most_processes() -> int:
    return 16 * (os.cpu_count() or 1)

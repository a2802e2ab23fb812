"""Runs batches on local processes or on a Dask cluster."""

import os
import queue
import signal
import threading
import time
from collections.abc import Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass

from .._core import InputError
from .batch import Batch, Outcome

# Enough to keep a large cluster busy, and few enough for its scheduler.
MOST_AT_ONCE = 4096
_RESUME = "run the study again, and it goes on from its journal if it has one"


@dataclass(frozen=True)
class Processes:
    count: int | None

    @contextmanager
    def open(self, batches: int) -> Iterator[Executor]:
        # Unlike the standard library's pool, it needs no `__main__` guard, and can end a run that is under way.
        import loky

        count = min(int(self.count or loky.cpu_count()), batches)
        pool = loky.ProcessPoolExecutor(count, initializer=_serve, initargs=(os.getpid(),))
        try:
            yield pool
        except BrokenExecutor as error:
            raise RuntimeError(f"a worker process died, perhaps for lack of memory; {_RESUME}") from error
        finally:
            pool.shutdown(kill_workers=True)


@dataclass(frozen=True)
class Cluster:
    address: str

    @contextmanager
    def open(self, batches: int) -> Iterator[Executor]:
        try:
            import distributed
        except ImportError as error:
            raise ImportError("a study on a cluster needs Dask; install the package `distributed`") from error
        try:
            client = distributed.Client(self.address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cluster: no Dask scheduler answers at {self.address!r}; check the address") from error
        with client:
            try:
                yield client.get_executor(pure=False)
            except distributed.KilledWorker as error:
                raise RuntimeError(f"several workers died on the same runs; {_RESUME}") from error
            except CancelledError as error:
                raise RuntimeError(f"the scheduler at {self.address} is gone; {_RESUME}") from error


def run_all(batches: list[Batch], workers: Processes | Cluster) -> Generator[tuple[Batch, list[Outcome]], None, None]:
    """Yields each batch once, as it ends. Closing it stops the workers."""
    if not batches:
        return
    waiting = batches[::-1]
    running: dict[Future[list[Outcome]], Batch] = {}
    ended: queue.SimpleQueue[Future[list[Outcome]]] = queue.SimpleQueue()
    with workers.open(len(batches)) as executor:
        while waiting or running:
            if waiting and len(running) < MOST_AT_ONCE and ended.empty():
                future = executor.submit(waiting[-1].run)
                running[future] = waiting.pop()
                future.add_done_callback(ended.put)
            else:
                future = ended.get()
                yield running.pop(future), future.result()


def _serve(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and does not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()

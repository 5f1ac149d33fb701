"""Run a function on batches of items: here, in local processes, or on a Dask cluster.

The batches do not depend on who runs them, so neither do the results.
"""

import contextlib
import multiprocessing
import queue
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError, SolverError
from ...formulations.layer.table import RowTable
from ...solver.loading import ONE_THREAD, require_cyipopt

Progress = Callable[[str, int, int], None]
"""Is told the stage, the items done in it, and the items in all."""

_BATCH_WORK = 8000
_WORK_FOR_A_PROCESS = 16_000
_PATIENCE = 10
KILLER = "the worker process died each time it solved this item"


class _Died(Exception):
    """The worker was lost while it ran a batch."""


def batches(work: np.ndarray, kind: np.ndarray) -> list[np.ndarray]:
    """Positions of items, in batches of about equal work. Items of one kind stay together, to share their models."""
    order = np.argsort(kind, kind="stable")
    number = (np.cumsum(work[order]) - 1) // _BATCH_WORK
    return np.split(order, np.flatnonzero(np.diff(number)) + 1) if len(order) else []


def split_work(select: Callable[[Array], RowTable], rows: Array, times: int = 1) -> tuple[list[Array], float]:
    """Some rows in batches, and their work in all."""
    loads = [select(part).workload() for part in np.array_split(rows, 1 + len(rows) // 50_000) if len(part)]
    work, kind = np.concatenate(loads, axis=1) if loads else np.zeros((2, 0))
    return [rows[part] for part in batches(times * work, kind)], times * float(work.sum())


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides, and stops its workers
    if "fork" in multiprocessing.get_all_start_methods():
        # Nothing is forked. But Pyomo makes a lock on import, which any other method reports as leaked at the end.
        multiprocessing.set_start_method("fork", force=True)
    require_cyipopt(lean=True)


class _Processes:
    """One executor for each process, so that a death points to exactly one batch."""

    def __init__(self, count: int) -> None:
        self.slots, self.closed, self._started = count, False, False
        self._all: list[Any] = []
        self._idle: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        import loky

        try:
            executor = self._idle.get_nowait()
        except queue.Empty:
            executor = None
        try:
            if executor is None:
                # The timeout ends a worker whose parent was killed; loky starts another if it is needed after all.
                started = loky.ProcessPoolExecutor(1, timeout=20, initializer=_start_worker, env=ONE_THREAD)
                self._all.append(started)
                if self.closed:
                    raise _Died
                started.submit(int).result()
                executor, self._started = started, True
            result = executor.submit(function, *arguments).result()
        except loky.BrokenProcessPool as error:
            if not self._started and len(self._all) > 2 * self.slots:
                raise SolverError(f"worker processes cannot be started ({error}); use --workers 1") from error
            raise _Died from error
        self._idle.put(executor)
        return result

    def close(self) -> None:
        self.closed = True
        for executor in self._all:
            executor.shutdown(kill_workers=True)


class _Cluster:
    def __init__(self, scheduler: Any) -> None:
        try:
            import distributed
        except ImportError as error:
            raise SolverError("a scheduler needs Dask: pip install 'dask[distributed]'") from error
        self._owned, self.closed = not isinstance(scheduler, distributed.Client), False
        if self._owned and not (isinstance(scheduler, str) or hasattr(scheduler, "scheduler_address")):
            raise InputError(f"scheduler must be a Dask client, a cluster or an address, not {scheduler!r}")
        self._futures: set[Any] = set()
        self._lost = distributed.KilledWorker
        try:
            if self._owned:
                scheduler = distributed.Client(scheduler, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise SolverError(
                f"no Dask scheduler answers at {scheduler}; is 'dask scheduler' running there?"
            ) from error
        self._client = scheduler
        try:
            self._client.wait_for_workers(1, timeout=3 * _PATIENCE)
        except TimeoutError as error:
            self.close()
            raise SolverError("the Dask scheduler has no workers; start some with 'dask worker ADDRESS'") from error
        self.slots = 2 * len(self._client.nthreads())

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        # As one opaque call, so that Dask does not search the arguments for tasks.
        future = self._client.submit(lambda: function(*arguments), pure=False)
        self._futures.add(future)
        try:
            while not self.closed:
                with contextlib.suppress(TimeoutError):
                    return future.result(timeout=1)
            raise _Died
        except self._lost as error:
            raise _Died from error
        except (OSError, CancelledError) as error:
            raise SolverError(f"the connection to the Dask cluster was lost ({error})") from error
        finally:
            self._futures.discard(future)

    def close(self) -> None:
        self.closed = True
        with contextlib.suppress(OSError):
            self._client.cancel(list(self._futures))
        if self._owned:
            self._client.close()


class Workers:
    """Whoever does the work. `workers=None` takes all cores where there is enough `work` to gain from them."""

    def __init__(
        self, workers: int | None = 1, scheduler: Any = None, work: float = 0, progress: Progress | None = None
    ) -> None:
        if workers is not None and (not isinstance(workers, int | np.integer) or workers < 1):
            raise InputError(f"workers must be a whole number of at least 1, not {workers!r}")
        count = workers or int(work // _WORK_FOR_A_PROCESS)
        if workers is None and count > 1:
            import loky

            count = min(count, loky.cpu_count())
        self._progress = progress
        self._backend = _Cluster(scheduler) if scheduler is not None else _Processes(count) if count > 1 else None

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        if self._backend:
            self._backend.close()

    def _persist(
        self, call: Callable[[np.ndarray], Any], which: np.ndarray, tries: int
    ) -> list[tuple[np.ndarray, Any]]:
        """Run a batch again if its worker dies, and then by halves, until the item that does it stands alone."""
        assert self._backend
        for _ in range(tries + (len(which) == 1)):
            if self._backend.closed:
                return []
            with contextlib.suppress(_Died):
                return [(which, call(which))]
        if len(which) == 1:
            return [(which, None)]
        return [done for half in np.array_split(which, 2) for done in self._persist(call, half, 1)]

    def _results(
        self, function: Callable[..., Any], parts: Sequence[np.ndarray], select: Callable[[np.ndarray], Any]
    ) -> Iterator[tuple[np.ndarray, Any]]:
        if not (backend := self._backend):
            yield from ((which, function(select(which))) for which in parts)
            return
        threads = ThreadPoolExecutor(backend.slots)
        try:
            call = lambda which: backend.call(function, select(which))  # noqa: E731
            for future in as_completed(threads.submit(self._persist, call, which, 2) for which in parts):
                yield from future.result()
        finally:
            threads.shutdown(wait=False, cancel_futures=True)

    def run(
        self,
        stage: str,
        function: Callable[..., Any],
        parts: Sequence[np.ndarray],
        select: Callable[[np.ndarray], Any],
    ) -> Iterator[tuple[np.ndarray, Any]]:
        """`function(select(part))` for each part, in any order. The result is None for an item that kills workers."""
        done, total = 0, sum(map(len, parts))
        for which, result in self._results(function, parts, select):
            done += len(which)
            if self._progress:
                self._progress(stage, done, total)
            yield which, result

"""Run a function on batches of items: here, in local processes, or on a Dask cluster.

The batches do not depend on who runs them, so neither do the results. A batch is an array of the items' positions.
"""

import contextlib
import gc
import importlib
import multiprocessing
import queue
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor, as_completed
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...data.text.messages import Notice
from ...errors import InputError, SolverError
from ...formulations.layer.table import RowTable
from ...solver.loading import OBJECTS_BETWEEN_COLLECTIONS, ONE_THREAD, require_ipopt
from ..running import IN_THIS_PROCESS, Running

Scheduler = Any
"""A Dask client, a cluster, or a scheduler's address."""

WORKER_DIED = "the worker process died each time it solved this item"

# Work is counted as in `RowTable.workload`.
_BATCH_WORK = 8000
_WORK_FOR_A_PROCESS = 16_000
"""Less work does not pay for starting a process."""
_ROWS_AT_ONCE = 50_000
"""The most rows whose work is estimated together."""
_PATIENCE = 10
"""Seconds to wait for a Dask scheduler. Its first worker gets three times as long."""
_IDLE_SECONDS = 20
"""Ends a worker whose parent was killed; loky starts another if it is needed after all."""
_TRIES = 2
"""How often a whole batch is tried before it is halved."""

_started_ahead: queue.SimpleQueue[Executor] = queue.SimpleQueue()
"""The processes of `starting_ahead` that nobody has taken yet."""


class Workload(NamedTuple):
    """Some rows in batches, and their work in all."""

    batches: list[Array]
    work: float


class BatchResult(NamedTuple):
    """What the function returned for some items. It is None for an item that kills workers."""

    positions: Array
    result: Any


def batches(work: Array, kind: Array) -> list[Array]:
    """Cut the items' positions into batches of about equal work. Items of one kind stay together, to share models."""
    order = np.argsort(kind, kind="stable")
    if not len(order):
        return []
    batch_number = (np.cumsum(work[order]) - 1) // _BATCH_WORK
    batch_starts = np.flatnonzero(np.diff(batch_number)) + 1
    return np.split(order, batch_starts)


def split_work(select: Callable[[Array], RowTable], rows: Array, times: int = 1) -> Workload:
    """Cut some `rows`, which `select` turns into a table, into batches. Each takes `times` the work of a solve."""
    if not len(rows):
        return Workload([], 0.0)
    chunks = np.array_split(rows, 1 + len(rows) // _ROWS_AT_ONCE)
    work, kind = np.concatenate([select(chunk).workload() for chunk in chunks], axis=1)
    rows_by_batch = [rows[positions] for positions in batches(times * work, kind)]
    return Workload(rows_by_batch, times * float(work.sum()))


class Workers:
    """Whoever does the work. Without a number of workers, all cores do where there is enough `work` to gain."""

    def __init__(self, running: Running = IN_THIS_PROCESS, work: float = 0) -> None:
        worker_count = _count_workers(running.workers, work)
        self._progress = running.progress
        self._backend: _Cluster | _Processes | None = None
        if running.scheduler is not None:
            self._backend = _Cluster(running.scheduler)
        elif worker_count > 1:
            self._backend = _Processes(worker_count)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        if self._backend:
            self._backend.close()

    def run(
        self, stage: str, function: Callable[..., Any], parts: Sequence[Array], select: Callable[[Array], Any]
    ) -> Iterator[BatchResult]:
        """Yield `function(select(part))` for each batch in `parts`, in any order, and report the `stage`'s progress.

        `select` runs in this process. A batch whose worker dies may come back in several pieces.
        """
        item_count = sum(len(positions) for positions in parts)
        done_count = 0
        for batch in self._results(function, parts, select):
            done_count += len(batch.positions)
            if self._progress:
                self._progress(stage, done_count, item_count)
            yield batch

    def _results(
        self, function: Callable[..., Any], parts: Sequence[Array], select: Callable[[Array], Any]
    ) -> Iterator[BatchResult]:
        if self._backend:
            return _run_elsewhere(self._backend, function, parts, select)
        return (BatchResult(positions, function(select(positions))) for positions in parts)


def _count_workers(requested: int | None, work: float) -> int:
    """Check the number of workers that was asked for, or choose one for the work."""
    if requested is not None:
        if not isinstance(requested, int | np.integer) or requested < 1:
            raise InputError(f"workers must be a whole number of at least 1, not {requested!r}")
        return requested
    worth_starting = int(work // _WORK_FOR_A_PROCESS)
    if worth_starting <= 1:
        return 1
    import loky

    return min(worth_starting, loky.cpu_count())


def _run_elsewhere(
    backend: "_Cluster | _Processes",
    function: Callable[..., Any],
    parts: Sequence[Array],
    select: Callable[[Array], Any],
) -> Iterator[BatchResult]:
    """Yield the batches' results as they come. For each of the backend's slots, a thread waits for one batch."""

    def run_batch(positions: Array, tries: int) -> list[BatchResult]:
        """Run a batch again if its worker dies, and then by halves, until the item that does it stands alone."""
        is_single = len(positions) == 1
        if is_single:
            tries += 1
        for _ in range(tries):
            if backend.closed:
                return []
            with contextlib.suppress(_WorkerLost):
                result = backend.call(function, select(positions))
                return [BatchResult(positions, result)]
        if is_single:
            return [BatchResult(positions, None)]
        first_half, second_half = np.array_split(positions, 2)
        return run_batch(first_half, tries=1) + run_batch(second_half, tries=1)

    threads = ThreadPoolExecutor(backend.slots)
    try:
        # No list of the futures is kept, so that each result can be freed once it has been used.
        for future in as_completed(threads.submit(run_batch, positions, _TRIES) for positions in parts):
            yield from future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


class _WorkerLost(Exception):
    """The worker was lost while it ran a batch."""


def _start_worker() -> None:
    """Prepare a new worker process."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides, and stops its workers
    if "fork" in multiprocessing.get_all_start_methods():
        # Nothing is forked. But Pyomo makes a lock on import, which any other method reports as leaked at the end.
        multiprocessing.set_start_method("fork", force=True)
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    require_ipopt(lean=True)


def _new_process() -> Executor:
    import loky

    return loky.ProcessPoolExecutor(1, timeout=_IDLE_SECONDS, initializer=_start_worker, env=ONE_THREAD)


def _taken_from(executors: queue.SimpleQueue[Executor]) -> Any:
    """Return one of some executors, or None if there is none."""
    try:
        return executors.get_nowait()
    except queue.Empty:
        return None


def _load(module: str) -> None:
    importlib.import_module(module)


@contextlib.contextmanager
def starting_ahead(count: int, module: str) -> Iterator[None]:
    """Start processes that import a `module` while this one still reads. `Workers` takes them; the rest are ended."""
    try:
        for _ in range(count):
            executor = _new_process()
            _started_ahead.put(executor)
            executor.submit(_load, module)
        yield
    finally:
        while unused := _taken_from(_started_ahead):
            unused.shutdown(kill_workers=True)


class _Processes:
    """Local processes. Each has an executor of its own, so that a death points to exactly one batch."""

    def __init__(self, worker_count: int) -> None:
        self.slots = worker_count
        self.closed = False
        self._any_has_started = False
        self._executors: list[Any] = []
        self._idle: queue.SimpleQueue[Executor] = queue.SimpleQueue()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run a function in an idle process or a new one, and wait for its result."""
        import loky

        try:
            executor = _taken_from(self._idle) or self._start_process()
            result = executor.submit(function, *arguments).result()
        except loky.BrokenProcessPool as error:
            if not self._any_has_started and len(self._executors) > 2 * self.slots:
                fault = Notice(f"worker processes cannot be started ({error});", remedy="use --workers 1")
                raise SolverError(fault) from error
            raise _WorkerLost from error
        self._idle.put(executor)
        return result

    def _start_process(self) -> Executor:
        """Start a process, and wait until it has answered a trivial call."""
        executor = _taken_from(_started_ahead) or _new_process()
        self._executors.append(executor)
        if self.closed:
            raise _WorkerLost
        executor.submit(int).result()
        self._any_has_started = True
        return executor

    def close(self) -> None:
        self.closed = True
        for executor in self._executors:
            executor.shutdown(kill_workers=True)


class _Cluster:
    """The workers of a Dask cluster. A client that the caller passed in is left open."""

    def __init__(self, scheduler: Scheduler) -> None:
        try:
            import distributed
        except ImportError as error:
            raise SolverError("a scheduler needs Dask: pip install 'dask[distributed]'") from error
        self.closed = False
        self._futures: set[Any] = set()
        self._killed_worker_error = distributed.KilledWorker
        self._owns_client = not isinstance(scheduler, distributed.Client)
        self._client = _connect(scheduler) if self._owns_client else scheduler
        try:
            self._client.wait_for_workers(1, timeout=3 * _PATIENCE)
        except TimeoutError as error:
            self.close()
            raise SolverError("the Dask scheduler has no workers; start some with 'dask worker ADDRESS'") from error
        self.slots = 2 * len(self._client.nthreads())  # for each worker, one batch that runs and one that waits

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Run a function on the cluster, and wait for its result or until the cluster is closed."""
        # As one opaque call, so that Dask does not search the arguments for tasks.
        future = self._client.submit(lambda: function(*arguments), pure=False)
        self._futures.add(future)
        try:
            while not self.closed:
                with contextlib.suppress(TimeoutError):
                    return future.result(timeout=1)
            raise _WorkerLost
        except self._killed_worker_error as error:
            raise _WorkerLost from error
        except (OSError, CancelledError) as error:
            raise SolverError(f"the connection to the Dask cluster was lost ({error})") from error
        finally:
            self._futures.discard(future)

    def close(self) -> None:
        self.closed = True
        with contextlib.suppress(OSError):
            self._client.cancel(list(self._futures))
        if self._owns_client:
            self._client.close()


def _connect(scheduler: Scheduler) -> Any:
    """Return a new Dask client for a cluster or an address."""
    import distributed

    if not (isinstance(scheduler, str) or hasattr(scheduler, "scheduler_address")):
        raise InputError(f"scheduler must be a Dask client, a cluster or an address, not {scheduler!r}")
    try:
        return distributed.Client(scheduler, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise SolverError(f"no Dask scheduler answers at {scheduler}; is 'dask scheduler' running there?") from error

"""A process that runs one job at a time. To cancel a job is to kill it, which is safe since it writes nothing."""

import contextlib
import importlib
import multiprocessing
import os
import signal
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, NamedTuple

from ....data.text.messages import SCRATCH_FOLDER, file_name
from ....errors import TermlotError
from ...books.store.database import Store
from .outcomes import Outcome
from .task import Task
from .wording import plain

_SECONDS_BETWEEN_REPORTS = 0.3
_LESS_URGENT = 5


class Call(NamedTuple):
    """A `function` of this package, as "module.name", with its arguments after the task."""

    function: str
    arguments: tuple[Any, ...] = ()


class Status(NamedTuple):
    stage: str
    done: int = 0
    total: int = 0


class JobError(TermlotError):
    """A job has not given its outcome."""


class Worker:
    """The process is started when it is first needed, and again after it has been stopped."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._process: Any = None
        self._pipe: Any = None

    def run(self, call: Call, today: int, tell: Callable[[Status], None]) -> Outcome:
        try:
            with tempfile.TemporaryDirectory(prefix="termlot-", ignore_cleanup_errors=True) as folder:
                process = self._process
                if not (process and process.is_alive()):
                    process = self._start()
                self._pipe.send((call, today, Path(folder)))
                while isinstance(answer := self._receive(process), Status):
                    tell(answer)
        except (EOFError, OSError) as error:
            self.stop()
            raise JobError(
                f"It could not be finished ({str(error) or 'its process ended'}). Memory or disk may be short."
            ) from None
        if isinstance(answer, str):
            raise JobError(answer)
        return answer

    def _receive(self, process: Any) -> Any:
        """Wait for a message, or for the process's end. On Windows, one that dies as it starts leaves the pipe open."""
        if self._pipe not in wait([self._pipe, process.sentinel]):
            raise EOFError
        return self._pipe.recv()

    def _start(self) -> Any:
        # Python tidies up after a killed worker, and need not say so.
        os.environ.setdefault("PYTHONWARNINGS", "ignore:resource_tracker")
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        process = context.Process(target=_serve, args=(self._store.folder, far_end))
        process.start()
        self._process = process
        far_end.close()
        return process

    def stop(self) -> None:
        process, self._process = self._process, None
        if process:
            _kill_with_helpers(process.pid)
            process.kill()
            process.join()


def _kill_with_helpers(pid: int) -> None:
    if os.name == "posix":
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


def _end_with_the_server() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    _kill_with_helpers(os.getpid())
    os._exit(0)


def _serve(folder: Path, pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Windows, Ctrl-C reaches every process of the server's console
    if os.name == "posix":
        os.setpgid(0, 0)
        os.nice(_LESS_URGENT)  # so that the screens stay quick
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    warnings.simplefilter("ignore")
    last_report = 0.0

    def progress(stage: str, done: int, total: int) -> None:
        nonlocal last_report
        if not done or time.monotonic() - last_report > _SECONDS_BETWEEN_REPORTS:
            last_report = time.monotonic()
            pipe.send(Status(stage, done, total))

    with contextlib.suppress(EOFError, OSError):
        while True:
            call, today, scratch = pipe.recv()
            pipe.send(_answer(call, Task(Store(folder), today, scratch, progress)))


def _answer(call: Call, task: Task) -> Outcome | str:
    """Return a job's outcome, or why it has none."""
    module, name = call.function.split(".")
    SCRATCH_FOLDER.set(task.folder)
    try:
        return getattr(importlib.import_module(f".{module}", __package__), name)(task, *call.arguments)
    except (TermlotError, OSError) as error:
        if isinstance(error, OSError) and isinstance(error.filename, str):
            error.filename = file_name(error.filename)
        return plain(error)
    except Exception as error:
        traceback.print_exc()
        return f"This is a fault in termlot itself ({type(error).__name__}: {error}). Nothing of yours is lost."

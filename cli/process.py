"""What belongs to the process as a whole: threads, signals, standard streams and errors."""

import atexit
import contextlib
import gc
import io
import os
import signal
import sys
import textwrap
from collections.abc import Iterator

from ..errors import TermlotError
from ..reports.text import printable
from ..solver.loading import ONE_THREAD


def _stop(number: int, _: object) -> None:
    """Unwind, so that workers are stopped and scratch files removed. A second signal must not cut that short."""
    if not isinstance(sys.exception(), SystemExit):
        if os.name == "posix":  # NumPy drops an exception now and then, so it is raised again until it gets through
            signal.signal(signal.SIGALRM, lambda *_: _stop(number, None))
            signal.setitimer(signal.ITIMER_REAL, 0.5)
        raise SystemExit(128 + number)


def prepare() -> None:
    gc.set_threshold(100_000)  # imports and models make many objects that stay, and the default walks them often
    atexit.register(gc.freeze)
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    if os.name == "posix":
        # Compiled solvers may print, whatever they are told. Results leave by a descriptor that they do not know.
        results = open(os.dup(1), "w", encoding=sys.stdout.encoding)  # noqa: SIM115
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        sys.stdout = results
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")


def _columns() -> int:
    with contextlib.suppress(OSError, ValueError):
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return 80


def say(text: str) -> None:
    """Tell the user something that is not a result."""
    lines = list(map(printable, text.split("\n")))
    if sys.stderr.isatty():  # a terminal would break a line in the middle of a number; a command stays in one piece
        wrap = textwrap.TextWrapper(_columns(), subsequent_indent="  ", break_on_hyphens=False)
        lines = [line if line.startswith("  termlot ") else wrap.fill(line) for line in lines]
    print("\n".join(lines), file=sys.stderr)


@contextlib.contextmanager
def explaining_errors() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if "--debug" in sys.argv:
            import traceback

            traceback.print_exc()
        if isinstance(error, TermlotError | OSError):
            say(f"Error: {error}")
        elif isinstance(error, MemoryError):
            say("Error: there is not enough memory; split the table")
        else:
            say(f"Error: a fault in termlot itself ({type(error).__name__}: {error}); --debug shows where")
        sys.exit(2)
    finally:
        if os.name == "posix":
            signal.setitimer(signal.ITIMER_REAL, 0)

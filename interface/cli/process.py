"""What belongs to the process as a whole: threads, signals, standard streams and errors."""

import atexit
import codecs
import contextlib
import gc
import io
import os
import signal
import sys
import textwrap
from collections.abc import Iterator

from ...errors import TermlotError
from ...files.reports.text import printable
from ...solver.loading import OBJECTS_BETWEEN_COLLECTIONS, ONE_THREAD

_SECONDS_TO_STOP_AGAIN = 0.5
_SIGNAL_EXIT_BASE = 128  # by the shells' convention, a signal's number is added to this
_ERROR_EXIT_CODE = 2
_STDOUT_DESCRIPTOR = 1
_USUAL_WIDTH = 80
_PLAIN_SIGNS_HANDLER = "termlot.plain_signs"
_PLAIN_SIGNS = {
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "−": "-",
    "–": "-",
    "…": "...",
    "×": "x",
    "·": "*",
    "∞": "inf",
    "─": "-",
}


def prepare() -> None:
    """Set up the garbage collector, threads, signals and standard output, before any command runs."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    for name, value in ONE_THREAD.items():
        os.environ.setdefault(name, value)
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signal_number, _stop)
    if os.name == "posix":
        _reserve_stdout()
    codecs.register_error(_PLAIN_SIGNS_HANDLER, _plain_signs)
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = None if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors=_PLAIN_SIGNS_HANDLER)
    if isinstance(sys.stderr, io.TextIOWrapper):
        sys.stderr.reconfigure(errors=_PLAIN_SIGNS_HANDLER)


def _plain_signs(error: UnicodeError) -> tuple[str, int]:
    """Spell the signs that a terminal's code page lacks with those that it has."""
    assert isinstance(error, UnicodeEncodeError)
    signs = error.object[error.start : error.end]
    return "".join(_PLAIN_SIGNS.get(sign, "?") for sign in signs), error.end


def _reserve_stdout() -> None:
    """Send results by a descriptor that compiled solvers do not know, since they may print whatever they are told."""
    results = open(os.dup(_STDOUT_DESCRIPTOR), "w", encoding=sys.stdout.encoding)  # noqa: SIM115
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), _STDOUT_DESCRIPTOR)
    sys.stdout = results


def _stop(signal_number: int, _frame: object) -> None:
    """Unwind, so that workers are stopped and scratch files removed. A second signal must not cut that short."""
    if isinstance(sys.exception(), SystemExit):
        return
    if os.name == "posix":
        # NumPy drops an exception now and then, so it is raised again until it gets through.
        signal.signal(signal.SIGALRM, lambda *_: _stop(signal_number, None))
        signal.setitimer(signal.ITIMER_REAL, _SECONDS_TO_STOP_AGAIN)
    raise SystemExit(_SIGNAL_EXIT_BASE + signal_number)


def say(text: str) -> None:
    """Tell the user something that is not a result."""
    lines = [printable(line) for line in text.split("\n")]
    if sys.stderr.isatty():
        # A terminal would break a line in the middle of a number. A command stays in one piece, to be copied.
        wrapper = textwrap.TextWrapper(_terminal_width(), subsequent_indent="  ", break_on_hyphens=False)
        lines = [line if line.startswith("  termlot ") else wrapper.fill(line) for line in lines]
    print("\n".join(lines), file=sys.stderr)


def _terminal_width() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or _USUAL_WIDTH
    except (OSError, ValueError):
        return _USUAL_WIDTH


@contextlib.contextmanager
def explaining_errors() -> Iterator[None]:
    """Turn any error into a message and exit code 2. With --debug, its traceback comes first."""
    try:
        yield
    except Exception as error:
        if "--debug" in sys.argv:
            import traceback

            traceback.print_exc()
        say(f"Error: {_describe(error)}")
        sys.exit(_ERROR_EXIT_CODE)
    finally:
        if os.name == "posix":
            signal.setitimer(signal.ITIMER_REAL, 0)  # cancels the timer of `_stop`


def _describe(error: Exception) -> str:
    """Put an error into words for the user."""
    if isinstance(error, TermlotError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory; split the table"
    return f"a fault in termlot itself ({type(error).__name__}: {error}); --debug shows where"

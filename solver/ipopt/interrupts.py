"""Keep Ctrl-C out of cyipopt's callbacks: some drop the exception, and in others it crashes the process."""

import contextlib
import signal
import threading
from collections.abc import Iterator


@contextlib.contextmanager
def holding_signals(caught: list[int]) -> Iterator[None]:
    """Note the signals that ask to stop in `caught`, and let the first of them act only at the end."""

    def note(number: int, _frame: object) -> None:
        caught.append(number)

    old_handlers = {}
    try:
        if threading.current_thread() is threading.main_thread():  # no other thread may set a handler
            for number in (signal.SIGINT, signal.SIGTERM):
                handler = signal.getsignal(number)
                if callable(handler):
                    old_handlers[number] = handler
                    signal.signal(number, note)
        yield
    finally:
        for number, handler in old_handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])

from .tape import Tape  # noqa: F401  # MOVED

"""The errors and the warning that termlot raises on purpose."""


class TermlotError(Exception):
    """Base of every error whose message is written for the user."""


class InputError(TermlotError, ValueError):
    """A file, a value or an argument cannot be used."""


class InfeasibleError(TermlotError):
    """The rules or limits contradict each other."""


class NoOptimumError(TermlotError):
    """The objective keeps improving without end."""


class SolverError(TermlotError):
    """The solver or a cluster is missing, or gave no answer that passed the checks."""


class TermlotWarning(UserWarning):
    """The input was used, but perhaps not as its author meant."""

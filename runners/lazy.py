"""A field of a dataclass that is only worked out when someone reads it."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


def lazy_field(name: str) -> Callable[[type[T]], type[T]]:
    """Return a decorator for a dataclass, whose field `name` may then be given a function that makes its value.

    The function is called at the first reading, and its result takes its place.
    """

    # The property hides the attribute of the same name, so the value is reached through the instance's own dict.
    def read(record: Any) -> Any:
        value = record.__dict__[name]
        if callable(value):
            value = value()
            write(record, value)
        return value

    def write(record: Any, value: Any) -> None:
        record.__dict__[name] = value

    def decorate(record_class: type[T]) -> type[T]:
        setattr(record_class, name, property(read, write))
        return record_class

    return decorate

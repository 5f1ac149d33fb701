"""A field of a dataclass that is only worked out when someone reads it."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


def lazy_field(name: str) -> Callable[[type[T]], type[T]]:
    """Decorates a dataclass, whose field may then be given a function that makes its value."""

    def read(record: Any) -> Any:
        if callable(held := vars(record)[name]):
            held = vars(record)[name] = held()
        return held

    def write(record: Any, value: Any) -> None:
        vars(record)[name] = value

    def decorate(kind: type[T]) -> type[T]:
        setattr(kind, name, property(read, write))
        return kind

    return decorate

"""Sections that several docstrings share, or that are made from a table."""

import inspect
import re
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def with_section(section: str) -> Callable[[T], T]:
    """Return a decorator that puts a section into a numpydoc docstring, before its errors and its examples."""

    def decorate(documented: T) -> T:
        before, *after = re.split(r"(?=\n(?:Raises|Examples)\n---)", inspect.cleandoc(documented.__doc__ or ""))
        documented.__doc__ = f"{before}\n{inspect.cleandoc(section)}\n{''.join(after)}"
        return documented

    return decorate


def with_sections_of(owner: type) -> Callable[[T], T]:
    """Return a decorator that shares all of a class's docstring but its summary."""
    return with_section(inspect.cleandoc(owner.__doc__ or "").partition("\n\n")[2])

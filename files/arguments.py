"""The types of what callers pass to the public functions.

Signatures name them in quotes, so that `help` shows the name and not the whole union.
"""

import datetime
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, TypeAlias

import pandas as pd

from ..data.checking.item import Item
from ..data.uncertain import Fuzzy
from ..runners.limits.kinds import SharedLimit


class Dask(Protocol):
    """A Dask client or cluster. Dask is optional, so they are known by what both have."""

    @property
    def dashboard_link(self) -> str: ...


class Distribution(Protocol):
    """A frozen SciPy distribution, such as `scipy.stats.beta(2, 8)`. SciPy has no public name for their class."""

    def median(self) -> float: ...


FilePath: TypeAlias = str | os.PathLike[str]
Row: TypeAlias = Mapping[str, object]
"""Cells by their column: numbers, text as in a file, dates, or None for an empty one."""
TableSource: TypeAlias = FilePath | pd.DataFrame | Sequence[Row]
ItemSource: TypeAlias = TableSource | Item | Row | Iterable[Item | Row] | None
"""None stands for the table that the settings name."""
ParameterSource: TypeAlias = TableSource | Row | pd.Series | Iterable[Row]
Limits: TypeAlias = SharedLimit | Iterable[SharedLimit] | FilePath | pd.DataFrame
Day: TypeAlias = datetime.date | str
Vary: TypeAlias = str | Iterable[str] | Mapping[str, Iterable[float | str] | float | None]
ModelVary: TypeAlias = Vary | Mapping[str, Iterable[float | str | Fuzzy | Distribution]]
Scheduler: TypeAlias = str | Dask | None
Value: TypeAlias = float | str | Fuzzy | Distribution | None
"""A parameter of a `Model`: a number, text such as "15%", an uncertain value, or None for its default."""
Fixed: TypeAlias = Mapping[str, float | str]

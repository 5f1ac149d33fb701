"""What `reproduce` knows of each paper besides its model: its source, its tables, and its nearest general item."""

from collections.abc import Callable
from dataclasses import dataclass

from ...data.calendar import DAYS_A_YEAR
from ...data.column_spec import Column
from ..layer.building import Declaration
from ..layer.model import DeclaredModel
from ..layer.table import Named
from . import equivalents, gor_cost, gor_profit, jain, shah, tripathi, tripathy
from .equivalents import Equivalent

_DECISION_SYMBOLS = ("T1", "T", "p", "N")


@dataclass(frozen=True, eq=False)
class Paper:
    """A published model, and how to read its tables.

    `printed` names what the tables show, the objective last. `equivalent` gives the nearest item of the general model.
    Parameters are at least 0, or `positive`, or `shares`. `values_a_year` is 365 where the objective is for a day.
    """

    model: DeclaredModel
    source: str
    printed: tuple[str, ...]
    equivalent: Callable[[Named], Equivalent]
    positive: tuple[str, ...]
    shares: tuple[str, ...] = ()
    values_a_year: float = 1.0

    @property
    def declared(self) -> Declaration:
        return self.model._declared

    @property
    def name(self) -> str:
        return self.model.name

    @property
    def value(self) -> str:
        """The objective's name: cost or profit."""
        return self.declared.objective

    @property
    def printed_decisions(self) -> list[str]:
        """The printed results that fix a policy: the times, the price and the customers' credit."""
        return [name for name in self.printed if name.removesuffix("_days") in _DECISION_SYMBOLS]

    def column(self, name: str) -> Column:
        """Return how a parameter's cells are read."""
        if name in self.shares:
            may_be_all = name == "delta"  # the share of the demand that waits
            return Column("", "share", "", "[0, 1]" if may_be_all else "[0, 1)")
        if name == "i" or name.startswith("I"):  # every paper's letter for a yearly rate
            return Column("", "rate", "", "[0, inf)")
        return Column("", "number", "", "(0, 1e15]" if name in self.positive else "[0, 1e15]")


def _gor_section(model: DeclaredModel, *printed: str) -> Paper:
    """Describe a section of Gor's chapters 2 and 3, whose tables print these results and the cost."""
    return Paper(
        model=model,
        source=f"Gor (2003), section {model.name.removeprefix('gor-')}",
        printed=(*printed, "cost"),
        equivalent=equivalents.gor_cost_item,
        positive=("A", "R", "beta", "P"),
        shares=("r",),
    )


_PAPERS = [
    Paper(
        model=jain.jain_2008,
        source="Jain, Advani, Kumar (2008)",
        printed=("T1_days", "T_days", "pay", "cost"),
        equivalent=equivalents.jain_item,
        positive=("c1", "R", "beta"),
        shares=("r", "delta"),
    ),
    Paper(
        model=tripathy.model,
        source="Tripathy, Pradhan (2012)",
        printed=("T", "cost"),
        equivalent=equivalents.tripathy_item,
        positive=("A", "R", "P", "beta"),
        shares=("a",),
    ),
    Paper(
        model=tripathi.model,
        source="Tripathi, Pandey (2015)",
        printed=("T1", "T", "cost"),
        equivalent=equivalents.tripathi_item,
        positive=("K", "alpha", "beta"),
    ),
    Paper(
        model=shah.model,
        source="Shah, Shukla, Shah (2009)",
        printed=("T_days", "N_days", "profit"),
        equivalent=equivalents.shah_item,
        positive=("Rm", "R0", "A", "P"),
        shares=("r",),
        values_a_year=DAYS_A_YEAR,
    ),
    Paper(
        model=jain.jain_kumar_2009,
        source="Jain, Kumar (2009)",
        printed=("T1_days", "T_days", "cost"),
        equivalent=equivalents.jain_kumar_item,
        positive=("D", "A", "beta"),
    ),
    _gor_section(gor_cost.gor_2_1, "T", "Q"),
    _gor_section(gor_cost.gor_2_2, "T1", "T", "Q1"),
    _gor_section(gor_cost.gor_3_1, "T", "Q"),
    _gor_section(gor_cost.gor_3_2, "T1", "T", "Q"),
    _gor_section(gor_cost.gor_3_3, "T", "Q"),
    Paper(
        model=gor_profit.gor_4,
        source="Gor (2003), chapter 4",
        printed=("T", "Q", "p", "profit"),
        equivalent=equivalents.gor_4_item,
        positive=("A", "a", "b"),
        shares=("r",),
    ),
    Paper(
        model=gor_profit.gor_5,
        source="Gor (2003), chapter 5",
        printed=("T", "Q", "p", "profit"),
        equivalent=equivalents.gor_5_item,
        positive=("A", "alpha", "beta"),
        shares=("r",),
    ),
]
PAPERS = {paper.name: paper for paper in _PAPERS}

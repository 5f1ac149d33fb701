"""A game and its answers, as tables and as LaTeX."""

import functools
import html
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from ....runners.games.pair import SIDES, Pair
from ....runners.games.records import Outcome
from ....runners.games.sides import Players
from ....runners.games.sweeps import row_of
from ....runners.models.one_row import Optimum
from ..formats.games import formulas_as_latex, table_as_latex
from .evidence import Latex

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LINE = 80


class Equilibrium:
    """What a play of a `Game` returns. `answer["supplier"]` is that model's `Optimum`, as `solve` gives it.

    Attributes
    ----------
    play : str
        "stackelberg", "nash" or "centralized".
    total : float
        The profits less the costs; or the sum, if both objectives are costs.
    status, message : str
        "optimal", or "feasible" for the best point so far; and what there is to know, such as a tie, or "".
    others : list of Equilibrium
        The further Nash points that were found.
    """

    play: str
    total: float
    status: str
    message: str
    others: "list[Equilibrium]"

    def __init__(self, players: Players, outcome: Outcome) -> None:
        self._players = players
        self._outcome = outcome
        self._optima = {side.name: optimum for side, optimum in zip(players.sides, outcome.optima, strict=True)}
        self.play = outcome.play
        self.total = outcome.total
        self.status = outcome.status
        self.message = "; ".join(outcome.notes)
        self.others = [Equilibrium(players, other) for other in outcome.others]

    def __getitem__(self, name: str) -> Optimum:
        if name not in self._optima:
            raise KeyError(f"the game has no model {name!r}; it has {' and '.join(map(repr, self._optima))}")
        return self._optima[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._optima)

    @property
    def table(self) -> pd.DataFrame:
        """The case and the results of each side, with a column for each."""
        declared = self._players.pair.sides
        names = [name for side in declared for name in side.decisions]
        names += [name for side in declared for name in side.outputs] + [side.objective for side in declared]
        columns = {name: vars(optimum) for name, optimum in self._optima.items()}
        return pd.DataFrame(columns, index=list(dict.fromkeys(["case", *names])), dtype=object)

    @functools.cached_property
    def figure(self) -> "Figure":
        """A matplotlib figure: the leader's objective given the reply, both sides' replies, or the total."""
        from ..charts.games import outcome_chart

        return outcome_chart(self._players, self._outcome)

    def latex(self) -> str:
        """Write the answer in your own symbols.

        Returns
        -------
        str
            A `tabular` for the package booktabs, with a row for each point.

        Examples
        --------
        >>> import termlot
        >>> a = termlot.Model("a", parameters=["y"], decisions={"x": (0, 9)}, minimize="cost")
        >>> b = termlot.Model("b", parameters=["x"], decisions={"y": (0, 9)}, minimize="cost")
        >>> _ = a.case("always")(lambda m: (m.x - m.y) ** 2), b.case("always")(lambda m: (m.y - 2) ** 2)
        >>> "$x^*$ & $y^*$" in termlot.Game(a, b).centralized().latex()
        True
        """
        pair = self._players.pair
        rows = [row_of(pair, each.play, each) for each in (self._outcome, *self._outcome.others)]
        return table_as_latex(pair, pd.DataFrame(rows))

    def _title(self) -> str:
        leads = f", where {next(iter(self))} leads" if self.play == "stackelberg" else ""
        sense = "profit" if self._players.pair.maximize else "cost"
        return f"{self.play.title()}{leads}: total {sense} {_cell(self.total)}"

    def _notes(self) -> list[str]:
        notes = [f"Note: {note}." for note in self._outcome.notes]
        labels = [label for side in self._players.sides for label in side.decisions]
        for other in self._outcome.others:
            point = ", ".join(f"{label} = {_cell(other.point[label])}" for label in labels)
            notes.append(f"Also at {point}: total {_cell(other.total)}.")
        return notes

    def __repr__(self) -> str:
        lines = [line.rstrip() for line in self.table.map(_cell).to_string().splitlines()]
        return "\n".join([self._title(), *lines, *(textwrap.fill(note, _LINE) for note in self._notes())])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self._notes())
        return f"<h4>{html.escape(self._title())}</h4>{self.table.map(_cell).to_html()}{notes}"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if pd.isna(value) else f"{value:z.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:z.6g}"
    return str(value)


def game_table(pair: Pair) -> pd.DataFrame:
    """Return what each side decides, takes from the other and needs."""
    columns = {}
    for side in SIDES:
        declared = pair.sides[side]
        columns[declared.name] = {
            "objective": f"{'maximize' if declared.maximize else 'minimize'} {declared.objective}",
            "decisions": ", ".join(declared.decisions),
            "takes": ", ".join(link.name for link in pair.links if link.taker == side),
            "parameters": ", ".join(pair.free(side)),
            "cases": str(len(declared.cases)),
        }
    return pd.DataFrame(columns)


def game_as_latex(pair: Pair) -> Latex:
    return Latex(formulas_as_latex(pair))

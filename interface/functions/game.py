"""`Game`: two models that decide against each other, or together."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from ...data.checking.variations import read_variations
from ...data.text.messages import Notice, warn
from ...errors import InputError
from ...files.arguments import Value, Vary
from ...files.reports.content.games import Equilibrium, game_as_latex, game_table
from ...files.reports.content.model_tables import ModelTable, charted_table
from ...files.reports.formats.games import table_as_latex
from ...runners.games.pair import Pair
from ...runners.games.sides import Players
from ...runners.games.sweeps import free_names, parameters_of, play, sweep_game
from ...solver.clock import USUAL_SECONDS, checked_seconds
from .model import Model

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Game:
    """Two models, such as a supplier's and a retailer's, each with its own decisions and objective.

    A parameter of one that has the name of the other's decision or output takes that value. An output stays a formula,
    so each side foresees how its own decisions move it. A value that you give goes to both sides' parameters of that
    name.

    Parameters
    ----------
    leader, follower : Model
        Two models with different names. The order matters only to `stackelberg`.

    Raises
    ------
    InputError
        If the links are circular, a formula cannot be used, or a model has vectors.

    Examples
    --------
    >>> maker = Model("maker", parameters=["c", "q"], decisions={"x": (0, None)}, maximize="profit")
    >>> _ = maker.case("always")(lambda m: (13 - m.x - m.q - m.c) * m.x)
    >>> rival = Model("rival", parameters=["c", "x"], decisions={"q": (0, None)}, maximize="profit")
    >>> _ = rival.case("always")(lambda m: (13 - m.x - m.q - m.c) * m.q)
    >>> game = Game(maker, rival)
    >>> round(game.stackelberg(c=1)["maker"].x, 4), round(game.nash(c=1)["maker"].x, 4)
    (6.0, 4.0)
    >>> round(game.centralized(c=1).total, 4)
    36.0
    >>> table = game.sweep({"c": [1]})
    >>> table["loss"].round(2).tolist()
    [9.0, 4.0, 0.0]
    >>> "Nash" in game.latex(table), len(game.figure(table).axes)
    (True, 6)
    """

    def __init__(self, leader: Model, follower: Model) -> None:
        for model in (leader, follower):
            if not isinstance(model, Model):
                raise InputError(f"a Game takes two termlot.Models, not {type(model).__name__}")
        self._models = (leader, follower)
        self._pair()

    def _pair(self) -> Pair:
        """Link the models as they now are: a case or an output may have been declared since."""
        leader, follower = self._models
        return Pair(leader._declared, follower._declared)

    def _players(self, parameters: dict[str, Any]) -> Players:
        """Take `seconds` out of a call's keywords, unless a model has a parameter of that name."""
        pair = self._pair()
        seconds = USUAL_SECONDS if "seconds" in free_names(pair) else parameters.pop("seconds", USUAL_SECONDS)
        return Players(pair, checked_seconds(seconds))

    def _play(self, name: str, parameters: dict[str, Any]) -> Equilibrium:
        players = self._players(parameters)
        outcome = play(players, name, parameters_of(players.pair, parameters))
        if outcome.status != "optimal" or outcome.others:
            warn([Notice(outcome.notes[0])], depth=1)
        return Equilibrium(players, outcome)

    def __repr__(self) -> str:
        return game_table(self._pair()).to_string()

    def _repr_html_(self) -> str:
        return game_table(self._pair()).to_html()

    def stackelberg(self, /, **parameters: Value) -> Equilibrium:
        """Let the first model decide, knowing how the second will reply. On a tie, the second favours the first.

        Parameters
        ----------
        **parameters : float
            The values of the parameters that are not linked. Unless one has that name, `seconds` limits the search,
            to 60 by default.

        Returns
        -------
        Equilibrium
            Each side's optimum, by its model's name.

        Raises
        ------
        InputError
            If a parameter is missing, unknown or not valid, or the leader has an equation or over four decisions.
        InfeasibleError, NoOptimumError, SolverError
            If no decision is allowed, an objective improves without end, or no reply passed the checks.
        """
        return self._play("stackelberg", parameters)

    def nash(self, /, **parameters: Value) -> Equilibrium:
        """Find decisions that are each side's best reply to the other's.

        Parameters
        ----------
        **parameters : float
            As in `stackelberg`.

        Returns
        -------
        Equilibrium
            Of several, the one with the best total, with a warning; it lists the `others`.

        Raises
        ------
        NoOptimumError
            If no such point is found.
        InputError, InfeasibleError, SolverError
            As in `stackelberg`.
        """
        return self._play("nash", parameters)

    def centralized(self, /, **parameters: Value) -> Equilibrium:
        """Choose all decisions for the best total: the profits less the costs, or the sum of two costs.

        Parameters
        ----------
        **parameters : float
            As in `stackelberg`.

        Returns
        -------
        Equilibrium
            Each side's part of the optimum, by its model's name.

        Raises
        ------
        TermlotError
            As in `Model.solve`.
        """
        return self._play("centralized", parameters)

    def sweep(self, /, vary: "Vary", **parameters: Value) -> ModelTable:
        """Set the three plays side by side, at other values of one or two parameters.

        Parameters
        ----------
        vary : str, list of two str, or dict
            As in `Model.sweep`.
        **parameters : float
            As in `stackelberg`. `seconds` is for each play.

        Returns
        -------
        ModelTable
            A DataFrame with a `figure`. For each `value` and `play`: `status`, `message`, both sides' cases and
            results, the `total`, and its `loss` and `loss_percent` against the centralized one. A name that both sides
            use gets the model's name after it, as in `profit_supplier`. A play without an answer raises nothing.

        Raises
        ------
        InputError
            If `vary` or a parameter cannot be used.
        """
        players = self._players(parameters)
        names = [name for side in players.pair.sides for name in side.names]  # a result is refused with its cause
        table = sweep_game(players, parameters, read_variations(vary, names))
        return charted_table(table, lambda: self.figure(table))

    def latex(self, result: pd.DataFrame | Equilibrium | None = None) -> str:
        """Write the game, or one of its results, in your own symbols.

        Parameters
        ----------
        result : DataFrame or Equilibrium
            What `sweep` gave, or some of its rows; or the answer of a play.

        Returns
        -------
        str
            Both sides' formulas, for the package amsmath; or the result's table, for booktabs.

        Raises
        ------
        InputError
            If the table is no sweep of this game.
        """
        if isinstance(result, Equilibrium):
            return result.latex()
        return game_as_latex(self._pair()) if result is None else table_as_latex(self._pair(), self._checked(result))

    def figure(self, sweep: pd.DataFrame) -> "Figure":
        """Draw a sweep of one parameter.

        Parameters
        ----------
        sweep : DataFrame
            What `sweep` gave, or some of its rows.

        Returns
        -------
        Figure
            A matplotlib figure with a line for each play: of each decision and objective, the total and the loss.

        Raises
        ------
        InputError
            If the table is no sweep of this game, or several parameters vary in it.
        """
        from ...files.reports.charts.games import sweep_chart

        return sweep_chart(self._pair(), self._checked(sweep))

    def _checked(self, sweep: pd.DataFrame) -> pd.DataFrame:
        pair = self._pair()
        needed = {"vary", "value", "play", "status", "total", *pair.decisions(0), *pair.decisions(1)}
        if not isinstance(sweep, pd.DataFrame) or sweep.empty or not needed <= set(sweep.columns):
            raise InputError("give the table that this game's sweep returned, or some of its rows")
        return sweep

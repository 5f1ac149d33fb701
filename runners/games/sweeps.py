"""The three plays by name, and all of them at other values of the parameters."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import pandas as pd

from ...data.checking.variations import Variation, sweep_points
from ...data.parameters import with_settings
from ...data.text.messages import suggest
from ...errors import InfeasibleError, InputError, NoOptimumError, TermlotError
from ...solver.clock import time_limit
from ...solver.loading import require_ipopt
from ..cases.picking import denoised
from ..models.sensitivity import axis_of, can_be_scaled
from .centralized import play_centralized
from .nash import play_nash
from .pair import SIDES, Pair
from .records import Outcome, Values
from .sides import Players
from .stackelberg import play_stackelberg

PLAYS = {"stackelberg": play_stackelberg, "nash": play_nash, "centralized": play_centralized}
_STATUSES = {InfeasibleError: "infeasible", NoOptimumError: "no_optimum", InputError: "invalid"}
_HOLDING = 'to hold a decision, make one parameter both of its ends, as in "M": ("M0", "M0")'


def free_names(pair: Pair) -> list[str]:
    """List the parameters that a user gives."""
    return list(dict.fromkeys([*pair.free(0), *pair.free(1)]))


def refuse_unknown(pair: Pair, name: str) -> None:
    """Raise an error unless a name is a parameter that the user gives."""
    known = free_names(pair)
    if name in known:
        return
    if name in ("fix", "constraints"):
        raise InputError(f"a game takes no {name}=; declare constraints in its models; {_HOLDING}")
    for side in pair.sides:
        if name in side.results:
            remedy = f"; {_HOLDING}" if name in side.decisions else ""
            raise InputError(f"'{name}' cannot be given, since it is a result of {side.name}{remedy}")
    hint = suggest(name, known) or f"; it has {', '.join(known) or 'none'}"
    raise InputError(f"the game has no parameter '{name}'{hint}")


def parameters_of(pair: Pair, given: Mapping[str, Any]) -> Values:
    """Return each free parameter's value by its label: the one that is given, or else its default."""
    for name in given:
        refuse_unknown(pair, name)
    values: Values = {}
    for side in SIDES:
        labels, other = pair.labels[side], pair.sides[1 - side]
        defaults = {name: pair.parameters[labels[name]] for name in pair.free(side)}
        for name, value in with_settings(defaults, {name: given[name] for name in given if name in defaults}).items():
            if value is None:
                hint = suggest(name, [*other.decisions, *other.outputs])
                needs = f"{pair.sides[side].name} needs a value for {name}"
                raise InputError(f"{needs}, which is no decision or output of {other.name}{hint}")
            values[labels[name]] = float(cast(float, value))  # an uncertain one was refused
    return values


def play(players: Players, name: str, parameters: Values) -> Outcome:
    """Return the outcome of one of the `PLAYS`."""
    require_ipopt()
    with time_limit(players.seconds):
        return PLAYS[name](players, parameters)


def row_of(pair: Pair, name: str, outcome: Outcome | None) -> dict[str, Any]:
    """Return a play's status, both sides' cases and results by label, and the total; empty without an outcome."""
    results: dict[str, Any] = {"play": name, "status": outcome and outcome.status}
    results["message"] = outcome and "; ".join(outcome.notes)
    for side, declared in enumerate(pair.sides):
        results[f"case_{declared.name}"] = outcome and outcome.optima[side].case
    for kind in ("decisions", "outputs", "objective"):
        for side, declared in enumerate(pair.sides):
            for own in [declared.objective] if kind == "objective" else getattr(declared, kind):
                results[pair.labels[side][own]] = getattr(outcome.optima[side], own) if outcome else np.nan
    return results | {"total": outcome.total if outcome else np.nan}


def sweep_game(players: Players, given: Mapping[str, Any], variations: list[Variation]) -> pd.DataFrame:
    """Return a row for each play at each point of the sweep."""
    pair = players.pair
    for name in {variation.name for variation in variations} - {"all"}:
        refuse_unknown(pair, name)
    listed = [variation.name for variation in variations if variation.cells is not None]
    base = parameters_of(pair, dict.fromkeys(listed, 0) | dict(given))
    labels = {name: [pair.labels[s][name] for s in SIDES if name in pair.free(s)] for name in free_names(pair)}
    varies_all = variations[0].name == "all"
    if varies_all:
        scaled = [name for name in labels if can_be_scaled(base[labels[name][0]])]
        variations = [Variation(name, variations[0].changes) for name in scaled]
    for name in (variation.name for variation in variations if variation.name not in listed):
        if len({base[label] for label in labels[name]}) > 1:
            raise InputError(f"the models have different defaults for {name}, so give its value, or rename one")
    axes = [axis_of(variation, base[labels[variation.name][0]]) for variation in variations]
    points = sweep_points(variations, axes, in_turn=varies_all)

    settings = [dict(base) for _ in range(points.count)]
    for variation, (positions, values) in zip(variations, points.settings, strict=True):
        for position, value in zip(positions, values, strict=True):
            settings[position] |= dict.fromkeys(labels[variation.name], value)
    rows = []
    for position, parameters in enumerate(settings):
        varied = {heading: cells[position] for heading, cells in points.labels.items()}
        rows += [varied | row for row in _compared(players, parameters)]
    return pd.DataFrame(rows)


@np.errstate(all="ignore")
def _compared(players: Players, parameters: Values) -> list[dict[str, Any]]:
    """Return a row for each play, with what it loses against the last, in which the two act as one."""
    rows: list[dict[str, Any]] = []
    for name in PLAYS:
        try:
            rows.append(row_of(players.pair, name, play(players, name, parameters)))
        except TermlotError as error:
            cause = {"status": _STATUSES.get(type(error), "failed"), "message": str(error)}
            rows.append(row_of(players.pair, name, None) | cause)
    best = np.float64(rows[-1]["total"])
    for row in rows:
        row["loss"] = float(denoised((best - row["total"]) * (1 if players.pair.maximize else -1), np.array(best)))
        row["loss_percent"] = 100 * row["loss"] / np.abs(best)
    return rows

"""What is known of a model's rows before any solve: which are valid, which cases apply, and the closed forms."""

import re
from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...arrays import Array
from ...data.files.tables.parameters import ParameterRows
from ...errors import InputError
from ...formulations.layer.building import Declaration, build_case
from ...formulations.layer.relations import Relation
from ...formulations.layer.slips import explain_slip
from ...formulations.layer.table import Named
from ...solver.compile.kernel import LOCK
from ...solver.compile.problem import Formulas
from .cases import ModelRows, Sealed


class Parameters(SimpleNamespace):
    """What a closed form is given."""


class Relations:
    """Some relations, compiled to be tested at many points."""

    def __init__(self, relations: list[Relation]) -> None:
        self._senses = np.array([each.sense for each in relations], dtype=object)[:, None]
        self._sides = Formulas([side for each in relations for side in (each.left, each.right)])

    @np.errstate(all="ignore")
    def test(self, values: Named, strict: bool | None = None) -> tuple[Array, Array]:
        """Where each holds, and where it cannot be told. `strict` overrides the difference between < and ≤."""
        sides = self._sides(values)
        left, right = sides[::2], sides[1::2]
        below = np.where(self._senses == "<" if strict is None else strict, left < right, left <= right)
        holds = np.where(self._senses == "==", np.isclose(left, right, 1e-12, 0), below)
        return holds, np.isnan(left) | np.isnan(right)

    def hold(self, values: Named, strict: bool | None = None) -> Array:
        return np.asarray(self.test(values, strict)[0].all(axis=0))


def _decide(declared: Declaration, name: str, row: Parameters) -> Mapping[str, Any]:
    """One closed form's decisions; none where it has no value for the row."""
    try:
        made = declared.closed_forms[name](row)
    except (ArithmeticError, ValueError):
        return {}
    except Exception as error:
        if "complex" in str(error):
            return {}
        raise explain_slip(error, f"closed form '{name}'", list(declared.parameters)) from error
    if made is not None and not (isinstance(made, dict | Mapping) and made.keys() <= declared.decisions.keys()):
        example = f'{{"{next(iter(declared.decisions))}": ...}}'
        raise InputError(f"closed form '{name}' must return decisions by name, such as {example}, not {made!r}")
    return made or {}


@np.errstate(all="ignore")
def _closed_forms(declared: Declaration, values: Named, count: int) -> tuple[Named, ...]:
    """Each one's decisions. Where it gives some that are no real number, all are NaN."""
    if not declared.closed_forms:
        return ()
    cells = np.reshape(list(values.values()), (-1, count)).T.tolist()
    rows, guesses = [Parameters(**dict(zip(values, row, strict=True))) for row in cells], []
    for name in declared.closed_forms:
        made = [_decide(declared, name, row) for row in rows]
        given = np.array([[key in each for each in made] for key in declared.decisions])
        found = np.array([[each.get(key, np.nan) for each in made] for key in declared.decisions], dtype=complex)
        usable = (~given | (np.isfinite(found) & (found.imag == 0))).all(axis=0)
        guesses.append(dict(zip(declared.decisions, np.where(usable, found.real, np.nan), strict=True)))
    return tuple(guesses)


def _broken(declared: Declaration, relation: Relation, values: Named, position: int) -> str:
    """The docstring of the function that asks for a relation says best what is wrong."""
    function = declared.constraints.get(relation.source.removeprefix("constraint '").removesuffix("'"))
    told = (getattr(function, "__doc__", None) or f"{relation} must hold").strip().splitlines()[0].rstrip(".")
    named = [name for name in values if re.search(rf"\b{name}\b", f"{relation} {told}")]
    return told + f" ({', '.join(f'{name} = {values[name][position]:.10g}' for name in named)})" * bool(named)


def prepare(model: Sealed, read: ParameterRows) -> ModelRows:
    """The rows for the runner. Those that break a requirement get a fault, and no case applies to a faulty row."""
    declared, values, count = model.declared, read.values, len(read)
    if not declared.cases:
        raise InputError(f'the model {declared.name} has no case; declare one with @model.case("its name")')
    with LOCK:
        built = [build_case(declared, case) for case in declared.cases]
    applies = np.column_stack([np.broadcast_to(Relations(case.conditions).hold(values), count) for case in built])
    holds, unknown = Relations(built[0].requirements).test(values)
    for k, i in zip(*np.nonzero(np.broadcast_to(~holds & ~unknown, (len(holds), count))), strict=True):
        read.faults.setdefault(
            int(i), f"row {read.numbers[i]}: {_broken(declared, built[0].requirements[k], values, i)}"
        )
    applies[list(read.faults)] = False
    return ModelRows(applies, model, values, _closed_forms(declared, values, count))

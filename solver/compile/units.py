"""Honour Pyomo's units, which Pyomo's own solvers count as 1: convert what is added or compared, or refuse it.

| Side by side | Outcome |
|---|---|
| Units of one dimension | Converted |
| A plain number | It is in its neighbour's unit |
| A written unit, and a variable or a parameter without one | Taken as written, with a warning; a time only in years |
| Different dimensions | Refused, unless a factor without a unit may make up for it and nothing would need converting |
"""

import contextlib
import functools
import operator
import sys
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyomo.core as pyo
from pyomo.core.base import units_container  # its `units` raises at any attribute if pint is missing

from ...errors import InputError, TermlotWarning
from ..calculus.operations import Node, children_first, children_of, is_number
from ..calculus.program import name_of
from .components import Component, refusal

Unit = Any
"""One of pint's units."""


@dataclass(frozen=True)
class _Quantity:
    """A formula without units, and the `unit` that its value is in, if that is known."""

    formula: Node
    unit: Unit = None
    names: frozenset[str] = frozenset()
    """The simple units that its value depends on."""
    is_written: bool = False
    """Whether it has a unit as a factor, as in 30 * units.day."""
    is_converted: bool = False
    """Whether it comes from `units.convert`, so that the user has chosen its unit."""
    is_loose: bool = False
    """Whether it has a factor that may stand for more units."""
    undeclared: str = ""
    """The name of a variable or a parameter in it that has no unit."""

    @classmethod
    def in_unit(cls, formula: Node, unit: Unit, **more: Any) -> "_Quantity":
        return cls(formula, unit, frozenset(unit._units), **more)

    def to(self, unit: Unit) -> "_Quantity":
        """Return the same amount in another unit of its dimension."""
        if unit == self.unit:
            return self
        registry = units_container.units.pint_registry
        zero, one = (registry.Quantity(amount, self.unit).to(unit).magnitude for amount in (0.0, 1.0))
        if zero:
            raise InputError(f"{self.unit} and {unit} do not start at the same point; use one of them")
        return replace(self, formula=one * self.formula, unit=unit, names=frozenset(unit._units))


def is_unit(node: Node) -> bool:
    """Say whether a node is one of Pyomo's units."""
    return isinstance(node, units_container._PyomoUnit)


def in_one_unit(*sides: Node) -> Sequence[Node]:
    """Return formulas that are to be compared, without units, and in the unit of the first that has a variable."""
    if not _has_units(sides):
        return sides
    return [side.formula for side in _side_by_side(_quantities(sides))]


def for_a_year(formula: Node) -> Node:
    """Return an amount for a year without its units. If it has any, they must be so much per time."""
    if not _has_units([formula]):
        return formula
    (amount,) = _quantities([formula])
    if amount.unit is None:
        _refuse_mixed(amount.names | {"year"})
        return amount.formula
    times = [name for name in amount.names if _dimension_of(name) == _dimension_of("year")]
    _refuse_mixed(amount.names.difference(times))
    time_unit = functools.reduce(operator.mul, (_unit(name) ** amount.unit._units[name] for name in times), _unit(""))
    if not times:
        return amount.formula
    if not (time_unit * _unit("year")).dimensionless:
        raise InputError(f"it must be an amount for a year, and is in {amount.unit}")
    return _Quantity.in_unit(amount.formula, time_unit).to(_unit("1/year")).formula


def strip_units(model: Component) -> contextlib.ExitStack:
    """Give a model's objective, constraints and bounds their forms without units.

    In a `with` statement, the model gets its own back at the end.
    """
    with contextlib.ExitStack() as restoring:
        for component in _active_components(model) if "pint" in sys.modules else ():
            try:
                _strip(component, restoring)
            except InputError as error:
                raise refusal(component, str(error)) from None
        return restoring.pop_all()


def _active_components(block: Component) -> Iterator[Component]:
    """Yield the variables, constraints and objectives in a block and in all blocks within it, of any kind."""
    for component in block.component_objects(active=True, descend_into=False):
        is_block = isinstance(component, pyo.Block)
        if is_block or component.ctype in (pyo.Var, pyo.Constraint, pyo.Objective):
            for member in component.values():
                if getattr(member, "active", True):
                    yield from _active_components(member) if is_block else [member]


def _strip(component: Component, restoring: contextlib.ExitStack) -> None:
    if component.ctype is pyo.Var:
        for end in ("_lb", "_ub"):
            bound = getattr(component, end)
            if bound is not None and _has_units([bound]):
                restoring.callback(setattr, component, end, bound)
                setattr(component, end, in_one_unit(component, bound)[1])
    elif _has_units([component.expr]):
        restoring.callback(component.set_value, component.expr)
        component.set_value(_quantities([component.expr])[0].formula)


def _has_units(roots: Sequence[Node]) -> bool:
    if "pint" not in sys.modules:  # Pyomo loads it for the first unit
        return False
    return any(is_unit(node) or _declared_unit(node) is not None for node in children_first(roots))


def _declared_unit(node: Node) -> Unit:
    declared = node.get_units() if hasattr(node, "get_units") and not node.is_expression_type() else None
    return None if declared is None else declared._get_pint_unit()


def _implied_unit(node: Node) -> str | None:
    """Return the unit of time that termlot's own block states for a component; "" for none, and None for any other."""
    block = node.parent_block() if hasattr(node, "parent_block") else None
    return getattr(block, "_termlot_units", {}).get(node.local_name) if block is not None else None


def _unit(name: str) -> Unit:
    return units_container.units.pint_registry.Unit(name)


def _dimension_of(name: str) -> Any:
    return _unit(name).dimensionality


def _quantities(roots: Sequence[Node]) -> list[_Quantity]:
    """Work out each root's unit. The components of termlot's own blocks are not entered."""
    leaves = [node for node in children_first(roots) if _implied_unit(node) is not None]
    found = {id(node): _leaf(node) for node in leaves}
    for node in children_first(roots, known=leaves):
        operands = [found[id(child)] for child in children_of(node)]
        found[id(node)] = _combined(node, operands) if operands else _leaf(node)
    return [found[id(root)] for root in roots]


def _leaf(node: Node) -> _Quantity:
    if is_unit(node):
        unit = node._get_pint_unit()
        return _Quantity.in_unit(1, unit, is_written=True, is_converted=unit.dimensionless and len(unit._units) > 1)
    if (unit := _declared_unit(node)) is not None:
        return _Quantity.in_unit(node, unit)
    if implied := _implied_unit(node):
        return _Quantity.in_unit(node, _unit(implied), is_loose=implied != "day")  # money and goods have no unit
    return _Quantity(node, undeclared="" if is_number(node) else str(node))


def _combined(node: Node, operands: list[_Quantity]) -> _Quantity:
    """Return a node's quantity from those of its operands."""
    name = name_of(node)
    undeclared = next((each.undeclared for each in operands if each.undeclared), "")
    if all(each.unit is None and not each.names for each in operands):
        is_same = all(each.formula is child for each, child in zip(operands, children_of(node), strict=True))
        if is_same:
            return _Quantity(node, undeclared=undeclared)
    if name == "same":
        return operands[0]
    if name in ("product", "divide", "power", "sqrt"):
        return replace(_multiplied(name, node, operands), undeclared=undeclared)
    if name in ("neg", "abs", "floor", "ceil"):
        return replace(operands[0], formula=_rebuilt(name, node, operands))
    if name in ("sum", "max", "min", "compare", "equal", "if"):
        conditions = operands[: name == "if"]
        terms = _side_by_side(operands[len(conditions) :])
        formula = _rebuilt(name, node, conditions + terms)
        if name in ("compare", "equal"):
            return _Quantity(formula)
        known = {each.unit for each in terms if each.names or each.unit is not None}
        return _Quantity(
            formula,
            unit=known.pop() if len(known) == 1 else None,
            names=frozenset().union(*(each.names for each in terms)),
            is_written=any(each.is_written for each in terms),
            is_converted=any(each.is_converted for each in terms),
            is_loose=all(each.is_loose or each.unit is None for each in terms),
            undeclared=undeclared,
        )
    return _Quantity(_rebuilt(name, node, [_as_number(each) for each in operands]), undeclared=undeclared)


def _rebuilt(name: str, node: Node, operands: list[_Quantity]) -> Node:
    formulas = tuple(each.formula for each in operands)
    if name == "sum":
        return sum(formulas)
    if name in ("product", "divide"):
        return (operator.mul if name == "product" else operator.truediv)(*formulas)
    return node.create_node_with_local_data(formulas)


def _multiplied(name: str, node: Node, operands: list[_Quantity]) -> _Quantity:
    """Return a product, a quotient or a power."""
    powers = {"product": [1.0, 1.0], "divide": [1.0, -1.0], "sqrt": [0.5]}.get(name)
    factors = operands
    if powers is None:
        base, exponent = operands[0], _as_number(operands[1])
        if not is_number(exponent.formula):
            return _Quantity(_rebuilt(name, node, [_as_number(base), exponent]), names=base.names)
        operands, factors, powers = [base, exponent], [base], [pyo.value(exponent.formula)]
    elif name == "product" and operands[0].unit == operands[1].unit and _attaches_a_unit(node):
        return replace(operands[0], formula=_rebuilt(name, node, operands), is_written=False)

    formula = _rebuilt(name, node, operands)
    is_written = any(each.is_written for each in factors)
    bare = [each for each in factors if each.unit is None]
    flags: dict[str, Any] = {
        "is_written": is_written,
        "is_converted": any(each.is_converted for each in factors),
        "is_loose": any(each.is_loose or each.undeclared for each in factors) or (bool(bare) and not is_written),
    }
    if len(bare) == len(factors) or any(each.names for each in bare):
        return _Quantity(formula, names=frozenset().union(*(each.names for each in factors)), **flags)
    known = [each.unit**power for each, power in zip(factors, powers, strict=True) if each.unit is not None]
    return _Quantity.in_unit(formula, functools.reduce(operator.mul, known), **flags)


def _attaches_a_unit(product: Node) -> bool:
    """Say whether a product is like m.cycle_days * units.day, which only says what is known."""
    return any(map(is_unit, product.args)) and any(map(_implied_unit, product.args))


def _as_number(quantity: _Quantity) -> _Quantity:
    """Return the argument of a function such as exp."""
    if quantity.unit is not None and quantity.unit.dimensionless:
        return quantity.to(_unit(""))
    return _side_by_side([quantity, _Quantity(1)])[0]


def _side_by_side(terms: list[_Quantity]) -> list[_Quantity]:
    """Bring terms that are added or compared into one unit, as the module's table says."""
    targets: dict[Any, _Quantity] = {}
    for term in sorted(terms, key=lambda term: not pyo.expr.is_potentially_variable(term.formula)):
        if term.unit is not None:
            targets.setdefault(term.unit.dimensionality, term)
    if len(targets) == 1 and all(term.unit is not None for term in terms):
        return [term.to(targets[term.unit.dimensionality].unit) for term in terms]

    exact = {term.unit.dimensionality: term.unit for term in terms if term.unit is not None and not term.is_loose}
    if len(exact) > 1:
        raise InputError(f"its units do not fit: {' and '.join(map(str, exact.values()))}")
    converted = []
    for term in terms:
        if term.unit is not None:
            target = targets[term.unit.dimensionality]
            is_ratio = target.unit.dimensionless and (target.is_written or len(target.names) > 1)
            term = term.to(_unit("") if is_ratio else target.unit)
        converted.append(term)
    _refuse_mixed(frozenset().union(*(term.names for term in converted)))
    _judge_undeclared(converted)
    return converted


def _refuse_mixed(names: frozenset[str]) -> None:
    """Refuse two units of one dimension, where it is not known how to convert."""
    by_dimension: dict[Any, str] = {}
    for name in sorted(names):
        other = by_dimension.setdefault(_dimension_of(name), name)
        if other != name:
            raise InputError(f"it mixes {other} and {name} with terms whose units are not known; use units.convert")


def _judge_undeclared(terms: list[_Quantity]) -> None:
    """Warn of a unit that is written beside something without one. Refuse it if it is a time, but not in years."""
    written = [term for term in terms if term.is_written and term.names and not term.is_converted]
    name = next((term.undeclared for term in terms if term.undeclared), "")
    is_declared = any(term.names and not term.is_written for term in terms if term.unit is not None)
    if not (written and name) or (is_declared and all(term.unit is not None for term in terms)):
        return
    shown = written[0].unit or ", ".join(sorted(written[0].names))
    for unit in frozenset().union(*(term.names for term in written)) - {"year"}:
        if _dimension_of(unit) == _dimension_of("year"):
            raise InputError(
                f"{name} has no unit, so {shown} cannot be converted; say which it has, as in m.T * units.year"
            )
    text = f"{name} has no unit, and is taken to agree with {shown}; to say so, multiply it by its unit"
    warnings.warn(text, TermlotWarning, stacklevel=1)

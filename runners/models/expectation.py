"""Check the expected values at an answer against a far finer rule, and find a rule that is right there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array, finite
from ...errors import InputError, SolverError
from ...formulations.layer.building import CaseModel, Declaration
from ...formulations.layer.uncertain import Assignment
from ...solver.calculus.cancellation import Rewriter
from ...solver.calculus.evaluation import Calculator
from ...solver.calculus.program import Program
from .scenarios import NEGLIGIBLE, Scenarios, Source, combined

_RIGHT = 2e-8
"""The error that one source may leave, as a share of the mean size of a result."""
_AROUND = 0.01
"""A rule must also be right with each decision moved by this share, or it could misplace the optimum."""
_FAR = 1e-12
_CARRIED = 1e-3
"""A mean is not finite if values that are as rare as the first carry the second share of it."""
_HUGE_LOGARITHM = 100
_NEAR_STOPS = 4
"""The first stops of a tail are too near to tell how it ends."""


class Results:
    """The objective and the outputs of each case, to be evaluated apart from the solver."""

    def __init__(self, declared: Declaration, cases: Sequence[CaseModel]) -> None:
        self.declared = declared
        self.names = [declared.objective, *declared.outputs]
        self._cases = cases
        self._programs: dict[int, Program] = {}

    def of_case(self, place: int, values: Mapping[str, Array]) -> list[Array]:
        if place not in self._programs:
            rewrite = Rewriter()
            self._programs[place] = Program([rewrite(self._cases[place].model.component(name)) for name in self.names])
        program = self._programs[place]
        inputs = [values[leaf.name] for leaf in program.inputs]
        return program.values(inputs, Calculator(np.zeros((), dtype=int), quick=True))


@dataclass
class Check:
    """One answer: the certain parameters and the decisions in `point`, under the sources' present `rules`."""

    results: Results
    point: Mapping[str, float | Array]
    assignment: Assignment
    rules: Sequence[Scenarios]

    @np.errstate(all="ignore")
    def first_right_rule(self, number: int, source: Source) -> int:
        """Return the place of a source's first rule, from its present one on, that is right around the answer."""
        fine = source.fine
        values = self._along(number, fine.values)
        self._refuse_undefined(source, values[:, 0])
        has_value = ~np.isfinite(values) @ fine.weights <= NEGLIGIBLE
        values = finite(values)
        self._refuse_infinite(number, source, values[:, 0])
        means, sizes = values @ fine.weights, np.abs(values) @ fine.weights

        for place in range(source.place_of(self.rules[number]), len(source.rules)):
            rule = source.rules[place]
            is_off = has_value & ~(np.abs(self._along(number, rule.values) @ rule.weights - means) <= _RIGHT * sizes)
            if not is_off.any():
                return place
        raise SolverError(
            f"{self._expected(is_off.any(axis=1))} over {source.names[0]} could not be made exact enough "
            f"{self._place}: it has a kink, a jump, a pole or a heavy tail. Write the mean with termlot.integral, "
            "split at that place, or give a discrete distribution"
        )

    @np.errstate(all="ignore")
    def explain_failure(self, number: int, source: Source) -> None:
        """Raise an error if Ipopt had no answer because the objective has a value for only some of a source's.

        Where Ipopt ended means little, so decisions of 1 are tried too.
        """
        for point in (self.point, {**self.point, **dict.fromkeys(self.results.declared.decisions, 1.0)}):
            check = replace(self, point=point)
            objective = check._along(number, source.fine.values)[:1, 0]
            if np.isfinite(objective).any():
                return check._refuse_undefined(source, objective)

    def _along(self, number: int, values: Mapping[str, Array]) -> Array:
        """Return the results at one source's values, averaged over the others: [result, point, value].

        The first point is the answer, and the others lie around it.
        """
        declared = self.results.declared
        moved = [name for name in declared.decisions if name not in declared.integers]
        factors = 1 + _AROUND * np.hstack([np.zeros((len(moved), 1)), np.eye(len(moved)), -np.eye(len(moved))])
        inputs = {name: np.asarray(value, dtype=float) for name, value in self.point.items()}
        inputs |= {name: self.point[name] * factor[:, None, None] for name, factor in zip(moved, factors, strict=True)}
        inputs |= {name: each[:, None] for name, each in values.items()}

        # The sources that are checked never change a scenario's case, so any of their values shows the others' cases.
        cases = np.reshape(self.assignment, [rule.size for rule in self.rules]).take(0, axis=number).ravel()
        others = combined([Scenarios({}, np.ones(1)), *self.rules[:number], *self.rules[number + 1 :]])
        total = np.zeros((len(self.results.names), factors.shape[1], len(next(iter(values.values())))))
        for place in np.unique(cases).tolist():
            own = cases == place
            found = self.results.of_case(place, inputs | {name: each[own] for name, each in others.values.items()})
            total += [np.broadcast_to(each, (*total.shape[1:], own.sum())) @ others.weights[own] for each in found]
        return total

    def _refuse_undefined(self, source: Source, values: Array) -> None:
        """Refuse results, [result, value], that have no value where that is not negligible."""
        ((name, stops),) = source.fine.values.items()
        weights = np.where(np.isfinite(values), 0, source.fine.weights)
        is_undefined = weights.sum(axis=1) > NEGLIGIBLE
        is_undefined[1:] &= np.isfinite(values[1:]).any(axis=1)  # an output may be empty altogether
        if is_undefined.any():
            example = stops[weights[is_undefined.argmax()].argmax()]
            raise InputError(
                f"{self._expected(is_undefined)} does not exist {self._place}: it has no finite value at "
                f"{name} = {example:.6g}, which {source.random} allows; give a distribution that ends before that"
            )

    def _refuse_infinite(self, number: int, source: Source, values: Array) -> None:
        """Refuse results, [result, value], that grow as fast as a tail's probability falls."""
        (name,) = source.names
        weights = source.fine.weights
        is_far = np.minimum(weights.cumsum(), weights[::-1].cumsum()[::-1]) < _FAR
        is_infinite = np.abs(values) @ (weights * is_far) > _CARRIED * np.abs(values) @ weights
        for stops, log_density in source.far_tails():
            far_values = self._along(number, {name: stops})[:, 0]
            is_infinite |= [_outgrows(stops, np.log(np.abs(each)), log_density) for each in far_values]
        if is_infinite.any():
            raise InputError(
                f"{self._expected(is_infinite)} does not exist {self._place}: towards an end of {name} = "
                f"{source.random}, it grows faster than the probability falls; give a distribution that ends sooner"
            )

    def _expected(self, is_faulty: Array) -> str:
        return f"the expected {self.results.names[is_faulty.argmax()]}"

    @property
    def _place(self) -> str:
        return "at " + ", ".join(f"{name} = {self.point[name]:.6g}" for name in self.results.declared.decisions)


def _outgrows(stops: Array, log_size: Array, log_density: Array) -> bool:
    """Say whether |x · f(x)| times the density still rises at the far end of a tail.

    An f that overflows on the way is continued as the exponential of a power of x.
    """
    distance = np.abs(stops)
    known = np.flatnonzero(np.isfinite(log_size))
    if len(known) > 1 and log_size[known[-1]] > _HUGE_LOGARITHM and log_size[known[-2]] > 0:
        before, last = known[-2:]
        power = np.log(log_size[last] / log_size[before]) / np.log(distance[last] / distance[before])
        log_size = np.append(
            log_size[:last], log_size[last] * (distance[last:] / distance[last]) ** (round(2 * power) / 2)
        )
    terms = log_size + log_density + np.log(distance)
    terms = terms[np.isfinite(terms)]
    return len(terms) > _NEAR_STOPS and terms[-1] > terms[-2] - 1e-6

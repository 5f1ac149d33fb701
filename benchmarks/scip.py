"""The winning cases of a table in SCIP, from the same Pyomo expressions: python scip.py ITEMS COUNT SECONDS.

It prints how many it closed to 1e-6 of the costs, and the seconds that it took.
"""

import math
import sys
import time
from typing import Any

import casadi
import pandas as pd
import pyomo.core as pyo
import pyscipopt

import termlot
from termlot.solver.compile.kernel import stack
from termlot.solver.compile.translate import Translator


def _power(base: Any, exponent: Any) -> Any:
    return base**exponent if isinstance(exponent, float) else pyscipopt.exp(exponent * math.log(base))


_OPERATIONS: dict[int, Any] = {
    casadi.OP_ADD: lambda a, b: a + b,
    casadi.OP_SUB: lambda a, b: a - b,
    casadi.OP_MUL: lambda a, b: a * b,
    casadi.OP_DIV: lambda a, b: a / b,
    casadi.OP_POW: _power,
    casadi.OP_CONSTPOW: _power,
    casadi.OP_NEG: lambda a: -a,
    casadi.OP_INV: lambda a: 1 / a,
    casadi.OP_TWICE: lambda a: 2 * a,
    casadi.OP_SQ: lambda a: a**2,
    casadi.OP_SQRT: pyscipopt.sqrt,
    casadi.OP_EXP: pyscipopt.exp,
}


def _in_scip(scip: Any, function: casadi.Function, variables: list[Any]) -> list[Any]:
    """Each step that is used twice or more becomes a variable; as a tree, a quadrature would not fit in memory."""
    steps = [(function.instruction_id(k), function.instruction_input(k)) for k in range(function.n_instructions())]
    uses, writer = [0] * len(steps), dict[int, int]()
    for k, (code, operands) in enumerate(steps):
        for slot in operands if code not in (casadi.OP_CONST, casadi.OP_INPUT) else ():
            uses[writer[slot]] += 1
        if code != casadi.OP_OUTPUT:
            writer[function.instruction_output(k)[0]] = k
    work, results = dict[int, Any](), []
    for k, (code, operands) in enumerate(steps):
        if code == casadi.OP_OUTPUT:
            results.append(work[operands[0]])
            continue
        if code in (casadi.OP_CONST, casadi.OP_INPUT):
            value = function.instruction_constant(k) if code == casadi.OP_CONST else variables[operands[1]]
        else:
            value = _OPERATIONS[code](*(work[slot] for slot in operands))
            if uses[k] > 1:
                scip.addCons((shared := scip.addVar(lb=None)) == value)
                value = shared
        work[function.instruction_output(k)[0]] = value
    return results


def closes(item: termlot.Item, seconds: float) -> tuple[bool, float]:
    policy = termlot.solve(item)
    m = termlot.build_model(item, next(case for case in termlot.cases(item) if case.name == policy.case))
    walk, scip = Translator(), pyscipopt.Model()
    rules = list(m.component_data_objects(pyo.Constraint))
    bodies = stack([walk(-m.annual_profit), *(walk(rule.body) for rule in rules)])
    values = casadi.DM([parameter() for parameter, _ in walk.parameters])
    bodies = casadi.substitute(bodies, stack([symbol for _, symbol in walk.parameters]), values)
    variables = [scip.addVar(lb=v.lb, ub=v.ub, vtype="I" if v.is_integer() else "C") for v, _ in walk.variables]
    function = casadi.Function("case", [stack([symbol for _, symbol in walk.variables])], [bodies])
    objective, *rows = _in_scip(scip, function, variables)
    for rule, row in zip(rules, rows, strict=True):
        scip.addCons(row >= rule.lb if rule.ub is None else row <= rule.ub)
    scip.addCons((least := scip.addVar(lb=None)) >= objective)
    scip.setObjective(least)
    gap = 1e-6 * sum(abs(value) for name, value in vars(policy).items() if name.startswith("cost_") and value)
    scip.hideOutput()
    scip.setParams({"limits/time": seconds, "limits/absgap": gap})
    began = time.perf_counter()
    try:
        scip.optimize()
    except Exception:  # SCIP gives up on numerical trouble
        return False, time.perf_counter() - began
    return abs(scip.getDualbound() + m.annual_profit()) <= 3 * gap, time.perf_counter() - began


if __name__ == "__main__":
    table = pd.read_csv(sys.argv[1], nrows=int(sys.argv[2])).to_dict("records")
    items = [termlot.Item(**{str(name): cell for name, cell in row.items() if cell == cell}) for row in table]
    closed, seconds = zip(*(closes(item, float(sys.argv[3])) for item in items), strict=True)
    print(sum(closed), sum(seconds))

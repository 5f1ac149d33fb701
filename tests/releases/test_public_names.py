"""Every function, argument, attribute, property, method, flag, column and route of a release is still there."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from public_names import interface

import termlot

RELEASES = {path.parent.name: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*/names.json")}


def test_every_public_name_loads():
    assert all(getattr(termlot, name).__doc__ for name in termlot.__all__)


@pytest.mark.parametrize("release", ["c1ef6bb", "5bc238c", "5bf2f48"])
def test_a_release_keeps_its_names(release):
    then, now = RELEASES[release], interface()
    for name, old in then["calls"].items():
        new = now["calls"][name]
        assert new["by_place"][: len(old["by_place"])] == old["by_place"], name
        assert set(new["keywords"]) >= set(old["keywords"]), name
        assert set(new["needed"]) <= set(old["needed"]), name
    for kind in ("attributes", "flags"):
        for name, old in then[kind].items():
            assert set(now[kind][name]) >= set(old), name
    assert set(now["columns"]) >= set(then["columns"])
    assert set(now["routes"]) >= set(then.get("routes", []))


def test_importing_termlot_pyomo_is_all_that_a_pyomo_program_needs():
    program = """
import termlot.pyomo
import pyomo.environ as pyo

m = pyo.ConcreteModel()
m.x = pyo.Var(within=pyo.NonNegativeReals)
m.cost = pyo.Objective(expr=m.x - 3 * pyo.log(m.x))
results = pyo.SolverFactory("termlot").solve(m)
print(results.solver.termination_condition, round(m.x.value, 6))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "optimal 3.0\n"

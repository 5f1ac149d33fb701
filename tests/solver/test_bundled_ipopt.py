"""CasADi's Ipopt stands in where there is no cyipopt."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import termlot
from termlot.solver import bundled_ipopt
from termlot.solver.loading import require_ipopt

REFERENCE = Path(__file__).parents[1] / "reference"


@pytest.fixture(autouse=True)
def only_with_its_library():
    try:
        bundled_ipopt.library()
    except OSError:
        pytest.skip("this build of CasADi, such as conda-forge's, has no Ipopt of its own")


class Nearest:
    """The point of x + y = 1 that is nearest to (2, 0) is (1.5, −0.5), and its multiplier is 1."""

    def objective(self, x):
        return ((x - [2, 0]) ** 2).sum()

    def gradient(self, x):
        return 2 * (x - [2, 0])

    def constraints(self, x):
        return x.sum(keepdims=True)

    def jacobianstructure(self):
        return [0, 0], [0, 1]

    def jacobian(self, x):
        return [1, 1]

    def hessianstructure(self):
        return [0, 1], [0, 1]

    def hessian(self, x, multipliers, factor):
        return [2 * factor] * 2

    def intermediate(self, *_):
        return True


def problem(nlp):
    ipopt = bundled_ipopt.Problem(2, 1, nlp, [-9, -9], [9, 9], [1], [1])
    ipopt.add_option("sb", "yes")
    ipopt.add_option("print_level", 0)
    return ipopt


def test_a_known_optimum_and_its_multiplier():
    x, info = problem(Nearest()).solve(np.zeros(2))
    assert (info["status"], *x, *info["mult_g"]) == pytest.approx((0, 1.5, -0.5, 1))


def test_a_callback_can_stop_the_search_or_raise():
    stopping, failing = Nearest(), Nearest()
    stopping.intermediate = lambda *_: np.False_
    failing.gradient = lambda x: 1 // 0
    assert problem(stopping).solve(np.zeros(2))[1]["status"] == 5
    with pytest.raises(ZeroDivisionError):
        problem(failing).solve(np.zeros(2))


@pytest.mark.parametrize(("name", "value"), [("tol", "small"), ("max_iter", 1.5), ("no_such", 1), ("tol", None)])
def test_a_wrong_option_is_a_type_error(name, value):
    with pytest.raises(TypeError):
        problem(Nearest()).add_option(name, value)


def test_both_builds_agree_on_the_reference_items(monkeypatch):
    pytest.importorskip("cyipopt")
    items = pd.concat([pd.read_csv(REFERENCE / name) for name in ("core.csv", "rules.csv")], ignore_index=True)
    items = items[::9]
    usual = termlot.plan(items, workers=1).table
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    assert require_ipopt() is bundled_ipopt
    pd.testing.assert_frame_equal(termlot.plan(items, workers=1).table, usual, rtol=1e-7)

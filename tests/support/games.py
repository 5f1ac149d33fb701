"""Random games in the literature's forms, each with an independent answer from a nested brute force.

python tests/support/games.py [COUNT [FIRST_SEED]]

A seed picks a family and its numbers. Each formula is written once, for Pyomo and for NumPy. The brute force solves
each of the follower's cases by a grid and golden sections, inside a dense grid that zooms in on each valley.
"""

import collections
import sys
import time
import warnings
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyomo.environ as pyo

import termlot

RIGHT = 1e-6


def exp(x):
    return np.exp(x) if isinstance(x, np.ndarray | float) else pyo.exp(x)


@dataclass
class Drawn:
    """The follower decides T for its least `cost`, in `cases` of (low, high, cost); the leader for its `profit`.

    `ranges` are where the brute force looks, and `ends` what termlot is told. `allowed` is not above 0. With a `price`,
    the follower also decides p, and that function is its best p at a T.
    """

    ranges: dict
    profit: object
    cases: list
    ends: dict = field(default_factory=dict)
    whole: tuple = ()
    allowed: object = None
    price: object = None


def credit_cases(u, demand, c, K, h):
    """Goyal's two cases; or three, if the retailer's own customers pay after a part of the credit period."""
    Ic, Ie, share = u(0.1, 0.25), u(0.04, 0.14), u(0.2, 0.7) * (u(0, 1) < 0.5)

    def cost(interest):
        return lambda m: K / m.T + demand(m) * (h * m.T / 2 + c * interest(m, share * m.M))

    late = cost(lambda m, N: (Ic * (m.T - m.M) ** 2 - Ie * (m.M**2 - N**2)) / (2 * m.T))
    early = cost(lambda m, N: -Ie * (2 * m.M * m.T - N**2 - m.T**2) / (2 * m.T))
    cases = [(lambda m: m.M, None, late), (lambda m: share * m.M, lambda m: m.M, early)]
    return [*cases, (None, lambda m: share * m.M, cost(lambda m, N: -Ie * (m.M - N)))] if share else cases


def credit(u):
    """Credit raises demand and defaults. The optimum lies inside, on a bound, or on the kink."""
    a, b, S, D, K = u(0.9, 1.5), u(0.22, 0.4), u(100, 600), u(600, 1600), u(60, 160)
    b *= a / 1.2

    def demand(m):
        return D * exp(a * m.M)

    cases = credit_cases(u, demand, 12, K, u(1, 3))
    return Drawn({"M": (0, 1)}, lambda m: demand(m) * (12 * exp(-b * m.M) - 7 - a * m.M) - S / m.T, cases)


def discount(u):
    """A discount d on long cycles, and perhaps a deeper one. The reply jumps."""
    D, K, c, i, S = 10 ** u(2, 5), u(0.02, 0.2), u(5, 50), u(0.15, 0.4), u(2, 12)
    K *= D * c / 100
    first = (2 * K / (D * c * i)) ** 0.5 * u(1.2, 2.5)
    second, deeper = first * u(1.3, 2.2), u(1.2, 2.5)

    def cost(depth):
        return lambda m: K / m.T + D * c * (1 - depth * m.d) * (1 + i * m.T / 2)

    cases = [(None, lambda m: first, cost(0)), (lambda m: first, lambda m: second, cost(1))]
    cases = (
        [*cases, (lambda m: second, None, cost(deeper))] if u(0, 1) < 0.6 else [cases[0], (cases[1][0], None, cost(1))]
    )
    return Drawn({"d": (0, 0.3)}, lambda m: D * c * (0.3 - m.d) - S * K / m.T, cases)


def linked_credit(u):
    """The leader sets both a credit period M and the least cycle W that earns it: the optimum lies on a curved jump."""
    D, K, c, h, S, r = u(500, 5000), u(50, 300), u(8, 30), u(1, 4), u(2, 8), u(0.08, 0.2)
    Ic, Ie = u(0.12, 0.2), u(0.05, 0.11)

    def cost(interest):
        return lambda m: K / m.T + D * (h * m.T / 2 + c * interest(m))

    cases = [
        (None, lambda m: m.W, cost(lambda m: Ic * m.T / 2)),
        (lambda m: m.W, None, cost(lambda m: Ic * m.T / 2 - Ie * m.M * (1 + m.M))),
    ]
    return Drawn({"M": (0, 0.8), "W": (0.01, 1.5)}, lambda m: D * c * (0.3 - r * m.M) - S * K / m.T, cases)


def shipments(u):
    """A whole number of shipments n for each production run, and a store that limits the run."""
    a, S, hv, D, K, room = u(0.5, 1.5), u(300, 3000), u(0.5, 2), u(600, 1600), u(60, 160), u(500, 3000)
    r = u(0.8, 1.6) * a / 4

    def demand(m):
        return D * (1 + a * m.M)

    def profit(m):
        return demand(m) * (5 - 12 * r * m.M - hv * (m.n - 1) * m.T / 2) - S / (m.n * m.T)

    cases = credit_cases(u, demand, 12, K, u(1, 3))
    ranges, ends = {"M": (0, 1), "n": (1, 25)}, {"n": (1, None)}
    return Drawn(ranges, profit, cases, ends, ("n",), allowed=lambda m: m.n * demand(m) * m.T / room - 1)


def wholesale(u):
    """An open wholesale price w. The follower sets its price and cycle, and a fee above a free volume is a kink."""
    a, e, K, h, c, S = 10 ** u(5, 7), u(1.6, 3), u(20, 200), u(0.5, 3), u(2, 6), u(50, 600)
    free, fee = u(0.05, 0.4), u(1, 8)
    a *= 10 ** (e - 2.5)

    def unit(m, rented):
        return m.w + h * m.T / 2 + rented * fee * (m.T - free)

    def cost(rented):
        return lambda m: K / m.T - a * m.p**-e * (m.p - unit(m, rented))

    cases = [(None, lambda m: free, cost(0)), (lambda m: free, lambda m: 1.0, cost(1))]
    return Drawn(
        {"w": (c, 8 * c)},
        lambda m: a * m.p**-e * (m.w - c) - S / m.T,
        cases,
        {"w": (0, None)},
        price=lambda m: e / (e - 1) * unit(m, m.T > free),
    )


FAMILIES = [credit, discount, credit, linked_credit, shipments, wholesale]


def game_of(drawn):
    own = {"T": (0, None)} | ({"p": (0, None)} if drawn.price else {})
    leader = termlot.Model("leader", list(own), drawn.ranges | drawn.ends, integers=drawn.whole, maximize="profit")
    leader.case("always")(drawn.profit)
    if drawn.allowed:
        leader.constraint(lambda m: drawn.allowed(m) + 1 <= 1)
    follower = termlot.Model("follower", list(drawn.ranges), own, minimize="cost")
    for number, (low, high, cost) in enumerate(drawn.cases):

        def when(m, low=low, high=high):
            return ([low(m) <= m.T] if low else []) + ([m.T <= high(m)] if high else [])

        follower.case(f"case {number}", when=when)(cost)
    return termlot.Game(leader, follower)


def at(drawn, x, T):
    m = SimpleNamespace(**x, T=T)
    m.p = drawn.price(m) if drawn.price else None
    return m


def reply(drawn, x):
    """Return the follower's best T and cost, for arrays of the leader's decisions."""
    m = SimpleNamespace(**x)
    ones = np.ones_like(next(iter(x.values())))
    best_T, best = ones * np.nan, ones * np.inf
    for low, high, cost in drawn.cases:
        low, high = np.fmax(low(m) if low else 0, 1e-5) * ones, (high(m) if high else 30) * ones
        grid = low * (high / low) ** np.linspace(0, 1, 12)[:, None]
        least = np.nan_to_num(cost(at(drawn, x, grid)), nan=np.inf).argmin(axis=0)
        a, b = (grid[np.clip(least + step, 0, 11), np.arange(len(ones))] for step in (-1, 1))
        for _ in range(44):
            left, right = b - 0.618 * (b - a), a + 0.618 * (b - a)
            falls = cost(at(drawn, x, right)) < cost(at(drawn, x, left))
            a, b = np.where(falls, left, a), np.where(falls, b, right)
        T = (a + b) / 2
        value = np.where(low <= high, cost(at(drawn, x, T)), np.inf)
        best_T, best = np.where(value < best, T, best_T), np.fmin(value, best)
    return best_T, best


def earned(drawn, x):
    m = at(drawn, x, reply(drawn, x)[0])
    return np.where(drawn.allowed(m) <= 0 if drawn.allowed else True, drawn.profit(m), -np.inf)


def zoomed(function, low, high, rows, stops, peaks, rounds):
    """Return each row's greatest value of function(row, x): a grid, and ever finer ones around its highest peaks."""
    grid = np.linspace(low, high, stops)
    values = function(np.repeat(np.arange(rows), stops), np.tile(grid, rows)).reshape(rows, stops)
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=-np.inf)
    is_peak = (values >= padded[:, :-2]) & (values >= padded[:, 2:])
    centres = grid[np.argsort(np.where(is_peak, -values, np.inf), axis=1)[:, :peaks]].ravel()
    step = grid[1] - grid[0]
    for _ in range(rounds):
        x = np.clip(centres[:, None] + step * np.linspace(-1, 1, 17), low, high)
        values = function(np.repeat(np.arange(rows), peaks * 17), x.ravel()).reshape(x.shape)
        centres, step = x[np.arange(len(x)), values.argmax(axis=1)], step / 8
    return values.reshape(rows, -1).max(axis=1)


@np.errstate(all="ignore")
def brute_force(drawn):
    """Return the leader's best profit."""
    (first, ends), *rest = drawn.ranges.items()
    if not rest:
        return zoomed(lambda _, x: earned(drawn, {first: x}), *ends, 1, 4001, 5, 8)[0]
    ((second, other_ends),) = rest

    def best_at(_, y):
        return zoomed(lambda row, x: earned(drawn, {first: x, second: y[row]}), *ends, len(y), 101, 2, 9)

    if drawn.whole:
        return best_at(None, np.arange(other_ends[0], other_ends[1] + 1.0)).max()
    return zoomed(best_at, *other_ends, 1, 101, 1, 7)[0]


@np.errstate(all="ignore")
def place_of(drawn, x):
    """Say whether an optimum lies on a jump, a constraint, a kink or a bound, or inside."""
    first, (low, high) = next(iter(drawn.ranges.items()))
    around = {name: np.full(3, value) for name, value in x.items()}
    around[first] += 1e-4 * (high - low) * np.array([-1, 0, 1])
    if min(x[first] - low, high - x[first]) < 1e-7:
        return "bound"
    before, here, after = earned(drawn, around)
    if not np.isfinite(before + after):
        return "constraint"
    T = reply(drawn, around)[0]
    if abs(T[2] / T[0] - 1) > 0.02:
        return "jump"
    around[first] = x[first] + 1e-3 * (high - low) * np.array([-1, 0, 1])
    wide = earned(drawn, around)
    return "kink" if 2 * here - before - after > 0.05 * (2 * wide[1] - wide[0] - wide[2]) else "inside"


@np.errstate(all="ignore")
def judged(seed):
    """Return a game's `value` and the `right` one, and whether the answer `is_wrong`."""
    family = FAMILIES[seed % len(FAMILIES)]
    drawn = family(np.random.default_rng(seed).uniform)
    game = game_of(drawn)
    began = time.process_time()
    answer = game.stackelberg()
    seconds = time.process_time() - began
    x = {name: float(getattr(answer["leader"], name)) for name in drawn.ranges}
    least_cost = reply(drawn, {name: np.array([value]) for name, value in x.items()})[1][0]
    value, right = answer["leader"].profit, brute_force(drawn)
    error = max(abs(value / right - 1), abs(answer["follower"].cost / least_cost - 1))
    return SimpleNamespace(
        family=family.__name__,
        status=answer.status,
        message=answer.message,
        value=value,
        right=right,
        error=error,
        is_wrong=not error <= RIGHT,
        place=place_of(drawn, x),
        seconds=seconds,
    )


def main(count=200, first_seed=1000):
    warnings.simplefilter("ignore")
    counts = collections.defaultdict(collections.Counter)
    results = []
    for seed in range(first_seed, first_seed + count):
        try:
            result = judged(seed)
        except termlot.TermlotError as error:
            counts[FAMILIES[seed % len(FAMILIES)].__name__].update(games=1, unanswered=1)
            print(seed, error, flush=True)
            continue
        results.append(result)
        unanswered = result.status != "optimal"
        tally = {"games": 1, "wrong": result.is_wrong, "unanswered": unanswered, result.place: 1}
        counts[result.family].update({name: int(value) for name, value in tally.items()} | {"seconds": result.seconds})
        if result.is_wrong or unanswered:
            print(seed, vars(result), flush=True)
    totals = pd.DataFrame(counts).T.fillna(0)
    print(pd.concat([totals, totals.sum().to_frame("all").T]).round().astype(int).to_string())
    seconds = [result.seconds for result in results]
    print(f"largest error {max(result.error for result in results):.1e}")
    print(f"CPU seconds for a play: median {np.median(seconds):.2f}, most {max(seconds):.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""Search the combinations of a few items' cases, packs and credit days until the gap closes.

An *option* is a case with a range for its order quantity and its customer credit. Solving it at some prices gives a
cut: no policy in it has less goal + prices · use. A mixed-integer programme picks the options that the cuts leave most
promising, which bounds the total. The joint NLP then prices that combination and gives the next cut. An option is
split where the NLP lands between whole numbers, or where no price leads the item to what the NLP gives it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize, sparse

from ...data.catalogue import Columns
from ...formulations.cases import take
from ...solver.local import Status
from ..engine import DECISIONS, solve_cases
from .joint import Joint, solve_jointly
from .pool import WITHIN, Pool, numbered_cases

_RANGED = ["order_quantity", "customer_credit_days"]
_HUGE = 1e8


@dataclass
class Found:
    """The best combination, if any fits, and a bound on all."""

    joint: Joint | None
    bound: float


def _joined(tables: list[Columns]) -> Columns:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


class _Search:
    """Each option has the columns `floors`, one for each of the `cuts`, and its latest decisions as `at:NAME`."""

    def __init__(self, pool: Pool, prices: list[np.ndarray]) -> None:
        self.pool, self.prices = pool, prices[-1]
        alone = [(0.0, np.eye(len(pool.amounts))[k]) for k in pool.limited]
        self.cuts = [*alone, (1.0, 0 * self.prices), *((1.0, each) for each in prices if each.any())]
        cases = numbered_cases(pool.items)
        count = len(cases["owner"])
        cases |= {"least:customer_credit_days": cases["credit_from"], "most:customer_credit_days": cases["credit_to"]}
        cases["least:order_quantity"] = np.maximum(np.maximum(cases["order_from"], cases["min_order"]), 0)
        cases["most:order_quantity"] = np.minimum(cases["order_to"], cases["max_order"])
        cases |= {f"at:{name}": np.full(count, np.nan) for name in (*DECISIONS, "order_quantity")}
        self.options = self._measured(cases | {"floors": np.zeros((count, 0))}, self.cuts)

    def _measured(self, options: Columns, cuts: list[tuple[float, np.ndarray]]) -> Columns:
        """The options that are feasible, with their floors under some further cuts."""
        pool, count = self.pool, len(options["owner"])
        weights = np.repeat([pool.weights(prices, with_goal) for with_goal, prices in cuts], count, axis=0)
        cases = pool.measures.priced(take(options, np.tile(np.arange(count), len(cuts))), weights)
        solved = {name: v.reshape(len(cuts), count) for name, v in solve_cases(cases, pool.measures.own).items()}
        done = solved["status"] == Status.SOLVED
        options = options | {"floors": np.hstack([options["floors"], np.where(done, solved["objective"], -np.inf).T])}
        for number in np.argsort([with_goal for with_goal, _ in cuts], kind="stable"):
            for name in (*DECISIONS, "order_quantity"):
                usable = done[number] & (bool(cuts[number][0]) | np.isnan(options[f"at:{name}"]))
                options[f"at:{name}"] = np.where(usable, solved[name][number], options[f"at:{name}"])
        return take(options, np.isfinite(options["at:stock_days"]) | (solved["status"] == Status.FAILED).all(axis=0))

    def _least(self, floors: np.ndarray) -> np.ndarray:
        least = np.full(len(self.pool), np.inf)
        np.minimum.at(least, self.options["owner"], floors)
        return least

    def prune(self, ceiling: float) -> None:
        """Drop the options that overdraw a limit, or cost more than `ceiling`, whatever the other items do."""
        keep = np.ones(len(self.options["owner"]), dtype=bool)
        for (with_goal, prices), floors in zip(self.cuts, self.options["floors"].T, strict=True):
            if np.isfinite(least := self._least(floors)).all():
                room = (ceiling if with_goal else 0) + self.pool.worth(prices) + WITHIN * prices @ self.pool.scales
                keep &= floors - least[self.options["owner"]] <= room - least.sum() + with_goal * 1e-9 * self.pool.size
        self.options = take(self.options, keep)

    def choose(self, allowed: np.ndarray, tolerance: float) -> tuple[np.ndarray | None, float]:
        """The most promising option of each item among those `allowed`, and the bound on all their combinations."""
        pool, on, owner = self.pool, self.pool.limited, self.options["owner"]
        items, count = len(pool), len(owner)
        if len(np.unique(owner[allowed])) < items:
            return None, np.inf
        # The variables: each option's yes or no, each item's goal above its own least, each item's use of each limit.
        unit, scales = 1e-3 * pool.size, 1e-3 * pool.scales[on]
        alone = self.options["floors"][:, len(on)]
        base = np.nan_to_num(self._least(np.where(np.isfinite(alone), alone, np.inf)), posinf=0)
        each = sparse.eye(items)
        belongs = sparse.csr_array((np.ones(count), (owner, np.arange(count))), shape=(items, count))
        rows = []
        for (with_goal, prices), floors in zip(self.cuts, self.options["floors"].T, strict=True):
            factors = np.append(with_goal * unit, prices[on] * scales)
            above = np.clip((floors - with_goal * base[owner]) / factors.max(), -_HUGE, _HUGE)
            rows.append(sparse.hstack([-belongs * above, sparse.kron(factors / factors.max(), each)]))
        rest = items * (1 + len(on))
        sums = sparse.hstack(
            [sparse.csr_array((len(on), count + items)), sparse.kron(sparse.eye(len(on)), np.ones(items))]
        )
        found = optimize.milp(
            np.concatenate([np.zeros(count), np.ones(items), np.zeros(rest - items)]),
            integrality=np.append(np.ones(count), np.zeros(rest)),
            bounds=(np.append(np.zeros(count), np.full(rest, -np.inf)), np.append(allowed, np.full(rest, np.inf))),
            constraints=[
                (sparse.vstack(rows), 0, np.inf),
                (sparse.hstack([belongs, sparse.csr_array((items, rest))]), 1, 1),
                (sums, -np.inf, pool.amounts[on] / scales + 1e3 * WITHIN / 4),
            ],
            options={"mip_rel_gap": tolerance / 2, "node_limit": 500},
        )
        if found.x is None:
            return None, np.inf if found.status == 2 else -np.inf
        chosen = np.flatnonzero(found.x[:count] > 0.5)
        return chosen[np.argsort(owner[chosen])], base.sum() + unit * found.mip_dual_bound

    def closed(self) -> np.ndarray:
        """The options that leave no whole number open."""
        least, most = ([self.options[f"{end}:{name}"] for name in _RANGED] for end in ("least", "most"))
        return ((self.options["pack_size"] == 0) | (least[0] == most[0])) & (least[1] == most[1])

    def split(self, chosen: np.ndarray, pick: Columns, stranded: np.ndarray) -> bool:
        """Split the chosen options around `pick`: by whole numbers where open, or else where `stranded`."""
        children, parents = [], []
        for item, place in enumerate(chosen.tolist()):
            option = take(self.options, np.array([place]))
            (low, first), (high, last) = ([option[f"{end}:{name}"][0] for name in _RANGED] for end in ("least", "most"))
            name, step, value = "order_quantity", option["pack_size"][0], pick["order_quantity"][item]
            if first < last:
                name, step, value, low, high = _RANGED[1], 1, pick[_RANGED[1]][item], first, last
            if step and low < high:
                below = np.floor(value / step + 1e-7)
                edges = [(low, (below - 1) * step), ((below + 2) * step, high)]
                edges += [(count * step, count * step) for count in (below, below + 1)]
                edges = [(a, b) for a, b in edges if low * (1 - 1e-9) <= a <= b * (1 + 1e-9) <= high * (1 + 3e-9)]
                edges = [(a, a if b < a + step / 2 and a > low else b) for a, b in edges]
            elif stranded[item] and low < high:
                inside = low * (1 + 1e-6) < value < high * (1 - 1e-6)
                value = value if inside else (value + option["at:order_quantity"][0]) / 2
                edges = [(low, value), (value, high)] * bool(low < value < high)
            else:
                edges = []
            parents += [place] * bool(edges)
            children += [option | {f"least:{name}": np.array([a]), f"most:{name}": np.array([b])} for a, b in edges]
        if children:
            new = _joined(children) | {"floors": np.zeros((len(children), 0))}
            new |= {name: np.full(len(children), np.nan) for name in new if name.startswith("at:")}
            kept = take(self.options, np.setdiff1d(np.arange(len(self.options["owner"])), parents))
            self.options = _joined([kept, self._measured(new, self.cuts)])
        return bool(children)

    def examine(self, chosen: np.ndarray, tolerance: float) -> tuple[Joint | None, bool]:
        """Solve a combination. Returns it if it is a plan, and whether the search has learnt anything from it."""
        pool, cases = self.pool, take(self.options, chosen)
        start = {name: np.nan_to_num(cases[f"at:{name}"], nan=1.0) for name in DECISIONS}
        joint = solve_jointly(pool, cases, start, self.prices)
        fits, whole = joint.sound and pool.fits(joint.pick), self.closed()[chosen].all()
        with_goal, prices = float(fits), joint.prices if fits else joint.prices / (joint.prices.max() or 1)
        same = [i for i, cut in enumerate(self.cuts) if cut[0] == with_goal and np.allclose(cut[1], prices, 1e-7, 0)]
        if new := bool(not same and prices.any() and np.isfinite(prices).all()):
            self.cuts.append((with_goal, prices))
            self.prices = prices if fits else self.prices
            self.options["at:stock_days"] = np.nan_to_num(self.options["at:stock_days"], nan=1.0)  # so that all stay
            self.options = self._measured(self.options, self.cuts[-1:])
        beyond = joint.pick["values"] @ pool.weights(prices, with_goal) - self.options["floors"][chosen, [*same, -1][0]]
        stranded = beyond > tolerance / len(pool) * (pool.size if fits else prices @ pool.scales)
        return joint if fits and whole else None, self.split(chosen, joint.pick, stranded) or new


@np.errstate(all="ignore")
def search(pool: Pool, prices: list[np.ndarray], ceiling: float, tolerance: float, steps: int) -> Found:
    """Look for a plan whose total is below `ceiling`. The first cuts are at `prices`; the last are the best."""
    state, found = _Search(pool, prices), Found(None, -np.inf)
    for _ in range(steps):
        state.prune(ceiling)
        chosen, bound = state.choose(np.ones(len(state.options["owner"]), dtype=bool), tolerance)
        found.bound = max(found.bound, min(bound, ceiling))
        if chosen is None or found.bound >= ceiling - tolerance * pool.size:
            break
        joint, learnt = state.examine(chosen, tolerance)
        if joint is None:  # the whole numbers next to the NLP's are options of their own now
            chosen, bound = state.choose(state.closed(), tolerance)
            if chosen is not None and bound < ceiling - tolerance * pool.size:
                joint, also = state.examine(chosen, tolerance)
                learnt |= also
        if joint and pool.total(joint.pick) < ceiling:
            found.joint, ceiling = joint, pool.total(joint.pick)
        elif not learnt:
            break
    return found

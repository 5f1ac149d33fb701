"""Plan the weeks ahead from a morning."""

import functools
from collections.abc import Callable, Sequence

from ...data.purchasing.invoice import HALF_A_CENT
from ...data.text.messages import Notice
from ...formulations.layer.pyomo_types import Expr
from ...runners.limits.kinds import SharedLimit
from ...runners.running import Progress
from ..ordering.order import Today
from .drawn import Draws
from .goods import is_known_exactly
from .method import Method, Searched
from .options import CashOptions
from .priced.method import ByPrices
from .problem import FEW_ITEMS, setting_of
from .running import Run
from .today import settle_today
from .whole.method import InOneModel, model_with
from .whole.programme import Constraints

_MANY_ITEMS = 100
"""From so many items on, one model takes minutes."""


class DatedPlan:
    """The `setting`, its `method` and the `outset`. Whole numbers are searched only once `run` is asked for."""

    def __init__(
        self,
        today: Today,
        options: CashOptions,
        limits: Sequence[SharedLimit],
        constraints: Constraints | None = None,
        progress: Progress | None = None,
    ) -> None:
        progress = progress or (lambda *_: None)
        self.setting = setting_of(today, options, limits, progress)
        problem = self.setting.problem
        # Prices keep to the money for today only through the morning's order, which does not hold for such items.
        is_order_free = any(is_known_exactly(line.article) for line in self.setting.lines.values())
        is_limited = constraints is not None or bool(problem.caps) or (problem.spend is not None and is_order_free)
        self.method: Method
        # Prices do not see a supplier's credit limit. Only many other items can make up for what it brings forward.
        if is_limited or len(problem.goods) <= (_MANY_ITEMS if problem.credit_limits else FEW_ITEMS):
            self.method = InOneModel(problem, constraints, options.seconds, progress)
        else:
            self.method = ByPrices(problem, progress)
        if is_limited and len(problem.goods) >= _MANY_ITEMS:
            text = "under limits or constraints the weeks ahead are one model, which is slow for so many items"
            today.items.notices.append(Notice(text, warning=False))
        self.draws = Draws(self.setting, progress)
        self.outset = settle_today(self.setting, self.method, self.draws)

    @functools.cached_property
    def searched(self) -> Searched:
        searched = self.method.search(self.outset.pins)
        if searched.was_cut_short:
            text = "the search was ended by the clock, so another run may give another plan;"
            self.setting.today.items.notices.append(Notice(text, warning=False, remedy="--seconds allows more"))
        return searched

    @property
    def run(self) -> Run:
        """The plan on the expected sales."""
        return self.searched.run

    @property
    def cannot_keep_line(self) -> bool:
        """Whether that is certain. With the money for today given, the prices have not tried every first order."""
        has_tried_all = self.setting.problem.spend is None or isinstance(self.method, InOneModel)
        return has_tried_all and self.outset.within.most_missed > HALF_A_CENT

    def model(self) -> Expr | Callable[[], Expr]:
        """Return the Pyomo model with the plan loaded; for a plan by prices, the function that builds it."""
        if isinstance(self.method, InOneModel):
            return self.method.programme.model
        return functools.partial(model_with, self.setting.problem, self.run.schedule)

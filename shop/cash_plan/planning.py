"""Plan the weeks ahead from a morning."""

import functools
import time
from collections.abc import Sequence

from ...data.text.messages import Notice
from ...runners.limits.kinds import SharedLimit
from ...runners.running import Progress
from ..ordering.order import Today
from .drawn import Draws
from .options import CashOptions
from .problem import setting_of
from .programme import Constraints, Programme
from .running import Run
from .search import Search
from .today import settle_today


class DatedPlan:
    """The `setting`, its `programme` and the `outset`. Whole numbers are searched only once `run` is asked for."""

    def __init__(
        self,
        today: Today,
        options: CashOptions,
        limits: Sequence[SharedLimit],
        constraints: Constraints | None = None,
        progress: Progress | None = None,
    ) -> None:
        began = time.monotonic()
        self.setting = setting_of(today, options, limits)
        self.programme = Programme(self.setting.problem, constraints)
        self.draws = Draws(self.setting)
        self.outset = settle_today(self.setting, self.programme, self.draws)
        self.search = Search(self.programme, self.outset.within, options.seconds, began, progress)

    @functools.cached_property
    def run(self) -> Run:
        """The plan on the expected sales."""
        run = self.search.run()
        self.programme.compiled.load(self.search.x)
        if self.search.was_cut_short:
            text = "the search was ended by the clock, so another run may give another plan;"
            self.setting.today.items.notices.append(Notice(text, warning=False, remedy="--seconds allows more"))
        return run

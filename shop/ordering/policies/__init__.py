"""What each kind of policy orders on a morning. Each has a module, and `policy_of` alone tells them apart."""

from typing import Protocol

from ...saved_plan.policies import PeriodicReview
from ..article import Article
from ..line import Line
from ..stock import ArticleShelf
from .periodic_review import OnCalendar
from .reorder_point import AtReorderPoint


class Followed(Protocol):
    """A saved policy, with what `decide_morning` asks of it."""

    def planned_line(self, shelf: ArticleShelf, is_hurried: bool = False) -> Line:
        """Return what it orders today, by itself. A bare shelf that `is_hurried` does not wait for its last day."""

    def join_delivery(self, line: Line) -> None:
        """Change its line, since a supplier without delivery days comes anyway."""

    def next_order(self, line: Line) -> int:
        """Return the day on which it will order again, once today's quantity is settled."""


def policy_of(article: Article) -> Followed:
    ordering = article.ordering
    return OnCalendar(ordering) if isinstance(ordering, PeriodicReview) else AtReorderPoint(ordering)

"""Which job is next. The first lane has all that an order needs, and the second all that can wait.

What is due follows from the store alone, so after a restart the work goes on where it was.
"""

import threading
import traceback
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ....errors import TermlotError
from ...books import lessons
from ...books.books import books_of
from ...books.store import imports, journal, results
from ...books.store.backups import back_up_daily
from ...books.store.database import Db, Store
from ...saved_plan.matching import OLD_AFTER_DAYS
from .outcomes import Morning
from .wording import plain
from .worker import Call, Status, Worker

_SECONDS_BETWEEN_LOOKS = 20
STOPPED = "You stopped it."


class Job(NamedTuple):
    """What is to be done, in `words` and as a `call`. One that failed is not tried again in the same `state`."""

    words: str
    call: Call
    state: tuple[object, ...] = ()


class Lane:
    """A worker, and the thread that feeds it. `job` is the one that runs, and `failures` go by a job's words."""

    def __init__(self, store: Store, due: Callable[[Db], Iterator[Job]]) -> None:
        self.due = due
        self.worker = Worker(store)
        self.wakening = threading.Event()
        self.has_looked = False
        self.job: Job | None = None
        self.progress = Status("")
        self.is_cancelled = False
        self.failures: dict[str, tuple[Job, str]] = {}


class Scheduler:
    """Two lanes. `finished` counts the jobs that have ended, by which a page sees its age."""

    def __init__(self, store: Store, today: Callable[[], int]) -> None:
        self._store = store
        self._today = today
        self._asked: list[Job] = []
        self._is_closing = False
        self._lock = threading.Lock()
        self.lanes = [Lane(store, self._for_the_order), Lane(store, self._for_later)]
        self.finished = 0
        self.backup_fault = ""
        self._threads = [threading.Thread(target=self._feed, args=[lane], daemon=True) for lane in self.lanes]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        self._is_closing = True
        for lane, thread in zip(self.lanes, self._threads, strict=True):
            while thread.is_alive():
                lane.wakening.set()
                lane.worker.stop()
                thread.join(0.1)
            lane.worker.stop()

    @property
    def is_busy(self) -> bool:
        return any(lane.job or not lane.has_looked for lane in self.lanes)

    def wake(self) -> None:
        with self._lock:
            for lane in self.lanes:
                lane.has_looked = False
                lane.wakening.set()

    def ask(self, job: Job) -> None:
        """Have a job done that only the buyer's wish calls for. It takes the place of a waiting one of its kind."""
        self.lanes[-1].failures.pop(job.words, None)
        self._asked = [each for each in self._asked if each.words != job.words] + [job]

    def try_again(self) -> None:
        for lane in self.lanes:
            failed, lane.failures = lane.failures, {}
            self._asked += [job for job, _ in failed.values() if not job.state]

    def cancel(self, words: str) -> None:
        for lane in self.lanes:
            if lane.job and lane.job.words == words:
                lane.is_cancelled = True
                lane.worker.stop()

    def _is_current(self, db: Db, name: str) -> bool:
        return results.is_current(db, results.stamp_of(db, name), self._today())

    def _for_the_order(self, db: Db) -> Iterator[Job]:
        waiting = imports.in_states(db, "unread", "asking")[::-1]
        books = books_of(db, self._today())
        for file in waiting:
            if file.state == "unread" or (books.items.rows and file.reading.waits_for_items):
                yield Job(f"Reading {file.title}", Call("reading.read_file", (file.id,)), (file.id, file.answers))
        if not books.is_ready:
            return
        state = (books.today, books.step)
        if results.kept_plan(db) is None:
            if not any(file.state == "asking" for file in waiting):
                yield Job("Making the first plan", Call("morning.make_plan"), state)
        elif not self._is_current(db, "morning") or results.get(db, "morning", Morning) is None:
            yield Job("Working out today's order", Call("morning.make_morning"), state)

    def _for_later(self, db: Db) -> Iterator[Job]:
        yield from self._asked
        books = books_of(db, self._today())
        if not (books.is_ready and self._is_current(db, "morning")):
            return
        if books.cash and (not self._is_current(db, "ahead") or _awaits_cash(db)):
            yield Job("Planning the weeks ahead", Call("studies.make_ahead"), (books.today, books.step))
        plan, review = results.kept_plan(db), results.stamp_of(db, "review")
        if plan and self._today() - max(plan.date.toordinal(), review.day if review else 0) > OLD_AFTER_DAYS:
            yield REVIEW._replace(state=(self._today(),))
        if basis := lessons.news_since_learnt(db, books):
            yield Job("Learning from your books", Call("learning.make_lessons"), tuple(basis))

    def _next_job(self, lane: Lane) -> Job | None:
        try:
            with self._store.reading() as db:
                due = list(lane.due(db))
        except TermlotError:
            return None
        lane.failures = {words: pair for words, pair in lane.failures.items() if not pair[0].state or pair[0] in due}
        return next((job for job in due if job.words not in lane.failures), None)

    def _back_up(self) -> None:
        """Keep the day's copy of a shop that has something to lose. If that fails, every screen says so."""
        try:
            with self._store.reading() as db:
                has_facts = journal.last_action(db) > 0
            if has_facts:
                back_up_daily(self._store, self._today())
            self.backup_fault = ""
        except TermlotError as error:
            self.backup_fault = plain(error)

    def _feed(self, lane: Lane) -> None:
        while not self._is_closing:
            lane.wakening.clear()
            if lane is self.lanes[-1]:
                self._back_up()
            job = self._next_job(lane)
            if job:
                self._run(lane, job)
                continue
            with self._lock:
                lane.has_looked = not lane.wakening.is_set()
            lane.wakening.wait(_SECONDS_BETWEEN_LOOKS)

    def _run(self, lane: Lane, job: Job) -> None:
        lane.job, lane.progress, lane.is_cancelled = job, Status(""), False
        self._asked = [each for each in self._asked if each is not job]
        try:
            with self._store.reading() as db:
                store = journal.state_of(db).store
            outcome = lane.worker.run(job.call, self._today(), lambda progress: setattr(lane, "progress", progress))
            with self._store.changing() as db:
                if journal.state_of(db).store == store:  # else a backup has taken its place
                    outcome.keep(db)
        except Exception as error:
            if not isinstance(error, TermlotError):
                traceback.print_exc()
            lane.failures[job.words] = (job, STOPPED if lane.is_cancelled else plain(error))
        self.wake()
        self.finished += 1
        lane.job = None


def _awaits_cash(db: Db) -> bool:
    morning = results.get(db, "morning", Morning)
    return morning is not None and morning.content.awaits_cash


REVIEW = Job("Reviewing the plan", Call("replanning.make_review"))
REPLAY = Job("Replaying your past sales", Call("studies.make_replay"))

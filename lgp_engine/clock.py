"""One clock for a whole action: how long it may still search, and who is told how it goes.

The running clock is found through `clock()`, so that no function between an action and its
innermost loop has to hand it on. Each thread has its own.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import wraps
from threading import Thread
from threading import enumerate as threads
from time import monotonic
from typing import Any, TypeVar, cast

_BETWEEN_REPORTS, _TO_STOP = 0.4, 0.2  # seconds
_GRACE = 0.5  # seconds past an action's limit, in which what it has begun may still be finished
_SOLVER = "LGP solver"  # the name of a thread

Result = TypeVar("Result")
Action = TypeVar("Action", bound=Callable[..., Any])


class Clock:
    """Counts the seconds spent `searching`, and calls `progress` as long as work goes on.

    `progress` is given a line of text, in the thread that started the work. To cancel the work it
    raises KeyboardInterrupt, which the engine lets through. `found` keeps what searches have
    found, so that the same action need not spend its time on them twice.
    """

    def __init__(self, progress: Callable[[str], None] | None = None) -> None:
        self.found: dict[str, Any] = {}
        self._progress, self._text, self._began = progress, "Working", monotonic()
        self._due = self._began + _BETWEEN_REPORTS
        self._spent, self._limit = 0.0, math.inf
        self._whole = math.inf  # the outermost limit, which is the action's
        self._since: float | None = None  # when the search that is under way began

    @property
    def age(self) -> float:
        """The seconds since the action began, searching or not."""
        return monotonic() - self._began

    @property
    def spent(self) -> float:
        return self._spent + (0.0 if self._since is None else monotonic() - self._since)

    @property
    def left(self) -> float:
        """The seconds for which searching may go on."""
        return max(self._limit - self.spent, 0.0)

    def announce(self, text: str) -> None:
        """Report at once what is being done."""
        self._text = text
        self._report(text)

    def tick(self) -> None:
        """Report that work goes on, if that is due. Every long loop calls this."""
        if self._progress is not None and (now := monotonic()) >= self._due:
            seconds = int(now - self._began)
            self._report(f"{self._text} ({seconds} s)" if seconds else self._text)

    def _report(self, text: str) -> None:
        if self._progress is not None:
            self._progress(text)
            self._due = monotonic() + _BETWEEN_REPORTS

    def wait_for(self, work: Callable[[], Result], stop: Callable[[], object] = bool) -> Result:
        """Return the result of a long call into a solver, which would not notice Ctrl-C.

        It runs in a thread of its own. On cancelling, `stop` asks it to end. If it does not
        at once, it is left to.
        """
        ended: list[Any] = []

        def run() -> None:
            try:
                ended.extend((work(), None))
            except BaseException as error:
                ended.extend((None, error))

        thread = Thread(target=run, name=_SOLVER, daemon=True)
        try:
            thread.start()
            while not ended:
                thread.join(0.05)
                self.tick()
        except BaseException:
            stop()
            if thread.is_alive():
                thread.join(_TO_STOP)
            raise
        if ended[1] is not None:
            raise ended[1]
        return ended[0]

    def is_late(self) -> bool:
        self.tick()
        return not self.left

    def is_overdue(self) -> bool:
        """Whether the whole action is so late that a series of searches must be cut short."""
        return self.spent > self._whole + _GRACE

    @contextmanager
    def limited(self, seconds: float) -> Iterator["Clock"]:
        """Run, with at most so many seconds for searching. An outer limit still holds."""
        outer, whole, token = self._limit, self._whole, _running.set(self)
        self._limit = min(outer, self.spent + seconds)
        self._whole = whole if whole < math.inf else self._limit
        try:
            yield self
        finally:
            self._limit, self._whole = outer, whole
            _running.reset(token)

    def shared(self, share: float) -> AbstractContextManager["Clock"]:
        """Run, with a share of the time that is left. What is not used stays for later work."""
        return self.limited(share * self.left)

    @contextmanager
    def searching(self) -> Iterator["Clock"]:
        """Count the time. Work that must finish, as a convex solve must, is not counted."""
        if self._since is not None:
            yield self
            return
        self._since = monotonic()
        try:
            yield self
        finally:
            self._spent, self._since = self.spent, None


_running: ContextVar[Clock | None] = ContextVar("clock", default=None)


def clock(progress: Callable[[str], None] | None = None) -> Clock:
    """Return the running clock, or else a new one that has no limit and reports to `progress`."""
    return _running.get() or Clock(progress)


def left_a_solver_running() -> bool:
    """Tell whether a cancelled call goes on. Were it to return as Python ends, that would abort."""
    return any(thread.name == _SOLVER for thread in threads())


def timed(action: Action) -> Action:
    """Bound all the searching of a function by the time limit of its first argument, `problem`."""

    @wraps(action)
    def bounded(problem: Any, *arguments: Any, **named: Any) -> Any:
        with clock().limited(problem.time_limit):
            return action(problem, *arguments, **named)

    return cast(Action, bounded)

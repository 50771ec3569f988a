"""One clock for a whole action: how long it may still search, and who is told how it goes.

The running clock is found through `clock()`, so that no function between an action and its
innermost loop has to hand it on. Each thread has its own.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from time import monotonic

_BETWEEN_REPORTS = 0.4  # seconds


class Clock:
    """Counts the seconds spent `searching`, and calls `progress` as long as work goes on.

    `progress` is given a line of text, in the thread that does the work. To cancel the work it
    raises KeyboardInterrupt, which nothing in the engine catches.
    """

    def __init__(self, progress: Callable[[str], None] | None = None) -> None:
        self._progress, self._text, self._due = progress, "", monotonic() + _BETWEEN_REPORTS
        self._spent, self._limit = 0.0, math.inf
        self._since: float | None = None  # when the search that is under way began

    @property
    def spent(self) -> float:
        return self._spent + (0.0 if self._since is None else monotonic() - self._since)

    @property
    def left(self) -> float:
        """The seconds for which searching may go on."""
        return max(self._limit - self.spent, 0.0)

    def tick(self, text: str | None = None) -> None:
        """Report progress if it is time to. Without `text`, the last one still holds."""
        self._text = self._text if text is None else text
        if self._progress is not None and monotonic() >= self._due:
            self._progress(self._text)
            self._due = monotonic() + _BETWEEN_REPORTS

    def is_late(self) -> bool:
        self.tick()
        return not self.left

    @contextmanager
    def running(self) -> Iterator["Clock"]:
        token = _running.set(self)
        try:
            yield self
        finally:
            _running.reset(token)

    @contextmanager
    def limited(self, seconds: float) -> Iterator["Clock"]:
        """Run, with at most so many seconds for searching. An outer limit still holds."""
        outer, token = self._limit, _running.set(self)
        self._limit = min(outer, self.spent + seconds)
        try:
            yield self
        finally:
            self._limit = outer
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


def clock() -> Clock:
    """Return the running clock, or else a new one without a limit."""
    return _running.get() or Clock()

"""Stages on a `MeanRisk`, and all that follow them, as a series of ordinary stages.

A goal that can be met asks m ≥ h(s) of the expected return m and the volatility s. The portfolios
that are left keep it if and only if some point of their efficient frontier does, and those points
are one stretch of it. So the goal is carried along, and costs nothing until a later one conflicts.
"""

import math
from bisect import bisect_left, insort
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

from lgp_engine.clock import clock
from lgp_engine.measures import Average, MeanRisk, Quadratic
from lgp_engine.solver.levels import Stage, Target
from lgp_engine.solver.mean_risk.line_search import edge, least
from lgp_engine.solver.region import Region
from lgp_engine.tolerances import ROUNDING, TIE, VISIBLE

Pieces = list[Region]
Advance = Callable[[Pieces, Stage], Pieces]

_FLAT = TIE / 10  # scores nearer than this are equal
_PROBE = 1e-3  # of a stretch: a peak that is flat so far is a plateau


@dataclass(frozen=True, slots=True)
class _Floor:
    """A goal that is held: the measure's score must be `score` or more."""

    measure: MeanRisk
    score: float

    def slack(self, mean: float, volatility: float) -> float:
        return self.measure.score(self.measure.at(mean, volatility)) - self.score


class _Frontier:
    """The efficient portfolios of a region, by expected return.

    Those from `low` to `high` keep all the floors that it has been narrowed by.
    """

    def __init__(self, pieces: Pieces, shape: MeanRisk, advance: Advance) -> None:
        self.pieces, self.advance = pieces, advance
        self.mean, self.volatility = shape.mean, shape.volatility
        self.safest = Stage((Target.extreme(shape.volatility, -1),))
        richest = Stage((Target.extreme(shape.mean, 1),))
        first = advance(advance(pieces, self.safest), richest)
        last = advance(advance(pieces, richest), self.safest)
        self.low, self.top = (self.mean.value(end[0].weights) for end in (first, last))
        if self.top - self.low <= ROUNDING * self.mean.size:
            self.top = self.low
        self.high = self.top
        self._points = {self.top: self._measured(last), self.low: self._measured(first)}

    def _measured(self, pieces: Pieces) -> tuple[Pieces, float, float]:
        return pieces, self.mean.value(pieces[0].weights), self.volatility.value(pieces[0].weights)

    def earning(self, mean: float) -> Pieces:
        return self.advance(self.pieces, Stage((Target(self.mean, mean, math.inf),)))

    def point(self, mean: float) -> tuple[Pieces, float, float]:
        """Return the safest portfolios that earn this much, with their return and volatility."""
        mean = min(mean, self.top)
        if mean not in self._points:
            clock().tick()
            self._points[mean] = self._measured(self.advance(self.earning(mean), self.safest))
        return self._points[mean]

    def slack(self, floor: _Floor, mean: float) -> float:
        return floor.slack(*self.point(mean)[1:])

    def peak(self, floor: _Floor) -> float:
        """Return a point that keeps the floor with room to spare or, failing that, the best."""
        return least(lambda mean: -self.slack(floor, mean), self.low, self.high, -VISIBLE)

    def narrow(self, floor: _Floor, inside: float) -> None:
        slack = partial(self.slack, floor)
        self.low, self.high = (edge(slack, inside, end) for end in (self.low, self.high))

    def keeps(self, floors: Sequence[_Floor]) -> bool:
        """Narrow to the points that keep these floors, and tell whether there are any."""
        for floor in floors:
            if self.slack(floor, inside := self.peak(floor)) < -ROUNDING:
                return False
            self.narrow(floor, inside)
        return True


class Pursuit:
    """Takes the place of `advance`, which pursues one ordinary stage, where some are not."""

    def __init__(self, advance: Advance) -> None:
        self.advance = advance
        self.floors: list[_Floor] = []
        self._frontier: _Frontier | None = None  # of the pieces that the floors are held on

    def __call__(self, pieces: Pieces, stage: Stage) -> Pieces:
        target = stage.targets[0]
        if isinstance(target.measure, MeanRisk):
            return self._raise(pieces, target.measure, target)
        narrowed = self.advance(pieces, stage)
        if self._frontier is None:
            return narrowed
        frontier = _Frontier(narrowed, self.floors[0].measure, self.advance)
        if frontier.keeps(self.floors):
            self._frontier = frontier
            return narrowed
        return self._pinned(self._yield(self._frontier, stage))

    def finish(self, pieces: Pieces) -> Pieces:
        """Return pieces whose own points keep the floors."""
        frontier = self._frontier
        return pieces if frontier is None else self._pinned(frontier.point(frontier.low)[0])

    def _pinned(self, pieces: Pieces) -> Pieces:
        """Once the return and the volatility are fixed, no floor needs watching."""
        self.floors, self._frontier = [], None
        return pieces

    def _raise(self, pieces: Pieces, measure: MeanRisk, target: Target) -> Pieces:
        """Hold the goal if it can be met, and else go to the best point of the frontier."""
        if len(pieces) == 1 and pieces[0].settled:
            return pieces
        frontier = self._frontier or _Frontier(pieces, measure, self.advance)
        wanted = target.low if measure.side > 0 else target.high
        low, high = measure.span
        floor = _Floor(measure, measure.score(min(max(wanted, low), high)))
        best = frontier.peak(floor)
        if (slack := frontier.slack(floor, best)) < VISIBLE:
            reach = _PROBE * (frontier.high - frontier.low)
            beside = [m for m in (best - reach, best + reach) if frontier.low <= m <= frontier.high]
            flat = any(frontier.slack(floor, mean) >= slack - _FLAT for mean in beside)
            if slack < _FLAT:
                if not flat:
                    return self._pinned(frontier.point(best)[0])
                floor = _Floor(measure, floor.score + slack - 2 * _FLAT)
        frontier.narrow(floor, best)
        self.floors.append(floor)
        self._frontier = frontier
        return pieces

    def _yield(self, frontier: _Frontier, stage: Stage) -> Pieces:
        """Pursue a stage as far as the floors allow, given that they are in its way."""
        target, alone = stage.targets[0], len(stage.targets) == 1
        if alone and isinstance(measure := target.measure, Quadratic):
            own = measure.covariance is frontier.volatility.covariance
            if own and measure.value(frontier.point(frontier.low)[0][0].weights) >= target.high:
                return frontier.point(frontier.low)[0]
        if alone and isinstance(measure := target.measure, Average):
            own = (measure.of_assets == frontier.mean.of_assets).all()
            if own and frontier.high <= target.low:
                return frontier.point(frontier.high)[0]
        return _Boundary(frontier, self.floors).best(stage)


class _Boundary:
    """The portfolios that keep the floors, as those with s ≤ σ and m ≥ h(σ) for some σ.

    For each σ those are ordinary goals, and a stage's least cost is convex in σ where h is. Where
    h falls, it is replaced by its highest value so far: a floor is never kept by taking more risk.
    """

    def __init__(self, frontier: _Frontier, floors: Sequence[_Floor]) -> None:
        self.frontier, self.floors = frontier, floors
        self.first, self.last = (frontier.point(end)[2] for end in (frontier.low, frontier.high))
        if frontier.high == frontier.top:  # portfolios off the frontier may be riskier still
            riskiest = max(frontier.volatility.span[1], self.last)
            self.last = edge(partial(self._slack, frontier.top), self.last, riskiest)
        self._known = [(-1.0, frontier.mean.span[0]), (math.inf, frontier.top)]

    def _slack(self, mean: float, volatility: float) -> float:
        return min(floor.slack(mean, volatility) for floor in self.floors)

    def _required(self, volatility: float) -> float:
        at = bisect_left(self._known, (volatility, -math.inf))
        mean, above = self._known[at - 1][1], self._known[at][1]
        for floor in reversed(self.floors):
            slack = partial(floor.slack, volatility=volatility)
            if slack(mean) < 0:
                mean = edge(slack, above if slack(above) >= 0 else self.frontier.top, mean)
        insort(self._known, (volatility, mean))
        return mean

    def best(self, stage: Stage) -> Pieces:
        frontier, advance = self.frontier, self.frontier.advance

        @cache
        def trial(volatility: float) -> tuple[Pieces, float]:
            clock().tick()
            required = self._required(volatility)
            cap = Stage((Target(frontier.volatility, -math.inf, volatility),))
            return advance(advance(frontier.earning(required), cap), stage), required

        def cost(volatility: float) -> float:
            return stage.cost(trial(volatility)[0][0].weights) / stage.size

        trial(self.first)
        open_ended = any(math.isinf(t.low) and t.low == t.high for t in stage.targets)
        best = least(cost, self.first, self.last, -math.inf if open_ended else 0.0)
        pieces, required = trial(best)
        binds = frontier.mean.value(pieces[0].weights) <= required + TIE * frontier.mean.size
        if binds and required > frontier.mean.span[0] and self._slack(required, best) > VISIBLE:
            gap = stage.size if open_ended else stage.cost(pieces[0].weights)  # a gamble may gain
            return [replace(piece, gap=gap) for piece in pieces]
        return pieces

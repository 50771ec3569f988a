"""What would have to give for one goal to be met, found and checked by solving again."""

import time
from dataclasses import dataclass, field, replace
from math import ceil, floor, inf

from lgp_engine.analysis.demands import Concessions, Demand, conceded
from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.errors import LGPError
from lgp_engine.goal import Goal
from lgp_engine.problem import Problem
from lgp_engine.solver.plan import is_convex
from lgp_engine.solver.solve import solve
from lgp_engine.tolerances import TIE

SHARE_OF_SOLVE = 0.15  # of the time that is left for a goal: how many solves it takes is unknown
FINER_STEPS = 5  # times that a concession's step may be divided by ten


class Unfinished(Exception):
    """The time for the search is up, or a solve failed. What was found before still holds."""


@dataclass(eq=False)
class Inquiry:
    """The question "what if?" about the goal at `position`, with the answers so far.

    The goal's own tolerance is left out: lower goals would spend it, whatever is conceded.
    """

    problem: Problem
    method: str
    position: int
    deadline: float
    proved: bool = True
    _answers: dict[frozenset[tuple[Demand, float | None]], Floats] = field(default_factory=dict)

    @property
    def goal(self) -> Goal:
        return self.problem.goals[self.position]

    def weights(self, concessions: Concessions) -> Floats:
        """Return the portfolio that the investor would get after making these concessions."""
        key = frozenset(concessions.items())
        if key not in self._answers:
            searched_out = clock().is_late() and not is_convex(self.problem)
            if self.deadline < inf and (searched_out or time.monotonic() > self.deadline):
                raise Unfinished("the time for it ran out")
            changed = conceded(self.problem, self._goals(concessions), concessions)
            try:
                with clock().shared(SHARE_OF_SOLVE):
                    solution = solve(changed, self.method)
            except LGPError as failure:
                raise Unfinished("a solve failed") from failure
            self.proved &= solution.proved
            self._answers[key] = changed.model.in_order(solution.weights)
        return self._answers[key]

    def achieved(self, concessions: Concessions) -> float:
        return self.problem.value(self.goal.objective, self.weights(concessions))

    def shortfall(self, concessions: Concessions) -> float:
        """Return how far the goal is missed, in the size of its objective."""
        size = self.problem.model.measure(self.goal.objective).size
        return self.goal.shortfall(self.achieved(concessions)) / size

    def is_met(self, concessions: Concessions) -> bool:
        return self.problem.meets(self.goal, self.achieved(concessions))

    def least(self, demand: Demand, others: Concessions) -> float | None:
        """Return the least round figure for `demand` that meets the goal, beside `others`.

        Doing without the demand must meet it. The figure returned has itself been solved with,
        and one step less has failed. None says that no figure was found.
        """
        if demand.now is None:
            return None
        near = demand.measure(self.weights(others))
        if demand.side:
            near = demand.side * max(demand.side * near, demand.side * demand.now)
        far = demand.measure(self.weights({**others, demand: None}))
        side = demand.side or (1 if far > near else -1)
        step, found = demand.unit.step(max(abs(near), abs(far)) or demand.size), None
        try:
            for _ in range(FINER_STEPS + 1):
                value = self._least_step(demand, others, near, far, side * step)
                if value is None and found is None and demand.side:
                    # Among ties and tolerances, a demand can steer a portfolio that ends inside it.
                    utmost = demand.span[side > 0]
                    value = self._least_step(demand, others, near, utmost, side * step)
                if value is not None:
                    found = far = value
                    # A step that is larger than the concession itself would overstate it.
                    if abs(value - near) > step * (1 + TIE) or demand.unit.whole:
                        break
                step /= 1 if demand.unit.whole else 10
        except Unfinished:
            if found is None:
                raise
        return found

    def _least_step(
        self, demand: Demand, others: Concessions, near: float, far: float, step: float
    ) -> float | None:
        """Bisect the multiples of `step` from `near`, which fails, to just past `far`."""

        def figure(count: int) -> float:
            return float(f"{count * step:.12g}") + 0.0

        def works(count: int) -> bool:
            return self.is_met({**others, demand: figure(count)})

        low, high = floor(near / step + TIE), ceil(far / step - TIE)
        # A goal's tolerance is added to any figure, so one short of `near` may be enough.
        if demand.position is not None and self.problem.goals[demand.position].tolerance:
            low = min(low, floor((demand.now or 0.0) / step + TIE))
        if high <= low or not works(high):
            return None
        # For a goal, `far` is as a rule the exact answer, which one more solve confirms.
        middle = high - 1 if demand.position is not None else (low + high) // 2
        while high - low > 1:
            low, high = (low, middle) if works(middle) else (middle, high)
            middle = (low + high) // 2
        return figure(high)

    def together(self, demands: list[Demand]) -> dict[Demand, float | None]:
        """Return concessions that meet the goal jointly, none of which could be left out.

        `demands` come in the order in which they are kept if possible. Empty if even doing
        without all of them would not meet the goal.
        """
        given: dict[Demand, float | None] = dict.fromkeys(demands)
        if not self.is_met(given):
            return {}
        for demand in demands:
            if self.is_met(fewer := {d: value for d, value in given.items() if d is not demand}):
                given = fewer
        for demand in list(given):
            others = {d: value for d, value in given.items() if d is not demand}
            given = others if self.is_met(others) else given | {demand: self.least(demand, others)}
        return given

    def _goals(self, concessions: Concessions) -> list[Goal]:
        """A goal that is done without comes straight after ours, to show what is left for it."""
        changes = {demand.position: value for demand, value in concessions.items()}
        room, ours = len(self.problem.goals) + 1, self.goal.priority or 1
        goals = []
        for position, goal in enumerate(self.problem.goals):
            priority, value = (goal.priority or 1) * room, changes.get(position, goal.value)
            tolerance = 0.0 if position == self.position else goal.tolerance
            if value is None:
                if self.method != "lexicographic":
                    continue
                priority, value, tolerance = ours * room + 1 + position, goal.value, 0.0
            if value != goal.value:
                goal, tolerance = goal.at(value), tolerance if goal.has_figure else 0.0
            goals.append(replace(goal, priority=priority, tolerance=tolerance))
        return goals

"""Everything that is asked of a portfolio, goals and limits alike, as things that could give."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from lgp_engine.arrays import Floats
from lgp_engine.errors import Subject
from lgp_engine.goal import Goal
from lgp_engine.problem.mandate import Constraint
from lgp_engine.problem.problem import Problem, loosened
from lgp_engine.tolerances import VISIBLE
from lgp_engine.units import PERCENT, Unit

MOST_NAMED = 8  # assets whose own bounds are explained one by one


@dataclass(frozen=True, eq=False)
class Demand:
    """A goal or one side of a limit.

    `side` is 1 if it gives by rising, -1 by falling, and 0 for an exact goal. `measure` tells
    what a portfolio makes of it, and `wording` has a place for a new figure. A goal has its
    `position` among the goals, and a limit its `constraints`. Many assets' bounds taken together
    have no figure: their `now` is None.
    """

    name: str
    subject: Subject
    now: float | None
    side: int
    measure: Callable[[Floats], float]
    wording: Callable[[str], str]
    unit: Unit = PERCENT
    size: float = 1.0
    span: tuple[float, float] = (0.0, 1.0)  # a figure outside it restricts no portfolio
    position: int | None = None
    constraints: tuple[Constraint, ...] = ()

    def binds(self, weights: Floats) -> bool:
        if self.now is None:
            return any(each.excess(weights) >= -VISIBLE for each in self.constraints)
        return self.side * (self.now - self.measure(weights)) <= VISIBLE * self.size

    def advice(self, value: float | None) -> str:
        if value is None or self.now is None:
            return f"do without {self.name}"
        now = self.unit.given(self.now, value)
        return f"{self.wording(self.unit.exact(value))} instead of {now}"


Concessions = Mapping[Demand, float | None]  # a new figure for each, or None to do without it


def goal_demand(problem: Problem, position: int, weights: Floats) -> Demand:
    """A goal to maximise or minimise stands at what `weights` achieve, and gives for a figure."""
    goal = problem.goals[position]
    measure = problem.model.measure(goal.objective)
    side, bound = -goal.direction, "" if goal.has_figure else f"{goal.sense} "
    verb = {1: "allow", -1: "accept", 0: "aim for"}[side]
    twice = sum(other.objective == goal.objective for other in problem.goals) > 1
    return Demand(
        f"{goal.objective} (priority {goal.priority})" if twice else str(goal.objective),
        Subject("goals", position, "value"),
        goal.value if goal.has_figure else measure.value(weights),
        side,
        measure.value,
        lambda figure: f"{verb} {goal.objective} of {bound}{figure}",
        problem.describe(goal.objective).unit,
        measure.size,
        measure.span,
        position,
    )


def limit_demands(problem: Problem, weights: Floats) -> Iterator[Demand]:
    """Yield the problem's limits. `weights` tells which assets' own bounds deserve a name."""
    for limit in problem.model.mandate.constraints:
        parts = limit.parts()
        named = [part for part in parts if part.has_figure]
        if len(named) > MOST_NAMED:
            named = [part for part in parts if part.excess(weights) >= -VISIBLE]
            named = named if len(named) <= MOST_NAMED else []
        for c in sorted(named, key=lambda part: part.what):
            words = c.value, c.concession, c.unit
            yield Demand(c.label, c.subject, c.bound, c.side, *words, c.size, c.span, None, (c,))
        if rest := tuple(part for part in parts if part not in named):
            name = limit.label.replace("the ", "the other ", 1) if named else limit.label
            yield Demand(name, limit.subject, None, limit.side, limit.value, str, constraints=rest)


def conceded(problem: Problem, goals: list[Goal], concessions: Concessions) -> Problem:
    """Return the problem with these goals, and with the concessions on its limits made."""
    bounds = {c.subject: value for d, value in concessions.items() for c in d.constraints}
    return loosened(problem, bounds).with_goals(goals)

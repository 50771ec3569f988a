"""Why each missed goal was missed, and what would have to give."""

import time
from dataclasses import dataclass, field, replace
from math import isnan, nan

import pandas as pd

from lgp_engine.analysis.concessions import SHARE_OF_SOLVE, Inquiry, Unfinished
from lgp_engine.analysis.demands import Demand, goal_demand, limit_demands
from lgp_engine.analysis.spending import affordable
from lgp_engine.arrays import Floats
from lgp_engine.clock import clock, timed
from lgp_engine.errors import Subject
from lgp_engine.goal import Goal
from lgp_engine.goals.ranges import open_range
from lgp_engine.labels import listed
from lgp_engine.notes import Note
from lgp_engine.options import option
from lgp_engine.outlook.plan import Chance
from lgp_engine.problem import Problem
from lgp_engine.solver.plan import is_convex
from lgp_engine.solver.solve import solve_first
from lgp_engine.tolerances import VISIBLE
from lgp_engine.units import NUMBER

OUT_OF_REACH = "Out of reach"


@dataclass(frozen=True)
class Concession:
    """A `blocker` (the goal or limit `subject`), its figure `now`, and the one `needed`.

    `advice` says so in words. If even doing without it is not `enough`, or it must go altogether,
    `needed` is NaN.
    """

    blocker: str
    subject: Subject
    now: float
    needed: float
    advice: str
    enough: bool = True


@dataclass(frozen=True)
class Miss:
    """One missed `goal`, the value `achieved`, what it is `blocked_by`, and the `reason` in words.

    It is `out_of_reach` if it is missed even alone. `open_range` is what was still allowed when its
    turn came. Each of `concessions` is made alone; those in `together` meet the goal jointly.
    """

    goal: Goal
    achieved: float
    open_range: tuple[float, float]
    out_of_reach: bool
    blocked_by: tuple[str, ...]
    concessions: tuple[Concession, ...]
    together: tuple[Concession, ...]
    reason: str


@dataclass(frozen=True, eq=False)
class Explanation:
    """The `misses`, highest priority first, and `notes` on the search."""

    misses: tuple[Miss, ...]
    notes: tuple[Note, ...]

    @property
    def table(self) -> pd.DataFrame:
        """One row a missed goal."""
        rows = [
            (
                *(miss.goal.objective, ", ".join(miss.blocked_by), miss.reason),
                *(miss.goal.priority, miss.goal.value, miss.achieved, *miss.open_range),
            )
            for miss in self.misses
        ]
        figures = ["Priority", "Goal", "Achieved", "Open from", "Open to"]
        return pd.DataFrame(rows, columns=["Objective", "Blocked by", "Reason", *figures])

    @property
    def concessions(self) -> pd.DataFrame:
        """One row for each blocker of each missed goal, and one for a joint concession."""
        rows = []
        for miss in self.misses:
            name = miss.goal.objective
            rows += [
                (name, c.blocker, c.now, c.needed, _sentence(c.advice)) for c in miss.concessions
            ]
            if miss.together:
                blockers = listed((c.blocker for c in miss.together), most=20)
                rows.append((name, f"{blockers} together", nan, nan, _jointly(miss.together)))
        return pd.DataFrame(rows, columns=["Objective", "Blocker", "Now", "Needed", "Advice"])


@dataclass(eq=False)
class _Findings:
    """What is known of one missed goal. It fills up step by step, as the time allows."""

    reach: float  # the nearest that it comes on its own, within the limits
    out_of_reach: bool
    unlimited: float | None = None  # the nearest without any limit, if that still misses
    spent_tolerance: bool = False
    limiting: list[Demand] = field(default_factory=list)  # limits that keep it out of reach
    alone: list[Concession] = field(default_factory=list)
    together: list[Concession] = field(default_factory=list)
    spending: list[Concession] = field(default_factory=list)  # less of it, for a chance
    unfinished: str = ""


@timed
def explain(
    problem: Problem, method: str = "lexicographic", seconds: float = 60.0, *, ranges: bool = True
) -> Explanation:
    """Explain each goal of `problem` that is missed when it is solved by `method`.

    Every concession is checked by solving the whole problem again with the printed figure. After
    `seconds`, or once searches have used up the problem's time limit, no further solve is
    started, and the explanation says that it is incomplete. Without `ranges`, the range that was
    still open to each goal is not searched for, and is NaN.
    """
    deadline = time.monotonic() + seconds
    method = option("method", method)
    solution = solve_first(problem, method)
    weights = problem.model.in_order(solution.weights)
    missed = [position for position, met in enumerate(solution.deviations["Met"]) if not met]
    misses: list[Miss] = []
    notes, proved = [], solution.proved
    for position in sorted(missed, key=lambda place: problem.goals[place].priority or 1):
        inquiry = Inquiry(problem, method, position, deadline)
        if not inquiry.goal.tolerance:
            inquiry._answers[frozenset()] = weights
        with clock().shared(1 / (len(missed) - len(misses))):
            miss, unfinished = _explained(inquiry, weights, ranges)
        misses.append(miss)
        proved &= inquiry.proved
        if unfinished:
            text = f"The search for what blocks {miss.goal.objective} is incomplete: {unfinished}."
            notes.append(Note(text, True, Subject("goals", position, "value")))
    if misses:
        notes.append(Note("Each concession was checked by solving again with the figure shown."))
        if not proved:
            text = (
                "Some of these solves are not proved optimal. Each concession works, but a "
                "smaller one, or another, may exist."
            )
            notes.append(Note(text, warning=True))
    return Explanation(tuple(misses), tuple(notes))


def _explained(inquiry: Inquiry, weights: Floats, ranges: bool) -> tuple[Miss, str]:
    problem, goal = inquiry.problem, inquiry.goal
    lone = problem.with_goals([replace(goal, priority=1, tolerance=0.0)])
    on_its_own = Inquiry(lone, "lexicographic", 0, float("inf"))
    found = _Findings(on_its_own.achieved({}), not on_its_own.is_met({}))
    with clock().shared(SHARE_OF_SOLVE):
        if not ranges:
            span = nan, nan
        elif inquiry.method == "lexicographic":
            span = open_range(problem, goal.objective, before=goal.priority or 1)
        else:
            span = open_range(lone, goal.objective, before=1)
    on_its_own.deadline = inquiry.deadline
    try:
        found.spending = _less_spending(inquiry, weights)
        _investigate(inquiry, on_its_own, found)
    except Unfinished as stop:
        found.unfinished = str(stop)
    inquiry.proved &= on_its_own.proved
    if found.out_of_reach:
        blocked_by = [OUT_OF_REACH, *(demand.name for demand in found.limiting)]
    elif found.spent_tolerance:
        blocked_by = ["Its own tolerance"]
    else:
        blocked_by = [concession.blocker for concession in (*found.alone, *found.together)]
    achieved = problem.value(goal.objective, weights)
    # The portfolio itself was open, which a search cut short among holdings may not have found.
    if ranges:
        span = min(span[0], achieved), max(span[1], achieved)
    miss = Miss(
        goal,
        achieved,
        span,
        found.out_of_reach,
        tuple(dict.fromkeys(blocked_by)) or ("Not found",),
        (*found.spending, *found.alone),
        tuple(found.together),
        _reason(inquiry, achieved, span, found),
    )
    return miss, found.unfinished


def _less_spending(inquiry: Inquiry, weights: Floats) -> list[Concession]:
    chance = inquiry.problem.model.measure(inquiry.goal.objective)
    if not isinstance(chance, Chance) or inquiry.is_met({}):
        return []
    payment, cell = chance.plan.rows[chance.row], Subject("plan", chance.row, "amount")
    name, amount = f"The amount of {payment.name}", affordable(inquiry, chance, weights)
    if amount is None:
        advice = f"not enough on its own: other spending is too much even without {payment.name}"
        return [Concession(name, cell, payment.amount, nan, advice, enough=False)]
    less, now = NUMBER.exact(amount), NUMBER.exact(payment.amount)
    advice = f"spend {less} instead of {now} on {payment.name}"
    return [Concession(name, cell, payment.amount, amount, advice)]


def _investigate(inquiry: Inquiry, on_its_own: Inquiry, found: _Findings) -> None:
    problem = inquiry.problem
    if inquiry.is_met({}):
        found.spent_tolerance = True
        return
    limits = list(limit_demands(problem, inquiry.weights({})))
    if found.out_of_reach:
        if not on_its_own.is_met(dict.fromkeys(limits)):
            found.unlimited = on_its_own.achieved(dict.fromkeys(limits))
            return
        found.limiting = _in_the_way(on_its_own, limits) or list(on_its_own.together(limits))
    rivals = [goal_demand(problem, position, inquiry.weights({})) for position in _rivals(inquiry)]
    # No goal's concession can meet a goal that the limits alone rule out.
    for demand in _in_the_way(inquiry, limits if found.out_of_reach else rivals[::-1] + limits):
        if inquiry.is_met({demand: None}):
            found.alone.append(_concession(demand, inquiry.least(demand, {})))
        else:
            goal, reached = inquiry.goal, inquiry.achieved({demand: None})
            nearest = min(goal.value, inquiry.achieved({}), key=lambda value: abs(value - reached))
            figure = problem.describe(goal.objective).unit.near(reached, nearest)
            advice = (
                f"not enough on its own: even without {demand.name}, {goal.objective} is {figure}"
            )
            found.alone.append(replace(_concession(demand, None), advice=advice, enough=False))
    if not any(each.enough for each in found.alone):
        joint = inquiry.together(limits + rivals)
        found.together = [_concession(demand, value) for demand, value in joint.items()]


def _rivals(inquiry: Inquiry) -> list[int]:
    """Return the goals that come before ours or beside it, most important first."""
    goals, ours = inquiry.problem.goals, inquiry.goal.priority or 1
    return sorted(
        (
            position
            for position, goal in enumerate(goals)
            if position != inquiry.position
            and (inquiry.method != "lexicographic" or (goal.priority or 1) <= ours)
        ),
        key=lambda position: (goals[position].priority or 1, str(goals[position].objective)),
    )


def _in_the_way(inquiry: Inquiry, demands: list[Demand]) -> list[Demand]:
    """Return the demands without which, one at a time, the goal comes nearer."""
    problem, weights = inquiry.problem, inquiry.weights({})
    # In a convex problem, lifting what the optimum does not touch changes nothing.
    convex = is_convex(problem)
    return [
        demand
        for demand in demands
        if (not convex or demand.binds(weights))
        and (
            inquiry.is_met({demand: None})
            or inquiry.shortfall({demand: None}) < inquiry.shortfall({}) - VISIBLE
        )
    ]


def _concession(demand: Demand, value: float | None) -> Concession:
    now, needed = (nan if figure is None else figure for figure in (demand.now, value))
    return Concession(demand.name, demand.subject, now, needed, demand.advice(value))


def _reason(inquiry: Inquiry, achieved: float, span: tuple[float, float], found: _Findings) -> str:
    goal, unit = inquiry.goal, inquiry.problem.describe(inquiry.goal.objective).unit

    def shown(value: float) -> str:
        return unit.near(value, goal.value)

    wanted = unit.given(goal.value, achieved)
    sentences = [f"It is {shown(achieved)}, against a goal of {goal.type} {wanted}."]
    if found.spent_tolerance:
        sentences.append(
            f"It could be met, but its tolerance of {unit.exact(goal.tolerance)} lets lower goals "
            "take precedence. To meet it, set the tolerance to 0."
        )
        return " ".join(sentences)
    if found.unlimited is not None:
        sentences.append(
            f"It is out of reach on its own: no mix of these assets comes nearer than "
            f"{shown(found.unlimited)}, whatever the limits and the other goals."
        )
    elif found.out_of_reach:
        sentences.append(
            f"It is out of reach on its own: the limits allow no nearer than {shown(found.reach)}."
        )
    else:
        names = dict.fromkeys(each.blocker for each in (*found.alone, *found.together))
        blockers = f", but is held back by {listed(names, most=8)}" if names else ""
        sentences.append(f"On its own it could be met{blockers}.")
    if inquiry.method != "lexicographic":
        sentences.append(f"The {inquiry.method} method weighs it against all the other goals.")
    elif not isnan(span[0]):
        low, high = map(shown, span)
        still = f"only {low} was" if low == high else f"{low} to {high} was"
        sentences.append(f"When its turn came, {still} still open.")
    if enough := [each.advice for each in (*found.spending, *found.alone) if each.enough]:
        sentences.append(f"To meet it, {'; or '.join(enough)}.")
    elif found.together:
        sentences.append(f"No one concession is enough. {_jointly(found.together)}")
    if found.unfinished:
        sentences.append("The search for what blocks it is incomplete.")
    elif goal.tolerance and (enough or found.together):
        sentences.append("Lower goals can still take its own tolerance.")
    return " ".join(sentences)


def _jointly(concessions: list[Concession] | tuple[Concession, ...]) -> str:
    return f"To meet it, {', and '.join(each.advice for each in concessions)}."


def _sentence(phrase: str) -> str:
    return f"{phrase[0].upper()}{phrase[1:]}."

"""Solving each level again with the plain model, to see if any portfolio does better."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from lgp_engine.audit.mean_risk import LocalModel, simulation_remarks
from lgp_engine.errors import InputError, Subject
from lgp_engine.goal import Goal
from lgp_engine.measures import MeanRisk, Quadratic
from lgp_engine.numbers import LARGEST
from lgp_engine.problem import Problem

if TYPE_CHECKING:
    from lgp_engine.audit.plain_model import Hold, PlainModel

# Of a level's size: about a hundred times what the plain model's solver is asked for.
_AGREEMENT = 2e-7
# Where a unit of slack buys more than this, as among near copies of one fund, its dual value no
# longer tells how much all of it bought.
_STEEP = 100
_TIER = 100  # goals that count so many times less than another are also checked by themselves
_NO_ANSWER = "The independent solver gave no accurate answer."
_TOO_STEEP = "The independent model gains here by giving up a trace of an earlier level."
_TOLERATED = "The independent model gains here by using the tolerance of another goal of the level."
_ESTIMATED = "The independent model gains only where it misstates a chance or a ratio."
_COLUMNS = ["Priority", "Objectives", "Cost", "Independent", "Margin", "Verdict", "Reason"]


@dataclass(frozen=True, eq=False)
class Verification:
    """Whether the portfolio `keeps_limits`, and a `table` with one row a level.

    That has its Cost, the Independent model's, and the Margin that is no difference. The Verdict is
    "agrees", "better found" or "not checked", which has a Reason and no Independent or Margin.
    After the goals come rows for what the Spare room "fewest trades" or "goals" promises.
    There, and for a lone goal to maximise or minimise, the figures are the objective's own values.
    """

    table: pd.DataFrame
    keeps_limits: bool

    @property
    def passed(self) -> bool:
        """Whether the portfolio keeps the limits, and no better one was found."""
        return self.keeps_limits and not (self.table["Verdict"] == "better found").any()


class _Unchecked(Exception):
    """The message says why a level cannot be checked."""


def audit(problem: Problem, method: str, weights: pd.Series) -> Verification:
    """Look, level by level, for a portfolio that does better than these weights."""
    from lgp_engine.audit.plain_model import PlainModel

    ours = problem.model.in_order(weights)
    model = PlainModel(problem, ours)
    ordered = method == "lexicographic"
    for row, goal in enumerate(problem.goals):
        if ordered and goal.priority is None and len(problem.goals) > 1:
            text = f"The goal for {goal.objective} has no priority. Give it one."
            raise InputError(text, Subject("goals", row, "priority"))
    ranks = [(goal.priority or 1) if ordered else 1 for goal in problem.goals]
    check, last = _Check(model, ours), max(ranks)
    for priority in sorted(set(ranks)):
        goals = [goal for goal, rank in zip(problem.goals, ranks, strict=True) if rank == priority]
        shifted = False
        for part in _in_turn(problem, goals):
            names = ", ".join(dict.fromkeys(str(goal.objective) for goal in part))
            tolerant = priority != last and any(goal.tolerance for goal in part)
            alone = len(part) == 1 < len(goals)
            own = "lexicographic" if alone else method
            check.level(priority, names, part, own, tolerant, shifted)
            shifted |= tolerant
    check.holds += check.given_back
    for priority, goal in enumerate(_spare_room(problem), last + 1):
        check.level(priority, f"Spare room: {goal.objective}", [goal], "lexicographic", False)
    table = pd.DataFrame(check.rows, columns=_COLUMNS, dtype=object)
    return Verification(table.astype({"Priority": int, "Cost": float}), model.breach(ours) < 1e-8)


def _in_turn(problem: Problem, goals: list[Goal]) -> list[list[Goal]]:
    """Goals on return and volatility together come first in their level, one at a time."""
    own = [goal for goal in goals if isinstance(problem.model.measure(goal.objective), MeanRisk)]
    first = [[goal] for goal in sorted(own, key=lambda goal: goal.priority or 0)]
    return [part for part in (*first, [goal for goal in goals if goal not in own]) if part]


def _spare_room(problem: Problem) -> list[Goal]:
    """State again what Fewest trades and Goals promise. Safety only breaks ties."""
    if problem.spare_room == "fewest trades":
        held = problem.current is not None and problem.current.any()
        return [Goal("Turnover", "minimise")] if held else []
    if problem.spare_room != "goals":
        return []
    named = {name: problem.describe(name) for name in problem.objectives}
    sides: dict[str, set[int]] = {}
    spelt = {n: n if one.is_column else one.name for n, one in named.items()}
    for goal in sorted(problem.goals, key=lambda goal: (goal.priority or 0, spelt[goal.objective])):
        name = "Volatility" if spelt[goal.objective] == "Variance" else goal.objective
        name = name if problem.covariance is not None else goal.objective
        sides.setdefault(name, set()).add(goal.direction)
    types = {name: "maximise" if 1 in s else "minimise" for name, s in sides.items()}
    return [Goal(name, types[name]) for name in sides if sides[name] in ({1}, {-1})]


@dataclass(eq=False)
class _Check:
    """The rows so far, and what later levels must hold: at last, the tolerances `given_back`."""

    model: "PlainModel"
    ours: Any
    rows: list[tuple[object, ...]] = field(default_factory=list)
    holds: list["Hold"] = field(default_factory=list)
    given_back: list["Hold"] = field(default_factory=list)
    reason: str = ""  # why no further level can be checked

    def level(
        self,
        priority: int,
        names: str,
        goals: list[Goal],
        method: str,
        tolerant: bool,
        shifted: bool = False,
    ) -> None:
        """Check some goals. They are `shifted` if one earlier in their level has a tolerance."""
        model, ours, remarks = self.model, self.ours, []
        self.reason = self.reason or _why_not(model, goals)
        itself = None  # an open goal alone in its level, which is shown by its own value
        if method == "lexicographic" and len(goals) == 1 and not goals[0].has_figure:
            span = model.problem.model.measure(goals[0].objective).span
            goals = [itself := goals[0].at(span[goals[0].direction > 0])]
            remarks.append(f"The figures are {itself.objective} itself.")
        for place, goal in enumerate(goals):
            if not goal.has_figure:
                best = None if self.reason else model.figured(goal, ours)
                goals[place] = best or goal.at(model.problem.value(goal.objective, ours))
                self.reason = self.reason or ("" if best else _no_answer(model))
                figure = model.problem.describe(goal.objective).unit.exact(goals[place].value, 4)
                remarks.append(f"{goal.objective} is measured from its best, {figure}.")
        level = _Level(model, goals, ours, method, tolerant)
        self.reason = self.reason or level.unpriced  # nor could later levels hold this one
        cost = model.problem.value(itself.objective, ours) if itself else level.cost
        remarks += (simulated := simulation_remarks(model.problem, goals[0].objective, ours))
        try:
            if self.reason:
                raise _Unchecked(self.reason)
            least, margin, better = level.checked(self.holds, shifted)
        except _Unchecked as why:
            reason = " ".join([str(why), *simulated])
            self.rows.append((priority, names, cost, None, None, "not checked", reason))
        else:
            least = itself.value - itself.direction * least if itself else least
            remark = " ".join([*remarks, *["Later levels may use the tolerance."] * tolerant])
            verdict = "better found" if better else "agrees"
            self.rows.append((priority, names, cost, least, margin, verdict, remark))
        self.holds += level.holds
        if tolerant and model.problem.spare_room != "safety":
            self.given_back += _Level(model, goals, ours, method, False).holds


class _Level:
    """One level's goals, dearest first, with what a miss of its objective's size costs of each."""

    def __init__(
        self, model: "PlainModel", goals: Sequence[Goal], ours: Any, method: str, tolerant: bool
    ) -> None:
        from lgp_engine.audit.plain_model import Hold

        self.model, self.ours, self.tolerant, self.unpriced = model, ours, tolerant, ""
        self.largest = method == "minmax"
        alone = len(goals) == 1 and method == "lexicographic"
        priced = sorted(((self._price(g, alone), g) for g in goals), key=lambda pair: -pair[0])
        self.prices, self.goals = [price for price, _ in priced], [goal for _, goal in priced]
        problem, self.terms = model.problem, []
        for price, goal in priced:
            value, size = (
                problem.value(goal.objective, ours),
                problem.model.measure(goal.objective).size,
            )
            self.terms.append(
                0.0 if problem.meets(goal, value) else price * goal.shortfall(value) / size
            )
        self.cost = max(self.terms) if self.largest else sum(self.terms)
        self.starts = [0]  # of the tiers, in each of which no price hides another
        for place, price in enumerate(self.prices):
            if price * _TIER < self.prices[self.starts[-1]]:
                self.starts.append(place)
        kept = [self._tail(start, tolerant) for start in self.starts]
        measure = problem.model.measure(self.goals[0].objective)
        self.accuracy = measure.accuracy if isinstance(measure, MeanRisk) else 0.0
        self.holds = [Hold(cost, model.value(cost, ours)) for cost in kept]

    def checked(self, earlier: list["Hold"], shifted: bool) -> tuple[float, float, bool]:
        """Return the least cost found, the margin, and whether that is better than ours.

        After the whole level, each lighter tier is checked with the dearer goals held.
        """
        from lgp_engine.audit.plain_model import Hold, Least

        model, results = self.model, []
        for tier, start in enumerate(self.starts):
            if self.largest and start and max(self.terms[:start]) >= max(self.terms[start:]):
                break
            dearer = [model.deviation(g, g.tolerance * self.tolerant) for g in self.goals[:start]]
            shifting = self.tolerant and any(goal.tolerance for goal in self.goals[:start])
            holds = [*earlier, *(Hold(cost, model.value(cost, self.ours)) for cost in dearer)]
            strict, kept = self._tail(start, False), self.holds[tier]
            cost = model.value(strict, self.ours)
            # No deviation is below 0, and the time of a search is better kept for later levels.
            settled = model.counts_holdings and cost < _AGREEMENT / 100
            found = Least(0.0, 0.0, 0.0) if settled else model.least(strict, holds)
            if found is None:
                raise _Unchecked(_no_answer(model))
            least, margin = max(found.cost, 0.0), found.bought + _AGREEMENT * max(1.0, cost)
            margin += self.accuracy
            if (better := least < kept.least - margin) and holds and not model.switches:
                # A gain that the slack bought, as between share classes, goes with the slack.
                again = model.least(strict, [Hold(h.cost, h.least) for h in holds], strict=True)
                if again is None or again.steepness > _STEEP:
                    raise _Unchecked(_TOO_STEEP)
                least = max(again.cost, 0.0)
                better = least < kept.least - margin - again.bought
            elif better and holds:  # whole numbers have no multipliers: try ten times the slack
                wider = model.least(strict, [replace(h, slack=h.slack + 1e-8) for h in holds])
                margin += max(least - wider.cost, 0.0) / 3 if wider else 0.0
                better = least < kept.least - margin
            if better and (shifting or shifted):
                raise _Unchecked(_TOLERATED)
            if better and found.estimated and (self.tolerant or model.has_gamble):
                raise _Unchecked(_ESTIMATED)
            if self.tolerant and not found.estimated:
                self.holds[tier] = Hold(
                    kept.cost, max(least, kept.least), margin * (not model.switches)
                )
            price = self.prices[start]
            results.append((max(self.cost - price * (cost - least), 0.0), price * margin, better))
        return next((result for result in results if result[2]), results[0])

    def _tail(self, start: int, tolerant: bool) -> Any:
        """The cost of the goals from `start` on, in that one's size."""
        import cvxpy as cp

        terms = [
            price / self.prices[start] * self.model.deviation(goal, goal.tolerance * tolerant)
            for price, goal in zip(self.prices[start:], self.goals[start:], strict=True)
        ]
        return cp.max(cp.hstack(terms)) if self.largest else sum(terms)

    def _price(self, goal: Goal, alone: bool) -> float:
        """Equation 24: a miss counts as a share of its goal or, if that is 0, of the range."""
        size = self.model.problem.model.measure(goal.objective).size
        if alone or goal.value:
            return (
                size
                if alone
                else min(max(goal.weight * size / abs(goal.value), 1 / LARGEST), LARGEST)
            )
        if (span := self.model.span(goal.objective)) is None:
            self.unpriced = (
                f"A goal of 0 counts by the range of {goal.objective}, which is not convex."
            )
        return goal.weight * (size / span if span and span > _AGREEMENT * size else 1.0)


def _no_answer(model: "PlainModel") -> str:
    return _NO_ANSWER + " A longer Time limit may let it finish." * bool(model.switches)


def _why_not(model: "PlainModel", goals: Sequence[Goal]) -> str:
    """Say what takes this level, and so all after it, beyond the plain model."""
    for goal in goals:
        measure = model.problem.model.measure(goal.objective)
        if isinstance(measure, MeanRisk):
            assert model.around is not None
            if model.counts_holdings:
                return f"{goal.objective} under limits on holdings is not convex."
            if doubt := LocalModel(measure, model.around).doubt(goal):
                return doubt
        if isinstance(measure, Quadratic):
            if goal.sense != "at most":
                return f'A goal of "{goal.type}" for {goal.objective} is not convex.'
            if model.counts_holdings:
                return f"{goal.objective} under limits on holdings is not convex."
            if model.switches:
                return f"{goal.objective} under these rules on lots is not convex."
    return ""

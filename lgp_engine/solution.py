"""A solved portfolio, and how it stands against the goals."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from lgp_engine.errors import Subject
from lgp_engine.flows import amounts_of, placed
from lgp_engine.notes import Note
from lgp_engine.problem import Problem
from lgp_engine.problem.cautions import cautions
from lgp_engine.problem.problem import FEWEST_TRADES, SAFETY
from lgp_engine.problem.spare_room import could_stay, rule_in_words, rule_of
from lgp_engine.tolerances import FINAL, VISIBLE, leeway

LARGE_HOLDING = 0.25


@dataclass(frozen=True)
class Level:
    """The `cost`, or unwanted deviation, of one `priority`. No portfolio's is below `bound`.

    That is so among those which do as well on the earlier priorities; `proved` says that the cost
    is the least possible.
    """

    priority: int
    cost: float
    proved: bool
    bound: float


@dataclass(frozen=True, eq=False)
class Solution:
    """The `weights`, by asset, that `method` gives for `problem`, and how its `levels` fare."""

    problem: Problem = field(repr=False)
    method: str
    weights: pd.Series
    levels: tuple[Level, ...]
    _ties_proved: bool = field(default=True, repr=False)
    _rule_proved: bool = field(default=True, repr=False)  # the first of the ties

    @property
    def proved(self) -> bool:
        """Whether no portfolio can come nearer to the goals."""
        return all(level.proved for level in self.levels)

    @property
    def finished(self) -> bool:
        """Whether the choice among equally good portfolios is proved too, and so repeatable."""
        return self.proved and self._ties_proved

    @property
    def rule(self) -> str:
        """A sentence that says how it was chosen among portfolios that do as well."""
        return rule_in_words(self.problem, self._rule_proved)

    @cached_property
    def deviations(self) -> pd.DataFrame:
        """One row a goal, in the problem's order, with deviations in the goal's own unit.

        A goal to maximise or minimise has NaN as its Goal, and is met.
        """
        weights, rows = placed(self.weights.to_numpy(), amounts_of(self.weights)), []
        for goal in self.problem.goals:
            measure = self.problem.model.measure(goal.objective)
            achieved = measure.value(weights)
            wanted = goal.value if goal.has_figure else np.nan
            excess = achieved - wanted
            if not abs(excess) > leeway(measure.size, goal.value):
                excess = 0.0
            under, over = max(0.0, -excess), max(0.0, excess)
            met = self.problem.meets(goal, achieved)
            rows.append(
                (goal.objective, goal.priority, goal.type, wanted, achieved, under, over, met)
            )
        columns = ["Objective", "Priority", "Type", "Goal", "Achieved", "Under", "Over", "Met"]
        return pd.DataFrame(rows, columns=columns)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What to beware of in this portfolio."""
        doubts = *self._needless_trades(), *self._concentration(), *self._false_safety()
        kinds = cautions(self.problem, self.method, self.weights.to_numpy())
        return (*self._proof_notes(), *kinds, *doubts)

    def _proof_notes(self) -> list[Note]:
        remedy = ""
        if self.problem.model.mandate.counts_holdings:
            remedy = " A longer Time limit may find or rule out a better choice of holdings."
        elif (household := self.problem.model.data.household) and household.flows.takes_search:
            remedy = " A longer Time limit may find or rule out a better choice of lots."
        for level in self.levels:
            if not level.proved:
                what = "The result"
                if len(self.levels) > 1:
                    what = f"The result for priority {level.priority}"
                why = "a goal to maximise or minimise counts from a best that is not proved"
                if level.bound < level.cost:
                    why = f"its deviation is {level.cost:.6g}, and no portfolio's is below "
                    why += f"{level.bound:.6g}"
                text = f"{what} is the best found, and is not proved optimal: {why}.{remedy}"
                return [Note(text, warning=True)]
        if self._ties_proved:
            return []
        best = "the safest found, which is not proved the safest"
        if (rule := rule_of(self.problem)) != SAFETY:
            best = f"the best found for Spare room ({rule.capitalize()}), which is not proved"
        text = "No portfolio comes nearer to the goals. Among those that come as near, this one is"
        if rule == FEWEST_TRADES and self._rule_proved:
            text = "No portfolio comes as near to the goals with less trading. Among those that"
            best = "trade as little, this one is the safest found, which is not proved the safest"
        return [Note(f"{text} {best}.{remedy}")]

    def _needless_trades(self) -> list[Note]:
        problem, today = self.problem, self.problem.current
        if today is None or problem.spare_room == FEWEST_TRADES or not could_stay(problem):
            return []
        gains = (
            goal.direction
            * (problem.value(goal.objective, self.weights) - problem.value(goal.objective, today))
            / problem.model.measure(goal.objective).size
            for goal in problem.goals
            if not goal.has_figure
        )
        turnover = problem.value("Turnover", self.weights)
        if turnover <= VISIBLE or any(gain > VISIBLE for gain in gains):
            return []
        text = (
            f"Today's portfolio already meets every goal and limit, yet {turnover:.1%} of it is "
            f"traded, because Spare room is {problem.spare_room.capitalize()}. Set it to Fewest "
            "trades to keep the holdings."
        )
        return [Note(text, True, Subject("settings", "spare_room"))]

    def _concentration(self) -> list[Note]:
        large = self.weights[self.weights > LARGE_HOLDING + FINAL].sort_values(ascending=False)
        if large.empty:
            return []
        listed = ", ".join(f"{name} ({weight:.1%})" for name, weight in large.items())
        text = f"More than 25% is held in {listed}. Lower Max weight to spread the portfolio."
        return [Note(text, warning=True, subject=Subject("settings", "max_weight"))]

    def _false_safety(self) -> list[Note]:
        covariance = self.problem.model.data.covariance
        if covariance is None:
            return []
        weights = self.weights.to_numpy()
        undiversified = weights @ np.sqrt(covariance.diagonal())
        if self.problem.value("Volatility", weights) >= 1e-3 * undiversified:
            return []
        text = (
            "The covariance makes this mix of risky assets look riskless, as one from fewer "
            "periods than assets does. Use more history, or the Ledoit-Wolf method."
        )
        return [Note(text, warning=True, subject=Subject("covariance"))]

"""Giving each goal its priority, from the comparisons or from the investor's own numbers."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.judgments import Weighing, rank_order_centroid, require_consistent, weigh
from lgp_engine.labels import did_you_mean, label_key
from lgp_engine.notes import Note
from lgp_engine.options import DEFAULTS, Options
from lgp_engine.problem import Problem
from lgp_engine.solver.plan import levels_of

PAPER_RISK = ("risk", "variance", "volatility")  # the keys of three names that compare as one


@dataclass(frozen=True, eq=False)
class Ranking:
    """The `problem` with a priority on every goal. `weighing` is None without comparisons."""

    problem: Problem
    weighing: Weighing | None
    _given: Problem
    _labels: dict[str, Any]  # each objective's name in the comparisons

    @property
    def priorities(self) -> pd.Series:
        """The first priority of each objective."""
        first: dict[str, int] = {}
        for goal in self.problem.goals:
            priority = goal.priority or 1
            first[goal.objective] = min(first.get(goal.objective, priority), priority)
        return pd.Series(first, name="Priority").rename_axis("Objective")

    @property
    def weights(self) -> pd.Series:
        """Each objective's weight: from the comparisons, or else from its rank."""
        if self.weighing is None:
            return rank_order_centroid(self.priorities).rename("Weight")
        found = self.weighing.weights
        weights = {
            name: found[self._labels[name]] if name in self._labels else 0.0
            for name in self.problem.objectives
        }
        return pd.Series(weights, name="Weight").rename_axis("Objective")

    @property
    def notes(self) -> tuple[Note, ...]:
        if self.weighing is None:
            text = "There are no comparisons, so the weights are the priorities' rank centroids."
            return (Note(text),)
        own = [goal for goal in self._given.goals if goal.priority is not None]
        notes = list(self.weighing.notes)
        if own:
            names = ", ".join(dict.fromkeys(str(goal.objective) for goal in own))
            notes.append(Note(f"The Priority column overrides the comparisons for {names}."))
        for name in self.problem.objectives:
            if name not in self._labels:
                text = f"{name} is not compared, so it has no weight and its goal is not revised."
                notes.append(Note(text))
        for label in self.weighing.weights.index:
            if label not in self._labels.values():
                text = f"{label} is compared but has no goal, so the portfolio ignores it."
                notes.append(Note(text, True, Subject("comparisons", label)))
        return tuple(notes)


def rank(
    problem: Problem, comparisons: pd.DataFrame | None = None, options: Options = DEFAULTS
) -> Ranking:
    """Order the goals of `problem` by the weights that `comparisons` and `options` give.

    A goal's own priority overrides that order.
    """
    if comparisons is None:
        if options.method != "lexicographic" or len(problem.goals) == 1:
            goals = [replace(goal, priority=goal.priority or 1) for goal in problem.goals]
            return Ranking(problem.with_goals(goals), None, problem, {})
        levels_of(problem.goals, "lexicographic")  # refuses a goal without a priority
        return Ranking(problem, None, problem, {})
    weighing = weigh(comparisons, options.weighting, options.random_index)
    labels = _matched(problem, weighing.weights.index.tolist())
    require_consistent(weighing, options.consistency_limit)
    priorities = weighing.priorities.to_dict()
    goals = [
        goal if goal.priority else replace(goal, priority=int(priorities[labels[goal.objective]]))
        for goal in problem.goals
    ]
    return Ranking(problem.with_goals(goals), weighing, problem, labels)


def _matched(problem: Problem, compared: list[Any]) -> dict[str, Any]:
    """Find each objective among those compared. Risk, Variance and Volatility are one."""
    spare = {label_key(label): label for label in compared}
    labels = {n: spare.pop(label_key(n)) for n in problem.objectives if label_key(n) in spare}
    for name in problem.objectives:
        if name not in labels and label_key(name) in PAPER_RISK:
            for key in [key for key in PAPER_RISK if key in spare][:1]:
                labels[name] = spare.pop(key)
    for row, goal in enumerate(problem.goals):
        if goal.objective not in labels:
            hint = did_you_mean(goal.objective, spare.values())
            if goal.priority is None or hint:
                raise InputError(
                    f"{goal.objective} has a goal, but is not among the comparisons."
                    + (hint or " Compare it with the others, or give it a Priority."),
                    Subject("goals", row, "objective"),
                )
    return labels

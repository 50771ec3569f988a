"""What if? The same problem with other goals or settings, solved and set side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.clock import clock
from lgp_engine.errors import InfeasibleError, InputError, Subject
from lgp_engine.goal import Goal
from lgp_engine.labels import did_you_mean, label_key
from lgp_engine.method import allocate
from lgp_engine.notes import Note
from lgp_engine.options import DEFAULTS, Options
from lgp_engine.problem import Problem
from lgp_engine.settings import settings_of
from lgp_engine.solution import Solution

PROPOSED = "Proposed"  # the column of the portfolio that the variants are set against


@dataclass(frozen=True, eq=False)
class Variant:
    """A `name` for another `problem` or other `options`. `changes` says in words what differs.

    Notes on it are about `subject`.
    """

    name: str
    problem: Problem
    options: Options = DEFAULTS
    changes: str = ""
    subject: Subject | None = None


@dataclass(frozen=True, eq=False)
class Variants:
    """The `variants` and their `solutions` by name, after that of "Proposed".

    A variant whose limits cannot all hold has no solution, and `notes` says why.
    """

    variants: tuple[Variant, ...]
    solutions: Mapping[str, Solution | None]
    notes: tuple[Note, ...]

    @property
    def weights(self) -> pd.DataFrame:
        """A row an asset, and a column a portfolio."""
        found = {name: np.nan if s is None else s.weights for name, s in self.solutions.items()}
        return pd.DataFrame(found).rename_axis("Asset")

    @property
    def figures(self) -> pd.DataFrame:
        """A column a portfolio: its objectives, its volatility and turnover, and how it differs.

        Each is measured on its own variant's data. "Differs by" is the share of it that is not in
        the proposed portfolio.
        """
        proposed = self.solutions[PROPOSED]
        assert proposed is not None
        problem, columns = proposed.problem, {}
        named = {problem.describe(name).name for name in problem.objectives}
        further = {"Volatility": problem.covariance, "Turnover": problem.current}
        names = [*problem.objectives]
        names += [name for name, data in further.items() if data is not None and name not in named]
        for column, solution in self.solutions.items():
            figures = [np.nan] * (len(names) + 2)
            if solution is not None:
                weights = solution.weights
                figures = [_value(solution, name) for name in names]
                figures += [(weights > 0).sum(), (weights - proposed.weights).abs().sum() / 2]
            columns[column] = figures
        return pd.DataFrame(columns, pd.Index([*names, "Holdings", "Differs by"], name="Figure"))


def vary(
    problem: Problem, name: str, changes: Mapping[str, Any], options: Options = DEFAULTS
) -> Variant:
    """Return the variant `name` of `problem` and `options`.

    A key of `changes` is an objective that has a goal, or a setting such as "Max weight". The
    value for an objective is a figure, "maximise", "minimise", or None to do without its goal.
    """
    owners = {label_key(s.name): (cls, s) for cls in (Problem, Options) for s in settings_of(cls)}
    settings: dict[type, dict[str, Any]] = {Problem: {}, Options: {}}
    goals = list(problem.goals)
    for key, value in changes.items():
        if label_key(key) in map(label_key, problem.objectives):
            goals = changed_goals(goals, key, value)
        elif label_key(key) in owners:
            owner, setting = owners[label_key(key)]
            settings[owner][setting.field] = setting.default if value is None else value
        else:
            known = [*problem.objectives, *(setting.name for _, setting in owners.values())]
            raise InputError(
                f'"{key}" is neither an objective with a goal nor a setting.'
                + did_you_mean(key, known)
            )
    changed = replace(problem, **settings[Problem]) if settings[Problem] else problem
    said = "; ".join(f"{key}: {value}" for key, value in changes.items())
    return Variant(name, changed.with_goals(goals), replace(options, **settings[Options]), said)


def changed_goals(goals: Sequence[Goal], objective: str, value: float | str | None) -> list[Goal]:
    """Change the first goal that is listed for an objective, as `vary` does."""
    row = [label_key(goal.objective) for goal in goals].index(label_key(objective))
    if value is None:
        return [*goals[:row], *goals[row + 1 :]]
    old = goals[row]
    new = replace(old, type=value, value=np.nan) if isinstance(value, str) else old.at(value)
    return [*goals[:row], new, *goals[row + 1 :]]


def compare_variants(
    solution: Solution, variants: Sequence[Variant], comparisons: pd.DataFrame | None = None
) -> Variants:
    """Solve each of `variants`, ranking its goals by `comparisons`, to stand beside `solution`."""
    solutions: dict[str, Solution | None] = {PROPOSED: solution}
    notes, known = [], {note.text for note in solution.problem.notes}
    for done, variant in enumerate(variants):
        name, subject = variant.name, variant.subject
        if name in solutions:
            raise InputError(f'Two portfolios are called "{name}". Rename the variant.')
        remarks = [n.text for n in variant.problem.notes if n.warning and n.text not in known]
        try:
            with clock().shared(1 / (len(variants) - done)):
                solutions[name] = found = allocate(variant.problem, comparisons, variant.options)
        except InfeasibleError as conflict:
            solutions[name] = None
            remarks.append(str(conflict))
        except InputError as error:
            raise InputError(
                f'In the variant "{name}": {error}', *filter(None, [subject])
            ) from error
        else:
            if not (found.proved and found._rule_proved):
                remarks.append(
                    "It is the best portfolio found, and is not proved optimal. A longer Time "
                    "limit may change it."
                )
        notes += [Note(f'In the variant "{name}": {text}', True, subject) for text in remarks]
    return Variants(tuple(variants), solutions, tuple(notes))


def _value(solution: Solution, objective: str) -> float:
    try:
        return solution.problem.value(objective, solution.weights)
    except InputError:  # the variant does without the data
        return np.nan

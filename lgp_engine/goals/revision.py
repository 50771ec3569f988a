"""Revising goals so that no goal asks more of its objective than a more important one does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.errors import InputError, SolverError, Subject
from lgp_engine.goal import Goal
from lgp_engine.labels import label_key
from lgp_engine.notes import Note
from lgp_engine.outlook.objectives import CHANCE, ahead
from lgp_engine.risk import built_in
from lgp_engine.solver.convex.quadratic import solve_quadratic
from lgp_engine.solver.plan import levels_of
from lgp_engine.solver.polytope import Polytope
from lgp_engine.tolerances import ROUNDING, TIE


@dataclass(frozen=True, eq=False)
class Revision:
    """The revised `goals`, in the order given, and their `cost`: the weighted change of degree.

    `degrees` has the degree of optimality (0 at the worst, 1 at the best) of each Goal that took
    part, and of its Revised value. `notes` warns of loosened risks.
    """

    goals: tuple[Goal, ...]
    cost: float
    degrees: pd.DataFrame
    notes: tuple[Note, ...]


def revise(
    goals: Sequence[Goal], ranges: pd.DataFrame, weights: "pd.Series | Mapping[str, float]"
) -> Revision:
    """Return the nearest `goals` whose degree of optimality never rises with rank (equation 31).

    `ranges` is the table of `attainable_ranges`, and `weights` prices a change of each objective.
    A goal to maximise or minimise asks for the best, and is given a figure if it is eased.
    """
    levels_of(goals, "lexicographic")  # refuses a goal without a priority
    weight_of = {label_key(name): float(weight) for name, weight in weights.items()}
    ends = {label_key(name): pair for name, *pair in ranges[["Best", "Worst"]].itertuples()}
    first: dict[str, int] = {}
    for row in sorted(range(len(goals)), key=lambda row: goals[row].priority or 0):
        first.setdefault(label_key(goals[row].objective), row)

    rows, notes = [], []
    for key, row in first.items():
        name = goals[row].objective
        if key not in ends:
            raise InputError(f"The ranges do not have {name}.", Subject("goals", row, "objective"))
        best, worst = ends[key]
        if abs(best - worst) <= ROUNDING * max(abs(best), abs(worst)) * 100:
            notes.append(Note(f"Every portfolio has the same {name}, so its goal is not revised."))
        elif weight_of.get(key, 0.0) > 0:
            rows.append(row)
    taking_part = [goals[row] for row in rows]
    keys = [label_key(goal.objective) for goal in taking_part]
    best, worst = np.array([ends[key] for key in keys], float).reshape(-1, 2).T
    figures = np.where([g.has_figure for g in taking_part], [g.value for g in taking_part], best)
    asked = (figures - worst) / (best - worst)  # equation 26
    prices = np.array([weight_of[key] for key in keys])
    degrees = _nearest(asked, prices, _order([goal.priority or 0 for goal in taking_part]))

    revised = list(goals)
    values = np.where(degrees == 1, best, worst + degrees * (best - worst))
    for at in np.flatnonzero(np.abs(degrees - asked) > TIE):
        row, value = rows[at], float(values[at])
        revised[row] = goals[row].at(value)
        notes += _loosened_risk(goals[row].at(float(figures[at])), value, row)
    index = pd.Index([goal.objective for goal in taking_part], name="Objective")
    table = pd.DataFrame({"Goal": asked, "Revised": degrees}, index)
    return Revision(tuple(revised), float(prices @ np.abs(degrees - asked)), table, tuple(notes))


def _order(priorities: list[int]) -> list[tuple[int, int]]:
    """Pair each goal with each of the next level. Goals of one level do not bind each other."""
    levels = [[i for i, p in enumerate(priorities) if p == at] for at in sorted(set(priorities))]
    return [pair for higher, lower in pairwise(levels) for pair in product(higher, lower)]


def _nearest(asked: Floats, prices: Floats, order: list[tuple[int, int]]) -> Floats:
    """Return the degrees of least weighted change and, among those, of least squared change."""
    start, count = asked.clip(0, 1), len(asked)  # the way into [0, 1] is the same for all answers
    if all(start[higher] >= start[lower] for higher, lower in order):
        return start
    prices = prices / prices.max()
    steps = np.zeros((len(order), count))
    for row, pair in enumerate(order):
        steps[row, list(pair)] = 1, -1
    # The variables are each degree's rise, then its fall.
    polytope = Polytope(
        2 * count,
        np.zeros(2 * count),
        np.r_[1 - start, start],
        np.vstack([np.hstack([steps, -steps]), np.r_[prices, prices]]),
        np.r_[-steps @ start, -np.inf],
        np.r_[np.full(len(order), np.inf), _least_change(start, prices, order) + 1e-14],
    )
    beyond = np.r_[start - asked, asked - start].clip(0, 1e6)
    rise, fall = solve_quadratic(None, beyond, polytope)[0].reshape(2, count)
    return (start + rise - fall).clip(0, 1)


def _least_change(start: Floats, prices: Floats, order: list[tuple[int, int]]) -> float:
    import pulp

    model = pulp.LpProblem("revision", pulp.LpMinimize)
    degrees = [model.add_variable(f"degree_{i}", 0, 1) for i in range(len(start))]
    changes = [model.add_variable(f"change_{i}", 0) for i in range(len(start))]
    model += pulp.lpDot(prices.tolist(), changes)
    for degree, change, given in zip(degrees, changes, start.tolist(), strict=True):
        model += change >= degree - given
        model += change >= given - degree
    for higher, lower in order:
        model += degrees[higher] >= degrees[lower]
    exact = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    model.solve(pulp.HiGHS(msg=False, **exact))
    found = np.array([degree.value() for degree in degrees], float)
    if not all(found[higher] >= found[lower] - TIE for higher, lower in order):
        raise SolverError("The revision of the goals failed.")
    return float(prices @ np.abs(found - start))


def _loosened_risk(goal: Goal, value: float, row: int) -> list[Note]:
    own = built_in(goal.objective) or ahead(goal.objective)
    if own is CHANCE and goal.has_figure and value < goal.value:
        text = f"The revised goal for {goal.objective} is only {value:.1%}, not {goal.value:.1%}."
        return [Note(text, warning=True, subject=Subject("goals", row, "value"))]
    if own is None or own.better != "lower" or value <= goal.value:
        return []
    style = ".2%" if own.unit.percent else ".4g"
    text = (
        f"The revised goal for {goal.objective} allows more {'risk ' * own.is_risk}than you asked "
        f"for: {value:{style}} instead of {goal.value:{style}}."
    )
    return [Note(text, warning=True, subject=Subject("goals", row, "value"))]

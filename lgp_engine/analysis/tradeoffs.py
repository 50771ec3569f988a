"""What more of one objective costs of another, with the higher levels held."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from lgp_engine.clock import clock, timed
from lgp_engine.errors import InputError, Subject
from lgp_engine.goal import Goal
from lgp_engine.goals.ranges import higher_is_better
from lgp_engine.labels import label_key, listed
from lgp_engine.measures import Quadratic
from lgp_engine.notes import Note
from lgp_engine.numbers import whole_number
from lgp_engine.outlook.objectives import names_ahead
from lgp_engine.problem import Problem
from lgp_engine.risk import BUILT_IN_OBJECTIVES
from lgp_engine.solver.solve import solve, solve_first

MOST_CURVES = 10
MOST_SLOW_CURVES = 2  # with limits on holdings, where each point is a search of its own
SAME = 1e-7  # of an objective's size: nearer points are one


@dataclass(frozen=True, eq=False)
class TradeOff:
    """Portfolios in which neither objective can do better without the other doing worse.

    `curve` has a column for each, from the best `second` to the best `first`. It is one point if
    the two do not conflict. `chosen` is where the method's portfolio stands, and `held`
    lists the objectives of the higher levels. `notes` has the assumptions.
    """

    first: str
    second: str
    curve: pd.DataFrame
    chosen: tuple[float, float]
    held: tuple[str, ...]
    notes: tuple[Note, ...]


@timed
def trade_off(
    problem: Problem, first: str, second: str, points: int = 21, method: str = "lexicographic"
) -> TradeOff:
    """Trace `points` of the curve between `first` and `second`, which need not have goals.

    The limits of `problem` hold, and so do the levels above the more important of the two. `method`
    gives the portfolio that is marked as chosen.
    """
    known = (
        *names_ahead(problem.model.data),
        *problem.assets.columns,
        *BUILT_IN_OBJECTIVES,
        *problem.objectives,
    )
    spelt = {label_key(name): name for name in known}
    first, second = (spelt.get(label_key(name), name) for name in (first, second))
    for name, setting in ((first, "trade_off_from"), (second, "trade_off_to")):
        problem.model.entry(name, Subject("settings", setting))
    if label_key(first) == label_key(second):
        raise InputError(
            f"A trade-off needs two objectives, but both are {first}. Change one.",
            Subject("settings", "trade_off_to"),
        )
    return _traced(problem, first, second, points, solve_first(problem, method).weights)


@timed
def trade_offs(
    problem: Problem, points: int = 21, method: str = "lexicographic"
) -> tuple[TradeOff, ...]:
    """Run `trade_off` on `problem`, with `points` and `method`, for the pairs that conflict.

    Those with a missed goal come first.
    """
    solution = solve_first(problem, method)
    missed = set(solution.deviations["Objective"][~solution.deviations["Met"]])
    ranked = sorted(problem.objectives, key=lambda name: (_priority(problem, name), str(name)))
    pairs = sorted(
        combinations(range(len(ranked)), 2),
        key=lambda pair: (ranked[pair[1]] not in missed, pair[1] - pair[0], pair[0]),
    )
    found: list[TradeOff] = []
    most = MOST_SLOW_CURVES if problem.model.mandate.counts_holdings else MOST_CURVES
    for higher, lower in pairs:
        with clock().shared(1 / min(most - len(found), len(pairs))):
            curve = _traced(problem, ranked[higher], ranked[lower], points, solution.weights)
        if len(curve.curve) > 1:
            found.append(curve)
        if len(found) == most or (found and clock().is_overdue()):
            break
    return tuple(found)


def _traced(problem: Problem, first: str, second: str, points: int, chosen: pd.Series) -> TradeOff:
    points = max(whole_number(points, "The number of points", Subject("settings", "points")), 2)
    level = min(_priority(problem, first), _priority(problem, second))
    held = [replace(goal, priority=_rank(goal)) for goal in problem.goals if _rank(goal) < level]
    notes = [note for name in (first, second) for note in _direction_notes(problem, name)]
    for name in sorted({first, second} - set(problem.objectives)):
        notes += problem.model.entry(name).notes(problem.model.data, Subject("assets", None, name))
    proved: list[bool] = []

    def reach(one: str, value: float | None, other: str) -> list[float]:
        """Meet `value` for one objective, or do its best, and then the best for the other."""
        wishes = [_wish(problem, one, value, level), _wish(problem, other, None, level + 1)]
        with clock().shared(1 / (points - len(proved))):
            solution = solve(problem.with_goals([*held, *wishes]))
        proved.append(solution.proved)
        return [problem.value(name, solution.weights) for name in (first, second)]

    sizes = np.array([problem.model.measure(name).size for name in (first, second)])
    start, end = reach(second, None, first), reach(first, None, second)
    rows = [start]
    if (np.abs(np.subtract(start, end)) > SAME * sizes).all():
        # Stepping along a linear objective and minimising the risk is the cheaper way round.
        axis = int(isinstance(problem.model.measure(first), Quadratic))
        stepped, other = ((first, second), (second, first))[axis]
        steps = np.linspace(start[axis], end[axis], points)
        between = {}
        # Every 8th before every 4th, and so on, so that any first few are spread over the curve.
        for at in sorted(range(1, points - 1), key=lambda at: -(at & -at)):
            if clock().is_overdue():
                text = f"The Time limit left {first} against {second} only {len(proved)} points."
                notes.append(Note(f"{text} Raise it.", True, Subject("settings", "time_limit")))
                break
            between[at] = reach(stepped, float(steps[at]), other)
        for row in [*(between[at] for at in sorted(between)), end]:
            if (np.abs(np.subtract(row, rows[-1])) > SAME * sizes).any():
                rows.append(row)
    else:
        why = "once the higher goals are held" if held else "within the limits"
        notes.append(Note(f"{first} and {second} do not conflict {why}: one portfolio is best."))
    names = tuple(dict.fromkeys(goal.objective for goal in sorted(held, key=_rank)))
    if names:
        text = f"Held between {first} and {second}: {listed(names, 15)}."
        notes.append(Note(text, subject=Subject("goals", None, "priority")))
    if not all(proved):
        text = f"Some points of {first} against {second} are not proved to be the best possible."
        notes.append(Note(text, warning=True))
    own = problem.value(first, chosen), problem.value(second, chosen)
    return TradeOff(
        first, second, pd.DataFrame(rows, columns=[first, second]), own, names, tuple(notes)
    )


def _rank(goal: Goal) -> int:
    return goal.priority or 1


def _priority(problem: Problem, name: str) -> int:
    """Return the priority of an objective's first goal. One without a goal comes last."""
    own = [_rank(goal) for goal in problem.goals if goal.objective == name]
    return min(own, default=max(map(_rank, problem.goals)) + 1)


def _direction_notes(problem: Problem, name: str) -> list[Note]:
    told = any(g.objective == name and (g.type != "exactly" or g.better) for g in problem.goals)
    if told or problem.model.entry(name).own or not higher_is_better(problem, name):
        return []
    return [Note(f'More {name} is taken to be better. If less is, give it an "at most" goal.')]


def _wish(problem: Problem, name: str, value: float | None, priority: int) -> Goal:
    """Return a goal on the objective's good side. Without a value it is beyond all reach."""
    lower = problem.describe(name).better == "lower" or not higher_is_better(problem, name)
    if value is None:
        value = problem.model.measure(name).span[not lower]
    return Goal(name, "at most" if lower else "at least", value, priority)

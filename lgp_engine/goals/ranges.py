"""The best and worst value of each objective over the portfolios that keep the limits."""

import numpy as np
import pandas as pd

from lgp_engine.clock import clock, timed
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import label_key
from lgp_engine.measures import Average
from lgp_engine.problem import Problem
from lgp_engine.problem.problem import by_name
from lgp_engine.solver.extremes import SHARE_OF_TIME, ends, extreme
from lgp_engine.solver.levels import Stage, Target
from lgp_engine.solver.plan import is_convex, levels_of, planned, stage_of
from lgp_engine.solver.sequence import limited, run


@timed
def attainable_ranges(problem: Problem) -> pd.DataFrame:
    """Return the Best and the Worst of each objective of `problem`, each taken on its own.

    Where a search could not be finished, Proved is false and Bound gives the value that no
    portfolio goes beyond: on the best side if that is in doubt, else on the worst.
    """
    rows, all_search = [], problem.model.mandate.counts_holdings
    for done, name in enumerate(problem.objectives):
        with clock().shared(1 / (len(problem.objectives) - done) if all_search else 1.0):
            lowest, highest = ends(problem, name)
        best, worst = (highest, lowest) if higher_is_better(problem, name) else (lowest, highest)
        doubted = [end.bound for end in (best, worst) if end.bound != end.value]
        rows.append((best.value, worst.value, not doubted, [*doubted, worst.value][0]))
    index = pd.Index(problem.objectives, name="Objective")
    return pd.DataFrame(rows, index, ["Best", "Worst", "Proved", "Bound"])


def higher_is_better(problem: Problem, objective: str) -> bool:
    """The objective's first goal tells. An exact goal without Better: higher, unless for a risk."""
    goals = [goal for goal in problem.goals if label_key(goal.objective) == label_key(objective)]
    goal = min(goals, key=lambda goal: goal.priority or 0, default=None)
    if goal is not None and goal.direction:
        return goal.direction > 0
    if goal is not None and goal.better is not None:
        return goal.better == "higher"
    return problem.describe(objective).better != "lower"


@timed
def open_range(problem: Problem, objective: str, before: int) -> tuple[float, float]:
    """Return the range of `objective` that is left in `problem` for priority `before`."""
    posed = problem if is_convex(problem) else by_name(problem)
    levels = levels_of(posed.goals, "lexicographic")
    earlier = [stage_of(posed, goals) for priority, goals in levels.items() if priority < before]
    steps = planned(posed, earlier, posed.time_limit * SHARE_OF_TIME)
    held = [stage for step in steps for stage in step.held]
    found = posed.model.measure(objective)
    reached = [extreme(posed, held, found, side).value for side in (-1, 1)]
    return min(reached), max(reached)  # a search that is cut short may find them in either order


def frontier(problem: Problem, objective: str, points: int = 25) -> pd.DataFrame:
    """Return `points` of Markowitz's frontier (equation 1) between risk and `objective`.

    It runs from the safest portfolio to the objective's best, within all limits of `problem` but
    those on holdings.
    """
    reward, risk = (problem.model.measure(name) for name in (objective, "Variance"))
    if not isinstance(reward, Average):
        raise InputError(f"A frontier needs a column, and {objective} is a risk.", Subject("goals"))
    ends(problem, objective)  # names any limits that conflict
    mandate, side = problem.model.mandate, 1 if higher_is_better(problem, objective) else -1
    region = limited(mandate)
    safest, best = Stage((Target.extreme(risk, -1),)), Stage((Target.extreme(reward, side),))
    first, last = (run(region, plan, False).weights for plan in ([safest, best], [best, safest]))
    between = [
        run(region, [Stage((Target(reward, value, value),)), safest], False).weights
        for value in np.linspace(reward.value(first), reward.value(last), points)[1:-1]
    ]
    rows = [(reward.value(w), risk.value(w) ** 0.5, risk.value(w)) for w in (first, *between, last)]
    return pd.DataFrame(rows, columns=["Value", "Volatility", "Variance"])

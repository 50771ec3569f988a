"""Goal programming: lexicographic (equation 25), weighted (equation 35) and minmax."""

from itertools import islice

import numpy as np
import pandas as pd

from lgp_engine.clock import clock
from lgp_engine.flows import carrying
from lgp_engine.options import option
from lgp_engine.problem import Problem
from lgp_engine.problem.problem import FEWEST_TRADES, by_name
from lgp_engine.problem.spare_room import could_stay
from lgp_engine.solution import Level, Solution
from lgp_engine.solver.levels import Stage
from lgp_engine.solver.optimise import optimise
from lgp_engine.solver.plan import (
    has_sure_figures,
    is_convex,
    levels_of,
    planned,
    stage_of,
    tie_stages,
)
from lgp_engine.tolerances import FINAL, TIE

_FIRST_SHARE = 0.6  # of the time limit


def solve(problem: Problem, method: str = "lexicographic") -> Solution:
    """Return the portfolio that comes nearest to the goals of `problem`, by one `method` of three.

    "lexicographic" takes the priorities in turn. "weighted" minimises the sum of the deviations,
    each divided by its goal, and "minmax" the largest of them.
    """
    return solve_within(problem, method, problem.time_limit)


def solve_first(problem: Problem, method: str) -> Solution:
    """Solve for the investor's own portfolio, and leave some time for the rest of the action.

    Asked again within the action, it gives the same portfolio without searching again.
    """
    if is_convex(problem):
        return solve(problem, method)
    with clock().limited(_FIRST_SHARE * problem.time_limit) as running:
        asked = problem.model, problem.goals, option("method", method)
        known = running.found.get("solution")
        if known is None or (known.problem.model, known.problem.goals, known.method) != asked:
            known = solve(problem, method)
            running.found.setdefault("solution", known)  # the first is the investor's own
        return known


def solve_within(problem: Problem, method: str, seconds: float) -> Solution:
    """Solve with the effort that suits so many seconds, and stop searching after them."""
    with clock().limited(seconds):
        return _solved(problem, method, seconds)


def _solved(problem: Problem, method: str, seconds: float) -> Solution:
    method = option("method", method)
    posed = problem if is_convex(problem) else by_name(problem)
    levels = levels_of(posed.goals, method)
    if problem.spare_room == FEWEST_TRADES and (today := _staying(problem)) is not None:
        return Solution(problem, method, today, tuple(Level(p, 0.0, True, 0.0) for p in levels))
    stages = [stage_of(posed, goals, method) for goals in levels.values()]
    # Only later levels can use a tolerance, and what they leave of it is given back.
    steps = planned(posed, [*stages[:-1], stages[-1].strict], seconds)
    plan = [stage for step in steps for stage in step.held]
    plan += [tier for step in steps if step.held is not step.tiers for tier in step.tiers]
    first_tie = len(plan)
    plan += tie_stages(posed)
    optimum = optimise(posed, plan, seconds, break_ties=True)

    results, doubted, gaps = [], False, iter(optimum.gaps)
    for priority, stage, step in zip(levels, stages, steps, strict=True):
        gap = max(sum(islice(gaps, len(step.held))), step.gap)
        cost, size = stage.cost(optimum.weights), stage.size
        if len(step.tiers) > 1:  # a huge price would magnify the rounding of a goal that is met
            missed = tuple(t for t in stage.targets if not t.is_met(optimum.weights))
            cost = Stage(missed, stage.minmax).cost(optimum.weights) if missed else 0.0
            size = min(size, max(cost, step.tiers[-1].size))
        if method == "lexicographic" and [g.has_figure for g in levels[priority]] == [False]:
            cost = gap if gap > FINAL * size else 0.0  # it has no figure to miss
        cost = cost if cost > TIE * size else 0.0
        # After a level that is not proved, nothing is known of what the next could have had.
        bound = 0.0 if doubted else max(cost - gap, 0.0)
        proved = cost - bound <= FINAL * size
        bound = cost if proved else bound
        proved = proved and has_sure_figures(posed, levels[priority], method)
        results.append(Level(priority, cost, proved, bound))
        doubted = doubted or not proved
    weights = pd.Series(np.asarray(optimum.weights), posed.assets.index, name="Weight", copy=False)
    if posed is not problem:
        weights = weights.reindex(problem.assets.index)
    weights = carrying(weights, optimum.weights)
    proofs = [gap <= FINAL * s.size for gap, s in zip(optimum.gaps, plan, strict=True)]
    rule_proved = all(proofs[: first_tie + 1])
    return Solution(problem, method, weights, tuple(results), all(proofs), rule_proved)


def _staying(problem: Problem) -> pd.Series | None:
    """Return today's weights if no portfolio can do better, which no search need then find."""
    today = problem.current
    settled = all(goal.has_figure for goal in problem.goals) and could_stay(problem)
    return today.rename("Weight") if settled and today is not None else None

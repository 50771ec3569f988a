"""What a search found, as text, so that a later action can go on from the same portfolio.

A search that the clock ends may end elsewhere next time. The caller sees to it that a checkpoint
is restored only for the inputs that it came from.
"""

import json
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.flows import amounts_of, carrying, placed
from lgp_engine.goals.ranking import rank
from lgp_engine.goals.revision import revise
from lgp_engine.method import Advice
from lgp_engine.options import Options
from lgp_engine.problem import Problem
from lgp_engine.solution import Level, Solution
from lgp_engine.tolerances import leeway
from lgp_engine.version import __version__


def checkpoint(advice: Advice) -> str:
    """Return the chosen portfolio with its proofs, and the ranges that revise the goals."""
    solution = advice.solution
    amounts = amounts_of(solution.weights)
    kept = {
        "when": _occasion(advice.problem),
        "ranges": advice.ranges.to_numpy(float).tolist(),
        "weights": _sparse(solution.weights.to_numpy()),
        "flows": None if amounts is None else _sparse(amounts),
        "achieved": solution.deviations["Achieved"].tolist(),
        "levels": [astuple(level) for level in solution.levels],
        "ties": [solution._ties_proved, solution._rule_proved],
    }
    return json.dumps(kept, separators=(",", ":"), default=np.generic.item)


def restore(
    text: str, problem: Problem, comparisons: pd.DataFrame | None, options: Options
) -> bool:
    """Let the running action use a checkpoint instead of searching, and tell whether it can.

    The portfolio is measured again. It must keep every limit, and achieve what it did.
    """
    ranking = rank(problem, comparisons, options)
    mine = chosen = ranking.problem
    try:
        kept = json.loads(text)
        if kept["when"] != _occasion(mine):
            return False
        index = pd.Index(mine.objectives, name="Objective")
        ranges = pd.DataFrame(kept["ranges"], index, ["Best", "Worst", "Proved", "Bound"])
        ranges = ranges.astype({"Proved": bool})
        if options.use_goals == "revised":
            chosen = mine.with_goals(revise(mine.goals, ranges, ranking.weights).goals)
        flows = kept["flows"] and _dense(*kept["flows"])
        weights = placed(_dense(*kept["weights"]), flows)
        if not _holds(chosen, weights, kept["achieved"]):
            return False
        series = carrying(pd.Series(np.asarray(weights), mine.assets.index, name="Weight"), weights)
        levels = tuple(Level(*level) for level in kept["levels"])
        solution = Solution(chosen, options.method, series, levels, *kept["ties"])
    except (ValueError, LookupError, TypeError):  # the text has been damaged
        return False
    clock().found.update(solution=solution, ranges=(mine.model, mine.goals, ranges))
    return True


def _occasion(problem: Problem) -> list[Any]:
    """What an answer depends on beside the inputs. Lots age, and a plan's years come nearer."""
    data = problem.model.data
    day = data.household and f"{data.household.rules.day:%Y-%m-%d}"
    return [__version__, day, data.assumptions.this_year if problem.plan else None]


def _holds(problem: Problem, weights: Floats, achieved: list[float]) -> bool:
    model = problem.model
    if model.data.household and model.data.household.flows.behind(weights) is None:
        return False
    measures = [model.measure(goal.objective) for goal in problem.goals]
    return model.mandate.admits(weights) and all(
        abs(measure.value(weights) - value) <= leeway(measure.size, value)
        for measure, value in zip(measures, achieved, strict=True)
    )


def _sparse(values: Floats) -> list[Any]:
    places = np.flatnonzero(values)
    return [len(values), places.tolist(), values[places].tolist()]


def _dense(size: int, places: list[int], values: list[float]) -> Floats:
    dense = np.zeros(size)
    dense[places] = values
    return dense

"""Flows for weights that no solve has placed: the analyst's own, or today's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lgp_engine.arrays import cash_left
from lgp_engine.errors import InputError, Subject
from lgp_engine.flows import amounts_of, carrying
from lgp_engine.problem import Problem
from lgp_engine.problem.mandate import Mandate
from lgp_engine.solver.household.search import run_with_accounts
from lgp_engine.solver.linear import EmptyRegion
from lgp_engine.solver.plan import levels_of, stage_of, tie_stages
from lgp_engine.solver.sequence import Optimum
from lgp_engine.tolerances import VISIBLE


def with_flows(problem: Problem, weights: pd.Series, method: str = "lexicographic") -> pd.Series:
    """Return the weights with the flows that do best on the goals, unless they have some."""
    data, given = problem.model.data, problem.model.in_order(weights)
    if data.household is None or abs(cash_left(given)) > VISIBLE:
        return weights
    amounts = data.household.flows.behind(given)
    if amounts is not None and (
        amounts is amounts_of(given) or not data.household.flows.spare.any()
    ):
        return weights
    levels = levels_of([replace(g, priority=g.priority or 1) for g in problem.goals], method)
    stages = [stage_of(problem, goals, method).strict for goals in levels.values()]
    stages += tie_stages(problem)
    barred = [each for each in problem.model.mandate.constraints if not each.has_figure]
    known = Optimum(np.asarray(given) / given.sum(), (0.0,) * len(stages))
    try:
        mandate, seconds = Mandate(len(given), barred), problem.time_limit
        found = run_with_accounts(lambda _: known, data, mandate, stages, seconds, True).weights
    except EmptyRegion:
        text = "No orders that the accounts may place lead to these weights."
        raise InputError(text, *(each.subject for each in barred), Subject("holdings")) from None
    return carrying(pd.Series(np.asarray(found), problem.assets.index, name="Weight"), found)

"""The solver's one entrance: stages and a mandate in, checked weights out."""

from collections.abc import Sequence

import numpy as np

from lgp_engine.arrays import Floats, cash_left, is_held
from lgp_engine.errors import SolverError
from lgp_engine.problem import Problem
from lgp_engine.problem.mandate import Mandate
from lgp_engine.solver.household.search import run_with_accounts
from lgp_engine.solver.levels import Stage
from lgp_engine.solver.linear import EmptyRegion
from lgp_engine.solver.mean_risk.proof import with_doubts
from lgp_engine.solver.region import Region
from lgp_engine.solver.sequence import Optimum, limited, run
from lgp_engine.tolerances import DUST, FINAL


def optimise(
    problem: Problem, stages: Sequence[Stage], seconds: float, break_ties: bool = False
) -> Optimum:
    """Pursue the stages within the problem's limits, or say which of those conflict."""
    mandate, data = problem.model.mandate, problem.model.data

    def solve(region: Region) -> Optimum:
        if mandate.counts_holdings:
            from lgp_engine.solver.cardinality.search import run_with_holdings

            found = run_with_holdings(region, stages, mandate, seconds)
        else:
            found = run(region, stages, break_ties)
        return Optimum(_tidied(found.weights, mandate), found.gaps)

    try:
        if data.household is None:
            optimum = solve(limited(mandate))
        else:
            optimum = run_with_accounts(solve, data, mandate, stages, seconds, break_ties)
    except EmptyRegion:
        from lgp_engine.solver.conflicts import name_conflict

        raise name_conflict(problem) from None
    weights = _checked(optimum.weights, mandate)
    return Optimum(weights, with_doubts(stages, weights, optimum.gaps))


def _tidied(weights: Floats, mandate: Mandate) -> Floats:
    """Put weights that are within rounding of a bound on it, and make them add up to 1."""
    upper, lower = mandate.upper, mandate.lower
    if mandate.min_position:
        lower = np.where(is_held(weights), np.maximum(lower, mandate.min_position), 0.0)
    tidy = np.where(weights - lower < DUST, lower, np.where(upper - weights < DUST, upper, weights))
    room = np.minimum(tidy - lower, upper - tidy)
    if (total := room.sum()) > 0:
        tidy += room * min(max(cash_left(tidy) / total, -1.0), 1.0)
    if not np.abs(tidy - weights).max() < FINAL:
        raise _failure("the bounds on the weights")
    return tidy


def _checked(weights: Floats, mandate: Mandate) -> Floats:
    """Measure the portfolio against each limit, from the input and not from the solver's model."""
    if not abs(cash_left(weights)) < FINAL:
        raise _failure("the budget")
    for constraint in mandate.constraints:
        if not constraint.holds(weights):
            raise _failure(constraint.label)
    return weights


def _failure(broken: str) -> SolverError:
    return SolverError(
        f"The solver's portfolio failed the final check of {broken}, and is withheld. "
        "Please report this, with the workbook."
    )

"""Linear programmes, on HiGHS. Each gives a vertex and the whole face of optimal points."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import highspy
import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.errors import SolverError
from lgp_engine.solver.polytope import Polytope
from lgp_engine.tolerances import SIMPLEX, TIE

_kept = threading.local()  # starting HiGHS costs as much as a small solve
_LONG = 100_000  # rows times columns, from which a solve may take a good part of a second
_STATUS = highspy.HighsModelStatus


class EmptyRegion(SolverError):
    """A polytope has no point. Callers who can expect that catch it."""


def optimal_face(polytope: Polytope, cost: Floats) -> tuple[Floats, Polytope]:
    """Minimise a cost of order 1. Return one optimum and the set of them all.

    A point is optimal exactly when it keeps every bound that has a price, so later stages need
    no slack to hold this one.
    """
    lower, upper, floor, ceiling = polytope.lower, polytope.upper, polytope.floor, polytope.ceiling
    if polytope.size == polytope.assets:
        point, price = _fill_cheapest(polytope, cost)
        if len(floor) == 1 or _keeps_other_rows(polytope, point):
            reduced = cost - price  # the other rows have no price, so they stay as they are
            bounds = np.where(reduced < -TIE, upper, lower), np.where(reduced > TIE, lower, upper)
            return point, polytope.with_bounds(*bounds)
    point, prices = _simplex(polytope, cost)
    reduced = cost - prices @ polytope.rows
    face = Polytope(
        polytope.assets,
        np.where((reduced < -TIE) & (point == upper), upper, lower),
        np.where((reduced > TIE) & (point == lower), lower, upper),
        polytope.rows,
        np.where((prices < -TIE) & (ceiling < np.inf), ceiling, floor),
        np.where((prices > TIE) & (floor > -np.inf), floor, ceiling),
    )
    return point, face


def _keeps_other_rows(polytope: Polytope, point: Floats) -> bool:
    values = (polytope.rows @ point)[1:]
    return not ((values < polytope.floor[1:]) | (values > polytope.ceiling[1:])).any()


def _fill_cheapest(polytope: Polytope, cost: Floats) -> tuple[Floats, float]:
    """Buy the cheapest assets up to their bounds, and return the budget's price too."""
    order = cost.argsort(kind="stable")
    room = (polytope.upper - polytope.lower)[order]
    spent, budget = room.cumsum(), polytope.unspent
    if not -SIMPLEX <= budget <= spent[-1] + SIMPLEX or room.min() < 0:
        raise EmptyRegion("The bounds do not allow weights that add up to 100%.")
    count = min(int(spent.searchsorted(budget - 1e-15)), len(order) - 1)
    point = polytope.lower.copy()
    point[order[:count]] = polytope.upper[order[:count]]
    point[order[count]] += min(max(budget - spent[count] + room[count], 0.0), room[count])
    return point, float(cost[order[count]])


def _simplex(polytope: Polytope, cost: Floats) -> tuple[Floats, Floats]:
    """Pass HiGHS the variables that can move. Of many assets, pass the promising ones first."""
    lower, upper = polytope.lower, polytope.upper
    if (lower > upper).any():
        raise EmptyRegion("A lower bound is above its upper bound.")
    movable = lower < upper
    movable[0] = True  # HiGHS does not look at the rows of a model without variables
    chosen = _promising(polytope, cost) & movable if movable.sum() > 250 else movable
    while True:
        columns = chosen.nonzero()[0]
        point = np.where(chosen, 0.0, lower)
        used = polytope.rows @ point
        part = Polytope(
            0,
            lower[columns],
            upper[columns],
            polytope.rows[:, columns],
            polytope.floor - used,
            polytope.ceiling - used,
        )
        # A flow is in a few rows only, so those of a household count for less.
        if len(part.floor) * len(columns) < _LONG * (10 if polytope.has_flows else 1):
            status = _run(highs := _solver(), part, cost[columns])
        else:
            highs = _new_simplex(threads=1)
            status = clock().wait_for(partial(_run, highs, part, cost[columns]), stopper(highs))
        if status != _STATUS.kOptimal and chosen is not movable:
            chosen = movable
            continue
        if status == _STATUS.kInfeasible:
            raise EmptyRegion("No portfolio keeps all the limits.")
        if status != _STATUS.kOptimal:
            raise SolverError(f"A linear stage failed: {highs.modelStatusToString(status)}.")
        solution = highs.getSolution()
        values = np.fromiter(solution.col_value, float, len(columns))
        point[columns] = np.minimum(np.maximum(values, part.lower), part.upper)
        prices = np.array(solution.row_dual)
        if chosen is movable:
            return point, prices
        reduced = np.where(movable & ~chosen, cost - prices @ polytope.rows, 0.0)
        best = np.argpartition(reduced, 100)[:100]
        if reduced[best].min() >= -SIMPLEX:
            return point, prices
        chosen[best[reduced[best] < 0]] = True


def _promising(polytope: Polytope, cost: Floats) -> Any:
    """The cheapest assets, those at either end of each row, and all other variables."""
    assets = polytope.assets
    chosen = np.ones(polytope.size, bool)
    count = 15 + int(1.5 / max(polytope.upper[:assets].max(), 1e-9))
    if isinstance(polytope.rows, np.ndarray) and 3 * count * len(polytope.floor) < assets:
        rows = polytope.rows[1:, :assets]
        ranked = np.concatenate(
            [cost[None, :assets], -rows[polytope.floor[1:] > 0], rows[polytope.ceiling[1:] < 1]]
        )
        ranked[1:] += 1e-3 * ranked[0]
        ranked[:, polytope.lower[:assets] == polytope.upper[:assets]] = np.inf
        chosen[:assets] = False
        chosen[np.argpartition(ranked, count, axis=1)[:, :count]] = True
    return chosen


def _solver() -> Any:
    if not hasattr(_kept, "highs"):
        _kept.highs = _new_simplex()
    return _kept.highs


def _new_simplex(**options: object) -> Any:
    return new_highs(
        presolve="off",
        primal_feasibility_tolerance=SIMPLEX,
        dual_feasibility_tolerance=SIMPLEX,
        simplex_scale_strategy=0,
        **options,
    )


def stopper(highs: Any) -> Callable[[], object]:
    """Return what ends a run from another thread. Give that solver no threads of its own."""
    return partial(highs.setOptionValue, "time_limit", 0.0)


def _run(highs: Any, polytope: Polytope, cost: Floats) -> Any:
    load(highs, polytope, cost)
    highs.run()
    status = highs.getModelStatus()
    if status not in (_STATUS.kOptimal, _STATUS.kInfeasible):
        # The dual simplex method can stall at so tight a tolerance, where the primal does not.
        highs.setOptionValue("simplex_strategy", 4)
        highs.clearSolver()
        highs.run()
        status = highs.getModelStatus()
        highs.setOptionValue("simplex_strategy", 1)
    return status


def new_highs(**options: object) -> Any:
    """Return a silent solver that keeps even very small coefficients."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "small_matrix_value": 1e-12, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def load(highs: Any, polytope: Polytope, cost: Floats, integers: int = 0) -> None:
    """Hand a model to HiGHS. Its last `integers` variables are whole numbers."""
    height, width = polytope.rows.shape
    if isinstance(polytope.rows, np.ndarray):
        columns, rows = polytope.rows.T.nonzero()
        starts, values = columns.searchsorted(np.arange(width)), polytope.rows[rows, columns]
    else:
        matrix = polytope.rows.tocsc()
        starts, rows, values = matrix.indptr[:-1], matrix.indices, matrix.data
    kinds = np.zeros(width, np.int32)
    kinds[width - integers :] = 1
    by_column, minimise = 1, 1
    status = highs.passModel(
        *(width, height, len(values), by_column, minimise, 0.0, cost),
        *(polytope.lower, polytope.upper, polytope.floor, polytope.ceiling),
        *(starts.astype(np.int32), rows.astype(np.int32), values, kinds),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused a linear stage: its numbers differ too much in size.")

"""Convex quadratic programmes, each by the method that suits its size."""

from typing import Any

import daqp
import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.solver.convex.linked import Linked
from lgp_engine.solver.polytope import Polytope, dense
from lgp_engine.tolerances import ACTIVE_SET, RANK, TIE

# Up to _SMALL variables an active set is fastest; it takes one step for each bound that it
# meets, so with more than LARGE rows, or half as many variables again, an interior point is.
_SMALL, LARGE = 90, 300


def solve_quadratic(
    hessian: Floats | None, gradient: Floats, polytope: Polytope
) -> tuple[Floats, Floats]:
    """Minimise x'Hx/2 + gradient @ z, where x is the weights in z. None stands for H = I.

    Return z and the rows' prices y, for which Hx + gradient - y @ rows is the reduced cost.
    """
    size, height = polytope.size, len(polytope.floor)
    answer = None
    if size > _SMALL and size == polytope.assets and height < size:
        answer = _block_pivoting(hessian, gradient, polytope)
    if size > 2 * _SMALL and (linked := Linked.of(polytope)):
        found = linked.minimise(np.eye(polytope.assets) if hessian is None else hessian, gradient)
        answer = found and found[:2]
    if answer is None and size <= 1.5 * LARGE and height <= LARGE:
        answer = _active_set(hessian, gradient, polytope)
    if answer is None:
        from lgp_engine.solver.convex.interior import interior_point

        answer = interior_point(polytope, gradient, np.ones(0) if hessian is None else hessian)[:2]
    return answer


def _active_set(
    hessian: Floats | None, gradient: Floats, polytope: Polytope
) -> tuple[Floats, Floats] | None:
    size, assets = polytope.size, polytope.assets
    full = np.eye(assets) if hessian is None else hessian
    if size > assets:
        full, corner = np.zeros((size, size)), full
        full[:assets, :assets] = corner
    rows = np.ascontiguousarray(dense(polytope.rows))
    lower = np.concatenate([polytope.lower, polytope.floor])
    upper = np.concatenate([polytope.upper, polytope.ceiling])
    for tolerance in (ACTIVE_SET / 100, TIE / 10):
        # A negative eps_prox admits a singular Hessian. With eq_reduction on, DAQP 0.11 can then
        # call an infeasible point optimal, so that stays off and each answer is checked.
        point, _, flag, info = daqp.solve(
            *(full, gradient, rows, upper, lower),
            primal_tol=tolerance,
            eps_prox=-1e-3,
            eta_prox=1e-12,
            eq_reduction=-1,
        )
        if flag != 1:
            continue
        values, prices = np.concatenate([point, rows @ point]), -info["lam"]
        residual = full @ point + gradient - prices[:size] - prices[size:] @ rows
        # A priced constraint must be tight, and the others kept.
        held = np.where(prices > TIE, lower, np.where(prices < -TIE, upper, values))
        error = np.abs(values - np.minimum(np.maximum(held, lower), upper)).max()
        if error < TIE / 5 and np.abs(residual).max() < TIE * (1 + np.abs(gradient).max()):
            return np.where(prices[:size] != 0, held[:size], point), prices[size:]
    return None


def _block_pivoting(
    hessian: Floats | None, gradient: Floats, polytope: Polytope
) -> tuple[Floats, Floats] | None:
    """Guess which weights are at a bound, solve for the others, and correct the whole guess.

    When many assets are held, this ends in a few factorisations. It may also cycle: then None.
    """
    lower, upper, rows = polytope.lower, polytope.upper, dense(polytope.rows)
    low, high = np.zeros((2, polytope.size), bool)
    for _ in range(25):
        free = (~(low | high)).nonzero()[0]
        if not len(free):
            return None
        point = np.where(low, lower, np.where(high, upper, 0.0))
        slope = gradient if hessian is None else gradient + hessian @ point
        pushes: Any = np.column_stack([-slope[free], rows[:, free].T])
        if hessian is not None:
            pushes = _solve_definite(hessian[free[:, None], free], pushes)
        if pushes is None:
            return None
        point[free] = pushes[:, 0]
        prices = _row_prices(rows[:, free] @ pushes[:, 1:], rows @ point, polytope)
        if prices is None:
            return None
        point[free] += pushes[:, 1:] @ prices
        reduced = (point if hessian is None else hessian @ point) + gradient - prices @ rows
        now_low = np.where(low, reduced > -ACTIVE_SET, point < lower - ACTIVE_SET / 100)
        now_high = np.where(high, reduced < ACTIVE_SET, point > upper + ACTIVE_SET / 100)
        if (now_low == low).all() and (now_high == high).all():
            values = rows @ point
            missed = np.maximum(polytope.floor - values, values - polytope.ceiling).max()
            return (point, prices) if max(missed, np.abs(reduced[free]).max()) < TIE / 10 else None
        low, high = now_low, now_high
    return None


def _solve_definite(matrix: Floats, sides: Floats) -> Floats | None:
    from scipy.linalg import lapack

    _, solved, failed = lapack.dposv(matrix.T, sides, lower=True, overwrite_a=True)
    return None if failed or np.abs(solved).max() > 1 / RANK else solved


def _row_prices(response: Floats, values: Floats, polytope: Polytope) -> Floats | None:
    """Return the least prices y that bring `values + response @ y` within the rows' limits."""
    spread, axes = np.linalg.eigh(response)
    kept = spread > RANK * spread[-1]
    count = int(kept.sum())
    if not count:
        return None
    moves = np.ascontiguousarray(axes[:, kept] * np.sqrt(spread[kept]))
    _, _, flag, info = daqp.solve(
        *(np.eye(count), np.zeros(count), moves),
        *(polytope.ceiling - values, polytope.floor - values),
        primal_tol=ACTIVE_SET / 100,
    )
    return -info["lam"] if flag == 1 else None

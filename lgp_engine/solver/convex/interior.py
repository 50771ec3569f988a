"""Clarabel's interior-point method, for what is too large or too curved for an active set."""

from collections.abc import Sequence

import clarabel
import numpy as np
from scipy import sparse

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.errors import SolverError
from lgp_engine.solver.polytope import Polytope
from lgp_engine.tolerances import INTERIOR_ACCEPTED, INTERIOR_ASKED

_LONG = 300  # variables, from which a solve may take a good part of a second

# (matrix, offset): the first entry of matrix @ z + offset is at least the length of the rest.
Cone = tuple[Floats, Floats]


def interior_point(
    polytope: Polytope, cost: Floats, hessian: Floats | None = None, cones: Sequence[Cone] = ()
) -> tuple[Floats, Floats, list[Floats]]:
    """Minimise cost @ z + x'Hx/2. Return z, the rows' prices, and each cone's.

    An empty `hessian` stands for the identity.
    """
    size, assets = polytope.size, polytope.assets
    square = sparse.csc_array((size, size))
    if hessian is not None:
        square = sparse.csc_array(np.triu(hessian) if hessian.size else sparse.eye_array(assets))
        square.resize((size, size))
    every = sparse.vstack([sparse.eye_array(size), sparse.csr_array(polytope.rows)], format="csr")
    lower = np.concatenate([polytope.lower, polytope.floor])
    upper = np.concatenate([polytope.upper, polytope.ceiling])
    equal = np.flatnonzero(lower == upper)
    above = np.flatnonzero((lower < upper) & (upper < np.inf))
    below = np.flatnonzero((lower < upper) & (lower > -np.inf))
    blocks = [every[equal], every[above], -every[below], *(-sparse.csr_array(m) for m, _ in cones)]
    sides = [upper[equal], upper[above], -lower[below], *(offset for _, offset in cones)]
    kinds = [
        clarabel.ZeroConeT(len(equal)),
        clarabel.NonnegativeConeT(len(above) + len(below)),
        *(clarabel.SecondOrderConeT(len(offset)) for _, offset in cones),
    ]
    model = square, cost, sparse.vstack(blocks, format="csc"), np.concatenate(sides), kinds
    for asked, regularisation in ((INTERIOR_ASKED, 1e-10), (1e-10, 1e-8), (1e-8, 1e-7)):
        solver = clarabel.DefaultSolver(*model, _settings(asked, regularisation))
        result = solver.solve() if size < _LONG else clock().wait_for(solver.solve)
        if str(result.status) in ("Solved", "AlmostSolved"):
            break
    else:
        raise SolverError(f"A risk stage failed: {result.status}.")

    duals = np.split(np.array(result.z), np.cumsum([len(side) for side in sides])[:-1])
    prices = np.zeros(len(lower))
    prices[equal] -= duals[0]
    prices[above] -= duals[1]
    prices[below] += duals[2]
    return _on_bounds(np.array(result.x), prices[:size], polytope), prices[size:], duals[3:]


def _settings(asked: float, regularisation: float) -> object:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.static_regularization_constant = regularisation
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = asked
    settings.reduced_tol_gap_abs = settings.reduced_tol_gap_rel = INTERIOR_ACCEPTED
    settings.reduced_tol_feas = INTERIOR_ACCEPTED / 10
    return settings


def _on_bounds(point: Floats, reduced: Floats, polytope: Polytope) -> Floats:
    """An interior point only nears its bounds. Put on them what is priced and all but there."""
    near = np.minimum(np.abs(reduced), INTERIOR_ACCEPTED / 10)
    point = np.where(point - polytope.lower < near, polytope.lower, point)
    return np.where(polytope.upper - point < near, polytope.upper, point)

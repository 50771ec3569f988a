"""A slow solver for convex problems, in cvxpy, that shares no code with the engine.

A linear level is held by its cost, with next to no slack. That will not do where the variance
binds, since a slack there buys its own square root. But all optima of such a level have the same
covariance with each asset, so that is held instead.
"""

import warnings

import cvxpy as cp
import numpy as np

ACCURACY = 1e-5  # of a range: where the variance binds, an interior point is good to about 1e-6
SIGNS = {"at_least": [-1], "at_most": [1], "exactly": [-1, 1]}


def level_costs(linear, cov, levels, goals, senses, lower, upper, A_ub=None, b_ub=None):
    """Return each level's least cost. The variance is the objective called "risk"."""
    scale, (spread, axes) = np.trace(cov) / len(cov), np.linalg.eigh(cov)
    kept = spread > 1e-11 * spread[-1]
    factors = (axes[:, kept] * np.sqrt(spread[kept] / scale)).T
    x = cp.Variable(len(cov))
    held = [cp.sum(x) == 1, x >= lower, x <= upper, *([] if A_ub is None else [A_ub @ x <= b_ub])]
    values = {name: column @ x for name, column in linear.items()}
    values["risk"] = scale * cp.sum_squares(factors @ x)
    sizes = {name: np.ptp(column) or 1.0 for name, column in linear.items()} | {"risk": scale}

    def miss(name):
        return cp.maximum(
            0, *(s * (values[name] - goals[name]) / sizes[name] for s in SIGNS[senses[name]])
        )

    costs, cap, settled = [], [], False
    for level in levels:
        prices = {name: sizes[name] / (abs(goals[name]) if len(level) > 1 else 1) for name in level}
        top, pinned = max(prices.values()), isinstance(values["risk"], cp.Constant)
        cost = sum(price / top * miss(name) for name, price in prices.items())
        straight = sum(price / top * miss(name) for name, price in prices.items() if name != "risk")
        if not settled:
            if "risk" in level and not pinned:
                # Missed, the variance is a plain cost. Met, it is a cap.
                _minimise(straight + prices["risk"] / top * values["risk"] / scale, held)
                if not (binds := values["risk"].value >= goals["risk"]):
                    cap = [cp.norm(factors @ x) <= (goals["risk"] / scale) ** 0.5]
                    _minimise(straight, held + cap)
                    binds = cap[0].dual_value > 1e-7
            else:
                _minimise(cost, held + cap)
                binds = bool(cap) and cap[0].dual_value > 1e-7
            if binds:
                held.append(cp.abs(factors @ x - factors @ x.value) <= 1e-10)
                values["risk"], cap, settled = cp.Constant(values["risk"].value), [], kept.all()
            if isinstance(straight, cp.Expression):
                held.append(straight <= straight.value + 1e-12)
        costs.append(top * float(cost.value))
    return costs


def _minimise(cost, constraints):
    model = cp.Problem(cp.Minimize(cost), constraints)
    for accuracy, regularisation in ((1e-13, 1e-12), (1e-12, 1e-10), (1e-10, 1e-8)):
        options = dict.fromkeys(["tol_gap_abs", "tol_gap_rel", "tol_feas"], accuracy)
        options |= dict.fromkeys([f"reduced_{name}" for name in options], 1e3 * accuracy)
        try:
            with warnings.catch_warnings(action="ignore"):
                model.solve(cp.CLARABEL, static_regularization_constant=regularisation, **options)
        except cp.SolverError:
            continue
        if model.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return
    raise ArithmeticError("The reference solver found no accurate answer.")

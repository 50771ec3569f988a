"""The goal programme as a textbook would state it, in cvxpy. It uses none of `solver/`."""

import warnings
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from glob import escape
from typing import Any

import cvxpy as cp
import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.audit.lot_model import LotModel
from lgp_engine.audit.mean_risk import LocalModel
from lgp_engine.clock import clock
from lgp_engine.flows import Flow
from lgp_engine.goal import Goal
from lgp_engine.labels import label_key
from lgp_engine.measures import Average, MeanRisk, Measure, Piecewise, Quadratic
from lgp_engine.problem import Limit, Problem

_FAR = 1e6  # of an objective's size


@dataclass(frozen=True)
class Least:
    """The least cost, how much of it the slacks bought, and their greatest multiplier.

    It is only `estimated` if it lies so far off that a chance or a ratio is misstated there.
    """

    cost: float
    bought: float
    steepness: float
    estimated: bool = False


@dataclass(frozen=True)
class Hold:
    """A cost that may be `least` and `slack` more."""

    cost: Any
    least: float
    slack: float = 0.0


def _limited(problem: Problem, limit: Limit, side: str) -> list[Average]:
    """Return what one side of a limit bounds: a column, a group, each group or a pattern."""
    cells = problem.assets[problem.model.data.assets.header(limit.column)]
    if limit.group is None:
        return [Average(cells.fillna(0).to_numpy(float))]
    groups, wanted = cells.map(label_key).where(cells.notna(), ""), label_key(limit.group)
    members = [groups == wanted]
    if wanted == "each" and not members[0].any():
        own = {
            label_key(other.group)
            for other in problem.limits
            if label_key(other.column) == label_key(limit.column)
            and other.group is not None
            and getattr(other, side) is not None
        }
        members = [groups == group for group in sorted(set(groups) - own - {""})]
    elif not members[0].any():
        pattern = "*".join(map(escape, wanted.split("*")))
        members = [groups.map(lambda group: bool(group) and fnmatchcase(group, pattern))]
    return [Average(np.asarray(flags, float)) for flags in members]


class PlainModel:
    """The weights, the limits on them, and each objective as an expression.

    The limits are stated again from the tables and settings, and not taken from the mandate.
    """

    def __init__(self, problem: Problem, around: Floats | None = None) -> None:
        self.problem, assets = problem, problem.model.data.assets
        self.around = around  # the portfolio near which a chance or a ratio is stated
        self.has_gamble = False  # whether more risk raises one of them, which is not convex
        self._stated: dict[Measure, Any] = {}
        count = len(assets.names)
        self.most = problem.max_holdings or count
        self.counts_holdings = self.most < count or problem.min_position > 0
        # For HiGHS, cvxpy 1.9 works out bounds, and gets them wrong if the weights have none.
        whole = self.counts_holdings or problem.model.data.household is not None
        self.weights = x = cp.Variable(count, bounds=[-100, 100] if whole else None)
        upper = assets.bounds("Max", 1.0).clip(max=problem.max_weight)
        self.limits = [cp.sum(x) == 1, x >= assets.bounds("Min", 0.0), x <= upper]
        for limit in problem.limits:
            for sign, side in ((-1, "min"), (1, "max")):
                if (bound := getattr(limit, side)) is not None:
                    for average in _limited(problem, limit, side):
                        self.limits.append(sign * (self.state(average) - bound) / average.size <= 0)
        household = problem.model.data.household
        self.lots = LotModel(problem, household, x) if household else None
        self.limits += self.lots.limits if self.lots else []
        if problem.max_turnover is not None:
            self.limits.append(
                self.state(problem.model.measure("Turnover")) <= problem.max_turnover
            )
        self.switches = []
        if self.counts_holdings:
            held = cp.Variable(count, boolean=True)
            least, most = problem.min_position * held, cp.multiply(upper, held)
            self.switches = [x >= least, x <= most, cp.sum(held) <= self.most]
        self.switches += self.lots.switches if self.lots else []

    def deviation(self, goal: Goal, free: float = 0.0) -> Any:
        """The unwanted deviation beyond `free`, in its objective's size."""
        measure = self.problem.model.measure(goal.objective)
        stated, signs = self.state(measure), {"at least": [-1], "at most": [1], "exactly": [-1, 1]}
        # A goal far beyond every portfolio adds a constant, which would drown the rest.
        near = np.clip(goal.value, *np.add(measure.span, [-measure.size, measure.size]))
        if abs(near - goal.value) < _FAR * measure.size:
            near = goal.value
        return sum(
            cp.pos((sign * (stated - near) - free) / measure.size) for sign in signs[goal.type]
        )

    def span(self, name: str) -> float | None:
        """Return an objective's highest value less its lowest; None if that is not convex."""
        measure = self.problem.model.measure(name)
        scaled = self.state(measure) / measure.size
        if isinstance(measure, MeanRisk) or (self.switches and isinstance(measure, Quadratic)):
            return None
        lowest, alone = (
            self.least(scaled),
            np.arange(self.weights.size) == measure.of_assets.argmax(),
        )
        if scaled.is_concave():
            highest = self.least(-scaled)
            return -(highest.cost + lowest.cost) * measure.size if lowest and highest else None
        if lowest is None or self.lots or self.breach(alone.astype(float)) > 0:
            return None
        return measure.span[1] - lowest.cost * measure.size

    def figured(self, goal: Goal, ours: Floats) -> Goal | None:
        """Give a goal to maximise or minimise its objective's best; None if that is not found."""
        measure, side = self.problem.model.measure(goal.objective), goal.direction
        cost = -side * self.state(measure) / measure.size
        if not cost.is_convex() or (self.switches and isinstance(measure, Quadratic)):
            return None
        if (found := self.least(cost)) is None:
            return None
        least = found.cost if self.breach(ours) > 1e-8 else min(found.cost, self.value(cost, ours))
        return goal.at(-side * least * measure.size if abs(least) > 1e-8 else 0.0)

    def value(self, expression: Any, weights: Floats) -> float:
        self._take(weights)
        return float(expression.value)

    def _take(self, weights: Floats | None) -> None:
        self.weights.value = None if weights is None else np.asarray(weights)
        if self.lots:
            self.lots.take(weights)

    def breach(self, weights: Floats) -> float:
        """Return how far the weights are outside the limits."""
        held = np.asarray(weights)[weights != 0]
        self._take(weights)
        return max(
            self.lots.breach() if self.lots else 0.0,
            *(float(np.max(limit.violation())) for limit in self.limits),
            self.problem.min_position - float(held.min(initial=1.0)),
            len(held) - self.most,
        )

    def least(self, cost: Any, holds: Sequence[Hold] = (), strict: bool = False) -> Least | None:
        """Minimise a cost, with the least slack on the holds that gives an accurate answer.

        Near the least variance a slack buys its own square root, which is twice the slack times
        its multiplier. Three times leaves room for an inexact multiplier.
        """
        self._take(None)  # or cvxpy would start from the portfolio being checked
        slacks = (1e-11, 1e-10) if strict else (1e-8, 1e-7, 1e-6)
        for slack in (1e-9,) if self.switches else slacks:
            kept = [hold.cost <= hold.least + hold.slack + slack for hold in holds]
            model = cp.Problem(cp.Minimize(cost), [*self.limits, *self.switches, *kept])
            status = self._status(model, slack / 10, strict)
            if strict and status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
                # So tight a solve seldom ends cleanly. Its portfolio can speak for itself.
                if max(np.max(each.violation()) for each in model.constraints) > 2e-10:
                    continue
            elif status != cp.OPTIMAL:
                continue
            bought = 0.0 if slack < 1e-7 else slack  # what the looser accuracy may hide
            duals = [] if self.switches else [float(np.sum(held.dual_value)) for held in kept]
            for hold, dual in zip(holds, duals, strict=False):
                bought += 3 * dual * max(hold.slack + slack, float(hold.cost.value) - hold.least)
            return Least(float(model.value), bought, max(duals, default=0.0), self._is_misstated())
        return None

    def _is_misstated(self) -> bool:
        return any(
            abs(stated.value - measure.value(self.weights.value)) > 1e-7
            for measure, stated in self._stated.items()
            if isinstance(measure, MeanRisk)
        )

    def _status(self, model: Any, accuracy: float, strict: bool) -> str | None:
        running = clock()
        options = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), accuracy)
        options["static_regularization_constant"] = 1e-12 if strict else 1e-8
        if self.switches:
            options = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-9, "mip_feasibility_tolerance": 1e-9}
            seconds = min(self.problem.time_limit, max(running.left / 2, 0.05))
            options |= {"time_limit": seconds, "threads": 1}
        solver = cp.HIGHS if self.switches else cp.CLARABEL
        counted = running.searching() if self.switches else nullcontext()
        # The status tells what the warnings and the error would.
        with counted, warnings.catch_warnings(action="ignore"), suppress(cp.SolverError):
            running.wait_for(lambda: model.solve(solver, **options))
        return model.status

    def state(self, measure: Measure) -> Any:
        if measure not in self._stated:
            self._stated[measure] = self._statement(measure)
        return self._stated[measure]

    def _statement(self, measure: Measure) -> Any:
        if isinstance(measure, Average):
            return (measure.of_assets - measure.origin) @ self.weights + measure.origin
        if isinstance(measure, Flow):
            assert self.lots is not None
            entries = map(self.problem.model.entry, (*self.problem.objectives, "Turnover"))
            return self.lots.statement(next(e.name for e in entries if e.measure is measure))
        if isinstance(measure, Piecewise):
            return measure.statement(self.weights)
        if isinstance(measure, MeanRisk):
            assert self.around is not None
            variance = Quadratic(measure.volatility.covariance, False)
            parts = self.state(measure.mean), self.state(measure.volatility), self.state(variance)
            local = LocalModel(measure, self.around)
            self.has_gamble |= local.slope < 0
            return local.statement(*parts)
        assert isinstance(measure, Quadratic)
        values, vectors = np.linalg.eigh(
            measure.covariance.rows(slice(None)) / measure.typical_variance
        )
        kept = values >= 1e-14 * values[-1]
        spread = (vectors[:, kept] * np.sqrt(values[kept])).T @ self.weights
        return measure.size * (cp.norm(spread) if measure.root else cp.sum_squares(spread))

"""The portfolios that are still in the running after some levels."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np

from lgp_engine.arrays import Flags, Floats
from lgp_engine.flows import Flow, Flows, placed
from lgp_engine.measures import (
    Average,
    Covariance,
    HistoricalRisk,
    LargestPiece,
    Piecewise,
    Quadratic,
    SumOfHinges,
)
from lgp_engine.solver.polytope import Polytope
from lgp_engine.tolerances import RANK, ROUNDING, TIE


@dataclass(frozen=True, eq=False)
class Bound:
    """A cap (`side` 1) or a floor (-1) on a risk, in the risk's own unit.

    With a `column` it may be passed, by that variable times the risk's size.
    """

    risk: Quadratic | HistoricalRisk
    side: int
    value: float
    column: int | None = None

    def excess(self, point: Floats) -> float:
        """Return how far the point is on the wrong side, in the risk's size."""
        beyond = self.side * (self.risk.value(point[: len(self.risk.of_assets)]) - self.value)
        return beyond / self.risk.size - (0.0 if self.column is None else point[self.column])

    def holds(self, point: Floats) -> bool:
        return self.excess(point) <= ROUNDING * abs(self.value) / self.risk.size

    def tangent(self, point: Floats) -> tuple[Floats, float]:
        """Return a row and a ceiling that every point under a cap keeps, tightest at this one."""
        weights = point[: len(self.risk.of_assets)]
        slope, value = self.risk.slope(weights), self.risk.value(weights)
        if isinstance(self.risk, Quadratic):
            slope = slope / max(value, TIE * self.risk.size) if self.risk.root else 2 * slope
        row = np.zeros(len(point))
        row[: len(weights)] = slope / self.risk.size
        if self.column is not None:
            row[self.column] = -1.0
        return row, (self.value - value + float(slope @ weights)) / self.risk.size

    def hardened(self, allowed: float) -> Self:
        """Return the plain bound that is left when the variable can be `allowed` at most."""
        return type(self)(self.risk, self.side, self.value + self.side * allowed * self.risk.size)


@dataclass(frozen=True, eq=False)
class RiskBound(Bound):
    """A bound on a quadratic risk."""

    risk: Quadratic

    @property
    def variance(self) -> float:
        return self.risk.to_variance(self.value)


@dataclass(frozen=True, eq=False)
class HistoricalCap(Bound):
    """A cap on a historical risk whose periods are not in the polytope."""

    risk: SumOfHinges | LargestPiece


AnyBound = TypeVar("AnyBound", bound=Bound)


@dataclass(frozen=True, slots=True, eq=False)
class Region:
    """A polytope cut by bounds on risk, and one of its points.

    The weights in `point` keep every constraint; its other variables are those of the last solve.
    `settled` says that no other weights do. `pinned` lists the covariances whose variance is the
    same all over the region. `gap` is how much better the last level's cost might have been.
    `lifted` has the row and origin of each piecewise risk whose epigraph is in the polytope, and
    for a household's flows the first of their columns.
    """

    polytope: Polytope
    point: Floats
    caps: tuple[RiskBound, ...] = ()
    floors: tuple[RiskBound, ...] = ()
    settled: bool = False
    pinned: tuple[Covariance, ...] = ()
    gap: float = 0.0
    lifted: dict[Piecewise | Flows, tuple[Floats, float]] = field(default_factory=dict)
    historical_caps: tuple[HistoricalCap, ...] = ()

    @property
    def weights(self) -> Floats:
        weights = self.point[: self.polytope.assets]
        for each, (_, first) in self.lifted.items():
            if isinstance(each, Flows):
                return placed(weights, self.point[int(first) : int(first) + len(each)])
        return weights

    @property
    def every_cap(self) -> tuple[Bound, ...]:
        return *self.caps, *self.historical_caps

    def is_pinned(self, risk: Quadratic) -> bool:
        return risk.covariance in self.pinned

    def moved(self, polytope: Polytope, point: Floats, settled: bool = False) -> "Region":
        kept = self.pinned, self.gap, self.lifted, self.historical_caps
        return Region(polytope, point, self.caps, self.floors, settled, *kept)

    def on_face(self, face: Polytope, point: Floats) -> "Region":
        """Shrink to a face. A bound whose variable is now fixed becomes a plain one."""

        def allowed(bound: Bound, column: int) -> float | None:
            return None if face.lower[column] < face.upper[column] else face.upper[column]

        return self.moved(face, point, face.has_one_portfolio()).hardened(allowed)

    def hardened(self, allowed: Callable[[Bound, int], float | None]) -> "Region":
        """Make each bound plain for which it is known how far its variable may pass it."""
        if all(bound.column is None for bound in (*self.every_cap, *self.floors)):
            return self

        def plain(bound: AnyBound) -> AnyBound:
            most = None if bound.column is None else allowed(bound, bound.column)
            return bound if most is None else bound.hardened(most)

        caps, floors = tuple(map(plain, self.caps)), tuple(map(plain, self.floors))
        historical = tuple(map(plain, self.historical_caps))
        return replace(self, caps=caps, floors=floors, historical_caps=historical)

    def written_out(self) -> "Region":
        """Return the same region with each historical cap in the polytope, a row a period."""
        region = replace(self, historical_caps=())
        for cap in self.historical_caps:
            region, row, origin = region.expression(cap.risk)
            if cap.column is not None:
                row = row - (np.arange(len(row)) == cap.column)
            polytope = region.polytope.with_row(row, -np.inf, (cap.value - origin) / cap.risk.size)
            region = region.moved(polytope, region.point)
        return region

    def with_flows(self, flows: Flows) -> tuple["Region", slice]:
        """Return the region with a household's flows among its variables, and their columns."""
        region = self
        if flows not in self.lifted:
            lifted = {**self.lifted, flows: (np.zeros(0), self.polytope.size)}
            region = replace(self, polytope=self.polytope.with_flows(flows), lifted=lifted)
        first = int(region.lifted[flows][1])
        return region, slice(first, first + len(flows))

    def expression(self, measure: Average | Piecewise | Flow) -> tuple["Region", Floats, float]:
        """Return a row and an origin such that the objective is `origin + size * row @ z`."""
        if isinstance(measure, Average):
            row = (measure.of_assets - measure.origin) / measure.size
            return self, self.polytope.padded(row), measure.origin
        if isinstance(measure, Flow):
            region, columns = self.with_flows(measure.flows)
            row = np.zeros(region.polytope.size)
            row[columns] = measure.rates / measure.size
            return region, row, measure.constant
        region = self
        if measure not in self.lifted:
            epigraph = measure.epigraph(measure.size)
            row = np.concatenate([np.zeros(self.polytope.size), epigraph.cost])
            lifted = {**self.lifted, measure: (row, epigraph.constant * measure.size)}
            region = replace(self, polytope=self.polytope.with_epigraph(epigraph), lifted=lifted)
        row, origin = region.lifted[measure]
        return region, region.polytope.padded(row), origin

    def pin(self, point: Floats, risks: list[Quadratic], tied: Flags) -> "Region":
        """Keep the points that differ from this one only in `tied` assets, and not in risk.

        All optima of a stage in which x'Mx binds have the same Mx. That is one portfolio, unless
        the matrix is singular on the tied assets, as it is for duplicates.
        """
        polytope, count = self.polytope, self.polytope.assets
        assets = (tied[:count] & (polytope.lower < polytope.upper)[:count]).nonzero()[0]
        if len(assets) <= 1:
            return self.moved(polytope, point, settled=True)
        curvature = np.full((len(assets), len(assets)), 1 / len(assets))  # the budget
        for risk in risks:
            curvature += risk.covariance.block(assets) / risk.typical_variance
        if _is_definite(curvature):
            return self.moved(polytope, point, settled=True)
        spread, axes = np.linalg.eigh(curvature)
        flat = axes[:, spread < RANK * spread[-1]]
        loose = (flat**2).sum(axis=1) > TIE**1.5
        if not loose.any():
            return self.moved(polytope, point, settled=True)

        lower, upper = polytope.lower.copy(), polytope.upper.copy()
        stuck = np.setdiff1d(np.arange(count), assets[loose])
        lower[stuck] = upper[stuck] = point[stuck]
        # The rows that forbid every move but the flat ones. The budget's is there already.
        allowed = np.column_stack([flat[loose], np.ones(loose.sum())])
        across = np.linalg.qr(allowed, mode="complete")[0][:, allowed.shape[1] :]
        rows = np.zeros((across.shape[1], polytope.size))
        rows[:, assets[loose]] = across.T

        def stays(bound: RiskBound) -> bool:
            if all(bound.risk.covariance is not risk.covariance for risk in risks):
                return True
            if (column := bound.column) is not None:
                needed = bound.excess(point) + point[column]
                lower[column] = np.clip(min(needed, point[column]), lower[column], upper[column])
            return False

        caps, floors = tuple(filter(stays, self.caps)), tuple(filter(stays, self.floors))
        polytope = polytope.with_bounds(lower, upper).with_rows(rows, rows @ point, rows @ point)
        pinned = (*self.pinned, *(risk.covariance for risk in risks))
        region = replace(self, caps=caps, floors=floors, pinned=pinned)
        return region.moved(polytope.around(point), point)


def _is_definite(matrix: Floats) -> bool:
    try:
        return bool(np.linalg.cholesky(matrix).diagonal().min() ** 2 > TIE)
    except np.linalg.LinAlgError:
        return False

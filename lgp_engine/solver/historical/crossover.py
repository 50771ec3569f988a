"""From an interior point to the exact optimum, with the proof that it is one.

Newton's method solves the conditions for an optimum, with the constraints that seem to bind as
equations. The result stands only if it keeps every constraint, and if its multipliers show that
no asset, in the working set or not, would lower the cost.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from lgp_engine.arrays import Flags, Floats
from lgp_engine.clock import clock
from lgp_engine.solver.historical.barrier import Barrier
from lgp_engine.solver.historical.programme import Multipliers, Programme
from lgp_engine.solver.region import Region
from lgp_engine.tolerances import ACTIVE_SET, CROSSOVER, NEWTON, RANK, TIE

_MOST_STEPS = 80  # most stages take 10 to 25


@dataclass(frozen=True)
class Found:
    """A point of the region. Every optimum has its values for the `priced` variables.

    `unique` says that no other weights are optimal.
    """

    point: Floats
    unique: bool
    priced: Flags


def find_optimum(region: Region, cost: Floats, hint: Floats, enough: float) -> Found | None:
    """Return an optimum, or any point that costs less than `enough`, or None if neither is sure.

    `hint` is a portfolio whose assets are worth a try.
    """
    whole = Programme(region, cost)
    with np.errstate(all="ignore"):
        barrier = Barrier(whole, region.weights, hint)
        for _ in range(_MOST_STEPS):
            clock().tick()
            if not (barrier.step() and NEWTON / 1000 < barrier.gap < 1 / TIE):
                break
            if (point := _good_enough(barrier, enough)) is not None:
                return Found(point[: whole.size], False, np.zeros(whole.size, bool))
            if barrier.regroup():
                continue
            if barrier.gap < CROSSOVER and (found := _ActiveSet(barrier).optimum()):
                return found
    return None


def _good_enough(barrier: Barrier, enough: float) -> Floats | None:
    """Put the iterate on the equalities, and return it if it is in the region and cheap enough."""
    whole, part, point = barrier.whole, barrier.part, barrier.point
    if part.cost @ point > enough + barrier.gap:
        return None
    lower, upper = whole.lower[part.columns], whole.upper[part.columns]
    room = np.minimum(point - lower, upper - point).clip(0, 1)
    missing = part.sides - part.equalities @ point
    point = part.full(point + room * np.linalg.lstsq(part.equalities * room, missing)[0])
    for cap in whole.every_cap:
        if cap.column is not None and whole.cost[cap.column] > 0:
            point[cap.column] = max(point[cap.column] + cap.excess(point), 0.0)
    return point if whole.cost @ point < enough and whole.breach(point) < NEWTON / 10 else None


class _ActiveSet:
    """The constraints that an iterate is heading for, as equations.

    They are the binding caps, the equalities, the periods at their threshold and the tight rows.
    `prices` has a multiplier for each, in that order. Periods `beyond` the threshold are summed.
    """

    def __init__(self, barrier: Barrier) -> None:
        whole, part, tight = barrier.whole, barrier.part, barrier.tight
        self.whole, self.part, self.working = whole, part, barrier.working
        self.point, at_bound = barrier.point.copy(), tight[barrier.of_bounds]
        self.point[part.bounded[at_bound]] = part.bounds[at_bound]
        self.free = np.delete(np.arange(len(self.point)), part.bounded[at_bound])
        self.binding = tight[barrier.of_caps]
        counted = whole.prices[self.binding].any(axis=0)
        self.beyond = counted & ~tight[barrier.of_excess]
        self.touching = tight[barrier.of_matrix].copy()
        self.touching[: whole.periods] &= counted & ~self.beyond

        tail = whole.prices[self.binding] * self.beyond
        summed = tail @ part.matrix[:, : whole.periods].T, tail @ part.offset[: whole.periods]
        self.linear = np.concatenate([summed[0], part.equalities, part.matrix[:, self.touching].T])
        self.offsets = np.concatenate([summed[1], -part.sides, part.offset[self.touching]])
        on_caps, on_matrix = barrier.duals[barrier.of_caps], barrier.duals[barrier.of_matrix]
        self.prices = np.concatenate(
            [on_caps[self.binding], barrier.prices, on_matrix[self.touching]]
        )
        self.caps, self.first = len(tail), len(tail) + len(part.sides)

    def optimum(self) -> Found | None:
        if (solved := self._solved()) is None:
            return None
        whole, point, duals = self.whole, self.part.full(self.point), self._multipliers()
        reduced, unit = whole.reduced_costs(point, duals), self._unit()
        spare = duals.caps @ whole.prices - duals.periods
        signed = [duals.caps, duals.periods, spare, duals.rows]
        signed += [reduced[point < whole.upper], -reduced[point > whole.lower]]
        least = np.concatenate(signed).min(initial=0.0)
        if not (least > -ACTIVE_SET * unit and whole.breach(point) < ACTIVE_SET / 10):
            return None

        # What has a price binds at every optimum. As on a linear face, a smaller one is a tie.
        (rows, hessian), clear = solved, TIE * unit
        priced, firm = whole.movable & (np.abs(reduced) > clear), self.prices > clear
        kinks = self.touching[: whole.periods]
        of_kinks = slice(self.first, self.first + int(kinks.sum()))
        firm[self.caps : self.first] = True
        firm[of_kinks] &= spare[kinks] > clear
        # A cap's row is then its risk's subgradient, with each period at the threshold in part.
        parts = (whole.prices[self.binding][:, kinks] > 0) * self.prices[of_kinks]
        rows[: self.caps] += parts @ rows[of_kinks] / self.prices[: self.caps, None].clip(clear)
        loose = whole.movable & ~priced
        unique = not (loose & ~self.working).any() and _is_unique(
            rows[firm], hessian, loose[self.part.columns], self.part.count
        )
        point = point.clip(whole.lower, whole.upper)
        return Found(point[: whole.size], unique, priced[: whole.size])

    def _solved(self) -> tuple[Floats, Floats] | None:
        """Move the point and the prices to a solution. Return the Jacobian and Hessian there."""
        part, point, free, size = self.part, self.point, self.free, len(self.free)
        curved, before = self.binding[len(self.whole.hinged) :].any(), np.inf
        for step in range(9):
            slacks, gradients, hessian = part.curvature(point, self._on_caps())
            rows, values = self.linear.copy(), self.linear @ point + self.offsets
            rows[: self.caps] += gradients[self.binding]
            values[: self.caps] += slacks[self.binding]
            pull = (self.prices @ rows - part.cost)[free]
            error = np.abs(np.concatenate([pull / self._unit(), values])).max()
            if error < NEWTON / 100 or step == 8 or (step > 1 and not error < before / 4):
                break
            before = error
            if curved or not step:
                system = np.zeros((size + len(rows),) * 2)
                system[:size, :size] = hessian[free[:, None], free]
                system[size:, :size], system[:size, size:] = rows[:, free], rows[:, free].T
                # Where the point or the prices are not unique, this keeps them near the iterate.
                diagonal = system.reshape(-1)[:: len(system) + 1]
                diagonal[:size] += 1e-10
                diagonal[size:] -= 1e-12
                factors, pivots, _ = lapack.dgetrf(system.T, overwrite_a=True)
            change = lapack.dgetrs(factors, pivots, np.concatenate([pull, -values]))[0]
            point[free] += change[:size]
            self.prices -= change[size:]
        return (rows, hessian) if error < NEWTON else None

    def _unit(self) -> float:
        return max(1.0, float(np.abs(self.prices).max()))

    def _on_caps(self) -> Floats:
        on_caps = np.zeros(len(self.binding))
        on_caps[self.binding] = self.prices[: self.caps]
        return on_caps

    def _multipliers(self) -> Multipliers:
        on_caps, on_matrix, periods = (
            self._on_caps(),
            np.zeros(len(self.touching)),
            len(self.beyond),
        )
        on_matrix[self.touching] = self.prices[self.first :]
        on_periods = np.where(self.beyond, on_caps @ self.whole.prices, on_matrix[:periods])
        on_equalities = self.prices[self.caps : self.first]
        return Multipliers(on_equalities, on_caps, on_periods, on_matrix[periods:])


def _is_unique(rows: Floats, hessian: Floats, loose: Flags, assets: int) -> bool:
    """Whether every move of the loose weights changes one of the rows, or meets curvature."""
    moving = loose[:assets].nonzero()[0]
    if not len(moving):
        return True
    weights, others = rows[:, moving], rows[:, assets:][:, loose[assets:]]
    if others.size:  # take away what the other variables can make up for
        axes, spread, _ = np.linalg.svd(others, full_matrices=False)
        axes = axes[:, spread > RANK]
        weights = weights - axes @ (axes.T @ weights)
    stiffness = weights.T @ weights + hessian[moving[:, None], moving]
    margin = 10 * RANK * max(1.0, stiffness.diagonal().max())
    return not lapack.dpotrf(stiffness - margin * np.eye(len(moving)))[1]

"""An interior-point method for a household's polytope, which has thousands of flows.

Each flow is in the row that links it to its asset's weight, and in a few general rows. Eliminating
the flows and the links leaves one Cholesky factor with a row for each asset in every step.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lgp_engine.arrays import Floats, Indices
from lgp_engine.clock import clock
from lgp_engine.solver.polytope import Polytope
from lgp_engine.tolerances import ACTIVE_SET, INTERIOR_ACCEPTED, ROUNDING

_MOST_GENERAL, _MOST_STEPS = 60, 60
_GAP = 1e-15  # a weight that only just leaves its bound is off by about the root of a part of this
_FLATTEST = 1e-9  # curvature of a flow, which keeps the steps along ties finite


@dataclass(frozen=True, eq=False)
class Cap:
    """x'Mx/2 + `slope` @ x may be at most `most`, where M is the `matrix` and x the weights."""

    matrix: Floats
    most: float
    slope: Floats | float = 0.0


@dataclass(frozen=True, eq=False)
class Linked:
    """A polytope's `links`, the rows that no two flows share, and its `general` rows.

    Each variable is in the link `link` with the factor `factor`. That of the others is one more
    than the last, and their factor is 0.
    """

    polytope: Polytope
    links: Indices
    general: Indices
    link: Indices
    factor: Floats
    matrix: Floats  # of the general rows

    @classmethod
    def of(cls, polytope: Polytope) -> "Linked | None":
        """Find the links, or return None if too many rows are left."""
        if not polytope.has_flows:
            return None
        from scipy.sparse import csc_array

        rows, assets, height = csc_array(polytope.rows), polytope.assets, len(polytope.floor)
        rows.sort_indices()
        counts = np.diff(rows.indptr)
        columns, entries = np.arange(polytope.size).repeat(counts), rows.indices
        first = np.zeros(len(entries), bool)
        first[rows.indptr[:-1][counts > 0]] = True
        weight = columns < assets
        shared = np.bincount(entries, ~weight & ~first | weight & (rows.data != -1), height)
        is_link = (polytope.floor == polytope.ceiling) & (shared == 0)
        is_link &= np.bincount(entries, weight, height) <= 1
        own = is_link[entries]
        if height - is_link.sum() > _MOST_GENERAL or not np.diff(columns[own]).all():
            return None
        links, general = np.flatnonzero(is_link), np.flatnonzero(~is_link)
        link, factor = np.full(polytope.size, len(links)), np.zeros(polytope.size)
        link[columns[own]], factor[columns[own]] = links.searchsorted(entries[own]), rows.data[own]
        matrix = np.zeros((len(general), polytope.size))
        matrix[general.searchsorted(entries[~own]), columns[~own]] = rows.data[~own]
        return cls(polytope, links, general, link, factor, matrix)

    def minimise(
        self, hessian: Floats | None, gradient: Floats, cap: Cap | None = None
    ) -> tuple[Floats, Floats, float] | None:
        """Minimise x'Hx/2 + gradient @ z. Return z, the rows' prices and the cap's; or None."""
        with np.errstate(all="ignore"):
            return _Path(self, hessian, gradient, cap).followed()


class _Path:
    """Mehrotra's method. The variables `z` are the free weights, the flows and the rows' slacks."""

    def __init__(self, linked: Linked, hessian: Floats | None, gradient: Floats, cap: Cap | None):
        self.linked, polytope, link = linked, linked.polytope, linked.link
        count, assets = len(linked.links), polytope.assets
        free, self.rest = polytope.lower < polytope.upper, polytope.lower.copy()
        # A weight whose flows cannot move is what they make it.
        moving = np.bincount(link[assets:], free[assets:], count + 1) > 0
        made = np.bincount(link[assets:], (linked.factor * ~free * self.rest)[assets:], count + 1)
        self.stuck = np.flatnonzero(
            ~moving[link[:assets]] & (link[:assets] < count) & free[:assets]
        )
        totals = np.append(polytope.floor[linked.links], 0.0)
        self.rest[self.stuck], free[self.stuck] = (made - totals)[link[self.stuck]], False
        self.columns, self.n = np.flatnonzero(free), int(free[:assets].sum())
        self.rest[self.columns] = 0.0
        self.totals = totals - np.bincount(link, linked.factor * self.rest, count + 1)
        self.totals[~moving], self.totals[-1] = 0.0, 0.0

        floor, ceiling = (end[linked.general] for end in (polytope.floor, polytope.ceiling))
        matrix, used = linked.matrix[:, self.columns], linked.matrix @ self.rest
        self.kept = np.flatnonzero(matrix.any(axis=1))
        matrix, floor, ceiling = (
            matrix[self.kept],
            (floor - used)[self.kept],
            (ceiling - used)[self.kept],
        )
        weights, fixed = self.columns[: self.n], self.rest[:assets]
        self.cap = None
        if cap is not None:  # one more general row, whose factors follow the point
            pull = cap.matrix @ fixed
            most = cap.most - float(fixed @ (pull / 2 + cap.slope))
            self.cap = Cap(cap.matrix[weights[:, None], weights], most, (cap.slope + pull)[weights])
            matrix = np.vstack([matrix, np.zeros(matrix.shape[1])])
            floor, ceiling = np.append(floor, -np.inf), np.append(ceiling, most)
        slack, below = np.flatnonzero(floor < ceiling), floor == -np.inf
        self.targets, none = np.where(below, ceiling, floor), np.zeros(len(slack))
        self.matrix = np.hstack([matrix, np.diag(np.where(below, 1.0, -1.0))[:, slack]])
        self.lower = np.append(polytope.lower[self.columns], none)
        self.upper = np.append(polytope.upper[self.columns], (ceiling - floor)[slack])
        self.link = np.append(link[self.columns], none + count).astype(np.intp)
        self.factor = np.append(linked.factor[self.columns], none)
        self.cost = np.append(gradient[self.columns], none)
        self.whole = hessian, gradient, cap
        self.hessian = None if hessian is None else hessian[weights[:, None], weights]
        if hessian is not None:
            self.cost[: self.n] += (hessian @ fixed)[weights]

    def followed(self) -> tuple[Floats, Floats, float] | None:
        from scipy import sparse

        n, count, size = self.n, len(self.totals), len(self.lower)
        if not n or n == size:
            return None
        boxed = np.flatnonzero(self.upper < np.inf)
        room = (self.upper - self.lower)[boxed]
        self.by_link = sparse.csc_array(
            (self.factor[n:], self.link[n:], np.arange(size - n + 1)), (count, size - n)
        )
        above = np.full(size, 1 / max(n, 10))
        above[boxed] = np.minimum(above[boxed], room / 2)
        # The distances from the bounds, lower and then upper, and their prices.
        gaps = np.append(above, room - above[boxed])
        prices = 0.1 / max(n, 10) / gaps
        pi, y = np.zeros(count), np.zeros(len(self.targets))
        if self.cap:
            y[-1] = -1.0
        best: Any = np.inf, None
        for _ in range(_MOST_STEPS):
            clock().tick()
            z = self.lower + gaps[:size]
            stationary, on_links, on_rows = self._residuals(z, pi, y)
            net = prices[:size].copy()
            net[boxed] -= prices[size:]
            gap = float(gaps @ prices)
            broken = max(np.abs(on_links).max(), np.abs(on_rows).max(initial=0))
            error = max(broken, np.abs(stationary - net).max() / 10, gap)
            if not error < 1e6 * best[0]:
                break
            stalled = best[0] < ROUNDING and error > best[0] / 2
            if error < best[0]:
                best = error, (z, pi, y, net)
            if stalled or (gap < _GAP and (error < ROUNDING or gap < _GAP / 1e3)):
                break
            ratios = prices / gaps
            curvature = ratios[:size].copy()
            curvature[boxed] += ratios[size:]
            if not self._factorise(curvature, -prices[size - 1] if self.cap else 0.0):
                break
            wanted = np.zeros(len(gaps))
            for final in (False, True):
                push = wanted[:size] - stationary
                push[boxed] -= wanted[size:]
                dz, dpi, dy = self._direction(push, on_links, on_rows)
                moves = np.append(dz, -dz[boxed])
                changes = wanted - prices - ratios * moves
                reach = [
                    -1 / min((d / v).min(), -1e-9) for d, v in ((moves, gaps), (changes, prices))
                ]
                if not final:
                    left = (gaps + min(reach[0], 1) * moves) @ (prices + min(reach[1], 1) * changes)
                    wanted = ((left / gap) ** 3 * gap / len(gaps) - moves * changes) / gaps
            step = min(1.0, (1 - min(0.01, max(gap, 1e-4))) * min(reach))
            gaps, prices = gaps + step * moves, prices + step * changes
            pi, y = pi + step * dpi, y + step * dy
        return self._answer(*best[1]) if best[0] < ACTIVE_SET else None

    def _residuals(self, z: Floats, pi: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the reduced costs, and what the links and the general rows lack."""
        x, bend = z[: self.n], 0.0
        if self.cap:
            pull = self.cap.matrix @ x
            self.matrix[-1, : self.n], bend = pull + self.cap.slope, float(x @ pull) / 2
        reduced = self.cost - self.factor * pi[self.link] - y @ self.matrix
        if self.hessian is not None:
            reduced[: self.n] += self.hessian @ x
        on_rows = self.targets - self.matrix @ z
        on_rows[-1:] += bend
        return reduced, self.totals - np.bincount(self.link, self.factor * z, len(pi)), on_rows

    def _factorise(self, curvature: Floats, cap_price: float) -> bool:
        from scipy.linalg import lapack

        n, link, factor = self.n, self.link[self.n :], self.factor[self.n :]
        self.give = 1 / (curvature[n:] + _FLATTEST)
        flows, own = self.matrix[:, n:], self.link[:n]
        spread = np.bincount(link, self.give * factor * factor, len(self.totals))
        self.stiff = np.divide(1.0, spread, out=np.zeros(len(spread)), where=spread > 0)
        # Each general row's mean over a link's flows. Taking it out first avoids cancellation.
        self.means = (self.by_link @ (flows * self.give).T).T * self.stiff
        self.centred = flows - self.means.take(link, axis=1) * factor
        self.coupled = self.matrix[:, :n] + self.means[:, own]
        square = np.zeros((n, n)) if self.hessian is None else self.hessian.copy()
        if self.cap:
            square -= cap_price * self.cap.matrix
        square.flat[:: n + 1] += curvature[:n] + self.stiff[own]
        self.root, failed = lapack.dpotrf(square.T, lower=True, overwrite_a=True, clean=False)
        if failed:
            return False
        self.pushed = lapack.dpotrs(self.root, self.coupled.T, lower=True)[0]
        small = (self.centred * self.give) @ self.centred.T + self.coupled @ self.pushed
        # Rows can repeat one another on a face.
        small.flat[:: len(small) + 1] = small.diagonal() * (1 + 1e-14) + 1e-18
        self.small, self.pivots, failed = lapack.dgetrf(small)
        return not failed

    def _direction(
        self, push: Floats, on_links: Floats, on_rows: Floats
    ) -> tuple[Floats, Floats, Floats]:
        from scipy.linalg import lapack

        n, own = self.n, self.link[: self.n]
        given = self.give * push[n:]
        lack = (on_links - self.by_link @ given) * self.stiff
        first = lapack.dpotrs(self.root, push[:n] - lack[own], lower=True)[0]
        side = on_rows - self.centred @ given - self.means @ on_links - self.coupled @ first
        dy = lapack.dgetrs(self.small, self.pivots, side)[0]
        dx = first + self.pushed @ dy
        lack[own] += dx * self.stiff[own]
        flows = given + self.give * (self.factor[n:] * lack[self.link[n:]] + dy @ self.centred)
        return np.append(dx, flows), lack - dy @ self.means, dy

    def _answer(
        self, z: Floats, pi: Floats, y: Floats, net: Floats
    ) -> tuple[Floats, Floats, float]:
        linked, (hessian, gradient, cap) = self.linked, self.whole
        near = np.minimum(np.abs(net), INTERIOR_ACCEPTED / 10)  # what is priced and all but there
        z = np.where(
            z - self.lower < near, self.lower, np.where(self.upper - z < near, self.upper, z)
        )
        point, prices = self.rest.copy(), np.zeros(len(linked.polytope.floor))
        point[self.columns] = z[: len(self.columns)]
        prices[linked.general[self.kept]] = y[: len(self.kept)]
        weights, price = point[: linked.polytope.assets], -float(y[-1]) if cap else 0.0
        slope = gradient[: len(weights)] - (prices[linked.general] @ linked.matrix)[: len(weights)]
        slope += 0.0 if hessian is None else hessian @ weights
        slope += price * (cap.matrix @ weights + cap.slope) if cap else 0.0
        pi = pi.copy()
        pi[linked.link[self.stuck]] = -slope[self.stuck]
        prices[linked.links] = pi[:-1]
        return point, prices, price

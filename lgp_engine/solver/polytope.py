"""The linear constraints on a portfolio."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lgp_engine.arrays import BUDGET, Floats
from lgp_engine.flows import Flows
from lgp_engine.measures import Epigraph


def dense(matrix: Any) -> Floats:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


@dataclass(frozen=True, slots=True, eq=False)
class Polytope:
    """The points z with `lower <= z <= upper` and `floor <= rows @ z <= ceiling`.

    A point is the weights of `assets` assets, then any variables that goals and risks have added.
    Every lower bound is finite. `rows` is dense until a risk adds a row for each period.
    """

    assets: int
    lower: Floats
    upper: Floats
    rows: Any
    floor: Floats
    ceiling: Floats

    @classmethod
    def of_budget(cls, lower: Floats, upper: Floats) -> "Polytope":
        """The weights within these bounds that spend the budget. That row always comes first."""
        budget = np.array([BUDGET])
        return cls(len(lower), lower, upper, np.ones((1, len(lower))), budget, budget.copy())

    @property
    def size(self) -> int:
        return len(self.lower)

    @property
    def unspent(self) -> float:
        """What the lower bounds leave of the budget."""
        return float(self.floor[0] - self.lower[: self.assets].sum())

    @property
    def has_flows(self) -> bool:
        """Whether it has an equation for each weight, as only a household's flows bring."""
        return len(self.floor) > self.assets and (self.floor == self.ceiling).sum() > self.assets

    def padded(self, vector: Floats) -> Floats:
        """Return the vector with a zero for each variable that was added after it was made."""
        missing = len(self.lower) - len(vector)
        return np.concatenate([vector, np.zeros(missing)]) if missing else vector

    def with_bounds(self, lower: Floats, upper: Floats) -> "Polytope":
        return Polytope(self.assets, lower, upper, self.rows, self.floor, self.ceiling)

    def with_row(self, row: Floats, floor: float, ceiling: float) -> "Polytope":
        return self.with_rows(self.padded(row)[None], [floor], [ceiling])

    def with_rows(self, added: Any, floor: Any, ceiling: Any) -> "Polytope":
        if isinstance(self.rows, np.ndarray) and isinstance(added, np.ndarray):
            rows = np.concatenate([self.rows, added])
        else:
            from scipy import sparse

            rows = sparse.vstack([sparse.csc_array(self.rows), added], format="csc")
        limits = np.concatenate([self.floor, floor]), np.concatenate([self.ceiling, ceiling])
        return Polytope(self.assets, self.lower, self.upper, rows, *limits)

    def with_variables(self, lower: Floats) -> "Polytope":
        """Add variables that have no upper bound and are in no row yet."""
        shape = len(self.floor), len(lower)
        if isinstance(self.rows, np.ndarray):
            rows = np.concatenate([self.rows, np.zeros(shape)], axis=1)
        else:
            from scipy import sparse

            rows = sparse.hstack([self.rows, sparse.csc_array(shape)], format="csc")
        upper = np.concatenate([self.upper, np.full(len(lower), np.inf)])
        lower = np.concatenate([self.lower, lower])
        return Polytope(self.assets, lower, upper, rows, self.floor, self.ceiling)

    def with_epigraph(self, epigraph: Epigraph) -> "Polytope":
        from scipy import sparse

        count = len(epigraph.floor)
        between = sparse.csc_array((count, self.size - self.assets))
        added = sparse.hstack([sparse.csc_array(epigraph.on_weights), between, epigraph.on_own])
        if count * added.shape[1] < 20_000:  # below this, dense arrays are faster
            added = added.toarray()
        wider = self.with_variables(epigraph.lower)
        return wider.with_rows(added, epigraph.floor, np.full(count, np.inf))

    def with_flows(self, flows: Flows) -> "Polytope":
        """Add a household's flows, which make each weight and spend each account's cash.

        The last account needs no row, since the budget and the others imply it.
        """
        from scipy import sparse

        wider = self.with_variables(np.zeros(len(flows)))
        wider.upper[self.size :] = flows.most
        sums = flows.sums[:-1]
        own = np.arange(self.assets)
        weights = sparse.csc_array((-np.ones(len(own)), (own, own)), (sums.shape[0], self.size))
        added, totals = sparse.hstack([weights, sums]), np.r_[-flows.held, flows.spare[:-1]]
        small = added.shape[0] * added.shape[1] < 20_000  # then dense arrays are faster
        return wider.with_rows(added.toarray() if small else added, totals, totals)

    def around(self, point: Floats) -> "Polytope":
        """Move each row that the point misses, by a solver's rounding, to pass through it."""
        values, equal = self.rows @ point, self.floor == self.ceiling
        floor = np.where(equal, values, np.minimum(self.floor, values))
        ceiling = np.where(equal, values, np.maximum(self.ceiling, values))
        return Polytope(self.assets, self.lower, self.upper, self.rows, floor, ceiling)

    def has_one_portfolio(self) -> bool:
        """Whether the bounds and equalities alone leave the weights no freedom."""
        free = (self.lower < self.upper).nonzero()[0]
        equal = (self.floor == self.ceiling).nonzero()[0]
        weights = int(free.searchsorted(self.assets))
        if weights <= 1 or weights > len(equal):
            return weights <= 1
        block = dense(self.rows[:, free][equal])
        block = block[:, block.any(axis=0)]
        if block.shape[1] > len(equal):
            return False
        spread = np.linalg.svd(block, compute_uv=False)
        return bool(spread[-1] > 1e-9 * spread[0])

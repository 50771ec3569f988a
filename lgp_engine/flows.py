"""Flows: the sales and purchases, account by account, that lead to a household's weights.

Gains, taxes and turnover are linear in the flows, and the weights alone do not tell them. So solved
weights carry their flows: an array as a `Placed`, and a Series in its `attrs`.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.arrays import Flags, Floats, Indices
from lgp_engine.tolerances import VISIBLE

_ATTRIBUTE = "flows"


class Placed(np.ndarray):
    """Weights, and the `amounts` of the flows behind them. What is computed from them is plain."""

    amounts: Floats | None = None

    def __array_wrap__(self, array: Any, context: Any = None, scalar: bool = False, /) -> Any:
        return array[()] if array.ndim == 0 else np.asarray(array)


def placed(weights: Floats, amounts: Floats | None) -> Floats:
    """Return the weights, carrying these flows."""
    if amounts is None:
        return weights
    carrier = weights.view(Placed)
    carrier.amounts = amounts
    return carrier


@dataclass(frozen=True, eq=False)
class _Carried:
    """pandas copies and compares `attrs` in every operation, which this makes free."""

    amounts: Floats

    def __deepcopy__(self, memo: object) -> "_Carried":
        return self


def amounts_of(weights: "pd.Series | Floats") -> Floats | None:
    """Return the flows that weights carry, if any."""
    if isinstance(weights, pd.Series):
        carried = weights.attrs.get(_ATTRIBUTE)
        return carried.amounts if isinstance(carried, _Carried) else None
    return weights.amounts if isinstance(weights, Placed) else None


def carrying(series: pd.Series, weights: Floats) -> pd.Series:
    """Give a Series of weights the flows that the array carries."""
    if (amounts := amounts_of(weights)) is not None:
        series.attrs[_ATTRIBUTE] = _Carried(amounts)
    return series


@dataclass(frozen=True, eq=False)
class Flows:
    """What a household can trade, in shares of the money that it invests.

    The first `sales` flows each sell up to `most` of an `asset` in an `account`, and the others buy
    it. `held` is what there is of each asset, and `spare` what each account has to spend. `today`
    is the weights before any flow or withdrawal.

    A sale that `follows` starts only when the one before it is complete. An asset is not bought if
    any sale that `harvests` it is made. Both rules take a search.
    """

    asset: Indices
    account: Indices
    sales: int
    most: Floats
    held: Floats
    spare: Floats
    today: Floats
    follows: Flags
    harvests: Flags

    def __len__(self) -> int:
        return len(self.asset)

    @cached_property
    def sign(self) -> Floats:
        return np.where(np.arange(len(self)) < self.sales, -1.0, 1.0)

    @property
    def takes_search(self) -> bool:
        return bool(self.follows.any() or self.harvests.any())

    @cached_property
    def sums(self) -> Any:
        """A sparse row for what each asset gains, and then for what each account spends."""
        from scipy import sparse

        rows = np.column_stack([self.asset, self.account + len(self.held)]).ravel()
        shape, starts = (
            (len(self.held) + len(self.spare), len(self)),
            np.arange(0, len(rows) + 1, 2),
        )
        return sparse.csc_array((self.sign.repeat(2), rows, starts), shape)

    def by_asset(self, amounts: Floats) -> Floats:
        return np.bincount(self.asset, amounts, len(self.held)).astype(float, copy=False)

    def with_followers(self, barred: Flags) -> Flags:
        """Return these flows, and the sales that would have to wait for one of them."""
        starts = np.maximum.accumulate(np.where(self.follows, 0, np.arange(len(self))))
        return np.maximum.accumulate(np.where(barred, np.arange(len(self)), -1)) >= starts

    def behind(self, weights: Floats) -> Floats | None:
        """Return the flows that lead to these weights, if they carry them or are today's."""
        amounts = amounts_of(weights)
        if amounts is not None and len(amounts) == len(self):
            reached = self.held + self.by_asset(self.sign * amounts)
            if np.abs(reached - weights).max() < VISIBLE:
                return amounts
        return np.zeros(len(self)) if np.array_equal(weights, self.today) else None


@dataclass(frozen=True, eq=False)
class Flow:
    """A measure that is `constant` plus `rates` times the flows, such as a realised gain.

    No orders take it outside `span`. `of_assets` is its value if one asset alone were held.
    """

    flows: Flows
    rates: Floats
    constant: float
    span: tuple[float, float]
    of_assets: Floats

    @cached_property
    def size(self) -> float:
        return max(self.span[1] - self.span[0], 1e-6 * abs(self.span[1])) or 1.0

    def value(self, weights: Floats) -> float:
        """For weights without their flows, that is the least that any flows to them can give."""
        amounts = self.flows.behind(weights)
        return self.constant + float(
            self.rates @ (self._least(weights) if amounts is None else amounts)
        )

    def _least(self, weights: Floats) -> Floats:
        from scipy.optimize import linprog

        flows, count = self.flows, len(weights)
        found = linprog(
            self.rates / self.size,
            *(flows.sums[count:], flows.spare + max(float(weights.sum()) - 1, 0.0)),
            *(flows.sums[:count], weights - flows.held),
            np.column_stack([np.zeros(len(flows)), flows.most]),
        )
        return found.x if found.success else np.full(len(flows), np.nan)

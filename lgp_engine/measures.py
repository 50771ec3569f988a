"""Measures: functions of the weights. Their shapes decide how they are solved.

What the weights leave of the budget is cash, which earns nothing and has no risk.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from lgp_engine.arrays import Floats, Indices
from lgp_engine.flows import Flow

_NO_RISK = 1e-12  # a smaller risk is what rounding leaves of none


@dataclass(frozen=True, eq=False)
class Average:
    """The portfolio's average of a figure that each asset has (equations 2, 3, 6 and 9).

    Every fully invested portfolio lies within `span`, which starts at `origin`. `size` is a typical
    difference between portfolios, against which small ones are judged.
    """

    of_assets: Floats
    origin: float = field(init=False)
    span: tuple[float, float] = field(init=False)
    size: float = field(init=False)

    def __post_init__(self) -> None:
        values = self.of_assets
        low, high = float(values[values.argmin()]), float(values[values.argmax()])
        size = max(high - low, 1e-6 * abs(low)) or 1.0
        vars(self).update(origin=low, span=(low, high), size=size)

    def value(self, weights: Floats) -> float:
        return float(self.of_assets.dot(weights))


@dataclass(frozen=True, eq=False)
class Covariance:
    """All that the solver may ask of a covariance. A factor model could answer without a matrix."""

    _matrix: Floats

    def __len__(self) -> int:
        return len(self._matrix)

    def diagonal(self) -> Floats:
        return self._matrix.diagonal()

    def times(self, weights: Floats) -> Floats:
        """Return each asset's covariance with a portfolio, or with each row of portfolios."""
        return weights @ self._matrix

    def rows(self, assets: Indices | slice) -> Floats:
        return self._matrix[assets]

    def block(self, assets: Indices) -> Floats:
        return self._matrix[assets[:, None], assets]

    def variance(self, weights: Floats) -> float:
        held = weights.nonzero()[0]
        if len(weights) < 150 or 4 * len(held) > len(weights):
            return max(float(weights.dot(self._matrix).dot(weights)), 0.0)
        return max(float(weights[held] @ self.block(held) @ weights[held]), 0.0)


@dataclass(frozen=True, eq=False)
class Quadratic:
    """The variance x'Σx (equation 8) or, with `root`, its square root."""

    covariance: Covariance
    root: bool

    def variance(self, weights: Floats) -> float:
        return self.covariance.variance(weights)

    def value(self, weights: Floats) -> float:
        return self.from_variance(self.variance(weights))

    def values(self, portfolios: Floats) -> Floats:
        """Return the value of each row of weights."""
        variances = np.einsum("ij,ij->i", self.covariance.times(portfolios), portfolios).clip(0)
        return np.sqrt(variances) if self.root else variances

    def slope(self, weights: Floats) -> Floats:
        """Return a vector that points where the value rises fastest."""
        held = weights.nonzero()[0]
        return weights[held] @ self.covariance.rows(held)

    def from_variance(self, variance: float) -> float:
        return variance**0.5 if self.root else variance

    def to_variance(self, value: float) -> float:
        """A value below zero stays below zero, and so out of reach."""
        return value * abs(value) if self.root else value

    @cached_property
    def of_assets(self) -> Floats:
        return np.sqrt(self.covariance.diagonal()) if self.root else self.covariance.diagonal()

    @cached_property
    def span(self) -> tuple[float, float]:
        return 0.0, float(self.of_assets.max())

    @cached_property
    def typical_variance(self) -> float:
        typical = float(self.covariance.diagonal().sum()) / len(self.covariance)
        return typical if typical > _NO_RISK**2 else 1.0

    @cached_property
    def size(self) -> float:
        return self.from_variance(self.typical_variance)


@dataclass(frozen=True)
class Epigraph:
    """A risk as a linear programme in the weights x and variables y of its own.

    The risk is the least `cost @ y + constant` with `on_weights @ x + on_own @ y >= floor` and
    `y >= lower`. The two matrices may be dense or sparse.
    """

    on_weights: Any
    on_own: Any
    floor: Floats
    lower: Floats
    cost: Floats
    constant: float = 0.0


class Piecewise(ABC):
    """A convex risk that is made of linear pieces. No portfolio's is below `least`."""

    least = 0.0

    @abstractmethod
    def values(self, portfolios: Floats) -> Floats:
        """Return the value of each row of weights."""

    @abstractmethod
    def slope(self, weights: Floats) -> Floats:
        """Return the gradient of the piece that these weights lie on."""

    @abstractmethod
    def epigraph(self, unit: float) -> Epigraph:
        """State the risk, divided by `unit`, for the solver."""

    @abstractmethod
    def statement(self, weights: Any) -> Any:
        """State the risk in cvxpy, for the independent check."""

    @property
    @abstractmethod
    def of_assets(self) -> Floats:
        """The value of each asset, held alone."""

    def value(self, weights: Floats) -> float:
        return float(self.values(weights[None])[0])

    @cached_property
    def span(self) -> tuple[float, float]:
        return self.least, float(self.of_assets.max())

    @cached_property
    def size(self) -> float:
        typical = float(np.abs(self.of_assets).mean())
        return typical if typical > _NO_RISK else 1.0


class HistoricalRisk(Piecewise):
    """A risk that depends only on the portfolio's return in each period."""

    def __init__(self, returns: Floats) -> None:
        self.returns = returns

    @abstractmethod
    def of_returns(self, returns: Floats) -> Floats:
        """Return the risk of each column of periodic returns."""

    def values(self, portfolios: Floats) -> Floats:
        held = np.flatnonzero(portfolios.any(axis=0))
        return self.of_returns((portfolios[:, held] @ self.by_asset[held]).T)

    def value(self, weights: Floats) -> float:
        return float(self.of_returns(self.series(weights)[:, None])[0])

    def series(self, weights: Floats) -> Floats:
        """Return a portfolio's return in each period."""
        held = weights.nonzero()[0]
        if 3 * len(held) > len(weights):
            return weights @ self.by_asset
        return weights[held] @ self.by_asset[held]

    @cached_property
    def by_asset(self) -> Floats:
        """The returns with a row for each asset, so that a few are quick to pick out."""
        return np.ascontiguousarray(self.returns.T)

    @cached_property
    def of_assets(self) -> Floats:
        return self.of_returns(self.by_asset.T)


class SumOfHinges(HistoricalRisk):
    """`price` times the sum of the periods' losses beyond 0.

    With `has_threshold` the losses count from a threshold, which is added to the sum and chosen
    to make it least. The solver needs no row for each period of such a risk.
    """

    price: float
    has_threshold = False

    def epigraph(self, unit: float) -> Epigraph:
        """The variables are any threshold, and each period's loss beyond it."""
        from scipy import sparse

        periods, first = len(self.returns), int(not self.has_threshold)
        on_own = sparse.hstack([np.ones((periods, 1)), sparse.eye_array(periods)], format="csc")
        return Epigraph(
            on_weights=self.returns / unit,
            on_own=on_own[:, first:],
            floor=np.zeros(periods),
            lower=np.r_[-self.returns.max() / unit - 1, np.zeros(periods)][first:],
            cost=np.r_[1.0, np.full(periods, self.price)][first:],
        )


class LargestPiece(HistoricalRisk):
    """The largest of many weighted sums of the weights, of which the solver needs only a few."""

    @abstractmethod
    def pieces(self, weights: Floats, above: float) -> Iterator[Any]:
        """Name some pieces that exceed `above` at these weights, the largest first."""

    @abstractmethod
    def slopes(self, pieces: Sequence[Any]) -> Floats:
        """Return each piece's coefficients, as a row."""


@dataclass(frozen=True, eq=False)
class MeanRisk(ABC):
    """A figure of the portfolio's expected return m and its volatility s, and of nothing else.

    More return is always better, so a goal on it asks m ≥ h(s). Better is higher if `side` is 1.
    """

    mean: Average
    volatility: Quadratic
    side = 1
    accuracy = 0.0  # how far a value may be from the true one

    @abstractmethod
    def at(self, mean: float, volatility: float) -> float:
        """Return the value for this expected return and volatility."""

    @property
    @abstractmethod
    def span(self) -> tuple[float, float]:
        """Two values that every fully invested portfolio lies between."""

    @property
    def size(self) -> float:
        return 1.0

    def is_safe(self, value: float) -> bool:
        """Tell whether more risk can only harm a portfolio that has this value."""
        return True

    def score(self, value: float) -> float:
        """Return the value on a scale of order 1 that rises about evenly with the return."""
        return self.side * value / self.size

    def value(self, weights: Floats) -> float:
        return self.at(self.mean.value(weights), self.volatility.value(weights))

    def price_of_risk(self, mean: float, volatility: float) -> float:
        """Return h'(s): the return that makes up for a unit more of volatility."""
        step = 1e-4
        lower = max(volatility - step, 0.0)
        gain = (self.at(mean + step, volatility) - self.at(mean - step, volatility)) / (2 * step)
        loss = (self.at(mean, lower) - self.at(mean, volatility + step)) / (
            volatility + step - lower
        )
        return loss / gain if gain else 0.0

    @cached_property
    def of_assets(self) -> Floats:
        pairs = zip(self.mean.of_assets.tolist(), self.volatility.of_assets.tolist(), strict=True)
        return np.array([self.at(*pair) for pair in pairs])


Measure = Average | Quadratic | Piecewise | MeanRisk | Flow

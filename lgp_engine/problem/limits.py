"""The kinds of limit. A further one is a class here, and a line in `KINDS`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lgp_engine.arrays import Flags, Floats, is_held
from lgp_engine.data.assets import AssetTable
from lgp_engine.data.dataset import Dataset
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, listed
from lgp_engine.measures import Average, Piecewise
from lgp_engine.notes import Note
from lgp_engine.numbers import mistaken_percentage, number, share
from lgp_engine.problem.mandate import Constraint, Mandate
from lgp_engine.risk import built_in
from lgp_engine.risk.turnover import TURNOVER, Turnover
from lgp_engine.tolerances import VISIBLE, leeway
from lgp_engine.units import COUNT, PERCENT, Unit, holds_fractions


@dataclass(frozen=True)
class Limit:
    """Bounds on the share of the assets whose `column` says `group`.

    Without a group, bounds on the portfolio's average of a numeric column. The bounds are `min`
    and `max`, and one of them is enough.
    """

    column: str
    group: object = None
    min: float | None = None
    max: float | None = None

    def __post_init__(self) -> None:
        if self.min is None and self.max is None:
            raise InputError(
                f"The limit on {self.label} has neither a Min nor a Max. Give one, or remove it.",
                Subject("limits", None, "max"),
            )
        for side in ("min", "max"):
            if (bound := getattr(self, side)) is not None:
                what = f"The {side.capitalize()} for {self.label}"
                object.__setattr__(self, side, number(bound, what, Subject("limits", None, side)))

    @property
    def label(self) -> str:
        """What is limited, in words."""
        return f"average {self.column}" if self.group is None else f"{self.column} {self.group}"


@dataclass(frozen=True, eq=False, kw_only=True)
class MeasureLimit(Constraint):
    """A bound on an average, as a row of the limits sets, or a cap on a piecewise measure."""

    measure: Average | Piecewise

    @classmethod
    def read(cls, problem: Any, data: Dataset, notes: list[Note]) -> Iterator[Constraint]:
        for row, limit in enumerate(problem.limits):
            if not isinstance(limit, Limit):
                raise InputError(f"{limit!r} is not a Limit.", Subject("limits", row))
            measure, unit = _limited(limit, row, data.assets, notes), PERCENT
            if limit.group is None:
                unit = Unit(holds_fractions(str(limit.column), measure.of_assets.tolist()))
            for side, name, bound in ((-1, "min", limit.min), (1, "max", limit.max)):
                if bound is None:
                    continue
                what = f"The {name.capitalize()} for {limit.label}"
                subject = Subject("limits", row, name)
                if limit.group is None:
                    notes += mistaken_percentage(what, bound, measure.of_assets, subject)
                else:
                    share(bound, what, subject)
                yield cls(limit.label, side, bound, subject, unit, measure=measure)

    @property
    def size(self) -> float:
        return self.measure.size

    @property
    def span(self) -> tuple[float, float]:
        return self.measure.span

    def value(self, weights: Floats) -> float:
        return self.measure.value(weights)

    def holds(self, weights: Floats) -> bool:
        return self.excess(weights) * self.size <= leeway(self.size, self.bound)

    def impose(self, mandate: Mandate) -> None:
        low, high = mandate.bands.get(self.measure, (-math.inf, math.inf))
        band = (low, min(high, self.bound)) if self.side == 1 else (max(low, self.bound), high)
        mandate.bands[self.measure] = band


class MaxTurnover(MeasureLimit):
    @classmethod
    def read(cls, problem: Any, data: Dataset, notes: list[Note]) -> Iterator[Constraint]:
        if problem.max_turnover is not None:
            subject = Subject("settings", "max_turnover")
            if lacking := data.lacking(TURNOVER.needs):
                raise InputError(f"Max turnover needs {lacking}.", subject)
            yield cls("Max turnover", 1, problem.max_turnover, subject, measure=Turnover(data))

    def concession(self, figure: str) -> str:
        return f"allow turnover up to {figure}"


@dataclass(frozen=True, eq=False, kw_only=True)
class _OnAssets(Constraint):
    """A limit that can name the assets which break it."""

    assets: AssetTable = field(repr=False)

    def _named(self, weights: Floats, broken: Flags) -> str:
        rows = np.flatnonzero(broken)
        return listed(f"{self.assets.names[row]} is at {weights[row]:.4%}" for row in rows)


class MaxWeight(_OnAssets):
    @classmethod
    def read(cls, problem: Any, data: Dataset, notes: list[Note]) -> Iterator[Constraint]:
        if problem.max_weight < 1:
            subject = Subject("settings", "max_weight")
            yield cls("Max weight", 1, problem.max_weight, subject, assets=data.assets)

    def value(self, weights: Floats) -> float:
        return float(weights.max())

    def impose(self, mandate: Mandate) -> None:
        np.minimum(mandate.upper, self.bound, out=mandate.upper)

    def breach(self, weights: Floats) -> str:
        return self._named(weights, weights > self.bound + VISIBLE)


class MaxHoldings(_OnAssets):
    @classmethod
    def read(cls, problem: Any, data: Dataset, notes: list[Note]) -> Iterator[Constraint]:
        if problem.max_holdings is not None:
            subject = Subject("settings", "max_holdings")
            yield cls("Max holdings", 1, problem.max_holdings, subject, COUNT, assets=data.assets)

    @property
    def span(self) -> tuple[float, float]:
        return 1, len(self.assets.names)

    def value(self, weights: Floats) -> float:
        return float(is_held(weights).sum())

    def impose(self, mandate: Mandate) -> None:
        mandate.max_holdings = int(self.bound)

    def concession(self, figure: str) -> str:
        return f"allow {figure} holdings"

    def breach(self, weights: Floats) -> str:
        return f"{self.value(weights):.0f} assets are held"


class MinPosition(_OnAssets):
    @classmethod
    def read(cls, problem: Any, data: Dataset, notes: list[Note]) -> Iterator[Constraint]:
        if problem.min_position > 0:
            subject = Subject("settings", "min_position")
            yield cls("Min position", -1, problem.min_position, subject, assets=data.assets)

    def value(self, weights: Floats) -> float:
        return float(weights[is_held(weights)].min(initial=1.0))

    def impose(self, mandate: Mandate) -> None:
        mandate.min_position = self.bound

    def breach(self, weights: Floats) -> str:
        return self._named(weights, is_held(weights) & (weights < self.bound - VISIBLE))


@dataclass(frozen=True, eq=False, kw_only=True)
class AssetBounds(_OnAssets):
    """The Min or the Max of the assets in `rows`, each of which is `bound` plus its `offset`.

    A whole column is one object, for speed. Its parts have one row each, and no offset.
    """

    rows: Any
    offset: Any

    @classmethod
    def read(cls, problem: Any, data: Dataset, notes: list[Note]) -> Iterator[Constraint]:
        assets = data.assets
        for side, column, idle in ((1, "Max", 1.0), (-1, "Min", 0.0)):
            if (header := assets.header(column)) is None:
                continue
            bounds = assets.bounds(column, idle)
            if len(rows := (bounds != idle).nonzero()[0]):
                what, subject = f"the assets' own {column}", Subject("assets", None, header)
                yield cls(what, side, 0.0, subject, assets=assets, rows=rows, offset=bounds[rows])

    @property
    def label(self) -> str:
        return super().label if np.isscalar(self.rows) else self.what

    def parts(self) -> list[Constraint]:
        if np.isscalar(self.rows):
            return [self]
        parts: list[Constraint] = []
        for row, bound in zip(self.rows.tolist(), self.offset.tolist(), strict=True):
            name = self.assets.names[row]
            own = str(name), self.side, bound, Subject("assets", name, self.subject.column)
            parts.append(AssetBounds(*own, assets=self.assets, rows=row, offset=0.0))
        return parts

    def value(self, weights: Floats) -> float:
        return self.side * float((self.side * (weights[self.rows] - self.offset)).max())

    def impose(self, mandate: Mandate) -> None:
        own, tighter = (
            (mandate.upper, np.minimum) if self.side == 1 else (mandate.lower, np.maximum)
        )
        own[self.rows] = tighter(own[self.rows], self.bound + self.offset)

    def breach(self, weights: Floats) -> str:
        broken = np.zeros(len(weights), bool)
        broken[self.rows] = self.side * (weights[self.rows] - self.offset - self.bound) > VISIBLE
        return self._named(weights, broken)


# Each reads its own limits from a `Problem`. Messages list them in this order.
KINDS: list[Any] = [MeasureLimit, MaxTurnover, MaxWeight, MaxHoldings, MinPosition, AssetBounds]


def mandate_of(problem: Any, data: Dataset, notes: list[Note]) -> Mandate:
    constraints = [each for kind in KINDS for each in kind.read(problem, data, notes)]
    return Mandate(len(data.assets.names), constraints)


def _limited(limit: Limit, row: int, assets: AssetTable, notes: list[Note]) -> Average:
    header, subject = assets.header(limit.column), Subject("limits", row, "column")
    if header is None:
        hint = did_you_mean(limit.column, assets.headers.values())
        if built_in(limit.column):
            hint = " To limit a risk, give it a goal of priority 1."
        raise InputError(f'The assets have no column "{limit.column}".{hint}', subject)
    if limit.group is not None:
        return Average(assets.members(header, limit.group, Subject("limits", row, "group")))
    if all(isinstance(cell, str) for cell in assets.frame[header].tolist()):
        raise InputError(
            f"{header} holds text, so a limit on it needs a Group.", Subject("limits", row, "group")
        )
    if built_in(header):
        text = f"The limit on {header} holds for the assets' average, not for the portfolio's own."
        notes.append(Note(text, warning=True, subject=subject))
    return Average(assets.numbers(header))

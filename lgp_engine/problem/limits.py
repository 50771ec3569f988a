"""The kinds of limit. A further one is a class here, and a line in `KINDS`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

import numpy as np

from lgp_engine.arrays import Flags, Floats, is_held
from lgp_engine.data.accounts import ALLOWED
from lgp_engine.data.assets import AssetTable
from lgp_engine.data.dataset import Dataset
from lgp_engine.data.household import GUARD_DAYS
from lgp_engine.errors import InputError, Subject
from lgp_engine.flows import Flow, Flows
from lgp_engine.labels import listed
from lgp_engine.measures import Average, Piecewise
from lgp_engine.notes import Note
from lgp_engine.problem.limit_rows import LimitRow, limit_rows
from lgp_engine.problem.mandate import Constraint, Mandate
from lgp_engine.risk.turnover import TURNOVER, turnover_of
from lgp_engine.tolerances import VISIBLE, leeway
from lgp_engine.units import COUNT


@dataclass(frozen=True, eq=False, kw_only=True)
class MeasureLimit(Constraint):
    """A bound on an average, or a cap on a piecewise measure."""

    measure: Average | Piecewise | Flow

    @property
    def measures(self) -> list[Average | Piecewise | Flow]:
        return [self.measure]

    @property
    def size(self) -> float:
        return self.measure.size

    @property
    def span(self) -> tuple[float, float]:
        return self.measure.span

    @property
    def is_on_flows(self) -> bool:
        return isinstance(self.measure, Flow)

    def value(self, weights: Floats) -> float:
        return self.measure.value(weights)

    def holds(self, weights: Floats) -> bool:
        return self.excess(weights) * self.size <= leeway(self.size, self.bound)

    def impose(self, mandate: Mandate) -> None:
        for measure in self.measures:
            low, high = mandate.bands.get(measure, (-math.inf, math.inf))
            band = (low, min(high, self.bound)) if self.side == 1 else (max(low, self.bound), high)
            mandate.bands[measure] = band


@dataclass(frozen=True, eq=False, kw_only=True)
class TableLimit(MeasureLimit):
    """The Min or the Max of a row of the limits. One cell may bound several `figures`."""

    figures: tuple[LimitRow, ...]

    @classmethod
    def read(cls, problem: Any, data: Dataset, notes: list[Note]) -> Iterator[Constraint]:
        for row, group in groupby(limit_rows(problem.limits, data.assets, notes), lambda f: f.row):
            limit, every = problem.limits[row], list(group)
            first, what = every[0], limit.label
            if first.each:
                what = f"each {limit.column}"
            elif limit.group is None and not first.label.startswith("Average "):
                what = first.label
            for side, name in ((-1, "min"), (1, "max")):
                if figures := tuple(one for one in every if getattr(one, name) is not None):
                    cell = getattr(limit, name), Subject("limits", row, name), first.unit
                    yield cls(what, side, *cell, measure=figures[0].measure, figures=figures)

    @property
    def measures(self) -> list[Average | Piecewise | Flow]:
        return [figure.measure for figure in self.figures]

    @property
    def span(self) -> tuple[float, float]:
        return (0.0, 1.0) if self.figures[0].each else self.measure.span

    def value(self, weights: Floats) -> float:
        return self.side * max(self.side * measure.value(weights) for measure in self.measures)

    def breach(self, weights: Floats) -> str:
        if not self.figures[0].each:
            return super().breach(weights)
        worst = max(self.figures, key=lambda figure: self.side * figure.measure.value(weights))
        return f"{worst.label} comes to {self.value(weights):.4%}"


class MaxTurnover(MeasureLimit):
    @classmethod
    def read(cls, problem: Any, data: Dataset, notes: list[Note]) -> Iterator[Constraint]:
        if problem.max_turnover is not None:
            subject = Subject("settings", "max_turnover")
            if lacking := data.lacking(TURNOVER.needs):
                raise InputError(f"Max turnover needs {lacking}.", subject)
            yield cls("Max turnover", 1, problem.max_turnover, subject, measure=turnover_of(data))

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


@dataclass(frozen=True, eq=False, kw_only=True)
class BarredFlows(Constraint):
    """Orders that a household may not place."""

    flows: Flows
    barred: Flags
    has_figure = False

    @classmethod
    def read(cls, problem: Any, data: Dataset, notes: list[Note]) -> Iterator[Constraint]:
        if (household := data.household) is None:
            return
        allowed = Subject("assets", None, data.assets.header(ALLOWED))
        guard = f"the rule against losses within {GUARD_DAYS} days of a purchase"
        for what, subject, barred in (
            (f"the assets' {ALLOWED}", allowed, household.barred_purchases),
            (guard, Subject("settings", "harvest_losses"), household.barred_sales),
        ):
            if barred.any():
                yield cls(what, 1, 0.0, subject, flows=household.flows, barred=barred)

    @property
    def label(self) -> str:
        return self.what

    @property
    def is_on_flows(self) -> bool:
        return True

    def value(self, weights: Floats) -> float:
        amounts = self.flows.behind(weights)
        return 0.0 if amounts is None else float(amounts[self.barred].sum())

    def impose(self, mandate: Mandate) -> None:
        mandate.barred.append((self.flows, self.barred))


# Each reads its own limits from a `Problem`. Messages list them in this order.
KINDS: list[Any] = [TableLimit, MaxTurnover, MaxWeight, MaxHoldings, MinPosition, AssetBounds]
KINDS += [BarredFlows]


def mandate_of(problem: Any, data: Dataset, notes: list[Note]) -> Mandate:
    constraints = [each for kind in KINDS for each in kind.read(problem, data, notes)]
    return Mandate(len(data.assets.names), constraints)

"""The table of limits, and the figures that its rows limit."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.data.assets import AssetTable
from lgp_engine.data.groups import groups_named, require_exclusion
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, label_key, listed
from lgp_engine.measures import Average
from lgp_engine.notes import Note
from lgp_engine.numbers import mistaken_percentage, number, share
from lgp_engine.risk import built_in
from lgp_engine.tolerances import leeway
from lgp_engine.units import PERCENT, Unit, holds_fractions, is_exposure


@dataclass(frozen=True)
class Limit:
    """Bounds on the share of the assets whose `column` says `group`.

    Without a group, bounds on the portfolio's average of a numeric column. The bounds are `min`
    and `max`, and one of them is enough.

    The group "Each" bounds every group, except on a side where that has a limit of its own. A
    pattern such as "Muni*" bounds the groups that match it, together.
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


@dataclass(frozen=True, eq=False)
class LimitRow:
    """One figure that the limit at `row` bounds. A limit on `each` group has one a group."""

    row: int
    label: str
    measure: Average
    min: float | None
    max: float | None
    unit: Unit = PERCENT
    each: bool = False

    def holds(self, weights: Floats) -> bool:
        value, size = self.measure.value(weights), self.measure.size
        sides = ((-1, self.min), (1, self.max))
        return all(b is None or side * (value - b) <= leeway(size, b) for side, b in sides)


def limit_rows(limits: Sequence[Limit], assets: AssetTable, notes: list[Note]) -> list[LimitRow]:
    """Check the limits, and return what they bound, in their order."""
    for row, limit in enumerate(limits):
        if not isinstance(limit, Limit):
            raise InputError(f"{limit!r} is not a Limit.", Subject("limits", row))
    found = []
    for row, limit in enumerate(limits):
        if (header := assets.header(limit.column)) is None:
            hint = did_you_mean(limit.column, assets.headers.values())
            if built_in(limit.column):
                hint = " To limit a risk, give it a goal of priority 1."
            text = f'The assets have no column "{limit.column}".{hint}'
            raise InputError(text, Subject("limits", row, "column"))
        if limit.group is None:
            found.append(_average(limit, row, header, assets, notes))
        else:
            found += _shares(limits, row, header, assets, notes)
    return found


def _bounds(limit: Limit, row: int) -> list[tuple[str, float, Subject]]:
    return [
        (f"The {side.capitalize()} for {limit.label}", bound, Subject("limits", row, side))
        for side, bound in (("min", limit.min), ("max", limit.max))
        if bound is not None
    ]


def _average(
    limit: Limit, row: int, header: Hashable, assets: AssetTable, notes: list[Note]
) -> LimitRow:
    if all(isinstance(cell, str) for cell in assets.frame[header].tolist()):
        text = f"{header} holds text, so a limit on it needs a Group."
        raise InputError(text, Subject("limits", row, "group"))
    if built_in(header):
        text = f"The limit on {header} holds for the assets' average, not for the portfolio's own."
        notes.append(Note(text, True, Subject("limits", row, "column")))
    values, name = assets.numbers(header), str(header)
    for what, bound, subject in _bounds(limit, row):
        notes += mistaken_percentage(what, bound, values, subject)
    cells = values.tolist()
    label = f"{name} share" if is_exposure(name, cells) else f"Average {name}"
    unit = Unit(holds_fractions(name, cells))
    return LimitRow(row, label, Average(values), limit.min, limit.max, unit)


def _shares(
    limits: Sequence[Limit], row: int, header: Hashable, assets: AssetTable, notes: list[Note]
) -> list[LimitRow]:
    limit, subject = limits[row], Subject("limits", row, "group")
    known, of_assets = assets.groups(header)
    groups = groups_named(limit.group, known)
    if not groups.keys:
        require_exclusion(limit.group, header, known, bool(limit.min), subject)
        hint = did_you_mean(limit.group, known.values())
        text = f'No asset has "{limit.group}" as its {header}, so that limit holds by itself.{hint}'
        notes.append(Note(text, bool(hint), subject))
    elif groups.pattern:
        names = listed((known[key] for key in groups.keys), 12)
        notes.append(Note(f'"{limit.group}" stands for {names}, together.', subject=subject))
    for what, bound, cell in _bounds(limit, row):
        share(bound, what, cell)
    if not groups.each:
        members = np.zeros(len(of_assets))
        for key in groups.keys:
            members[of_assets == key] = 1
        return [LimitRow(row, f"{header}: {limit.group}", Average(members), limit.min, limit.max)]
    beside = [o for o in limits if o.group is not None and assets.header(o.column) == header]
    own_min = {label_key(other.group) for other in beside if other.min is not None}
    own_max = {label_key(other.group) for other in beside if other.max is not None}
    found = []
    for key, name in known.items():
        low, high = None if key in own_min else limit.min, None if key in own_max else limit.max
        if (low, high) != (None, None):
            measure = Average((of_assets == key).astype(float))
            found.append(LimitRow(row, f"{header}: {name}", measure, low, high, each=True))
    return found

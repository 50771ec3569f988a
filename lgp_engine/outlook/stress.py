"""Stress scenarios: each asset's return in one, and the worst stretch of a history."""

from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats, is_held
from lgp_engine.data.assumptions import Shock
from lgp_engine.data.dataset import NEEDS, Dataset
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import label_key, listed
from lgp_engine.notes import Note
from lgp_engine.outlook.past import lacks_dividends, total_value
from lgp_engine.outlook.selection import Selector

_SLACK = pd.Timedelta(days=5)  # a date may be a holiday beyond either end of the history
_LOOSE = 1e-8  # of the largest variance: mixes of the given assets with less tell nothing


@dataclass(frozen=True, eq=False)
class Scenario:
    """Each asset's return over the whole scenario, which is no yearly rate."""

    name: str
    returns: Floats
    notes: tuple[Note, ...]


_known: WeakKeyDictionary[Dataset, dict[str, Scenario]] = WeakKeyDictionary()


def scenarios(data: Dataset) -> dict[str, Scenario]:
    """Return the scenarios by the keys of their names."""
    if data not in _known:
        rows: dict[str, dict[int, Shock]] = {}
        for row, shock in enumerate(data.assumptions.stress):
            rows.setdefault(label_key(shock.scenario), {})[row] = shock
        replays = any(shock.replays for shock in data.assumptions.stress)
        values = total_value(data) if replays else None
        _known[data] = {key: _scenario(own, data, values) for key, own in rows.items()}
    return _known[data]


def _scenario(rows: dict[int, Shock], data: Dataset, values: pd.DataFrame | None) -> Scenario:
    first, shock = next(iter(rows.items()))
    name, cell, notes = shock.scenario, Subject("stress", first, "scenario"), list[Note]()
    if not any(each.replays for each in rows.values()):
        returns = _given(rows, Selector(data.assets), data)
    elif len(rows) > 1:
        text = f"{name} replays the history, so it takes one row. Rename or remove this one."
        raise InputError(text, Subject("stress", list(rows)[1], "scenario"))
    else:
        returns = _replayed(shock, first, values, notes)
        if lacks_dividends(data):
            notes.append(Note(f"{name} replays prices without dividends.", subject=cell))
    known = np.flatnonzero(~np.isnan(returns))
    if len(others := np.flatnonzero(np.isnan(returns))):
        names = listed(data.assets.names[row] for row in others)
        if data.covariance is None:
            text = f"{name} has no return for {names}. Give one, or {NEEDS['covariance']}."
            raise InputError(text, cell)
        loadings = np.linalg.lstsq(data.covariance.block(known), returns[known], rcond=_LOOSE)[0]
        returns[others] = (loadings @ data.covariance.rows(known))[others].clip(min=-1)
        text = (
            f"{name} has no return for {names}, which move{'s' * (len(others) == 1)} with the "
            "other assets as in ordinary times. In a crisis, assets often fall more alike."
        )
        wild = np.abs(returns[others]).max() > max(3 * np.abs(returns[known]).max(), 0.5)
        if wild:
            text += " Some of these moves are extreme: give those assets their own return."
        notes.append(Note(text, bool(wild), cell))
    return Scenario(name, returns, tuple(notes))


def _given(rows: dict[int, Shock], selector: Selector, data: Dataset) -> Floats:
    """A row for some of a group's assets overrides the group's own."""
    named = {
        row: selector.select(s.asset, Subject("stress", row, "asset")) for row, s in rows.items()
    }
    returns, source = np.full(len(data.assets.names), np.nan), np.full(len(data.assets.names), -1)
    for row in sorted(named, key=lambda row: -named[row].sum()):
        flags, value = named[row], rows[row].value
        for other in set(source[flags].tolist()) - {-1}:
            inside = not (flags & ~named[other]).any() and flags.sum() < named[other].sum()
            if not inside and rows[other].value != value:
                twice = data.assets.names[int((flags & (source == other)).argmax())]
                raise InputError(
                    f"{rows[row].scenario} gives {twice} two returns. Keep one of them.",
                    *(Subject("stress", at, "value") for at in (row, other)),
                )
        returns[flags], source[flags] = value, row
    return returns


def _replayed(shock: Shock, row: int, values: pd.DataFrame | None, notes: list[Note]) -> Floats:
    name, cell = shock.scenario, Subject("stress", row, "start")
    if values is None:
        raise InputError(f"{name} replays dates, which needs {NEEDS['history']}.", cell)
    dates, wanted = values.index, pd.DatetimeIndex([shock.start, shock.end])
    for day, field in zip(wanted, ("start", "end"), strict=True):
        if not dates[0] - _SLACK <= day <= dates[-1] + _SLACK:
            raise InputError(
                f"{name} needs {day:%Y-%m-%d}, but the history runs from {dates[0]:%Y-%m-%d} to "
                f"{dates[-1]:%Y-%m-%d}. Change the date, or give the returns of assets instead.",
                Subject("stress", row, field),
            )
    start, end = (dates.searchsorted(wanted, side="right") - 1).clip(min=0).tolist()
    with np.errstate(divide="ignore", invalid="ignore"):
        returns = values.iloc[end].to_numpy() / values.iloc[start].to_numpy() - 1
    if start == end or not np.isfinite(returns).any():
        raise InputError(f"The history has no period within {name}. Widen its dates.", cell)
    if max(abs(dates[start] - wanted[0]), abs(dates[end] - wanted[1])) > _SLACK:
        text = f"{name} is measured from {dates[start]:%Y-%m-%d} to {dates[end]:%Y-%m-%d}"
        notes.append(Note(f"{text}, the history's last dates up to yours.", True, cell))
    return np.where(np.isfinite(returns), returns, np.nan)


def worst_stretch(values: pd.DataFrame, weights: Floats) -> tuple[float, Sequence[pd.Timestamp]]:
    """Return the most that these weights lost when bought on one date and held to a later one.

    The dates are those two, and then the ends of the time that all the holdings share.
    """
    held = np.flatnonzero(is_held(weights))
    table = values.iloc[:, held].dropna()
    if len(table) < 2 or not len(held):
        return (np.nan if len(held) else 0.0), ()
    prices, worst, where = table.to_numpy().clip(min=1e-300), 0.0, (0, 0)
    for first in range(0, len(prices), 256):
        units = weights[held] / prices[first : first + 256]
        losses = np.triu(weights[held].sum() - units @ prices[first:].T, 1)
        start, end = np.unravel_index(losses.argmax(), losses.shape)
        if losses[start, end] > worst:
            worst, where = float(losses[start, end]), (first + int(start), first + int(end))
    return worst, list(table.index[[*where, 0, -1]])

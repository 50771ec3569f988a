"""A comparison table as people fill it in, checked and made reciprocal (equation 11)."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import inf, isclose, isnan, nan
from numbers import Real

import numpy as np
import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.judgments.scale import unrounded, written
from lgp_engine.labels import did_you_mean, label_key
from lgp_engine.notes import Note

MOST_OBJECTIVES = 15  # where the tables of the random index end
LARGEST_JUDGMENT = 10_000  # far beyond any opinion, and below the serial number of a date

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Judgments:
    """A reciprocal matrix in the order of its rows, with NaN where a pair was not compared.

    `given` lists each compared pair once, the way round that the investor filled it in.
    """

    rows: tuple[Hashable, ...]
    columns: tuple[Hashable, ...]  # the same objectives, as the top edge spells them
    values: np.ndarray
    given: tuple[Pair, ...]
    notes: tuple[Note, ...]
    part: str

    def subject(self, pair: Pair) -> Subject:
        return Subject(self.part, self.rows[pair[0]], self.columns[pair[1]])

    def name(self, pair: Pair) -> str:
        return f"{self.rows[pair[0]]} : {self.rows[pair[1]]}"

    def changed(self, pair: Pair, value: float) -> np.ndarray:
        """Return the values with one judgment, and its mirror, replaced."""
        values = self.values.copy()
        values[pair], values[pair[::-1]] = value, 1 / value
        return values


def checked(comparisons: pd.DataFrame, part: str = "comparisons") -> Judgments:
    """Return the judgments in a table, or raise its first fault."""
    faults: list[InputError] = []
    judgments = _read(comparisons, part, faults)
    if faults:
        raise faults[0]
    return judgments


def connected(comparisons: pd.DataFrame) -> Judgments:
    """Return checked judgments that are enough to weigh every objective."""
    judgments = checked(comparisons)
    for fault in _unconnected(judgments):
        raise fault
    return judgments


def comparison_faults(comparisons: pd.DataFrame) -> list[InputError]:
    """Return every fault that would make `weigh` refuse `comparisons`, not just the first."""
    faults: list[InputError] = []
    try:
        judgments = _read(comparisons, "comparisons", faults)
    except InputError as fault:
        return [fault]
    return faults or list(_unconnected(judgments))


def groups(values: np.ndarray) -> list[tuple[int, ...]]:
    """Return the sets of objectives that chains of judgments join."""
    joined = ~np.isnan(values)
    for _ in range(len(values).bit_length()):
        joined = joined @ joined
    return sorted({tuple(np.flatnonzero(row)) for row in joined})


def _unconnected(judgments: Judgments) -> Iterator[InputError]:
    if not np.isnan(judgments.values).any() or len(apart := groups(judgments.values)) == 1:
        return
    listed = " and ".join(
        "(" + ", ".join(str(judgments.rows[i]) for i in group) + ")" for group in apart
    )
    links = [(apart[0][0], group[0]) for group in apart[1:]]
    yield InputError(
        f"No judgment connects these groups of objectives: {listed}. "
        f"Compare at least {' and '.join(judgments.name(link) for link in links)}.",
        *map(judgments.subject, links),
    )


def _read(comparisons: pd.DataFrame, part: str, faults: list[InputError]) -> Judgments:
    rows, order = _edges(comparisons, part)
    top = comparisons.columns.tolist()
    columns = tuple(top[position] for position in order)
    cells = comparisons.to_numpy()[:, order].tolist()
    size = len(rows)

    def subject(i: int, j: int) -> Subject:
        return Subject(part, rows[i], columns[j])

    def number(i: int, j: int) -> float:
        cell = cells[i][j]
        if cell is None or cell is pd.NA:
            return nan
        value = float(cell) if isinstance(cell, Real) and not isinstance(cell, bool) else inf
        if i == j and not (isnan(value) or isclose(value, 1)):
            cause = "Against itself an objective is 1: type 1, or leave the cell empty."
        elif isnan(value) or 1 / LARGEST_JUDGMENT <= value <= LARGEST_JUDGMENT:
            return value
        else:
            cause = "A judgment is a positive number from 1/9 to 9, or an empty cell."
        shown = f"{cell:g}" if isinstance(cell, float) else repr(cell)
        faults.append(InputError(f"{rows[i]} : {rows[j]} is {shown}. {cause}", subject(i, j)))
        return nan

    typed = [[number(i, j) for j in range(size)] for i in range(size)]
    values = np.where(np.eye(size), 1.0, nan)
    given, notes = [], []
    for i, j in combinations(range(size), 2):
        if isnan(typed[i][j]):
            i, j = j, i
        first, mirror = typed[i][j], typed[j][i]
        if isnan(first):
            continue
        name = f"{rows[i]} : {rows[j]}"
        value = _agreed(first, mirror)
        if value is None:
            faults.append(
                InputError(
                    f"{name} is {written(first)}, so {rows[j]} : {rows[i]} must be "
                    f"{written(1 / first)}, but it is {written(mirror)}. "
                    "Correct one of the two, or leave one empty.",
                    subject(i, j),
                    subject(j, i),
                )
            )
            continue
        values[i, j], values[j, i] = value, 1 / value
        given.append((i, j))
        if abs(first / value - 1) > 1e-9 or abs(mirror * value - 1) > 1e-9:
            text = (
                f"{name} is read as exactly {written(value)}, "
                f"and its reverse as {written(1 / value)}: a rounded figure was typed."
            )
            notes.append(Note(text, subject=subject(i, j)))
        if max(value, 1 / value) > 9 + 1e-9:
            text = f"{name} is {written(value)}, beyond the usual scale from 1/9 to 9."
            notes.append(Note(text, warning=True, subject=subject(i, j)))
    return Judgments(rows, columns, values, tuple(given), tuple(notes), part)


def _agreed(first: float, mirror: float) -> float | None:
    """Return the judgment that a cell and its mirror state, or None if they contradict."""
    if isnan(mirror) or isclose(first * mirror, 1):
        return unrounded(first)
    if first < mirror:
        reverse = _agreed(mirror, first)
        return None if reverse is None else 1 / reverse
    # Two decimals, rounded or cut off, are within 0.01; the 5% keeps 0.12 from passing for 1/9.
    if abs(mirror - 1 / first) >= min(0.01, 0.05 / first):
        return None
    # In 1.33 opposite 0.75 the larger figure is the rounded one; in 3 opposite 0.33, the smaller.
    if round(first, 1) != first and abs(first - 1 / mirror) < 0.01:
        return unrounded(1 / mirror)
    return first


def _edges(comparisons: pd.DataFrame, part: str) -> tuple[tuple[Hashable, ...], list[int]]:
    """Return the row labels, and the position of each one's column."""
    if not isinstance(comparisons, pd.DataFrame) or comparisons.size == 0:
        raise InputError(
            "The comparisons must be a square table with the objectives along both edges.",
            Subject(part),
        )
    if max(comparisons.shape) > MOST_OBJECTIVES:
        raise InputError(
            f"{max(comparisons.shape)} objectives are compared, but consistency can be judged "
            f"for at most {MOST_OBJECTIVES}. Compare fewer, or give each goal a Priority.",
            Subject(part),
        )
    rows, columns = comparisons.index.tolist(), comparisons.columns.tolist()
    row_keys, column_keys = [label_key(row) for row in rows], [label_key(c) for c in columns]
    for edge, other, labels, keys, other_labels, other_keys in (
        ("row", "column", rows, row_keys, columns, column_keys),
        ("column", "row", columns, column_keys, rows, row_keys),
    ):
        for label, key in zip(labels, keys, strict=True):
            if keys.count(key) > 1:
                fault = f"has more than one {edge} in the comparisons. Keep one."
            elif key not in other_keys:
                fault = (
                    f"has a {edge} in the comparisons but no {other}. Both edges must list "
                    f"the same objectives.{did_you_mean(label, other_labels)}"
                )
            else:
                continue
            raise InputError(f'"{label}" {fault}', Subject(part, **{edge: label}))
    return tuple(rows), [column_keys.index(key) for key in row_keys]

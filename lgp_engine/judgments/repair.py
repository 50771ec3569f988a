"""The judgments that disagree most with the rest, and what they should be (Saaty, 2003)."""

from collections.abc import Hashable
from dataclasses import dataclass
from math import isclose

import numpy as np
import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.judgments.ahp import DIGITS, consistency, principal
from lgp_engine.judgments.completion import completed
from lgp_engine.judgments.matrix import Judgments, Pair, connected, groups
from lgp_engine.judgments.scale import nearest_step, written
from lgp_engine.judgments.weighing import Weighing
from lgp_engine.labels import label_key

OFFERED = 3


@dataclass(frozen=True)
class Repair:
    """One judgment to think over: `row` against `column` is `given`.

    `suggested` is the value that the other judgments imply, and `ratio` the consistency ratio after
    that one change. `on_scale` is the nearest step from 1/9 to 9, with its `on_scale_ratio`.
    """

    row: Hashable
    column: Hashable
    given: float
    suggested: float
    ratio: float
    on_scale: float
    on_scale_ratio: float

    @property
    def text(self) -> str:
        """The repair as a sentence."""
        value, ratio = self.on_scale, self.on_scale_ratio
        if isclose(value, self.given):
            value, ratio = self.suggested, self.ratio
        return (
            f"{self.row} : {self.column} is {written(self.given)}, but the other judgments imply "
            f"{written(self.suggested)}; with {written(value)} the CR would be {ratio:.3f}."
        )


def repairs(comparisons: pd.DataFrame, random_index: int = 2005) -> tuple[Repair, ...]:
    """Return up to three `comparisons` that disagree most, with ratios by `random_index`."""
    return _repairs(connected(comparisons), random_index)


def require_consistent(weighing: Weighing, limit: float = 0.1) -> None:
    """Refuse a `weighing` whose consistency ratio is above `limit`, and say what to change."""
    ratio = weighing.consistency.ratio
    if weighing.consistency.is_within(limit):
        return
    judgments = weighing._judgments
    found = _repairs(judgments, weighing._table)
    digits = next((n for n in range(3, DIGITS) if round(ratio, n) > limit), DIGITS)
    raise InputError(
        f"The judgments contradict each other: the consistency ratio (CR) is {ratio:.{digits}f}, "
        f"above the limit of {limit:g}. Think over those that disagree most, one at a time. "
        + " ".join(repair.text for repair in found),
        *(Subject(judgments.part, repair.row, repair.column) for repair in found),
    )


def _repairs(judgments: Judgments, table: int) -> tuple[Repair, ...]:
    matrix = completed(judgments.values)
    weights = principal(matrix)[1]
    errors = matrix * weights / weights[:, None]  # a_ij·w_j/w_i: 1 where a judgment fits
    errors = np.maximum(errors, errors.T).round(DIGITS)
    # A judgment that alone joins two groups has nothing to disagree with.
    doubtful = [
        pair
        for pair in judgments.given
        if errors[pair] > 1 and len(groups(judgments.changed(pair, np.nan))) == 1
    ]
    doubtful.sort(
        key=lambda pair: (-errors[pair], sorted(label_key(judgments.rows[i]) for i in pair))
    )
    return tuple(_repair(judgments, pair, table) for pair in doubtful[:OFFERED])


def _repair(judgments: Judgments, pair: Pair, table: int) -> Repair:
    # Harker's matrix: a judgment that is left out counts as 0, and adds 1 to its diagonal.
    without = judgments.changed(pair, np.nan)
    weights = principal(np.nan_to_num(without) + np.diag(np.isnan(without).sum(axis=1)))[1]
    suggested = float(weights[pair[0]] / weights[pair[1]])
    on_scale = nearest_step(suggested)

    def ratio(value: float) -> float:
        return consistency(completed(judgments.changed(pair, value)), table).ratio

    return Repair(
        judgments.rows[pair[0]],
        judgments.columns[pair[1]],
        float(judgments.values[pair]),
        suggested,
        ratio(suggested),
        on_scale,
        ratio(on_scale),
    )

"""Weights and priorities of the objectives (the paper's section 2.3)."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.judgments.ahp import WEIGHTING, Consistency, consistency, priorities_of
from lgp_engine.judgments.completion import completed
from lgp_engine.judgments.matrix import Judgments, connected
from lgp_engine.judgments.near_ties import near_tie_notes
from lgp_engine.judgments.scale import written
from lgp_engine.notes import Note
from lgp_engine.options import option


@dataclass(frozen=True, eq=False)
class Weighing:
    """The `weights` that `method` gives, `priorities` from 1 down, and their `consistency`."""

    weights: pd.Series
    priorities: pd.Series
    consistency: Consistency
    method: str
    _judgments: Judgments = field(repr=False)
    _complete: np.ndarray = field(repr=False)
    _table: int = field(repr=False)

    @cached_property
    def matrix(self) -> pd.DataFrame:
        """The reciprocal matrix that was weighed, with missing judgments filled in."""
        labels = list(self._judgments.rows)
        return pd.DataFrame(self._complete, index=labels, columns=labels, copy=True)

    @property
    def filled(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The pairs of objectives that were not compared."""
        labels = self._judgments.rows
        return tuple((labels[i], labels[j]) for i, j in self._missing)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """Rounded and missing judgments, and near-ties in the order."""
        judgments = self._judgments
        notes = list(judgments.notes)
        if missing := self._missing:
            listed = "; ".join(
                f"{judgments.name(pair)} = {written(self._complete[pair])}" for pair in missing
            )
            text = (
                f"Missing judgments are filled in to agree best with the rest ({listed}). "
                "That lowers the consistency ratio, so it is a weaker check than usual."
            )
            notes.append(Note(text, subject=judgments.subject(missing[0])))
        return (*notes, *near_tie_notes(judgments, self.method, self.priorities.to_numpy()))

    @property
    def _missing(self) -> list[tuple[int, int]]:
        return [(i, j) for i, j in np.argwhere(np.triu(np.isnan(self._judgments.values)))]


def weigh(
    comparisons: pd.DataFrame, method: str = "least squares", random_index: int = 2005
) -> Weighing:
    """Weigh `comparisons` by `method`, and measure them against the year's `random_index`.

    A cell says how many times its row matters as much as its column. One triangle is enough, and
    NaN marks a missing judgment. A high consistency ratio is left to `require_consistent`.
    """
    method = option("weighting", method)
    judgments = connected(comparisons)
    matrix = completed(judgments.values)
    weights = WEIGHTING[method](matrix)
    objectives = comparisons.index.rename("Objective")
    return Weighing(
        pd.Series(weights, objectives, name="Weight"),
        pd.Series(priorities_of(weights), objectives, name="Priority"),
        consistency(matrix, random_index),
        method,
        judgments,
        matrix,
        random_index,
    )


def rank_order_centroid(priorities: pd.Series) -> pd.Series:
    """Return weights for objectives of which only the `priorities` are known.

    Place k of n weighs (1/k + … + 1/n)/n. Objectives of one level share their places evenly.
    """
    ranks = pd.to_numeric(priorities, errors="coerce").to_numpy(dtype=float)
    if np.isnan(ranks).any():
        unranked = priorities.index[np.isnan(ranks)][0]
        raise InputError(f"{unranked} has no priority. Give it one; 1 is first.", Subject("goals"))
    size = len(ranks)
    places = np.cumsum(1 / np.arange(size, 0, -1))[::-1] / size
    ordered = np.sort(ranks)
    weights = [places[ordered == rank].mean() for rank in ranks]
    return pd.Series(weights, priorities.index, dtype=float, name="Weight")

"""Which judgments, moved by one step of the scale, would change the order of priorities."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log

import numpy as np

from lgp_engine.judgments.ahp import WEIGHTING, priorities_of
from lgp_engine.judgments.completion import completed
from lgp_engine.judgments.matrix import Judgments, Pair
from lgp_engine.judgments.scale import neighbours, written
from lgp_engine.notes import Note


@dataclass(frozen=True, eq=False)
class Reordering:
    """One judgment moved to `value`, and the priorities that follow."""

    pair: Pair
    value: float
    priorities: np.ndarray


def reorderings(judgments: Judgments, method: str, priorities: np.ndarray) -> Iterator[Reordering]:
    """Try each given judgment one step down and one step up."""
    for pair in judgments.given:
        for value in neighbours(judgments.values[pair]):
            changed = priorities_of(WEIGHTING[method](completed(judgments.changed(pair, value))))
            if (changed != priorities).any():
                yield Reordering(pair, value, changed)


def near_tie_notes(judgments: Judgments, method: str, priorities: np.ndarray) -> list[Note]:
    """Tell of each two neighbouring priorities that one step of one judgment would swap."""
    steps = list(reorderings(judgments, method, priorities))
    notes = []
    for ahead in np.argsort(priorities, kind="stable"):
        for behind in np.flatnonzero(priorities == priorities[ahead] + 1):
            swaps = [step for step in steps if step.priorities[behind] < step.priorities[ahead]]
            if not swaps:
                continue
            # The plainest example is the judgment between the two, and else the smallest change.
            step = min(
                swaps,
                key=lambda swap: (
                    set(swap.pair) != {ahead, behind},
                    abs(log(swap.value / judgments.values[swap.pair])),
                ),
            )
            first, second = judgments.rows[ahead], judgments.rows[behind]
            text = (
                f"{first} and {second} are nearly tied: changing {judgments.name(step.pair)} "
                f"from {written(judgments.values[step.pair])} to {written(step.value)} "
                f"would put {second} first of the two."
            )
            notes.append(Note(text, subject=judgments.subject(step.pair)))
    return notes

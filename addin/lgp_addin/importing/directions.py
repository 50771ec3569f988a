"""Which way is better for a column of assets, as far as its name and its figures tell."""

import pandas as pd

from lgp_addin.reading.cells.vocabulary import (
    HIGHER_IS_BETTER,
    LOSSES,
    LOWER_IS_BETTER,
    NEUTRAL_WORDS,
    NO_DIRECTION,
    RANKS,
)
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_engine.labels import listed


def goal_type(name: str, values: "pd.Series | None" = None) -> str | None:
    """Return "at least" or "at most", or None where a starter goal might point the wrong way."""
    words = name.replace("_", " ")
    figures = pd.to_numeric(pd.Series([] if values is None else values), errors="coerce").dropna()
    if NO_DIRECTION.search(words) or (len(figures) and set(figures) <= {0, 1}):
        return None
    gains, losses = (figures > 0).any(), (figures < 0).any()
    if LOSSES.search(words):  # written as negatives by some, and as positives by others
        if (gains and losses) or (gains and HIGHER_IS_BETTER.search(words)):
            return None
        return "at least" if losses else "at most"
    telling = NEUTRAL_WORDS.sub(" ", words)
    lower, higher = LOWER_IS_BETTER.search(telling), HIGHER_IS_BETTER.search(telling)
    if lower:
        return None if higher or (losses and not gains) else "at most"
    return "at least" if HIGHER_IS_BETTER.search(words) else None


def starter_types(
    frame: pd.DataFrame, objectives: tuple[str, ...], log: Diagnostics
) -> dict[str, str]:
    """Return the type of each starter goal, and say which goals a blank has cost."""
    types = {name: type for name in objectives if (type := goal_type(name, frame.get(name)))}
    for name, column in frame.items():
        blank = frame.index[column.isna()]
        figures = column.dtype.kind == "f" and 0 < len(blank) < len(frame)
        if figures and name not in objectives and goal_type(str(name), column):
            log.note(
                f"There is no goal for {name}, since it is blank for {listed(blank)}. To set one, "
                "fill that in or remove the asset: a blank is never taken as 0."
            )
    if objectives and not types:
        types[objectives[0]] = "at most" if RANKS.search(objectives[0]) else "at least"
        log.warn(
            f"It cannot be told which way is better for {objectives[0]}. Its example goal is "
            f'"{types[objectives[0]]}": check that in Goals.'
        )
    return types

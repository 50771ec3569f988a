"""Which way is better for a column of assets, as far as its name and its figures tell."""

import pandas as pd

from lgp_addin.reading.cells.vocabulary import (
    HIGHER_IS_BETTER,
    LOSSES,
    LOWER_IS_BETTER,
    NEUTRAL_WORDS,
    NO_DIRECTION,
)


def goal_type(name: str, values: "pd.Series | None" = None) -> str | None:
    """Return "at least" or "at most", or None where a starter goal might point the wrong way."""
    words = name.replace("_", " ")
    figures = pd.Series([] if values is None else values, dtype=float).dropna()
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

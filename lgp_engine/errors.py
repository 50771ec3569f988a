"""What can go wrong: bad input, limits that conflict, and a solver that fails."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Subject:
    """The piece of input that a message is about, so that a spreadsheet can name its cell.

    `part` is "assets", "goals", "limits", "covariance", "comparisons", "returns", "prices",
    "highs", "dividends" or "settings". `row` is a label, or a position among the goals or the
    limits. `column` is a label or a field of `Goal` or `Limit`. A setting is named in `row` by
    its Python name, such as "max_weight".
    """

    part: str
    row: object = None
    column: object = None


class LGPError(Exception):
    """The root of every error that LGP raises on purpose: a `message` about its `subjects`."""

    def __init__(self, message: str, *subjects: Subject) -> None:
        super().__init__(message)
        self.subjects = subjects


class InputError(LGPError, ValueError):
    """The input in `subjects` cannot be used. The `message` gives the cause and the remedy."""


class InfeasibleError(LGPError):
    """No portfolio keeps all the limits. `subjects` and `message` name a smallest conflict."""


class SolverError(LGPError):
    """A solver or the final check failed, as `message` says. There are seldom `subjects`."""

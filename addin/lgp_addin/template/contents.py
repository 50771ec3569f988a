"""What a new workbook holds, before any of it is laid out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lgp_addin.spreadsheet.sheets import Value

Rows = Sequence[Sequence[Value]]


@dataclass(frozen=True)
class Contents:
    """The inputs of a new workbook.

    `assets` and each of `data` start with a header row. `goals` and `limits` have none, and may
    leave their last columns out. `judgments` is the upper triangle, in the order of the goals.
    """

    title: str
    about: str
    assets: Rows
    goals: Rows
    judgments: Sequence[Sequence[float]]
    data: Mapping[str, Rows]
    limits: Rows = ()
    settings: Mapping[str, Value] = field(default_factory=dict)
    meanings: Mapping[str, str] = field(default_factory=dict)  # of the columns of `assets`
    starter: bool = False  # the goals are nobody's choice, and results must say so
    notes: Sequence[str] = ()
    tables: Mapping[str, Rows] = field(default_factory=dict)  # optional ones, without a header

    @property
    def objectives(self) -> list[str]:
        """The objectives that have a goal."""
        return [str(goal[0]) for goal in self.goals]

    def figures(self) -> dict[str, list[float]]:
        """Return the columns of `assets` that hold numbers."""
        columns = {
            str(header): [float(cell) for cell in cells if isinstance(cell, int | float)]
            for header, *cells in list(zip(*self.assets, strict=True))[1:]
        }
        return {header: cells for header, cells in columns.items() if cells}


def starting_cap(assets: int) -> float:
    """Return the first Max weight: 20%, or twice an equal share if that is more."""
    return min(max(0.2, 2 / assets), 1.0)

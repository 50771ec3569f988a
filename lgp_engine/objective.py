"""An objective describes itself, so that no other file has to guess about it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from lgp_engine.data.dataset import NEEDS, Dataset
from lgp_engine.labels import label_key
from lgp_engine.measures import Measure
from lgp_engine.units import PERCENT, Unit


@dataclass(frozen=True)
class Objective:
    """Something that a goal can be about. The defaults are those of a risk in a history.

    `name` is its one spelling, `meaning` a sentence for users, and `unit` how it is shown. `needs`
    lists its data. It is `better` "lower" or "higher", takes goals of `goal_types`, and `looks`
    "back", "ahead" or at "now". None says that only the analyst knows. `is_risk` marks a risk.

    A portfolio's own figure has `measure`, which builds it from the data. Any other is the average
    of a column; if it has `compute`, that gives the column from the last `years` of a `History`.
    Where its data is missing, the name stands for the objective `otherwise`. If it `is_average`
    of something, a column of its name stands in for it without a warning. A price return names
    its counterpart `with_dividends`.
    """

    name: str
    meaning: str
    measure: Callable[[Dataset], Measure] | None = field(default=None, repr=False)
    needs: tuple[str, ...] = ("history",)
    unit: Unit = PERCENT
    better: str | None = "lower"
    goal_types: tuple[str, ...] = ("at most",)
    looks: str | None = "back"
    is_risk: bool = True
    compute: Callable[[Any], pd.Series | None] | None = field(default=None, repr=False)
    years: int = 1
    otherwise: "Objective | None" = field(default=None, repr=False)
    is_average: bool = False
    with_dividends: str = ""

    @cached_property
    def key(self) -> str:
        return label_key(self.name)

    @property
    def is_column(self) -> bool:
        """Whether a portfolio's figure is the weighted average of its assets'."""
        return self.measure is None

    @property
    def all_types(self) -> tuple[str, ...]:
        """Its `goal_types`, and "maximise" and "minimise" as far as those allow."""
        open_ended = {"at least": "maximise", "at most": "minimise"}
        return (*self.goal_types, *(open_ended[t] for t in self.goal_types if t in open_ended))

    @property
    def requires(self) -> str:
        """The data that an analyst must give for it, in words."""
        own = ", and ".join(NEEDS[need] for need in self.needs if need != "periods_per_year")
        return f"{own}; or else {self.otherwise.requires}" if self.otherwise else own

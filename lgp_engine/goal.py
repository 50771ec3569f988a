"""A goal: what the investor wants of one objective."""

import math
from dataclasses import dataclass

from lgp_engine.errors import Subject
from lgp_engine.labels import keyword
from lgp_engine.numbers import number, positive, whole_number

GOAL_TYPES = ("at least", "at most", "exactly")
_SIGNS = {">=": "at least", "≥": "at least", "<=": "at most", "≤": "at most", "=": "exactly"}


@dataclass(frozen=True)
class Goal:
    """`objective` should be "at least", "at most" or "exactly" (the `type`) `value`.

    `priority` 1 comes first, and goals of one priority share a level, in which each counts by its
    `weight` (equation 24). Later levels may raise the unwanted deviation by `tolerance`, in the
    goal's own unit. `better` ("higher" or "lower") tells best from worst for an exact goal.
    """

    objective: str
    type: str
    value: float
    priority: int | None = None
    tolerance: float = 0.0
    weight: float = 1.0
    better: str | None = None

    def __post_init__(self) -> None:
        def about(field: str) -> tuple[str, Subject]:
            what = "goal" if field == "value" else field
            return f"The {what} for {self.objective}", Subject("goals", None, field)

        def put(field: str, value: object) -> None:
            object.__setattr__(self, field, value)

        if self.type not in GOAL_TYPES:
            spelt = _SIGNS.get(str(self.type).strip(), self.type)
            put("type", keyword(spelt, GOAL_TYPES, *about("type")))
        put("value", number(self.value, *about("value")))
        if self.priority is not None:
            put("priority", whole_number(self.priority, *about("priority")))
        if self.tolerance != 0:
            put("tolerance", number(self.tolerance, *about("tolerance"), least=0))
        if self.weight != 1:
            put("weight", positive(self.weight, *about("weight")))
        if self.better is not None:
            what, subject = f"Better for {self.objective}", Subject("goals", None, "better")
            put("better", keyword(self.better, ("higher", "lower"), what, subject))

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and highest values that meet the goal."""
        return (
            -math.inf if self.type == "at most" else self.value,
            math.inf if self.type == "at least" else self.value,
        )

    def shortfall(self, achieved: float) -> float:
        """Return the unwanted deviation of the value `achieved`."""
        low, high = self.band
        return max(low - achieved, achieved - high, 0.0)

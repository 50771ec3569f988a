"""A goal: what the investor wants of one objective."""

import math
from dataclasses import dataclass, replace

from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import keyword, label_key
from lgp_engine.numbers import number, positive, whole_number

GOAL_TYPES = ("at least", "at most", "exactly")
_WITHOUT_FIGURE = {"maximise": "at least", "minimise": "at most"}
ALL_TYPES = (*GOAL_TYPES, *_WITHOUT_FIGURE)
_SPELLINGS = {">=": "at least", "≥": "at least", "<=": "at most", "≤": "at most", "=": "exactly"}
_SPELLINGS |= {"maximize": "maximise", "minimize": "minimise"}


@dataclass(frozen=True)
class Goal:
    """`objective` should be "at least", "at most" or "exactly" (the `type`) `value`.

    The types "maximise" and "minimise" take no value: theirs reads as plus or minus infinity.
    Such a goal is never missed, and where a figure is needed it is the objective's best.

    `priority` 1 comes first, and goals of one priority share a level, in which each counts by its
    `weight` (equation 24). Later levels may raise the unwanted deviation by `tolerance`, in the
    goal's own unit. `better` ("higher" or "lower") tells best from worst for an exact goal.
    """

    objective: str
    type: str
    value: float = math.nan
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

        if self.type not in ALL_TYPES:
            spelt = _SPELLINGS.get(label_key(self.type), self.type)
            put("type", keyword(spelt, ALL_TYPES, *about("type")))
        if self.has_figure:
            put("value", number(self.value, *about("value")))
        elif self.value is None or (
            isinstance(self.value, float) and not math.isfinite(self.value)
        ):
            put("value", self.direction * math.inf)
        else:
            raise InputError(
                f"A goal to {self.type} {self.objective} takes no figure. Clear it, or use "
                f'"{self.sense}".',
                Subject("goals", None, "value"),
            )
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
    def has_figure(self) -> bool:
        """False for "maximise" and "minimise"."""
        return self.type not in _WITHOUT_FIGURE

    @property
    def sense(self) -> str:
        """The type that the goal has once it is given a figure."""
        return _WITHOUT_FIGURE.get(self.type, self.type)

    @property
    def direction(self) -> int:
        """1 if more is wanted, -1 if less is, and 0 for an exact goal."""
        return {"at least": 1, "at most": -1, "exactly": 0}[self.sense]

    def at(self, value: float) -> "Goal":
        """Return the same goal with the figure `value`."""
        return replace(self, type=self.sense, value=value)

    @property
    def band(self) -> tuple[float, float]:
        """The lowest and highest values that meet the goal."""
        if not self.has_figure:
            return -math.inf, math.inf
        return (
            -math.inf if self.type == "at most" else self.value,
            math.inf if self.type == "at least" else self.value,
        )

    def shortfall(self, achieved: float) -> float:
        """Return the unwanted deviation of the value `achieved`."""
        low, high = self.band
        return max(low - achieved, achieved - high, 0.0)

"""All that a portfolio must keep to: one kind of object for every limit, and their sum."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from lgp_engine.arrays import Flags, Floats, cash_left
from lgp_engine.errors import Subject
from lgp_engine.flows import Flow, Flows
from lgp_engine.measures import Average, Piecewise
from lgp_engine.tolerances import FINAL
from lgp_engine.units import PERCENT, Unit


@dataclass(frozen=True, eq=False)
class Constraint(ABC):
    """One side of a limit: `what` is at most (`side` 1) or at least (-1) `bound`.

    The final check, conflicts, explanations and trades know limits through this alone.
    """

    what: str
    side: int
    bound: float
    subject: Subject
    unit: Unit = PERCENT
    has_figure = True  # which could give a little; else it can only be lifted

    @abstractmethod
    def value(self, weights: Floats) -> float:
        """Return what any weights make of the limited figure."""

    @abstractmethod
    def impose(self, mandate: "Mandate") -> None:
        """Enter the limit in the form that the solver reads."""

    @property
    def label(self) -> str:
        figure = self.unit.exact(self.bound, 6)
        if self.subject.part == "settings":
            return f"{self.what} {figure}"
        return f"{self.what} at {'most' if self.side == 1 else 'least'} {figure}"

    @property
    def size(self) -> float:
        """A typical difference between portfolios, against which small ones are judged."""
        return 1.0

    @property
    def span(self) -> tuple[float, float]:
        """A bound outside this restricts no portfolio."""
        return 0.0, 1.0

    @property
    def is_on_flows(self) -> bool:
        """Whether it limits a household's orders, which the weights alone do not tell."""
        return False

    def parts(self) -> list["Constraint"]:
        """Return the limits that could give one by one, if this stands for several."""
        return [self]

    def excess(self, weights: Floats) -> float:
        """Return how far the weights are on the wrong side, in the limit's size."""
        return self.side * (self.value(weights) - self.bound) / self.size

    def holds(self, weights: Floats) -> bool:
        return self.excess(weights) <= FINAL

    def concession(self, figure: str) -> str:
        """Say in words that the bound should move to this figure."""
        if self.subject.part == "settings":
            return f"allow a {self.what} of {figure}"
        return f"allow {self.what} {'up' if self.side == 1 else 'down'} to {figure}"

    def breach(self, weights: Floats) -> str:
        """Say in words what weights that break the limit come to."""
        return f"it comes to {self.value(weights):{'.4%' if self.unit.percent else '.7g'}}"


class Mandate:
    """The constraints on `count` weights, and what they come to for the solver.

    `bands` has the lowest and highest value of each limited measure, and `barred` the flows that a
    household may not make.
    """

    def __init__(self, count: int, constraints: Iterable[Constraint]) -> None:
        self.constraints = tuple(constraints)
        self.lower, self.upper = np.zeros(count), np.ones(count)
        self.bands: dict[Average | Piecewise | Flow, tuple[float, float]] = {}
        self.max_holdings: int | None = None
        self.min_position = 0.0
        self.barred: list[tuple[Flows, Flags]] = []
        for constraint in self.constraints:
            constraint.impose(self)

    @property
    def counts_holdings(self) -> bool:
        """Whether the choice of assets is a mixed-integer problem."""
        return self.min_position > 0 or (self.max_holdings or math.inf) < len(self.lower)

    def admits(self, weights: Floats) -> bool:
        """Tell whether the weights are fully invested, and keep every limit."""
        return abs(cash_left(weights)) < FINAL and all(c.holds(weights) for c in self.constraints)

    def parts(self) -> list[Constraint]:
        return [part for constraint in self.constraints for part in constraint.parts()]

    def loosened(self, bounds: Mapping[Subject, float | None]) -> "Mandate":
        """Return a copy in which these limits have other bounds or, for None, are lifted."""
        parts = [(part, bounds.get(part.subject, part.bound)) for part in self.parts()]
        kept = [p if b == p.bound else replace(p, bound=b) for p, b in parts if b is not None]
        return Mandate(len(self.lower), kept)

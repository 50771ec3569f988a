"""What reading returns: the engine's objects, and the way back from them to their cells."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from lgp_addin.errors import Refusal
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.settings import Settings
from lgp_addin.spreadsheet.grid import Place
from lgp_engine import Problem
from lgp_engine.analysis.variants import Variant
from lgp_engine.errors import InfeasibleError, InputError, Subject
from lgp_engine.market import Criteria, History, Risk, criteria, data_quality, estimate_risk
from lgp_engine.notes import Note
from lgp_engine.options import Options


@dataclass(frozen=True, eq=False)
class Reading:
    """Each result also has `notes`: what was assumed, or looks doubtful."""

    _log: Diagnostics = field(repr=False)
    settings: Settings

    @property
    def options(self) -> Options:
        return self.settings.options

    def place(self, subject: Subject | None) -> Place | None:
        """Return the cell that a note or an error is about, given its `subject`."""
        return self._log.place(subject)

    @contextmanager
    def located(self) -> Iterator[None]:
        """Turn what the engine refuses into a refusal that names the cells."""
        try:
            yield
        except Refusal:
            raise
        except (InputError, InfeasibleError) as error:
            raise Refusal([self._log.as_fault(error)]) from error


@dataclass(frozen=True, eq=False)
class ComparisonInputs(Reading):
    """The comparisons alone. With several `judges`, `comparisons` is their mean."""

    comparisons: pd.DataFrame
    judges: Mapping[str, pd.DataFrame]
    labelled: bool
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class MarketInputs(Reading):
    """A history alone. Each table, once asked for, adds its own notes."""

    history: History

    @property
    def notes(self) -> tuple[Note, ...]:
        return self._log.distinct_notes()

    def statistics(self) -> pd.DataFrame:
        """Return the built-in objectives that the history supports, for each asset."""
        with self.located():
            found: Criteria = criteria(self.history)
        self._log.notes += found.notes
        return found.table

    def covariance(self) -> pd.DataFrame:
        """Return the annual covariance."""
        with self.located():
            risk = estimate_risk(self.history)
        self._log.notes += risk.notes
        return risk.covariance


@dataclass(frozen=True, eq=False)
class Inputs(Reading):
    """A whole problem, as a workbook states it.

    Attributes:
        settings: The settings, with the defaults of those not given.
        problem: The assets, goals and limits, checked.
        comparisons: The matrix to weigh. With several people, it is their mean.
        judges: Each person's own matrix, by name.
        history: The prices or returns, if there are any.
        risk_source: The range that risk comes from: "Covariance", "Returns" or "Prices".
        estimate: The risk as estimated from the history, unless a covariance was given.
        computed: The objectives that came from the history.
        notes: What was assumed, or looks doubtful.
        comparison_source: The range that `comparisons` came from.
        examples: The objective and cell of each goal that nobody has edited since `lgp new`.
        variants: The problem as each name in the range Variants changes it.
    """

    problem: Problem
    comparisons: pd.DataFrame | None
    judges: Mapping[str, pd.DataFrame]
    history: History | None
    risk_source: str | None
    estimate: Risk | None
    computed: tuple[str, ...]
    notes: tuple[Note, ...]
    comparison_source: str | None = None
    examples: Mapping[str, Place] = field(default_factory=dict)
    variants: tuple[Variant, ...] = ()

    @cached_property
    def quality(self) -> pd.DataFrame | None:
        """Each asset's span, gaps, stale prices and suspected splits."""
        return None if self.history is None else data_quality(self.history)

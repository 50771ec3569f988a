"""The catalogue of objectives: the columns that a history gives, the risks, and other columns."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from weakref import WeakKeyDictionary

import pandas as pd

from lgp_engine.data.dataset import NEEDS, Dataset
from lgp_engine.errors import InputError, Subject
from lgp_engine.goal import GOAL_TYPES
from lgp_engine.labels import did_you_mean, label_key
from lgp_engine.market.history import History
from lgp_engine.market.performance import (
    DIVIDEND,
    MEANINGS,
    PRICE_RETURNS,
    TOTAL_RETURNS,
    YEARS,
    Criteria,
    criteria,
)
from lgp_engine.measures import Average, Measure
from lgp_engine.notes import Note
from lgp_engine.objective import Objective
from lgp_engine.outlook.objectives import AHEAD, EXPECTED, ahead, measured, names_ahead
from lgp_engine.risk import BUILT_IN_OBJECTIVES, RISKS, built_in
from lgp_engine.units import Unit, holds_fractions

_COLUMN = Objective(
    "",
    "The average of your column.",
    None,
    (),
    better=None,
    goal_types=GOAL_TYPES,
    looks=None,
    is_risk=False,
)
_criteria: WeakKeyDictionary[History, Criteria] = WeakKeyDictionary()  # one pass gives them all


def _criterion(name: str, history: History) -> pd.Series | None:
    """Return the column: NaN where the history is too short, None if it is of the wrong kind."""
    if history not in _criteria:
        _criteria[history] = criteria(history)
    found = _criteria[history]
    return None if name in found._needs else found.table.reindex(columns=[name])[name]


_COMPUTED = {
    label_key(name): replace(
        _COLUMN,
        name=name,
        meaning=meaning,
        needs=("dividends",) if name in DIVIDEND else ("history",),
        better="higher",
        looks="back",
        compute=partial(_criterion, name),
        years=YEARS[name],
        with_dividends=dict(zip(PRICE_RETURNS, TOTAL_RETURNS, strict=True)).get(name, ""),
    )
    for name, meaning in MEANINGS.items()
}
OBJECTIVES = (*_COMPUTED.values(), *RISKS, *AHEAD)
# These have always come before a column of their name. Any other may be one that an older workbook
# uses for a column of its own.
_BEFORE_COLUMNS = frozenset(map(label_key, (
    "Variance", "Volatility", "Turnover", "CVaR", "Mean absolute deviation", "Max drawdown",
    "Tracking error",
)))  # fmt: skip


def column_wins(name: object) -> bool:
    """Tell whether a column of this name is used even where the built-in objective could be."""
    return label_key(name) not in _BEFORE_COLUMNS


def computed(name: object) -> Objective | None:
    """Return the column of this name that a history can compute, if there is one."""
    return _COMPUTED.get(label_key(name))


@dataclass(frozen=True, eq=False)
class NamedMeasure:
    """What a name stands for in one problem. A warning in `doubt` is about the name itself."""

    name: str
    measure: Measure
    own: Objective | None = None  # unless it is a column
    doubt: str = ""
    assumed: tuple[Note, ...] = ()

    @cached_property
    def objective(self) -> Objective:
        if self.own is not None:
            return self.own
        known = computed(self.name) or replace(_COLUMN, name=self.name)
        return replace(
            known, unit=Unit(holds_fractions(self.name, self.measure.of_assets.tolist()))
        )

    def notes(self, data: Dataset, subject: Subject) -> list[Note]:
        found = [*data.notes_on(self.own.needs), *self.assumed] if self.own else []
        return [*found, Note(self.doubt, True, subject)] if self.doubt else found


def look_up(name: object, data: Dataset, subject: Subject) -> NamedMeasure:
    """Find a built-in objective or, if there is none or its data is missing, a column."""
    header, own, doubt = data.assets.header(name), built_in(name), ""
    if kind := ahead(name):
        if header is None or (kind is EXPECTED and data.assumptions.views):
            objective, measure, notes = measured(name, kind, data, subject)
            return NamedMeasure(objective.name, measure, objective, assumed=notes)
        own = kind
    if own and own.otherwise and header is None and data.lacking(own.needs):
        own = own if data.lacking(own.otherwise.needs[:1]) else own.otherwise
    if own is not None and header is not None and column_wins(name):
        if not own.is_average:
            doubt = (
                f"{name} is the average of the assets' column of that name. For the portfolio's "
                f"own {name}, which is another figure, rename the column."
            )
    elif own is not None and own.measure is not None:
        if not (lacking := data.lacking(own.needs)):
            # A column of the assets' volatilities is usual, and nobody means their average.
            if header is not None and "covariance" not in own.needs:
                doubt = (
                    f"{name} is the portfolio's own. To use the assets' column of that name "
                    "instead, rename it."
                )
            return NamedMeasure(own.name, own.measure(data), own, doubt)
        if header is None:
            other = f" Or it can use {NEEDS[own.otherwise.needs[0]]}." if own.otherwise else ""
            raise InputError(f"{own.name} needs {lacking}.{other}", subject)
        doubt = (
            f"{name} is the average of the assets' column of that name. The portfolio's "
            f"own {own.name} is another figure, and needs {lacking}."
        )
    if header is None:
        hint = did_you_mean(
            name, [*data.assets.headers.values(), *BUILT_IN_OBJECTIVES, *names_ahead(data)]
        )
        raise InputError(
            f'"{name}" is neither a column of the assets nor a built-in objective.'
            + (hint or " Correct the name, or add the column."),
            subject,
        )
    return NamedMeasure(str(header), Average(data.assets.numbers(header)), None, doubt)

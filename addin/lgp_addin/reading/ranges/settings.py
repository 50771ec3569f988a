"""The Settings range. One table defines every setting, for this reader and for the templates."""

import re
from dataclasses import dataclass, replace
from datetime import date
from math import inf
from typing import Any, Literal

import numpy as np

from lgp_addin.reading.cells.dates import read_dates
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.numbers import read_number, share_fault
from lgp_addin.reading.cells.spelling import Unreadable, is_number, parse_number, plain
from lgp_addin.reading.cells.table import Table, compact, shown, whole_table
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Grid, Place
from lgp_engine.labels import did_you_mean, listed
from lgp_engine.options import Options

Kind = Literal["share", "number", "count", "money", "years", "date", "choice", "name", "objective"]


@dataclass(frozen=True)
class Setting:
    """One row of the Settings range. `default` is what a template shows; None leaves it blank."""

    name: str
    field: str
    default: str | float | None
    kind: Kind
    group: str
    help: str
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Settings:
    """The settings as read. None stands for "not given"; spans of time are in years."""

    max_weight: float = 1.0
    use_goals: str = "mine"
    method: str = "lexicographic"
    weighting: str = "least squares"
    random_index: int = 2005
    consistency_limit: float = 0.1
    covariance_method: str = "auto"
    half_life: float | None = None
    as_of: date | None = None
    risk_window: float | None = None
    adjusted_prices: bool | tuple[str, ...] | None = None  # or the assets whose prices are
    cvar_level: float = 0.95
    benchmark: str | None = None
    capital: float | None = None
    max_holdings: int | None = None
    min_position: float | None = None
    max_turnover: float | None = None
    trading_cost: float | None = None
    time_limit: float = 10.0
    trade_off_from: str | None = None
    trade_off_to: str | None = None

    @property
    def options(self) -> Options:
        return Options(
            self.method, self.use_goals, self.weighting, self.random_index, self.consistency_limit
        )


def _setting(
    group: str, name: str, kind: Kind, default: str | float | None, help: str, *choices: str
) -> Setting:
    return Setting(name, re.sub("[ -]", "_", name.lower()), default, kind, group, help, choices)


SETTINGS = (
    _setting("Portfolio", "Max weight", "share", 1.0, "The most that any one asset may hold."),
    _setting("Portfolio", "Capital", "money", None,
             "The money to invest. Amounts then stand beside the weights."),
    _setting("Portfolio", "Max holdings", "count", None, "The most assets to hold at once."),
    _setting("Portfolio", "Min position", "share", None,
             "Hold at least this much of an asset, or none of it."),
    _setting("Portfolio", "Max turnover", "share", None,
             "The most of the portfolio that may change, from the Current column of Assets."),
    _setting("Portfolio", "Trading cost", "share", None,
             "A share of the value bought and sold, paid from Capital."),
    _setting("Method", "Use goals", "choice", "Mine",
             "Your own goals, or those revised to agree with your priorities.", "Mine", "Revised"),
    _setting("Method", "Method", "choice", "Lexicographic",
             "Goals in strict order, the least sum of misses, or the least worst miss.",
             "Lexicographic", "Weighted", "Minmax"),
    _setting("Method", "Weighting", "choice", "Least squares", "How comparisons become weights.",
             "Least squares", "Eigenvector", "Geometric mean"),
    _setting("Method", "Consistency limit", "number", 0.1,
             "Comparisons with a higher consistency ratio must be revised."),
    _setting("Method", "Random index", "choice", 2005,
             "Which of Saaty's tables the consistency ratio uses.", "2005", "1980"),
    _setting("Method", "Time limit", "number", 10,
             "Seconds of search where a limit on holdings makes the problem hard."),
    _setting("Risk", "Covariance method", "choice", "Auto",
             "Auto is Sample with at least twice as many periods as assets, else Ledoit-Wolf.",
             "Auto", "Sample", "Ledoit-Wolf", "Exponentially weighted"),
    _setting("Risk", "Half-life", "years", None,
             "Exponentially weighted: the years after which a return counts half."),
    _setting("Risk", "As of", "date", None, "The last date to use. Blank: the end of the history."),
    _setting("Risk", "Risk window", "years", None,
             "The years that risk is measured over. Blank: 3 of Prices, or all of Returns."),
    _setting("Risk", "Adjusted prices", "choice", "Auto",
             "Yes if the prices already include dividends, or the assets for which they do.",
             "Auto", "Yes", "No"),
    _setting("Risk", "CVaR level", "share", 0.95,
             "At 95%, CVaR is the mean loss in the worst 5% of periods."),
    _setting("Risk", "Benchmark", "name", None,
             "For Tracking error: a column of the history that is not an asset."),
    _setting("Analyses", "Trade-off from", "objective", None,
             "The first objective of the trade-off curve. Blank: those that conflict."),
    _setting("Analyses", "Trade-off to", "objective", None,
             "The second objective of the trade-off curve."),
)  # fmt: skip

_BY_WORD = {word(setting.name): setting for setting in SETTINGS}
_HEADERS = ("setting", "settings", "name", "parameter", "option", "key")
_OTHER_SPELLINGS = {
    "ewma": "exponentiallyweighted", "exponential": "exponentiallyweighted", "minimax": "minmax",
    "chebyshev": "minmax", "my": "mine", "mygoals": "mine", "revisedgoals": "revised",
    "true": "yes", "1": "yes", "false": "no", "0": "no",
}  # fmt: skip
_NOT_GIVEN = ("none", "nolimit", "default")
_SPAN = re.compile(r"(.+?) ?(y|yrs?|years?|q|quarters?|m|mo|months?|w|weeks?|d|days?)", re.I)
_IN_A_YEAR = {"y": 1, "q": 4, "m": 12, "w": 365.25 / 7, "d": 365.25}
_LONGEST_SPAN = 100  # years; 252 or 756 was meant as a number of days


def setting_place(grid: Grid | None, field: str) -> Place | None:
    """Return the cell that holds a setting's value, such as that of "use_goals"."""
    table = _pairs(grid, Diagnostics())
    words = [word(label) for label in table.column_labels(0)] if table else []
    if table is None or word(field) not in words:
        return None
    place = table.place(words.index(word(field)), min(1, table.width - 1))
    return place if table.width > 1 else replace(place, column=place.column + 1)


def settings_in(grid: Grid | None, log: Diagnostics) -> Settings:
    """Read the settings. One that is refused keeps its default, so that reading can go on."""
    table = _pairs(grid, log)
    if table is None:
        return Settings()
    given: dict[str, Any] = {}
    places: dict[str, Place] = {}
    for row, label in enumerate(table.column_labels(0)):
        setting, filled = _BY_WORD.get(word(label)), table.width > 1 and table.kinds[row, 1]
        if setting and table.width > 1 and (filled or word(label) not in places):
            places[word(label)] = table.place(row, 1)
        if not filled:
            continue
        if setting is None:
            if word(label) not in _HEADERS:
                log.refuse(_unknown(label), table.place(row, 0))
            continue
        value = _value(setting, table, row, log)
        if value is not None and given.setdefault(setting.field, value) != value:
            log.refuse(f"{setting.name} is set twice. Keep one row.", table.place(row, 0))
    if table.width == 1 and grid is not None and max(map(len, grid.rows)) == 1:
        log.refuse("Settings needs two columns: Setting and Value.", table.place())
    log.locate("settings", lambda subject: places.get(word(str(subject.row))))
    return Settings(**given)


def _pairs(grid: Grid | None, log: Diagnostics) -> Table | None:
    """Return the rows of the range with the names in the first column, the values in the second."""
    table = whole_table(grid, log) if grid is not None else None
    if table is None:
        return None
    table = table.columns(slice(int(table.kinds.any(axis=0).argmax()), None))
    for row in range(min(table.height, 10)):
        words = [word(label) for label in table.row_labels(row)]
        if "setting" in words and "value" in words:
            body = table.columns(np.array([words.index("setting"), words.index("value")]))
            return body.rows(slice(row, None))
    across = sum(word(label) in _BY_WORD for label in table.row_labels(0))
    return compact(table).turned() if across > 1 else table


def _unknown(label: str) -> str:
    if not label:
        return "This value belongs to no setting. Name the setting, or clear the row."
    names = [setting.name for setting in SETTINGS]
    hint = did_you_mean(label, names) or f" The settings are {listed(names, len(names))}."
    return f'There is no setting "{label}".{hint}'


def _value(setting: Setting, table: Table, row: int, log: Diagnostics) -> Any:
    cell, label, place = table.cells[row, 1], table.label(row, 1), table.place(row, 1)
    if word(label) in _NOT_GIVEN:
        return None
    if setting.kind == "choice":
        return _choice(setting, table, row, log)
    if setting.kind in ("name", "objective"):
        if not label:
            log.refuse(f"{setting.name} is {shown(cell)}. Type a name, or clear it.", place)
        return label or None
    if setting.kind == "date":
        day = read_dates(table.rows(slice(row, row + 1)), 1, log)[0]
        if np.isnat(day):
            log.refuse(f"{setting.name} is {shown(cell)}. Type a date: 2024-01-31.", place)
        return day.item()
    if setting.field == "risk_window" and word(label) == "all":
        return inf
    value = _in_own_unit(setting, label) if isinstance(cell, str) else None
    if value is None:
        value = read_number(table, row, 1, setting.name, "allowed", log)
    if value is None:
        return None
    if fault := _out_of_range(setting, value):
        log.refuse(fault, place)
        return None
    if setting.field == "trading_cost" and value >= 0.05:
        log.warn(f"Trading cost is {value:.0%} of each trade. Did you mean {value:g}%?", place)
    if setting.field == "consistency_limit" and value > 1:
        text = f"Consistency limit is {value:g}, so any judgments pass. Did you mean {value:g}%?"
        log.warn(text, place)
    return int(value) if setting.kind == "count" else value


def _choice(setting: Setting, table: Table, row: int, log: Diagnostics) -> Any:
    label = table.label(row, 1)
    given = f"{parse_number(label, '.'):g}" if is_number(label) else word(label)
    given = _OTHER_SPELLINGS.get(given, given)
    choice = next((one for one in setting.choices if word(one) == given), None)
    if choice is None and label and setting.field == "adjusted_prices":
        names = label.split(";" if ";" in label else ",")
        return tuple(filter(None, map(str.strip, names))) or None
    if choice is None:
        log.refuse(
            f"{setting.name} is {shown(table.cells[row, 1])}, but it must be one of "
            f"{', '.join(setting.choices)}.{did_you_mean(label, setting.choices)}",
            table.place(row, 1),
        )
        return None
    if setting.field == "adjusted_prices":
        return {"Yes": True, "No": False}.get(choice)
    return int(choice) if choice.isdigit() else choice.lower()


def _in_own_unit(setting: Setting, text: str) -> float | None:
    """Read "18 months", "30 s" and "100,000", which make sense only for their own setting."""
    text = plain(text)
    try:
        if setting.kind == "years" and (span := _SPAN.fullmatch(text)):
            return parse_number(span[1]) / _IN_A_YEAR[span[2][0].lower()]
        if setting.field == "time_limit":
            return parse_number(re.sub(r" ?(s|secs?|seconds?)$", "", text))
        if setting.kind == "money" and is_number(text):  # money does not have three decimals
            return max(parse_number(text, mark) for mark in ".,")
    except Unreadable:
        pass
    return None


def _out_of_range(setting: Setting, value: float) -> str | None:
    name = setting.name
    if setting.field == "cvar_level" and 0 <= value < 0.5:
        return f"{name} is {value:.0%}. For the worst {value:.0%} of periods, use {1 - value:.0%}."
    if setting.field in ("cvar_level", "trading_cost") and value == 1:
        return f"{name} is 100%. Use a share below that."
    if setting.field == "max_weight" and value == 0:
        return f"{name} is 0, so nothing can be held. Raise it, or clear the cell for no limit."
    if setting.field == "consistency_limit":
        return f"{name} is {value:g}. Use 0 or more; 0.1 is usual." if value < 0 else None
    if setting.kind == "share":
        return share_fault(name, value)
    if value <= 0:
        return f"{name} is {value:g}. Use a number above 0, or clear the cell."
    if setting.kind == "count" and not value.is_integer():
        return f"{name} is {value:g}. Use a whole number."
    if setting.kind == "years" and value > _LONGEST_SPAN:
        return f'{name} is {value:g} years. Give it in years, or with a unit: "{value:g} days".'
    return None

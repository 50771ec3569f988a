"""The settings as rows of a workbook.

The engine declares its own on the fields of `Problem`, `Options` and `History`, and `_OWN` has the
others. The reader, the templates, the help page, the client's report and the manual follow from
those declarations.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, make_dataclass, replace
from math import inf
from typing import Any

from lgp_addin.reading.cells.numbers import share_fault
from lgp_engine import History, Options, Problem
from lgp_engine.settings import Setting, settings_of

Check = Callable[[str, float], str | None]  # a setting's name and value; what is wrong, if anything


@dataclass(frozen=True)
class SettingRow:
    """One row of the Settings range."""

    group: str
    name: str
    kind: str  # share, number, count, money, years, date, choice, name or objective
    default: str | float | None  # as a template shows it; None leaves the cell blank
    help: str
    choices: tuple[str, ...] = ()
    goes_to: tuple[type, str] | None = None  # a class of the engine, and its argument
    words: Mapping[str, object] = field(default_factory=dict)  # keywords, and what each stands for
    takes_names: bool = False  # a list of assets, in place of a choice
    unit: str = ""  # a pattern for what may follow the number
    check: Check | None = None  # refuses, in place of the check of its kind
    doubt: Check | None = None  # warns
    manual: str = ""  # what the manual adds to `help`
    fresh: str | None = None  # what a new workbook writes, where that is better than the default

    @property
    def field(self) -> str:
        """Its name in `Settings`."""
        return re.sub(r"\W", "_", self.name.lower())

    @property
    def unset(self) -> Any:
        """The value that a blank cell stands for."""
        return self.meaning(str(self.default)) if self.choices and self.default else self.default

    def meaning(self, choice: str) -> Any:
        """Return the value that one of the `choices` stands for."""
        return self.words.get(choice.lower(), int(choice) if choice.isdigit() else choice.lower())

    def spelling(self, value: Any) -> Any:
        """Return a value as the analyst would type it."""
        for word in (*self.choices, *self.words):
            if self.meaning(word) == value:
                return word
        return "; ".join(value) if isinstance(value, tuple) else value


def _above_nothing(name: str, value: float) -> str | None:
    if value == 0:
        return f"{name} is 0, so nothing can be held. Raise it, or clear the cell for no limit."
    return share_fault(name, value)


def _below_all(name: str, value: float) -> str | None:
    return f"{name} is 100%. Use a share below that." if value == 1 else share_fault(name, value)


def _confidence(name: str, value: float) -> str | None:
    if 0 <= value < 0.5:
        return f"{name} is {value:.0%}. For the worst {value:.0%} of periods, use {1 - value:.0%}."
    return _below_all(name, value)


def _yearly(name: str, value: float) -> str | None:
    if name == "Market premium" and value <= 0:
        return f"{name} is {value:.1%}. Use a rate above 0, or clear the cell."
    return f"{name} is {value:.0%} a year. Did you mean {value:g}%?" if abs(value) >= 1 else None


def _steep(name: str, value: float) -> str | None:
    return f"{name} is {value:.0%} a year. Did you mean {value:g}%?" if abs(value) > 0.2 else None


def _not_negative(name: str, value: float) -> str | None:
    return f"{name} is {value:g}. Use 0 or more; 0.1 is usual." if value < 0 else None


def _not_a_deposit(name: str, value: float) -> str | None:
    return (
        f"{name} is {value:g}. Use 0 or more. To add money, raise Capital." if value < 0 else None
    )


def _costly(name: str, value: float) -> str | None:
    text = f"{name} is {value:.0%} of each trade. Did you mean {value:g}%?"
    return text if value >= 0.05 else None


def _lenient(name: str, value: float) -> str | None:
    text = f"{name} is {value:g}, so any judgments pass. Did you mean {value:g}%?"
    return text if value > 1 else None


HOUSEHOLD = "Household"  # the group that a workbook gets only with Accounts or Holdings
_GROUPS = ("Portfolio", "Method", "Risk", "Outlook", "Analyses", "Report", HOUSEHOLD)
_OWNERS = {Options: "Method", History: "Risk", Problem: "Portfolio"}

# fmt: off
_OWN = (
    SettingRow("Risk", "Returns in", "choice", None,
               "Whether Returns has 1.5% as 1.5 (Percent) or as 0.015 (Fractions).",
               ("Auto", "Percent", "Fractions"), fresh="Auto",
               manual="New workbooks have Auto, which goes by the "
               "[figures](importing.md#returns-in-percent). So does a blank, but in doubt it "
               "reads fractions and warns."),
    SettingRow("Analyses", "Trade-off from", "objective", None,
               "The first objective of the trade-off curve. Blank: those that conflict."),
    SettingRow("Analyses", "Trade-off to", "objective", None,
               "The second objective of the trade-off curve."),
    SettingRow("Report", "Client", "name", None, "Whom the report is for."),
    SettingRow("Report", "Adviser", "name", None, "Who gives the advice, and signs the report."),
    SettingRow("Report", "Base currency", "name", None,
               "The currency that amounts are counted in, such as USD.",
               manual="With `Exchange_Rates`, [prices are converted](households.md#currencies)."),
    SettingRow("Report", "Disclosure", "name", None,
               "Your firm's own words, for the end of the report."),
)
# What only a cell needs, beyond the engine's declaration. A setting needs no entry here.
_IN_CELLS: dict[str, dict[str, Any]] = {
    "max_weight": {"check": _above_nothing},
    "capital": {"manual": "It counts today's holdings and cash together."},
    "max_turnover": {"manual": "See [Rebalancing](mandates.md#rebalancing)."},
    "spare_room": {
        "fresh": "Fewest trades",
        "manual": "New workbooks have `Fewest trades`. See [Spare room](method.md#spare-room).",
    },
    "withdrawal": {"check": _not_a_deposit},
    "trading_cost": {"check": _below_all, "doubt": _costly, "manual": "Type `0.1%` or `10 bp`."},
    "consistency_limit": {"kind": "number", "check": _not_negative, "doubt": _lenient},
    "time_limit": {"group": "Method", "unit": "s|secs?|seconds?"},
    "cvar_level": {"group": "Risk", "check": _confidence},
    "expected_returns": {"group": "Outlook", "manual": "See [Looking ahead](outlook.md)."},
    "var_level": {"group": "Outlook", "check": _confidence},
    **{
        rate: {"group": "Outlook", "kind": "share", "check": _yearly, "doubt": _steep}
        for rate in ("risk_free_rate", "market_premium", "inflation")
    },
    "half_life": {"manual": "Blank: a year, or 12 periods if that is longer."},
    "withdrawal_from": {"group": HOUSEHOLD},
    "long_term_tax": {"group": HOUSEHOLD},
    "short_term_tax": {"group": HOUSEHOLD},
    "income_tax": {"group": HOUSEHOLD},
    "long_term_after": {"group": HOUSEHOLD, "unit": "m|months?"},
    "lots_sold": {
        "group": HOUSEHOLD, "choices": ("Least tax", "FIFO", "Average cost"),
        "manual": "See [Which lots are sold](households.md#which-lots-are-sold).",
    },
    "harvest_losses": {
        "group": HOUSEHOLD, "kind": "choice", "default": "No", "choices": ("No", "Yes"),
        "words": {"no": False, "yes": True},
    },
    # The reader of histories settles these two, once it has seen the data.
    "risk_window": {"goes_to": None, "words": {"all": inf}, "manual": "Or `all`, for all of it."},
    "adjusted": {
        "goes_to": None, "kind": "choice", "default": "Auto", "choices": ("Auto", "Yes", "No"),
        "words": {"auto": None, "yes": True, "no": False}, "takes_names": True,
        "manual": "List them as `A; B`. Auto goes by the [data](importing.md#adjusted-prices).",
    },
}
# fmt: on


def _row(owner: type, setting: Setting) -> SettingRow:
    """Return the row for a setting that a class of the engine declares."""

    def typed(value: Any) -> Any:
        is_word = isinstance(value, str)
        return re.sub(r"(^|-)\w", lambda start: start[0].upper(), value) if is_word else value

    row = SettingRow(
        _OWNERS[owner],
        setting.name,
        setting.kind,
        typed(setting.default) or None,
        setting.help,
        tuple(str(typed(choice)) for choice in setting.choices),
        (owner, setting.field),
    )
    return replace(row, **_IN_CELLS.get(setting.field, {}))


_DECLARED = [*(_row(owner, each) for owner in _OWNERS for each in settings_of(owner)), *_OWN]
SETTINGS = tuple(sorted(_DECLARED, key=lambda row: _GROUPS.index(row.group)))
_Values: Any = make_dataclass("_Values", [(s.field, Any, s.unset) for s in SETTINGS], frozen=True)


class Settings(_Values):
    """The settings as read, each under its `field`. None is "not given"; spans are in years."""

    def arguments(self, of: type) -> dict[str, Any]:
        """Return the settings that go to a class of the engine, without those not given."""
        return {
            row.goes_to[1]: value
            for row in SETTINGS
            if row.goes_to and row.goes_to[0] is of
            if (value := getattr(self, row.field)) is not None
        }

    @property
    def options(self) -> Options:
        return Options(**self.arguments(Options))

"""Every setting, declared once.

The reader, the templates, the help page, the client's report and the manual all follow from the
fields of `Settings`. A setting that `goes_to` a class of the engine is passed to it by its name.
"""

# ruff: noqa: RUF009  (`_setting` returns a field)

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from datetime import date
from math import inf
from typing import Any, Literal

from lgp_addin.reading.cells.numbers import share_fault
from lgp_engine import History, Options, Problem

Kind = Literal["share", "number", "count", "money", "years", "date", "choice", "name", "objective"]
Check = Callable[[str, float], str | None]  # a setting's name and value; what is wrong, if anything


@dataclass(frozen=True)
class Setting:
    """One row of the Settings range."""

    group: str
    name: str
    kind: Kind
    default: str | float | None  # as a template shows it; None leaves the cell blank
    help: str
    choices: tuple[str, ...] = ()
    goes_to: type | None = None
    words: Mapping[str, object] = field(default_factory=dict)  # keywords, and what each stands for
    takes_names: bool = False  # a list of assets, in place of a choice
    unit: str = ""  # a pattern for what may follow the number
    check: Check | None = None  # refuses, in place of the check of its kind
    doubt: Check | None = None  # warns
    manual: str = ""  # what the manual adds to `help`
    field: str = ""

    def meaning(self, choice: str) -> Any:
        """Return the value that one of the `choices` stands for."""
        return self.words.get(choice.lower(), int(choice) if choice.isdigit() else choice.lower())

    def spelling(self, value: Any) -> Any:
        """Return a value as the analyst would type it."""
        for word in (*self.choices, *self.words):
            if self.meaning(word) == value:
                return word
        return "; ".join(value) if isinstance(value, tuple) else value


def _setting(
    group: str, name: str, kind: Kind, default: str | float | None, help: str, **more: Any
) -> Any:
    setting = Setting(group, name, kind, default, help, **more)
    value = setting.meaning(str(default)) if kind == "choice" else default
    return field(default=value, metadata={"setting": setting})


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


def _not_negative(name: str, value: float) -> str | None:
    return f"{name} is {value:g}. Use 0 or more; 0.1 is usual." if value < 0 else None


def _costly(name: str, value: float) -> str | None:
    text = f"{name} is {value:.0%} of each trade. Did you mean {value:g}%?"
    return text if value >= 0.05 else None


def _lenient(name: str, value: float) -> str | None:
    text = f"{name} is {value:g}, so any judgments pass. Did you mean {value:g}%?"
    return text if value > 1 else None


# fmt: off
@dataclass(frozen=True)
class Settings:
    """The settings as read. None stands for "not given"; spans of time are in years."""

    max_weight: float = _setting(
        "Portfolio", "Max weight", "share", Problem.max_weight,
        "The most that any one asset may hold.", goes_to=Problem, check=_above_nothing)
    capital: float | None = _setting(
        "Portfolio", "Capital", "money", None,
        "The money to invest. Amounts then stand beside the weights.", goes_to=Problem,
        manual="It counts today's holdings and cash together.")
    max_holdings: int | None = _setting(
        "Portfolio", "Max holdings", "count", None,
        "The most assets to hold at once.", goes_to=Problem)
    min_position: float | None = _setting(
        "Portfolio", "Min position", "share", None,
        "Hold at least this much of an asset, or none of it.", goes_to=Problem)
    max_turnover: float | None = _setting(
        "Portfolio", "Max turnover", "share", None,
        "The most of the portfolio that may change, from the Current column of Assets.",
        goes_to=Problem, manual="See [Rebalancing](mandates.md#rebalancing).")
    trading_cost: float | None = _setting(
        "Portfolio", "Trading cost", "share", None,
        "A share of the value bought and sold, paid from Capital.", goes_to=Problem,
        check=_below_all, doubt=_costly, manual="For example `0.1%` or `10 bp`.")

    use_goals: str = _setting(
        "Method", "Use goals", "choice", Options.use_goals.capitalize(),
        "Your own goals, or those revised to agree with your priorities.", goes_to=Options,
        choices=("Mine", "Revised"))
    method: str = _setting(
        "Method", "Method", "choice", Options.method.capitalize(),
        "Goals in strict order, the least sum of misses, or the least worst miss.",
        goes_to=Options, choices=("Lexicographic", "Weighted", "Minmax"))
    weighting: str = _setting(
        "Method", "Weighting", "choice", Options.weighting.capitalize(),
        "How comparisons become weights.", goes_to=Options,
        choices=("Least squares", "Eigenvector", "Geometric mean"))
    consistency_limit: float = _setting(
        "Method", "Consistency limit", "number", Options.consistency_limit,
        "Comparisons with a higher consistency ratio must be revised.", goes_to=Options,
        check=_not_negative, doubt=_lenient)
    random_index: int = _setting(
        "Method", "Random index", "choice", Options.random_index,
        "Which of Saaty's tables the consistency ratio uses.", goes_to=Options,
        choices=("2005", "1980"))
    time_limit: float = _setting(
        "Method", "Time limit", "number", Problem.time_limit,
        "Seconds of search where a limit on holdings makes the problem hard.", goes_to=Problem,
        unit="s|secs?|seconds?")

    covariance_method: str = _setting(
        "Risk", "Covariance method", "choice", History.covariance_method.capitalize(),
        "Auto is Sample with at least twice as many periods as assets, else Ledoit-Wolf.",
        goes_to=History, choices=("Auto", "Sample", "Ledoit-Wolf", "Exponentially weighted"))
    half_life: float | None = _setting(
        "Risk", "Half-life", "years", None,
        "Exponentially weighted: the years after which a return counts half.", goes_to=History,
        manual="Blank: a year, or 12 periods if that is longer.")
    as_of: date | None = _setting(
        "Risk", "As of", "date", None,
        "The last date to use. Blank: the end of the history.", goes_to=History)
    risk_window: float | None = _setting(
        "Risk", "Risk window", "years", None,
        "The years that risk is measured over. Blank: 3 of Prices, or all of Returns.",
        words={"all": inf}, manual="`all` takes the whole history.")
    adjusted_prices: bool | tuple[str, ...] | None = _setting(
        "Risk", "Adjusted prices", "choice", "Auto",
        "Yes if the prices already include dividends, or the assets for which they do.",
        choices=("Auto", "Yes", "No"), words={"auto": None, "yes": True, "no": False},
        takes_names=True,
        manual="List assets as `A; B`. Auto goes by the [headers](importing.md).")
    cvar_level: float = _setting(
        "Risk", "CVaR level", "share", Problem.cvar_level,
        "At 95%, CVaR is the mean loss in the worst 5% of periods.", goes_to=Problem,
        check=_confidence)
    benchmark: str | None = _setting(
        "Risk", "Benchmark", "name", None,
        "For Tracking error: a column of the history that is not an asset.", goes_to=History)

    trade_off_from: str | None = _setting(
        "Analyses", "Trade-off from", "objective", None,
        "The first objective of the trade-off curve. Blank: those that conflict.")
    trade_off_to: str | None = _setting(
        "Analyses", "Trade-off to", "objective", None,
        "The second objective of the trade-off curve.")

    def arguments(self, of: type) -> dict[str, Any]:
        """Return the settings that go to a class of the engine, without those not given."""
        values = {one.field: getattr(self, one.field) for one in SETTINGS if one.goes_to is of}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def options(self) -> Options:
        return Options(**self.arguments(Options))
# fmt: on


SETTINGS: tuple[Setting, ...] = tuple(
    replace(each.metadata["setting"], field=each.name) for each in fields(Settings)
)

"""The objectives that look ahead. A column of the assets with one of their names comes first."""

import re
from dataclasses import dataclass, replace
from statistics import NormalDist

from lgp_engine.data.dataset import Dataset
from lgp_engine.errors import InputError, Subject
from lgp_engine.goal import GOAL_TYPES, Goal
from lgp_engine.labels import did_you_mean, label_key
from lgp_engine.measures import Average, MeanRisk, Measure, Quadratic
from lgp_engine.notes import Note
from lgp_engine.numbers import share
from lgp_engine.objective import Objective
from lgp_engine.outlook.forecast import EXPECTED_RETURN, expected_returns, needs_of
from lgp_engine.outlook.plan import Chance, Plan
from lgp_engine.outlook.stress import scenarios
from lgp_engine.units import NUMBER, PERCENT

LEAST_VOLATILITY = 1e-4  # in a Sharpe ratio, which cash would otherwise make 0/0 or endless
MODEL = (
    "The chances take years to be independent and lognormal, with the portfolio kept at its "
    "weights. They leave out taxes, fees and fat tails, and any error in the expected returns."
)


@dataclass(frozen=True, eq=False)
class ValueAtRisk(MeanRisk):
    """The loss in a year that normal returns pass only beyond `z` standard deviations."""

    z: float
    side = -1

    def at(self, mean: float, volatility: float) -> float:
        return self.z * volatility - mean

    @property
    def span(self) -> tuple[float, float]:
        return -self.mean.span[1], float(self.of_assets.max())

    @property
    def size(self) -> float:
        return self.volatility.size


@dataclass(frozen=True, eq=False)
class SharpeRatio(MeanRisk):
    """The expected return above the `risk_free` rate, for each unit of volatility."""

    risk_free: float

    def at(self, mean: float, volatility: float) -> float:
        excess = mean - self.risk_free
        return excess / max(volatility, LEAST_VOLATILITY) if abs(excess) > 1e-15 else 0.0

    @property
    def span(self) -> tuple[float, float]:
        low, high = (self.at(mean, 0.0) for mean in self.mean.span)
        return min(low, 0.0), max(high, 0.0)

    def is_safe(self, value: float) -> bool:
        return value >= 0


def _both(data: Dataset) -> tuple[Average, Quadratic]:
    assert data.covariance is not None
    return expected_returns(data).mean, Quadratic(data.covariance, True)


def _unnamed(data: Dataset) -> Measure:
    raise InputError("Name a row of the plan, or a scenario.", Subject("goals"))


EXPECTED = Objective(
    EXPECTED_RETURN,
    "The mean total return that is forecast for a year.",
    lambda data: expected_returns(data).mean,
    needs=("covariance",),
    better="higher",
    goal_types=GOAL_TYPES,
    looks="ahead",
    is_risk=False,
    is_average=True,
)
VALUE_AT_RISK = Objective(
    "Value at risk",
    "The loss in a year that is passed only with the chance 1 − VaR level, for normal returns.",
    lambda data: ValueAtRisk(*_both(data), NormalDist().inv_cdf(data.assumptions.var_level)),
    needs=("covariance",),
    looks="ahead",
)
SHARPE_RATIO = replace(
    EXPECTED,
    name="Sharpe ratio",
    meaning="The expected return less the Risk-free rate, over the volatility.",
    measure=lambda data: SharpeRatio(*_both(data), data.assumptions.risk_free),
    unit=NUMBER,
    is_average=False,
    goal_types=("at least",),
)
CHANCE = replace(
    SHARPE_RATIO,
    name="Chance of <name>",
    meaning="The chance that the plan is paid in full, down to the rank of the row of that name.",
    measure=_unnamed,
    needs=("plan", "covariance"),
    unit=PERCENT,
)
LOSS = Objective(
    "Loss in <scenario>",
    "What the portfolio would lose in that stress scenario.",
    _unnamed,
    needs=("stress",),
    is_average=True,
    looks="ahead",
)
AHEAD = (EXPECTED, VALUE_AT_RISK, SHARPE_RATIO, CHANCE, LOSS)

_PLAIN = {label_key(each.name): each for each in AHEAD[:3]}
_NAMED = re.compile(r"\s*(?:(chance)[\s_]*of|loss[\s_]*in)[\s_]+(\S.*)", re.I | re.S)


def ahead(name: object) -> Objective | None:
    """Return the kind of objective that `name` spells, if it is one of these."""
    if named := _NAMED.fullmatch(str(name)):
        return CHANCE if named[1] else LOSS
    return _PLAIN.get(label_key(name))


def uses_forecast(objective: Objective | None) -> bool:
    return objective is not None and ahead(objective.name) not in (None, LOSS)


def checked_outlook(data: Dataset) -> list[Note]:
    """Refuse views, a plan or scenarios that cannot be used, even if no goal is about them."""
    given, notes = data.assumptions, list[Note]()
    if given.plan:
        notes += Plan.of(given).notes
        if lacking := data.lacking(("covariance",)):
            raise InputError(f"A plan's chances need {lacking}.", Subject("plan", 0))
    if given.plan or given.views:
        notes += expected_returns(data).notes
    for scenario in scenarios(data).values() if given.stress else ():
        notes += scenario.notes
    return notes


def check_goal(goal: Goal, measure: Measure, subject: Subject) -> None:
    if isinstance(measure, Chance) and goal.has_figure:
        share(goal.value, f"The goal for {goal.objective}", subject)


def goal_doubts(goal: Goal, measure: MeanRisk, subject: Subject) -> list[Note]:
    """Warn of a goal that asks for the impossible, or seems to be in another unit."""
    what, value, text = f"The goal for {goal.objective}", goal.value, ""
    if goal.has_figure and isinstance(measure, Chance) and value > 0.99:
        text = f"{what} is {PERCENT.exact(value)}. No model of markets can vouch for such a chance."
    elif goal.has_figure and isinstance(measure, Chance) and value < 0.5:
        text = f"{what} is {PERCENT.exact(value)}: it accepts that failure is the likelier outcome."
    elif goal.has_figure and isinstance(measure, ValueAtRisk) and value >= 1:
        text = f"{what} is {value:g}, but it is a share of the portfolio, such as 10%."
    elif goal.has_figure and isinstance(measure, ValueAtRisk) and value < measure.span[0]:
        text = f"{what} is {PERCENT.exact(value)}, which asks for a gain. A loss is positive."
    elif goal.tolerance >= 1 and not isinstance(measure, SharpeRatio):
        given = f"{goal.tolerance:g}"
        text = f"The Tolerance for {goal.objective} is {given}. Did you mean {given}%?"
    return [Note(text, True, subject)] if text else []


def names_ahead(data: Dataset) -> list[str]:
    """Return every name that can be used with this plan and these scenarios."""
    given = data.assumptions
    names = [each.name for each in _PLAIN.values()]
    names += [f"Chance of {payment.name}" for payment in given.plan if payment.type == "spend"]
    return names + list(dict.fromkeys(f"Loss in {shock.scenario}" for shock in given.stress))


def measured(
    name: object, kind: Objective, data: Dataset, subject: Subject
) -> tuple[Objective, Measure, tuple[Note, ...]]:
    """Return what a name of this kind stands for, its measure, and what that assumes."""
    part = named[2].strip() if (named := _NAMED.fullmatch(str(name))) else ""
    needs = () if kind is EXPECTED else kind.needs
    if lacking := data.lacking(needs if kind is LOSS else (*needs, *needs_of(data))):
        raise InputError(f"{name} needs {lacking}.", subject)
    if kind is LOSS:
        known = scenarios(data)
        if (found := known.get(label_key(part))) is None:
            hint = did_you_mean(part, (each.name for each in known.values()))
            raise InputError(f'Stress has no scenario called "{part}".{hint}', subject)
        return replace(kind, name=f"Loss in {found.name}"), Average(-found.returns), found.notes
    notes = expected_returns(data).notes
    if kind is CHANCE:
        plan = Plan.of(data.assumptions)
        row = plan.row_of(part, subject)
        own = replace(kind, name=f"Chance of {plan.rows[row].name}")
        return own, Chance(*_both(data), plan, row), (*notes, Note(MODEL))
    assert kind.measure is not None
    return kind, kind.measure(data), (*notes, *_assumed(kind, data))


def _assumed(kind: Objective, data: Dataset) -> list[Note]:
    given = data.assumptions
    if kind is VALUE_AT_RISK:
        text = (
            "Value at risk is the loss in a year that normal returns pass with a chance of "
            f"{PERCENT.exact(1 - given.var_level, 6)}. Real losses pass it more often, and by more."
        )
        return [Note(text, subject=Subject("settings", "var_level"))]
    if kind is SHARPE_RATIO:
        text = f"The Sharpe ratio takes a Risk-free rate of {PERCENT.exact(given.risk_free, 6)}."
        return [Note(text, subject=Subject("settings", "risk_free_rate"))]
    return []

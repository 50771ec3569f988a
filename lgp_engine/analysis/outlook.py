"""What lies ahead of a portfolio: its forecast, a plan's chances, and its losses under stress."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import nan

import pandas as pd

from lgp_engine.data.assumptions import Assumptions, Payment
from lgp_engine.errors import InputError, Subject
from lgp_engine.notes import Note
from lgp_engine.numbers import number, positive, rate
from lgp_engine.outlook import wealth
from lgp_engine.outlook.forecast import EXPECTED_RETURN, expected_returns
from lgp_engine.outlook.objectives import MODEL
from lgp_engine.outlook.past import lacks_dividends, total_value
from lgp_engine.outlook.plan import Chance, Plan
from lgp_engine.outlook.stress import scenarios, worst_stretch
from lgp_engine.problem import Problem
from lgp_engine.units import PERCENT

USUAL_CHANCE = 0.9  # at which an amount counts as payable where no goal says otherwise
LOWER = 0.01  # how much less each year might earn
CHANCE_COLUMNS = [
    "Chance",
    "Now",
    "Returns 1 point lower",
    "Payable",
    "At chance",
    "Amount",
    "Rank",
]
PERCENTILES = {"10th percentile": 0.1, "50th percentile": 0.5, "90th percentile": 0.9}
WORST_STRETCH = "Worst stretch of the history"


@dataclass(frozen=True, eq=False)
class Forecast:
    """A `table` of each asset's Expected return, and its Prior before any views.

    `source` says in a sentence where they come from, and `notes` what else was assumed.
    """

    table: pd.DataFrame
    source: str
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Outlook:
    """How a plan fares with a portfolio of this expected return (`mean`) and `volatility`.

    `chances` has a row for each row of spending: its Chance, that with today's holdings (Now), and
    the amount that is Payable At the chance that its goal asks. `wealth` has percentiles by year,
    in today's money, if every payment is made. `assumptions` states the model, with `notes` beside.
    """

    chances: pd.DataFrame
    wealth: pd.DataFrame
    mean: float
    volatility: float
    assumptions: str
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class StressTest:
    """A `table` of each scenario's Loss, and that of today's holdings (Now). A gain is negative.

    `returns` has each asset's return in each scenario, and `notes` what was assumed.
    """

    table: pd.DataFrame
    returns: pd.DataFrame
    notes: tuple[Note, ...]


def forecast(problem: Problem) -> Forecast:
    """Return the expected returns that `problem` uses, whether or not a goal is about them."""
    found = expected_returns(problem.model.data)
    columns = {EXPECTED_RETURN: found.mean.of_assets, "Prior": found.prior}
    table = pd.DataFrame(columns, problem.assets.index).rename_axis("Asset")
    return Forecast(table, found.source, found.notes)


def chance(
    plan: Sequence[Payment],
    capital: float,
    mean: float,
    volatility: float,
    name: str | None = None,
    inflation: float = 0.02,
    this_year: int | None = None,
) -> float:
    """Return the chance that `capital` pays the `plan`, down to the row `name` or else all of it.

    A year's return has this `mean` and `volatility`. Amounts without a growth of their own rise
    with `inflation`, and calendar years count from `this_year`, which is today's unless given.
    """
    given = Assumptions(
        plan=tuple(plan),
        capital=positive(capital, "Capital", Subject("capital")),
        inflation=rate(inflation, "Inflation", Subject("settings", "inflation")),
        this_year=this_year or date.today().year,
    )
    mean = rate(mean, "The expected return", Subject("mean"))
    subject = Subject("volatility")
    volatility = rate(number(volatility, "The volatility", subject, 0), "The volatility", subject)
    checked = Plan.of(given)
    row = None if name is None else checked.row_of(name, Subject("name"))
    return wealth.chance(checked.capital, checked.spending(row), mean, volatility)


def outlook(problem: Problem, weights: pd.Series) -> Outlook:
    """Return the chances of the plan of `problem`, and the fan of wealth, with these `weights`."""
    data = problem.model.data
    if lacking := data.lacking(("plan", "covariance")):
        raise InputError(f"An outlook needs {lacking}.", Subject("plan"))
    assert data.covariance is not None
    plan, expected, ours = (
        Plan.of(data.assumptions),
        expected_returns(data),
        problem.model.in_order(weights),
    )
    mean, volatility = expected.mean.value(ours), data.covariance.variance(ours) ** 0.5
    today = data.current
    now = today is not None and (expected.mean.value(today), data.covariance.variance(today) ** 0.5)
    rows = {}
    for row, payment in sorted(enumerate(plan.rows), key=lambda pair: pair[1].rank):
        if payment.type == "spend":
            spending, wanted = plan.spending(row), _wanted(problem, payment.rank)
            rows[payment.name] = (
                wealth.chance(plan.capital, spending, mean, volatility),
                wealth.chance(plan.capital, spending, *now) if now else nan,
                wealth.chance(plan.capital, spending, mean - LOWER, volatility),
                *(
                    plan.payable(row, wanted, mean, volatility),
                    wanted,
                    payment.amount,
                    payment.rank,
                ),
            )
    chances = pd.DataFrame(list(rows.values()), pd.Index(rows, name="Name"), CHANCE_COLUMNS)

    inflation, shares = data.assumptions.inflation, list(PERCENTILES.values())
    fan = wealth.percentiles(plan.capital, plan.spending(), mean, volatility, shares)
    years = pd.RangeIndex(len(fan), name="Year")
    fan /= (1 + inflation) ** years.to_numpy()[:, None]
    assumptions = (
        f"Wealth starts at {plan.capital:,.0f}, and the portfolio is assumed to earn {mean:.1%} a "
        f"year on average, with a volatility of {volatility:.1%}, while prices rise by "
        f"{PERCENT.exact(inflation, 4)} a year. {MODEL}"
    )
    notes = (*expected.notes, *plan.notes, *_cash_note(problem))
    return Outlook(
        chances, pd.DataFrame(fan, years, list(PERCENTILES)), mean, volatility, assumptions, notes
    )


def _wanted(problem: Problem, rank: int) -> float:
    """Return the chance that the most important goal on this rank's spending asks."""
    for goal in sorted(problem.goals, key=lambda goal: goal.priority or 0):
        measure = problem.model.measure(goal.objective)
        ours = isinstance(measure, Chance) and measure.plan.rows[measure.row].rank == rank
        if ours and 0 < goal.value < 1:
            return goal.value
    return USUAL_CHANCE


def _cash_note(problem: Problem) -> Iterator[Note]:
    today = problem.model.data.current
    if today is not None and (cash := 1 - float(today.sum())) > 0.005:
        text = f"{cash:.0%} of today's money is not invested, and earns nothing in the chances Now."
        yield Note(text, subject=Subject("assets", None, "Current"))


def stress_test(problem: Problem, weights: pd.Series) -> StressTest:
    """Return what `weights` lose in each scenario of `problem`, and in its history's worst time."""
    data, found = problem.model.data, scenarios(problem.model.data).values()
    portfolios = {"Loss": problem.model.in_order(weights), "Now": data.current}
    returns = pd.DataFrame({each.name: each.returns for each in found}, problem.assets.index)
    table = pd.DataFrame(nan, pd.Index(returns.columns, name="Scenario"), list(portfolios))
    notes, values = [note for each in found for note in each.notes], total_value(data)
    name = WORST_STRETCH + " (found)" * (WORST_STRETCH in returns)
    for column, held in portfolios.items():
        if held is None:
            continue
        table.loc[returns.columns, column] = -(held @ returns.to_numpy(float)) + 0.0
        if values is not None:
            table.loc[name, column], dates = worst_stretch(values, held)
            whose = "this portfolio" if column == "Loss" else "today's holdings"
            if len(dates):
                start, end, first, last = (f"{day:%Y-%m-%d}" for day in dates)
                when = f"ran from {start} to {end}" if start < end else "had no loss"
                bare = ", without dividends" * lacks_dividends(data)
                text = f"The worst stretch for {whose} {when}, in a history from {first} to {last}"
                notes.append(Note(f"{text}{bare}. The future can be worse."))
    return StressTest(table, returns.rename_axis("Asset"), tuple(notes))

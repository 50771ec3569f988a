"""A portfolio problem: assets, goals and limits, frozen and checked once."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.data.assumptions import EQUILIBRIUM, FORECASTS, Assumptions, Payment, Shock, View
from lgp_engine.data.covariance import checked_covariance
from lgp_engine.data.dataset import Dataset
from lgp_engine.data.holdings import holdings_of
from lgp_engine.data.household import LEAST_TAX, LOTS_SOLD
from lgp_engine.errors import InputError, Subject
from lgp_engine.goal import Goal
from lgp_engine.labels import label_key
from lgp_engine.market.currencies import ExchangeRates, priced_in_base
from lgp_engine.market.history import History
from lgp_engine.measures import Covariance
from lgp_engine.notes import Note
from lgp_engine.numbers import positive
from lgp_engine.objective import Objective
from lgp_engine.outlook.objectives import checked_outlook
from lgp_engine.problem.household import household_of, totals_of
from lgp_engine.problem.limit_rows import Limit
from lgp_engine.problem.limits import mandate_of
from lgp_engine.problem.model import Model
from lgp_engine.settings import check_settings, setting
from lgp_engine.tolerances import leeway

SPARE_ROOM = SAFETY, FEWEST_TRADES, GOALS = "safety", "fewest trades", "goals"


@dataclass(frozen=True, eq=False)
class Problem:
    """What to choose from, what is wanted, and what must hold.

    `assets` has one row an asset. Its numeric columns can be the objectives of `goals`, and its
    text columns the groups of `limits`; Min and Max bound each weight, and Current or Shares held
    is today's portfolio. An asset whose Asset type is "cash" may be left out of the other tables.
    `covariance` is annual. `returns` (one row a period, `periods_per_year` of them a
    year), `benchmark` and `cvar_level` serve the other risks. Tables are matched by label.

    `max_weight`, `min_position`, `max_turnover` and `trading_cost` are fractions, `max_holdings`
    is a count, `capital` is money, and `time_limit`, in seconds, ends a search among holdings.
    No order is smaller than `min_trade`, in money.
    `spare_room` chooses among portfolios that do equally well on the goals: by "safety", "fewest
    trades" or "goals". `withdrawal` is money to take out before the weights are applied.

    With `exchange_rates`, each Price is in its asset's Currency, and all other money in their base.

    A household has `accounts` (Type and Cash, by name) and `holdings` (Account, Asset, Shares, Cost
    and Bought, a row a tax lot), and `withdrawal_from` names an account. Sales on `trade_date`, or
    else today, are taxed at `long_term_tax` after `long_term_after` months, and before that at
    `short_term_tax`; income at `income_tax`. `lots_sold` is "least tax", "fifo" or "average cost".
    With `harvest_losses`, losses offset gains.

    Looking ahead, `expected_returns` are forecast with `risk_free_rate` and `market_premium`, and
    moved by `views`. `plan` lists the payments that chances are about: they rise with `inflation`,
    and calendar years count from `this_year`. `stress` lists scenarios, and `var_level` belongs to
    Value at risk. `history` has dividends, and dates outside `returns`, for forecasts and stress.
    """

    assets: pd.DataFrame
    goals: Sequence[Goal]
    covariance: pd.DataFrame | None = None
    limits: Sequence[Limit] = ()
    # fmt: off
    max_weight: float = setting("Max weight", "share", 1.0, "The most that any one asset may hold.")
    max_holdings: int | None = setting("Max holdings", "count", None,
        "The most assets to hold at once.")
    min_position: float = setting("Min position", "share", 0.0,
        "Hold at least this much of an asset, or none of it.")
    max_turnover: float | None = setting("Max turnover", "share", None,
        "The most of the portfolio that may change, from the Current column of Assets.")
    returns: pd.DataFrame | None = None
    benchmark: pd.Series | None = None
    periods_per_year: float | None = None
    cvar_level: float = setting("CVaR level", "share", 0.95,
        "At 95%, CVaR is the mean loss in the worst 5% of periods.")
    capital: float | None = setting("Capital", "money", None,
        "The money to invest. Amounts then stand beside the weights.")
    trading_cost: float = setting("Trading cost", "share", 0.0,
        "A share of the value bought and sold, paid from Capital.")
    time_limit: float = setting("Time limit", "number", 10.0,
        "Seconds of search where a limit on holdings makes the problem hard.")
    min_trade: float | None = setting("Min trade", "money", None,
        "The smallest order worth placing, in money. A sale of a whole holding is always placed.")
    spare_room: str = setting("Spare room", SPARE_ROOM, SAFETY,
        "Where goals leave room to spare: the least risk, the least trading, or go beyond them.")
    withdrawal: float | None = setting("Withdrawal", "money", None,
        "Money to take out now. The trades raise it, and the weights are of what is left.")
    views: Sequence[View] = ()
    plan: Sequence[Payment] = ()
    stress: Sequence[Shock] = ()
    expected_returns: str = setting("Expected returns", FORECASTS, EQUILIBRIUM,
        "How Expected return is forecast, unless Assets has a column of that name.")
    risk_free_rate: float = setting("Risk-free rate", "rate", 0.02,
        "A year's return without risk, for Equilibrium and the Sharpe ratio.")
    market_premium: float | None = setting("Market premium", "rate", None,
        "What the market earns above that in a year. Blank: 0.4 times its volatility.")
    inflation: float = setting("Inflation", "rate", 0.02,
        "How fast a Plan's amounts rise in a year, where they have no Growth.")
    var_level: float = setting("VaR level", "share", 0.95,
        "At 95%, Value at risk is the loss that is passed in one year of twenty.")
    history: History | None = field(default=None, repr=False)
    this_year: int | None = None
    # fmt: on
    exchange_rates: ExchangeRates | None = None
    accounts: pd.DataFrame | None = None
    holdings: pd.DataFrame | None = None
    trade_date: date | str | None = None
    # fmt: off
    withdrawal_from: str | None = setting("Withdrawal from", "name", None,
        "The account that pays the Withdrawal.")
    long_term_tax: float | None = setting("Long-term tax", "share", None,
        "Your rate of tax on the gain from a lot that is held long enough.")
    short_term_tax: float | None = setting("Short-term tax", "share", None,
        "Your rate of tax on the gain from any other lot.")
    income_tax: float | None = setting("Income tax", "share", None,
        "Your rate of tax on dividends and interest in taxable accounts.")
    long_term_after: int = setting("Long-term after", "count", 12,
        "The months after which a lot's gain is long-term.")
    lots_sold: str = setting("Lots sold", LOTS_SOLD, LEAST_TAX,
        "Whether the best lots are sold, the oldest (FIFO), or the oldest at their average cost.")
    harvest_losses: bool = setting("Harvest losses", "name", False,
        "Yes: losses offset gains, and nothing sold at a loss is bought. No: a loss counts as 0.")
    # fmt: on
    model: Model = field(init=False, repr=False)  # for the rest of the engine, and not a promise

    def __post_init__(self) -> None:
        if self.withdrawal == 0:
            self._put("withdrawal", None)
        check_settings(self)
        if (rate := self.periods_per_year) is not None:
            rate = positive(rate, "Periods per year", Subject("settings", "periods_per_year"))
        if self.cvar_level == 1:
            text = "CVaR level must be below 100%; 95% is usual."
            raise InputError(text, Subject("settings", "cvar_level"))
        for rows in ("limits", "views", "plan", "stress"):
            self._put(rows, tuple(getattr(self, rows)))
        notes: list[Note] = []
        table, given = priced_in_base(self.assets, self.exchange_rates), self.covariance
        covariance = None if given is None else Covariance(checked_covariance(given, table, notes))
        if household := household_of(self, table, notes):
            holdings = totals_of(household)
        else:
            holdings = holdings_of(table, self.capital, self.withdrawal, notes)
        history = self.returns, self.benchmark, rate, self.cvar_level
        assumptions = self._assumptions(holdings.invested)
        data = Dataset(table, covariance, holdings, *history, assumptions, household)
        notes += checked_outlook(data)
        self._put("model", Model(data, mandate_of(self, data, notes), tuple(notes)))
        self._put("goals", self.model.checked(self.goals))

    def _assumptions(self, invested: float | None) -> Assumptions:
        return Assumptions(
            *(self.expected_returns, self.risk_free_rate, self.market_premium, self.inflation),
            self.var_level,
            views=tuple(self.views),
            plan=tuple(self.plan),
            stress=tuple(self.stress),
            capital=invested,
            this_year=self.this_year or date.today().year,
            history=self.history,
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed, or looks doubtful, in the input."""
        return tuple(dict.fromkeys([*self.model.notes, *self.model.notes_on(self.goals)]))

    @property
    def objectives(self) -> tuple[str, ...]:
        """The objectives that have a goal, each once."""
        return tuple(dict.fromkeys(goal.objective for goal in self.goals))

    @property
    def current(self) -> pd.Series | None:
        """Today's weights, if they are given. What they leave of 1 is cash."""
        weights = self.model.data.current
        return None if weights is None else pd.Series(weights, self.assets.index, name="Current")

    @property
    def worth(self) -> float | None:
        """Today's money: the capital or, without one, what holdings in money add up to."""
        return self.model.data.holdings.worth

    @property
    def invested(self) -> float | None:
        """The money that weights are shares of: `worth` less the withdrawal."""
        return self.model.data.holdings.invested

    def with_goals(self, goals: Sequence[Goal]) -> "Problem":
        """Return the same problem with other `goals`. The data is not checked again."""
        changed = copy.copy(self)
        changed._put("goals", self.model.checked(goals))
        return changed

    def with_priorities(self, priorities: "Mapping[Any, int] | pd.Series") -> "Problem":
        """Return the same problem with these `priorities`, by objective, on its goals."""
        ranks = {label_key(name): rank for name, rank in priorities.items()}
        return self.with_goals(
            [
                replace(goal, priority=ranks.get(label_key(goal.objective), goal.priority))
                for goal in self.goals
            ]
        )

    def describe(self, objective: str) -> Objective:
        """Return what `objective` stands for here, however it is spelt. It need not have a goal."""
        return self.model.entry(objective).objective

    def meets(self, goal: Goal, achieved: float) -> bool:
        """Tell whether the value `achieved` meets `goal`, to the solver's accuracy."""
        size = self.model.measure(goal.objective).size
        return bool(goal.shortfall(achieved) <= leeway(size, goal.value))

    def stands(self, weights: "pd.Series | Floats") -> bool:
        """Tell whether `weights` are fully invested, keep every limit and meet every goal."""
        ordered = self.model.in_order(weights)
        return self.model.mandate.admits(ordered) and all(
            self.meets(goal, self.value(goal.objective, ordered)) for goal in self.goals
        )

    def value(self, objective: str, weights: "pd.Series | Floats") -> float:
        """Return what `weights` achieve on one `objective`, which need not have a goal."""
        return self.model.measure(objective).value(self.model.in_order(weights))

    def evaluate(self, weights: "pd.Series | Floats") -> pd.Series:
        """Return what `weights` achieve on each objective. What they leave of 1 is cash."""
        ordered = self.model.in_order(weights)
        return pd.Series(
            {name: self.model.measure(name).value(ordered) for name in self.objectives}
        )

    def statistics(self) -> pd.DataFrame:
        """Return each objective's value for each asset, held alone."""
        columns = {name: self.model.measure(name).of_assets for name in self.objectives}
        return pd.DataFrame(columns, self.assets.index)

    def _put(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)


def loosened(problem: Problem, bounds: Mapping[Subject, float | None]) -> Problem:
    """Return the problem to solve if these limits had other bounds or, for None, were lifted."""
    changed = copy.copy(problem)
    changed._put("model", problem.model.loosened(bounds) if bounds else problem.model)
    return changed


def by_name(problem: Problem) -> Problem:
    """Sort the assets, so that a search which is not convex cannot depend on their order."""
    keys = problem.model.data.assets.keys
    order = sorted(range(len(keys)), key=keys.__getitem__)
    if order == list(range(len(keys))):
        return problem
    return loosened(replace(problem, assets=problem.assets.iloc[order]), problem.model.conceded)

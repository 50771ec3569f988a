"""The backtest: the method applied at past dates, each time to what was known then."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from lgp_engine.analysis.bootstrap import forecasts
from lgp_engine.analysis.point_in_time import PointInTime
from lgp_engine.analysis.sensitivity import SHARE_OF_TIME, Progress
from lgp_engine.clock import clock, timed
from lgp_engine.errors import InputError, LGPError, Subject
from lgp_engine.goal import Goal
from lgp_engine.goals.ranking import rank
from lgp_engine.labels import listed
from lgp_engine.market import History, criteria
from lgp_engine.market.dividends import omissions, total_values
from lgp_engine.market.performance import PRICE_RETURNS, TOTAL_RETURNS
from lgp_engine.market.periods import PRICE_WINDOW
from lgp_engine.market.risk import SHORT_OVERLAP
from lgp_engine.market.spacing import (
    YEAR,
    conventional_rate,
    day_of,
    days_of,
    drift_of,
    periods_per_year,
    usual_step,
    years_before,
)
from lgp_engine.method import allocate
from lgp_engine.notes import Note
from lgp_engine.numbers import whole_number
from lgp_engine.options import DEFAULTS, Options
from lgp_engine.outlook.forecast import MARKET_COLUMNS
from lgp_engine.outlook.objectives import LOSS, ahead
from lgp_engine.problem import Problem
from lgp_engine.risk.drawdown import MaxDrawdown
from lgp_engine.risk.turnover import TURNOVER
from lgp_engine.solution import Solution
from lgp_engine.solver.solve import solve
from lgp_engine.units import PERCENT

OWN, EQUAL, SAFEST, WEIGHTED = STRATEGIES = (
    "Your priorities",
    "Equal weights",
    "Minimum variance",
    "Weighted goals",
)
TODAYS = "Today's portfolio"


@dataclass(frozen=True, eq=False)
class Backtest:
    """How the investor's priorities would have done, beside three simpler strategies.

    `growth` is the value of 1 by date and strategy, and `weights` what each strategy held after
    each rebalancing. In `goals`, Planned is how often the investor's portfolio met the goal on
    the data of its day; each strategy's column is how often the goal then came true, out of the
    Checked times that enough history followed to tell. `summary` has a row for each strategy, and
    `notes` the assumptions. With holdings, today's portfolio is one more strategy, the last.
    """

    growth: pd.DataFrame
    summary: pd.DataFrame
    goals: pd.DataFrame
    weights: Mapping[str, pd.DataFrame]
    notes: tuple[Note, ...]


@dataclass(eq=False)
class _Strategy:
    """One strategy's holdings, in units of each asset's total value, and its record."""

    units: np.ndarray
    costs: float = 0.0
    turnover: list[float] = field(default_factory=list)
    weights: list[np.ndarray] = field(default_factory=list)
    growth: list[np.ndarray] = field(default_factory=lambda: [np.ones(1)])
    stuck: list[str] = field(default_factory=list)

    def drifted(self, values: np.ndarray) -> np.ndarray:
        return self.units * values / self.growth[-1][-1]

    def hold(self, target: np.ndarray, values: np.ndarray, rate: float) -> None:
        """Trade at the first row of `values`, paying the costs, and hold to its last."""
        before, worth, kept = self.drifted(values[0]), self.growth[-1][-1], 1.0
        for _ in range(50):  # the costs shrink what is bought, which changes the costs
            kept = 1 - rate * float(np.abs(target * kept - before).sum())
        self.costs += 1 - kept
        self.turnover.append(float(np.abs(target - before).sum()) / 2)
        self.units = target * kept * worth / np.where(values[0] > 0, values[0], np.inf)
        self.weights.append(target)
        self.growth.append(values[1:] @ self.units)


@timed
def backtest(
    problem: Problem,
    history: History,
    comparisons: pd.DataFrame | None = None,
    options: Options = DEFAULTS,
    months: int = 3,
    progress: Progress | None = None,
) -> Backtest:
    """Walk forward through `history`, rebalancing `problem` every `months`.

    The walk starts from cash, as soon as there is enough history for the goals. At each date the
    criteria and the risk are computed anew, for `allocate` with `comparisons` and `options`.
    Holdings drift in between, dividends are reinvested, and the problem's trading cost is paid.
    If searches use up the time limit, the walk ends early, with a warning. `progress` is called
    with the number of dates done and the total.
    """
    months = whole_number(months, "The months between rebalancings", Subject("settings", "months"))
    if problem.trading_cost > 0.5:
        raise InputError(
            f"A Trading cost of {problem.trading_cost:.0%} would consume the portfolio. Lower it.",
            Subject("settings", "trading_cost"),
        )
    ranked = rank(problem, comparisons, options).problem
    past = PointInTime.of(replace(problem, time_limit=problem.time_limit * SHARE_OF_TIME), history)
    table = past.history._without_benchmark(total_values(past.history))
    values, rows = (
        table.ffill().fillna(0.0).to_numpy(),
        _rebalancing_rows(past, table.index, months),
    )
    choosers: dict[str, Callable[[Problem], Solution]] = {
        OWN: lambda posed: allocate(posed, comparisons, options),
        SAFEST: lambda posed: solve(posed.with_goals([Goal("Variance", "at most", 0.0, 1)])),
        WEIGHTED: lambda posed: allocate(posed, comparisons, replace(options, method="weighted")),
    }
    accounts = {name: _Strategy(np.zeros(table.shape[1])) for name in STRATEGIES}
    today, left_out = _todays_weights(problem, values[rows[0]] > 0)
    if today is not None:
        accounts[TODAYS] = _Strategy(np.zeros(table.shape[1]))
    dates: list[pd.Timestamp] = []
    planned, unproved, failure, cut_short = [], 0, None, []
    for done, (row, end) in enumerate(zip(rows, [*rows[1:], len(table) - 1], strict=True), 1):
        date = table.index[row]
        if dates and clock().is_overdue():
            text = (
                f"The Time limit ran out after {done - 1} of {len(rows)} rebalancings, so the test "
                f"ends on {date:%Y-%m-%d}, and says nothing of the time from then to "
                f"{table.index[-1]:%Y-%m-%d}. Raise it to test the whole history."
            )
            cut_short = [Note(text, True, Subject("settings", "time_limit"))]
            break
        held = {n: pd.Series(a.drifted(values[row]), table.columns) for n, a in accounts.items()}
        with clock().shared(1 / (len(rows) + 1 - done)):
            targets, solutions, failures = _decide(past, date, held, choosers)
        if today is not None:
            targets[TODAYS] = today
        failure = next(iter(failures.values()), failure)
        if dates or not failures:
            dates.append(date)
            planned.append(_met_on_paper(ranked, solutions.get(OWN)))
            unproved += sum(not solution.proved for solution in solutions.values())
            for name, account in accounts.items():
                account.hold(targets[name], values[row : end + 1], problem.trading_cost)
                if name in failures:
                    account.stuck.append(f"{date:%Y-%m-%d}: {failures[name]}")
        if progress is not None:
            progress(done, len(rows))
    if not dates:
        assert failure is not None
        text = f"No past date has a portfolio, so there is nothing to test. At the last: {failure}"
        raise type(failure)(text, *failure.subjects)

    paths = {name: np.concatenate(account.growth) for name, account in accounts.items()}
    growth = pd.DataFrame(paths, table.loc[dates[0] :].index[: len(paths[OWN])])
    when = pd.DatetimeIndex(dates, name="Date")
    notes = [*cut_short, *_notes(past, when, growth, accounts, months, unproved, options)]
    notes += left_out
    if problem.model.data.household is not None:
        text = "The test takes the household as one account that pays no tax and may buy any asset."
        notes.append(Note(text, True, Subject("holdings")))
    if problem.plan or problem.withdrawal:
        notes.append(Note("No withdrawal and no payment of a plan is made in the test."))
    return Backtest(
        growth,
        _summary(growth, accounts),
        _goal_record(past, when, accounts, np.array(planned)),
        {
            name: pd.DataFrame(np.array(a.weights), when, table.columns)
            for name, a in accounts.items()
        },
        tuple(notes),
    )


def _todays_weights(problem: Problem, priced: np.ndarray) -> tuple[np.ndarray | None, list[Note]]:
    """Return today's holdings as weights, if all of them were `priced` at the start, and a note."""
    current = problem.model.data.current
    if current is None or not current.any():
        return None, []
    if young := problem.assets.index[(current > 0) & ~priced].tolist():
        text = f"{TODAYS} is left out, since the history of {listed(young)} starts too late."
        return None, [Note(text)]
    text = f"{TODAYS} is brought back to today's weights at each rebalancing, without idle cash."
    return current / current.sum(), [Note(text)]


def _rebalancing_rows(past: PointInTime, dates: pd.Index, months: int) -> list[int]:
    """Return the rows on which to trade: from the first that has enough history behind it."""
    history, days = past.history, days_of(dates)
    risky = days_of(history._tables()[history.source].index)
    longest = history.risk_window or (PRICE_WINDOW if history.source == "prices" else np.inf)
    for_risk = min(longest, max(1.0, SHORT_OVERLAP / conventional_rate(risky)))
    for_goals = max((own.years for own in past.recomputed.values()), default=0)

    def is_ready(row: int) -> bool:
        return all(
            years_before(days[row], years, usual_step(own)) >= own[0]
            for years, own in ((for_risk, risky), (for_goals, days))
        )

    first = bisect_left(range(len(days)), True, key=is_ready)
    if first > len(days) - 3:
        raise InputError(
            f"A backtest needs {max(for_risk, for_goals):.3g} years of history before its first "
            f"portfolio, and some after it, but there are {np.ptp(days) / YEAR:.1f} in all. Give a "
            "longer history" + (", or drop the three-year goal." if for_goals == 3 else "."),
            Subject(history.source),
        )
    # Month ends drift by a few days, and must not be passed over for that.
    early = pd.Timedelta(days=drift_of(usual_step(days)))
    count = int(np.ptp(days[first:]) / (28 * months)) + 1
    due = [dates[first] + pd.DateOffset(months=months * turn) - early for turn in range(count)]
    return [row for row in np.unique(dates.searchsorted(due)).tolist() if row < len(days) - 1]


def _decide(
    past: PointInTime,
    date: pd.Timestamp,
    held: Mapping[str, pd.Series],
    choosers: Mapping[str, Callable[[Problem], Solution]],
) -> tuple[dict[str, np.ndarray], dict[str, Solution], dict[str, LGPError]]:
    """Return each strategy's new weights. One that has no portfolio keeps what it holds."""
    targets = {name: weights.to_numpy() for name, weights in held.items()}
    solutions: dict[str, Solution] = {}
    failures: dict[str, LGPError] = {}
    try:
        posed = past.posed(date)
    except InputError as error:
        return targets, solutions, dict.fromkeys(STRATEGIES, error)
    assets = held[OWN].index
    targets[EQUAL] = assets.isin(posed.assets.index) / len(posed.assets)
    for done, (name, choose) in enumerate(choosers.items()):
        try:
            with clock().shared(1 / (len(choosers) - done)):
                solutions[name] = choose(past.holding(posed, held[name]))
            targets[name] = solutions[name].weights.reindex(assets, fill_value=0.0).to_numpy()
        except LGPError as error:
            failures[name] = error
    return targets, solutions, failures


def _met_on_paper(problem: Problem, solution: Solution | None) -> list[bool]:
    if solution is None:
        return [False] * len(problem.goals)
    achieved = solution.problem.evaluate(solution.weights)
    return [solution.problem.meets(goal, achieved[goal.objective]) for goal in problem.goals]


def _summary(growth: pd.DataFrame, accounts: Mapping[str, _Strategy]) -> pd.DataFrame:
    days = days_of(growth.index)
    years, returns = np.ptp(days) / YEAR, (growth / growth.shift() - 1).iloc[1:]
    return pd.DataFrame(
        {
            "Growth": growth.iloc[-1],
            "Return": growth.iloc[-1] ** (1 / years) - 1,
            "Volatility": returns.std() * periods_per_year(days) ** 0.5,
            "Max drawdown": MaxDrawdown(returns.to_numpy()).of_assets,
            "Turnover": [sum(account.turnover[1:]) / years for account in accounts.values()],
            "Costs": [account.costs for account in accounts.values()],
            "Fall from peak": (1 - growth / growth.cummax()).max(),
        }
    ).rename_axis("Strategy")


def _goal_record(
    past: PointInTime,
    dates: pd.DatetimeIndex,
    accounts: Mapping[str, _Strategy],
    planned: np.ndarray,
) -> pd.DataFrame:
    problem, outcomes = past.problem, []
    for turn, date in enumerate(dates):
        weights = np.array([account.weights[turn] for account in accounts.values()])
        found = past.outcomes(date, pd.DataFrame(weights, list(accounts), problem.assets.index))
        for name in problem.objectives:
            if turn and problem.describe(name) is TURNOVER:
                found[name] = np.array([account.turnover[turn] for account in accounts.values()])
        outcomes.append(found)
    rows = []
    for goal, on_paper in zip(problem.goals, planned.T, strict=True):
        if problem.describe(goal.objective) is TURNOVER and len(on_paper) > 1:
            on_paper = on_paper[1:]
        true = [
            [problem.meets(goal, value) for value in found[goal.objective]]
            for found in outcomes
            if goal.objective in found
        ]
        shares = np.mean(true, axis=0) if true else np.full(len(accounts), np.nan)
        figures = (goal.value, on_paper.mean(), len(true), *shares)
        if not goal.has_figure:  # it cannot be missed, so there is nothing to count
            figures = (np.nan, np.nan, 0, *np.full(len(accounts), np.nan))
        rows.append((goal.objective, goal.type, *figures))
    columns = ["Objective", "Type", "Goal", "Planned", "Checked", *accounts]
    return pd.DataFrame(rows, columns=columns)


def _notes(
    past: PointInTime,
    dates: pd.DatetimeIndex,
    growth: pd.DataFrame,
    accounts: Mapping[str, _Strategy],
    months: int,
    unproved: int,
    options: Options,
) -> Iterator[Note]:
    history, problem = past.history, past.problem
    if past.fixed:
        text = f"The figures for {listed(past.fixed)} are today's at every date, and so look ahead."
        yield Note(text, True, Subject("assets", None, past.fixed[0]))
    yield from _hindsight(problem)
    if replaced := past.replaced:
        text = (
            f"Your own figures for {listed(replaced)} have no past, so the test uses those of "
            "the history instead. Check that your goals are in the same units: 7% is 0.07."
        )
        yield Note(text, warning=True)
    yield Note(
        "The assets and the goals were chosen today. Leaving out assets that failed on the way "
        "flatters every strategy.",
        warning=True,
    )
    years = np.ptp(days_of(growth.index)) / YEAR
    if years < 5:
        text = f"The test covers only {years:.1f} years: too few to tell skill from luck."
        yield Note(text, warning=True)
    if history.prices is not None and history.dividends is None and not history.adjusted:
        yield Note("There are no dividends, so growth leaves them out.", True, Subject("prices"))
    priced = past.problem.assets.index[~past.problem.model.data.assets.cash]  # cash stands still
    moving = history.select(priced) if 0 < len(priced) < len(history.assets) else history
    yield from (note for note in moving.notes if note.warning)
    yield from _dividend_warnings(past, dates[0])
    yield from _gap_warnings(history, dates[0])
    for name, account in accounts.items():
        if account.stuck:
            yield Note(
                f"{name} had no portfolio at {len(account.stuck)} of {len(dates)} dates, and kept "
                f"its holdings. The first was {account.stuck[0]}",
                warning=True,
            )
    if unproved:
        yield Note(f"{unproved} of the portfolios are the best found, and not proved optimal.")
    cost = (
        f"{PERCENT.exact(problem.trading_cost, 6)} of each trade"
        if problem.trading_cost
        else "nothing"
    )
    yield Note(
        f"Each strategy starts from cash on {dates[0]:%Y-%m-%d} and is rebalanced every "
        f"{'month' if months == 1 else f'{months} months'}, at the close, on the data up to that "
        f"close. Trading costs {cost}. Equal weights ignore the limits."
    )
    yield Note(
        "A goal came true if the portfolio of that date met it over the following year, or three "
        "years for a three-year return."
    )
    if options.use_goals == "revised":
        yield Note("The goals are revised anew at each date, but judged as you set them.")


def _hindsight(problem: Problem) -> Iterator[Note]:
    """Forecasts are made afresh at each date, but some of what they rest on has no past."""
    todays = ["the scenarios"] * any(ahead(name) is LOSS for name in problem.objectives)
    if forecasts(problem):
        todays += ["the views"] * bool(problem.views)
        todays += [str(h) for h in map(problem.model.data.assets.header, MARKET_COLUMNS) if h][:1]
    if todays:
        yield Note(f"Every date is given today's knowledge of {listed(todays)}.", warning=True)


def _dividend_warnings(past: PointInTime, start: pd.Timestamp) -> list[Note]:
    """Growth rests on the dividends whatever the goals, and on older ones than a solve does."""
    spans = [own.years for own in past.recomputed.values() if own.name not in PRICE_RETURNS]
    since = day_of(start - pd.DateOffset(years=max(spans, default=0)))
    notes = [*criteria(past.history).notes_for(TOTAL_RETURNS[:1]), *omissions(past.history, since)]
    return [note for note in dict.fromkeys(notes) if note.warning]


def _gap_warnings(history: History, start: pd.Timestamp) -> Iterator[Note]:
    """A later price makes up for a missing one, but a missing return is lost for good."""
    if history.prices is not None:
        return
    returns = history._without_benchmark(history._tables()["returns"])
    inside = returns.isna() & returns.ffill(limit_area="inside").notna()
    lacking = returns.columns[inside.loc[returns.index > start].any()]
    days = days_of(returns.index)
    step = usual_step(days)
    skipped = (np.diff(days) > max(1.5 * step, 7)) & (days[1:] > day_of(start))
    if skipped.any() or len(lacking):
        whose = "all assets" if skipped.any() else listed(lacking)
        text = f"Some periods have no return for {whose}, and count as 0% in the growth."
        yield Note(text, True, Subject("returns"))

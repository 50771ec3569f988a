"""From weights to orders in whole lots, paid for out of the capital."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lgp_engine.arrays import Flags, Floats, cash_left, is_held
from lgp_engine.data.assets import AssetTable
from lgp_engine.data.descriptions import descriptions
from lgp_engine.errors import InputError, Subject
from lgp_engine.goal import Goal
from lgp_engine.labels import label_key, listed
from lgp_engine.notes import Note
from lgp_engine.problem import Problem
from lgp_engine.problem.limits import MaxTurnover
from lgp_engine.problem.problem import SAFETY
from lgp_engine.solver.household.given import with_flows
from lgp_engine.tolerances import FINAL, VISIBLE
from lgp_engine.trades.accounts import AccountOrders, account_orders, accounts_table
from lgp_engine.trades.execution import Execution
from lgp_engine.trades.goal_keeping import keeping_goals
from lgp_engine.trades.lots import Account, ideal_amounts, needs_no_order, whole_lots, within_limits
from lgp_engine.trades.plan_costs import PlanCost, plan_cost
from lgp_engine.trades.small_orders import without_small_orders
from lgp_engine.trades.tax_lots import lots_table, tax_notes, taxes_of

COLUMNS = ["Shares", "Price", "Amount", "Cost", "Held before", "Held after", "Target", "Weight"]
COLUMNS += ["Order", "Description"]
HALF_CENT = 0.005001  # a holding's value, typed in cents, can miss its whole shares by this
FAR = 0.05  # of the capital: with more than this astray, the orders are another portfolio
TELLING_MISS = 0.005  # of a goal's figure: orders that miss it by more are warned of


@dataclass(frozen=True, eq=False)
class Trades:
    """The orders for `capital`, their `cost`, the `cash` left, and the `objectives` they reach.

    `table` has a row for each asset held or traded. Shares and Amount are negative for a sale.
    Weight is a share of all that is left after costs and the `withdrawal`, cash included. If no
    list can be made the table is empty and `notes` says why. With exchange rates, Price and the
    order's Value are in the asset's Currency, and all other money is in the base.

    For a household `table` has a row for each Account that holds or trades an asset. `accounts`
    has the cash of each, `lots` the lots sold in taxable ones, and `taxes` the estimates.
    `plan_cost` is what costs and tax take from the chances of a plan.
    """

    table: pd.DataFrame
    capital: float
    cost: float
    cash: float
    objectives: pd.DataFrame
    notes: tuple[Note, ...]
    withdrawal: float = 0.0
    accounts: pd.DataFrame | None = None
    lots: pd.DataFrame | None = None
    taxes: pd.Series | None = None
    plan_cost: PlanCost | None = None

    @property
    def orders(self) -> pd.DataFrame:
        """The rows of `table` to place: the sales and then the purchases, the largest first.

        Each account's stand together.
        """
        placed = self.table[self.table["Order"] != ""]
        amounts = placed["Amount"].to_numpy(float).round(6)
        names = np.array([label_key(name) for name in placed.index])
        accounts = pd.factorize(placed["Account"])[0] if "Account" in placed else amounts * 0
        return placed.iloc[np.lexsort((names, -np.abs(amounts), amounts > 0, accounts))]


def lacking(problem: Problem) -> Note | None:
    """Return a note on what `problem` lacks for a trade list, if it lacks anything."""
    needs = []
    if problem.worth is None:
        needs.append("a Capital (or Current in money)")
    if np.isnan(problem.model.data.assets.optional("Price")).all():
        needs.append("a Price column among the assets (or a history of Prices)")
    if not needs:
        return None
    subject = Subject("assets") if problem.worth else Subject("settings", "capital")
    return Note(f"There is no trade list. One needs {' and '.join(needs)}.", subject=subject)


def trade_list(problem: Problem, weights: pd.Series) -> Trades | None:
    """Round `weights` to whole lots. Return None if `problem` has no prices, or no capital.

    The list never overspends and never sells more than is held. A weight of 0 sells every unit.
    Each other order is its ideal size rounded up or down: so as to keep the limits if that is
    possible, and then to come closest. Unless Spare room is Safety, orders that would lose a goal
    are then resized a little to keep it.
    """
    assets, capital = problem.model.data.assets, problem.worth
    if capital is None or lacking(problem):
        return None
    prices, sizes = assets.prices(), assets.optional("Lot")
    money = needs_no_order(assets)
    sizes = np.where(np.isnan(sizes), np.where(money, 0.01, 1.0), sizes)
    target = problem.model.in_order(weights)
    if not (target.min() >= 0 and abs(cash_left(target)) < VISIBLE):
        raise InputError("The weights to trade to must be 0 or more, and add up to 100%.")
    today = problem.current
    held = np.zeros(len(target)) if today is None else capital * today.to_numpy(float)
    involved = (target > 0) | (held > 0)
    if obstacle := _obstacle(assets, involved & np.isnan(prices)):
        nothing = pd.DataFrame(columns=COLUMNS, index=pd.Index([], name="Asset"), dtype=float)
        none = pd.DataFrame(columns=["Before rounding", "After rounding"], dtype=float)
        return Trades(nothing, capital, 0.0, capital - float(held.sum()), none, (obstacle,))
    for name, values in (("Price", prices), ("Lot", sizes)):
        _require_positive(assets, name, np.where(involved, values, 1.0))
    prices, sizes = np.where(involved, prices, 1.0), np.where(involved, sizes, 1.0)
    rates, household = np.where(money, 0.0, problem.trading_cost), problem.model.data.household
    if household:
        weights = with_flows(problem, weights)
        placed = account_orders(problem, problem.model.in_order(weights), prices, sizes, rates)
    else:
        placed = _one_account(problem, target, held, prices, sizes, rates)

    before, done = problem.evaluate(weights), Execution(problem, placed, prices, rates)
    if problem.spare_room != SAFETY:  # the default, under which older workbooks keep their orders
        done = keeping_goals(done, sizes, before)
    placed, out, invested = done.orders, problem.withdrawal or 0.0, done.invested
    terms = prices, rates, done.worth, money
    totals = _table(assets, placed.shares.sum(axis=0), placed.owned.sum(axis=0), target, *terms)
    objectives = pd.DataFrame({"Before rounding": before})
    objectives["After rounding"] = [done.value(name) for name in objectives.index]
    cash, short = float(placed.cash.clip(min=0).sum()), float(placed.cash.clip(max=0).sum())
    dropped, closed = placed.dropped.sum(axis=0) > 0, (held > 0) & ~is_held(target)
    cause = "whole lots and Min trade" if placed.heeds_min_trade else "whole lots"
    on_plan = plan_cost(problem, weights, done)
    notes = [
        *([] if problem.capital or household else [_capital_note(capital)]),
        *(_withdrawal_notes(short) if out else []),
        *([] if household else _estimated_units(totals[closed], sizes[closed])),
        *_dropped_orders(totals.index[dropped]),
        *_rounding_notes(totals[~dropped], cash / capital, cause),
        *_broken_limits(problem, done.weights, done.turnover, cause),
        *_lost_goal_notes(problem, objectives, "trading costs and " * (done.cost > 0) + cause),
        *([on_plan.note] if on_plan else []),
    ]
    figures = capital, done.cost, cash, objectives.rename_axis("Objective")
    paid = out and out + short
    trades = Trades(totals[involved], *figures, tuple(notes), paid, plan_cost=on_plan)
    if household is None or placed.choice is None:
        return trades
    targets = (household.held + placed.planned) / invested
    targets *= targets > FINAL
    tables = [
        _table(assets, shares, owned, own, *terms).assign(Account=name)[(owned > 0) | (own > 0)]
        for name, shares, owned, own in zip(
            household.accounts.names, placed.shares, placed.owned, targets, strict=True
        )
    ]
    lots = lots_table(household, placed.choice.sold(placed.shares))
    return replace(
        trades,
        table=pd.concat(tables),
        notes=(*notes, *tax_notes(household, lots, placed.shares)),
        accounts=accounts_table(household, done.amounts, done.costs),
        lots=lots,
        taxes=taxes_of(problem.model.data, lots, done.flows),
    )


def _one_account(
    problem: Problem, target: Floats, held: Floats, prices: Floats, sizes: Floats, rates: Floats
) -> AccountOrders:
    owned, closing = _units(held, prices, sizes), (held > 0) & ~is_held(target)
    sellable = np.where(closing, owned / sizes, np.floor(owned / sizes + 1e-6))
    keys, out = problem.model.data.assets.keys, problem.withdrawal or 0.0
    account = Account(problem.worth or 0, held, prices * sizes, sellable, rates, closing, keys, out)
    wanted = ideal = within_limits(problem, account, ideal_amounts(problem, account, target))
    if problem.min_trade:
        wanted = without_small_orders(problem, account, ideal, problem.min_trade)
    shares = (sizes * whole_lots(problem, account, wanted)).round(9) + 0
    shares = np.where(closing, -owned, np.maximum(shares, -owned))
    dropped, cash = (ideal != 0) & (wanted == 0), np.array([account.cash_after(shares * prices)])
    rows = owned[None], shares[None], ideal[None], dropped[None]
    return AccountOrders(*rows, cash, wanted is not ideal)


def _table(
    assets: AssetTable,
    shares: Floats,
    owned: Floats,
    target: Floats,
    prices: Floats,
    rates: Floats,
    worth: float,
    money: Flags,
) -> pd.DataFrame:
    """Return a row for every asset. Those that are `money` need no order."""
    amounts, after = shares * prices, (owned + shares).round(9).clip(min=0)
    counts = shares.astype(np.int64) if (shares % 1 == 0).all() and shares.max() < 1e18 else shares
    kinds = np.select([shares > 0, shares == 0, after == 0], ["Buy", "", "Sell all"], "Sell")
    kinds[money] = ""
    figures = counts, prices, amounts, rates * np.abs(amounts), owned, after, target
    columns = (*figures, after * prices / worth, kinds.tolist(), descriptions(assets).tolist())
    index = assets.frame.index.rename("Asset")
    table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)), index)
    if assets.base is None:
        return table
    quoted = np.nan_to_num(assets.optional("Price"), nan=1.0)
    codes = [code or assets.base for code in assets.currencies]
    return table.assign(Price=quoted, Currency=codes, Value=counts * quoted)


def _units(held: Floats, prices: Floats, sizes: Floats) -> Floats:
    """Return the units behind each holding's value, which may have been rounded to cents."""
    exact = held / prices
    owned, step = exact, np.minimum(sizes, 1.0)
    lots = (exact / step).round() * step
    # From the least likely reading to the most: whole lots or shares within half a cent, and then
    # whole lots to the last digit, as a value that was computed from the units is.
    for near, slack in ((lots, HALF_CENT), (exact.round(), HALF_CENT), (lots, 1e-12 * held)):
        owned = np.where((np.abs(near * prices - held) <= slack) & (near > 0), near, owned)
    return owned.round(9)


def _require_positive(assets: AssetTable, name: str, values: Floats) -> None:
    for row in np.flatnonzero(values < 1e-12):
        asset = assets.names[row]
        raise InputError(
            f"{name} of {asset} is {values[row]:g}. Use a number above 0, or leave it empty.",
            Subject("assets", asset, assets.header(name)),
        )


def _obstacle(assets: AssetTable, unpriced: np.ndarray) -> Note | None:
    if currencies := assets.unconverted():
        text = (
            f"There is no trade list, because the prices are in {listed(currencies)}. "
            "Add Exchange_Rates and a Base currency."
        )
        return Note(text, True, Subject("assets", None, assets.header("Currency")))
    if names := assets.frame.index[unpriced].tolist():
        text = f"There is no trade list, because the Price of {listed(names)} is empty."
        return Note(text, True, Subject("assets", names[0], assets.header("Price")))
    return None


def _capital_note(capital: float) -> Note:
    text = f"There is no Capital, so the trades invest what the holdings add up to: {capital:,.2f}."
    if doubtful := capital <= 100.5:
        text += " If Current holds weights, type them as percentages and give a Capital."
    return Note(text, doubtful, Subject("settings", "capital"))


def _withdrawal_notes(cash: float) -> list[Note]:
    if cash >= -HALF_CENT:
        return []
    text = f"After costs, whole lots raise {-cash:,.2f} less than the Withdrawal."
    return [Note(text, True, Subject("settings", "withdrawal"))]


def _estimated_units(closed: pd.DataFrame, sizes: Floats) -> list[Note]:
    lots = closed["Held before"].to_numpy() / np.minimum(sizes, 0.001)
    names = closed.index[np.abs(lots - lots.round()) > 1e-4]
    text = (
        f"The units of {listed(names)} are estimated from their value and Price. Order the sale "
        "of all units, whatever their number."
    )
    return [Note(text, subject=Subject("assets", names[0]))] if len(names) else []


def _dropped_orders(names: pd.Index) -> list[Note]:
    text = f"Min trade drops the order{'s' * (len(names) > 1)} for {listed(names)}."
    return [Note(text, subject=Subject("settings", "min_trade"))] if len(names) else []


def _rounding_notes(table: pd.DataFrame, cash: float, cause: str) -> list[Note]:
    text = (
        f"W{cause[1:]} leave {cash:.2%} of the capital in cash. After rounding, the cash is part "
        "of the portfolio, and counts as 0 in each objective."
    )
    notes = [Note(text, warning=cash > FAR)]
    astray = float((table["Target"] - table["Weight"]).clip(lower=0).sum())
    if astray > FAR >= cash:
        text = (
            f"Lots are large beside the capital: {astray:.0%} of it is not where the weights put "
            "it. Check Capital, Price and Lot."
        )
        notes.append(Note(text, True, Subject("settings", "capital")))
    wanted, held = table["Target"] > 0, table["Held after"] > 0
    if (dear := table.index[wanted & ~held]).size:
        text = f"The weight of {listed(dear)} comes to less than one lot, so none is held."
        notes.append(Note(text, True, Subject("assets", dear[0])))
    return notes


def _broken_limits(problem: Problem, weights: Floats, turnover: float, cause: str) -> list[Note]:
    notes = []
    for limit in problem.model.mandate.constraints:
        if isinstance(limit, MaxTurnover):
            excess, found = turnover - limit.bound, f"it comes to {turnover:.4%}"
        else:
            excess, found = limit.excess(weights), limit.breach(weights)
        if excess > VISIBLE:
            text = f'Rounding to {cause} breaks "{limit.label}": {found}.'
            notes.append(Note(text, True, limit.subject))
    return notes


def lost_goals(problem: Problem, objectives: pd.DataFrame) -> list[tuple[Goal, float]]:
    """Return the goals that the weights meet and the orders miss, with what the orders reach."""
    return [
        (goal, after)
        for goal in sorted(problem.goals, key=lambda goal: goal.priority or 0)
        for before, after in [objectives.loc[goal.objective].to_numpy()]
        if problem.meets(goal, before) and not problem.meets(goal, after)
    ]


def _lost_goal_notes(problem: Problem, objectives: pd.DataFrame, cause: str) -> list[Note]:
    lost = lost_goals(problem, objectives)
    names = listed(dict.fromkeys(goal.objective for goal, _ in lost))
    telling = any(
        "household" in problem.describe(goal.objective).needs
        or goal.shortfall(after) > TELLING_MISS * abs(goal.value)
        for goal, after in lost
    )
    text = f"The weights meet the goal for {names}, but {cause} miss it."
    return [Note(text, telling)] if lost else []

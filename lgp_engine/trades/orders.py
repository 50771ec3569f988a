"""From weights to orders in whole lots, paid for out of the capital."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats, cash_left
from lgp_engine.data.assets import ROUNDED_TOTAL, AssetTable
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import label_key, listed
from lgp_engine.measures import Measure
from lgp_engine.notes import Note
from lgp_engine.problem import Problem
from lgp_engine.problem.limits import MaxTurnover
from lgp_engine.risk.turnover import Turnover
from lgp_engine.tolerances import VISIBLE
from lgp_engine.trades.lots import Account, ideal_amounts, whole_lots

COLUMNS = ["Shares", "Price", "Amount", "Cost", "Held before", "Held after", "Target", "Weight"]
HALF_CENT = 0.005001  # a holding's value, typed in cents, can miss its whole shares by this
FAR = 0.05  # of the capital: with more than this astray, the orders are another portfolio


@dataclass(frozen=True, eq=False)
class Trades:
    """The orders for `capital`, their `cost`, the `cash` left, and the `objectives` they reach.

    `table` has a row for each asset held or traded. Shares and Amount are negative for a sale.
    Weight is a share of all that is left after costs, cash included. If no list can be made the
    table is empty and `notes` says why.
    """

    table: pd.DataFrame
    capital: float
    cost: float
    cash: float
    objectives: pd.DataFrame
    notes: tuple[Note, ...]


def trade_list(problem: Problem, weights: pd.Series) -> Trades | None:
    """Round `weights` to whole lots. Return None if `problem` has no prices, or no capital.

    The list never overspends and never sells more than is held. Each order is its ideal size
    rounded up or down: so as to keep the limits if that is possible, and then to come closest.
    """
    assets = problem.model.data.assets
    prices, current = _column(assets, "Price"), _column(assets, "Current")
    capital = problem.capital or _money_held(current)
    if capital is None or np.isnan(prices).all():
        return None
    sizes = np.nan_to_num(_column(assets, "Lot"), nan=1.0)
    target = problem.model.in_order(weights)
    if not (target.min() >= 0 and abs(cash_left(target)) < VISIBLE):
        raise InputError("The weights to trade to must be 0 or more, and add up to 100%.")
    today = problem.current
    held = np.zeros(len(target)) if today is None else capital * today.to_numpy(float)
    involved = (target > 0) | (held > 0)
    if obstacle := _obstacle(assets, involved & np.isnan(prices)):
        nothing = pd.DataFrame(columns=COLUMNS, index=pd.Index([], name="Asset"), dtype=float)
        before = pd.DataFrame(columns=["Before rounding", "After rounding"], dtype=float)
        return Trades(nothing, capital, 0.0, capital - float(held.sum()), before, (obstacle,))
    for name, values in (("Price", prices), ("Lot", sizes)):
        _require_positive(assets, name, np.where(involved, values, 1.0))
    prices, sizes = np.where(involved, prices, 1.0), np.where(involved, sizes, 1.0)
    owned = held / prices
    owned = np.where(np.abs(owned.round() * prices - held) <= HALF_CENT, owned.round(), owned)
    sellable = np.floor(owned / sizes + 1e-9)
    account = Account(capital, held, prices * sizes, sellable, problem.trading_cost)

    shares = (sizes * whole_lots(problem, account, ideal_amounts(problem, account, target))).round(
        9
    ) + 0
    amounts, after = shares * prices, (owned + shares).round(9).clip(min=0)
    reached = after * prices / account.worth_after(amounts)
    costs = account.rate * np.abs(amounts)
    counts = shares.astype(np.int64) if (shares % 1 == 0).all() and shares.max() < 1e18 else shares
    columns = (counts, prices, amounts, costs, owned, after, target, reached)
    table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)), problem.assets.index)
    turnover = float(max(amounts.clip(min=0).sum(), -amounts.clip(max=0).sum())) / capital
    objectives = pd.DataFrame({"Before rounding": problem.evaluate(weights)})
    objectives["After rounding"] = [
        _value(problem.model.measure(name), reached, turnover) for name in objectives.index
    ]
    cash = max(account.cash_after(amounts), 0.0)
    notes = [
        *([] if problem.capital else [_capital_note(capital)]),
        *_rounding_notes(table, cash / capital),
        *_broken_limits(problem, reached, turnover),
        *_lost_goals(problem, objectives),
    ]
    return Trades(
        table[involved].rename_axis("Asset"),
        capital,
        float(costs.sum()),
        cash,
        objectives.rename_axis("Objective"),
        tuple(notes),
    )


def _column(assets: AssetTable, name: str) -> Floats:
    header = assets.header(name)
    if header is None:
        return np.full(len(assets.names), np.nan)
    return assets.numbers(header, blanks=True)


def _money_held(current: Floats) -> float | None:
    """Without a Capital, holdings given in money are the capital."""
    total = float(np.nansum(current))
    return total if total > ROUNDED_TOTAL else None


def _require_positive(assets: AssetTable, name: str, values: Floats) -> None:
    for row in np.flatnonzero(values < 1e-12):
        asset = assets.names[row]
        raise InputError(
            f"{name} of {asset} is {values[row]:g}. Use a number above 0, or leave it empty.",
            Subject("assets", asset, assets.header(name)),
        )


def _obstacle(assets: AssetTable, unpriced: np.ndarray) -> Note | None:
    if (header := assets.header("Currency")) is not None:
        currencies = {label_key(cell): cell for cell in assets.frame[header].dropna()}
        currencies.pop("", None)
        if len(currencies) > 1:
            text = (
                f"There is no trade list, because the prices are in {listed(currencies.values())}. "
                "Convert them to the currency of the Capital."
            )
            return Note(text, True, Subject("assets", None, header))
    if names := assets.frame.index[unpriced].tolist():
        text = f"There is no trade list, because the Price of {listed(names)} is empty."
        return Note(text, True, Subject("assets", names[0], assets.header("Price")))
    return None


def _value(objective: Measure, weights: Floats, turnover: float) -> float:
    """Turnover is that of the orders themselves, since some cash stays uninvested."""
    return turnover if isinstance(objective, Turnover) else objective.value(weights)


def _capital_note(capital: float) -> Note:
    text = f"There is no Capital, so the trades invest what Current adds up to: {capital:,.2f}."
    if doubtful := capital <= 100.5:
        text += " If Current holds weights, type them as percentages and give a Capital."
    return Note(text, doubtful, Subject("settings", "capital"))


def _rounding_notes(table: pd.DataFrame, cash: float) -> list[Note]:
    text = (
        f"Whole lots leave {cash:.2%} of the capital in cash. After rounding, the cash is part of "
        "the portfolio, and counts as 0 in each objective."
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
    if (left := table.index[~wanted & held]).size:
        text = f"Less than one lot of {listed(left)} is left over. Sell it apart, if you can."
        notes.append(Note(text, True, Subject("assets", left[0])))
    if (dear := table.index[wanted & ~held]).size:
        text = f"The weight of {listed(dear)} comes to less than one lot, so none is held."
        notes.append(Note(text, True, Subject("assets", dear[0])))
    return notes


def _broken_limits(problem: Problem, weights: Floats, turnover: float) -> list[Note]:
    notes = []
    for limit in problem.model.mandate.constraints:
        excess, found = limit.excess(weights), limit.breach(weights)
        if isinstance(limit, MaxTurnover):
            excess, found = turnover - limit.bound, f"it comes to {turnover:.4%}"
        if excess > VISIBLE:
            text = f'Rounding to whole lots breaks "{limit.label}": {found}.'
            notes.append(Note(text, True, limit.subject))
    return notes


def _lost_goals(problem: Problem, objectives: pd.DataFrame) -> list[Note]:
    lost = []
    for goal in problem.goals:
        before, after = objectives.loc[goal.objective].to_numpy()
        if problem.meets(goal, before) and not problem.meets(goal, after):
            lost.append(goal.objective)
    text = f"The weights meet the goal for {listed(dict.fromkeys(lost))}, but whole lots miss it."
    return [Note(text)] if lost else []

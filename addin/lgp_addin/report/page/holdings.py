"""The holdings now and as proposed, what they are made of and cost, and the trades."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from lgp_addin.report import palette
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Entry,
    Paragraph,
    Part,
    Plot,
    Points,
    Table,
)
from lgp_addin.report.formats import MONEY, SHARE, WHOLE, apart, counted, dashed, signed
from lgp_addin.report.page.case import Case
from lgp_addin.report.results.composition import group_plots
from lgp_addin.report.results.trades import count_format
from lgp_engine import Trades, analysis
from lgp_engine.analysis.composition import NOT_STATED
from lgp_engine.data.household import GUARD_DAYS
from lgp_engine.labels import listed
from lgp_engine.tolerances import VISIBLE

# These keep the report to four pages.
_MOST_HOLDINGS, _MOST_ORDERS, _MOST_GROUPS, _MOST_RISKS, _LONGEST_NAME = 28, 32, 7, 4, 44


def _described(case: Case, asset: Any) -> Entry:
    text = " ".join(case.descriptions[asset].split())
    cut = f"{text[: _LONGEST_NAME - 1].rstrip()}…" if len(text) > _LONGEST_NAME else text
    return Entry(cut, tone="quiet")


def side_by_side(case: Case) -> Document:
    """Return each holding's share and value."""
    shares = pd.DataFrame(case.portfolios)
    shares = shares[(shares > 0).any(axis=1)]
    shares = shares.loc[shares.round(9).sort_values([*shares][::-1], ascending=False).index]
    large = np.arange(len(shares)) < _MOST_HOLDINGS - 1  # what is sold also stands among the trades
    large |= len(shares) <= _MOST_HOLDINGS
    lines: list[tuple[Content, Content, pd.Series]] = [
        (str(asset), _described(case, asset), row) for asset, row in shares[large].iterrows()
    ]
    if not large.all():
        lines.append((f"{(~large).sum():,} other holdings", None, shares[~large].sum()))
    if (cash := 1 - shares.sum()).max() > VISIBLE:
        idle = "Not invested" if case.problem.model.data.assets.cash.any() else "Cash"
        lines.append((idle, None, cash.where(cash > VISIBLE, 0.0)))
    in_money = case.problem.worth is not None
    columns = [Column("Holding"), Column("What it is", prose=True)]
    for name in shares:
        columns += [Column(str(name), dashed(WHOLE))] * in_money
        columns.append(Column("Share" if in_money else str(name), dashed(SHARE)))

    def figures(row: pd.Series) -> list[Entry]:
        cells: list[Entry] = []
        for name, share in row.items():
            cells += [Entry(share * case.sums[str(name)])] * in_money
            cells.append(Entry(share, dashed(apart(share, 0.0, SHARE)) if share else None))
        return cells

    rows = [[name, what, *figures(row)] for name, what, row in lines]
    total = [Entry("Total"), Entry(None), *figures(pd.Series(1.0, shares.columns))]
    rows.append([replace(cell, tone="strong") for cell in total])
    titles = {"Proposed": "The proposed portfolio", "Now": "Your holdings"}
    title = titles.get(" ".join(case.portfolios), "Now and proposed")
    remark = ""
    if case.trades is not None and not case.trades.orders.empty:
        remark = (
            "Proposed amounts are before trading costs and rounding to units that can be traded."
        )
    parts: list[Part] = [_without_blank(Table(columns, rows), 1), Paragraph(remark, "quiet")]
    return Document("Holdings", title, parts)


def _without_blank(table: Table, at: int) -> Table:
    """Return a table without one of its columns, if that is blank."""
    if any(row[at].value for row in table.entries()):
        return table
    rows = [[*row[:at], *row[at + 1 :]] for row in table.rows]
    return Table([*table.columns[:at], *table.columns[at + 1 :]], rows)


def made_of(case: Case) -> Document | None:
    """Return two charts: of the broadest groups and, if there is room, of the risk."""
    groups = analysis.breakdown(case.problem, case.weights)
    if case.unchanged:
        groups["Now"] = float("nan")
    # A column that only marks the odd asset out, as Asset type may, is not worth a chart.
    blank = groups["Column"][(groups["Group"] == NOT_STATED) & (groups["Weight"] > 0.5)]
    groups = groups[~groups["Column"].isin(blank)]
    sizes = groups.groupby("Column", sort=False)["Group"].transform("size")
    # A column of many groups would be mostly "others", which says little beside a broader one.
    plots = group_plots(groups[sizes <= max(_MOST_GROUPS, sizes.min())], _MOST_GROUPS)
    if len(plots) < 2 and case.problem.covariance is not None:
        shares = analysis.risk_shares(case.problem, case.weights).dropna()[:_MOST_RISKS]
        if len(shares) > 1:
            names = [str(name) for name in shares.index]
            series = [
                Points("Share of the money", names, shares["Weight"].tolist(), palette.SERIES[2]),
                Points("Share of the risk", names, shares.iloc[:, 1].tolist(), palette.SERIES[1]),
            ]
            title = "What adds most to the ups and downs"
            plots.append(Plot("bar", title, series, y_format="0%", labels=True))
    return Document("Groups", "What it is made of", plots) if plots else None


def income_and_fees(case: Case) -> Document | None:
    """Return a year's income and fees in money, if the assets have their rates."""
    income, fees = case.yearly(case.yield_column), case.yearly(case.fee_column)
    lines = {"Income in a year": income}
    lines["The same, in a month"] = income and {name: sum / 12 for name, sum in income.items()}
    lines["Fund fees in a year"] = fees
    rows: list[list[Content]] = []
    for label, sums in lines.items():
        if sums:
            rounded = [round(sum) for sum in sums.values()]
            rows.append([label, *rounded, *[rounded[-1] - rounded[0]] * (len(rounded) - 1)])
    if not rows:
        return None
    basis = "" if case.problem.worth else f"For each {case.money(case.sums['Proposed'])} invested"
    columns = [Column(basis, prose=True), *(Column(name, WHOLE) for name in case.portfolios)]
    columns += [Column("Change", signed(WHOLE))] * (len(case.portfolios) - 1)
    remarks = ["Income is at the holdings' latest rates, before tax, and can fall."] * bool(income)
    if income and case.yield_column in case.inputs.computed:
        remarks.append("It errs low: last year's dividends are set against its highest prices.")
    remarks += ["Funds take their fees from their own assets. Any fee for advice is extra."] * bool(
        fees
    )
    title = "Income and fees" if income and fees else "Income" if income else "Fees"
    return Document("Income", title, [Table(columns, rows), Paragraph(" ".join(remarks), "quiet")])


def _tax(case: Case, trades: Trades) -> str:
    """Say what tax the sales bring, and what becomes of the tax on income."""
    taxes, lots, text = trades.taxes, trades.lots, ""
    assert taxes is not None and lots is not None
    gain, tax = taxes["Realised gain"], taxes.get("Tax on gains")
    if lots["Gain"].isna().any():
        text = " We lack the cost of some shares that are sold, so the tax on the sales is unknown."
    elif len(lots):
        text = f" The sales realise a {'loss' if gain < 0 else 'gain'} of {case.money(abs(gain))}"
        if tax is not None and tax < 0:
            text += f", which can save about {case.money(-tax)} of tax on other gains"
        elif tax:
            text += f", with a tax of about {case.money(tax)} that these amounts leave out"
        text += "."
        if len(losses := lots["Asset"][lots["Gain"] < 0].unique()):
            text += f" Losses are taken on {listed(losses)}: buy none back for {GUARD_DAYS} days."
    elif (trades.orders["Amount"] < 0).any():
        text = " No sale brings a tax on gains."
    if "Tax on income" in taxes:
        now, after = (case.money(taxes[n]) for n in ("Tax on income now", "Tax on income"))
        text += f" Tax on a year's income goes from about {now} to {after}." * (now != after)
    return text


def the_trades(case: Case) -> Document | None:
    """Return the orders, the sales first."""
    trades = case.trades
    if trades is None or trades.orders.empty:
        return None
    orders, amounts = trades.orders, trades.orders["Amount"].reset_index(drop=True)
    large = amounts.index.isin(amounts.abs().nlargest(_MOST_ORDERS).index)
    columns = [Column("Order"), Column("Holding"), Column("What it is", prose=True)]
    columns += [Column("Units", count_format(orders["Shares"])), Column("Price", MONEY)]
    columns += [Column("Priced in")] * (foreign := "Currency" in orders)
    base = case.problem.model.data.assets.base
    columns.append(Column(f"Amount in {base}" if foreign else "Amount", MONEY))
    several = trades.accounts is not None and len(trades.accounts) > 1
    columns[:0] = [Column("Account")] * several
    rows: list[list[Content]] = [
        [
            *([order["Account"]] if several else []),
            *(Entry(order["Order"], tone="strong"), str(asset), _described(case, asset)),
            *(abs(order["Shares"]), order["Price"]),
            *([order["Currency"]] if foreign else []),
            abs(order["Amount"]),
        ]
        for asset, order in orders[large].iterrows()
    ]
    sides = {
        "sales raise": -amounts[amounts < 0].sum(),
        "purchases take": amounts[amounts > 0].sum(),
    }
    sides["trading costs take"] = trades.cost
    said = [f"{words} {case.money(amount)}" for words, amount in sides.items() if amount]
    said += [f"{case.money(trades.withdrawal)} is paid out to you"] * bool(trades.withdrawal)
    # So that the amounts add up, also where cash is one of the assets.
    left = -amounts.sum() - trades.cost - trades.withdrawal
    if case.today is None:
        left += trades.capital
        said += [f"{case.money(left)} stays in cash"] * int(left >= 0.5)
    elif abs(left) >= 0.5:
        said.append(f"{case.money(abs(left))} {'goes to' if left > 0 else 'comes from'} your cash")
    text = f"The {', '.join(said[:-1])}{', and ' * (len(said) > 1)}{said[-1]}."
    remark = "Prices will have moved by the time the orders are placed."
    if trades.taxes is not None:
        text += " Each account pays for its own trades." * several + _tax(case, trades)
        remark += " Taxes are our estimates from assumed rates, and are not tax advice."
    elif (amounts < 0).any():
        remark += " A sale can bring a tax on its gain, which these amounts leave out."
    if not large.all():
        rest, total = counted(int((~large).sum()), "smaller order"), amounts[~large].abs().sum()
        remark = f"Not shown: {rest}, for {case.money(total)}. Ask us for the full list. {remark}"
    parts: list[Part] = [
        Paragraph(text),
        _without_blank(Table(columns, rows), 2 + several),
        Paragraph(remark, "quiet"),
    ]
    return Document("Trades", "The trades", parts)

"""The trade list, in whole lots."""

import pandas as pd

from lgp_addin.report.document import Column, Content, Document, Entry, Heading, Paragraph, Table
from lgp_addin.report.formats import (
    MONEY,
    PERCENT,
    WHOLE,
    counted,
    dashed,
    objective_format,
    show,
    signed,
)
from lgp_addin.report.results.notes import warning_banner
from lgp_engine import Problem
from lgp_engine.trades import Trades


def count_format(*counts: pd.Series) -> str:
    """Return a format with the decimals that numbers of shares have: fund units have some."""
    values = pd.concat(counts).astype(float)
    decimals = next((n for n in (0, 1, 2) if not (abs(values - values.round(n)) > 1e-9).any()), 3)
    decimals += bool((values.round(decimals) == 0)[values != 0].any()) * 3
    return f"{WHOLE}.{'0' * decimals}" if decimals else WHOLE


def summary(trades: Trades) -> str:
    """Return what the orders come to, in a few sentences."""
    amounts = trades.orders["Amount"]
    sides = {"sell": -amounts[amounts < 0], "buy": amounts[amounts > 0]}
    steps = [
        f"{verb} {counted(side.index.nunique(), 'asset')} for {show(side.sum(), MONEY)}"
        for verb, side in sides.items()
        if len(side)
    ]
    text = f"{', then '.join(steps).capitalize()}." if steps else "There is nothing to trade."
    if trades.cost:
        text += f" Trading costs {show(trades.cost, MONEY)}."
    if trades.withdrawal:
        text += f" {show(trades.withdrawal, MONEY)} is paid out."
    table = trades.table  # in which an asset that is cash moves without an order
    cash = trades.cash + table["Held after"][(table["Order"] == "") & (table["Shares"] != 0)].sum()
    return f"{text} {show(cash, MONEY)} stays in cash. {tax_summary(trades)}".strip()


def tax_summary(trades: Trades) -> str:
    """Return a sentence on the gain of the orders and its tax, or "" if no lot is sold."""
    if trades.lots is None or trades.taxes is None or trades.lots.empty:
        return ""
    gain, tax = trades.taxes["Realised gain"], trades.taxes.get("Tax on gains")
    unknown = int(trades.lots["Gain"].isna().sum())
    if unknown == len(trades.lots):
        return "The gain on the sales is unknown, since their lots have no Cost."
    text = f"The sales realise a {'net loss' if gain < 0 else 'gain'} of {show(abs(gain), MONEY)}"
    if tax is not None and tax < 0:
        text += f", which saves an estimated {show(-tax, MONEY)} of tax if other gains offset it"
    elif tax is not None:
        text += f", with an estimated tax of {show(tax, MONEY)}"
    return text + (f", not counting {counted(unknown, 'lot')} without a Cost." if unknown else ".")


def trades_document(problem: Problem, trades: Trades) -> Document:
    """Return what to sell and buy, the cash that is left, and what rounding does to the goals."""
    table = trades.orders
    shares = count_format(table["Held before"], table["Held after"])
    formats = {
        "Shares": signed(count_format(table["Shares"])),
        "Price": MONEY,
        "Amount": signed(MONEY),
        "Cost": dashed(MONEY),
        "Held before": dashed(shares),
        "Held after": dashed(shares),
        "Target": dashed(PERCENT),
        "Weight": dashed(PERCENT),
        "Order": "General",
        "Description": "General",
        "Account": "General",
        "Currency": "General",
        "Value": signed(MONEY),
    }
    formats = {name: format for name, format in formats.items() if name in table}
    each = ", in each Account" * ("Account" in table)
    base = problem.model.data.assets.base
    counted_in = f". Price and Value are in the asset's Currency, and all else in {base}" * bool(
        base
    )
    rows: list[list[Content]] = [
        [str(asset), Entry(count, tone="strong"), *rest]
        for asset, count, *rest in table[list(formats)].itertuples()
    ]
    money: list[list[Content]] = [
        ["Capital", trades.capital],
        ["Invested", trades.capital - trades.cost - trades.cash - trades.withdrawal],
        ["Trading cost", trades.cost],
        ["Cash left", trades.cash],
    ]
    if trades.withdrawal:
        money.append(["Withdrawal", trades.withdrawal])
    rounded: list[list[Content]] = [
        [name, *(Entry(value, objective_format(problem, name)) for value in values)]
        for name, *values in trades.objectives.itertuples()
    ]
    columns = [Column("Asset"), *(Column(name, format) for name, format in formats.items())]
    parts = (
        Paragraph(summary(trades), "lead"),
        warning_banner(trades.notes),
        Heading(f"Shares to sell (−), and then to buy (+){each}{counted_in}"),
        Table(columns, rows, "Result_Trades"),
        Heading("Money"),
        Table([Column("Item"), Column("Amount", MONEY)], money, "Result_Cash"),
        Heading("The objectives after rounding to whole lots"),
        Table(
            [Column("Objective"), *map(Column, trades.objectives.columns)],
            rounded,
            "Result_Rounding",
        ),
    )
    return Document("Trades", "Trades", parts, "answer")

"""A household's results: what each account holds, and the lots to sell with their tax."""

import pandas as pd

from lgp_addin.report.document import Column, Content, Document, Entry, Heading, Paragraph, Table
from lgp_addin.report.formats import DATE, MONEY, PERCENT, counted, dashed, signed
from lgp_addin.report.results.notes import warning_banner
from lgp_addin.report.results.trades import count_format, tax_summary
from lgp_engine import Problem, Trades
from lgp_engine.data.household import AVERAGE_COST, FIFO, LEAST_TAX
from lgp_engine.trades.tax_lots import ESTIMATES

_CASH = "(cash)"
_METHODS = {
    LEAST_TAX: "Name these lots with each order: a broker may otherwise sell the oldest.",
    FIFO: "The oldest lots are sold first.",
    AVERAGE_COST: "The oldest lots are sold first, at the account's average cost.",
}
_TAXES = {
    "Tax on income": "Tax on a year's income, after the orders",
    "Tax on income now": "Tax on a year's income, as held now",
}


def accounts_document(problem: Problem, trades: Trades | None) -> Document | None:
    """Return each account's cash and holdings, before and after the orders."""
    if trades is None or trades.accounts is None or problem.accounts is None:
        return None
    cash, table = trades.accounts, trades.table
    prices = pd.Series(problem.model.data.assets.prices(), problem.assets.index)[table.index]
    table = table.assign(After=table["Held after"] * prices, Now=table["Held before"] * prices)
    table = table[(table["After"] > 0) | (table["Now"] > 0)]
    rows: list[list[Content]] = []
    for name, account in cash.iterrows():
        own = table[table["Account"] == name].sort_values(["After", "Now"], ascending=False)
        whole = own["After"].sum() + account["Cash left"]
        for asset, row in own.iterrows():
            order = Entry(row["Order"] or "", tone="strong"), row["Shares"] * bool(row["Order"])
            rows.append([str(name), str(asset), row["After"], row["After"] / (whole or 1)])
            rows[-1] += [row["Now"], *order]
        left, now = account["Cash left"], account["Cash now"]
        rows.append([str(name), _CASH, left, left / (whole or 1), now, None, None])
    columns = [Column("Account"), Column("Asset"), Column("Amount", dashed(MONEY))]
    columns += [Column("Of account", dashed(PERCENT)), Column("Now", dashed(MONEY))]
    columns += [Column("Order"), Column("Shares", signed(count_format(table["Shares"])))]
    money = [
        Column("Account"),
        Column("Type"),
        *(Column(c, dashed(MONEY)) for c in cash.columns[1:]),
    ]
    lead = "Each account pays for its own orders. No money moves between them."
    parts = (
        Paragraph(lead, "lead"),
        Heading("Cash"),
        Table(money, [list(row) for row in cash.itertuples()], "Result_Account_Cash"),
        Heading("What each account holds after the orders"),
        Table(columns, rows, "Result_Accounts"),
    )
    return Document("Accounts", "Accounts", parts, "answer")


def taxes_document(problem: Problem, trades: Trades | None) -> Document | None:
    """Return the estimated taxes, and the lots to sell in taxable accounts."""
    household = problem.model.data.household
    if trades is None or trades.lots is None or trades.taxes is None or household is None:
        return None
    lots, rules = trades.lots, household.rules
    formats = {
        "Account": "General",
        "Asset": "General",
        "Bought": DATE,
        "Shares": count_format(lots["Shares"]),
        "Proceeds": MONEY,
        "Cost": MONEY,
        "Gain": dashed(MONEY),
        "Term": "General",
        "Tax": dashed(MONEY),
    }
    terms = [f"Sales are dated {rules.day:%Y-%m-%d}."]
    if rules.long is not None and rules.short is not None:
        terms.append(
            f"A lot that is held for more than {counted(rules.months, 'month')} is taxed at "
            f"{100 * rules.long:.4g}%, and any other at {100 * rules.short:.4g}%."
        )
    if lots["Loss not counted"].any():
        formats["Loss not counted"] = dashed(MONEY)
        terms.append("Losses count as 0, since Harvest losses is No.")
    rows = [
        [None if pd.isna(cell) else cell for cell in row]
        for row in lots[list(formats)].itertuples(index=False)
    ]
    totals: list[list[Content]] = [[_TAXES.get(str(n), str(n)), x] for n, x in trades.taxes.items()]
    about = [n for n in trades.notes if n.subject and n.subject.part == "holdings"]
    parts = (
        Paragraph(tax_summary(trades) or "Nothing is sold in a taxable account.", "lead"),
        warning_banner(about),
        Paragraph(" ".join([ESTIMATES, *terms]), "quiet"),
        Table([Column("Estimate"), Column("Amount", MONEY)], totals, "Result_Taxes"),
        Heading("Lots to sell in taxable accounts"),
        Paragraph(_METHODS[problem.lots_sold] if rows else "None."),
        Table([Column(*each) for each in formats.items()], rows, "Result_Lots"),
    )
    return Document("Taxes", "Taxes", parts, "answer")

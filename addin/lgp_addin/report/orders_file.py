"""The orders as a CSV file, for a broker's system or a spreadsheet."""

import csv
import io
import re
from decimal import Decimal

import pandas as pd

from lgp_engine import Trades

HEADER = ("Asset", "Description", "Order", "Quantity", "Price", "Value", "Cost")


def orders_file(trades: Trades) -> bytes:
    """Return a line for each order, the sales first. Every figure is positive.

    With exchange rates a line's money is in its own currency, which a further column names. A
    partial taxable sale names its Lots, since the tax rests on the broker selling those.
    """
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    orders, further = trades.orders, [n for n in ("Currency", "Account") if n in trades.table]
    if trades.lots is not None:
        lots = [_lots(trades.lots, asset, order) for asset, order in orders.iterrows()]
        orders, further = orders.assign(Lots=lots), further + ["Lots"] * any(lots)
    writer.writerow([*HEADER, *further])
    for asset, order in orders.iterrows():
        words = map(_as_text, (asset, order["Description"], order["Order"]))
        exact = _exact(abs(order["Shares"])), _exact(_quote(order["Price"], order["Shares"]))
        rate = order["Value"] / order["Amount"] if "Value" in order else 1.0
        money = (_Figure(f"{abs(order[name] * rate):.2f}") for name in ("Amount", "Cost"))
        writer.writerow([*words, *exact, *money, *map(_as_text, order[further])])
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel takes it for a code page


def is_orders_file(data: bytes) -> bool:
    """Tell whether a file is one that `orders_file` wrote."""
    return data.startswith(",".join(f'"{name}"' for name in HEADER).encode("utf-8-sig"))


class _Figure(Decimal):
    """A number that is written out in full: 1000, and not 1E+3."""

    def __str__(self) -> str:
        return f"{self:f}"


def _exact(value: float) -> _Figure:
    return _Figure(_Figure(f"{value:.9f}").normalize())


def _quote(price: float, shares: float) -> float:
    """Return a price without the stray digits that come of dividing a value in cents by units."""
    near = (round(price, places) for places in range(2, 5))
    return next((p for p in near if abs(p - price) < min(0.01 / abs(shares), 1e-6 * price)), price)


def _lots(lots: pd.DataFrame, asset: object, order: pd.Series) -> str:
    """Return "91 bought 2016-08-05; 57 bought 2015-01-13"."""
    if order["Order"] != "Sell":
        return ""
    said = []
    for _, lot in lots[(lots["Asset"] == asset) & (lots["Account"] == order["Account"])].iterrows():
        which = "of unknown date and cost"
        if pd.notna(lot["Bought"]):
            which = f"bought {lot['Bought']:%Y-%m-%d}"
        elif pd.notna(lot["Cost"]):
            which = f"that cost {lot['Cost']:.2f} in all"
        said.append(f"{_exact(lot['Shares'])!s} {which}")
    return "; ".join(said)


def _as_text(given: object) -> str:
    """Keep a name on one line, and keep a spreadsheet from running it as a formula."""
    text = re.sub(r"[\x00-\x1f\x7f]+", " ", str(given))
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text

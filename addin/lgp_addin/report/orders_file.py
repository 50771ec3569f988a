"""The orders as a CSV file, for a broker's system or a spreadsheet."""

import csv
import io
import re
from decimal import Decimal

from lgp_engine import Trades

HEADER = ("Asset", "Description", "Order", "Quantity", "Price", "Value", "Cost")


def orders_file(trades: Trades) -> bytes:
    """Return a line for each order, the sales first. Every figure is positive.

    With exchange rates a line's money is in its own currency, which a further column names.
    """
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    further = [name for name in ("Currency", "Account") if name in trades.table]
    writer.writerow([*HEADER, *further])
    for asset, order in trades.orders.iterrows():
        words = map(_as_text, (asset, order["Description"], order["Order"]))
        exact = (_Figure(f"{abs(order[name]):.9f}").normalize() for name in ("Shares", "Price"))
        rate = order["Value"] / order["Amount"] if "Value" in order else 1.0
        money = (_Figure(f"{abs(order[name] * rate):.2f}") for name in ("Amount", "Cost"))
        writer.writerow([*words, *map(_Figure, exact), *money, *map(_as_text, order[further])])
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel takes it for a code page


def is_orders_file(data: bytes) -> bool:
    """Tell whether a file is one that `orders_file` wrote."""
    return data.startswith(",".join(f'"{name}"' for name in HEADER).encode("utf-8-sig"))


class _Figure(Decimal):
    """A number that is written out in full: 1000, and not 1E+3."""

    def __str__(self) -> str:
        return f"{self:f}"


def _as_text(given: object) -> str:
    """Keep a name on one line, and keep a spreadsheet from running it as a formula."""
    text = re.sub(r"[\x00-\x1f\x7f]+", " ", str(given))
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@＝＋－＠")) else text

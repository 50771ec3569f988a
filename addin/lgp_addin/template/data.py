"""The sheets of market data: histories, dividends and a covariance table."""

from lgp_addin.report import measure, palette
from lgp_addin.report.canvas import HEADER, LEFT
from lgp_addin.report.formats import DATE, PERCENT
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Sheet, Style
from lgp_addin.template.contents import Rows
from lgp_addin.template.forms import INPUT, TOP, page

# A range that is left empty takes ten years of daily rows for a hundred assets.
_ROWS, _COLUMNS = 2700, 101
_SPARE_ROWS, _SPARE_COLUMNS = 550, 20
_MARKED = 10_000  # cells: beyond them, colour would only slow the workbook down
_RISK = " Risk comes from Covariance, else from Returns, else from Prices."
HEADERS: dict[str, Rows] = {"Dividends": [["Asset", "Date", "Amount"]]}  # of those left empty
_GUIDANCE = {
    "Covariance": "Yearly covariances of returns, with the assets' names on both edges; or "
    "correlations, if Assets has a column Volatility." + _RISK,
    "Correlation": "Correlations, with the assets' names on both edges. One triangle is enough. "
    "Risk comes from these and the column Volatility of Assets.",
    "Returns": "A date, then each asset's return for the period that ends on it." + _RISK,
    "Prices": "A date, then each asset's closing price. Return 1Y, Return 3Y and Dividend are "
    "computed from these when Assets has no column of that name." + _RISK,
    "Exchange_Rates": "A date, then a column for each currency (USD, GBP): its units for one euro, "
    "as in the ECB's file, or for one of a currency that has a column of 1s. Give the assets a "
    "Currency, and set Base currency in Settings.",
    "Highs": "Each day's highest price, laid out like Prices. Dividend is measured against it.",
    "Dividends": "One row a payment: the asset, its ex-date and the amount for one share.",
}


def data_sheet(name: str, rows: Rows) -> Sheet:
    """Return a sheet whose range `name` holds these rows, if any, with room for more."""
    down, across = len(rows), len(rows[0]) if rows else 0
    bottom, right = (
        TOP + max(down + _SPARE_ROWS, _ROWS),
        LEFT + max(across + _SPARE_COLUMNS, _COLUMNS),
    )
    marked = Area(TOP, LEFT, TOP + max(down + 2, 15), LEFT + max(across + 1, 7))
    formats = {LEFT: DATE}
    if name == "Dividends":
        right = LEFT + 2
        marked = Area(TOP, LEFT, marked.bottom, right)
        formats = {LEFT + 1: DATE}
    elif name in ("Covariance", "Correlation"):
        bottom, formats = TOP + right - LEFT, {}

    labels = [str(cell) for cell in rows[0][1:]] if rows else []
    names = {row[0] for row in rows if isinstance(row[0], str)}
    first = max([14.0, *(measure.width(name, bold=True) + measure.PADDING for name in names)])
    wide = min(
        max([13.0, *(measure.width(label, bold=True) + measure.PADDING for label in labels)]), 16.0
    )
    guidance = _GUIDANCE[name]
    if not rows:
        guidance = f"Optional: paste a table at B{TOP}, header row included. {guidance}"
    canvas = page(name, guidance, [min(first, 80), *[wide] * (marked.right - LEFT)])
    canvas.names[name] = Area(TOP, LEFT, bottom, right)
    if rows:
        canvas.blocks.append(Block(TOP, LEFT, rows))
    header = Area(TOP, LEFT, TOP, marked.right)
    canvas.styles += [
        (header, HEADER),
        (marked if down * across <= _MARKED else header, Style(align="right")),
    ]
    tallest = max(
        [1, *(measure.lines(label, wide - measure.INDENT, bold=True) for label in labels)]
    )
    canvas.heights[TOP] = measure.height(tallest) + 3
    if down * across <= _MARKED:
        canvas.styles.append((Area(TOP + 1, LEFT, marked.bottom, marked.right), INPUT))
    else:
        canvas.styles.append((Area(TOP + 1, LEFT, marked.bottom, LEFT), Style(color=palette.INPUT)))
    if name == "Returns":
        canvas.styles.append((Area(TOP + 1, LEFT + 1, marked.bottom, marked.right), Style(PERCENT)))
    for column, format in formats.items():
        canvas.styles.append((Area(TOP + 1, column, marked.bottom, column), Style(format)))
    canvas.styles.append((Area(TOP, LEFT, marked.bottom, LEFT), Style(align="left", indent=1)))
    return canvas.sheet(name, (TOP, 0))

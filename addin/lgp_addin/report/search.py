"""A hidden sheet that keeps what a Solve's search found, for the report, orders and analyses."""

from collections.abc import Mapping

from lgp_addin.report.publish import MARK, claim, own_sheets
from lgp_addin.report.record import record
from lgp_addin.spreadsheet.grid import Area, Grid
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.sheets import Block, Sheet

SEARCH = f"{MARK}Search"
_ABOUT = "LGP keeps here the portfolio that Solve found, so that the report and the orders have it."
_WIDTH = 250  # characters in a cell, which every host passes on whole


def search_sheet(grids: Mapping[str, Grid], checkpoint: str) -> Sheet:
    """Return the sheet for a checkpoint of these inputs."""
    # The bar keeps a piece from being taken for a number or a formula.
    pieces = (f"|{checkpoint[at : at + _WIDTH]}" for at in range(0, len(checkpoint), _WIDTH))
    return _sheet([_ABOUT, record(grids).digest, *pieces])


def kept_checkpoint(host: Host, grids: Mapping[str, Grid]) -> str | None:
    """Return the workbook's checkpoint, if it is of these very inputs."""
    lines = _lines(host)
    if len(lines) < 2 or lines[1] != record(grids).digest:
        return None
    return "".join(line[1:] for line in lines[2:])


def copy_search(source: Host, target: Host) -> None:
    """Give one workbook the checkpoint of another."""
    if lines := _lines(source):
        sheet = _sheet(lines)
        target.draw([claim(target, own_sheets(target, ()), sheet, sheet.names[SEARCH])])


def _lines(host: Host) -> list[str]:
    rows = host.grid(SEARCH).rows if host.names().get(SEARCH) else ()
    return [str(row[0]) for row in rows if len(row)]


def _sheet(lines: list[str]) -> Sheet:
    block = Block(1, 1, [[line] for line in lines])
    return Sheet("LGP Search", [block], names={SEARCH: Area(1, 1, len(lines), 1)}, hidden=True)

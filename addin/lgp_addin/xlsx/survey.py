"""What python-calamine does not tell of a sheet: its extent, errors and missing results.

It gives the same empty string for a blank cell, an error and a formula without a value, and it
sets memory aside for the whole extent before it can be asked what that is.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from lgp_addin.spreadsheet.grid import Area, Place, column_letters
from lgp_addin.xlsx.markup import Markup
from lgp_addin.xlsx.references import parse_area
from lgp_addin.xlsx.rows import Row, rows_of
from lgp_addin.xlsx.workbook import Tab, Workbook

_ERROR = re.compile(rb"""t\s*=\s*["']e["']""")
_VALUE = re.compile(rb"<(?:\w+:)?v(?:\s[^>]*)?>([^<]*)")
# The end of a formula that no value follows at once. Such a cell is looked at closely.
_NO_VALUE = rb"<(?:/%(x)sf>|%(x)sf\s[^>]*/>)(?!<%(x)sv>%(unless)s[^<])"
_EMPTY_TEXT = re.compile(rb'<c [^>]*t="str"[^>]*><f>[^<]*</f><v></v></c>')  # the usual such cell
_PLACEHOLDERS = ("0", "0.0")


@dataclass(frozen=True)
class Survey:
    """`lowest` and `rightmost` are the filled cells that set the sheet's extent."""

    lowest: Place
    rightmost: Place
    errors: dict[tuple[int, int], str]
    uncomputed: list[Area]


def survey(book: Workbook, tab: Tab) -> Survey:
    rightmost, lowest, usual_end = Place(tab.name, 0, 0), (0, 0), b"\0"
    errors: dict[tuple[int, int], str] = {}
    uncomputed: list[Area] = []
    with book.package.open(tab.part) as part:
        for row in rows_of(part):
            # Most rows of a table end in a filled cell of its last column.
            usual = row.xml.endswith(b"</c></row>") and row.xml.startswith(
                b'%s%d"' % (usual_end, row.number), row.xml.rfind(b"<c")
            )
            column = rightmost.column if usual else row.last_filled_column()
            if column and row.number > lowest[0]:
                lowest = row.number, column
            if column > rightmost.column:
                rightmost = Place(tab.name, row.number, column)
                usual_end = b'<c r="' + column_letters(column).encode()
            # Looking for one byte is many times faster, and a row of prices has no "e".
            if b"e" in row.xml:
                errors.update(_errors(row))
            if row.has_formula():
                uncomputed += _uncomputed(row, book.has_placeholders)
    return Survey(Place(tab.name, *lowest), rightmost, errors, uncomputed)


def _errors(row: Row) -> Iterator[tuple[tuple[int, int], str]]:
    for found in _ERROR.finditer(row.xml):
        column, cell = row.cell_around(found.start())
        if _ERROR.search(cell, 0, cell.find(b">")):  # in the tag, and not in someone's text
            value = _VALUE.search(cell)
            yield (row.number, column), value[1].decode() if value else "#N/A"


def _uncomputed(row: Row, has_placeholders: bool) -> Iterator[Area]:
    unless = rb"(?!0<|0\.0<)" if has_placeholders else b""
    closing = b"</" + row.prefix + b"c>"
    for found in re.finditer(_NO_VALUE % {b"x": row.prefix, b"unless": unless}, row.xml):
        column, xml = row.cell_around(found.start())
        xml = b"".join(xml.partition(closing)[:2])
        if _EMPTY_TEXT.match(xml):
            continue
        cell = Markup(xml).root
        formula, value = next(cell.all("f")), cell.find("v")
        text = "" if value is None else value.text.strip()
        is_text = cell.find("is") is not None or (cell.get("t") == "str" and value is not None)
        if not (is_text or text) or (has_placeholders and text in _PLACEHOLDERS):
            is_array = formula.get("t") == "array" and formula.get("ref")
            own = Area(row.number, column, row.number, column)
            yield parse_area(formula.get("ref")) if is_array else own

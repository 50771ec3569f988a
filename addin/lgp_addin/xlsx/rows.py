"""The rows of a worksheet's XML, found by searching: only those of interest are parsed."""

import re
from collections.abc import Iterator
from typing import IO, NamedTuple

from lgp_addin.xlsx.markup import Element
from lgp_addin.xlsx.references import column_number

_CHUNK = 4_000_000
_SLASH = ord("/")
# Starting with the rare letter, and looking back for "<" or a prefix, is many times faster.
_FORMULA = re.compile(rb"f(?<=[<:]f)(?:\s[^>]*)?(?<!/)>([^<]+)")
_ADDRESS = re.compile(rb"""<[^>]*?\sr\s*=\s*["']([A-Za-z]*)(\d+)""")


class Row(NamedTuple):
    """A row's number and its whole element, which starts `offset` bytes into the part.

    `prefix` is what the sheet's tags start with: nothing, or such as "x:".
    """

    number: int
    offset: int
    xml: bytes
    prefix: bytes

    def has_formula(self) -> bool:
        return b"f" in self.xml and b"<" + self.prefix + b"f" in self.xml

    def last_filled_column(self) -> int:
        """Return the column of the last cell that has more than a format, or 0."""
        end = self.xml.rfind(b"</" + self.prefix + b"c>")
        return self.cell_around(end)[0] if end >= 0 else 0

    def cell_around(self, position: int) -> tuple[int, bytes]:
        """Return the column and the element of the cell that holds this byte."""
        opening = b"<" + self.prefix + b"c"
        start = self.xml.rfind(opening, 0, position)
        if start < 0:
            return 0, b""
        end = self.xml.find(opening, position)
        element = self.xml[start:end] if end >= 0 else self.xml[start:]
        steps = 0  # a cell without an address follows the one before
        while start >= 0:
            if address := _ADDRESS.match(self.xml, start):
                return column_number(address[1].decode()) + steps, element
            steps += self.xml[start + len(opening)] in b" \t\r\n/>"  # not <color>, in rich text
            start = self.xml.rfind(opening, 0, start)
        return steps, element


def rows_of(part: IO[bytes]) -> Iterator[Row]:
    """Yield a worksheet's rows, holding little more than one in memory."""
    data, offset, number = part.read(_CHUNK), 0, 0
    root = re.search(rb"<([\w.-]+:)?worksheet\b", data)
    if root is None:
        raise ValueError("a worksheet is not in UTF-8 XML")
    prefix = root[1] or b""
    opening = re.compile(b"<" + re.escape(prefix) + rb'row(?: r="(\d+)")?(?:\s[^>]*|/)?>')
    closing = b"</" + prefix + b"row>"
    while True:
        done = 0
        while tag := opening.search(data, done):
            start, inside = tag.span()
            if data[inside - 2] == _SLASH:
                done = inside
            elif (end := data.find(closing, inside)) >= 0:
                done = end + len(closing)
            else:
                break
            given = tag[1] or ((address := _ADDRESS.match(tag[0])) and address[2])
            number = int(given) if given else number + 1
            yield Row(number, offset + start, data[start:done], prefix)
        more = part.read(max(_CHUNK, len(data) - done))
        if not more:
            return
        data, offset = data[done:] + more, offset + done


def formula_texts(part: IO[bytes]) -> Iterator[bytes]:
    """Yield the text of a worksheet's formulas, without telling its rows apart."""
    data = b""
    while more := part.read(_CHUNK):
        data += more
        end = data.rfind(b"row>") + 1  # no formula lies across the end of a row
        yield from _FORMULA.findall(data, 0, end)
        data = data[end:]


def cells_of(row: Element) -> Iterator[tuple[int, Element]]:
    """Yield each cell with its column. A cell without an address follows the one before."""
    column = 0
    for cell in row.all("c"):
        letters = cell.get("r").rstrip("0123456789")
        column = column_number(letters) if letters else column + 1
        yield column, cell

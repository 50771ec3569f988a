"""Carrying out an `Edit` in a file: cells, fills, number formats, and the size of a range."""

import io
import re
from collections.abc import Iterator, Sequence
from itertools import product

from lgp_addin.errors import refusal
from lgp_addin.spreadsheet.edits import Edit, Fill
from lgp_addin.spreadsheet.grid import Area, Place, column_letters
from lgp_addin.spreadsheet.sheets import Value
from lgp_addin.xlsx import contents
from lgp_addin.xlsx.cells import STARTS_A_FORMULA, cell
from lgp_addin.xlsx.drawing import styles_part
from lgp_addin.xlsx.editing import deselect, forget_results
from lgp_addin.xlsx.markup import Markup, escape, prefixed
from lgp_addin.xlsx.package import Package
from lgp_addin.xlsx.references import Range, column_number, moved, parse_area
from lgp_addin.xlsx.rows import rows_of
from lgp_addin.xlsx.styles import StyleSheet
from lgp_addin.xlsx.workbook import Tab, Workbook

_CELL = re.compile(r"<(?:[\w.-]+:)?c(\s[^>]*?)?(?:/>|>.*?</(?:[\w.-]+:)?c>)", re.S)
_COLUMN = re.compile(r"""\sr\s*=\s*["']([A-Za-z]+)""")
_STYLE = re.compile(r"""^[^>]*?\ss\s*=\s*["'](\d+)["']""")
_SPANS = re.compile(r"""\sspans\s*=\s*["'][^"']*["']""")
_PROTECTED = re.compile(rb"""<(?:[\w.-]+:)?sheetProtection\s[^>]*?\bsheet=["'](?:1|true)""")


def edit_sheets(package: Package, edits: Sequence[Edit]) -> None:
    """Make the changes, and drop the saved values of the formulas that they reach."""
    book, changed = Workbook(package), []
    formats = styles_part(book)
    styles = StyleSheet(package.read(formats))
    for edit in edits:
        tab = book.tab(edit.sheet)
        if tab is None or tab.kind != "worksheet":
            raise refusal(f"There is no worksheet named {edit.sheet}.")
        if edit.writes:
            changed += [Range(tab.name, area) for area in _write(book, tab, edit, styles)]
        if edit.names or edit.show or edit is edits[0]:
            contents.revise(book, tab, edit.names, edit.show)
            book = Workbook(package)
        for name, area in edit.names.items():
            if name.lower() in book.tables:
                _resize_table(book, tab, name, area, edit)
        for other in book.tabs if edit.show else ():
            if other.part and other != tab:
                deselect(package, other)
    if changed:
        package.put(formats, styles.edited())
        forget_results(book, book.worksheets, changed)


def _write(book: Workbook, tab: Tab, edit: Edit, styles: StyleSheet) -> list[Area]:
    """Change the sheet's cells, and return an area around those that have changed."""
    package = book.package
    data = package.read(tab.part)
    if _PROTECTED.search(data, data.rfind(b"sheetData")):
        remedy = "Use Review > Unprotect Sheet."
        raise refusal(f"LGP cannot write to {tab.name}: it is protected. {remedy}")
    cells = _Cells(data, styles, book.date1904)
    for fill in edit.fills:
        cells.fill(fill)
    for area, code in edit.formats:
        for row, column in _places(area):
            cells.restyle(row, column, styles.reformatted(cells.style(row, column), code))
    areas = [fill.area for fill in edit.fills]
    for block in edit.blocks:
        for row, values in enumerate(block.rows, block.top):
            cells.put(row, block.left, values)
        areas.append(block.area)
    for merged in re.findall(
        rb"""mergeCell\s+ref=["']([\w:]+)""", data[data.rfind(b"sheetData") :]
    ):
        hidden = set(list(_places(parse_area(merged.decode())))[1:]) & cells.filled
        if hidden:
            place = Place(tab.name, *min(hidden))
            raise refusal(
                f"{place} is merged with another cell, and cannot be written. Unmerge it."
            )
    package.put(tab.part, cells.edited(_around(areas)))
    return [_around(areas)] if areas else []


def _places(area: Area) -> Iterator[tuple[int, int]]:
    return product(range(area.top, area.bottom + 1), range(area.left, area.right + 1))


def _around(areas: Sequence[Area]) -> Area:
    corners = [(each.top, each.left, each.bottom, each.right) for each in areas] or [(1, 1, 1, 1)]
    tops, lefts, bottoms, rights = zip(*corners, strict=True)
    return Area(min(tops), min(lefts), max(bottoms), max(rights))


class _Cells:
    """A worksheet's cells as text. Only the rows that are asked for are taken apart."""

    def __init__(self, data: bytes, styles: StyleSheet, date1904: bool) -> None:
        self._data, self._styles, self._date1904 = data, styles, date1904
        self._rows = {row.number: row for row in rows_of(io.BytesIO(data))}
        root = re.search(rb"<([\w.-]+:)?worksheet\b", data)
        self._prefix = ((root and root[1]) or b"").decode()
        self._opened: dict[int, dict[int, str]] = {}
        self.filled: set[tuple[int, int]] = set()

    def style(self, row: int, column: int) -> int:
        found = _STYLE.match(self._row(row).get(column, ""))
        return int(found[1]) if found else 0

    def restyle(self, row: int, column: int, style: int) -> None:
        markup = Markup(self._row(row).get(column, self._new(row, column, None, 0)).encode())
        markup.set(markup.root, s=style)
        self._row(row)[column] = markup.edited().decode()

    def put(self, row: int, left: int, values: Sequence[Value]) -> None:
        cells = self._row(row)
        for column, value in enumerate(values, left):
            style = self.style(row, column)
            if isinstance(value, str) and value.startswith(STARTS_A_FORMULA):
                style = self._styles.reformatted(style, quoted=True)
            cells[column] = self._new(row, column, value, style)
            if value is not None:
                self.filled.add((row, column))

    def fill(self, fill: Fill) -> None:
        area = fill.area
        columns = range(area.left, area.right + 1) if fill.down else ()
        formulas = {column: self._formula(area.top, column) for column in columns}
        for row, column in _places(area):
            source = (area.top, column) if fill.down else (row, area.left)
            if source == (row, column):
                continue
            style, formula = self.style(*source), formulas.get(column)
            element = self._new(row, column, None, style)
            if formula:
                text, is_array = formula
                address = f"{column_letters(column)}{row}"
                kind = f' t="array" ref="{address}"' if is_array else ""
                inside = f"<f{kind}>{escape(moved(text, row - area.top))}</f>"
                element = prefixed(f'<c r="{address}" s="{style}">{inside}</c>', self._prefix)
            self._row(row)[column] = element

    def edited(self, written: Area) -> bytes:
        data, pieces, done = self._data, [], 0
        if not self._rows:
            data = re.sub(rb"<([\w.:-]*sheetData)\s*/>", rb"<\1></\1>", data)
        numbers = sorted({*self._rows, *self._opened})
        # A new row goes behind the one before it.
        at = min((row.offset for row in self._rows.values()), default=_end_of_rows(data))
        for number in numbers:
            old = self._rows.get(number)
            start, at = (old.offset, old.offset + len(old.xml)) if old else (at, at)
            if number in self._opened:
                pieces += [data[done:start], self._element(number).encode()]
                done = at

        def grown(found: re.Match[bytes]) -> bytes:
            area = _around([parse_area(found[2].decode()), written])
            return found[1] + area.address().replace("$", "").encode()

        whole = b"".join([*pieces, data[done:]])
        return re.sub(rb"""(dimension\s+ref=["'])([\w:]+)""", grown, whole, count=1)

    def _element(self, number: int) -> str:
        old = self._rows.get(number)
        opening = old.xml[: old.xml.index(b">")].decode() if old else f"<{self._prefix}row"
        opening = _SPANS.sub("", opening.removesuffix("/"))
        if not re.search(r"\sr\s*=", opening):
            opening += f' r="{number}"'
        cells = "".join(element for _, element in sorted(self._opened[number].items()))
        return f"{opening}>{cells}</{self._prefix}row>"

    def _new(self, row: int, column: int, value: Value, style: int) -> str:
        element = cell(row, column_letters(column), value, style, self._date1904)
        return prefixed(element, self._prefix)

    def _row(self, number: int) -> dict[int, str]:
        if number not in self._opened:
            self._opened[number] = cells = {}
            column = 0
            for found in _CELL.finditer(
                self._rows[number].xml.decode() if number in self._rows else ""
            ):
                address, element = _COLUMN.search(found[1] or ""), found[0]
                column = column_number(address[1]) if address else column + 1
                if not address:  # it follows the one before, which may no longer be there
                    name = f"<{self._prefix}c"
                    element = f'{name} r="{column_letters(column)}{number}"{element[len(name) :]}'
                cells[column] = element
        return self._opened[number]

    def _formula(self, row: int, column: int) -> tuple[str, bool] | None:
        """Return a cell's formula, and whether it is an array's."""
        element = self._row(row).get(column, "")
        own = Markup(element.encode()).root.find("f") if "f" in element else None
        if own is None or (own.get("t") == "array" and ":" in own.get("ref")):
            return None
        if own.text:
            return own.text, own.get("t") == "array"
        for number in range(row, 0, -1):  # it shares the formula of an earlier cell
            for at, other in self._row(number).items():
                first = Markup(other.encode()).root.find("f") if "ref" in other else None
                if first is not None and first.text and first.get("si") == own.get("si"):
                    return moved(first.text, row - number, column - at), False
        return None


def _end_of_rows(data: bytes) -> int:
    return data.rfind(b"</", 0, data.rfind(b"sheetData"))


def _resize_table(book: Workbook, tab: Tab, name: str, area: Area, edit: Edit) -> None:
    """A table lists its columns, and Excel repairs a file in which they differ from the header."""
    headers = {
        column: str(value)
        for block in edit.blocks
        if block.top == area.top
        for column, value in enumerate(block.rows[0], block.left)
    }
    for part in book.package.linked(tab.part, "table"):
        markup = book.package.markup(part)
        root = markup.root
        if (root.get("displayName") or root.get("name")).lower() != name.lower():
            continue
        for element in (root, *root.all("autoFilter")):
            markup.set(element, ref=area.address().replace("$", ""))
        listing = next(root.all("tableColumns"))
        old, width = list(listing.all("tableColumn")), area.right - area.left + 1
        last = max(int(each.get("id")) for each in old)
        for element in old[width:]:
            markup.remove(element)
        for at, column in enumerate(range(area.left + len(old), area.right + 1), last + 1):
            markup.append(listing, f'<tableColumn id="{at}" name="{escape(headers[column])}"/>')
        markup.set(listing, count=width)
        book.package.put(part, markup.edited())

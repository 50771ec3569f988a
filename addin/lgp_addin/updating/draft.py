"""Changes to input ranges, gathered and checked before any of them is made."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import groupby, product

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.ranges.names import proper_name
from lgp_addin.report.formats import DATE, counted
from lgp_addin.spreadsheet.edits import Edit, Extent, Fill
from lgp_addin.spreadsheet.grid import Area, Cell, Grid, Place
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.sheets import Block, Sheet, Value

Position = tuple[int, int]  # a sheet's row and column


class Draft:
    """What is to become of one range. Rows and columns are those of its sheet."""

    def __init__(self, host: Host, name: str, grid: Grid) -> None:
        self._host, self._name, self.grid = host, name, grid
        self._values: dict[Position, Value] = {}
        self._fills: list[Fill] = []
        self._formats: list[tuple[Area, str]] = []
        self._claimed: list[Area] = []
        self._filled_formulas: set[Position] = set()

    @cached_property
    def extent(self) -> Extent:
        return self._host.extent(self._name)

    @cached_property
    def _formulas(self) -> set[Position]:
        return {cell for area in self.extent.formulas for cell in _positions(area)}

    @property
    def is_empty(self) -> bool:
        return not self._values and not self._formats

    @property
    def area(self) -> Area:
        """The range with its new rows and columns."""
        old, areas = self.extent.area, [self.extent.area, *self._claimed]
        return replace(old, bottom=max(a.bottom for a in areas), right=max(a.right for a in areas))

    def place(self, row: int, column: int) -> Place:
        return Place(str(self.grid.sheet), row, column)

    def old(self, row: int, column: int) -> Cell:
        """Return what a cell of the range holds today."""
        rows, down, across = self.grid.rows, row - self.grid.top, column - self.grid.left
        cell = rows[down][across] if down < len(rows) and across < len(rows[down]) else None
        return None if cell == "" else cell

    def has_formula(self, row: int, column: int) -> bool:
        """Tell whether a cell has a formula, or gets one from the row above."""
        return (row, column) in self._formulas or (row, column) in self._filled_formulas

    def put(self, row: int, column: int, value: Value) -> None:
        """Set a cell. The analyst's formula is never lost: the update is refused instead."""
        if (row, column) in self._formulas:
            text = (
                "The update has a new figure for this cell, which holds a formula. Replace the "
                "formula by its value, or leave that file out."
            )
            raise Refusal([Fault(text, self.place(row, column))])
        self._values[row, column] = value

    def set_format(self, area: Area, code: str) -> None:
        self._formats.append((area, code))

    def show_as_dates(self, rows: range, column: int) -> None:
        """Give new rows a format for dates, unless they get one from the row above."""
        if rows and not isinstance(self.old(rows[0] - 1, column), date):
            self.set_format(Area(rows[0], column, rows[-1], column), DATE)

    def add_rows(self, last: int, count: int, *, like_last: bool = True) -> range:
        """Take the rows under row `last`. `like_last`, they get its formats and formulas."""
        rows = range(last + 1, last + 1 + count)
        if not count:
            return rows
        left, right = self.grid.left, self._right
        area = Area(rows[0], left, rows[-1], right)
        self._claim(area, f"Insert {counted(count, 'empty row')} above it")
        # Rows that have formulas of their own are ready as they are.
        if like_last and self._formulas.isdisjoint(_positions(area)):
            self._fills.append(Fill(replace(area, top=last)))
            for row, column in _positions(area):
                if self.has_formula(last, column):
                    self._filled_formulas.add((row, column))
                else:
                    self._values[row, column] = None
        return rows

    def add_records(
        self,
        last: int,
        columns: Sequence[int],
        records: Sequence[Sequence[Value]],
        *,
        like_last: bool = True,
    ) -> range:
        """Add a row for each record, whose values go into these columns."""
        rows = self.add_rows(last, len(records), like_last=like_last)
        for row, record in zip(rows, records, strict=True):
            for column, value in zip(columns, record, strict=True):
                self.put(row, column, value)
        return rows

    def add_columns(self, top: int, bottom: int, headers: Sequence[str]) -> range:
        """Take the next free columns, from the header in row `top` down, like the last one."""
        last = self._right
        columns = range(last + 1, last + 1 + len(headers))
        if not headers:
            return columns
        area = Area(top, columns[0], bottom, columns[-1])
        self._claim(area, f"Insert {counted(len(headers), 'empty column')} left of it")
        if last >= self.grid.left and not any(
            self.has_formula(r, last) for r in range(top, bottom + 1)
        ):
            self._fills.append(Fill(replace(area, left=last), down=False))
            for row, column in _positions(area):
                self.put(row, column, None)
        for column, header in zip(columns, headers, strict=True):
            self.put(top, column, header)
        return columns

    def edit(self) -> Edit:
        moved = self.area != self.extent.area and self.extent.kind != "computed"
        names = {self._name: self.area} if moved else {}
        return Edit(self.extent.sheet, names, self._fills, _blocks(self._values), self._formats)

    def require_grown(self) -> None:
        """After the edit, refuse a name that is a formula, if it has not taken in the new cells."""
        if self.extent.kind == "computed" and self.area != self.extent.area:
            now = self._host.extent(self._name).area
            if now.bottom < self.area.bottom or now.right < self.area.right:
                text = (
                    f"The name {self._name} is a formula that does not grow with its table. Point "
                    "it at the table's cells in Formulas > Name Manager, and update again."
                )
                raise Refusal([Fault(text, self.grid.place())])

    def undoing(self) -> Edit:
        """Return the edit that brings back the values and the size of today."""
        values: dict[Position, Value] = {
            cell: old
            for cell in (*self._values, *self._filled_formulas)
            if (old := self.old(*cell)) is None or isinstance(old, str | int | float | date)
        }
        names = dict.fromkeys(self.edit().names, self.extent.area)
        return Edit(self.extent.sheet, names, blocks=_blocks(values))

    @property
    def _right(self) -> int:
        """The last column that is in use."""
        return max([self._last_filled_column, *(area.right for area in self._claimed)])

    @cached_property
    def _last_filled_column(self) -> int:
        rows, width = self.grid.rows, max(map(len, self.grid.rows), default=0)
        while width and all(len(row) < width or row[width - 1] in (None, "") for row in rows):
            width -= 1
        return self.grid.left + width - 1

    def _claim(self, area: Area, remedy: str) -> None:
        """Refuse cells that are in use, and those that the range would take in with them."""
        inside = self.extent.area
        self._claimed.append(area)
        taken = [cell for cell in _positions(area) if self.old(*cell) is not None]
        whole = self.area
        below, beside = replace(whole, top=inside.bottom + 1), replace(whole, left=inside.right + 1)
        for part in (below, beside):
            if part.top <= part.bottom and part.left <= part.right:
                taken += filter(self._formulas.__contains__, _positions(part))
                taken += (
                    (row, column)
                    for row, cells in enumerate(self._host.cells(self.extent.sheet, part), part.top)
                    for column, cell in enumerate(cells, part.left)
                    if cell not in (None, "")
                )
        if taken:
            text = f"{self.grid.name} has to grow, and this cell is in the way. {remedy}."
            raise Refusal([Fault(text, self.place(*min(taken)))])


class Drafts:
    """All the changes to one workbook: either they are all made, or none is."""

    def __init__(self, host: Host, grids: Mapping[str, Grid]) -> None:
        self.host, self.grids = host, grids
        self.sheets: list[Sheet] = []
        self.shown: list[str] = []
        self._drafts: dict[str, Draft] = {}

    def __getitem__(self, name: str) -> Draft:
        """Return the draft of one of the `grids`."""
        if name not in self._drafts:
            self._drafts[name] = Draft(self.host, str(own_name(self.host, name)), self.grids[name])
        return self._drafts[name]

    @property
    def changed(self) -> list[Draft]:
        return [draft for draft in self._drafts.values() if not draft.is_empty]

    def add_sheet(self, sheet: Sheet) -> str:
        """Add a sheet under a name that none of the analyst's has, and return that name."""
        taken = {name.casefold() for name in self.host.sheet_names()}
        choices = (sheet.name, *(f"{sheet.name} {number}" for number in range(2, len(taken) + 2)))
        name = next(choice for choice in choices if choice.casefold() not in taken)
        self.sheets.append(replace(sheet, name=name, hidden=False))
        return name

    def apply(self) -> None:
        edits = [draft.edit() for draft in self.changed]
        edits += [Edit(sheet, show=True) for sheet in self.shown]
        try:
            if edits:
                self.host.edit(edits)
            for draft in self.changed:
                draft.require_grown()
            if self.sheets:
                self.host.draw(self.sheets)
        except BaseException:
            # Whatever stopped the change may stop this too, and the first cause is the one to tell.
            for draft in self.changed:
                with suppress(Exception):
                    self.host.edit([draft.undoing()])
            raise


def own_name(host: Host, name: str) -> str | None:
    """Return one of LGP's ranges as the workbook spells it."""
    names = list(host.names())
    exact = (own for own in names if own.casefold() == name.casefold())
    return next(exact, None) or next((own for own in names if proper_name(own) == name), None)


def _positions(area: Area) -> Iterator[Position]:
    return product(range(area.top, area.bottom + 1), range(area.left, area.right + 1))


def _blocks(values: Mapping[Position, Value]) -> list[Block]:
    """Return the cells as few rectangles: each run along a row joins the same run above it."""
    growing: dict[tuple[int, int, int], list[Sequence[Value]]] = {}
    blocks = []
    numbered = enumerate(sorted(values))
    for (row, _), run in groupby(numbered, lambda item: (item[1][0], item[1][1] - item[0])):
        cells = [cell for _, cell in run]
        left, right = cells[0][1], cells[-1][1]
        rows = growing.pop((row - 1, left, right), None)
        if rows is None:
            rows = []
            blocks.append(Block(row, left, rows))
        rows.append([values[cell] for cell in cells])
        growing[row, left, right] = rows
    return blocks

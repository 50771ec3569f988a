"""A hidden record of the inputs, with plain formulas that notice when they change.

Most ranges are copied and compared cell by cell. A long history would double the file, so only
its labels are copied, and its figures are compared by a checksum that depends on their places.
"""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta

import numpy as np

from lgp_addin.spreadsheet.grid import Area, Cell, CellError, Grid, day_zero
from lgp_addin.spreadsheet.sheets import Block, Formula, Sheet, Style, Value

DIGEST = "LGP_Inputs_Digest"
CHANGES = "LGP_Inputs_Changes"
CHANGED = "Out of date: the inputs have changed since this was computed. Run it again."
ABOUT = (
    "LGP compares this copy of the inputs with the inputs, to tell when results are out of date."
)
RETIRED = Area(4, 1, 4, 1)  # where the name of a table that is no longer computed points

_MOST_COPIED = 4000  # cells
_WIDEST = 250  # labels in one row of the copy, or the sheet would span assets × assets cells
# Adding a million terms in another order moves a sum by about 1e-13 of their sizes.
_SUM_TOLERANCE = 1e-12


@dataclass
class _Checks:
    """Copies of input cells, and formulas that are 0 while those cells stay as they were."""

    row: int
    copies: list[Block] = field(default_factory=list)
    terms: list[str] = field(default_factory=list)
    facts: list[object] = field(default_factory=list)

    def compare(self, grid: Grid, rows: Sequence[Sequence[Cell]], top: int, left: int) -> str:
        """Copy the cells that start at `top` and `left`, and return the test of them."""
        down, across = len(rows) - 1, len(rows[0]) - 1
        live = Area(top, left, top + down, left + across).address(grid.sheet)
        copy = Area(self.row, 1, self.row + down, 1 + across).address()
        self.copies.append(Block(self.row, 1, [[_copied(cell) for cell in row] for row in rows]))
        self.facts.append([[_fact(cell, grid) for cell in row] for row in rows])
        self.row += len(rows) + 1
        errors = sum(isinstance(cell, CellError) for row in rows for cell in row)
        # Dividing by "differs" leaves a number only where cells differ, and steps over errors.
        # An empty cell equals 0 in a spreadsheet, so emptiness is compared too.
        return (
            f'SUMPRODUCT(--ISNUMBER(1/(({live}<>{copy})+(({live}="")<>({copy}="")))))'
            f"+(SUMPRODUCT(--ISERROR({live}))<>{errors})"
            f"+(ROWS({live})*COLUMNS({live})<>{len(rows) * len(rows[0])})"
        )

    def checksum(self, grid: Grid) -> str:
        """Return the test of the figures inside a large grid's labels."""
        rows = grid.rows[1:]
        figures = np.array(
            [[c if type(c) is float else _number(c, grid) for c in row[1:]] for row in rows]
        )
        down, across = figures.shape
        area = Area(grid.top + 1, grid.left + 1, grid.top + down, grid.left + across)
        live = area.address(grid.sheet)
        if np.isnan(figures).any():
            figures, total = np.nan_to_num(figures), f'SUMIF({live},"<1E+300")'
        else:
            first = Area(area.top, area.left, area.top, area.left).address(grid.sheet)
            places = f"7*(ROW({live})-ROW({first}))+COLUMN({live})-COLUMN({first})"
            figures *= 11 + (7 * np.arange(down)[:, None] + np.arange(across)) % 31
            total = f"SUMPRODUCT({live},11+MOD({places},31))"
        self.facts.append(hashlib.sha256((figures + 0.0).tobytes()).hexdigest())
        self.facts += _texts(rows)
        slack = np.abs(figures).sum() * _SUM_TOLERANCE
        return f"IF(ABS({total}-({figures.sum():.16E}))>{slack:.1E},1,0)"

    def watch(self, grid: Grid, whole: bool) -> None:
        """Add the tests of one range."""
        grid = _trimmed(grid)
        if grid.rows:
            self.terms += [f"IFERROR({test},1)" for test in self._tests(grid, whole)]
        # Cells typed further down a range than its last filled row. In a formula, the name of an
        # Excel table leaves its header out, and a name of another sheet is not known at all.
        filled = [len(row) - row.count(None) - row.count("") for row in grid.rows]
        count = f"ROWS({grid.name})*COLUMNS({grid.name})-COUNTBLANK({grid.name})"
        self.terms.append(f"IFERROR(({count}<>{sum(filled)})*({count}<>{sum(filled[1:])}),0)")

    def _tests(self, grid: Grid, whole: bool) -> Iterator[str]:
        rows, across = grid.rows, len(grid.rows[0])
        if whole or len(rows) * across <= _MOST_COPIED or min(len(rows), across) < 2:
            yield self.compare(grid, rows, grid.top, grid.left)
        else:
            for left in range(0, across, _WIDEST):
                labels = [rows[0][left : left + _WIDEST]]
                yield self.compare(grid, labels, grid.top, grid.left + left)
            yield self.compare(grid, [row[:1] for row in rows], grid.top, grid.left)
            yield self.checksum(grid)
        if len(grid.below) == across:
            yield self.compare(grid, [grid.below], grid.top + len(rows), grid.left)
            self.facts.pop()  # hosts differ in what they say of the row below


def _texts(rows: Sequence[Sequence[Cell]]) -> Iterator[tuple[int, int, str]]:
    """Text adds nothing to a checksum, but may be read as a figure, so the digest must have it."""
    for down, row in enumerate(rows):
        if str in map(type, row[1:]):
            yield from ((down, at, c) for at, c in enumerate(row) if type(c) is str and c)


def _trimmed(grid: Grid) -> Grid:
    """Return a grid without its spare rows and columns, of which hosts hand over more or fewer."""

    def filled(row: Sequence[Cell]) -> int:
        return next((at for at in range(len(row), 0, -1) if row[at - 1] not in (None, "")), 0)

    ends = [filled(row) for row in grid.rows]
    down, across = filled([end or None for end in ends]), max(ends, default=0)
    below = grid.rows[down] if down < len(grid.rows) else grid.below
    return replace(grid, rows=[row[:across] for row in grid.rows[:down]], below=below[:across])


def _copied(cell: Cell) -> Value:
    if isinstance(cell, time | timedelta):
        return _days(cell)
    return None if isinstance(cell, CellError) or cell == "" else cell


def _days(cell: time | timedelta) -> float:
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    return cell / timedelta(days=1)


def _number(cell: Cell, grid: Grid) -> float:
    """Return what a cell adds to a spreadsheet's sum; NaN for an error."""
    if cell is None or isinstance(cell, str | bool):
        return 0.0
    if isinstance(cell, CellError):
        return float("nan")
    if isinstance(cell, date):
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        cell = moment.replace(tzinfo=None) - day_zero()
        return _days(cell) - (1462 if grid.date1904 else 0)
    return _days(cell) if isinstance(cell, time | timedelta) else float(cell)


def _fact(cell: Cell, grid: Grid) -> str:
    """Return a cell as text that is the same whichever host read it."""
    if cell is None or isinstance(cell, str | bool):
        return "" if cell is None else str(cell)
    return f"{_number(cell, grid):.14g}"


@dataclass(frozen=True)
class Record:
    """The hidden sheet, and a short digest of the inputs that it holds."""

    sheet: Sheet
    digest: str

    def status(self) -> Formula:
        """Return the formula that is empty until the inputs change.

        It holds the digest, so that a later run on other inputs cannot make it look fresh.
        """
        fresh = f'AND({DIGEST}="{self.digest}",{CHANGES}=0)'
        return Formula(f'=IF(IFERROR({fresh},FALSE),"","{CHANGED}")', "")


def record(grids: Mapping[str, Grid]) -> Record:
    """Return the record of a workbook's input ranges."""
    first = RETIRED.bottom + 2
    room = sum(5 + len(grid.rows[0]) // _WIDEST if grid.rows else 5 for grid in grids.values())
    checks = _Checks(row=first + room + 1)
    for name, grid in sorted(grids.items()):
        checks.facts.append(name)
        checks.watch(grid, whole=name == "Assets")
    # The letter keeps a digest such as 12345e67 from being taken for a number.
    digest = "d" + hashlib.sha256(repr(checks.facts).encode()).hexdigest()[:16]
    terms = Area(first, 1, first + room, 1)
    head: list[list[Value]] = [
        [ABOUT],
        [digest],
        [Formula(f"=SUM({terms.address()})", 0)],
        ["No longer computed"],
        [None],
    ]
    formulas: list[list[Value]] = [[Formula(f"={term}", 0)] for term in checks.terms]
    sheet = Sheet(
        "LGP Record",
        [Block(1, 1, head + formulas), *checks.copies],
        [(Area(1, 1, 1, 1), Style(bold=True))],
        names={DIGEST: Area(2, 1, 2, 1), CHANGES: Area(3, 1, 3, 1)},
        hidden=True,
    )
    return Record(sheet, digest)

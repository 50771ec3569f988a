"""Calling a worksheet function: arguments in, and a table of cells out, whatever happens."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from contextvars import Context
from dataclasses import replace

import numpy as np

from lgp_addin.errors import Fault, Refusal
from lgp_addin.functions.declaration import Answer, Argument, Function
from lgp_addin.functions.table import FUNCTIONS
from lgp_addin.spreadsheet.grid import Cell, CellError, Grid
from lgp_engine.errors import LGPError

Result = str | float | CellError

VALUE_ERROR = CellError("#VALUE!")
WARNING = "Warning: "
MARK = " ⚠"
# Excel turns a whole array into #VALUE! if one text in it has more than 255 characters
# (xlwings issue 456).
LONGEST_TEXT = 250

_BY_NAME = {function.name: function for function in FUNCTIONS}


def call(name: str, grids: Sequence[Grid | None], *, spills: bool = True) -> list[list[Result]]:
    """Return the cells of `=name(grids)`. Never raises.

    Bad input gives #VALUE! with the cause beside it. Warnings stand in one more column on the
    right.

    Args:
        name: The function, such as "LGP_ALLOCATE".
        grids: Its arguments in order, with None for one that is left out.
        spills: False for an array of fixed size. That may hide the column of warnings, so there
            the first header is marked too.
    """
    try:
        if name.upper() not in _BY_NAME:
            raise LGPError(f"This version of LGP has no {name}. Run lgp install again.")
        function = _BY_NAME[name.upper()]
        given, inherited = _arguments(function, grids)
        # A host may recalculate in the middle of an action, whose clock is not this formula's.
        return _cells(Context().run(function.run, given), inherited, spills)
    except Refusal as refusal:
        return _refused(map(_located, refusal.faults))
    except LGPError as error:
        return _refused([str(error)])
    except Exception as error:  # a formula has nowhere else to say it
        return _refused([f"{name} failed ({type(error).__name__}: {error}). Run lgp doctor."])


def _arguments(
    function: Function, grids: Sequence[Grid | None]
) -> tuple[dict[str, Grid], list[str]]:
    """Return the arguments that were given, and the warnings of the formulas that made them."""
    if len(grids) > len(function.arguments):
        raise LGPError(f"{function.name} takes at most {len(function.arguments)} arguments.")
    given: dict[str, Grid] = {}
    inherited: list[str] = []
    faults: list[Fault] = []
    for position, argument in enumerate(function.arguments):
        grid = grids[position] if position < len(grids) else None
        if grid is None or all(_blank(cell) for row in grid.rows for cell in row):
            if not argument.optional:
                faults.append(Fault(f"{argument.name} is empty. {argument.help}"))
            continue
        # No sheet can have brackets in its name, so `_located` can tell these from real ones.
        grid = replace(grid, name=argument.range_name, sheet=grid.sheet or f"[{argument.name}]")
        faults += _upstream_faults(argument, grid)
        given[argument.range_name], warnings = _without_warnings(argument, grid)
        inherited += warnings
    if faults:
        raise Refusal(faults)
    return given, inherited


def _blank(cell: Cell) -> bool:
    return cell is None or cell == ""


def _upstream_faults(argument: Argument, grid: Grid) -> list[Fault]:
    """Pass on the cause when an argument is itself an error, which must never count as left out."""
    first = grid.rows[0][0]
    if not isinstance(first, CellError):
        return []
    if not all(isinstance(row[0], CellError) or _blank(row[0]) for row in grid.rows):
        return []
    causes = [row[1] for row in grid.rows if len(row) > 1 and isinstance(row[1], str) and row[1]]
    if first == VALUE_ERROR and causes:
        return [Fault(cause) for cause in causes]
    return [Fault(f"{argument.name} is {first.text}. Mend the name or the formula that gives it.")]


def _without_warnings(argument: Argument, grid: Grid) -> tuple[Grid, list[str]]:
    """Undo `_cells`, so that one function's result can be another's argument."""
    header = grid.rows[0]
    last = max((i for i, cell in enumerate(header) if isinstance(cell, str) and cell), default=0)
    beside = last > 0 and str(header[last]).startswith(WARNING)
    marked = isinstance(header[0], str) and header[0].endswith(MARK)
    if not (beside or marked):
        return grid, []
    rows = [list(row) for row in grid.rows]
    if marked:
        rows[0][0] = str(header[0]).removesuffix(MARK)
    if beside:
        pieces = [row.pop(last) for row in rows]
        text = " ".join(piece for piece in pieces if isinstance(piece, str))
        warnings = [warning.strip() for warning in text.split(WARNING)[1:]]
    else:
        warnings = [f"The formula that gives {argument.name} has a warning. Widen it to read it."]
    return replace(grid, rows=rows), warnings


def _cells(answer: Answer, inherited: list[str], spills: bool) -> list[list[Result]]:
    table = list(answer.rows)
    if answer.lists_warnings:
        table[1:1] = [("Warning", Fault(warning)) for warning in inherited]
        inherited = []
    rows: list[list[Result]] = []
    for *cells, last in table:
        pieces = _pieces(_located(last)) if isinstance(last, Fault) else [last]
        rows.append([_cell(value) for value in (*cells, pieces[0])])
        rows += [[*[""] * len(cells), _cell(piece)] for piece in pieces[1:]]
    warnings = dict.fromkeys([*map(_located, answer.warnings), *inherited])
    if not warnings:
        return rows
    beside = [piece for warning in warnings for piece in _pieces(WARNING + warning)]
    if len(beside) > len(rows) > 1:
        beside[len(rows) - 1 :] = [WARNING + "There are more than fit here: see LGP_NOTES."]
    if answer.headed and not spills:
        rows[0][0] = f"{rows[0][0]}{MARK}"
    return [[*row, beside[i] if i < len(beside) else ""] for i, row in enumerate(rows)]


def _cell(value: object) -> Result:
    if isinstance(value, bool | np.bool_):
        return "Yes" if value else "No"
    if isinstance(value, float | int | np.integer):
        return float(value) if math.isfinite(value) else ""
    return "" if value is None else str(value)[:LONGEST_TEXT]


def _refused(causes: Iterable[str]) -> list[list[Result]]:
    return [[VALUE_ERROR, piece] for cause in dict.fromkeys(causes) for piece in _pieces(cause)]


def _pieces(text: str) -> list[str]:
    return textwrap.wrap(text, LONGEST_TEXT, break_on_hyphens=False) or [""]


def _located(fault: Fault) -> str:
    """Name a cell by its address, and a value of an array by its argument, row and column."""
    place = fault.place
    if place is None or not (place.sheet.startswith("[") and place.sheet.endswith("]")):
        return str(fault)
    return f"{place.sheet[1:-1]}, row {place.row}, column {place.column}: {fault.text}"

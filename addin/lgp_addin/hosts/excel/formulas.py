"""Where a worksheet function arrives in Python. Excel for Windows only."""

import hashlib
import pickle
from collections.abc import Sequence
from typing import Any

import xlwings
from xlwings.conversion import Accessor, Pipeline

from lgp_addin.errors import Refusal
from lgp_addin.functions import call
from lgp_addin.hosts.excel.com_values import cells
from lgp_addin.hosts.excel.contents import MOST_CELLS, cut, require_readable, size
from lgp_addin.spreadsheet.grid import Area, CellError, Grid, Place

LEFT_OUT = -2147352572  # DISP_E_PARAMNOTFOUND
# The function wizard calculates again at each key and click, mostly with the same arguments.
REMEMBERED = 16
_answers: dict[bytes, Any] = {}


class AsItComes(Accessor):
    """Keeps a range a range. xlwings' own conversion loses its place, and reads #N/A as blank."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Pipeline:
        def keep(context: Any) -> None:
            if context.range is not None:
                context.value = context.range

        return Pipeline().append_stage(keep)


@xlwings.func
@xlwings.arg("name", AsItComes)
@xlwings.arg("spills", AsItComes)
@xlwings.arg("*arguments", AsItComes)
@xlwings.ret("raw")
def calculate(name: str, spills: bool, *arguments: Sequence[Any]) -> Any:
    """Return a function's cells, or a text with a cause on each line, which VBA shows as errors.

    Each argument comes as `Packed` in `vba/LgpReading.bas` makes it.
    """
    try:
        grids = [_grid(argument) for argument in arguments]
    except Refusal as refusal:
        return [[str(refusal)]]
    question = hashlib.sha256(pickle.dumps((name, spills, grids))).digest()
    if question not in _answers:
        rows = call(name, grids, spills=spills)
        if isinstance(rows[0][0], CellError):
            return [["\n".join(str(cause) for _, cause in rows)]]
        if len(_answers) == REMEMBERED:
            del _answers[next(iter(_answers))]
        _answers[question] = rows
    return _answers[question]


@xlwings.func
@xlwings.arg("name", AsItComes)
@xlwings.arg("spills", AsItComes)
@xlwings.arg("*arguments", AsItComes)
@xlwings.ret("raw")
def evaluate(name: str, spills: bool, *arguments: Any) -> Any:
    """Return what `calculate` does, to the first release's add-in, which passes live ranges."""
    return calculate(name, spills, *map(_packed, arguments))


def _grid(packed: Sequence[Any]) -> Grid | None:
    if len(packed) == 1:
        return None if packed[0] in (None, LEFT_OUT) else Grid("", cells(packed[0]))
    sheet, top, left, date1904, pieces, count, readings = packed
    require_readable(Place(sheet, top, left), int(count), pieces)
    return Grid("", cells(*readings), sheet, top, left, date1904=date1904)


def _packed(argument: Any) -> Sequence[Any]:
    if not isinstance(argument, xlwings.Range):
        return [argument]
    sheet, readings = argument.sheet, None
    area = cut(_area(argument), _area(sheet.used_range))
    if size(area) <= MOST_CELLS:
        block = sheet.range(area.address()).api
        readings = block.Value, block.Value2
    pieces = argument.api.Areas.Count
    return sheet.name, area.top, area.left, sheet.book.api.Date1904, pieces, size(area), readings


def _area(block: xlwings.Range) -> Area:
    rows, columns = block.shape
    return Area(block.row, block.column, block.row + rows - 1, block.column + columns - 1)

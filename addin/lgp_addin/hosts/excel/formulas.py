"""Where a worksheet function arrives in Python. Excel for Windows only."""

from typing import Any

import xlwings
from xlwings.conversion import Accessor, Pipeline

from lgp_addin.errors import Refusal
from lgp_addin.functions import call
from lgp_addin.hosts.excel import windows
from lgp_addin.hosts.excel.ranges import read_grid
from lgp_addin.spreadsheet.grid import CellError, Grid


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
def evaluate(name: str, spills: bool, *arguments: Any) -> Any:
    """Return a function's cells, or a text with a cause on each line, which VBA shows as errors."""
    try:
        grids = [_grid(argument) for argument in arguments]
    except Refusal as refusal:
        return [[str(refusal)]]
    rows = call(name, grids, spills=spills)
    if isinstance(rows[0][0], CellError):
        return [["\n".join(str(cause) for _, cause in rows)]]
    return rows


def _grid(argument: Any) -> Grid | None:
    if argument is None:
        return None
    if isinstance(argument, xlwings.Range):
        return read_grid("", argument)
    return Grid("", windows.cells(argument))

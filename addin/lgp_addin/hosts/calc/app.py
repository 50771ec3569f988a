"""A workbook that is open in Calc, as the worker sees it."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple
from datetime import datetime
from pathlib import Path
from typing import Any

from lgp_addin.errors import Fault, Refusal
from lgp_addin.hosts.calc.plans import block_plan, edit_plan, sheet_plan
from lgp_addin.hosts.calc.values import range_grid
from lgp_addin.spreadsheet.edits import Edit, Extent
from lgp_addin.spreadsheet.grid import Area, Cell, Grid, Place
from lgp_addin.spreadsheet.sheets import Block, Sheet, Value
from lgp_engine.errors import LGPError


class CalcApp:
    """An `App` that asks the extension's `Workbook` to do each thing."""

    def __init__(self, ask: Callable[[str, tuple[object, ...]], tuple[Any, ...]]) -> None:
        self._ask = ask

    def path(self) -> Path | None:
        path = self._request("path")
        return Path(path) if path else None

    def sheet_names(self) -> list[str]:
        return self._request("sheet_names")

    def names(self) -> Mapping[str, Place | None]:
        return {name: Place(*at) if at else None for name, at in self._request("names").items()}

    def grid(self, name: str) -> Grid:
        found = self._request("grid", name)
        if found is None:
            remedy = "Point it at its cells in Sheet > Named Ranges and Expressions > Manage."
            raise Refusal([Fault(f"The name {name} does not refer to a range. {remedy}")])
        return range_grid(name, *found)

    def draw(self, sheets: Sequence[Sheet]) -> None:
        day_zero = self._day_zero()
        self._request("draw", [sheet_plan(sheet, day_zero) for sheet in sheets])

    def write(self, place: Place, value: Value) -> None:
        block = Block(place.row, place.column, [[value]])
        self._request("write", place.sheet, block_plan(block, self._day_zero()))

    def extent(self, name: str) -> Extent:
        sheet, area, kind, formulas = self._request("extent", name)
        return Extent(sheet, Area(*area), kind, [Area(*each) for each in formulas])

    def cells(self, sheet: str, area: Area) -> Sequence[Sequence[Cell]]:
        return range_grid(
            "", self._request("cells", str(sheet), tuple(map(int, astuple(area))))
        ).rows

    def edit(self, edits: Sequence[Edit]) -> None:
        day_zero = self._day_zero()
        self._request("edit", [edit_plan(edit, day_zero) for edit in edits])

    def progress(self, text: str) -> None:
        if self._request("progress", str(text)):
            raise KeyboardInterrupt

    def select(self, place: Place) -> None:
        self._request("select", str(place.sheet), int(place.row), int(place.column))

    def open(self, path: Path) -> None:
        self._request("open", str(path.absolute()))

    def pick_files(self, title: str, suffixes: Sequence[str]) -> list[Path]:
        return [Path(file) for file in self._request("pick_files", str(title), list(suffixes))]

    def tell(self, message: str, *, problem: bool = False) -> None:
        self._request("tell", str(message), bool(problem))

    def _day_zero(self) -> datetime:
        return datetime(*self._request("day_zero"))

    def _request(self, method: str, *arguments: object) -> Any:
        outcome, answer, *details = self._ask(method, arguments)
        if outcome == "refused":
            raise Refusal([Fault(answer)])
        if outcome == "failed":
            print(*details, file=sys.stderr, flush=True)
            raise LGPError(f"Calc could not do what LGP asked ({method}): {answer}")
        return answer

"""Computing formulas that were saved without a value, with IronCalc, or declining to."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import product
from pathlib import Path

import ironcalc

from lgp_addin.spreadsheet.grid import Area, Cell, CellError, day_zero
from lgp_addin.xlsx.formulas import StoredFormula, dependents, formulas_of, words_in
from lgp_addin.xlsx.opening import is_panic
from lgp_addin.xlsx.package import Package
from lgp_addin.xlsx.references import Range, overlap, parse_range, ranges_in
from lgp_addin.xlsx.workbook import Workbook

NO_VALUE = CellError(
    "a formula without a saved value (open the workbook in Excel or LibreOffice and save it)"
)
# IronCalc's own failures. The other errors are those that Excel would show too.
_UNKNOWN = {"#NAME?", "#N/IMPL", "#N/IMPL!"}
_FAILURES = {*_UNKNOWN, "#ERROR!", "#CIRC!", "#SPILL!"}
# IronCalc counts days from 1900 whatever the workbook says.
_CALENDAR = re.compile(r"DATE|DAY|MONTH|YEAR|WEEK|NOW|TEXT|VALUE")
_FUNCTION = re.compile(r"([A-Z_][\w.]*)\(")
_BARE_FORMULA = re.compile(rb"(</f>|<f [^>]*/>)\s*</c>")
_EMPTY_CELL = re.compile(rb"<c [^>]*+(?:(?<=/)>|>\s*(?:<v\s*/>|<v></v>)?\s*</c>)")
# A date as text, a truth value as a word, a number within spaces, or a newer kind of error.
_ODD_CELL = re.compile(
    rb"""<c (r="\w+")(?:[^>]* t="d"[^>]*><v>|[^>]* t="b"[^>]*><v>[tf]|(?![^>]* t="str")[^>]*><v>"""
    rb"(?:\s|[^<\s]++\s|#(?!N/A|DIV|VALUE|REF|NUM|NULL)))[^<]*</v></c>"
)
_UP_TO_INDEX = re.compile(r"([^(]+):INDEX\(([^,(]+),(.+)\)")
_OTHER_WORKBOOK = re.compile(r"(?<![\w\]\[])\[[^\]]+\][^!\[\]()]*!")


class Calculation:
    """The whole workbook, calculated once and never saved."""

    def __init__(self, data: bytes) -> None:
        book = self._book = Workbook(Package(data))
        for tab in book.worksheets:
            book.package.put(tab.part, _legible(book.package.read(tab.part)))
        self._model = _calculated(book.package)
        self._sheets: dict[str, int] = {}
        self._doubtful: dict[str, set[tuple[int, int]]] = {tab.name: set() for tab in book.tabs}
        if self._model is not None:
            listed = self._model.get_worksheets_properties()
            self._sheets = {sheet["name"]: number for number, sheet in enumerate(listed)}
            formulas = formulas_of(book, book.worksheets)
            failed = self._failed(self._model, formulas)
            # IFERROR would turn a failure into a plausible number, so nothing after one counts.
            others = [formula for formula in formulas if formula.range not in failed]
            after = dependents(book, others, failed) if failed and others else []
            for cells in [*failed, *(formula.range for formula in after)]:
                self._doubtful[cells.sheet].update(_cells(cells.area))

    def values(self, sheet: str, area: Area) -> list[list[Cell]]:
        is_sure = sheet in self._sheets and self._doubtful[sheet].isdisjoint(_cells(area))
        model = self._model if is_sure else None
        return [
            [
                NO_VALUE if model is None else self._value(model, self._sheets[sheet], row, column)
                for column in range(area.left, area.right + 1)
            ]
            for row in range(area.top, area.bottom + 1)
        ]

    def range_of(self, formula: str) -> Range | None:
        """Return the cells that a formula such as OFFSET(Sheet!$A$1, ...) comes to."""
        sources = list(ranges_in(formula, ""))
        if self._model is None or not sources or sources[0].sheet not in self._sheets:
            return None
        for source in sources:
            doubtful = self._doubtful.get(source.sheet, ())
            if any(overlap(Area(*cell, *cell), source.area) for cell in doubtful):
                return None
        first = last = formula
        if found := _UP_TO_INDEX.fullmatch(formula):  # IronCalc's INDEX gives no reference
            first, cells, place = found.groups()
            down, across = f"CHOOSE(1,{place})-1", f"CHOOSE(2,{place},1)-1"
            is_row = f"AND(ROWS({cells})=1,{across}=0)"
            last = f"OFFSET({cells},IF({is_row},0,{down}),IF({is_row},{down},{across}),1,1)"
        edges = self._try(
            self._model,
            [
                *(f"MIN(ROW({first}))", f"MIN(COLUMN({first}))"),
                *(f"MIN(ROW({last}))+ROWS({last})-1", f"MIN(COLUMN({last}))+COLUMNS({last})-1"),
            ],
        )
        numbers = [int(edge) for edge in edges if isinstance(edge, float)]
        return (
            Range(sources[0].sheet, Area(*numbers))
            if len(numbers) == 4 and min(numbers) > 0
            else None
        )

    def _failed(self, model: ironcalc.Model, formulas: Sequence[StoredFormula]) -> set[Range]:
        bare = [re.sub(r'"[^"]*"', '""', formula.text).upper() for formula in formulas]
        called = sorted({name for text in bare for name in _FUNCTION.findall(text)})
        calls = [re.sub(r"_XL(FN|WS)\.", "", f"{name}()") for name in called]
        answers = self._try(ironcalc.create("probe"), calls)
        unknown = {name for name, answer in zip(called, answers, strict=True) if answer in _UNKNOWN}
        if self._book.date1904:
            unknown.update(filter(_CALENDAR.search, called))
        unread = {n.name.lower() for n in self._book.names if parse_range(n.formula) is None}

        def has_failed(formula: StoredFormula, text: str) -> bool:
            area, sheet = formula.range.area, self._sheets.get(formula.range.sheet)
            return (
                sheet is None
                or not unknown.isdisjoint(_FUNCTION.findall(text))
                or not unread.isdisjoint(words_in(text))
                or _OTHER_WORKBOOK.search(text) is not None
                or any(model.get_cell_value(sheet, *cell) in _FAILURES for cell in _cells(area))
            )

        return {f.range for f, text in zip(formulas, bare, strict=True) if has_failed(f, text)}

    def _try(self, model: ironcalc.Model, formulas: Sequence[str]) -> list[object]:
        sheet = len(model.get_worksheets_properties())
        model.new_sheet()
        for row, formula in enumerate(formulas, 1):
            model.set_user_input(sheet, row, 1, f"={formula}")
        model.evaluate()
        return [model.get_cell_value(sheet, row + 1, 1) for row in range(len(formulas))]

    def _value(self, model: ironcalc.Model, sheet: int, row: int, column: int) -> Cell:
        value = model.get_cell_value(sheet, row, column)
        if isinstance(value, str) and value.startswith("#"):
            is_error = model.get_cell_type(sheet, row, column) == ironcalc.CellType.ErrorValue
            return CellError(value) if is_error else value
        if isinstance(value, float) and 61 <= value < 2_900_000:  # March 1900 to the year 9839
            shown = model.get_cell_style(sheet, row, column).get("num_fmt", "")
            if re.search("[dy]", re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].', "", shown.lower())):
                moment = day_zero(self._book.date1904) + timedelta(days=value)
                return moment.date() if value.is_integer() else moment
        return value


def _cells(area: Area) -> Iterator[tuple[int, int]]:
    return product(range(area.top, area.bottom + 1), range(area.left, area.right + 1))


def _legible(sheet: bytes) -> bytes:
    """Return a worksheet without the spellings that IronCalc reads wrongly or complains of."""
    if prefix := re.search(rb"<(\w+:)worksheet\b", sheet[:4096]):
        sheet = sheet.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    sheet = _BARE_FORMULA.sub(rb"\1<v>0</v></c>", sheet)
    sheet = _EMPTY_CELL.sub(b"", sheet)  # as openpyxl writes them, they would be read as 0
    return _ODD_CELL.sub(rb"<c \1><f>UNREADABLE()</f><v>0</v></c>", sheet)


def _calculated(package: Package) -> ironcalc.Model | None:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "book.xlsx")  # IronCalc reads only files
        copy.write_bytes(package.to_bytes())
        try:
            model = ironcalc.load_from_xlsx(str(copy))
            model.evaluate()
        except BaseException as error:
            if isinstance(error, ironcalc.WorkbookError) or is_panic(error):
                return None
            raise
    return model

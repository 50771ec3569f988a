"""Whole workbooks: writing a new one, and reading every sheet of one."""

import io
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum

from lgp_addin.errors import Refusal, refusal
from lgp_addin.spreadsheet.grid import Area, Grid
from lgp_addin.spreadsheet.saving import write_atomically
from lgp_addin.spreadsheet.sheets import Sheet
from lgp_addin.xlsx.drawing import blank, draw
from lgp_addin.xlsx.markup import Markup
from lgp_addin.xlsx.opening import other_format, read_file, refusing_damage
from lgp_addin.xlsx.package import Package
from lgp_addin.xlsx.references import LAST_COLUMN, LAST_ROW
from lgp_addin.xlsx.values import Values

_ORIGIN = "<!-- LGP wrote this copy of workbook {} -->"


def create(path: Path | str, sheets: Sequence[Sheet]) -> None:
    """Write a new workbook. The same sheets always make the same bytes."""
    require_suffix(Path(path), ".xlsx")
    package = blank([sheet.name for sheet in sheets])
    draw(package, sheets)
    write_atomically(path, package.to_bytes())


def read_sheets(path: Path | str) -> list[Grid]:
    """Return every worksheet from A1, of an .xlsx, .xlsm, .xlsb, .xls or .ods file."""
    path = Path(path)
    data = read_file(path)
    with refusing_damage(path):
        if other_format(path, data):
            stored = CalamineWorkbook.from_filelike(io.BytesIO(data))
            names = [s.name for s in stored.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
            return [
                Grid(name, stored.get_sheet_by_name(name).to_python(skip_empty_area=False), name)
                for name in names
            ]
        values = Values(data)
        whole, date1904 = Area(1, 1, LAST_ROW, LAST_COLUMN), values.book.date1904
        return [
            Grid(tab.name, values.rows(tab.name, whole), tab.name, date1904=date1904)
            for tab in values.book.worksheets
        ]


def require_suffix(path: Path, suffix: str) -> None:
    """Refuse a name that does not end as a workbook of this kind must."""
    if path.suffix.lower() != suffix.lower():
        raise refusal(
            f"{path} must end in {suffix}: Excel does not open a workbook whose ending does not "
            "match its contents."
        )


def set_origin(package: Package, origin: str) -> None:
    """Record which workbook this is a copy of, in a comment that spreadsheets drop on saving."""
    part = package.linked("", "officeDocument")[0]
    markup = Markup(re.sub(_ORIGIN.format(r"\w+").encode(), b"", package.read(part)))
    markup.append(markup.root, _ORIGIN.format(origin))
    package.put(part, markup.edited())


def has_origin(data: bytes, origin: str) -> bool:
    """Tell whether a file is such a copy, and no other program has saved it since."""
    return _ORIGIN.format(origin).encode() in workbook_part(data)


def workbook_part(data: bytes) -> bytes:
    """Return the part that lists a workbook's sheets and names, or nothing if this is none."""
    with suppress(Refusal), refusing_damage(Path()):
        package = Package(data)
        with package.open(package.linked("", "officeDocument")[0]) as part:
            return part.read(2**24)
    return b""

"""A workbook's table of contents: its sheets, defined names and tables."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

from lgp_addin.xlsx.markup import Element, unescape
from lgp_addin.xlsx.package import Package
from lgp_addin.xlsx.references import Range, parse_area, parse_range

# A spreadsheet drops this comment, along with the request itself, when it saves the file.
OUR_REQUEST = "<!-- LGP asked for the calculation on opening. -->"


@dataclass(frozen=True)
class Tab:
    """A sheet. `kind` is "worksheet", "chartsheet" and so on, or "" if it has no part."""

    name: str
    id: str
    kind: str
    part: str


@dataclass(frozen=True)
class Name:
    """A defined name. `scope` is the sheet that it belongs to, or None for the workbook."""

    name: str
    formula: str
    scope: str | None


@dataclass(frozen=True)
class ExcelTable:
    """An Excel table. Its `range` includes the header row if it has one, but no totals."""

    name: str
    range: Range
    columns: tuple[str, ...]
    has_header: bool
    total_rows: int


class Workbook:
    """What the workbook part of a package says, at the time of asking."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self.part = package.linked("", "officeDocument")[0]
        markup = package.markup(self.part)
        root = markup.root
        links = {link.id: (link.kind, link.part) for link in package.links(self.part)}
        self.tabs = [
            Tab(unescape(sheet.get("name")), sheet.get("sheetId"), *links.get(id, ("", "")))
            for sheet in root.all("sheets", "sheet")
            for id in [_link_id(sheet)]
        ]
        self.worksheets = [tab for tab in self.tabs if tab.kind == "worksheet"]
        scopes = {str(position): tab.name for position, tab in enumerate(self.tabs)}
        self.names = [
            Name(name.get("name"), name.text.strip("= \r\n"), scopes.get(name.get("localSheetId")))
            for name in root.all("definedNames", "definedName")
        ]
        self.date1904 = _is_set(root, "workbookPr", "date1904")
        # XlsxWriter, and so pandas, stores 0 for every formula and asks for a calculation.
        self.has_placeholders = (
            _is_set(root, "calcPr", "fullCalcOnLoad") and OUR_REQUEST.encode() not in markup.data
        )
        self.is_locked = _is_set(root, "workbookProtection", "lockStructure")
        self.is_strict = any("purl.oclc.org" in value for value in root.attributes.values())

    def tab(self, name: str) -> Tab | None:
        return next((tab for tab in self.tabs if tab.name.lower() == name.lower()), None)

    @cached_property
    def tables(self) -> dict[str, ExcelTable]:
        """The tables, by their names in lower case."""
        tables = (
            _table(self.package.markup(part).root, tab.name)
            for tab in self.worksheets
            for part in self.package.linked(tab.part, "table")
        )
        return {table.name.lower(): table for table in tables}

    def definitions(self, name: str) -> list[Name]:
        """Return the workbook's own definition of `name`, or else those of its sheets."""
        found = self._by_name.get(name.lower(), [])
        return [each for each in found if each.scope is None] or found

    @cached_property
    def _by_name(self) -> dict[str, list[Name]]:
        grouped: dict[str, list[Name]] = {}
        for name in self.names:
            grouped.setdefault(name.name.lower(), []).append(name)
        return grouped

    def resolve(self, formula: str) -> Range | None:
        """Return the range that a name's formula spells, through other names and tables."""
        seen = set()
        while formula not in seen and len(others := self.definitions(formula)) == 1:
            seen.add(formula)
            formula = others[0].formula
        found = parse_range(formula) or self._part_of_table(formula)
        if found is None or (tab := self.tab(found.sheet)) is None or tab.kind != "worksheet":
            return None
        return Range(tab.name, found.area)

    def _part_of_table(self, formula: str) -> Range | None:
        name, _, selection = formula.lower().partition("[")
        table = self.tables.get(name)
        if table is None:
            return None
        items = {item.strip() for item in re.findall(r"([^\[\]]+)\]", selection)}
        columns = [column.lower() for column in table.columns]
        chosen = [columns.index(item) for item in items if item in columns]
        rows = items - set(columns) or {"#data"}
        if rows not in ({"#all"}, {"#data"}, {"#headers", "#data"}):
            return None
        area = table.range.area
        if rows == {"#data"}:
            area = replace(area, top=area.top + table.has_header)
        if chosen:
            area = replace(area, left=area.left + min(chosen), right=area.left + max(chosen))
        return Range(table.range.sheet, area)


def _link_id(sheet: Element) -> str:
    return next((value for name, value in sheet.attributes.items() if name.endswith(":id")), "")


def _is_set(root: Element, child: str, attribute: str) -> bool:
    return any(element.is_set(attribute) for element in root.all(child))


def _table(root: Element, sheet: str) -> ExcelTable:
    area = parse_area(root.get("ref"))
    total_rows = int(root.get("totalsRowCount", "0"))
    return ExcelTable(
        name=root.get("displayName") or root.get("name"),
        range=Range(sheet, replace(area, bottom=area.bottom - total_rows)),
        columns=tuple(unescape(c.get("name")) for c in root.all("tableColumns", "tableColumn")),
        has_header=root.get("headerRowCount") != "0",
        total_rows=total_rows,
    )

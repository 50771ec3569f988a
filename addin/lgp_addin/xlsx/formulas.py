"""The workbook's formulas, and which of them depend on given cells."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lgp_addin.spreadsheet.grid import Area
from lgp_addin.xlsx.markup import Markup
from lgp_addin.xlsx.references import Range, parse_area, ranges_in
from lgp_addin.xlsx.rows import Row, cells_of, formula_texts, rows_of
from lgp_addin.xlsx.workbook import Tab, Workbook

_WORD = re.compile(r"(?<![\w.])[^\W\d][\w.]*+(?![(!])")


@dataclass(frozen=True)
class StoredFormula:
    """A formula and the cells that it fills: one, an array's, or those it was filled into."""

    text: str
    range: Range
    is_filled: bool = False


def formulas_of(book: Workbook, tabs: Iterable[Tab]) -> list[StoredFormula]:
    return [formula for tab in tabs for formula in _formulas_on(book, tab)]


def formula_cells(book: Workbook, tab: Tab) -> list[Area]:
    """Return the cells of a sheet that hold a formula, or a part of an array's result."""
    found = []
    with book.package.open(tab.part) as part:
        for row in filter(Row.has_formula, rows_of(part)):
            for column, cell in cells_of(Markup(row.xml).root):
                for formula in cell.all("f"):
                    spans = formula.get("t") != "shared" and formula.get("ref")
                    own = Area(row.number, column, row.number, column)
                    found.append(parse_area(spans) if spans else own)
    return found


def tabs_in_reach(book: Workbook, tabs: Sequence[Tab], sheets: Iterable[str]) -> list[Tab]:
    """Return those of `tabs` whose formulas could depend on `sheets`, without parsing any.

    It spares the time of parsing a million formulas that have nothing to do with us.
    """
    texts = {tab: text for tab in tabs if (text := _formula_text(book, tab))}
    named = _NamedRanges(book)
    words = {name.name.lower() for name in book.names} | set(book.tables) if texts else set()
    found: list[Tab] = []
    fresh = {sheet.lower() for sheet in sheets}
    while fresh:
        leads = fresh | {w for w in words if any(e.sheet.lower() in fresh for e in named[w])}
        leads = {lead.rpartition("'")[2] for lead in leads}  # formulas double an apostrophe
        reached = [
            tab
            for tab, text in texts.items()
            if tab not in found and (tab.name.lower() in fresh or any(w in text for w in leads))
        ]
        found += reached
        fresh = {tab.name.lower() for tab in reached}
    return found


def words_in(formula: str) -> set[str]:
    """Return, in lower case, every word of a formula that could be a name or a table."""
    return set(_WORD.findall(formula.lower()))


def dependents(
    book: Workbook, formulas: Sequence[StoredFormula], changed: Iterable[Range]
) -> list[StoredFormula]:
    """Return the formulas that `changed` reaches, directly or through others.

    The cells that one formula was filled into count as one, so this may return too much.
    """
    edges: dict[str, list[tuple[int, ...]]] = {}
    named = _NamedRanges(book)
    for number, formula in enumerate(formulas):
        for source in _sources(formula, named):
            area = source.area
            edge = number, area.top, area.left, area.bottom, area.right
            edges.setdefault(source.sheet.lower(), []).append(edge)
    readers = {sheet: np.array(listed).T.copy() for sheet, listed in edges.items()}
    reached = np.zeros(len(formulas), dtype=bool)
    waiting = list(changed)
    while waiting:
        cells = waiting.pop()
        if cells.sheet.lower() in readers:
            reader, top, left, bottom, right = readers[cells.sheet.lower()]
            area = cells.area
            same_rows = (top <= area.bottom) & (bottom >= area.top)
            hit = reader[same_rows & (left <= area.right) & (right >= area.left)]
            fresh = np.unique(hit[~reached[hit]])
            reached[fresh] = True
            waiting += [formulas[number].range for number in fresh]
    return [formulas[number] for number in np.flatnonzero(reached).tolist()]


class _NamedRanges(dict[str, list[Range]]):
    """The ranges that each name or table stands for, worked out when first asked."""

    def __init__(self, book: Workbook) -> None:
        super().__init__({name: [table.range] for name, table in book.tables.items()})
        self._formulas: dict[str, list[str]] = {}
        for name in book.names:
            self._formulas.setdefault(name.name.lower(), []).append(name.formula)

    def __missing__(self, word: str) -> list[Range]:
        if word not in self._formulas:
            return []
        found = self[word] = []  # stored first, so that names which refer to each other end
        for formula in self._formulas[word]:
            found += ranges_in(formula, "")
            found += [each for other in words_in(formula) for each in self[other]]
        return found


def _sources(formula: StoredFormula, named: _NamedRanges) -> Iterator[Range]:
    area = formula.range.area
    fill = (area.bottom - area.top, area.right - area.left) if formula.is_filled else (0, 0)
    yield from ranges_in(formula.text, formula.range.sheet, *fill)
    for word in words_in(formula.text):
        yield from named[word]


def _formula_text(book: Workbook, tab: Tab) -> str:
    with book.package.open(tab.part) as part:
        return html.unescape(b"\n".join(formula_texts(part)).decode()).lower()


def _formulas_on(book: Workbook, tab: Tab) -> Iterator[StoredFormula]:
    with book.package.open(tab.part) as part:
        for row in rows_of(part):
            if not row.has_formula() or b"</" + row.prefix + b"f>" not in row.xml:
                continue
            for column, cell in cells_of(Markup(row.xml).root):
                formula = cell.find("f")
                if formula is not None and formula.text:
                    own = Area(row.number, column, row.number, column)
                    area = parse_area(formula.get("ref")) if formula.get("ref") else own
                    is_filled = formula.get("t") == "shared"
                    yield StoredFormula(formula.text, Range(tab.name, area), is_filled)

"""Changing the range Assets: new rows, new columns, and new facts about the assets."""

from collections.abc import Sequence
from math import isclose

from lgp_addin.errors import Fault, Refusal, refusal
from lgp_addin.importing.facts import Facts
from lgp_addin.reading.cells.spelling import is_number
from lgp_addin.reading.cells.table import table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import AssetRows, asset_frame, asset_rows, read_columns
from lgp_addin.report.document import plain
from lgp_addin.spreadsheet.grid import Area, Grid, Place
from lgp_addin.spreadsheet.sheets import Value
from lgp_addin.template.workbook import typed_format
from lgp_addin.updating.draft import Draft
from lgp_engine.labels import label_key, listed

_BOUNDS = ("min", "max")  # these are limits, and so the analyst's


def listed_assets(grid: Grid | None) -> AssetRows:
    """Return the rows of the range Assets, or refuse a workbook that has none to update."""
    if grid is None:
        raise refusal(
            'There is no range named "Assets" to update. To start a workbook from your files, '
            "use Import, or lgp new."
        )
    log = Diagnostics()
    table = table_of(grid, log)
    rows = asset_rows(table, log) if table else None
    log.settle()
    if rows is None:
        raise Refusal([Fault("Assets is empty. List the assets under a header.", grid.place())])
    return rows


class StoredAssets:
    """The table of assets, as it is to become. An asset goes by its `label_key`."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        found = listed_assets(draft.grid)
        self.names = {label_key(name): name for name in found.names}
        self.cash = [label_key(found.names[row]) for row in found.cash]
        self.frame = asset_frame(found, read_columns(found, (), (), Diagnostics(), keep_odd=True))
        self._top, self._left = found.header.place().row, found.body.place().column
        self._rows = {key: found.body.place(row).row for key, row in found.rows.items()}
        self._columns = {key: found.header.place(0, at).column for key, at in found.columns.items()}
        self._values: dict[str, dict[str, Value]] = {
            label_key(header): dict(zip(self.names, map(plain, column), strict=True))
            for header, column in self.frame.items()
        }

    def add(self, names: Sequence[str]) -> None:
        rows = self._draft.add_rows(max(self._rows.values()), len(names))
        for name, row in zip(names, rows, strict=True):
            self.names[label_key(name)], self._rows[label_key(name)] = name, row
            self._draft.put(row, self._left, name)

    def has(self, header: str) -> bool:
        """Tell whether there is such a column, even an empty one."""
        return label_key(header) in self._columns

    def value(self, key: str, header: str) -> Value:
        return self._values.get(label_key(header), {}).get(key)

    def numbers(self, header: str) -> dict[str, float]:
        """Return the figures that a column has."""
        values = self._values.get(label_key(header), {}).items()
        return {key: value for key, value in values if isinstance(value, int | float)}

    def is_filled(self, header: str) -> bool:
        return any(value is not None for value in self._values.get(label_key(header), {}).values())

    def place(self, key: str, header: str) -> Place:
        return self._draft.place(self._rows[key], self._columns[label_key(header)])

    def has_formula(self, key: str, header: str) -> bool:
        return self.has(header) and self._draft.has_formula(
            self._rows[key], self._columns[label_key(header)]
        )

    def write(self, header: str, values: dict[str, Value], number_format: str | None = None) -> int:
        """Set cells of a column, which is added if need be. Return how many of them change.

        A column that was empty gets a format that suits its figures.
        """
        changed = {
            key: new for key, new in values.items() if not same(self.value(key, header), new)
        }
        if not changed:
            return 0
        bottom, own = max(self._rows.values()), label_key(header)
        if not self.has(header):
            self._columns[own] = self._draft.add_columns(self._top, bottom, [header])[0]
        column = self._columns[own]
        if number_format is None and not self.is_filled(header):
            figures = [float(new) for new in changed.values() if isinstance(new, int | float)]
            number_format = typed_format(header, figures)
        if number_format:
            self._draft.set_format(Area(self._top + 1, column, bottom, column), number_format)
        for key, new in changed.items():
            self._draft.put(self._rows[key], column, new)
        self._values.setdefault(own, {}).update(changed)
        return len(changed)

    def take_facts(self, facts: Facts, log: Diagnostics) -> dict[str, int]:
        """Write a file's columns, and count the cells of each that change. Blanks change none."""
        counts = {}
        keys = [label_key(name) for name in facts.frame.index]
        for name, column in facts.frame.items():
            header = str(name)
            given: dict[str, Value] = {
                key: value
                for key, value in zip(keys, map(plain, column), strict=True)
                if key in self.names and value is not None
                if label_key(header) not in _BOUNDS or self.value(key, header) is None
            }
            figures = self.numbers(header)
            if figures and (
                odd := [k for k, v in given.items() if isinstance(v, str) and not is_number(v)]
            ):
                text = f'{header} of {self.names[odd[0]]} is "{given[odd[0]]}", among numbers.'
                log.refuse(f"{text} Type a number, or leave it blank.", facts.places[odd[0]])
            if (
                given
                and label_key(header) not in _BOUNDS
                and (old := [key for key in figures if key not in given])
            ):
                names = listed(self.names[key] for key in old)
                log.note(
                    f"The files have no {header} for {names}, which keep the old.",
                    self.place(old[0], header),
                )
            if computed := [key for key in given if self.has_formula(key, header)]:
                names = listed(self.names[key] for key in computed)
                text = f"{header} keeps its formulas, and not the file's figures, for {names}."
                log.note(text, self.place(computed[0], header))
            if count := self.write(header, {k: v for k, v in given.items() if k not in computed}):
                counts[header] = count
        log.settle()
        return counts


def same(old: object, new: object) -> bool:
    """Tell whether two cells say the same, though a spreadsheet keeps only 15 digits."""
    if isinstance(old, int | float) and isinstance(new, int | float):
        return isclose(old, new, rel_tol=1e-13)
    return old == new

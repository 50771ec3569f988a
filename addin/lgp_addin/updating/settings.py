"""Writing to the range Settings."""

from collections.abc import Mapping

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading import SETTINGS, setting_place
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.table import as_label
from lgp_addin.report.formats import setting_format
from lgp_addin.spreadsheet.grid import Area, Grid, Place
from lgp_addin.spreadsheet.sheets import Value
from lgp_addin.template.forms import as_input
from lgp_addin.template.settings import settings_sheet
from lgp_addin.updating.draft import Drafts


def write_settings(drafts: Drafts, values: Mapping[str, Value]) -> dict[str, Place]:
    """Set these settings, adding the rows or the sheet that they need.

    Return those that are left as they are, because they hold a formula, with their cells.
    """
    if "Settings" not in drafts.grids:
        if values:
            drafts.add_sheet(as_input(settings_sheet(values, ())))
        return {}
    draft, kept = drafts["Settings"], {}
    places = {name: setting_place(draft.grid, name) for name in values}
    for name, place in places.items():
        if place and draft.has_formula(place.row, place.column):
            kept[name] = place
        elif place:
            draft.put(place.row, place.column, values[name])
    if absent := [setting for setting in SETTINGS if places.get(setting.name, True) is None]:
        last, names, column, helps = _columns(draft.grid)
        for row, setting in zip(draft.add_rows(last, len(absent)), absent, strict=True):
            draft.put(row, names, setting.name)
            draft.put(row, column, values[setting.name])
            draft.set_format(Area(row, column, row, column), setting_format(setting))
            if helps:
                draft.put(row, helps, setting.help)
    return kept


def _columns(grid: Grid) -> tuple[int, int, int, int | None]:
    """Return the last row in use, and the columns of the names, the values and the help."""
    known = {word(setting.name) for setting in SETTINGS} | {"setting"}
    rows = [[word(as_label(cell)) for cell in row] for row in grid.rows]
    first = next((row for row in rows if known.intersection(row)), None)
    if first is None or sum(label in known for label in first) > 1:
        text = "No row can be added to Settings. List them downwards, under Setting and Value."
        raise Refusal([Fault(text, grid.place())])
    names = next(at for at, label in enumerate(first) if label in known)
    values = first.index("value") if "value" in first else names + 1
    helps = grid.left + first.index("whatitdoes") if "whatitdoes" in first else None
    last = max(at for at, row in enumerate(rows) if any(row))
    return grid.top + last, grid.left + names, grid.left + values, helps

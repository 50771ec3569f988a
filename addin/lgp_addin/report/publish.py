"""Putting results into a workbook, beside the analyst's own sheets and never over them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import count

from lgp_addin.report.document import Document, Links
from lgp_addin.report.layout import STAMP, Stamp, lay_out
from lgp_addin.report.record import CHANGED, DIGEST, RETIRED, record
from lgp_addin.spreadsheet.grid import Area, Grid, Place
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.sheets import Sheet
from lgp_engine.errors import InputError
from lgp_engine.version import __version__

MARK = "LGP_Sheet_"


def publish(
    host: Host,
    grids: Mapping[str, Grid],
    documents: Sequence[Document],
    withdrawn: Sequence[Document] = (),
    unseen: Sequence[Sheet] = (),
) -> None:
    """Draw documents that were computed from these input ranges.

    A `withdrawn` document is drawn only in the place of an earlier one, whose figures would
    otherwise pass for part of these results. `unseen` sheets bring their own mark.
    """
    kept = record(grids)
    stamp = Stamp(f"Computed {datetime.now():%Y-%m-%d %H:%M} by LGP {__version__}", kept.status())
    names = host.names()
    ours = own_sheets(host, grids.values())
    documents = [_linked(document, documents) for document in documents]
    documents = [*documents, *(old for old in withdrawn if _mark(f"LGP {old.key}") in ours)]
    sheets = [claim(host, ours, lay_out(document, stamp), STAMP) for document in documents]

    redrawn = {sheet.name for sheet in sheets}
    fresh = {name for sheet in sheets for name in sheet.names}
    retired = {
        name: RETIRED
        for name, place in names.items()
        if name.startswith("Result_") and place and place.sheet in redrawn and name not in fresh
    }
    hidden = replace(kept.sheet, names={**kept.sheet.names, **retired})
    hidden = claim(host, ours, hidden, Area(1, 1, 1, 1))

    # The formula would say so too, but only once a spreadsheet recalculates it.
    if names.get(DIGEST) and _first_cell(host, DIGEST) != kept.digest:
        drawn = {*redrawn, hidden.name}
        mark_out_of_date(host, [place for place in ours.values() if place.sheet not in drawn])
    others = [claim(host, ours, sheet, *sheet.names.values()) for sheet in unseen]
    host.draw([*sheets, hidden, *others])


def mark_out_of_date(host: Host, marks: Iterable[Place]) -> None:
    """Say so on those of `own_sheets` that hold results, in the place of their formula."""
    for place in marks:
        if place.row == STAMP.top:
            host.write(Place(place.sheet, place.row + 1, place.column), CHANGED)


def _linked(document: Document, documents: Sequence[Document]) -> Document:
    """Point a document's links at the others' marks, which follow a sheet whatever its name."""
    others = [other for other in documents if other is not document]
    links = Links([(other.key, _mark(f"LGP {other.key}"), other.role) for other in others])
    return replace(document, parts=[links if isinstance(p, Links) else p for p in document.parts])


def own_sheets(host: Host, inputs: Iterable[Grid]) -> dict[str, Place]:
    """Return the sheets that LGP may draw again: each one's mark, and the marked cell.

    A sheet is ours while it has the name that we gave it, our defined name points at our own
    text in it, and no input lies on it. So renaming a result sheet keeps it.
    """
    taken = {grid.sheet for grid in inputs}
    return {
        name: place
        for name, place in host.names().items()
        if name.startswith(MARK)
        and place
        and place.sheet not in taken
        and _mark(re.sub(r" \d+$", "", place.sheet)) == name
        and re.search(r"^LGP |by LGP \d", str(_first_cell(host, name)))
    }


def claim(host: Host, ours: Mapping[str, Place], sheet: Sheet, marked: Area) -> Sheet:
    """Return the sheet with our mark on it, and with a name that no sheet of the analyst's has."""
    mark = _mark(sheet.name)
    if mark in ours:
        name = ours[mark].sheet
    else:
        taken = {name.casefold() for name in host.sheet_names()}
        choices = (f"{sheet.name} {number}" if number > 1 else sheet.name for number in count(1))
        name = next(choice for choice in choices if choice.casefold() not in taken)
    return replace(sheet, name=name, names={**sheet.names, mark: marked})


def _mark(sheet: str) -> str:
    if not sheet.startswith("LGP "):
        return ""
    return MARK + re.sub(r"\W", "_", sheet.removeprefix("LGP "))


def _first_cell(host: Host, name: str) -> object:
    try:
        rows = host.grid(name).rows
    except InputError:
        return None
    return rows[0][0] if len(rows) and len(rows[0]) else None

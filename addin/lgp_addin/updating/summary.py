"""Saying what an update has changed: on a sheet, and in a few lines."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from lgp_addin.errors import Refusal
from lgp_addin.importing.files import name_of
from lgp_addin.importing.positions import masked
from lgp_addin.reading.ranges.names import proper_name
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Entry,
    Heading,
    Paragraph,
    Part,
    Table,
)
from lgp_addin.report.formats import MONEY, dashed, signed
from lgp_addin.report.layout import Stamp, lay_out
from lgp_addin.report.publish import claim, own_sheets
from lgp_addin.spreadsheet.grid import Area, Grid
from lgp_addin.spreadsheet.host import Host
from lgp_addin.updating.update import Update
from lgp_engine import __version__
from lgp_engine.labels import listed

NOTHING_NEW = "The files hold nothing that is new to this workbook, and it is unchanged."
KEPT = "The goals, comparisons and limits are as they were. Solve to see the review."


def file_lines(files: Mapping[str, Sequence[Path]]) -> Iterator[str]:
    """Yield a line for each kind of file, which shows no account's number."""
    for kind, paths in files.items():
        if paths:
            names = [masked(name_of(p)) if kind == "positions" else name_of(p) for p in paths]
            yield f"Read as {kind}: {listed(names, 4)}."


def draw_summary(host: Host, update: Update, files: Mapping[str, Sequence[Path]]) -> str | None:
    """Draw the sheet LGP Update, and return its name, or None if the workbook takes no sheet."""
    changes: list[list[Content]] = [
        [Entry(part, tone="strong"), text] for part, text in update.changes.items()
    ]
    parts: list[Part] = [
        Paragraph(KEPT, "lead"),
        *(Paragraph(note.text, "warning") for note in update.notes if note.warning),
        Table([Column("Input"), Column("What changed", prose=True)], changes),
    ]
    if update.holdings:
        columns = [Column(header, dashed(MONEY)) for header in ("Before", "After")]
        rows: list[list[Content]] = [
            [name, old, new, new - old] for name, (old, new) in update.holdings.items()
        ]
        parts += [
            Heading("Holdings"),
            Table([Column("Asset"), *columns, Column("Change", signed(MONEY))], rows),
        ]
    notes = [*file_lines(files), *(note.text for note in update.notes if not note.warning)]
    parts += [Heading("How the files were read"), *map(Paragraph, notes)]
    stamp = Stamp(f"Updated {datetime.now():%Y-%m-%d %H:%M} by LGP {__version__}")
    sheet = lay_out(Document("Update", "LGP update: what changed", parts, "record"), stamp)
    # The mark is on the title, since later changes of the inputs do not put this out of date.
    title = sheet.blocks[0]
    marked = Area(title.top, title.left, title.top, title.left)
    # It is asked only where the inputs lie, so they are not read again.
    inputs = [
        Grid(name, [], at.sheet) for name, at in host.names().items() if at and proper_name(name)
    ]
    try:
        sheet = claim(host, own_sheets(host, inputs), sheet, marked)
        host.draw([sheet])
    except Refusal:
        return None
    return sheet.name

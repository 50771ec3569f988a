"""The first sheet of a new workbook: what to do, and which objectives there are."""

from dataclasses import replace

from lgp_addin.reading import FORMAT_VERSION
from lgp_addin.reading.ranges.assets import RESERVED
from lgp_addin.report import palette
from lgp_addin.report.canvas import LEFT, Canvas
from lgp_addin.report.document import Column, Entry, Table
from lgp_addin.report.tables import FormattedTable, column_widths, draw_table
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Formula, Sheet, Style
from lgp_addin.template.contents import Contents
from lgp_engine import OBJECTIVES
from lgp_engine.labels import label_key
from lgp_engine.outlook.objectives import ahead
from lgp_engine.risk import built_in

STEPS = {
    "1. Assets": "List what may be held. Any column of numbers can be an objective, and any column "
    "of words a group.",
    "2. Goals": "Say what the investor wants of each objective: at least, at most or exactly.",
    "3. Comparisons": "Say how much more each objective matters than each other one. "
    "This sets the order in which goals are pursued.",
    "4. Limits, Settings": "Add what must hold whatever the goals: group shares, the largest "
    "weight, the number of holdings, turnover. Add a table has the optional sheets.",
    "5. Solve": "Press Solve on the LGP tab or menu, or run lgp solve on this file. The results "
    "are new sheets whose names start with LGP. At the next review, press Update first.",
}
BUILT_IN = {each.name: f"{each.meaning} It needs {each.requires}." for each in OBJECTIVES}


def start(contents: Contents) -> tuple[Sheet, Formula]:
    """Return the sheet, and its list of objectives for drop-downs elsewhere."""
    reserved = set(map(label_key, RESERVED))
    own = {
        name: contents.meanings.get(name, "A column of Assets: its weighted average.")
        for name in contents.figures()
        if label_key(name) not in reserved and not built_in(name)
    }
    own |= {name: kind.meaning for name in contents.objectives if (kind := ahead(name))}
    taken = set(map(label_key, own))
    have, others = _data(contents), [o for o in OBJECTIVES if label_key(o.name) not in taken]
    shown = own | {o.name: o.meaning for o in others if have >= set(o.needs)}
    # The rest stay in hidden rows, since the drop-down lists offer them too.
    objectives = shown | {o.name: BUILT_IN[o.name] for o in others if o.name not in shown}
    steps, choices = (
        FormattedTable.of(
            Table(
                [Column(first), Column(second, prose=True)],
                [[Entry(name, tone="strong"), text] for name, text in rows.items()],
            )
        )
        for first, second, rows in (
            ("Step", "What to do", STEPS),
            ("Objective", "Meaning", objectives),
        )
    )
    canvas = Canvas(column_widths([steps, choices]))
    canvas.title(contents.title)
    canvas.paragraph(contents.about, "lead")
    canvas.heading("Five steps")
    canvas.paragraph("Type in the yellow cells. Write shares and returns as percentages: 7%.")
    draw_table(canvas, steps)
    canvas.heading("Objectives to choose from")
    listed = draw_table(canvas, choices)
    canvas.paragraph("Help lists the objectives that need further data.", "quiet")
    if contents.notes:
        canvas.heading("How the files were read")
        for note in contents.notes:
            canvas.paragraph(note)
    canvas.gap(18)
    canvas.blocks.append(Block(canvas.row, LEFT, [["LGP workbook format", FORMAT_VERSION]]))
    version = Area(canvas.row, LEFT, canvas.row, LEFT + 1)
    canvas.styles.append((version, Style(color=palette.GREY, size=9, align="left")))
    canvas.names["LGP_Format"] = Area(canvas.row, LEFT + 1, canvas.row, LEFT + 1)
    names = Area(listed.top + 1, LEFT, listed.bottom, LEFT)
    hidden = [(names.top + len(shown), names.bottom)] * (len(shown) < len(objectives))
    return replace(canvas.sheet("Start"), hidden_rows=hidden), Formula(f"={names.address('Start')}")


def _data(contents: Contents) -> set[str]:
    """Return those of the objectives' needs that a new workbook meets."""
    filled = {name for name, rows in contents.data.items() if len(rows) > 1}
    columns, household = set(map(label_key, contents.figures())), "Holdings" in contents.tables
    held = household or bool(columns & {"current", "sharesheld"})
    dividends = filled >= {"Prices", "Dividends"}
    meets = {
        "history": filled & {"Prices", "Returns"},
        "covariance": filled & {"Prices", "Returns", "Covariance", "Correlation"},
        "dividends": dividends,
        "yields": dividends or columns & {"yield", "dividend", "dividendyield"},
        "current": held,
        "money": held or contents.settings.get("Capital"),
        "model": "modelweight" in columns,
    } | dict.fromkeys(("household", "gains_tax", "income_tax"), household)
    return {need for need, met in meets.items() if met}

"""From a new workbook's contents to its sheets."""

from dataclasses import replace

from lgp_addin.reading import SETTINGS
from lgp_addin.reading.ranges.assets import RESERVED
from lgp_addin.reading.ranges.goals import STARTER
from lgp_addin.report.canvas import LEFT
from lgp_addin.report.formats import MONEY, PERCENT, WHOLE, built_in_format, column_format
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Formula, Sheet, Style
from lgp_addin.template.contents import Contents
from lgp_addin.template.data import data_sheet
from lgp_addin.template.forms import TOP, Field, as_input, form, formatted
from lgp_addin.template.judgments import comparisons
from lgp_addin.template.settings import settings_sheet
from lgp_addin.template.start import start
from lgp_addin.template.tables import BY_NAME, COLUMNS, OBJECTIVES, Surroundings
from lgp_engine.goal import ALL_TYPES
from lgp_engine.labels import label_key
from lgp_engine.risk import built_in

_ASSET_ROWS, _SPARE_ASSETS, _SPARE_COLUMNS, _GOAL_ROWS = 100, 20, 2, 15
_RESERVED_FORMATS = {"min": PERCENT, "max": PERCENT, "price": MONEY}


def sheets(contents: Contents) -> list[Sheet]:
    """Return every sheet of a new workbook. Those that it does not use are hidden."""
    first, objectives = start(contents)
    with_goals = Formula(f"={Area(TOP + 1, LEFT, TOP + _GOAL_ROWS, LEFT).address('Goals')}")
    assets = _assets(contents)
    area = assets.names["Assets"]
    columns = Formula(f"={Area(TOP, LEFT + 1, TOP, area.right).address('Assets')}")
    around = Surroundings(contents.objectives, {OBJECTIVES: with_goals, COLUMNS: columns})
    # Without examples, its rows lie where they do in every other new workbook.
    limits = replace(BY_NAME["Limits"], examples=()).sheet(around, contents.limits)
    if contents.limits:
        bounds = Area(TOP + 1, LEFT + 2, TOP + len(contents.limits), LEFT + 3)
        limits = replace(limits, styles=[*limits.styles, (bounds, Style(PERCENT))])
    fresh = {one.name: one.fresh for one in SETTINGS if one.fresh}
    return [
        first,
        *(as_input(BY_NAME[name].sheet(around, rows)) for name, rows in contents.tables.items()),
        *map(as_input, (assets, _goals(contents, objectives), comparisons(contents, with_goals))),
        as_input(BY_NAME["Questions"].sheet(around), used=False),
        as_input(limits, used=bool(contents.limits)),
        as_input(settings_sheet(fresh | dict(contents.settings), with_goals)),
        *(
            as_input(data_sheet(name, rows), used=len(rows) > 1)
            for name, rows in contents.data.items()
        ),
    ]


def typed_format(name: str, figures: list[float]) -> str:
    """Return the format for a column of Assets. Whole numbers may be typed over with 4.5."""
    key = label_key(name)
    if key in map(label_key, RESERVED):
        in_money = key == "current" and sum(figures) > 1000
        return MONEY if in_money else _RESERVED_FORMATS.get(key, "General")
    format = column_format(name, figures)
    whole = all(figure.is_integer() for figure in figures) and format not in (WHOLE, PERCENT)
    return "General" if whole else format


def _assets(contents: Contents) -> Sheet:
    header, *rows = contents.assets
    figures = contents.figures()
    fields = [Field(str(header[0]), width=22, words=True)]
    for name in map(str, header[1:]):
        known = name in figures or label_key(name) in map(label_key, RESERVED)
        fields.append(
            Field(name, typed_format(name, figures.get(name, [])))
            if known
            else Field(name, words=True)
        )
    given = set(map(label_key, header))
    missing = [name for name in RESERVED if label_key(name) not in given]
    fields += [Field(name, typed_format(name, []), width=10) for name in missing]
    fields += [Field(None)] * _SPARE_COLUMNS
    guidance = (
        "One row an asset. Add assets in the free rows (each needs its risk data too), and columns "
        "of your own under the free headers. Optional: Min and Max bound an asset's weight; "
        "Current is what is held today, as weights or in money; Price and Lot, with the setting "
        "Capital, give a list of trades."
    )
    room = max(len(rows) + _SPARE_ASSETS, _ASSET_ROWS)
    return form("Assets", guidance, fields, rows, room).sheet("Assets", (TOP, 0))


def _goals(contents: Contents, objectives: Formula) -> Sheet:
    fields = [
        Field("Objective", width=26, words=True, choices=objectives),
        Field("Type", words=True, choices=ALL_TYPES),
        Field("Goal"),
        Field("Priority"),
        Field("Tolerance"),
        Field("Weight"),
        Field("Better", words=True, choices=("higher", "lower"), strict=True),
    ]
    guidance = (
        "One row a goal. The columns after Goal are optional. Priority (1 is first) overrides the "
        "comparisons, and lets one objective have several goals. Tolerance, in the goal's unit, is "
        "how much of it lower priorities may take. Weight counts among goals that share a "
        "priority. Better says which way is good for an exact goal."
    )
    rows = contents.goals
    if contents.starter:
        rows = [[*goal, *[None] * (len(fields) - len(goal)), goal[2]] for goal in rows]
        fields.append(Field(STARTER, typed=False))
        guidance += (
            " Starter is what equal weights achieve: a goal left at it counts as an example."
        )
    figures = contents.figures()
    formats = []
    for name in contents.objectives:
        if name in figures and not (built_in(name) and contents.data):
            formats.append(column_format(name, figures[name]))
        else:
            formats.append(built_in_format(own) if (own := built_in(name)) else PERCENT)
    canvas = form("Goals", guidance, fields, rows, _GOAL_ROWS)
    for at, field in enumerate(fields):
        if field.header == STARTER:
            formatted(canvas, at, formats)
        elif field.header in ("Goal", "Tolerance"):
            # The row may be typed over with another objective, whose 0.5% must not show as 0.01.
            formatted(canvas, at, [each if "%" in each else "General" for each in formats])
    return canvas.sheet("Goals")

"""From a new workbook's contents to its sheets."""

from lgp_addin.reading import SETTINGS
from lgp_addin.reading.ranges.assets import RESERVED
from lgp_addin.reading.ranges.goals import STARTER
from lgp_addin.report.canvas import LEFT, TONES
from lgp_addin.report.formats import MONEY, PERCENT, built_in_format, column_format, setting_format
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Choices, Formula, Sheet
from lgp_addin.template.contents import Contents
from lgp_addin.template.data import data_sheet
from lgp_addin.template.forms import TOP, Field, form, formatted
from lgp_addin.template.judgments import comparisons, questions
from lgp_addin.template.start import start
from lgp_engine.goal import ALL_TYPES
from lgp_engine.labels import label_key
from lgp_engine.risk import built_in

_ASSET_ROWS, _SPARE_ASSETS, _SPARE_COLUMNS, _GOAL_ROWS, _LIMIT_ROWS = 100, 20, 2, 15, 15
_RESERVED_FORMATS = {"min": PERCENT, "max": PERCENT, "price": MONEY}


def sheets(contents: Contents) -> list[Sheet]:
    """Return every sheet of a new workbook."""
    first, objectives = start(contents)
    with_goals = Formula(f"={Area(TOP + 1, LEFT, TOP + _GOAL_ROWS, LEFT).address('Goals')}")
    assets = _assets(contents)
    area = assets.names["Assets"]
    columns = Formula(f"={Area(TOP, LEFT + 1, TOP, area.right).address('Assets')}")
    return [
        first,
        assets,
        _goals(contents, objectives),
        comparisons(contents, with_goals),
        questions(contents, with_goals),
        _limits(contents, columns),
        _settings(contents, with_goals),
        *(data_sheet(name, rows) for name, rows in contents.data.items()),
    ]


def _format(name: str, figures: list[float]) -> str:
    key = label_key(name)
    if key in map(label_key, RESERVED):
        return _RESERVED_FORMATS.get(key, "General")
    format = column_format(name, figures)
    return (
        "#,##0" if all(figure.is_integer() for figure in figures) and "%" not in format else format
    )


def _assets(contents: Contents) -> Sheet:
    header, *rows = contents.assets
    figures = contents.figures()
    fields = [Field(str(header[0]), width=22, words=True)]
    for name in map(str, header[1:]):
        known = name in figures or label_key(name) in map(label_key, RESERVED)
        fields.append(
            Field(name, _format(name, figures.get(name, []))) if known else Field(name, words=True)
        )
    given = set(map(label_key, header))
    missing = [name for name in RESERVED if label_key(name) not in given]
    fields += [Field(name, _format(name, []), width=10) for name in missing]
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
        if field.header in ("Goal", "Tolerance", STARTER):
            formatted(canvas, at, formats)
    return canvas.sheet("Goals")


def _limits(contents: Contents, columns: Formula) -> Sheet:
    fields = [
        Field("Column", width=24, words=True, choices=columns),
        Field("Group", width=28, words=True),
        Field("Min"),
        Field("Max"),
    ]
    guidance = (
        "Optional. Unlike a goal, a limit always holds. With a Group, it bounds the share of the "
        "assets that have this word in the column (Sector, Energy, Max 20%). Without one, it "
        "bounds the portfolio's average of a column of numbers (Fee, Max 0.6%)."
    )
    canvas = form("Limits", guidance, fields, contents.limits, _LIMIT_ROWS)
    for at in (2, 3):
        formatted(canvas, at, [PERCENT] * len(contents.limits))
    return canvas.sheet("Limits")


def _settings(contents: Contents, objectives: Formula) -> Sheet:
    fields = [
        Field("Setting", width=20, words=True, typed=False),
        Field("Value", width=26),
        Field("What it does", words=True, typed=False),
    ]
    rows = [
        [one.name, contents.settings.get(one.name, one.fresh or one.default), one.help]
        for one in SETTINGS
    ]
    canvas = form(
        "Settings", "A value that is left empty has its default.", fields, rows, len(rows)
    )
    formatted(canvas, 1, [setting_format(one) for one in SETTINGS])
    canvas.styles.append((Area(TOP + 1, LEFT, TOP + len(rows), LEFT), TONES["strong"]))
    for row, setting in enumerate(SETTINGS, TOP + 1):
        if options := objectives if setting.kind == "objective" else setting.choices:
            cell = Area(row, LEFT + 1, row, LEFT + 1)
            canvas.choices.append(Choices(cell, options, not setting.takes_names))
    return canvas.sheet("Settings")

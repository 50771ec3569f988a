"""The sheet of settings, in groups."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from lgp_addin.reading import SETTINGS, SettingRow
from lgp_addin.reading.settings import HOUSEHOLD
from lgp_addin.report import measure, palette
from lgp_addin.report.canvas import LEFT, TONES
from lgp_addin.report.formats import setting_format
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Choices, Formula, Sheet, Style, Value
from lgp_addin.template.forms import TOP, Field, form

HOUSEHOLD_SETTINGS = {one.name: one.default for one in SETTINGS if one.group == HOUSEHOLD}
_FIELDS = (
    Field("Setting", width=20, words=True, typed=False),
    Field("Value", width=26),
    Field("What it does", words=True, typed=False),
)
_GUIDANCE = "Every setting is optional: a value that is left empty has its default."
_GROUP = Style(bold=True, size=12, color=palette.NAVY, fill=palette.WASH, valign="center")


def settings_sheet(values: Mapping[str, Value], objectives: Formula | Sequence[str]) -> Sheet:
    """Return every setting with its value, or else its default, under the title of its group."""
    rows: list[list[Value]] = []
    listed: dict[int, SettingRow] = {}
    for group, settings in groupby(SETTINGS, lambda setting: setting.group):
        if group == HOUSEHOLD and values.keys().isdisjoint(HOUSEHOLD_SETTINGS):
            continue
        rows.append([f"{group} settings"])  # a row without a value is not read
        for one in settings:
            rows.append([one.name, values.get(one.name, one.default), one.help])
            listed[TOP + len(rows)] = one
    canvas = form("Settings", _GUIDANCE, _FIELDS, rows, len(rows))
    canvas.styles += [
        (Area(TOP + 1, LEFT, TOP + len(rows), LEFT), TONES["strong"]),
        (Area(TOP + 1, LEFT + 2, TOP + len(rows), LEFT + 2), Style(wrap=True)),
    ]
    for row in range(TOP + 1, TOP + len(rows) + 1):
        setting, cell = listed.get(row), Area(row, LEFT + 1, row, LEFT + 1)
        if setting is None:
            canvas.styles.append((Area(row, LEFT, row, LEFT + 2), _GROUP))
            canvas.heights[row] = 26
            continue
        lines = measure.lines(setting.help, canvas.columns[2] - measure.INDENT)
        canvas.heights[row] = measure.height(lines)
        canvas.styles.append((cell, Style(setting_format(setting))))
        if options := objectives if setting.kind == "objective" else setting.choices:
            canvas.choices.append(Choices(cell, options, not setting.takes_names))
    return canvas.sheet("Settings", (TOP, 0))

"""The pages that are made from the code's own tables. `python -m docs.reference` writes them."""
# ruff: noqa: E501  (a row of a Markdown table cannot be broken)

from itertools import groupby
from pathlib import Path

from lgp_addin.actions import ACTIONS
from lgp_addin.functions import FUNCTIONS, Function
from lgp_addin.reading import SETTINGS, SettingRow
from lgp_addin.report.formats import setting_format, show
from lgp_engine import OBJECTIVES, Objective

OPENING = """\
# Buttons and functions

Buttons read the [named ranges](inputs.md) of the active workbook and write
[result sheets](results.md). Functions take ranges of the same shapes, headers included, give the
same numbers, and follow every edit. Excel for Mac has the buttons only.
"""

RULES = """\
Arguments in brackets may be left out: `=LGP_ALLOCATE(Assets, Goals, , Comparisons)`. For an Excel
table, write `Assets[#All]`, since the bare name leaves out the header.

| Case | What you see |
| --- | --- |
| A result | A table that spills from the formula's cell. In Calc, and in Excel 2019 and earlier, enter it as an array formula (Ctrl+Shift+Enter). |
| Bad input | `#VALUE!`, with the cell, the cause and the remedy on its right: one row a fault. `IFERROR` catches it. |
| A result to beware of, such as one that is not proved optimal | One more column on the right, starting with `Warning:`. Leave that column free. An array formula may be too narrow to show it, so there the first header also ends in ⚠. |
| One function inside another | Errors and warnings pass on to the outer function. |

```
=LGP_ALLOCATE(Assets, LGP_REVISE(Assets, Goals, Covariance, Comparisons), Covariance)
=LGP_ALLOCATE(LGP_STATISTICS(Prices, Dividends), Goals, LGP_COVARIANCE(Prices), Comparisons)
```
"""

SETTINGS_OPENING = """\
# Settings

The range `Settings` has the columns `Setting` and `Value`. A blank value, or a missing row, gives
the default. A span of time is in years, or has a unit: `18 months`, `90 days` (calendar days).
"""

OBJECTIVES_OPENING = """\
# Objectives

Any column of numbers in `Assets` can be an objective: the portfolio's value is the weighted average
of the column. These objectives are built in. Their names match whatever their case and spacing.
"""

OBJECTIVES_CLOSING = """\
The returns and `Dividend` are [computed for each asset](statistics.md), and then averaged like any
column. If `Assets` has a column of the same name, that column is used instead. A total return from
`Prices` also needs `Dividends`, unless the prices are adjusted.

The others are the portfolio's own figures, and [Mandates](mandates.md) says how to combine them. For
the first seven, from `Variance` to `Tracking error`, a column of the same name is used only when the
data for the built-in one is missing. For the rest, such a column is always used. Either way there is
a warning where an average of the assets' figures is not the portfolio's own.
"""


def pages() -> dict[Path, str]:
    """Return each page's path and text."""
    made = {"functions": _functions(), "settings": _settings(), "objectives": _objectives()}
    mark = "<!-- Made by: python -m docs.reference -->\n"
    return {Path(__file__).with_name(f"{name}.md"): mark + text for name, text in made.items()}


def _settings() -> str:
    parts = [SETTINGS_OPENING]
    for group, settings in groupby(SETTINGS, lambda setting: setting.group):
        rows = map(_setting, settings)
        parts += [f"## {group}\n", _table(("Setting", "Default", "Meaning"), *rows)]
    return "\n".join(parts)


def _setting(setting: SettingRow) -> tuple[str, str, str]:
    default = show(setting.default, setting_format(setting).replace(".00%", "%")) or "blank"
    choices = f"One of: {', '.join(setting.choices)}." if setting.choices else ""
    meaning = " ".join(filter(None, [setting.help, choices, setting.manual]))
    return f"`{setting.name}`", default, meaning


def _objectives() -> str:
    header = ("Objective", "Meaning", "It needs", "Better", "Goal types", "Shown as")
    table = _table(header, *map(_objective, OBJECTIVES))
    return "\n".join([OBJECTIVES_OPENING, table, OBJECTIVES_CLOSING])


def _objective(one: Objective) -> tuple[str, ...]:
    types = "any" if len(one.goal_types) == 3 else " or ".join(f"`{t}`" for t in one.all_types)
    unit = "percentage" if one.unit.percent else "money" if one.unit.money else "number"
    return f"`{one.name}`", one.meaning, one.requires, str(one.better), types, unit


def _functions() -> str:
    buttons = [(action.group, action.label, action.help) for action in ACTIONS]
    index = [(f"[`{one.name}`](#{one.name.lower()})", one.help) for one in FUNCTIONS]
    return "\n".join(
        [
            OPENING,
            "## Buttons\n",
            _table(("Group", "Button", "What it does"), *buttons),
            "## Functions\n",
            _table(("Function", "What it gives"), *index),
            RULES,
            *map(_section, FUNCTIONS),
        ]
    )


def _section(function: Function) -> str:
    names = [f"[{one.name}]" if one.optional else one.name for one in function.arguments]
    first = next(one for one in FUNCTIONS if one.arguments == function.arguments)
    arguments = (
        _table(("Argument", "Meaning"), *((f"`{one.name}`", one.help) for one in first.arguments))
        if first is function
        else f"The arguments are those of [`{first.name}`](#{first.name.lower()}).\n"
    )
    return (
        f"### {function.name}\n\n`{function.name}({', '.join(names)})`\n\n{arguments}\n"
        f"Result: {function.returns}\n\nExample: `{function.example}`\n"
    )


def _table(header: tuple[str, ...], *rows: tuple[str, ...]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ("---",) * len(header), *rows))


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")

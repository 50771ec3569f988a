"""Number formats: choosing one for each objective, and spelling a value as a sheet shows it."""

import math
from collections.abc import Iterable, Sequence
from datetime import date

from lgp_addin.reading import SettingRow
from lgp_addin.spreadsheet.sheets import Formula
from lgp_engine import Objective, Problem, labels
from lgp_engine.outlook.objectives import CHANCE, ahead
from lgp_engine.units import holds_fractions

PERCENT = "0.00%"
SHARE = "0.0%"
MONEY = "#,##0.00"
WHOLE = "#,##0"
NUMBER = "0.00"
RATIO = "0.0000"
DATE = "yyyy-mm-dd"


def column_format(name: str, values: Sequence[float]) -> str:
    """Return the format for a column of the analyst's: a percentage if it holds fractions."""
    sizes = sorted(abs(value) for value in values if math.isfinite(value) and value)
    typical = sizes[len(sizes) // 2] if sizes else 0.0
    if holds_fractions(name, values):
        return "0.000%" if 0 < typical < 0.001 else PERCENT
    return number_format(typical)


def number_format(typical: float) -> str:
    """Return a plain format that shows about three digits of figures of this size."""
    if typical >= 1000:
        return WHOLE
    if typical >= 1 or typical == 0:
        return NUMBER
    if typical < 1e-6:
        return "0.00E+00"
    return "0." + "0" * (2 - math.floor(math.log10(typical)))


def objective_format(problem: Problem, name: str) -> str:
    """Return the format for an objective's values, whether or not it has a goal."""
    objective = problem.describe(name)
    if objective.is_column:
        return column_format(objective.name, problem.model.measure(name).of_assets.tolist())
    goals = [goal for goal in problem.goals if problem.describe(goal.objective) is objective]
    return built_in_format(
        objective, max((abs(goal.value) for goal in goals if goal.has_figure), default=0)
    )


def built_in_format(objective: Objective, largest: float = 0.0) -> str:
    """Return the format for a built-in objective, whose goals are up to `largest`."""
    if objective.unit.percent:
        return SHARE if ahead(objective.name) is CHANCE else PERCENT
    if objective.unit.money:
        return WHOLE
    return "0.000000" if 0 < largest < 0.001 else RATIO


def chance_format(chance: float, sign: str = "") -> str:
    """Return the format for a chance, after any `sign`. It never shows as 100% or as 0%."""
    if 0.01 <= chance <= 0.99:
        return prefixed(sign, SHARE) if sign else SHARE
    return f'"{sign}{" " * bool(sign)}{"over 99%" if chance > 0.5 else "under 1%"}"'


def setting_format(setting: SettingRow) -> str:
    """Return the format for a setting's value."""
    return {"share": PERCENT, "money": MONEY, "date": DATE}.get(setting.kind, "General")


def show(value: object, format: str = "General") -> str:
    """Return `value` as text, as a cell with this number format shows it."""
    if isinstance(value, Formula):
        value = value.value
    if isinstance(value, date):
        return value.strftime("%Y" if format == "yyyy" else "%Y-%m-%d")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if not math.isfinite(value):
        return ""
    sections = format.split(";")
    if value == 0 and len(sections) > 2 and "0" not in sections[2]:
        return sections[2].strip('"')
    pattern = sections[0]
    if pattern.startswith('"'):
        _, prefix, pattern = pattern.split('"', 2)
        return prefix + (show(value, pattern) if pattern else "")
    if "0" not in pattern:
        return f"{value:.10g}"
    decimals = pattern.partition(".")[2].partition("E")[0].count("0")
    kind = "%" if "%" in pattern else "E" if "E" in pattern else "f"
    sign = "+" if pattern.startswith("+") and value else ""
    grouping = "," if "," in pattern else ""
    return f"{value:{sign}z{grouping}.{decimals}{kind}}"


def dashed(format: str) -> str:
    """Return the format with zeros shown as a dash, so that the other figures stand out."""
    return f'{format};-{format};"–"'


def signed(format: str) -> str:
    """Return the format for a change: with its sign, and a dash for none."""
    return f'+{format};-{format};"–"'


def sided(format: str, type: str) -> str:
    """Return the format for a goal, with the sign of its type before it."""
    sign = {"at least": "≥", "at most": "≤", "exactly": "="}.get(type)
    return prefixed(sign, format) if sign else format


def prefixed(sign: str, format: str) -> str:
    """Return the format with a sign shown before the figure, which stays a number."""
    return f'"{sign} "{format};"{sign} "-{format}'


def apart(first: float, second: float, format: str) -> str:
    """Return the format with as many more decimals as it takes to tell two values apart."""
    for _ in range(6):
        if show(first, format) != show(second, format):
            break
        format = format.replace(".", ".0") if "." in format else format + ".0"
    return format


def listed(words: Iterable[str]) -> str:
    """Return "a, b and c", however many there are."""
    every = list(words)
    return labels.listed(every, most=len(every))


def counted(count: int, noun: str) -> str:
    """Return "1 goal" or "2 goals"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def axis_range(values: Sequence[float]) -> tuple[float, float]:
    """Return round ends for an axis that shows these values, without forcing zero into it."""
    low, high = min(values), max(values)
    span = high - low if high - low > 1e-6 * abs(high) else abs(high) or 1.0
    unit = 10.0 ** math.floor(math.log10(span / 4))
    step = next(unit * times for times in (1, 2, 5, 10) if span / (unit * times) <= 8)
    ends = math.floor(low / step - 0.1), math.ceil(high / step + 0.1)
    return float(f"{ends[0] * step:.12g}"), float(f"{ends[1] * step:.12g}")

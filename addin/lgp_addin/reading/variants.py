"""The Variants range: a row changes a goal or a setting, and rows of one name go together."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lgp_addin.errors import Refusal
from lgp_addin.reading.cells.headers import Records, read_records, word
from lgp_addin.reading.cells.numbers import read_number
from lgp_addin.reading.cells.table import table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.names import HEADERS
from lgp_addin.reading.ranges.settings import setting_named, setting_value
from lgp_addin.reading.results import Inputs
from lgp_addin.reading.settings import SETTINGS, SettingRow
from lgp_addin.spreadsheet.grid import Grid, Place
from lgp_engine.analysis.variants import PROPOSED, Variant, changed_goals
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, label_key, listed

MOST_VARIANTS = 8  # more do not fit beside each other

Reread = Callable[[Mapping[str, Any]], Inputs]  # the same workbook, with other settings


@dataclass(frozen=True)
class _Change:
    """A new `value`, read from the cell `place`, for a setting or else for an objective's goal."""

    name: str
    setting: SettingRow | None
    value: Any
    place: Place


def read_variants(grid: Grid | None, inputs: Inputs, reread: Reread) -> tuple[Variant, ...]:
    """Return the variants of inputs that are sound, or refuse them."""
    log = Diagnostics()
    table, columns = table_of(grid, log), HEADERS["Variants"]
    records = table and read_records(table, dict.fromkeys(columns, ()), columns, log)
    variants = []
    for name, changes in _by_name(records, inputs, log) if records else ():
        try:
            variants.append(_variant(name, changes, inputs, reread))
        except InputError as error:
            faults = error.faults if isinstance(error, Refusal) else ()
            for text in [fault.text for fault in faults] or [str(error)]:
                named = [change for change in changes if change.name.casefold() in text.casefold()]
                log.refuse(f'In the variant "{name}": {text}', [*named, *changes][0].place)
    log.settle()
    return tuple(variants)


def _by_name(records: Records, inputs: Inputs, log: Diagnostics) -> list[tuple[str, list[_Change]]]:
    found: dict[str, tuple[str, list[_Change]]] = {}
    for row in range(records.body.height):
        name, place = records.label(row, "Variant"), records.place(row, "Variant")
        key, change = label_key(name), _change(records, row, inputs, log)
        if not name:
            log.refuse("This row names no variant. Type a name, or repeat the one above.", place)
        elif key == label_key(PROPOSED):
            log.refuse(f'"{PROPOSED}" is the portfolio itself. Choose another name.', place)
        elif key not in found and len(found) == MOST_VARIANTS:
            log.refuse(f"At most {MOST_VARIANTS} variants fit side by side. Clear this one.", place)
        elif change:
            changes = found.setdefault(key, (name, []))[1]
            if any(other.name == change.name for other in changes):
                text = f'The variant "{name}" changes {change.name} twice. Keep one row.'
                log.refuse(text, records.place(row, "Change"))
            else:
                changes.append(change)
    return list(found.values())


def _change(records: Records, row: int, inputs: Inputs, log: Diagnostics) -> _Change | None:
    label, place = records.label(row, "Change"), records.place(row, "Value")
    objectives = {label_key(name): name for name in inputs.problem.objectives}
    objective, faults = objectives.get(label_key(label)), len(log.faults)
    setting = None if objective else setting_named(label)
    if not (name := objective or (setting and setting.name)):
        hint = did_you_mean(label, [*objectives.values(), *(one.name for one in SETTINGS)])
        what = f'"{label}" is neither' if label else "The change names neither"
        log.refuse(
            f"{what} an objective with a goal nor a setting."
            + (hint or f" Name a setting, or one of {listed(objectives.values(), 12)}."),
            records.place(row, "Change"),
        )
        return None
    if setting and setting.field == "base_currency":
        log.refuse(
            "A variant cannot change Base currency, since Capital, Withdrawal and the goals in "
            "money are typed in it. Try another currency in a copy of the workbook.",
            records.place(row, "Change"),
        )
        return None
    if not records.filled(row, "Value"):
        log.refuse(f'The value for {name} is blank. Type one, or "none" to do without it.', place)
        return None
    at, typed = records.columns, word(records.label(row, "Value")).replace("ize", "ise")
    value: Any = None
    if setting:
        pair = records.body.columns(np.array([at["Change"], at["Value"]]))
        value = setting_value(setting, pair, row, log)
    elif typed in ("maximise", "minimise"):
        value = typed
    elif typed != "none":
        value = read_number(records.body, row, at["Value"], f"The goal for {name}", "refused", log)
    return None if len(log.faults) > faults else _Change(name, setting, value, place)


def _variant(name: str, changes: list[_Change], inputs: Inputs, reread: Reread) -> Variant:
    settings = {
        change.setting.field: change.setting.unset if change.value is None else change.value
        for change in changes
        if change.setting
    }
    own = reread(settings) if settings else inputs
    goals = list(own.problem.goals)
    for change in changes:
        if not change.setting:
            goals = changed_goals(goals, change.name, change.value)
    said = "; ".join(_in_words(change, inputs) for change in changes)
    subject = Subject("cell", changes[0].place)
    return Variant(name, own.problem.with_goals(goals), own.options, said, subject)


def _in_words(change: _Change, inputs: Inputs) -> str:
    name, value, setting = change.name, change.value, change.setting
    if value is None:
        if setting and setting.unset is not None:
            return f"{name} as by default"
        return f"no {name}" if setting else f"no goal for {name}"
    if setting and setting.kind in ("share", "money", "count", "number"):
        return f"{name} {100 * value:g}%" if setting.kind == "share" else f"{name} {value:,.12g}"
    if setting:
        return f"{name} {setting.spelling(value)}"
    if isinstance(value, str):
        return f"{value} {name}"
    goal = next(goal for goal in inputs.problem.goals if goal.objective == name)
    return f"{name} {goal.sense} {inputs.problem.describe(name).unit.exact(value)}"

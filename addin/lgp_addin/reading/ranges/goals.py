"""The Goals range."""

from dataclasses import dataclass
from math import isclose, nan

from lgp_addin.reading.cells.headers import Records, read_records, word
from lgp_addin.reading.cells.numbers import read_number
from lgp_addin.reading.cells.sizes import MAX_GOALS
from lgp_addin.reading.cells.table import shown, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Grid, Place
from lgp_engine import Goal
from lgp_engine.errors import InputError
from lgp_engine.goal import ALL_TYPES, GOAL_TYPES
from lgp_engine.labels import did_you_mean, label_key

STARTER = "Starter"  # the column that remembers each goal as a new workbook had it
_COLUMNS = {
    "Objective": ("objectives", "criterion", "criteria"),
    "Type": ("goaltype", "side", "sense"),
    "Goal": ("goals", "target", "value"),
    "Priority": ("priorities", "rank"),
    "Tolerance": (),
    "Weight": (),
    "Better": (),
}
_FIELDS = {name.lower(): name for name in _COLUMNS} | {"value": "Goal"}
_SIGNS = {
    "at least": (">=", "=>", "≥", "⩾", "≧", ">", "atleast", "min", "minimum", "nolessthan"),
    "at most": ("<=", "=<", "≤", "⩽", "≦", "<", "atmost", "max", "maximum", "nomorethan"),
    "exactly": ("=", "==", "exactly", "exact", "equal", "equals", "equalto"),
    "maximise": ("maximise", "maximize", "highest", "ashighaspossible", "asmuchaspossible"),
    "minimise": ("minimise", "minimize", "lowest", "aslowaspossible", "aslittleaspossible"),
}
_TYPES = {sign: type for type, signs in _SIGNS.items() for sign in signs}
_BETTER = dict.fromkeys(("higher", "high", "more", "up", "higherisbetter"), "higher")
_BETTER |= dict.fromkeys(("lower", "low", "less", "down", "lowerisbetter"), "lower")


@dataclass(frozen=True, eq=False)
class GoalRows:
    """The goals, and the objective of every row, also of those that were refused."""

    records: Records
    objectives: list[str]
    goals: dict[int, Goal]  # by row

    @property
    def distinct_objectives(self) -> list[str]:
        """Each objective once, as it is first spelt."""
        spellings: dict[str, str] = {}
        for name in filter(None, self.objectives):
            spellings.setdefault(label_key(name), name)
        return list(spellings.values())

    @property
    def examples(self) -> dict[str, Place]:
        """The objective and cell of each goal that still has the value of its `STARTER`."""
        headers = list(map(word, self.records.header.row_labels(0)))
        if word(STARTER) not in headers:
            return {}
        starters = self.records.body.cells[:, headers.index(word(STARTER))]
        return {
            goal.objective: self.place(row, "Goal")
            for row, goal in self.goals.items()
            if isinstance(starters[row], int | float)
            and isclose(goal.value, starters[row], rel_tol=1e-12)
        }

    def place(self, row: int, column: str = "Objective") -> Place:
        return self.records.place(row, column)


def read_goals(grid: Grid | None, log: Diagnostics) -> GoalRows | None:
    """Read the goals, in the order of their rows."""
    if grid is None:
        log.refuse(
            'There is no range named "Goals". Select the table of goals with its header row '
            "(Objective, Type, Goal), and type Goals in the Name Box, or start from the template.",
            None,
        )
        return None
    table = table_of(grid, log)
    records = read_records(table, _COLUMNS, ("Objective", "Type", "Goal"), log) if table else None
    if table is None or (records and not records.body.height):
        log.refuse(
            "There are no goals. Under the header Objective, Type, Goal, "
            'add a row such as "Volatility, at most, 12%".',
            grid.place(),
        )
        return None
    if records is None:
        return None
    if records.body.height > MAX_GOALS:
        log.refuse(
            f"There are {records.body.height:,} goals, and the limit is {MAX_GOALS}. "
            "Check that the range Goals covers the right cells.",
            records.header.place(),
        )
        return None
    log.locate("goals", lambda subject: records.locate(subject, _FIELDS))
    rows = range(records.body.height)
    goals = {row: goal for row in rows if (goal := _goal(records, row, log))}
    return GoalRows(records, [records.label(row, "Objective") for row in rows], goals)


def _goal(records: Records, row: int, log: Diagnostics) -> Goal | None:
    faults = len(log.faults)
    objective = records.label(row, "Objective")
    of = f" for {objective}" if objective else ""

    def refuse(column: str, remedy: str) -> None:
        cell = shown(records.body.cells[row, records.columns[column]])
        log.refuse(f"The {column.lower()}{of} is {cell}. {remedy}", records.place(row, column))

    def number(column: str, needed: bool = False) -> float | None:
        if column not in records.columns:
            return None
        what, at = f"The {column.lower()}{of}", records.columns[column]
        blanks = "refused" if needed else "allowed"
        return read_number(records.body, row, at, what, blanks, log)  # type: ignore[arg-type]

    if not objective:
        refuse("Objective", "Name an objective, or clear the row.")
    written = records.label(row, "Type")
    type = _TYPES.get(written.replace(" ", "").lstrip("'")) or _TYPES.get(word(written))
    if type is None:
        hint = did_you_mean(written, ALL_TYPES)
        refuse("Type", f'Use "at least", "at most", "exactly", "maximise" or "minimise".{hint}')
    if word(written) in ("max", "maximum", "min", "minimum") and not records.filled(row, "Goal"):
        meant = f'To {word(written)[:3]}imise it, type "{word(written)[:3]}imise" as its Type.'
        refuse("Goal", f"Type a figure. {meant}")
        return None
    value, priority = number("Goal", needed=type in GOAL_TYPES), number("Priority")
    tolerance, weight = number("Tolerance"), number("Weight")
    if priority is not None and not (priority.is_integer() and 1 <= priority <= 1e6):
        refuse("Priority", "Use a whole number, with 1 for the goal that matters most.")
    if tolerance is not None and tolerance < 0:
        refuse("Tolerance", "Use 0 or more, in the goal's own unit.")
    if weight is not None and weight <= 0:
        refuse("Weight", "Use a number above 0, or leave it blank for 1.")
    better = _BETTER.get(word(records.label(row, "Better")))
    if better is None and records.filled(row, "Better"):
        refuse("Better", 'Use "higher" or "lower", or leave it blank.')
    if len(log.faults) > faults or type is None:
        return None
    level = None if priority is None else int(priority)
    figure = nan if value is None else value
    try:
        return Goal(objective, type, figure, level, tolerance or 0.0, weight or 1.0, better)
    except InputError as error:
        named = [str(subject.column) for subject in error.subjects]
        column = next((_FIELDS[field] for field in named if field in _FIELDS), "Objective")
        log.refuse(str(error), records.place(row, column))
        return None

"""The Questions range: comparisons as answers to "Which matters more, and how much?"."""

import re

from lgp_addin.reading.cells.headers import Records, read_records, word
from lgp_addin.reading.cells.sizes import MAX_COMPARED
from lgp_addin.reading.cells.spelling import Unreadable, parse_ratio
from lgp_addin.reading.cells.table import NUMBER, as_label, shown, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.comparisons import Matrix
from lgp_addin.spreadsheet.grid import Grid, Place
from lgp_engine.errors import Subject
from lgp_engine.judgments import from_answers
from lgp_engine.labels import label_key

ANSWERS = (
    "1 Equally",
    "2 Slightly",
    "3 Moderately",
    "4 Moderately to strongly",
    "5 Strongly",
    "6 Strongly to very strongly",
    "7 Very strongly",
    "8 Very strongly to extremely",
    "9 Extremely",
)

_COLUMNS = {
    "First": ("a", "objectivea", "objective1", "firstobjective"),
    "Second": ("b", "objectiveb", "objective2", "secondobjective"),
    "Which matters more": ("mattersmore", "which", "moreimportant"),
    "How much": ("howmuchmore", "byhowmuch", "times"),
}
_EQUAL = ("equal", "equally", "same", "thesame", "neither", "both")
_WORDS = {word(answer[2:]): float(answer[0]) for answer in ANSWERS}
_WORDS |= {"equal": 1, "slight": 2, "moderate": 3, "strong": 5, "verystrong": 7, "extreme": 9}


def holds_questions(grid: Grid) -> bool:
    """Tell a table of questions from a matrix."""
    words = {word(as_label(cell)) for row in grid.rows[:3] for cell in row[:20]}
    return bool(words & {"whichmattersmore", "howmuch"})


def read_questions(grid: Grid, log: Diagnostics) -> Matrix | None:
    """Return the matrix that the answers give, or None if they are refused or there are none."""
    table = table_of(grid, log)
    records = read_records(table, _COLUMNS, tuple(_COLUMNS), log) if table else None
    if records is None:
        return None
    faults = len(log.faults)
    named = [
        row
        for row in range(records.body.height)
        if records.label(row, "First") and records.label(row, "Second")
    ]
    records = records.only(named)
    rows = range(records.body.height)
    answers = [_answer(records, row, log) for row in rows]
    if len(log.faults) > faults or all(times is None for _, _, times in answers):
        return None

    places: dict[str, Place] = {}
    names: dict[str, str] = {}
    for row in rows:
        for column in ("First", "Second"):
            names.setdefault(label_key(records.label(row, column)), records.label(row, column))
            places.setdefault(label_key(records.label(row, column)), records.place(row, column))
    if len(names) > MAX_COMPARED:
        log.refuse(
            f"{len(names)} objectives are compared, and the limit is {MAX_COMPARED}. "
            "Compare fewer, or give each goal a Priority.",
            records.header.place(),
        )
        return None
    asked = {frozenset(map(label_key, answer[:2])): row for row, answer in enumerate(answers)}

    def locate(subject: Subject) -> Place:
        pair = frozenset(map(label_key, (subject.row, subject.column)))
        row = subject.row if isinstance(subject.row, int) else asked.get(pair)
        return records.header.place() if row is None else records.place(row, "How much")

    log.locate("questions", locate)
    with log.catching():
        matrix = Matrix(from_answers(answers, names.values()), list(places.values()))
        log.locate("comparisons", locate)
        return matrix
    return None


def _answer(records: Records, row: int, log: Diagnostics) -> tuple[str, str, float | None]:
    first, second = records.label(row, "First"), records.label(row, "Second")
    which, times = records.label(row, "Which matters more"), _times(records, row, log)
    choices = {"first": first, "a": first, "second": second, "b": second}
    choices |= {label_key(first): first, label_key(second): second}
    more = choices.get(label_key(which))

    def refuse(column: str, text: str) -> None:
        log.refuse(f"Of {first} and {second}, {text}", records.place(row, column))

    if more is not None:
        if not records.filled(row, "How much"):
            refuse("How much", f"{more} matters more, but by how much? Answer from 1 to 9.")
        return (first, second, times) if more == first else (second, first, times)
    if which == "=" or word(which) in _EQUAL:
        if times not in (None, 1):
            refuse("How much", f"neither matters more, yet by {times:g}. Change one of the two.")
        return first, second, 1.0
    if records.filled(row, "Which matters more") or times not in (None, 1):
        cell = shown(records.body.cells[row, records.columns["Which matters more"]])
        text = f'which matters more? The answer is {cell}. Name one of the two, or type "Equal".'
        refuse("Which matters more", text)
    return first, second, times


def _times(records: Records, row: int, log: Diagnostics) -> float | None:
    if not records.filled(row, "How much"):
        return None
    at, text = (row, records.columns["How much"]), records.label(row, "How much")
    if records.body.kinds[at] == NUMBER:
        times = float(records.body.values[at])
    elif (times := _WORDS.get(word(text).removesuffix("more"), 0.0)) == 0:
        try:
            times = parse_ratio(re.sub(r"(?<=\d)[-:=,( ]*[^\W\d].*$", "", text))
        except Unreadable:
            times = 0.0
    if 1 <= times <= 100:
        return times
    log.refuse(
        f"How much is {shown(records.body.cells[at])}. Answer from 1 (equally) to 9 (extremely).",
        records.place(row, "How much"),
    )
    return None

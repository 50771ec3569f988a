"""References in A1 notation, as a file spells them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from lgp_addin.spreadsheet.grid import Area, column_letters

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384

_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?\d+"
_CELLS = rf"{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW}"
_SHEET = r"(?:'(?P<quoted>(?:[^']|'')+)'|(?P<plain>[\w.]+))!"
_REFERENCE = re.compile(rf"(?<![\w.$\]!])(?:{_SHEET})?(?P<cells>{_CELLS})(?![\w.(\[!])")


@dataclass(frozen=True)
class Range:
    """Cells on a sheet."""

    sheet: str
    area: Area


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


def parse_area(cells: str, down: int = 0, across: int = 0) -> Area:
    """Return the area of "B2", "$B$2:C3", "B:C" or "2:3".

    With `down` and `across`, return all that it covers as its formula is filled that far.
    """
    rows: list[int] = []
    columns: list[int] = []
    for fixed, place in re.findall(r"(\$?)([A-Za-z]+|\d+)", cells):
        if place.isdigit():
            rows += int(place), int(place) + (0 if fixed else down)
        else:
            columns += column_number(place), column_number(place) + (0 if fixed else across)
    rows, columns = rows or [1, LAST_ROW], columns or [1, LAST_COLUMN]
    return Area(min(rows), min(columns), max(rows), max(columns))


def parse_range(text: str) -> Range | None:
    """Return the range that `text` is, if it is one rectangle on a sheet that it names."""
    found = _REFERENCE.fullmatch(text)
    if found is None or not _sheet(found):
        return None
    return Range(_sheet(found), parse_area(found["cells"]))


def ranges_in(formula: str, sheet: str, down: int = 0, across: int = 0) -> Iterator[Range]:
    """Yield the ranges that a formula on `sheet` mentions, even in quotes, as for INDIRECT."""
    for found in _REFERENCE.finditer(formula):
        yield Range(_sheet(found) or sheet, parse_area(found["cells"], down, across))


def moved(formula: str, down: int, across: int = 0) -> str:
    """Return a formula as it reads when it is copied this far."""

    def step(found: re.Match[str]) -> str:
        if found[1]:  # fixed by a $
            return found[0]
        if found[2].isdigit():
            return str(int(found[2]) + down)
        return column_letters(column_number(found[2]) + across)

    def reference(found: re.Match[str]) -> str:
        cells = re.sub(r"(\$?)([A-Za-z]+|\d+)", step, found["cells"])
        return found[0].removesuffix(found["cells"]) + cells

    parts = re.split(r'("[^"]*"|\[[^\]]*\])', formula)  # texts and a table's columns stay
    parts[::2] = [_REFERENCE.sub(reference, part) for part in parts[::2]]
    return "".join(parts)


def overlap(one: Area, other: Area) -> Area | None:
    top, left = max(one.top, other.top), max(one.left, other.left)
    bottom, right = min(one.bottom, other.bottom), min(one.right, other.right)
    return Area(top, left, bottom, right) if top <= bottom and left <= right else None


def _sheet(found: re.Match[str]) -> str:
    return (found["quoted"] or found["plain"] or "").replace("''", "'")

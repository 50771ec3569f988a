"""Checking single numbers."""

import math
from typing import Any

from lgp_engine.arrays import Floats
from lgp_engine.errors import InputError, Subject
from lgp_engine.notes import Note

# Squares and products of larger numbers overflow, and no real figure comes near.
LARGEST = 1e100


def number(given: Any, what: str, subject: Subject, least: float = -math.inf) -> float:
    """Return a finite number that is `least` or more, or refuse it."""
    try:
        value = math.nan if isinstance(given, str | bool) else float(given)
    except (TypeError, ValueError, OverflowError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{what} is {given!r}, but it must be a number.", subject)
    if value < least:
        raise InputError(f"{what} is {value:g}. Use {least:g} or more.", subject)
    return value


def positive(given: Any, what: str, subject: Subject) -> float:
    """Return a number above 0, or refuse it."""
    value = number(given, what, subject)
    if value <= 0:
        raise InputError(f"{what} is {value:g}. Use a number above 0.", subject)
    return value


def whole_number(given: Any, what: str, subject: Subject) -> int:
    """Return a whole number from 1 up, or refuse it."""
    value = number(given, what, subject, least=1)
    if not value.is_integer():
        raise InputError(f"{what} is {value:g}. Use a whole number.", subject)
    return int(value)


def share(given: Any, what: str, subject: Subject) -> float:
    """Return a fraction from 0 to 1, or refuse it."""
    value = number(given, what, subject, least=0)
    if value > 1:
        hint = f" Did you mean {value:g}%?" if value <= 100 else ""
        raise InputError(f"{what} is {value:g}, but it cannot be above 100%.{hint}", subject)
    return value


def rate(given: Any, what: str, subject: Subject) -> float:
    """Return a yearly rate, which may be negative, or refuse one that must be in points."""
    value = number(given, what, subject)
    if abs(value) >= 1:
        raise InputError(f"{what} is {value:.0%} a year. Did you mean {value:g}%?", subject)
    return value


def mistaken_percentage(what: str, given: float, known: Floats, subject: Subject) -> list[Note]:
    """Warn of 7 where the assets have values like 0.07, and of the reverse."""
    lowest, highest = float(known.min()), float(known.max())
    largest = max(highest, -lowest)
    if 0 < 3 * largest < abs(given) <= 300 * largest and abs(given) >= 0.1:
        span, hint = f"{lowest:.3g} to {highest:.3g}", f"Did you mean {given:g}%?"
        if abs(given) < 1:
            hint += " Or is one figure for a year, and the other for a shorter period?"
    elif 0 < 20 * given < lowest <= 100 * given <= highest and lowest >= 1:
        span, hint = f"{lowest:g} to {highest:g}", f"Did you mean {100 * given:g}?"
    else:
        return []
    text = f"{what} is {given:g}, but the assets range from {span}. {hint}"
    return [Note(text, warning=True, subject=subject)]

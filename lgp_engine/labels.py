"""Matching names whatever their case and spacing."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeVar
from unicodedata import normalize

from lgp_engine.errors import InputError, Subject

Keyword = TypeVar("Keyword")


def label_key(label: object) -> str:
    """Return what two spellings of one name share: "Return 1Y" and "return_1y", 7203 and "7203"."""
    if type(label) is str:
        return _text_key(label)
    if isinstance(label, float) and label.is_integer():
        label = int(label)
    return _text_key(str(label))


@lru_cache(maxsize=20_000)  # the same names are matched again in every table and every solve
def _text_key(text: str) -> str:
    if not text.isascii():  # an accent may be a character of its own, and a digit full-width
        text = normalize("NFKC", text)
    return "".join(text.casefold().replace("_", " ").split())


def did_you_mean(label: object, known: Iterable[object]) -> str:
    """Return ' Did you mean "X"?' for the nearest known name, or "" if none is near."""
    from difflib import get_close_matches

    spellings = {label_key(name): name for name in known}
    nearest = get_close_matches(label_key(label), spellings, n=1)
    return f' Did you mean "{spellings[nearest[0]]}"?' if nearest else ""


def keyword(given: object, choices: Sequence[Keyword], what: str, subject: Subject) -> Keyword:
    """Return the choice that `given` spells, or refuse it."""
    key = label_key(given)
    for choice in choices:
        if key == label_key(choice):
            return choice
    listed = ", ".join(f'"{choice}"' for choice in choices)
    raise InputError(
        f'{what} is "{given}", but it must be one of {listed}.{did_you_mean(given, choices)}',
        subject,
    )


def listed(items: Iterable[object], most: int = 6) -> str:
    """Return "A, B and C", or "A, B, … and 40 more": a note must stay readable."""
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))

"""The asset that a file is about, where only the file's name tells."""

import re
from collections.abc import Sequence
from pathlib import Path

from lgp_addin.importing.files import SUFFIXES, name_of
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.vocabulary import FILE_WORDS, VENDORS
from lgp_engine.labels import label_key

_STOOQ = re.compile(r"(?:stooq_)?([a-z0-9^.-]+?)(?:_(?:us|uk|de|jp|hk|hu))?_[dwmqy]")
_COPY = re.compile(r" ?\(\d+\)$")


def stem_of(path: Path) -> str:
    """Return a file's name without ".csv" or ".csv.gz", but with the ".B" of "BRK.B"."""
    while path.suffix.lower() in SUFFIXES:
        path = path.with_suffix("")
    return name_of(path)


def asset_in(stem: str, known: Sequence[str] = ()) -> str:
    """Return "AAPL" for "yahoo_AAPL". A name among the `known` assets is preferred."""
    stem = _COPY.sub("", stem) or stem
    spellings = {label_key(name): name for name in known}
    spans = [match.span() for match in re.finditer(r"[^\s_]+", stem)]
    words = [stem[start:end] for start, end in spans]
    if not words:
        return "Asset"

    def is_noise(text: str) -> bool:
        return not text.isupper() and (word(text) or text) in VENDORS | FILE_WORDS

    first, last = 0, len(words) - 1
    while first < last and is_noise(words[first]):
        first += 1
    while first < last and (
        is_noise(words[last]) or re.fullmatch(r"(19|20)\d\d([-\d]{4,})?", words[last])
    ):
        last -= 1
    name = stem[spans[first][0] : spans[last][1]]
    if stooq := _STOOQ.fullmatch(stem):
        name = stooq[1].upper()
    elif words[0].casefold() in VENDORS and words[last].isupper():
        while words[first].islower():  # "ariva_german_SAP"
            first += 1
        name = stem[spans[first][0] : spans[last][1]]

    for guess in (stem, name):
        if label_key(guess) in spellings:
            return spellings[label_key(guess)]
    parts = {label_key(part) for part in re.split(r"[\s_.-]+", stem) if not is_noise(part)}
    mentioned = [spelt for key, spelt in spellings.items() if key in parts and len(key) > 1]
    return mentioned[0] if len(mentioned) == 1 else name

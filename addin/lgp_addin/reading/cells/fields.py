"""What a column of a history holds, as far as its header tells."""

import re
from functools import lru_cache

from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.vocabulary import (
    ADJUSTED,
    DATE_ENDINGS,
    DATE_HEADERS,
    HISTORY_FIELDS,
    NOT_ADJUSTED,
)

# The number in "4. close", and the tooltip that comes with a header copied from a web page.
_EXTRAS = re.compile(r"^\d\. |(?<=Close) (?:Adjusted )?[Cc]lose price .*")
_JOINED = (
    re.compile(r"(?P<asset>.+?)[ ._:|-]+(?P<field>adj(?:usted)?[ ._]*close|[^\W\d_]+)", re.I),
    re.compile(r"(?P<field>adj(?:usted)?[ ._]*close|[^\W\d_]+)[ ._:|-]+(?P<asset>.+)", re.I),
    re.compile(r"\('(?P<field>[^']+)', ?'(?P<asset>[^']+)'\)"),
)

PRICES = ("close", "adjusted")


def field_of(label: str) -> str | None:
    """Return what a column holds, such as "close" for "Schlusskurs"; None if it is unknown."""
    return _known(label)[0]


def preference(label: str) -> int:
    """Return a rank among the names of one field. The lowest wins."""
    return _known(label)[1]


@lru_cache(maxsize=4096)
def _known(label: str) -> tuple[str | None, int]:
    label = _EXTRAS.sub("", label)
    if found := HISTORY_FIELDS.get(word(label)):
        aside = found[0] == "close" and ADJUSTED.search(label) and not NOT_ADJUSTED.search(label)
        return ("adjusted", 100 + found[1]) if aside else found  # "Close (adjusted)"
    field, rank = HISTORY_FIELDS.get(word(ADJUSTED.sub("", label)), (None, 0))
    return ("adjusted", 100 + rank) if field == "close" else (None, 0)


def is_date_header(label: str) -> bool:
    key = word(label).rstrip("0123456789")
    return key in DATE_HEADERS or (key.endswith(DATE_ENDINGS) and len(key) < 20)


def asset_and_field(labels: list[str]) -> list[tuple[str, str]] | None:
    """Split headers such as "AAPL Close" or "Close_AAPL", if all of them are of one such form."""
    for pattern in _JOINED:
        matches = [match for label in labels if (match := pattern.fullmatch(label))]
        fields = [field_of(match["field"]) for match in matches]
        if any(word(match["field"]) == "value" for match in matches):
            continue  # "Small Value" is a fund
        if len(matches) == len(labels) and all(fields) and not {"asset", "currency"} & set(fields):
            return [(match["asset"], match["field"]) for match in matches]
    return None

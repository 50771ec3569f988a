"""Numbers as people and vendors write them: 7,5 %, $1,234.50, (0.05), ★★★★."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import filterfalse, islice

from lgp_addin.reading.cells.sizes import LARGEST_NUMBER

_SIGNS = {
    "US$": "USD", "CA$": "CAD", "C$": "CAD", "AU$": "AUD", "A$": "AUD", "NZ$": "NZD",
    "HK$": "HKD", "S$": "SGD", "R$": "BRL", "$": "USD", "€": "EUR", "£": "GBP", "¥": "JPY",
    "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₪": "ILS", "zł": "PLN", "Kč": "CZK",
    "kr.": "kr", "kr": "kr", "Fr.": "CHF", "GBp": "GBX", "円": "JPY", "원": "KRW",
}  # fmt: skip
_CODES = (
    "USD|EUR|GBP|GBX|JPY|CHF|CAD|AUD|NZD|HKD|SGD|CNY|RMB|INR|KRW|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|"
    "ZAR|TRY|ILS|RUB|TWD|THB|IDR|MYR|AED|SAR|IRR"
)
_CURRENCY = "|".join(map(re.escape, _SIGNS)) + "|" + _CODES
_POWERS = {
    "%": -2, "pct": -2, "percent": -2, "‰": -3, "bp": -4, "bps": -4, "x": 0, "★": 0, "star": 0,
    "stars": 0, "-star": 0, "k": 3, "m": 6, "mn": 6, "million": 6, "b": 9, "bn": 9, "billion": 9,
    "t": 12, "tn": 12, "shares": 0, "units": 0, "stk": 0, "stück": 0, "口": 0, "株": 0, "股": 0,
    "주": 0, "dividend": 0,
}  # fmt: skip
_NUMBER = re.compile(
    rf"(?P<sign>[-+])? ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+])? ?"
    r"(?P<digits>[0-9][0-9.,' ]{0,40}(?<! )|[.,][0-9]{1,40})(?:[eE](?P<power>[-+]?[0-9]{1,3}))?"
    rf" ?(?P<unit>(?i:{'|'.join(_POWERS)}))? ?(?P<after>{_CURRENCY}|p)?(?P<trailing>-)?"
)
_GROUPS = r"(?:[1-9]\d{{0,2}}(?:[{0}' ]\d{{3}})+|[1-9]\d?(?:{0}\d\d)+{0}\d{{3}}|\d*)"
_WRITTEN_WITH = {
    ".": re.compile(_GROUPS.format(",") + r"(?:\.\d*)?"),
    ",": re.compile(_GROUPS.format(r"\.") + r"(?:,\d+)?"),
}
TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_BRACKETS = re.compile(rf"((?:{_CURRENCY})? ?)\((.+)\)( ?(?:%|{_CURRENCY})?)")
_STARS = re.compile(r"([★⭐*]{1,10})(½|1/2)?☆*")
_FRACTION = re.compile(r"=?(?:([0-9]{1,3}) )?([0-9.,]+) ?(?:[/:÷]|to) ?([0-9.,]+)")
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "‐": "-", "’": "'", "⁄": "/", "\ufe0f": "", "\u200b": "",
     "\u200e": "", "\u200f": "", "\ufeff": ""}
)  # fmt: skip
_MISSING = frozenset(
    {"", "-", "--", "---", ".", "..", "?", "na", "n/a", "n.a.", "n.a", "nan", "null", "none", "nil",
     "<na>", "nd", "n/d", "k.a.", "\\n", "#na", "#nv", "missing"}
)  # fmt: skip


class Unreadable(ValueError):
    """A text that is not what it should be. The message continues "… is "x", which"."""


def plain(text: str) -> str:
    """Return text without odd spaces, look-alike signs or a guard such as ="1" or '1."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("½", " 1/2")).translate(_LOOKALIKES)
    text = " ".join(text.split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def is_missing(text: str) -> bool:
    """Tell whether a text is one of the ways in which vendors write "no value"."""
    text = plain(text).casefold()
    return text in _MISSING or text.startswith("#n/a")


def parse_number(text: str, mark: str | None = None) -> float:
    """Return the number that a text spells.

    `mark` is the decimal mark of its neighbours. It matters only where the text alone can be read
    in two ways, as 1,234 can.
    """
    text = plain(text)
    if stars := _STARS.fullmatch(text.replace(" ", "")):
        return len(stars[1]) + (0.5 if stars[2] else 0.0)
    match, negative = _match(text)
    readings = _readings(match["digits"]) if match else {}
    if not match or not readings:
        raise Unreadable("is not a number. Type a number")
    power = _POWERS[match["unit"].casefold()] if match["unit"] else 0
    if len(set(readings.values())) == 1:
        digits = next(iter(readings.values()))
    else:
        digits = readings[mark or _likely_mark(match, power, readings)]
    value = float(f"{digits}e{int(match['power'] or 0) + power}")
    if value > LARGEST_NUMBER:
        raise Unreadable(f"is too large. Use a unit that keeps it under {LARGEST_NUMBER:g}")
    return -value if negative else value


def parse_ratio(text: str) -> float:
    """Return a judgment such as 3, 0,5, 1/3 or 1:3."""
    if fraction := _FRACTION.fullmatch(plain(text)):
        above, below = parse_ratio(fraction[2]), parse_ratio(fraction[3])
        if not below:
            raise Unreadable("divides by 0. Type a number from 1/9 to 9")
        return int(fraction[1] or 0) + above / below
    return parse_number(text, "," if "," in text else ".")  # no judgment runs to thousands


def is_number(text: str) -> bool:
    """Tell whether a text spells a number, with either decimal mark."""
    if text.isalpha():
        return False
    try:
        parse_number(text, ".")
    except Unreadable:
        return False
    return True


def decimal_mark(texts: Iterable[str]) -> str | None:
    """Return the decimal mark that the first numbers among these texts agree on, if any."""
    telling = filterfalse(TWO_WAYS.fullmatch, texts)  # prices to three decimals fill whole files
    marks = set(islice(filter(None, map(_mark_shown, telling)), 25))
    return marks.pop() if len(marks) == 1 else None


def currency_in(text: str) -> str | None:
    """Return the currency of an amount such as "$3.20"."""
    match, _ = _match(plain(text))
    sign = match and (match["before"] or match["after"])
    return currency_code("GBp" if sign == "p" else sign) if sign else None


def is_currency(text: str) -> bool:
    """Tell whether a text is a currency's code or sign."""
    return bool(re.fullmatch(_CURRENCY, text))


def currency_code(name: str) -> str:
    """Return one spelling for a currency: "€" and "eur" give "EUR"."""
    return _SIGNS.get(name, name.upper())


def _match(text: str) -> tuple[re.Match[str] | None, bool]:
    brackets = _BRACKETS.fullmatch(text) if ")" in text else None
    match = _NUMBER.fullmatch("".join(brackets.groups()) if brackets else text)
    if not match:
        return None, False
    signs = [sign for sign in (*match.group("sign", "inner", "trailing"), brackets and "-") if sign]
    return (match, signs == ["-"]) if len(signs) < 2 else (None, False)


def _readings(digits: str) -> dict[str, str]:
    """Return the digits in Python's spelling, for each decimal mark that they can have."""
    bare = digits.replace(" ", "").replace("'", "")
    return {
        mark: bare.replace(other, "").replace(mark, ".")
        for mark, other in (".,", ",.")
        if _WRITTEN_WITH[mark].fullmatch(digits)
    }


def _mark_shown(text: str) -> str | None:
    if "." not in text and "," not in text:
        return None
    match, _ = _match(plain(text))
    readings = _readings(match["digits"]) if match else {}
    return next(iter(readings)) if len(readings) == 1 else None


def _likely_mark(match: re.Match[str], power: int, readings: dict[str, str]) -> str:
    if power or match["power"]:  # 7,125% is not seven thousand per cent
        return "," if "," in match["digits"] else "."
    currency = currency_code(match["before"] or match["after"] or "")
    if currency in ("USD", "GBP", "JPY", "INR") or (not currency and "." in match["digits"]):
        return "."
    small, large = sorted(readings.values(), key=float)
    raise Unreadable(f"can mean {small} or {large}. Type it as a number, not as text")

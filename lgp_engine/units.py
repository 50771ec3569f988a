"""Units: which figures are fractions, so that sentences and sheets show the same percentage."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

# Hosts hand over values without their formats, so a column's name and size must tell its unit.
# Each word comes with the typical size above which the figures must be in percentage points.
_RATES = {
    r"fee|expense|\bter\b|\bocf\b|charge|cost": 0.05,
    r"yield|dividend|coupon|income|spread": 0.25,
    r"return|growth|volatility|drawdown|margin|alpha|cagr|\bytd\b|\bro[aei]\b|\brate\b": 2.0,
    r"share\b(?! price)|weight|exposure|turnover|percent|%": 1.0,
}
_PORTION = r"share\b(?! price)|weight|exposure|allocation|percent|%"  # most of these may be 100%
# Words for a plain number whatever stands beside them, as in "Return rank".
_PLAIN = r"variance|beta|sharpe|sortino|score|\bstars?\b|\brating|\brank(s|ing)?\b|correl|duration"
# Words for a plain number unless a rate is named too, as in "Price return" or "Return 3 years".
_PLAIN_ALONE = r"price|years|star|rating|rank"
# What a fund is made of. If a column is named so and its figures are small, it is a share.
_EXPOSURE = (
    r"((us|non.?us|global|foreign|domestic|international|emerging( markets?)?) ?)?"
    r"(equit(y|ies)|stocks?|shares|bonds?|fixed income|cash|property|real estate|commodities)?"
)


def is_exposure(name: str, values: Iterable[float]) -> bool:
    """Tell whether a column is each asset's share in one class, as "Equity" is."""
    named = re.fullmatch(_EXPOSURE, name.replace("_", " ").strip().casefold())
    return bool(name and named) and all(abs(v) <= 1.5 for v in values if math.isfinite(v))


def holds_fractions(name: str, values: Iterable[float]) -> bool:
    """Tell whether 0.07 in this column means 7%."""
    sizes = sorted(abs(value) for value in values if math.isfinite(value) and value)
    typical = sizes[len(sizes) // 2] if sizes else 0.0
    words = re.sub(r"(?<=[a-z])(?=[A-Z\d])|_", " ", name).casefold()
    if re.search(_PLAIN, words):
        return False
    if is_exposure(name, sizes) or (re.search(_PORTION, words) and sizes and sizes[-1] <= 1):
        return True
    if ceiling := next((top for rate, top in _RATES.items() if re.search(rate, words)), None):
        return typical < ceiling
    return not re.search(_PLAIN_ALONE, words) and 0 < typical < 0.5 and sizes[-1] <= 1


@dataclass(frozen=True)
class Unit:
    """How one quantity is printed, and in what steps a concession on it is offered."""

    percent: bool = False
    whole: bool = False
    money: bool = False

    def exact(self, value: float, digits: int = 12) -> str:
        """Print a figure so that typing it in gives the same number."""
        number = Decimal(f"{value + 0:.{digits}g}") * (100 if self.percent else 1)
        return f"{number.normalize() + 0:,f}" + "%" * self.percent

    def near(self, value: float, apart_from: float) -> str:
        """Print three digits, or as many more as it takes to keep a difference visible."""
        value = 0.0 if abs(value) < 1e-12 * abs(apart_from) else value
        for digits in range(3, 12):
            if abs(float(f"{value:.{digits}g}") - value) <= abs(value - apart_from) / 4:
                return self.exact(value, digits)
        return self.exact(value, 9)

    def given(self, value: float, apart_from: float) -> str:
        """Print a figure as it was typed. One that was computed, as a revised goal is, is cut."""
        typed = self.exact(value, 7) == self.exact(value)
        return self.exact(value) if typed else self.near(value, apart_from)

    def step(self, size: float) -> float:
        """Return the coarsest step for figures of this size: 0.1 of a star, or of a per cent."""
        step = 10.0 ** (math.floor(math.log10(size)) - 1)
        return 1.0 if self.whole else min(step, 0.001) if self.percent else step


PERCENT, NUMBER, COUNT = Unit(percent=True), Unit(), Unit(whole=True)
MONEY = Unit(money=True)

"""Exchange rates: counting prices, returns and dividends in one currency."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.data.assets import AssetTable, currency_of
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import label_key, listed
from lgp_engine.market.history import History
from lgp_engine.market.tables import plain_dates
from lgp_engine.notes import Note

_HUNDREDTHS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}  # pence, cents and agorot
_COMMON = "EUR"  # the only currency that needs no column, as in the ECB's file
_STALE_DAYS = 7  # no holiday closes a market for longer
_RATES = Subject("exchange_rates")


@dataclass(frozen=True, eq=False)
class ExchangeRates:
    """Rates by date, and the currency `base` to count in.

    `table` has a column for each currency: its units for one unit of a common currency. That is
    the euro, unless the table has a column of 1s for another. Each date takes the last rate on or
    before it. Today's prices are converted at `as_of`, or else at the table's last date.
    """

    table: pd.DataFrame
    base: str
    as_of: date | str | None = None
    _series: dict[str, pd.Series] = field(default_factory=dict, init=False, repr=False)

    def __post_init__(self) -> None:
        try:
            table = self.table.astype(float).set_axis(plain_dates(self.table.index, _RATES.part))
        except (AttributeError, TypeError, ValueError) as error:
            text = "The exchange rates must be numbers, with a row for each date."
            raise InputError(text, _RATES) from error
        for name, column in table.items():
            if (code := currency_of(name)) in self._series:
                raise InputError(f"{code} has two columns of rates. Keep one.", _about(None, code))
            self._series[code] = _checked(column.dropna().sort_index(kind="stable"), code)
        if not any(map(len, self._series.values())):
            raise InputError("There are no exchange rates. Add some.", _RATES)
        last = table.index.max()
        today = last if self.as_of is None else plain_dates(pd.Index([self.as_of]), "settings")[0]
        object.__setattr__(self, "as_of", today)
        object.__setattr__(self, "base", currency_of(self.base))
        self._column(self.base, Subject("settings", "base_currency"))

    def varies(self, currency: object) -> bool:
        """Tell whether `currency` is another than the base. Pence do not vary against pounds."""
        return _major(currency_of(currency) or self.base) != _major(self.base)

    def worth(self, currency: object, dates: pd.Index, subject: Subject = _RATES) -> Floats:
        """Return what one unit of `currency` is worth in the base on each of `dates`.

        It is NaN before the rates begin. A blank currency is the base. `subject` is blamed for one
        without rates.
        """
        own, base = currency_of(currency) or self.base, self.base
        scale = 100.0 ** ((base in _HUNDREDTHS) - (own in _HUNDREDTHS))
        if not self.varies(own):
            return np.full(len(dates), scale)
        over, under = (_on(self._column(code, subject), dates)[0] for code in (base, own))
        return scale * over / under

    def today(self, currency: object, subject: Subject = _RATES) -> float:
        """Return what one unit of `currency` is worth today. Errors are about `subject`."""
        if np.isnan(found := self.worth(currency, pd.Index([self.as_of]), subject)[0]):
            text = f"There is no rate of {currency} in {self.base} up to {self.as_of:%Y-%m-%d}."
            raise InputError(f"{text} Add earlier rates.", subject, _RATES)
        return float(found)

    def notes_on(self, currency: object, dates: pd.Index) -> list[Note]:
        """Warn if the rate of `currency` is missing or old on some of these `dates`."""
        notes, own = [], currency_of(currency) or self.base
        for code in (_major(own), _major(self.base)) if self.varies(own) else ():
            if (series := self._column(code, _RATES)) is None:
                continue
            rates, ages = _on(series, dates)
            if np.isnan(rates).any():
                text = (
                    f"The rates of {code} begin on {series.index[0]:%Y-%m-%d}, so the history "
                    "before that is left out."
                )
                notes.append(Note(text, True, _about(None, code)))
            if ages.max(initial=0) > _STALE_DAYS:
                text = (
                    f"The rate of {code} that is used for {dates[int(ages.argmax())]:%Y-%m-%d} is "
                    f"{ages.max():,} days old. Add the missing rates."
                )
                notes.append(Note(text, True, _about(None, code)))
        return notes

    def convert(self, history: History, currencies: "Mapping[Hashable, str] | str") -> History:
        """Return `history` counted in the base currency.

        `currencies` names each column's, or one for all. A return is dated by the end of its
        period, so the first one, whose start is unknown, is left out.
        """
        tables = [history.prices, history.returns]
        names = [name for table in tables if table is not None for name in table.columns]
        given = dict.fromkeys(names, currencies) if isinstance(currencies, str) else currencies
        codes = {label_key(name): currency_of(code) for name, code in dict(given).items()}
        if unknown := [name for name in names if not codes.get(label_key(name))]:
            text = f"The currency of {listed(dict.fromkeys(unknown))} is not given."
            raise InputError(text, Subject("assets", unknown[0], "Currency"))

        def rates(table: pd.DataFrame) -> pd.DataFrame:
            own = [codes.get(label_key(name), "") for name in table.columns]
            blamed = dict(zip(own[::-1], table.columns[::-1], strict=True))
            found = {
                code: self.worth(code, table.index, Subject("assets", name, "Currency"))
                for code, name in blamed.items()
            }
            return pd.DataFrame(
                np.column_stack([found[c] for c in own]), table.index, table.columns
            )

        prices, returns, highs, paid = *tables, history.highs, history.dividends
        if prices is not None:
            prices = _overlapping(prices * rates(prices))
        if highs is not None:
            highs = highs * rates(highs) if highs.size else None
        if returns is not None:
            worth = rates(returns)
            same = [not self.varies(codes[label_key(name)]) for name in returns]
            changed = (1 + returns) * (worth / worth.shift()) - 1
            returns = _overlapping(changed.mask(np.tile(same, (len(returns), 1)), returns))
        if paid is not None:
            amounts = paid["Amount"].to_numpy(float, copy=True)
            own = np.array([codes[label_key(name)] for name in paid["Asset"]])
            for code in set(own.tolist()):
                amounts[own == code] *= self.worth(code, pd.Index(paid["Date"][own == code]))
            paid = paid.assign(Amount=amounts).dropna()
        return replace(history, prices=prices, returns=returns, highs=highs, dividends=paid)

    def _column(self, code: str, subject: Subject) -> pd.Series | None:
        """Return a currency's rates, or None for the common currency."""
        code = _major(code)
        if len(series := self._series.get(code, pd.Series())):
            return series
        ones = [one for one, rates in self._series.items() if len(rates) and (rates == 1).all()]
        if code == _COMMON and code not in self._series and not ones:
            return None
        remedy = "Add a column for it"
        if not ones and "USD" not in self._series.keys() - {code}:
            remedy += f": of 1s, if the other rates are for one {code}"
        raise InputError(f'There are no exchange rates for "{code}". {remedy}.', subject, _RATES)


def priced_in_base(frame: pd.DataFrame, rates: ExchangeRates | None) -> AssetTable:
    """Return the table of assets, knowing what their currencies are worth today."""
    assets = AssetTable(frame)
    if rates is not None:
        if not isinstance(rates, ExchangeRates):
            raise InputError("Give the exchange rates as ExchangeRates(table, base).", _RATES)
        blamed = dict(zip(assets.currencies[::-1], assets.names[::-1], strict=True))
        worth = {c: rates.today(c, Subject("assets", n, "Currency")) for c, n in blamed.items()}
        assets.base, assets.exchange = rates.base, np.array([worth[c] for c in assets.currencies])
    return assets


def _major(code: str) -> str:
    return _HUNDREDTHS.get(code, code)


def _about(day: object, code: str) -> Subject:
    return Subject(_RATES.part, day, code)


def _checked(rates: pd.Series, code: str) -> pd.Series:
    if rates.index.hasnans:
        raise InputError(f"A rate of {code} has no date. Date it, or clear it.", _about(None, code))
    for day, rate in rates[~((rates > 0) & (rates < np.inf))].items():
        text = f"The rate of {code} on {day:%Y-%m-%d} is {rate:g}. It must be above 0."
        raise InputError(f"{text} Leave a missing one blank.", _about(day, code))
    again = rates.index.duplicated()
    for day in rates.index[again & (rates.diff() != 0).to_numpy()]:
        raise InputError(f"{code} has two rates for {day:%Y-%m-%d}. Keep one.", _about(day, code))
    return rates[~again]


def _on(series: pd.Series | None, dates: pd.Index) -> tuple[Floats, np.ndarray]:
    """Return the last rate on or before each date, and how many days old it is."""
    if series is None:
        return np.ones(len(dates)), np.zeros(len(dates), int)
    known, wanted = (np.asarray(days, "datetime64[D]") for days in (series.index, dates))
    rows = known.searchsorted(wanted, "right") - 1
    ages = np.where(rows < 0, 0, (wanted - known[rows]).astype(int))
    return np.where(rows < 0, np.nan, series.to_numpy()[rows]), ages


def _overlapping(converted: pd.DataFrame) -> pd.DataFrame:
    if len(lost := converted.columns[converted.count() < 2]):
        text = f"The exchange rates do not cover the history of {listed(lost)}. Add earlier rates."
        raise InputError(text, _RATES)
    return converted

"""Counting in the Base currency: which currency each asset is in, and the history converted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from lgp_addin.reading.cells.spelling import currency_code, currency_in
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.assets import AssetRows
from lgp_addin.reading.ranges.rates import (
    HEADER,
    check_direction,
    find_header,
    rates_table,
    read_rates,
    warn_of_leaps,
)
from lgp_addin.reading.settings import Settings
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.data.assets import currency_of
from lgp_engine.errors import Subject
from lgp_engine.labels import label_key, listed
from lgp_engine.market import ExchangeRates, History

_SHARED_SIGNS = {"$": ("AUD", "CAD", "HKD", "MXN", "NZD", "SGD"), "¥": ("CNY",)}


def exchange_rates_in(
    grid: Grid | None, settings: Settings, log: Diagnostics
) -> ExchangeRates | None:
    """Return the rates, if the range is LGP's and there is a currency to count in."""
    base = settings.base_currency
    if (table := rates_table(grid, log if base else Diagnostics())) is None:
        return None
    if find_header(table) is None:
        text = f"The range Exchange_Rates is not read, since its header is not LGP's: {HEADER}."
        (log.warn if base else log.note)(text, table.place())
    elif not base:
        log.warn(
            "Exchange_Rates is not used without the setting Base currency. Name the currency to "
            "count in, such as EUR.",
            log.place(Subject("settings", "base_currency")) or table.place(),
        )
    elif (rates := read_rates(table, log)) is not None:
        with log.catching():
            return ExchangeRates(rates, currency_code(str(base)), settings.as_of)
    return None


def stated_currencies(assets: AssetRows | None) -> dict[str, str]:
    """Return the currencies that Assets gives, by key: in their column, or as signs on prices."""
    if assets is None:
        return {}
    if "currency" in assets.columns:
        codes = list(map(currency_code, assets.body.column_labels(assets.columns["currency"])))
        if any(codes):
            return {key: code for key, code in zip(assets.rows, codes, strict=True) if code}
    prices = assets.body.column_labels(assets.columns["price"]) if "price" in assets.columns else []
    signs = zip(assets.rows, map(currency_in, prices), strict=False)
    return {key: code for key, code in signs if code}


def in_base_currency(
    history: History,
    rates: ExchangeRates,
    assets: AssetRows | None,
    signs: Mapping[str, str],
    log: Diagnostics,
) -> History | None:
    """Convert a history. `signs` has the currencies that its own figures show."""
    stated = stated_currencies(assets)
    for key in sorted(stated.keys() & signs.keys()) if assets else ():
        if assets and currency_of(stated[key]) != currency_of(signs[key]):
            name = assets.names[assets.rows[key]]
            log.refuse(
                f"The Currency of {name} is {stated[key]}, but its history is in {signs[key]}. "
                "Make the two the same.",
                assets.locate(Subject("assets", name, "Currency")),
                "two currencies",
            )
    known = {**signs, **stated}
    tables = [table for table in (history.prices, history.returns) if table is not None]
    codes = {name: known.get(label_key(name), rates.base) for table in tables for name in table}
    if (benchmark := history.benchmark) is not None:
        others = {code for name, code in codes.items() if name != benchmark}
        guess = others.pop() if len(others) == 1 else rates.base
        given = known.get(label_key(str(benchmark).removesuffix(" (benchmark)")))
        codes[benchmark] = given or guess
        if not given:
            log.warn(
                f"The Benchmark is taken to be in {guess}. If it is not, list it in Assets with "
                "its Currency and a Max of 0.",
                log.place(Subject("settings", "benchmark")),
            )
    cash = {assets.names[row] for row in assets.cash} if assets else ()
    if blank := [n for n in history.assets if label_key(n) not in known and n not in cash]:
        _warn_of_blanks(blank, rates, assets, log)
    with log.catching():
        converted = rates.convert(history, codes)
        check_direction(rates, filter(rates.varies, codes.values()), log)
        for code in dict.fromkeys(codes.values()):
            log.notes += rates.notes_on(code, tables[0].index)
        return converted
    return None


def rates_for_today(
    rates: ExchangeRates,
    frame: pd.DataFrame,
    assets: AssetRows,
    history: History | None,
    typed_risk: bool,
    log: Diagnostics,
) -> ExchangeRates:
    """Return the rates as of the history's end, and say what is converted and what is not."""
    rates = rates if history is None else replace(rates, as_of=history.as_of)
    given = frame["Currency"] if "Currency" in frame else [None] * len(frame)
    codes = dict(zip(assets.names, map(currency_of, given), strict=True))
    place = assets.locate(Subject("assets", None, "Currency"))
    cash = {assets.names[row] for row in assets.cash}
    if blank := [name for name, code in codes.items() if not code and name not in cash]:
        _warn_of_blanks(blank, rates, assets, log)
    foreign = {name: code for name, code in codes.items() if rates.varies(code)}
    for code in sorted({*foreign.values(), rates.base} & set(rates.table)) if foreign else ():
        warn_of_leaps(rates.table[code], log)
    if foreign and typed_risk:
        log.warn(
            f"Risk that is typed in is not converted: it must be that of returns in {rates.base}.",
            place,
        )
    unmeasured = cash.intersection(foreign).difference(history.assets if history else cash)
    if unmeasured:
        log.warn(
            f"{listed(sorted(unmeasured))} is cash in another currency, and its risk is left out. "
            "To count it, give it a column of 1s in Prices.",
            place,
        )
    if foreign:
        check_direction(rates, foreign.values(), log)
        today = []
        for code in dict.fromkeys(foreign.values()):
            with Diagnostics().catching():  # the problem refuses a currency without rates
                today.append(f"1 {code} = {rates.today(code):.6g} {rates.base}")
                log.notes += rates.notes_on(code, pd.Index([rates.as_of]))
        log.note(
            f"Money, and figures from the history, are in {rates.base}. On {rates.as_of:%Y-%m-%d}, "
            f"{listed(today, 12)}. Of the columns of Assets, only Price is converted.",
            place,
        )
    return rates


def require_rates(frame: pd.DataFrame, settings: Settings, log: Diagnostics) -> None:
    """Without rates, do not let the one currency of the assets pass for another Base currency."""
    typed = str(settings.base_currency or "")
    base, codes = currency_of(currency_code(typed)), {*map(currency_of, frame["Currency"])} - {""}
    if len(codes) != 1 or not all(len(code) == 3 for code in (base, *codes)) or base in codes:
        return
    code = codes.pop()
    if code in _SHARED_SIGNS.get(typed, ()):
        return
    text = f"The assets are in {code} and the Base currency is {base}, but there are no rates."
    remedy = f"Add Exchange_Rates, or set Base currency to {code}."
    place = log.place(Subject("settings", "base_currency"))
    if "Price" in frame:
        log.refuse(f"{text} Their prices would be counted as {base}. {remedy}", place)
    else:
        log.warn(f"{text} Returns and risk are those in {code}. {remedy}", place)


def _warn_of_blanks(
    names: Sequence[object], rates: ExchangeRates, assets: AssetRows | None, log: Diagnostics
) -> None:
    log.warn(
        f"No Currency is given for {listed(names)}. Such prices are taken to be in {rates.base}, "
        "and are not converted. Fill in the column Currency of Assets.",
        assets.locate(Subject("assets", names[0], "Currency")) if assets else None,
    )

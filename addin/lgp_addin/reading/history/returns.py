"""The unit of a table of returns, and the codes that stand for a missing one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.runs import Run, by_asset, in_order
from lgp_engine.labels import listed

MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999)
_DIVIDED_CODES = (-0.999, -0.9999, -9.99, -9.9999)
_SETTING = "Returns in (--returns-in)"
_LEAST_CODE = 0.5  # a return that is no cash rate, in either unit
_CALMEST = 0.0004  # a day's deviation that is allowed for, since the rate on cash changes
_UNLIKE = 10.0  # in log-likelihood: some fifteen deviations
_FEWEST = 3  # returns that can tell a unit
_LONG = 24  # returns, which outlast a mania


@dataclass(frozen=True)
class _Signs:
    """What an asset's figures would mean as fractions."""

    run: Run
    typical: float
    impossible: bool
    doubtful: bool  # as wild as only the smallest coins are, or never a bad period
    decisive: bool  # it is one of those, and is cut to whole percents, or is so for long
    fine: bool  # small and with many decimals, as fractions are
    rounded: bool  # to three decimals at most, as percentages are
    losses: bool
    like_prices: bool


def as_fractions(
    runs: list[Run],
    unit: str | None,
    log: Diagnostics,
    earlier: Mapping[str, list[Run]] | None = None,
) -> list[Run]:
    """Return returns as fractions, with gaps for missing ones. Each sheet has one unit.

    `unit` is "percent" or "fractions", or "auto" to go by the figures. So does None, but it keeps
    to fractions while they are possible, as the first release did. "1.5%" is always 0.015.
    The `earlier` returns of these assets, as fractions by `label_key`, tell the unit of even a few.
    """
    sheets: dict[str, list[Run]] = {}
    for run in runs:
        sheets.setdefault(run.addresses.sheet, []).append(run)
    found = []
    for own in sheets.values():
        coded: list[tuple[Run, int]] = []
        own = [_without(run, _coded(run), coded) for run in own]
        bare = by_asset((run for run in own if run.percent != "cells"), "return")
        signs = [one for one in map(_signs, bare.values()) if one]
        percent = {"percent": True, "fractions": False}.get(unit or "")
        if unit == "fractions":
            _check_fractions(signs, log)
        if percent is None and earlier:
            percent = _are_percent_beside(bare, earlier, log)
        if _are_percent(signs, unit is None, log) if percent is None else percent:
            own = [r if r.percent == "cells" else replace(r, values=r.values / 100) for r in own]
            if bare:
                why = f", as {_SETTING} says" if unit == "percent" else ", by their size"
                text = f"Returns are read as percentages{why}: 1.5 is 1.5%."
                log.note(text, next(iter(bare.values()))[0].place())
        own = [_without(run, _among(run.values, (-0.9999,)), coded) for run in own]
        if coded:
            run, row = coded[0]
            names = listed(dict.fromkeys(run.asset for run, _ in coded))
            text = f"Codes such as -99.99 are read as missing returns, and not as losses: {names}."
            log.note(text, run.place(row))
        _check_not_cumulative(own, log)
        _check_not_padded(own, log)
        found += own
    return found


def _check_not_cumulative(runs: list[Run], log: Diagnostics) -> None:
    """A period's return keeps close to the one before only for cash, whose returns are small."""
    found = []
    for own in by_asset(runs, "return").values():
        days, values = in_order(own)
        if len(values) >= 20 and np.diff(values).std() < 0.85 * (spread := values.std()):
            rate = 365.25 * len(days) / (days[-1] - days[0]).astype(int)
            found += [own[0]] * bool(spread * rate**0.5 > 0.08)
    if found:
        log.warn(
            f"Each return of {listed(run.asset for run in found)} is close to the one before, as "
            "cumulative or rolling returns are, but is read as that period's alone. Give each "
            "period's own return, or give 1 plus the cumulative return as prices.",
            found[0].place(),
        )


def _check_not_padded(runs: list[Run], log: Diagnostics) -> None:
    """Some vendors write 0 for the periods before a fund began, and for those still to come."""
    found = []
    for own in by_asset(runs, "return").values():
        values = in_order(own)[1]
        moving = np.flatnonzero(values)
        if len(moving) >= 12 and len(moving) > 0.97 * (span := moving[-1] - moving[0] + 1):
            calm = np.median(abs(values[moving])) < 0.004  # cash did earn nothing for years
            found += [own[0]] * bool(len(values) - span >= 3 and not calm)
    if found:
        log.warn(
            f"The returns of {listed(run.asset for run in found)} begin or end with a run of "
            "zeros, which are read as returns of 0 and make risk too low. If they stand for no "
            "figure, clear them.",
            found[0].place(),
        )


def _among(values: np.ndarray, codes: tuple[float, ...]) -> np.ndarray:
    found = values < -0.98
    found[found] = np.isclose(values[found, None], codes, rtol=1e-9).any(axis=1)
    return found


def _coded(run: Run) -> np.ndarray:
    """A code that was divided by 100 is an ordinary percentage, but does not come twice running."""
    divided = _among(run.values, _DIVIDED_CODES)
    same = divided[1:] & (run.values[1:] == run.values[:-1])
    coded: np.ndarray = _among(run.values, MISSING_CODES) | (divided & same.any())
    # Any figure that is far beyond the rest, three times running, is a code too.
    later = run.values[2:]
    again = later[(later == run.values[1:-1]) & (later == run.values[:-2])]
    for code in np.unique(again[abs(again) >= _LEAST_CODE]):
        rest = abs(run.values[(run.values != code) & ~np.isnan(run.values)])
        coded |= (run.values == code) & bool(len(rest) and abs(code) > 10 * np.median(rest))
    return coded


def _without(run: Run, gaps: np.ndarray, coded: list[tuple[Run, int]]) -> Run:
    if not gaps.any():
        return run
    coded.append((run, int(gaps.argmax())))
    return replace(run, values=np.where(gaps, np.nan, run.values))


def _signs(runs: list[Run]) -> _Signs | None:
    values = np.concatenate([run.values for run in runs])
    given = ~np.isnan(values)
    days, values = np.concatenate([run.days for run in runs])[given], values[given]
    steps = np.diff(np.sort(days)).astype(float)
    if len(values) < _FEWEST or not steps.any():
        return None
    step = float(np.median(steps[steps > 0]))
    rate = min(365.25 / step, 252)
    typical, mean, spread = float(np.median(abs(values))), float(values.mean()), values.std()
    # A Sharpe ratio above 4, beyond chance, is cash's. No cash earns 100% a year, and little 15%.
    steady = mean > spread * (4 / rate**0.5 + 2 / len(values) ** 0.5) and len(values) >= 6
    ruins = int((values < -1).sum())
    largest = 0.5 if step > 80 else min(0.3, 0.08 * step**0.5)
    rounded = bool(np.allclose(values, values.round(3), rtol=0, atol=1e-9))
    # Few assets gain 40% a year for years, and fractions are seldom cut to two decimals.
    coarse = np.allclose(values, values.round(2))
    soaring = mean * rate > 0.4 and len(values) >= 2 * rate and coarse
    wild = typical * rate**0.5 > (0.35 if ruins or spread * rate**0.5 > 1 else 0.6)
    impossible = typical > largest or ruins > 1 + len(values) // 50 or (steady and mean * rate > 1)
    doubtful = len(values) >= 6 and (wild or soaring or (steady and mean * rate > 0.15))
    long = len(values) >= _LONG
    return _Signs(
        runs[0],
        typical,
        impossible,
        doubtful,
        decisive=typical > 0.5
        or ruins > 0
        or (impossible and (long or steady or coarse))
        or (doubtful and long and coarse and step < 80),
        fine=not rounded and typical * rate**0.5 < 0.3 and not ruins,
        rounded=rounded,
        losses=bool((values < 0).any()),
        like_prices=bool(values.min() > 0 and typical > 0.5 and typical * rate > 50),
    )


def _are_percent(signs: list[_Signs], lenient: bool, log: Diagnostics) -> bool:
    """Tell whether a sheet's returns are percentages, and refuse them if that cannot be told.

    A `lenient` reading takes them for fractions in that case, and warns.
    """
    lenient = lenient and not any(one.decisive for one in signs)
    impossible = [one for one in signs if one.impossible]
    odd = [one for one in signs if one.impossible or one.doubtful]
    marked = [one for one in signs if one.run.percent == "header"]
    losses = any(one.losses for one in signs)
    remedy = f"Set {_SETTING} to Percent or Fractions."
    if prices := [one for one in signs if one.like_prices or (one.typical > 0.5 and not losses)]:
        sure = any(one.like_prices for one in prices)
        log.refuse(
            f"The returns of {_names(prices)} are typically {prices[0].typical:.4g} and never "
            "negative, so they look like prices, or like percentages without their sign. Give "
            "prices as Prices (--prices), and subtract 1 from figures such as 1.015."
            + ("" if sure else f" For percentages, set {_SETTING} to Percent."),
            prices[0].run.place(),
        )
        return True  # so that they are not refused again, figure by figure
    fine = [one for one in signs if one.fine and one not in marked]
    if impossible and fine and not lenient:
        log.refuse(
            f"The returns of {_names(impossible)} look like percentages, and those of "
            f"{_names(fine)} like fractions. Give all in one unit; if they are, set {_SETTING} to "
            "Percent or Fractions.",
            impossible[0].run.place(),
        )
        return True
    likely = (impossible and 2 * len(odd) >= len(signs)) or any(one in marked for one in odd)
    if likely and not lenient:
        return True
    unsure = impossible or (odd if likely or 2 * len(odd) >= len(signs) else [])
    if unsure := unsure or [one for one in marked if one.rounded]:
        typical = unsure[0].typical
        text = (
            f"A typical return of {_names(unsure)} is {typical:.3g}, which can be "
            f"{100 * typical:.3g}% or {typical:.3g}%."
        )
        if not lenient and (impossible or all(one.rounded for one in unsure)):
            log.refuse(f"{text} {remedy}", unsure[0].run.place())
            return True
        log.warn(f"{text} It is read as {100 * typical:.3g}%. {remedy}", unsure[0].run.place())
    return False


def _are_percent_beside(
    new: Mapping[str, list[Run]], earlier: Mapping[str, list[Run]], log: Diagnostics
) -> bool | None:
    """Tell in which unit new returns are like the earlier ones. None is in neither."""
    fits, runs = [], []
    for key in sorted(new.keys() & earlier.keys()):
        (days, old), values = in_order(earlier[key]), in_order(new[key])[1]
        if len(old) >= 6 and len(values):
            spread = max(old.std(), _CALMEST * np.median(np.diff(days).astype(int)) ** 0.5)
            scores = (np.array([values, values / 100]) - old.mean()) / spread
            # Student's t with 4 degrees of freedom, since a crash is no proof of another unit.
            fits.append([*(-2.5 * np.log1p(scores**2 / 4)).sum(axis=1), len(values)])
            runs.append(new[key][0])
    if not fits:
        return None
    fractions, percent, counts = np.transpose(fits)
    if (np.maximum(fractions, percent) < -_UNLIKE * counts).mean() > 0.5:
        return None
    odds = percent - fractions - np.log(100) * counts
    told = bool(odds.mean() > 0)  # assets move together, so they count as one
    against = np.flatnonzero(odds * (1 if told else -1) < -_UNLIKE)
    if len(against) or -1.5 < odds.mean() < 3:
        log.refuse(
            "Beside the workbook's returns, it cannot be told whether these are percentages or "
            'fractions. Write each with its sign, as "1.5%", export more periods, all in one unit, '
            "or give --returns-in.",
            runs[against[0] if len(against) else 0].place(),
        )
        return True  # so that they are not refused again, figure by figure
    return told


def _check_fractions(signs: list[_Signs], log: Diagnostics) -> None:
    if wrong := [one for one in signs if one.impossible]:
        log.warn(
            f"{_SETTING} is Fractions, so a typical return of {_names(wrong)} is read as "
            f"{wrong[0].typical:.0%}. If it is {wrong[0].typical:.3g}%, set it to Percent.",
            wrong[0].run.place(),
        )


def _names(signs: list[_Signs]) -> str:
    return listed(one.run.asset for one in signs)

"""The annualised covariance of a history (the σ of equation 8), by the method chosen."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import listed
from lgp_engine.market.correlation import (
    FEWEST_PAIRS,
    Correlation,
    correlation,
    intensity,
    mean_correlation,
    standardised,
)
from lgp_engine.market.history import History
from lgp_engine.market.periods import PRICE_WINDOW, Periods, periods_of, shared_returns, window
from lgp_engine.market.spacing import YEAR, described, shown
from lgp_engine.notes import Note

SHORT_OVERLAP = 24  # periods; with fewer, a correlation is uncertain by more than ±0.4
MONTHS_TYPED = 12  # a risk window of this many years or more may be meant in months
SHORTEST_HALF_LIFE = 12  # periods: the default is a year, or this many if that is longer


@dataclass(frozen=True, eq=False)
class Risk:
    """A `covariance`, the `method` that estimated it, and `notes`.

    `returns` and `benchmark` hold the periods that all assets share, for measures such as CVaR,
    and `periods_per_year` is their spacing. `shrinkage` is the share given to the target.
    """

    covariance: pd.DataFrame
    method: str
    shrinkage: float
    returns: pd.DataFrame
    benchmark: pd.Series | None
    periods_per_year: float
    notes: tuple[Note, ...]
    _periods: Periods = field(repr=False)
    _weights: np.ndarray = field(repr=False)

    def sample_volatility(self, weights: pd.Series) -> float:
        """Return the volatility of `weights` under the plain sample covariance."""
        if len(unknown := weights.index[weights != 0].difference(self.covariance.index)):
            raise InputError(f"The weights hold {listed(unknown)}, which the history does not.")
        held = weights.reindex(self.covariance.index, fill_value=0.0).to_numpy(dtype=float)
        return float(np.sqrt(max(0.0, held @ self._sample @ held)))

    @cached_property
    def _sample(self) -> np.ndarray:
        if self.method == "sample":
            return self.covariance.to_numpy()
        return covariance_of(self._periods, np.ones(len(self._weights)), 0.0)


def estimate_risk(history: History) -> Risk:
    """Estimate the covariance over the risk window of `history`."""
    table = window(history)
    periods = periods_of(history._without_benchmark(table), history.source)
    count, rate = int(np.median(periods.counts)), float(np.median(periods.rates))
    method = history.covariance_method
    if method == "auto":
        method = "sample" if count >= 2 * len(periods.assets) else "ledoit-wolf"
    half_life = history.half_life or max(1.0, SHORTEST_HALF_LIFE / rate)
    weights = np.ones(len(periods.days))
    if method == "exponentially weighted":
        rows_a_year = rate * max(1.0, len(weights) / periods.counts.max())
        rows_a_year = min(rows_a_year, max(rate, len(weights) * YEAR / np.ptp(periods.days)))
        # The floor keeps a history that ends early from weighing nothing at all.
        ages = np.arange(len(weights))[::-1] / (half_life * rows_a_year)
        weights = 0.5 ** ages.clip(max=300)
    volatility, found = _volatility(periods, weights), correlation(periods, weights)
    shrinkage = 0.0
    if method == "ledoit-wolf":
        shrinkage = intensity(periods.paired, found.matrix, volatility)
    covariance = _scaled(found.matrix, volatility, shrinkage)
    shared, shared_rate = shared_returns(table, history.source, rate)
    notes = [
        _method_note(history, periods, method, shrinkage, half_life),
        *_thin_data_notes(history, periods, weights, shrinkage, volatility),
        *_gap_notes(history.source, periods, found, len(shared)),
    ]
    return Risk(
        pd.DataFrame(covariance, periods.assets, periods.assets, copy=False),
        method,
        shrinkage,
        history._without_benchmark(shared),
        None if history.benchmark is None else shared[history.benchmark],
        shared_rate,
        tuple(notes),
        periods,
        weights,
    )


def covariance_of(periods: Periods, weights: np.ndarray, shrinkage: float) -> np.ndarray:
    """Return the covariance when each period counts as much as its weight."""
    return _scaled(correlation(periods, weights).matrix, _volatility(periods, weights), shrinkage)


def _volatility(periods: Periods, weights: np.ndarray) -> np.ndarray:
    return standardised(periods.own, weights)[1] * np.sqrt(periods.rates)


def _scaled(matrix: np.ndarray, volatility: np.ndarray, shrinkage: float) -> np.ndarray:
    """Turn a correlation matrix into the covariance, in place."""
    if shrinkage:
        target = mean_correlation(matrix, volatility > 0)
        matrix *= 1 - shrinkage
        matrix += shrinkage * target
        np.fill_diagonal(matrix, 1.0)
    for row, own in zip(matrix, volatility, strict=True):
        row *= own * volatility  # one product for both halves keeps the symmetry exact
    return matrix


def _method_note(
    history: History, periods: Periods, method: str, shrinkage: float, half_life: float
) -> Note:
    rate = float(np.median(periods.rates))
    estimate = {
        "sample": "the sample covariance",
        "ledoit-wolf": "the Ledoit-Wolf covariance",
        "exponentially weighted": f"the exponentially weighted covariance (half-life "
        f"{half_life:.3g} {'year' if half_life == 1 else 'years'})",
    }[method]
    kind = "price returns" if history.source == "prices" and not history.adjusted else "returns"
    text = (
        f"Risk is {estimate} of {periods.counts.max():,} {described(rate)} {kind} from "
        f"{shown(periods.days[0])} to {shown(periods.days[-1])}, annualised at {rate:g} a year."
    )
    if method == "ledoit-wolf":
        text += (
            f" This shrinkage moves each correlation {shrinkage:.0%} of the way to their mean, "
            "and keeps each asset's own variance."
        )
        if history.covariance_method == "auto":
            text += f" It is chosen because {len(periods.assets):,} assets need more periods."
    return Note(text, subject=Subject(history.source))


def _thin_data_notes(
    history: History,
    periods: Periods,
    weights: np.ndarray,
    shrinkage: float,
    volatility: np.ndarray,
) -> list[Note]:
    notes, subject, size = [], Subject(history.source), len(periods.assets)
    effective = min(np.median(periods.counts), weights.sum() ** 2 / (weights @ weights))
    if effective <= size and shrinkage < 0.01:
        text = (
            f"{size:,} assets are too many for {effective:,.0f} periods: some portfolios will "
            "seem to have almost no risk. Give a longer history"
        )
        remedy = "." if history.covariance_method == "ledoit-wolf" else ", or use Ledoit-Wolf."
        notes.append(Note(text + remedy, True, Subject("settings", "covariance_method")))
    if periods.counts.max() < SHORT_OVERLAP:
        text = (
            f"Risk rests on only {periods.counts.max()} periods. With under {SHORT_OVERLAP} it is "
            "a rough guess: give a longer history or Risk window."
        )
        notes.append(Note(text, True, subject))
    years = history.risk_window or (PRICE_WINDOW if history.source == "prices" else 0)
    covered = np.ptp(periods.days) / YEAR + 1 / np.median(periods.rates)
    if covered < years - 0.1:
        text = f"The history covers {covered:.1f} of the risk window's {years:g} years."
        if doubtful := years >= MONTHS_TYPED and covered < years / 2:
            text += f' If months are meant, type "{years:g} months" for Risk window.'
        notes.append(Note(text, bool(doubtful), subject))
    notes += _half_life_notes(history, covered)
    if (flat := volatility == 0).any():
        text = f"The return of {listed(periods.assets[flat])} never varies: taken as free of risk."
        notes.append(Note(text, True, Subject(history.source, None, periods.assets[flat][0])))
    return notes


def _half_life_notes(history: History, covered: float) -> list[Note]:
    years, subject = history.half_life, Subject("settings", "half_life")
    if years is not None and history.covariance_method != "exponentially weighted":
        text = "Half-life is not used, because Covariance method is not Exponentially weighted."
        return [Note(text, True, subject)]
    if years is not None and years > 2 * covered:
        text = (
            f"A Half-life of {years:g} years weighs all {covered:.1f} years of history almost "
            f'equally. For another unit, type "{years:g} months" or "{years:g} days".'
        )
        return [Note(text, True, subject)]
    return []


def _gap_notes(part: str, periods: Periods, found: Correlation, shared: int) -> list[Note]:
    if found.overlaps is None:
        return []
    gapped = periods.assets[np.isnan(periods.own).any(axis=0)]
    text = (
        f"The history of {listed(gapped)} has gaps or is shorter. Each asset's variance comes from "
        "its own history, and each correlation from the periods that the two share. Measures "
        f"such as CVaR use the {shared:,} periods that all share."
    )
    notes = [Note(text, subject=Subject(part))]
    usual = np.median(periods.rates)
    if (odd := np.abs(periods.rates / usual - 1) > 0.25).any():
        own = zip(periods.assets[odd], periods.rates[odd], strict=True)
        spacings = listed(f"{asset} ({rate:g} a year)" for asset, rate in own)
        notes.append(Note(f"Annualised by their own spacing: {spacings}.", subject=Subject(part)))
    if found.repair > 1e-9:
        text = (
            "Correlations from different periods did not fit together, and are repaired to a "
            f"valid matrix. The largest change is {found.repair:.2g}; no variance changes."
        )
        notes.append(Note(text, found.repair > 0.1, Subject(part)))
    short = np.argwhere(np.triu(found.overlaps < min(SHORT_OVERLAP, periods.counts.max()), 1))
    if len(short):
        first, second = short[found.overlaps[tuple(short.T)].argmin()]
        if periods.counts[first] > periods.counts[second]:
            first, second = second, first
        fewest = int(found.overlaps[first, second])
        text = (
            f"{periods.assets[first]} and {periods.assets[second]} overlap in only {fewest} periods"
            + (f" ({len(short):,} pairs have too few)" if len(short) > 1 else "")
            + f". With under {SHORT_OVERLAP} a correlation is a rough guess."
        )
        if fewest < FEWEST_PAIRS:
            text += " Where none can be measured, the mean of the others is used."
        notes.append(Note(text, True, Subject(part, None, periods.assets[first])))
    return notes

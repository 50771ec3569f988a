"""The criteria that come from a history: returns (equations 2 and 3) and dividend (6)."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import keyword, label_key, listed
from lgp_engine.market.dividends import omissions, payments, reinvested
from lgp_engine.market.history import History
from lgp_engine.market.spacing import (
    TRADING_DAYS,
    conventional_rate,
    days_of,
    last_day,
    shown,
    usual_step,
    years_before,
)
from lgp_engine.notes import Note

MEANINGS = {
    "Return 1Y": "The price return over the last year, without dividends.",
    "Return 3Y": "The price return over the last three years, cumulative.",
    "Dividend": "The last year's dividends over that year's highest price.",
    "Total return 1Y": "The return over the last year, with distributions reinvested.",
    "Total return 3Y pa": "The total return over the last three years, as a yearly rate.",
}
CRITERIA = tuple(MEANINGS)
YEARS = dict(zip(CRITERIA, (1, 3, 1, 1, 3), strict=True))
PRICE_RETURNS, DIVIDEND, TOTAL_RETURNS = CRITERIA[:2], CRITERIA[2:3], CRITERIA[3:]

OLDEST_PRICE = 92  # days: a price from over a quarter before a date does not stand for it
DOUBTFUL_YIELD = 0.25  # more is likelier to be pence against pounds, or an unadjusted split
DOUBTFUL_HIGH = 1.5  # times the highest close

Remark = tuple[tuple[str, ...], Note]  # a note, and the criteria that it concerns


@dataclass(frozen=True, eq=False)
class Criteria:
    """A `table` of the criteria that the history supports. NaN is "too short to tell"."""

    table: pd.DataFrame
    _remarks: tuple[Remark, ...] = field(repr=False)
    _needs: Mapping[str, str] = field(repr=False)  # criterion: the missing data that it needs
    _part: str = field(repr=False)

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.notes_for(self.table.columns)

    def notes_for(self, names: Iterable[object]) -> tuple[Note, ...]:
        """Return the notes that concern the objectives `names`."""
        keys = set(map(label_key, names))
        return tuple(note for about, note in self._remarks if keys & set(map(label_key, about)))

    def require(self, names: Iterable[object]) -> pd.DataFrame:
        """Return the criteria `names` for every asset, or say what is missing."""
        wanted = [keyword(name, CRITERIA, "The criterion", Subject("goals")) for name in names]
        table = self.table.reindex(columns=wanted)
        for name in wanted:
            if name in self._needs:
                raise InputError(
                    f"{name} needs {self._needs[name]}, or give Assets a column of that name.",
                    Subject(self._part),
                )
            if short := table.index[table[name].isna()].tolist():
                span = "year" if YEARS[name] == 1 else "three years"
                raise InputError(
                    f"{name} cannot be computed for {listed(short)}: the {self._part} do not "
                    f"cover the last {span}, and no figure is made up. Give a longer history, "
                    f"remove {'that asset' if len(short) == 1 else 'those assets'}, or drop the "
                    "goal.",
                    *(Subject(self._part, None, asset) for asset in short),
                )
        return table


def criteria(history: History) -> Criteria:
    """Compute the criteria as of the date of `history`."""
    if history.prices is None:
        part, needs = "returns", {"Dividend": "prices and dividends. Add them"}
        table, remarks = _from_returns(history)
    else:
        part, needs = "prices", {}
        table, remarks = _from_prices(history)
        if history.dividends is None:
            needs["Dividend"] = "a table of dividends. Add one"
            if not history._is_adjusted(table.index.tolist()).any():
                needs |= dict.fromkeys(TOTAL_RETURNS, "dividends or adjusted prices. Add either")
    table = table.drop(columns=list(needs)).dropna(axis=1, how="all").rename_axis("Asset")
    for name in table.columns[table.isna().any()]:
        short = table.index[table[name].isna()]
        text = f"{name} is left empty for {listed(short)}: the {part} do not cover its span."
        remarks.append(((name,), Note(text, subject=Subject(part, None, short[0]))))
    return Criteria(table, tuple(remarks), needs, part)


def span_days(days: np.ndarray, as_of: pd.Timestamp) -> np.ndarray:
    """Return the day on which the criteria end, and the days one and three years before."""
    end, step = last_day(days, as_of), usual_step(days)
    return np.array([end, years_before(end, 1, step), years_before(end, 3, step)])


def _from_prices(history: History) -> tuple[pd.DataFrame, list[Remark]]:
    prices = history._without_benchmark(history._tables()["prices"])
    all_days, closes = days_of(prices.index), prices.to_numpy()
    marks = span_days(all_days, history._end)
    end, year_ago = marks[:2]
    paid, adjusted = payments(history), history._is_adjusted(prices.columns.tolist())
    highs = _highest(history.highs, prices.columns, year_ago, end)
    top_closes = _highest(prices, prices.columns, year_ago, end)
    rows, found, stale = _standing(all_days, closes, marks)
    outdated: list[Hashable] = list(prices.columns[stale])
    standing = np.where(found, np.take_along_axis(closes, rows, axis=0), np.nan)
    income, grown = np.zeros(prices.shape[1]), standing.copy()
    for column, asset in enumerate(prices.columns.tolist()):
        if asset in paid and found[0, column]:
            ex_days, amounts = dividends = paid[asset]
            income[column] = amounts[(ex_days > year_ago) & (ex_days <= end)].sum()
            if not adjusted[column]:
                own = rows[found[:, column], column]
                known = own.min() + np.flatnonzero(~np.isnan(closes[own.min() :, column]))
                worth = reinvested(all_days[known], closes[known, column], dividends)
                grown[found[:, column], column] = worth[known.searchsorted(own)]
    if history.dividends is None:
        grown[:, ~adjusted] = np.nan
    dividend = np.where(found[:2].all(axis=0), income / np.fmax(highs, top_closes), np.nan)
    totals = (grown[0] / grown[1:]) ** np.array([[1], [1 / 3]]) - 1
    values = np.column_stack([*(standing[0] / standing[1:] - 1), dividend, *totals])
    table = pd.DataFrame(values, prices.columns, list(CRITERIA))
    remarks = _price_remarks(history, prices.columns[adjusted], outdated, end)
    if history.dividends is not None:
        remarks += _dividend_remarks(history, table, highs / top_closes, marks)
    return table, remarks


def _standing(
    days: np.ndarray, closes: np.ndarray, marks: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find the row of each asset's last price up to each of the days `marks`.

    Also tell whether it is recent enough to stand for that day, and which assets' only just are.
    """
    last = np.searchsorted(days, marks, side="right") - 1
    rows = np.repeat(last[:, None], closes.shape[1], axis=1)
    for mark, row in enumerate(last.tolist()):
        if row >= 0 and len(lacking := np.flatnonzero(np.isnan(closes[row]))):
            known = ~np.isnan(closes[row::-1, lacking])
            rows[mark, lacking] = np.where(known.any(axis=0), row - known.argmax(axis=0), -1)
    ages, steps = np.where(rows >= 0, marks[:, None] - days[rows], 0), np.zeros(closes.shape[1])
    for column in np.flatnonzero((ages > 7).any(axis=0)):  # only then does the spacing matter
        steps[column] = usual_step(days[~np.isnan(closes[:, column])])
    found = (rows >= 0) & (ages <= np.maximum(OLDEST_PRICE, 1.1 * steps))
    stale = found & (ages > np.maximum(7, 1.1 * steps + 3))
    return rows, found, np.asarray(stale.any(axis=0))


def _highest(table: pd.DataFrame | None, assets: pd.Index, start: int, end: int) -> np.ndarray:
    if table is None:
        return np.full(len(assets), np.nan)
    first, last = np.searchsorted(days_of(table.index), [start, end], side="right")
    tops = np.fmax.reduce(table.to_numpy()[first:last], axis=0, initial=np.nan)
    if table.columns.equals(assets):
        return tops
    by_key = dict(zip(map(label_key, table.columns), tops, strict=True))
    return np.array([by_key.get(label_key(asset), np.nan) for asset in assets])


def _price_remarks(
    history: History, adjusted: pd.Index, outdated: list[Hashable], end: int
) -> list[Remark]:
    text = f"Return 1Y and Return 3Y are price returns to {shown(end)}; Return 3Y is cumulative."
    total = f"Total returns to {shown(end)} reinvest distributions; the 3Y figure is a year's."
    remarks: list[Remark] = [(PRICE_RETURNS, Note(text)), (TOTAL_RETURNS, Note(total))]
    if len(adjusted):
        whose = "The prices" if history.adjusted is True else f"The prices of {listed(adjusted)}"
        text = (
            f"{whose} are adjusted for distributions. Dividends are not added to them again, and "
            "their Return 1Y and Return 3Y include distributions too."
        )
        remarks.append((CRITERIA, Note(text, subject=Subject("prices"))))
    if outdated:
        text = (
            f"{listed(outdated)}: there is no price near the start or end of a return's span, "
            "so the last earlier one is used."
        )
        remarks.append((CRITERIA, Note(text, True, Subject("prices", None, outdated[0]))))
    return remarks


def _dividend_remarks(
    history: History, table: pd.DataFrame, high_over_close: np.ndarray, marks: np.ndarray
) -> list[Remark]:
    assert history.dividends is not None
    using, subject = DIVIDEND + TOTAL_RETURNS, Subject("dividends")
    peak = "close" if history.highs is None else "price"
    text = f"Dividend is the last year's dividends over that year's highest {peak}."
    remarks: list[Remark] = [(DIVIDEND, Note(text))]

    def remark(about: tuple[str, ...], found: np.ndarray, text: str, warning: bool) -> None:
        if found.any():
            remarks.append((about, Note(text.format(listed(table.index[found])), warning, subject)))

    silent = ~table.index.isin(history.dividends["Asset"])
    remark(using, silent, "No dividends are listed for {}: taken as paying none.", False)
    remark(
        using,
        table["Dividend"].to_numpy() > DOUBTFUL_YIELD,
        "The dividends of {} exceed a quarter of the price. Check that both are in the same "
        "unit, and adjusted for the same splits.",
        True,
    )
    if history.highs is not None:
        text = "The last year has no highs for {}, so the highest close is used."
        remark(DIVIDEND, np.isnan(high_over_close), text, False)
        text = "The highs of {} are far above the closes. Check that both are adjusted for splits."
        remark(DIVIDEND, high_over_close > DOUBTFUL_HIGH, text, True)
    yearly = omissions(history, marks[1])
    remarks += [(using, note) for note in yearly]
    longer = [note for note in omissions(history, marks[2]) if note not in yearly]
    remarks += [(TOTAL_RETURNS[1:], note) for note in longer]
    return remarks


def _from_returns(history: History) -> tuple[pd.DataFrame, list[Remark]]:
    returns = history._without_benchmark(history._tables()["returns"])
    days, values = days_of(returns.index), returns.to_numpy()
    end, *starts = span_days(days, history._end)
    growth = np.full((returns.shape[1], 2), np.nan)
    for column in range(returns.shape[1]):
        known = ~np.isnan(values[:, column])
        own_days, own = days[known], values[known, column]
        if len(own) < 2:
            continue
        rate, slack = conventional_rate(own_days), usual_step(own_days) + 5
        for span, (years, start) in enumerate(zip((1, 3), starts, strict=True)):
            inside = own_days > start
            # Exchanges differ by a few holidays a year; a missing week or month is a real gap.
            enough = int(rate * years * (0.95 if rate >= TRADING_DAYS else 1))
            whole = own_days[0] <= start + slack and own_days[-1] >= end - min(slack, 7)
            if whole and inside.sum() >= enough:
                growth[column, span] = np.prod(1 + own[inside])
    columns = [*(growth - 1).T, np.full(len(growth), np.nan), *(growth ** [1, 1 / 3] - 1).T]
    text = (
        f"Returns over one and three years to {shown(end)} are compounded from the table of "
        "returns, and include distributions only if it does. Return 3Y is cumulative."
    )
    table = pd.DataFrame(np.column_stack(columns), returns.columns, list(CRITERIA))
    return table, [(CRITERIA, Note(text, subject=Subject("returns")))]

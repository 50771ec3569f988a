"""No figure depends on a name, or on the order of assets, columns, rows or files."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lgp_addin.importing import import_files
from tests.addin.importing.markets import bars, closes, inputs_of

SEEDED = settings(max_examples=12, derandomize=True, deadline=None, database=None)
NAMES = st.permutations(["Alder", "Zebra", "7203", "Émile", "MID", "birch", "Ωmega", "NA"])
RANDOM = st.integers(0, 2**32 - 1)


def imported(files):
    """Import texts, given as option, file name and content, in that order."""
    with tempfile.TemporaryDirectory() as folder:
        options = {}
        for option, name, text in files:
            Path(folder, name).write_text(text, "utf-8")
            options.setdefault(option, []).append(Path(folder, name))
        return import_files(**options)


def figures(found, names):
    problem = inputs_of(found, "Return 1Y").problem
    return [
        *problem.covariance.loc[names, names].to_numpy().ravel(),
        *problem.assets.loc[names].select_dtypes(float).sort_index(axis=1).to_numpy().ravel(),
    ]


def shuffled(items, random):
    return [items[at] for at in random.permutation(len(items))] if random else list(items)


def same_however_written(write, names, seed):
    plain = [f"A{number}" for number in range(len(names))]
    found = figures(imported(write(names, np.random.default_rng(seed))), names)
    assert found == pytest.approx(figures(imported(write(plain, None)), plain), nan_ok=True)


@SEEDED
@given(NAMES, RANDOM, st.integers(0, 99))
def test_prices_on_any_mix_of_calendars(names, seed, market):
    daily = closes(520, range(6), seed=market, shared=market % 2 * 0.8)
    months = daily.groupby(daily.index.to_period("M")).last()
    calendars = [
        daily[0],
        months[1].set_axis(months.index.start_time),
        months[2].set_axis(months.index.end_time.normalize()),
        daily[3].iloc[4::5],
        daily[4].iloc[2::5],
        months[5].set_axis(months.index.start_time + pd.Timedelta(days=14)),
    ][market % 3 :]

    def write(names, random):
        files = [
            (
                "prices",
                f"{name}.csv",
                own.iloc[shuffled(range(len(own)), random)].rename("NAV").to_csv(),
            )
            for name, own in zip(names, calendars, strict=True)
        ]
        return shuffled(files, random)

    same_however_written(write, names[: len(calendars)], seed)


@SEEDED
@given(NAMES, RANDOM)
def test_open_high_low_and_close_under_any_headers(names, seed):
    def write(names, random):
        files = []
        for number, name in enumerate(names):
            table = bars(270, number)[shuffled("OHLCV", random)]
            headers = shuffled(["yksi", "kaksi", "kolme", "neljä", "viisi"], random)
            files.append(("prices", f"{name}.csv", table.set_axis(headers, axis=1).to_csv()))
        return shuffled(files, random)

    same_however_written(write, names[:2], seed)


@SEEDED
@given(NAMES, RANDOM)
def test_returns_in_percent_with_positions_and_facts(names, seed):
    returns = (100 * closes(40, range(4), freq="ME").pct_change()[1:] * [1, 0.05, 4, 0.2]).round(2)

    def write(names, random):
        def table(rows, columns):
            frame = pd.DataFrame(shuffled(rows, random), columns=columns)
            return frame[shuffled(columns, random)].to_csv(index=False)

        lots = [[names[n % 3], 10 + n, 7.5 * (10 + n), f"K{n % 2}"] for n in range(5)]
        fees = [[name, 0.001 * n] for n, name in enumerate(names)]
        files = [
            ("returns", "r.csv", returns.set_axis(names, axis=1)[shuffled(names, random)].to_csv()),
            ("positions", "p.csv", table(lots[:2], ["Symbol", "Quantity", "Value", "Account"])),
            ("positions", "q.csv", table(lots[2:], ["Ticker", "Units", "Balance", "Konto"])),
            ("assets", "a.csv", table(fees, ["Ticker", "Fee"])),
        ]
        return shuffled(files, random)

    same_however_written(write, names[:4], seed)


@SEEDED
@given(NAMES, RANDOM)
def test_capital_market_assumptions(names, seed):
    square = closes(30, range(5)).pct_change().corr().round(2).to_numpy()

    def write(names, random):
        table = pd.DataFrame(np.where(np.tri(5), square, np.nan), names, names)
        table = table.assign(**{"Volatility": [5, 9, 14, 18, 25], "Return 1Y": np.arange(5) / 50})
        table = table.loc[shuffled(names, random), shuffled(table.columns, random)]
        return [("assets", "a.csv", table.rename_axis("Asset").to_csv())]

    same_however_written(write, names[:5], seed)

"""Each kind of vendor's file, imported and pasted. pandas gives the expected figures."""

from datetime import time

import numpy as np
import pandas as pd
import pytest

from lgp_addin.functions import call
from lgp_addin.importing import import_files
from lgp_addin.spreadsheet.grid import Grid
from tests.addin.importing.markets import bars, cells, closes, inputs_of
from tests.addin.reading.cases import faults, market, notes, read, settings

GERMAN = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y"}


@pytest.fixture(params=["imported", "pasted"])
def prices_in(request, saved):
    """Return the prices that a text gives, and all that is said of them."""

    def run(text, separator=","):
        if request.param == "imported":
            imported = import_files(saved(text, "Asset.csv"))
            return imported.prices, imported
        reading = market(cells(text, separator))
        return reading.history.prices, reading

    return run


@pytest.fixture(params=["imported", "pasted"])
def returns_in(request, saved):
    def run(text, names, unit=None, separator=","):
        if request.param == "imported":
            imported = import_files(returns=saved(text, "Fund.csv"), returns_in=unit)
            return inputs_of(imported).history.returns, imported
        assets, chosen = [["Asset"], *zip(names)], settings(Returns_in=unit or "Auto")
        inputs = read(
            Assets=assets, Covariance=None, Returns=cells(text, separator), Settings=chosen
        )
        return inputs.history.returns, inputs

    return run


def same(found, expected):
    assert found.index.tolist() == expected.index.tolist()
    assert found.to_numpy().ravel() == pytest.approx(expected.to_numpy().ravel(), nan_ok=True)


# Open, high, low and close

ESTONIAN = {"L": "Madalaim", "C": "Sulgemine", "V": "Käive", "O": "Avamine", "H": "Kõrgeim"}
GREEK = {"C": "Κλείσιμο", "H": "Υψηλό", "L": "Χαμηλό"}
THAI = {"O": "ราคาเปิด", "C": "ราคาปิด"}
PARTLY = {"O": "Open", "H": "High", "L": "Low", "C": "Záró"}
KOREAN = {"V": "거래량", "L": "저가", "H": "고가", "O": "시가", "C": "종가"}


@pytest.mark.parametrize("headers", [ESTONIAN, GREEK, THAI, PARTLY, KOREAN, {"V": "Db", "C": "Ár"}])
def test_one_assets_columns_give_its_close_in_any_language(prices_in, headers):
    table = bars(140)
    text = table[list(headers)].rename(columns=headers).rename_axis("Päivä")[::-1].to_csv(**GERMAN)
    prices, said = prices_in(text, ";")
    same(prices, table["C"])
    assert not notes(said, warnings=True)


def test_a_long_table_in_an_unknown_language_gives_each_assets_close(prices_in):
    tables = {name: bars(60, seed) for seed, name in enumerate(["KESKO", "WRT"])}
    long = (
        pd.concat(tables, names=["Tunnus", "Päivä"])
        .rename(columns=ESTONIAN)
        .sample(frac=1, random_state=0)
    )
    prices = prices_in(long.to_csv())[0]
    same(prices[list(tables)], pd.DataFrame({name: one["C"] for name, one in tables.items()}))


@pytest.mark.parametrize(("headers", "encoding"), [(GREEK, "cp1253"), (KOREAN, "cp949")])
def test_headers_are_read_in_their_own_code_page(saved, headers, encoding):
    table = bars(90)
    text = table[list(headers)].rename(columns=headers).to_csv()
    same(import_files(saved(text.encode(encoding))).prices, table["C"])


def test_a_close_that_cannot_be_told_is_refused_and_the_remedy_works(prices_in):
    table = bars(80)
    shares = np.random.default_rng(0).uniform(size=(2, 80))
    table["O"], table["C"] = (
        table["L"].to_numpy() + shares * (table["H"] - table["L"]).to_numpy()
    ).round(2)
    text = table.rename(columns=ESTONIAN).to_csv()
    (fault,) = faults(prices_in, text).values()
    assert 'Head that one "Close"' in fault
    same(prices_in(text.replace("Sulgemine", "Close"))[0], table["C"])


@pytest.mark.parametrize("name", ["yahoo_AAPL", "stooq_qqq_us_d", "investing_com_SP500"])
def test_a_real_export_without_its_headers_gives_the_same_closes(data, saved, name):
    path = data / f"exports/{name}.csv"
    header, *lines = path.read_text("utf-8-sig").splitlines()
    unknown = ",".join(f"sarake {letter}" for letter in "abcdefg"[: header.count(",") + 1])
    found = import_files(saved("\n".join([unknown, *lines[-60:]]))).prices
    same(found, import_files(path).prices.loc[found.index])


def test_share_classes_of_one_fund_stay_several_assets(prices_in):
    fund = closes(250, "F", start=1000, daily=0.004)["F"] / 100
    fees = {
        name: (fund * (1 + n / 500 + n * 2e-6 * np.arange(250))).round(2)
        for n, name in enumerate("WXYZ")
    }
    prices, said = prices_in(pd.DataFrame(fees).to_csv())
    assert prices.columns.tolist() == list("WXYZ")
    assert "one asset" not in notes(said)


def test_a_funds_units_and_net_assets_are_no_assets(prices_in):
    price = closes(60, ["Cena"])["Cena"]
    units = 250_000 + 40 * np.arange(60)
    table = pd.DataFrame({"Počet": units, "Cena": price, "Objem": (price * units / 1e3).round(1)})
    same(prices_in(table.to_csv())[0], price)


def test_a_turnover_headed_value_is_no_close(prices_in):
    table = bars(90).assign(Value=lambda own: own["C"] * own["V"])
    same(prices_in(table.rename(columns=ESTONIAN).to_csv())[0], table["C"])


def test_files_that_share_one_unknown_header_are_named_after_themselves(saved):
    table = closes(30, ["Kone", "Neste"])
    paths = [saved(table[name].rename("Kurssi").to_csv(), f"{name}.csv") for name in table]
    same(import_files(paths).prices[table.columns], table)


def test_a_formula_reads_unknown_headers_as_one_asset():
    table = bars(300)
    rows = call("LGP_COVARIANCE", [Grid("p", cells(table.rename(columns=ESTONIAN).to_csv()))])
    assert rows[1][1:] == pytest.approx([252 * table["C"].pct_change().var()])


# Adjusted prices

EX_DATES = pd.to_datetime(["2022-11-15", "2023-02-15", "2023-05-15", "2023-08-15", "2023-11-15"])


def payer(amount, daily=0.01):
    """Return quoted closes that fall by each dividend, the adjusted closes, and the dividends."""
    quoted = closes(420, "A", seed=5, daily=daily)["A"]
    for day in EX_DATES:
        quoted[day:] -= amount
    quoted, factor = quoted.round(2), pd.Series(1.0, quoted.index)
    for day in EX_DATES:
        factor[factor.index < day] *= 1 - amount / quoted.shift()[day]
    paid = [["Asset", "Date", "Amount"], *(["A", day.date(), amount] for day in EX_DATES)]
    return quoted, (quoted * factor).rename("A"), paid


def total_return(prices, paid, **chosen):
    reading = market(cells(prices.to_csv()), Dividends=paid, Settings=settings(**chosen))
    return reading.statistics()["Total return 1Y"].item(), notes(reading, warnings=True)


@pytest.mark.parametrize("places", [4, 6, 15])
def test_dividends_count_once_where_the_decimals_show_adjusted_prices(places):
    quoted, adjusted, paid = payer(0.7)
    right = adjusted.iloc[-1] / adjusted["2022-12-29"] - 1
    assert total_return(adjusted.round(places), paid) == (pytest.approx(right, abs=1e-5), "")
    assert total_return(quoted, paid) == (pytest.approx(right, abs=1e-3), "")


@pytest.mark.parametrize("places", [2, 15])
def test_prices_that_may_be_adjusted_ask_and_the_setting_answers(places):
    _, adjusted, paid = payer(0.9, daily=0.004)
    prices = (0.917 * adjusted).round(places)  # adjusted for a later dividend, too
    assert "Adjusted prices" in total_return(prices, paid)[1]
    right = prices.iloc[-1] / prices["2022-12-29"] - 1
    assert total_return(prices, paid, Adjusted_prices="Yes") == (pytest.approx(right), "")


def test_real_closes_pass_and_their_adjusted_ones_are_noticed(data, saved):
    prices = pd.read_csv(data / "us48/prices.csv", index_col=0).iloc[-760:, :20]
    paid = pd.read_csv(data / "us48/dividends.csv").query("ticker in @prices.columns")
    adjusted = prices.copy()
    for asset, day, amount, _ in paid[paid["ex_date"] > prices.index[0]].itertuples(index=False):
        adjusted.loc[prices.index < day, asset] *= 1 - amount / prices[asset].shift()[day]
    dividends = saved(paid.to_csv(index=False), "paid.csv")
    said = [
        notes(import_files(saved(table.to_csv()), dividends=dividends))
        for table in (prices, adjusted, adjusted.round(2))
    ]
    assert "Adjusted prices" not in said[0]
    assert "counted once" in said[1]
    assert "Do they already include dividends?" in said[2]


@pytest.mark.parametrize("on_ex_date", [False, True])
def test_dividends_count_once_where_the_rounding_shows_adjusted_prices(on_ex_date):
    quoted = closes(1000, "A", seed=8, start=40, daily=0.015)["A"]
    days = quoted.index[30::63]
    for day in days:
        quoted[day:] = (quoted[day:] * (1 - 0.3 / quoted[day])).round(2)
    adjusted = quoted.copy()
    for day in days:
        before = quoted[day] + 0.3 if on_ex_date else quoted.shift()[day]
        adjusted[adjusted.index < day] *= 1 - 0.3 / before
    paid = [["Asset", "Date", "Amount"], *(["A", day.date(), 0.3] for day in days)]
    right = adjusted.iloc[-1] / adjusted["2022-12-29"] - 1
    assert total_return(adjusted.round(2), paid) == (pytest.approx(right, abs=1e-3), "")
    assert total_return(quoted, paid) == (pytest.approx(right, abs=1e-3), "")


def test_a_split_in_the_past_does_not_pass_for_an_adjustment():
    quoted, _, paid = payer(0.7)
    right = total_return(quoted, paid, Adjusted_prices="No")[0]
    quoted[:"2023-10-20"] += 0.001 / 7
    assert total_return(quoted, paid) == (pytest.approx(right, abs=1e-5), "")


# Calendars


@pytest.mark.parametrize(
    ("freq", "stamp"),
    [("ME", lambda days: days.to_period("M").start_time),
     ("ME", lambda days: days + pd.Timedelta(days=1)),  # truly the price of the 1st
     ("ME", lambda days: days.map(pd.offsets.BDay().rollback)),
     ("QE", lambda days: days.to_period("Q").start_time),
     ("W-FRI", lambda days: days - pd.Timedelta(days=4))],
)  # fmt: skip
def test_closes_of_one_period_are_paired_however_they_are_dated(prices_in, freq, stamp):
    table = closes(50, "XYZ", freq=freq, daily=0.04)
    other = table[["Y"]].set_axis(stamp(table.index).rename("Date"))
    prices, said = prices_in(pd.concat([table[["X", "Z"]], other], axis=1, sort=True).to_csv())
    same(prices[list("XYZ")], table)
    assert "align" in notes(said)
    assert not notes(said, warnings=True)


def test_monthly_closes_dated_the_first_are_paired_with_daily_ones(saved):
    daily = closes(700, "DM")
    ends = daily.groupby(daily.index.to_period("M")).last()
    monthly = ends["M"].set_axis(ends.index.start_time).rename("Close")
    paths = [saved(daily["D"].to_csv(), "D.csv"), saved(monthly.to_csv(), "M.csv")]
    found = inputs_of(import_files(paths)).problem.covariance.to_numpy()
    right = ends.pct_change().corr().iloc[0, 1]
    assert found[0, 1] / np.sqrt(found[0, 0] * found[1, 1]) == pytest.approx(right)


def test_unrelated_assets_leave_the_first_of_the_month_in_doubt(prices_in):
    table = closes(30, freq="ME", shared=0)
    other = table[["B"]].set_axis(table.index.to_period("M").start_time)
    prices, said = prices_in(pd.concat([table[["A"]], other], axis=1, sort=True).to_csv())
    same(prices, table)
    assert "date each by the last day of the month before" in notes(said, warnings=True)


def test_mid_month_prices_beside_month_ends_are_warned_of(prices_in):
    table = closes(30, freq="ME")
    other = table[["B"]].set_axis(table.index - pd.Timedelta(days=15))
    said = prices_in(pd.concat([table[["A"]], other], axis=1, sort=True).to_csv())[1]
    assert "different days of the month" in notes(said, warnings=True)


@pytest.mark.parametrize(
    "written",
    [
        "{0.year}.{0.month:02}",
        "{0.year}.{0.month}",
        "{0.year}年{0.month}月",
        "{0.year}:{0.month:02}",
    ],
)
def test_months_may_be_written_as_decimals(prices_in, written):
    table = closes(27, freq="ME")
    same(prices_in(table.set_axis(table.index.map(written.format)).to_csv())[0], table)


@pytest.mark.parametrize(
    "written",
    [lambda day: f"{['Mo', 'Di', 'Mi', 'Do', 'Fr'][day.weekday()]}., {day:%d.%m.%Y}",
     lambda day: f"{day:%Y/%m/%d}({'月火水木金'[day.weekday()]})",
     lambda day: f"{day:%d/%m/%Y} 17.30.00",
     lambda day: int(day.tz_localize("Asia/Tokyo").timestamp()),
     lambda day: day.tz_localize("Europe/Oslo").tz_convert("UTC").isoformat(),
     lambda day: f"{day:%Y-%m-%d}T21:00:00Z"],
)  # fmt: skip
def test_a_date_is_the_exchanges_own_day(prices_in, written):
    table = closes(60)
    same(prices_in(table.set_axis(list(map(written, table.index))).to_csv())[0], table)


def test_the_year_and_the_month_may_have_a_column_each(returns_in):
    table = percentages(30, "ME", 1, 5)
    parts = pd.MultiIndex.from_arrays(
        [table.index.year, table.index.month], names=["Jahr", "Monat"]
    )
    same(returns_in(table.set_axis(parts).to_csv(), "PQ")[0], table / 100)


def test_a_whole_date_comes_before_its_year_and_month():
    table = percentages(60, "B", 0.1, 2)
    parts = pd.MultiIndex.from_arrays([table.index.year, table.index.month, table.index])
    given = cells(table.set_axis(parts).rename_axis(["Year", "Month", "Date"]).to_csv())
    inputs = read(Assets=[["Asset"], ["P"], ["Q"]], Covariance=None, Returns=given)
    same(inputs.history.returns, table / 100)


def test_a_column_of_eight_digit_dates_needs_no_known_header(prices_in):
    table = closes(40, "A")
    lines = [f"{price};NOKIA;{day:%Y%m%d};9" for day, price in table["A"].items()]
    prices = prices_in("\n".join(["<CLOSE>;<TICKER>;<PVM>;<VOL>", *lines]), ";")[0]
    same(prices[["NOKIA"]], table)


@pytest.mark.parametrize("now", ["3:59 PM ET", "17:30:05", time(16), 0.66])
def test_a_row_dated_with_a_time_of_day_is_left_out(now):
    table = closes(30)
    reading = market([*cells(table.to_csv()), [now, 1.0, 2.0]])
    same(reading.history.prices, table)
    assert "time of day" in notes(reading)


def test_a_stray_row_does_not_stop_an_import(saved):
    table = closes(30)
    lines = table.to_csv().splitlines()
    imported = import_files(saved("\n".join([*lines[:9], "closed,1,2", *lines[9:]])))
    same(imported.prices, table)
    assert "prices.csv!A10" in notes(imported, warnings=True)


def test_one_cause_in_many_files_is_one_message(saved):
    paths = [saved("Name,Size\nx,1\ny,2\n", f"all/F{number}.csv") for number in range(71)]
    (fault,) = faults(import_files, paths[0].parent).values()
    assert "no column of dates" in fault
    assert "63 more" in fault


def test_one_remark_on_many_files_is_one_note(saved):
    text = bars(60).rename(columns=ESTONIAN).to_csv()
    paths = [saved(text, f"all/F{number}.csv") for number in range(8)]
    assert notes(import_files(paths)).count("as its close") == 1


def test_the_returns_of_share_classes_are_no_open_high_and_low(returns_in):
    table = percentages(60, "ME", 0, 0.01, "PQR").abs().add([0.3, 0.33, 0.36])
    table = table.add(percentages(60, "ME", 0, 0.03, "X")["X"], axis=0).round(3)
    same(returns_in(table.to_csv(), "PQR")[0], table / 100)


# Dividends and splits


def test_dividend_files_among_price_files_are_read_as_dividends(saved):
    table = closes(300, ["VOLV-B", "SAND", "ERIC"])
    for name in table:
        folder = saved(table[name].rename("Slutkurs").to_csv(**GERMAN), f"all/{name}.csv").parent
    saved("Datum;Belopp\n05.04.2023;0,70\n", "all/VOLV-B utdelning.csv")
    saved("Ex-Date,Pay Date,Amount\n2023-04-28,2023-05-05,0.5\n", "all/SAND_history.csv")
    saved("Date,Dividends\n2023-03-30,0.2\n", "all/ERIC (1).csv")
    saved("Date,Stock Splits\n", "all/ERIC_splits.csv")
    saved("Date,Stock Splits\n2023-05-02,2:1\n", "all/SAND_splits.csv")  # already allowed for
    imported = import_files(folder)
    same(imported.prices[table.columns], table)
    paid = imported.dividends.set_index("Asset")["Amount"].to_dict()
    assert paid == {"VOLV-B": 0.7, "SAND": 0.5, "ERIC": 0.2}


@pytest.mark.parametrize(
    "text",
    ["Zahltag;Ex-Tag;Ausschüttung je Anteil;Rendite\n20.11.2023;15.11.2023;0,70;1,2",
     "Date,Dividend (%),Dividend (USD)\n2023-11-15,1.2,0.7",
     "Ex-dividend date,Type,Amount\n15/11/2023,Interim,0.70p"],
)  # fmt: skip
def test_a_payment_is_the_amount_for_one_share(saved, text):
    imported = import_files(saved(closes(60, "A").to_csv()), dividends=saved(text, "A.csv"))
    assert imported.dividends.to_numpy().tolist() == [["A", EX_DATES[-1], 0.7]]


def test_the_money_that_a_holding_paid_is_no_dividend_of_one_share(saved):
    paid = saved("Date,Symbol,Quantity,Amount\n2023-11-15,A,10,7", "paid.csv")
    (fault,) = faults(import_files, saved(closes(60, "A").to_csv()), dividends=paid).values()
    assert "the money that was received" in fault


@pytest.mark.parametrize(
    ("ratio", "stated"), [(4, "4:1"), (1.1, 1.1), (0.1, "1-for-10"), (2, 0.5), (3, None)]
)
def test_a_split_that_the_file_states_is_applied(prices_in, ratio, stated):
    today = closes(90, "A", daily=0.005)["A"]
    before = np.arange(90) < 50
    table = pd.DataFrame({"Schlusskurs": today * np.where(before, ratio, 1)})
    if stated is None:
        table["Adjusted close"] = 0.97 * today
    else:
        table["Split factor"] = [stated if row == 50 else 1 for row in range(90)]
    prices, said = prices_in(table[::-1].to_csv())
    same(prices, today)
    assert "adjusted for the splits" in notes(said)
    assert not notes(said, warnings=True)


@pytest.mark.parametrize(
    ("header", "before", "on", "after"),
    [("Splitverhältnis", "", "5:4", ""), ("Corporate action", "", "Bonus 1:4", ""),
     ("Split", "", "25%", ""), ("AdjustmentFactor", 1, 0.8, 1), ("CFACPR", 1.25, 1, 1),
     ("adj_factor", 2, 2.5, 2.5)],
)  # fmt: skip
def test_a_split_may_be_stated_in_words_or_by_a_running_factor(
    prices_in, header, before, on, after
):
    today = closes(90, "A", daily=0.005)["A"]
    table = pd.DataFrame({"Close": today * np.where(np.arange(90) < 50, 1.25, 1)})
    table[header] = [*[before] * 50, on, *[after] * 39]
    same(prices_in(table.to_csv())[0], today)


@pytest.mark.parametrize(
    ("header", "adjusted"),
    [("Schlusskurs (bereinigt)", True), ("NAV (dividends reinvested)", True),
     ("Close (split adjusted)", False), ("Close (not adjusted)", False)],
)  # fmt: skip
def test_a_header_may_say_in_brackets_that_dividends_are_included(saved, header, adjusted):
    imported = import_files(saved(closes(30, [header]).to_csv()))
    assert ("Adjusted prices" in imported.settings) == adjusted


def test_a_split_that_the_prices_allow_for_is_not_applied_again(prices_in):
    table = closes(90, ["Close"]).assign(Splits=[2 * (row == 50) for row in range(90)])
    same(prices_in(table.to_csv())[0], table["Close"])


def test_a_split_divides_the_dividends_in_the_same_file(saved):
    table = closes(90, ["close"]).assign(divCash=0.0, splitFactor=1.0)
    table.iloc[20, 1], table.iloc[50, 2] = 3.0, 5.0
    table.iloc[:50, 0] *= 5
    assert import_files(saved(table.to_csv())).dividends["Amount"].tolist() == [0.6]


# Units


def test_prices_in_cents_and_rand_by_turns_are_mended(prices_in):
    table = closes(120, ["NPN", "SOL"], start=9000)
    given = table.copy()
    given.iloc[[*range(10), 60, 61, 119], 1] /= 100
    prices, said = prices_in(given.to_csv())
    same(prices, table)
    assert "SOL change by a factor of 100" in notes(said, warnings=True)


@pytest.mark.parametrize(
    ("name", "factors", "mended"),
    [("SOL.JO", [0.01] * 5, True), ("BP/ LN Equity", [1, 0.01, 1, 1, 0.01], True),
     ("VOD.L", [100] * 5, True), ("Acme", [0.01] * 5, False)],
)  # fmt: skip
def test_dividends_100_times_off_are_mended_or_warned_of(name, factors, mended):
    quoted, _, paid = payer(0.7)
    rows = [
        [name, day, 0.7 * factor] for (_, day, _), factor in zip(paid[1:], factors, strict=True)
    ]
    reading = market(cells(quoted.rename(name).to_csv()), Dividends=[paid[0], *rows])
    assert "100 times" in notes(reading, warnings=True)
    assert reading.history.dividends["Amount"].tolist() == pytest.approx(
        [0.7 if mended else 0.007] * 5
    )


@pytest.mark.parametrize(
    "names", [["Bund 10 Jahre"], ["Euribor 3M"], ["^TNX"], ["Lyhyt", "Pitkä", "Keski"]]
)
def test_interest_rates_given_as_prices_are_warned_of(prices_in, names):
    rates = closes(200, names, start=3, daily=0.02, shared=0.95)
    assert "look like interest rates" in notes(prices_in(rates.to_csv())[1], warnings=True)


def test_a_bond_fund_and_cheap_shares_are_no_interest_rates(prices_in):
    fund = closes(200, ["High Yield Fund"], start=6, daily=0.004)
    shares = closes(200, "AB", start=3, daily=0.03, shared=0.6)
    for table in (fund, shares):
        assert "interest" not in notes(prices_in(table.to_csv())[1])


def percentages(count, freq, mean, spread, names="PQ"):
    values = np.random.default_rng(3).normal(mean, spread, (count, len(names))).round(3)
    return pd.DataFrame(values, closes(count, freq=freq).index, list(names))


@pytest.mark.parametrize(
    ("count", "freq", "mean", "spread"),
    [(300, "B", 0.012, 0.002), (300, "B", 0.02, 0.3), (60, "W", 0.07, 0.05), (26, "QE", 1, 6),
     (25, "YE", 7, 15), (40, "ME", 0.15, 0.03)],
)  # fmt: skip
def test_returns_in_percent_are_read_as_meant(returns_in, count, freq, mean, spread):
    table = percentages(count, freq, mean, spread)
    returns, said = returns_in(table[::-1].to_csv(**GERMAN), "PQ", separator=";")
    same(returns, table / 100)
    assert "read as percentages" in notes(said)
    assert not notes(said, warnings=True)
    returns, said = returns_in((table / 100).to_csv(), "PQ")
    same(returns, table / 100)
    assert "percent" not in notes(said).lower()


@pytest.mark.parametrize(("unit", "divisor"), [("percent", 100), ("fractions", 1)])
def test_a_unit_that_cannot_be_told_is_refused_until_the_setting_says(returns_in, unit, divisor):
    table = percentages(30, "ME", 0.03, 0.005)  # cash in 2021, or in Turkish lira
    (fault,) = faults(returns_in, table.to_csv(), "PQ").values()
    assert "Set Returns in (--returns-in) to Percent or Fractions" in fault
    returns, said = returns_in(table.to_csv(), "PQ", unit)
    same(returns, table / divisor)
    assert not notes(said, warnings=True)


@pytest.mark.parametrize(
    ("count", "mean", "spread", "corner"),
    [(30, 0.03, 0.005, "Date"), (40, 0.1, 0.3, "Date"), (8, 0.33, 0.05, "Date"),
     (30, 0.01, 0.04, "Return %")],
)  # fmt: skip
def test_without_the_setting_what_can_be_fractions_is_read_so(count, mean, spread, corner):
    table = percentages(count, "ME", mean, spread).rename_axis(corner)
    table.iloc[0] = -0.2 if count < 10 else table.iloc[0]
    inputs = read(Assets=[["Asset"], ["P"], ["Q"]], Covariance=None, Returns=cells(table.to_csv()))
    same(inputs.history.returns, table)
    assert "Set Returns in" in notes(inputs, warnings=True)


def test_without_the_setting_a_bond_funds_percentages_are_no_fractions():
    table = percentages(40, "ME", 0.15, 0.25).round(2)
    given = {"Assets": [["Asset"], ["P"], ["Q"]], "Returns": cells(table.to_csv())}
    assert "Set Returns in" in "".join(faults(read, Covariance=None, **given).values())


def test_figures_with_a_percent_sign_are_never_divided_again(returns_in):
    table = percentages(30, "ME", 0.5, 3)
    same(returns_in(table.map("{}%".format).to_csv(), "PQ", "percent")[0], table / 100)


def test_percentages_beside_fractions_are_refused(returns_in):
    table = percentages(30, "ME", 0.5, 3) / [1, 100]
    (fault,) = faults(returns_in, table.to_csv(), "PQ").values()
    assert "P look like percentages, and those of Q like fractions" in fault


@pytest.mark.parametrize(
    ("code", "unit"), [(-999, 1), (999, 1), (-88, 1), (-99.99, 100), (-0.9999, 100), (-9.99, 100)]
)
def test_codes_for_a_missing_return_are_gaps(returns_in, code, unit):
    table = percentages(40, "ME", 0.5, 4)
    given = table / unit
    given.iloc[:7, 0], table.iloc[:7, 0] = code, np.nan
    returns, said = returns_in(given.to_csv(), "PQ")
    same(returns, table / 100)
    assert "missing returns" in notes(said)


def test_zeros_before_a_fund_began_are_warned_of(returns_in):
    table = percentages(40, "ME", 0.5, 4)
    table.iloc[:9, 1] = 0
    assert "of Q begin or end with a run" in notes(returns_in(table.to_csv(), "PQ")[1], True)


def test_of_stacked_tables_the_first_is_read_and_other_assets_are_added(returns_in):
    first, more = percentages(36, "ME", 1, 5), percentages(30, "ME", 1, 4, "RS")
    parts = [first, more, first[["Q", "P"]] + 1, first.iloc[11::12] * 3]
    text = "".join(f"Tabelle {n}\n{part.to_csv(**GERMAN)}\n" for n, part in enumerate(parts))
    returns, said = returns_in(text, "PQRS", separator=";")
    same(returns, first.join(more) / 100)
    assert "Another table begins here" in notes(said)


@pytest.mark.parametrize(
    "footer",
    ["Ø 2019–2023,1,2\n", "Std dev,1,2\n", "\nKeskiarvo,1,2\n", "Mittel,1,2\nStreuung,3,4"],
)
def test_statistics_under_a_table_are_left_out(returns_in, footer):
    table = percentages(30, "ME", 1, 5)
    returns, said = returns_in(table.to_csv() + footer, "PQ")
    same(returns, table / 100)
    assert "up the others" in notes(said)


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    "months",
    ["janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
     " ".join(f"{n}月" for n in range(1, 13)),
     "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu"],
)  # fmt: skip
def test_a_table_of_years_by_months_is_one_asset(returns_in, months, turned):
    fund = percentages(43, "ME", 0.6, 3, ["Fund"])
    table = fund.assign(y=fund.index.year, m=fund.index.month).pivot_table("Fund", "y", "m")
    table.columns = months.split()
    table["Vuosi"] = (100 * ((1 + table / 100).prod(axis=1) - 1)).round(2)
    same(returns_in((table.T if turned else table).to_csv(), ["Fund"])[0], fund / 100)


def test_a_fund_and_its_index_in_one_table_of_years_are_two_assets(returns_in):
    both = percentages(24, "ME", 0.6, 3)
    lines = ["Year,,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"] + [
        ",".join([year, name, *map(str, both.loc[year, name])])
        for year in ("2023", "2022")
        for name in "PQ"
    ]
    same(returns_in("\n".join(lines), "PQ")[0], both / 100)

"""Invented figures in the layouts that brokers, vendors and research houses publish."""

import numpy as np
import pandas as pd
import pytest

from lgp_addin.importing import import_files
from tests.addin.importing.markets import bars, closes, inputs_of
from tests.addin.reading.cases import faults

PRICES = closes(40, ["AAA", "7203.T"])
PRICES = (PRICES * ([100, 50] / PRICES.iloc[-1])).round(2)


def warnings(imported):
    return " ".join(note.text for note in imported.notes if note.warning)


@pytest.fixture
def held(saved):
    def run(text, option="positions"):
        return import_files(saved(PRICES.to_csv()), **{option: saved(text, "broker.csv")})

    return run


# Each holds 10 of AAA at 100, and 40 of 7203.T at 50.
BROKERS = {
    "amount for a quantity": ("""Product,Symbol/ISIN,Amount,Closing,Local value,,Value in EUR
CASH & CASH FUND (EUR),,,,EUR,"70,00","70,00"
A NV,AAA,10,"100,00",EUR,"1000,00","1000,00"
T CORP,7203,40,"50,00",EUR,"2000,00","2000,00"
""", 70),
    "a second table with other headers": ("""銘柄コード,銘柄名称,保有株数,現在値,評価額
="7203",自動車,40,50,2000

投資信託合計
評価額合計,評価損益合計
1000,+5

愛称,保有口数,基準価額,評価額
AAA,100000口,100,1000
""", 0),
    "symbols in brackets": ("""Your Investments,Total Value,Last Price,Quantity
Alpha Total Market (AAA),$1000.00,$100.00,10
Motors (7203),$2000.00,$50.00,40
""", 0),
    "symbols under an unknown header": ("""Kürzel;Name;Stück/Nominale;Kurswert;Währung
AAA;A AG;10;1.000,00;EUR
7203;T Corp;40;2.000,00;EUR

Verrechnungskonto;EUR;70,00
""", 70),
    "lots that happen to add up": ("""Symbol,Quantity,Price,Market Value,Cost Basis
AAA,2,100,200,150
AAA,3,100,300,200
AAA,5,100,500,480
7203,40,50,2000,900
""", 0),
    "totals by currency": ("""Symbol,Qty,Price,Day,Market Value £
AAA,10,"10,000.00p",1,"£1,000.00"
7203,40,£50.00,1,"£2,000.00"
,,,Totals,"£3,000.00"
,,,GBP,"£3,000.00"
""", 0),
    "rates in the totals": ("""Cash Report,Header,Currency Summary,Currency,Total
Cash Report,Data,Ending Cash,Base Currency Summary,70
Cash Report,Data,Ending Cash,EUR,20
Cash Report,Data,Ending Cash,USD,55
Long Open Positions,Header,DataDiscriminator,Currency,Symbol,Quantity,Close Price,Value
Long Open Positions,Data,Summary,EUR,AAA,10,100,1000
Long Open Positions,Total,,EUR,,,,1000
Long Open Positions,Data,Summary,USD,7203,40,62.5,2500
Long Open Positions,Total,,USD,,,,2500
Long Open Positions,Total,,EUR,,,,2000
""", 70),
}  # fmt: skip


@pytest.mark.parametrize("option", ["positions", "assets"])
@pytest.mark.parametrize("layout", BROKERS)
def test_a_brokers_layout_gives_its_holdings_and_cash(held, layout, option):
    text, cash = BROKERS[layout]
    imported = held(text, option)
    assert imported.holdings.values == {"AAA": 1000, "7203.T": 2000}
    assert imported.holdings.cash == cash
    assert not warnings(imported)


@pytest.mark.parametrize(
    ("text", "value", "warning"),
    [("Symbol,Long/Short,Quantity,Value\nAAA,Long,10,1000\nAAA,Short,4,400", 1000, "Short"),
     ("Symbol,Quantity,Value\nAAA,10,1000\nAAA.PR,4,100", 1000, "AAA.PR (100.00)"),
     ("Symbol,Quantity,Value\nAAA,2,200\nAAA,3,300\nAAA,5,500", 500, "taken for their sum"),
     ("Symbol,Quantity,Price,Value\nAAA,10,400,4000", 4000, "400.00 for 100.00"),
     ("Symbol,Quantity,Price,Value in EUR\nAAA,10,100,900", 900, "leave out exchange rates"),
     ("Symbol,Quantity,Price,Value\nAAA,1000,1,1000", 1000, "Price of 7203.T is the last close"),
     ("Symbol,Qty,Change,Value\nAAA,10,1,1000\nCash,,,9\nUnsettled,,-3,", 1000, "may be cash"),
     ("Ticker,Amount\nAAA,10", 10, "taken for money")],
)  # fmt: skip
def test_what_a_statement_leaves_in_doubt_is_warned_of(held, text, value, warning):
    imported = held(text)
    assert imported.holdings.values == {"AAA": value}
    assert warning in warnings(imported)


def test_a_cost_in_another_currency_than_the_value_is_not_kept(held):
    text = "Symbol,Qty,Price,Value in EUR,Average cost\nAAA,10,100,1000,90\n7203,40,55,2000,44"
    assert [lot.cost for lot in held(text).holdings.positions.lots] == [900, None]


def test_values_in_two_currencies_are_refused_and_the_remedy_works(held):
    text = "Symbol,Quantity,Price,Value,Unit\nAAA,10,100,1000,CAD\n7203,40,50,2000,USD"
    (fault,) = faults(held, text).values()
    assert '"Value in CAD"' in fault
    mended = text.replace("Unit", "Unit,Value in CAD").replace("0,CAD", "0,CAD,1000") + ",2700"
    assert held(mended).holdings.capital == 3700


@pytest.mark.parametrize(
    "text",
    ["Asset,Order,Quantity,Price,Value\nAAA,Buy,10,100,1000\n7203.T,Sell all,40,50,2000",
     "Date,Symbol,Quantity,Market Value\n2023-11-30,AAA,10,950\n2023-12-29,AAA,10,1000",
     "Ticker,Date,Shares,Price\nAAA,2021-03-04,10,90\n7203,2022-03-14,40,45",
     "Time;Kind;Symbol;Amount\n2023-04-12;Dividend;AAA;4\n2023-09-12;Dividend;AAA;5"],
)  # fmt: skip
def test_orders_purchases_and_past_days_are_not_todays_holdings(held, text):
    (fault,) = faults(held, text).values()
    assert "is a ledger" in fault


def test_one_share_on_two_exchanges_is_no_ledger(held):
    text = "Symbol;Stück;Kurs;Wert;Datum\nAAA;4;100,5;402;29.12.2023\nAAA;6;100;600;29.12.2023"
    assert held(text).holdings.values == {"AAA": 1002}


def test_a_ledger_is_no_history_of_its_own_columns(saved):
    rows = "".join(f"2023-0{n}-15,Buy,{n},{100 + n}\n" for n in range(1, 9))
    (fault,) = faults(import_files, saved("Day,Way,Held,Paid\n" + rows)).values()
    assert "is a ledger" in fault


@pytest.mark.parametrize(
    "spell",
    [lambda day: f"{day.year - 1911}/{day:%m/%d}", lambda day: f"{day:%d/%m}/{day.year + 543}",
     lambda day: f"{day.day} {['paź', 'lis', 'gru'][day.month - 10]} {day.year}",
     lambda day: f"{day.day} {['октября', 'ноября', 'декабря'][day.month - 10]} {day.year} г."],
)  # fmt: skip
def test_other_counts_of_years_and_names_of_months_are_read(saved, spell):
    prices = import_files(saved(PRICES.rename(index=spell).to_csv())).prices
    assert list(prices.index) == list(PRICES.index)


@pytest.mark.parametrize("header", ["Cours ajusté", "Bereinigter Schlusskurs", "Adj. Slotkoers"])
def test_an_adjusted_close_is_known_in_other_languages(saved, header):
    imported = import_files(saved(PRICES["AAA"].rename(header).to_csv(), "FUND.csv"))
    assert list(imported.assets.index) == ["FUND"]
    assert imported.settings["Adjusted prices"] == "Yes"


def test_a_funds_size_is_no_second_asset(saved):
    table = pd.DataFrame({"Hind": PRICES["AAA"], "Maht": PRICES["AAA"] * 3e6})
    assert import_files(saved(table.to_csv(), "FUND.csv")).prices.to_dict("list") == {
        "FUND": PRICES["AAA"].tolist()
    }


def test_a_bid_and_an_offer_are_not_two_assets(saved):
    table = bars(30)[["L", "H"]].set_axis(["Bid", "Offer"], axis=1)
    (fault,) = faults(import_files, saved(table.to_csv())).values()
    assert 'Head the one to use "Close"' in fault


@pytest.mark.parametrize("rows", [6, 13, 40])
def test_many_funds_at_like_prices_are_not_one_assets_bars(saved, rows):
    table = closes(rows, [f"Fund {n}" for n in range(30)], freq="ME", start=10, daily=0.03)
    assert import_files(saved(table.to_csv())).prices.shape == (rows, 30)


@pytest.mark.parametrize(
    "text",
    ["Declaration Date,Ex-Dividend,Dividend\n2023-11-09,2023-12-14,0.5",
     "Date de paiement;Date de détachement;Montant brut\n28/12/2023;14/12/2023;0,50",
     "Date,Symbol,Quantity,Dividend per share,Amount\n2023-12-14,AAA,7,0.5,3.5",
     "date,adjDividend,dividend\n2023-12-14,0.5,2"],
)  # fmt: skip
def test_a_dividend_is_the_amount_per_share_on_its_ex_date(saved, text):
    paid = import_files(saved(PRICES.to_csv()), dividends=saved(text, "AAA.csv")).dividends
    assert paid.to_numpy().tolist() == [["AAA", pd.Timestamp("2023-12-14"), 0.5]]


def test_dividends_in_cents_beside_dollars_are_warned_of(saved):
    paid = saved("Ex Date,Dividend\n2023-12-14,50", "AAA.csv")
    assert "100 times" in warnings(import_files(saved(PRICES.to_csv()), dividends=paid))


def test_round_prices_tell_a_quiet_adjustment(saved):
    random = np.random.default_rng(5)
    quoted = closes(1000, "A", daily=0.02)["A"]
    quoted = quoted.where(random.uniform(size=1000) > 0.08, (20 * quoted).round() / 20)
    days = quoted.index[40::63]
    factors = pd.Series(1.0, quoted.index)
    for day in days:
        factors[factors.index < day] *= 1 - 0.1003 / quoted.shift()[day]  # listed as 0.1
    paid = saved(pd.Series(0.1, days, name="Dividend").to_csv(), "A_dividends.csv")
    for prices, asked in ((quoted, False), ((quoted * factors).round(2), True)):
        imported = import_files(saved(prices.rename("A").to_csv()), dividends=paid)
        assert ("counted twice" in warnings(imported)) == asked


def test_patterns_that_the_shell_left_alone_are_expanded(saved, tmp_path):
    for name in PRICES:
        saved(PRICES[name].rename("Close").to_csv(), f"{name}.csv")
    assert list(import_files(tmp_path / "*.cs?").assets.index) == ["7203.T", "AAA"]


RETURNS = closes(61, "AB", freq="ME", daily=0.04).pct_change().dropna()


def test_cumulative_and_log_returns_are_warned_of(saved):
    def told(table):
        return warnings(import_files(returns=saved(table.to_csv())))

    assert not told(RETURNS)
    assert "cumulative" in told((1 + RETURNS).cumprod() - 1)
    assert "log returns" in told(np.log1p(RETURNS).add_suffix(" log return"))


@pytest.mark.parametrize(
    "months",
    ["JFMAMJJASOND", ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"]],
)
def test_months_by_initial_or_numeral_are_one_asset(saved, months):
    table = pd.DataFrame(RETURNS["A"].to_numpy().reshape(5, 12), range(2019, 2024), list(months))
    returns = import_files(returns=saved(table.to_csv())).returns
    np.testing.assert_allclose(returns.iloc[:, 0], RETURNS["A"])


@pytest.mark.parametrize(
    "text",
    [""",Volatility last year,,,,Bonds,Equity,Gold
,Annualized Volatility,,,,,,
,Expected return,,,,,,
FIXED,Bonds,4.0,5.0,4.5,1.0,,
OTHER,Equity,7.0,16.0,15.0,0.1,1.0,
,Gold,4.0,17.0,18.0,0.3,-0.2,1.0""",
     """Class,Expected return,Standardavvikelse\nBonds,4,5\nEquity,7,16\nGold,4,17\n\nCorrelations
,Bonds,Equity,Gold\nBonds,1\nEquity,0.1,1\nGold,0.3,(0.2),1""",
     """Class,Expected return,Historical volatility,Expected volatility,Bonds,Equity,Gold
Bonds,4%,3%,5%,1,,\nEquity,7%,14%,16%,.1,1,\nGold,4%,12%,17%,.3,-.2,1"""],
)  # fmt: skip
def test_published_assumptions_give_their_risk_and_return(saved, text):
    imported = import_files(assets=saved(text))
    variance = 0.05**2 + 0.16**2 + 0.17**2 + 2 * (0.1 * 0.008 + 0.3 * 0.0085 - 0.2 * 0.0272)
    value = inputs_of(imported).problem.value("Volatility", np.full(3, 1 / 3))
    assert value == pytest.approx(variance**0.5 / 3)
    assert imported.assets["Expected return"].tolist() == pytest.approx([0.04, 0.07, 0.04])
    assert not warnings(imported)

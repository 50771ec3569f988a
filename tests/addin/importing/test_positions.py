"""Brokers' files. The expected figures are added up by hand."""

from datetime import date

import pytest

from lgp_addin.errors import Refusal
from lgp_addin.importing import import_files
from lgp_engine.trades import trade_list
from tests.addin.importing.markets import closes, inputs_of
from tests.addin.reading.cases import faults, notes

FILE = "Depot 3450"  # its name stands for the account, where a file names none
NAMES = ["SAP.DE", "BRK-B", "CASH", "TTE"]
PRICES = closes(40, NAMES)
PRICES *= [120, 400, 50, 60] / PRICES.iloc[-1]


@pytest.fixture
def held(saved):
    def run(*contents, option="positions", **others):
        paths = [saved(one, f"Depot_8812345{n}.csv") for n, one in enumerate(contents)]
        return import_files(saved(PRICES.round(2).to_csv()), **{option: paths}, **others)

    return run


GERMAN = """Depotübersicht vom 29.12.2023

Depotnummer;Kurswert in EUR;Bezeichnung;Symbol;Stück;Kurs;Einstandskurs;Kaufdatum
4711001234;1.200,00;SAP SE;SAP;10;120,00;95,50;14.03.2021
4711001234;2.400,00;SAP SE;SAP;20;120,00;101,00;02.06.2022
9900001234;600,00;TotalEnergies;TTE;10;60,00;41,00;20.01.2020
9900001234;3.000,00;Gold-Zertifikat;XAU1;2;1.500,00;1.400,00;20.01.2020
9900001234;250,50;Verrechnungskonto;;;;;
;7.450,50;Summe;;;;;
"""
ACCOUNTS = """"Positions for All-Accounts as of 09:15 PM ET, 12/29/2023"

"Joint ...482"
"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","Cost Basis","Ratings"
"BRK/B","BERKSHIRE","5","$400.00","$2,000.00","$1,500.00","Buy"
"CASH","PATHWARD FINANCIAL","8","$50.00","$400.00","Incomplete","Buy"
"SWVXX","SCHWAB VALUE ADVANTAGE","300","$1.00","$300.00","$300.00","--"
"Account Total","--","--","--","$2,700.00","--","--"

"Roth ...915"
"Symbol","Description","Qty (Quantity)","Price","Mkt Val (Market Value)","Cost Basis","Ratings"
"BRK/B","BERKSHIRE","1","$400.00","$400.00","$250.00","Buy"
"Cash & Cash Investments","--","--","--","$25.00","--","--"
"Account Total","--","--","--","$425.00","--","--"

Trade Date,Settlement Date,Transaction Type,Symbol,Shares,Share Price
2023-11-02,2023-11-06,Buy,BRK/B,1,350
"""
STATEMENT = """Account Information,Header,Field Name,Field Value
Account Information,Data,Account,U7654321
Cash Report,Header,Currency Summary,Currency,Total,Securities
Cash Report,Data,Starting Cash,Base Currency Summary,10,10
Cash Report,Data,Ending Cash,Base Currency Summary,77.5,77.5
Open Positions,Header,DataDiscriminator,Currency,Symbol,Open,Quantity,Cost Basis,Close Price,Value
Open Positions,Data,Summary,USD,BRK B,-,3,900,400,1200
Open Positions,Data,Lot,USD,BRK B,"2022-02-10, 09:31:00",2,550,400,800
Open Positions,Data,Lot,USD,BRK B,"2023-07-10, 10:00:00",1,350,400,400
Open Positions,Data,Summary,USD,TTE,-,-4,-200,60,-240
Open Positions,Total,,USD,,,,700,,960
Trades,Header,DataDiscriminator,Currency,Symbol,Date/Time,Quantity,T. Price,Proceeds
Trades,Data,Order,USD,BRK B,"2023-07-10, 10:00:00",1,350,-350
"""
ESTONIAN = """Nimetus\tOstuhind\tTähis\tKogus\tSoetusmaksumus\tVäärtus\tTuruhind
Total\t30\tTTE\t7\t210\t420\t60
SAP\t70\tSAP.DE\t3\t210\t360\t120
Yhteensä\t\t\t\t420\t780\t
"""
JAPANESE = "銘柄コード,銘柄名,保有数量,現在値,時価評価額[円]\nTTE,ト,100,60,6000\n,預り金,,,1500\n"
UNDER = """Symbol,Acquired,Quantity,Cost/Share,Value
TTE,,15,,900
,03/15/2021,10,45,
,11/20/2022,5,55,
"""


@pytest.mark.parametrize(
    ("content", "current", "cash"),
    [(GERMAN, [3600, 0, 0, 600], 250.5), (ACCOUNTS, [0, 2400, 400, 0], 325),
     (STATEMENT, [0, 1200, 0, 0], 77.5), (ESTONIAN, [360, 0, 0, 420], 0),
     (JAPANESE.encode("cp932"), [0, 0, 0, 6000], 1500), (UNDER, [0, 0, 0, 900], 0),
     (STATEMENT.replace("-,3,900", "-,,900"), [0, 1200, 0, 0], 77.5),
     ("SYMBOL,QTY,PRICE,WORTH\nTTE,2,60,120\nCash,,,9\n", [0, 0, 0, 120], 9),
     ("Total cash:,25\nCode,Units held,Price (pence),Value (£)\nTTE,2,6000,120\n",
      [0, 0, 0, 120], 25),
     (UNDER.replace(",03/15/2021,", "03/15/2021,,").replace(",11/20/2022,", "11/20/2022,,"),
      [0, 0, 0, 900], 0),
     ("Ticker,Shares\nTTE,2\ncash,3\n", [0, 0, 150, 120], 0),
     ("Symbol,Value\nTTE,10\nBRK.B,10\nSAP,20\nTotal,40\n", [20, 10, 0, 10], 0)],
)  # fmt: skip
def test_positions_become_current_and_capital_and_narrow_nothing(held, content, current, cash):
    inputs = inputs_of(held(content))
    assert inputs.problem.assets["Current"].to_dict() == dict(zip(NAMES, current, strict=True))
    assert inputs.settings.capital == sum(current) + cash


def test_lots_have_their_account_cost_and_date(held):
    holdings = held(GERMAN).holdings
    assert [
        (lot.account, lot.shares, lot.value, lot.cost, lot.bought, lot.currency)
        for lot in holdings.lots["SAP.DE"]
    ] == [
        ("…1234", 10, 1200, 955, date(2021, 3, 14), "EUR"),
        ("…1234", 20, 2400, 2020, date(2022, 6, 2), "EUR"),
    ]
    assert holdings.positions.accounts == ("…1234", "…1234 (2)")
    assert [(one.account, one.amount) for one in holdings.positions.cash] == [("…1234 (2)", 250.5)]


@pytest.mark.parametrize(
    ("content", "asset", "lots"),
    [(STATEMENT, "BRK-B", [("…4321", 550, date(2022, 2, 10)), ("…4321", 350, date(2023, 7, 10))]),
     (ACCOUNTS, "BRK-B", [("Joint ...482", 1500, None), ("Roth ...915", 250, None)]),
     (ACCOUNTS, "CASH", [("Joint ...482", None, None)]),
     (UNDER, "TTE", [(FILE, 450, date(2021, 3, 15)), (FILE, 275, date(2022, 11, 20))])],
)  # fmt: skip
def test_a_position_is_read_lot_by_lot_and_counted_once(held, content, asset, lots):
    assert [
        (one.account, one.cost, one.bought) for one in held(content).holdings.lots[asset]
    ] == lots


def test_what_is_left_out_is_listed_with_its_value(held):
    assert "left out of Current and Capital: XAU1 (3,000.00)" in notes(held(GERMAN), warnings=True)
    assert "left out: TTE (-240.00)" in notes(held(STATEMENT), warnings=True)
    assert not notes(held(ACCOUNTS), warnings=True)


@pytest.mark.parametrize("option", ["positions", "assets"])
def test_no_account_number_reaches_the_workbook(held, option):
    imported = held(GERMAN, option=option)
    everything = str([grid.rows for grid in imported.grids().values()]) + notes(imported)
    assert not any(number in everything for number in ("001234", "812345"))


def test_positions_given_as_assets_narrow_the_choice_and_set_no_goal_on_cost(held):
    imported = held(GERMAN, option="assets")
    assert imported.assets.to_dict("index") == {
        "SAP.DE": {"Bezeichnung": "SAP SE", "Price": 120},
        "TTE": {"Bezeichnung": "TotalEnergies", "Price": 60},
    }
    assert list(imported.goal_types) == ["Volatility"]


def test_positions_under_unknown_headers_are_known_as_assets_by_their_figures(held):
    lines = ESTONIAN.splitlines()
    numbered = [f"{lines[0]}\tTili", *(f"{line}\t55012345" for line in lines[1:])]
    assets = held("\n".join(numbered), option="assets").assets
    assert assets["Current"].to_dict() == {"TTE": 420, "SAP.DE": 360}
    assert "Tili" not in assets


def test_one_file_given_as_assets_and_as_positions_counts_once(held, saved):
    assert held(UNDER, assets=saved(UNDER, "Depot_88123450.csv")).holdings.values == {"TTE": 900}


def test_a_position_is_matched_by_an_isin_in_the_file_of_assets(held, saved):
    facts = saved("Ticker,ISIN\nTTE,FR0000120271\nSAP.DE,DE0007164600\n", "facts.csv")
    imported = held("Product,ISIN,Aantal,Waarde in EUR\nSAP,DE0007164600,2,240\n", assets=facts)
    assert imported.assets["Current"].to_dict() == {"TTE": 0, "SAP.DE": 240}


def test_several_files_are_added_up_and_one_account_twice_is_warned_of(held):
    assert held(UNDER, ESTONIAN).holdings.values == {"TTE": 1320, "SAP.DE": 360}
    assert "give only the newer" in notes(held(ACCOUNTS, ACCOUNTS), warnings=True)


def test_a_full_sale_sells_the_shares_that_are_held(held):
    problem = inputs_of(held("Symbol,Quantity,Price,Value\nTTE,100,66,6600\n")).problem
    weights = problem.assets["Current"].mul(0).add([1, 0, 0, 0])
    assert trade_list(problem, weights).table.loc["TTE", "Shares"] == -100


def test_a_total_above_its_rows_is_warned_of(held):
    cut = "\n".join(line for line in GERMAN.splitlines() if "XAU1" not in line)
    assert "7,450.50, but the rows add up to 4,450.50" in notes(held(cut), warnings=True)


def test_values_in_two_currencies_are_refused_and_the_remedy_works(held):
    rows = ["Symbol,Currency,Quantity,Price,Value", "TTE,EUR,1,60,60", "BRK-B,USD,1,400,400"]
    (fault,) = faults(held, "\n".join(rows)).values()
    assert 'headed "Value in EUR"' in fault
    mended = map(",".join, zip(rows, ["Value in EUR", "60", "360"], strict=True))
    assert held("\n".join(mended)).holdings.values == {"TTE": 60, "BRK-B": 360}


@pytest.mark.parametrize("option", ["positions", "assets"])
@pytest.mark.parametrize(
    "content",
    ["Datum;Typ;Symbol;Stück;Kurs;Wert\n03.01.2023;Kauf;TTE;5;50;250\n09.05.2023;Verkauf;TTE;2;55;110\n",
     "Run Date,Action,Symbol,Amount\n01/13/2023,DIVIDEND RECEIVED,TTE,12.5\n",
     "Date,Product,Quantity,Price,Value\n2023-01-03,TTE,5,50,-250\n2023-02-03,TTE,-2,55,110\n"],
)  # fmt: skip
def test_a_ledger_of_transactions_is_refused_as_such(held, content, option):
    (fault,) = faults(held, content, option=option).values()
    assert "is a ledger of transactions" in fault


def test_an_unreadable_value_is_refused_by_its_cell(held):
    found = faults(held, "Symbol,Quantity,Value\nTTE,2,120\nSAP,1,about 120\n")
    assert list(found) == ["Depot_…3450.csv!C3"]


@pytest.mark.parametrize(
    "text",
    ["Symbol;Stück;Wert;Wert aktuell;Einstand\nSAP;10;900;1200;900\nTTE;50;2000;3000;2000",
     "Symbol,Shares,Market value ($000),Cost Basis\nSAP,10,1.2,90\nTTE,50,3.0,40",
     "Code,Units,Average cost (p),Price (p),Value\nSAP,10,9000,12000,1200\nTTE,50,4000,6000,3000",
     "Symbol;Quantité;Prix de revient;Valorisation\nSAP;10;900;1200\nTTE;50;2000;3000",
     "Symbol,Shares,Value,Total cost\nEquities,,4200,\nSAP,10,1200,900\nTTE,50,3000,2000"],
)  # fmt: skip
def test_values_are_todays_and_costs_are_whole_in_any_unit(held, text):
    imported = held(text)
    assert imported.holdings.values == pytest.approx({"SAP.DE": 1200, "TTE": 3000})
    assert [own[0].cost for own in imported.holdings.lots.values()] == pytest.approx([900, 2000])
    assert "match no asset" not in notes(imported)


def test_a_heading_over_the_cash_does_not_double_it(held):
    text = "Symbol,Shares,Price,Value\nAll cash,,,70\nCash,,,20\nSWVXX,50,1,50\nTTE,1,60,60"
    assert held(text).holdings.cash == 70


@pytest.mark.parametrize(
    ("text", "warning"),
    [("Symbol,Shares,Price\nTTE,5,48\nBRK-B,2,310", 'head it "Purchase price"'),
     ("Symbol,Shares,Value,Nyt\nTTE,5,240,300\nBRK-B,2,700,800", '"Nyt" agrees better'),
     ("余额,可用\n80.5,80.5\n\n证券代码,证券数量,最新市值\nTTE,5,300", "may be cash")],
)  # fmt: skip
def test_figures_that_may_mean_something_else_are_warned_of(held, text, warning):
    assert warning in notes(held(text), warnings=True)


def test_percentages_are_no_money(held):
    (fault,) = faults(held, "Asset,Value\nTTE,40%\nSAP,60%").values()
    assert "shares of the portfolio" in fault


def test_statements_of_two_days_at_the_same_prices_are_not_added_up(held):
    rows = "Date,Symbol,Quantity,Last price\n"
    for day in ("2023-12-29", "2023-12-30"):
        rows += f"{day},TTE,10,60\n{day},BRK-B,3,400\n"
    with pytest.raises(Refusal, match="its figures are of several dates"):
        held(rows)
    lots = held(rows.replace("Date,", "Date acquired,"))
    assert lots.assets.loc["TTE", "Current"] == 1200

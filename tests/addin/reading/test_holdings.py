"""Cash, holdings in shares and withdrawals, as a workbook states them."""

import pytest

from lgp_addin.actions import analysing, sharing, workflows
from lgp_addin.hosts.file import FileHost
from lgp_engine import solve, trade_list
from lgp_engine.analysis import backtest, firmness
from tests.addin.books import write_book
from tests.addin.reading.cases import BASE, faults, goals, notes, read, settings, walk, weeks, wide

FEWEST = {"Spare room": "Fewest trades"}
EASY = goals(["Return", "at least", 0.01])
CASH = [
    ["Asset", "Asset type", "Return"],
    ["A", None, 0.04],
    ["USD", "Cash", None],
    ["B", None, 0.1],
]
INCOME, NEAR = goals(["Income", "at least", 400]), goals(["Distance from model", "minimise", None])


def column(name, first, second):
    return [[*row, cell] for row, cell in zip(BASE["Assets"], [name, first, second], strict=True)]


def held(a=100, b=30, price=10):
    return [["Asset", "Return", "Shares held", "Price"], ["A", 0.04, a, price], ["B", 0.1, b, 100]]


def orders(inputs):
    trades = trade_list(inputs.problem, solve(inputs.problem).weights)
    return trades.table["Shares"][lambda shares: shares != 0].to_dict(), trades


def test_shares_are_valued_at_their_prices_and_are_the_capital():
    inputs = read(Assets=held(), Goals=EASY, Settings=settings(**FEWEST))
    assert inputs.problem.current.tolist() == [0.25, 0.75]
    assert inputs.problem.worth == 4000
    assert orders(inputs)[0] == {}


@pytest.mark.parametrize("header", ["Shares held", "Current"])
def test_holdings_and_a_history_of_prices_are_enough_for_trades(header):
    prices = walk(60)
    inputs = read(
        Assets=[["Asset", header], ["A", 1000], ["B", None]], Prices=wide(weeks(60), prices)
    )
    worth = 1000 * (prices[-1, 0] if header == "Shares held" else 1)
    assert inputs.problem.worth == pytest.approx(worth)
    assert orders(inputs)[0]["B"] == pytest.approx(0.1 * worth / prices[-1, 1], abs=1)


def test_a_withdrawal_is_raised_by_sales_alone_and_the_riskiest_go_first():
    inputs = read(Assets=held(), Goals=EASY, Settings=settings(Withdrawal=500, **FEWEST))
    shares, trades = orders(inputs)
    assert shares == {"B": -5}
    assert (trades.withdrawal, trades.cash, inputs.problem.invested) == (500, 0, 3500)


def test_a_withdrawal_comes_out_of_idle_cash_first():
    given = settings(Capital=4500, Withdrawal=500, **FEWEST)
    assert orders(read(Assets=held(), Goals=EASY, Settings=given))[0] == {}


def test_a_withdrawal_is_raised_after_the_costs_of_raising_it():
    given = settings(Withdrawal=500, **{"Trading cost": 0.01}, **FEWEST)
    _, trades = orders(read(Assets=held(), Goals=EASY, Settings=given))
    assert -trades.table["Amount"].sum() - trades.cost == pytest.approx(500 + trades.cash)
    assert trades.cash >= 0


@pytest.mark.parametrize(
    ("ranges", "cell", "remedy"),
    [
        ({"Assets": held(a=-1)}, "Assets!C2", "Short positions"),
        ({"Assets": held(a="lots")}, "Assets!C2", "number"),
        ({"Assets": held(price=None)}, "Assets!D2", "type the holding's value in Current"),
        ({"Assets": held(), "Settings": settings(Capital=10)}, "Settings!B2", "raise it, or clear"),
        ({"Assets": held(), "Settings": settings(Withdrawal=4000)}, "Settings!B2", "Lower it"),
        ({"Assets": held(), "Settings": settings(Withdrawal=-5)}, "Settings!B2", "raise Capital"),
        ({"Settings": settings(Withdrawal=100)}, "Settings!B2", "Give Current in money"),
        ({"Settings": settings(**{"Spare room": "Fewest"})}, "Settings!B2", "Fewest trades"),
        ({"Goals": goals(["Return", "maximize", 0.08])}, "Goals!C2", "Clear it"),
        ({"Goals": INCOME}, "Goals!A2", "Yield or Dividend column"),
        ({"Goals": INCOME, "Assets": column("Yield", 0.01, 0.02)}, "Goals!A2", "a Capital"),
        ({"Goals": INCOME, "Assets": column("Yield", 1.5, 4)}, "Assets!D3", "Type 3.5%"),
        ({"Goals": INCOME, "Assets": column("Yield", None, 0.04)}, "Assets!D2", "blank"),
        (
            {"Goals": goals(["Yield", "at least", 40_000]), "Assets": column("Yield", 0.01, 0.02)},
            "Goals!C2",
            "type Income as the objective",
        ),
        ({"Goals": NEAR}, "Goals!A2", "Model weight column"),
        ({"Goals": goals(["Tracking error", "minimise", None])}, "Goals!A2", "Model weight"),
        ({"Goals": NEAR, "Assets": column("Model weight", 60, 40)}, "Assets!D1", "Type 25%"),
        ({"Goals": NEAR, "Assets": column("Model weight", 0.6, None)}, "Assets!D1", "Make it 100%"),
        ({"Goals": NEAR, "Assets": column("Model weight", 1, "some")}, "Assets!D3", "number"),
        ({"Goals": NEAR, "Assets": column("Model weight", 1.1, -0.1)}, "Assets!D3", "0 or more"),
        ({"Limits": [["Column", "Group", "Max"], ["Sector", "Bond", 0]]}, "Limits!B2", '"Bonds"'),
        ({"Goals": goals(["Return", "max", None])}, "Goals!C2", 'type "maximise"'),
    ],
)
def test_bad_input_is_refused_by_cell_with_the_remedy(ranges, cell, remedy):
    assert remedy in faults(read, **ranges)[cell]


def test_current_wins_over_shares_as_it_always_did_with_a_warning_if_they_differ():
    rows = [[*row, value] for row, value in zip(held(), ["Current", 2000, 3000], strict=True)]
    inputs = read(Assets=rows)
    assert inputs.problem.current.tolist() == [0.4, 0.6]
    assert "For A, Current is not Shares held times the price" in notes(inputs, warnings=True)


def test_cash_needs_no_covariance_and_has_no_risk():
    wishes = goals(["Volatility", "at most", 0.009**0.5 / 2], ["Return", "maximise", None])
    inputs = read(Assets=CASH, Goals=wishes)
    # The best mix is in proportion to return over variance: 4 of A to 10/9 of B.
    weights = solve(inputs.problem).weights
    assert weights["A"] / weights["B"] == pytest.approx(3.6, rel=1e-6)
    assert weights["A"] ** 2 * 0.01 + weights["B"] ** 2 * 0.09 == pytest.approx(0.009 / 4)
    assert "Return of USD is blank, and is taken as 0" in notes(inputs)


def test_cash_needs_no_history_in_any_analysis_and_leaves_the_others_risk_alone():
    ranges = {
        "Prices": wide(weeks(130), walk(130)),
        "Covariance": None,
        "Goals": goals(["CVaR", "at most", 0.005], ["Return 1Y", "maximise", None]),
        "Settings": settings(Capital=1e5),
    }
    inputs, without = read(Assets=CASH, **ranges), read(**ranges)
    statistics = inputs.problem.statistics()
    assert statistics.loc["USD"].tolist() == [0, 0]
    assert statistics.drop("USD").to_numpy() == pytest.approx(
        without.problem.statistics().to_numpy()
    )
    assert not notes(inputs, warnings=True)
    assert inputs.problem.model.data.assets.prices()[1] == 1
    trades = orders(inputs)[1]
    assert trades.table.loc["USD", "Weight"] > 0.5
    assert "USD" not in trades.orders.index
    assert backtest(inputs.problem, inputs.history, months=12).summary.notna().all(axis=None)
    found = firmness(inputs.problem, None, inputs.options, inputs.history, 2)
    assert "changes the covariance" in notes(found)


def test_income_a_model_and_each_group_go_through_the_backtest():
    dates = weeks(130)
    inputs = read(
        Assets=column("Model weight", 0.5, 0.5),
        Prices=wide(dates, walk(130)),
        Dividends=[["Asset", "Date", "Amount"], *(["B", day, 1.0] for day in dates[::13])],
        Covariance=None,
        Goals=goals(["Income", "at least", 100], ["Tracking error", "minimise", None]),
        Limits=[["Column", "Group", "Min"], ["Sector", "Each", 0.1]],
        Settings=settings(Capital=1e4),
    )
    assert inputs.computed == ("Dividend",)
    found = backtest(inputs.problem, inputs.history, months=6)
    assert next(iter(found.weights.values())).to_numpy() == pytest.approx(0.5)


@pytest.mark.parametrize("method", ["Ledoit-Wolf", "Exponentially weighted"])
def test_a_workbook_with_cash_goes_through_every_action(tmp_path, method):
    ranges = {
        "Assets": [*CASH, ["C", None, 0.06]],
        "Prices": wide(weeks(90), walk(90, 3), "ABC"),
        "Goals": goals(["Volatility", "at most", 0.02], ["Return", "maximise", None]),
        "Settings": settings(Capital=1e5, **{"Covariance method": method}),
    }
    host = FileHost(write_book(tmp_path / "client.xlsx", ranges))
    assert workflows.solve(host).found.solution.weights["USD"] > 0.4
    assert "changes the covariance" in notes(analysing.firmness(host, 2).found)
    assert analysing.verify(host).found.passed
    analysing.backtest(host, 12)
    workflows.insert_formulas(host)
    sharing.write_report(host, "Client", tmp_path / "client.html")


def test_only_cash_may_lack_a_history():
    rows = [*CASH, ["C", "Fund", 0.05]]
    assert list(faults(read, Assets=rows)) == ["Assets!A5"]

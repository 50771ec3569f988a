"""Features that meet in one workbook: costs, limits, accounts, plans, currencies and variants."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

from lgp_addin.cli import main
from lgp_addin.errors import Refusal
from lgp_addin.functions import call
from lgp_addin.reading import read_grids
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine import Goal, Limit, Problem, analysis, solve, trade_list
from tests.addin.books import SMALL, Results, write_book

GOALS = ["Objective", "Type", "Goal", "Priority"]
NAMES = [*"ABCDE", "Cash"]
DAYS = pd.date_range("2020-01-31", periods=40, freq="ME").to_pydatetime().tolist()


def grids(ranges):
    return {name: Grid(name, rows, name, 1, 1) for name, rows in ranges.items()}


def settings(**given):
    return [["Setting", "Value"], *([name.replace("_", " "), v] for name, v in given.items())]


def history(names, seed):
    steps = np.random.default_rng(seed).normal(0, 0.03, (len(DAYS), len(names)))
    paths = 50 * np.exp(steps.cumsum(axis=0))
    return [["Date", *names], *([day, *row] for day, row in zip(DAYS, paths.tolist(), strict=True))]


@pytest.mark.parametrize("accounts", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_trading_costs_break_no_cap_and_no_floor(seed, accounts):
    rng = np.random.default_rng(seed)
    shares = rng.integers(1, 2000, (2, 5)) * (rng.random((2, 5)) < 0.7) + np.eye(2, 5) * 2000
    assets = pd.DataFrame({"Score": rng.random(6), "Min": [0.0] * 5 + [0.02]}, NAMES)
    assets = assets.assign(Price=[50.0] * 5 + [np.nan], Lot=[1e-4] * 5 + [np.nan])
    assets["Asset type"] = ["bond"] * 2 + ["share"] * 3 + ["cash"]
    given = {"assets": assets.assign(Current=[*50 * shares.sum(axis=0), 0])}
    if accounts:
        lots = [("PQ"[a], NAMES[i], n) for (a, i), n in np.ndenumerate(shares) if n]
        given = {
            "assets": assets,
            "accounts": pd.DataFrame({"Type": "exempt", "Cash": 0.0}, [*"PQ"]),
            "holdings": pd.DataFrame(lots, columns=["Account", "Asset", "Shares"]),
            "withdrawal_from": "P",
        }
    problem = Problem(
        goals=[Goal("Score", "at least", rng.uniform(0.4, 0.8))],
        limits=[Limit("Asset type", group="bond", min=0.3)],
        **{"max_weight": 0.3, "trading_cost": 0.01, "withdrawal": 20_000, **given},
        spare_room="Fewest trades",
    )
    orders = trade_list(problem, solve(problem).weights).table["Shares"]
    moved = orders.groupby(level=0).sum().reindex(NAMES, fill_value=0).to_numpy()
    after = (np.r_[shares.sum(axis=0), 0] + moved) * [*[50] * 5, 1]
    worth = 50 * shares.sum() - 20_000 - 0.01 * 50 * orders.drop("Cash").abs().sum()
    assert -1e-6 <= worth - after.sum() < (0.0005 * worth if accounts else 1)
    weights = after / worth
    assert weights.max() <= 0.3 + 1e-6
    assert weights[-1] >= 0.02 - 1e-6
    assert weights[:2].sum() >= 0.3 - 1e-6


def test_min_trade_does_not_hold_cash_below_its_floor():
    columns = {"Score": [1.0, 0.5, 0.0], "Current": [0.0, 98_100, 1_900], "Min": [0, 0, 0.02]}
    assets = pd.DataFrame(columns, ["A", "B", "Cash"]).assign(Price=[1, 1, np.nan])
    assets["Asset type"] = ["", "", "cash"]
    problem = Problem(assets, [Goal("Score", "maximise")], min_trade=5_000)
    assert trade_list(problem, solve(problem).weights).table["Held after"]["Cash"] == approx(2_000)


def test_a_plan_says_what_costs_and_tax_take_from_its_chance(tmp_path):
    ranges = {
        "Assets": [
            ["Asset", "Expected return", "Price", "Lot", "Max"],
            ["Safe", 0.05, 1, 0.001, 1],
            ["Bold", 0.08, 100, 1, 0],
        ],
        "Goals": [GOALS, ["Chance of House", "maximise", None, 1]],
        "Covariance": SMALL["Covariance"],
        "Holdings": [["Asset", "Shares", "Cost"], ["Bold", 1_100, 50]],
        "Plan": [["Name", "Type", "Amount", "From", "Growth"], ["House", "spend", 90_000, 1, 0]],
        "Settings": settings(
            Withdrawal=10_000, Trading_cost=0.01, Long_term_tax=0.2, Short_term_tax=0.2
        ),
    }
    paid = 0.2 * 55_000 + 1_100 + (100_000 - 1_100) / 101
    spread = np.log(1 + (0.1 / 1.05) ** 2) ** 0.5
    shown, after = (
        f"{norm.cdf(np.log(start * 1.05 / 90_000) / spread - spread / 2):.1%}"
        for start in (100_000, 100_000 - paid)
    )
    book = str(write_book(tmp_path / "book.xlsx", ranges))
    assert main(["solve", book]) == main(["report", book]) == 0
    first = Results(tmp_path / "book-results.xlsx").text("LGP Notes")
    assert f"trading costs and tax of these orders, {paid:,.0f}." in first
    assert f"House from {shown} to {after}" in first
    assert f"chance for House to {after}" in (tmp_path / "book-report.html").read_text("utf-8")


def test_income_now_says_that_it_is_after_the_withdrawal(tmp_path):
    ranges = {
        "Assets": [["Asset", "Yield", "Current"], ["A", 0.02, 100_000], ["B", 0.05, 0]],
        "Goals": [GOALS, ["Income", "at least", 3_000, 1]],
        "Settings": settings(Withdrawal=20_000),
    }
    book = str(write_book(tmp_path / "book.xlsx", ranges))
    assert main(["solve", book]) == main(["report", book]) == 0
    found = Results(tmp_path / "book-results.xlsx")
    assert found.column("Result_Deviations", "Now")["Income"] == approx(0.02 * 80_000)
    for text in found.text("LGP Portfolio"), (tmp_path / "book-report.html").read_text("utf-8"):
        assert "mix with the 80,000" in text


def in_dollars(base, price=10.0):
    assets = [["Asset", "Return", "Currency", "Price"], ["Safe", 0.02, "USD", price]]
    assets.append(["Bold", 0.1, "USD", price])
    assets = [row[: 4 if price else 3] for row in assets]
    return SMALL | {"Assets": assets, "Settings": settings(Base_currency=base)}


def test_dollars_do_not_pass_for_euros_without_rates():
    with pytest.raises(Refusal, match="Settings!B2: The assets are in USD and the Base currency"):
        read_grids(grids(in_dollars("EUR")))
    notes = read_grids(grids(in_dollars("€", price=None))).notes
    assert any(note.warning and "those in USD" in note.text for note in notes)
    for same in ("USD", "$", "dollars"):
        assert not any(note.warning for note in read_grids(grids(in_dollars(same))).notes)


def test_a_variant_cannot_change_what_money_is_counted_in():
    variants = [["Variant", "Change", "Value"], ["Euros", "Base currency", "EUR"]]
    with pytest.raises(Refusal, match="Variants!B2: A variant cannot change Base currency"):
        read_grids(grids(in_dollars("USD") | {"Variants": variants}))


def test_the_forecast_formula_counts_in_the_base_and_needs_no_holdings():
    prices, rates = history(["Safe", "Bold"], 1), history(["USD"], 2)
    own = settings(Base_currency="EUR", Withdrawal=5.0, Withdrawal_from="Joint", Max_turnover=0.1)
    ranges = in_dollars("EUR")["Assets"], prices, None, own, None, rates
    found = call("LGP_FORECAST", [rows and Grid("", rows) for rows in ranges])
    euros = np.array([row[1:] for row in prices[1:]]) / np.array([row[1:] for row in rates[1:]])
    covariance = 12 * np.cov((euros[1:] / euros[:-1] - 1)[-36:].T)
    expected = 0.02 + 0.4 * covariance.mean(axis=1) / covariance.mean() ** 0.5
    assert [row[1] for row in found[1:3]] == approx(expected)


WITH_CASH = {
    "Assets": [["Asset", "Asset type"], ["A", None], ["B", None], ["Cash", "cash"]],
    "Goals": [GOALS, ["Volatility", "at most", 0.05, 1]],
    "Prices": history(["A", "B"], 3),
}


def test_cash_without_a_history_is_not_blamed_for_another_fault():
    with pytest.raises(Refusal) as refused:
        read_grids(grids(WITH_CASH | {"Settings": settings(Withdrawal=5.0)}))
    assert ["Withdrawal" in fault.text for fault in refused.value.faults] == [True]


def test_a_backtest_owns_up_to_leaving_out_accounts_and_does_not_call_cash_stale():
    inputs = read_grids(grids(WITH_CASH | {"Holdings": [["Asset", "Shares"], ["A", 100]]}))
    notes = analysis.backtest(inputs.problem, inputs.history, months=12).notes
    assert any(note.warning and "pays no tax" in note.text for note in notes)
    assert not any("Stale" in note.text for note in notes)


def test_adding_a_table_marks_the_results_out_of_date(tmp_path):
    solved = tmp_path / "book-results.xlsx"
    assert main(["solve", str(write_book(tmp_path / "book.xlsx", SMALL))]) == 0
    assert "Out of date" not in Results(solved).text("LGP Portfolio")
    assert main(["add", str(solved), "Limits"]) == 0
    assert "Out of date" in Results(solved).text("LGP Portfolio")


def test_an_income_out_of_reach_is_not_taken_for_a_percentage():
    assets = pd.DataFrame({"Yield": [0.02, 0.05]}, ["A", "B"])
    problem = Problem(assets, [Goal("Income", "at least", 20_000)], capital=100_000)
    assert not any("Did you mean" in note.text for note in problem.notes)


@pytest.mark.parametrize(
    ("objective", "column"), [("Income", "Yield"), ("Sharpe ratio", "Expected return")]
)
def test_an_update_says_that_the_column_behind_a_goal_stays_old(
    tmp_path, capsys, objective, column
):
    header, *prices = history(["A", "B"], 4)
    ranges = {
        "Assets": [["Asset", column], ["A", 0.03], ["B", 0.05]],
        "Goals": [GOALS, [objective, "maximise", None, 1]],
        "Settings": settings(Capital=1_000),
        "Prices": [header, *prices[:-5]],
    }
    pd.DataFrame(prices, columns=header).to_csv(tmp_path / "new.csv", index=False)
    book = write_book(tmp_path / "book.xlsx", ranges)
    assert main(["update", str(book), "--prices", str(tmp_path / "new.csv")]) == 0
    assert f"Warning: Assets has its own figures for {column}," in "".join(capsys.readouterr())


def test_the_sales_that_pay_for_trading_stay_within_max_turnover():
    columns = {"Score": [0.0, 0.5, 1.0], "Current": [70_000, 30_000, 0], "Price": 1, "Lot": 0.01}
    assets = pd.DataFrame(columns, [*"ABC"])
    problem = Problem(assets, [Goal("Score", "maximise")], max_turnover=0.4, trading_cost=0.01)
    amounts = trade_list(problem, solve(problem).weights).table["Amount"]
    assert amounts.tolist() == approx([-40_000, 0, 40_000 * 0.99 / 1.01], abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_minmax_on_a_historical_risk_under_max_holdings_is_the_best_of_all_pairs(seed):
    rng = np.random.default_rng(seed)
    returns = pd.DataFrame(rng.normal(0, 0.04, (40, 6)), columns=NAMES)
    assets = pd.DataFrame({"Yield": rng.uniform(0.02, 0.04, 6)}, NAMES)
    goals = [Goal("Yield", "at least", 0.04), Goal("CVaR", "at most", 0.02)]
    given = {"returns": returns, "periods_per_year": 12, "max_holdings": 2}
    ours = solve(Problem(assets, goals, 12 * returns.cov(), **given), "minmax").weights.to_numpy()

    def worst_miss(weights):
        cvar = -np.sort(weights @ returns.to_numpy().T)[..., :2].mean(axis=-1)
        return np.maximum(1 - weights @ assets["Yield"].to_numpy() / 0.04, cvar / 0.02 - 1)

    share = np.linspace(0, 1, 2001)[:, None]
    best = min(worst_miss(share * a + (1 - share) * b).min() for a, b in combinations(np.eye(6), 2))
    assert best - 2e-3 < worst_miss(ours) <= best + 1e-7


def test_a_plan_counts_the_cost_of_trading_without_a_trade_list(tmp_path):
    ranges = {
        "Assets": [["Asset", "Expected return", "Current", "Max"], ["Safe", 0.05, 0, 1]],
        "Goals": [GOALS, ["Chance of House", "maximise", None, 1]],
        "Covariance": SMALL["Covariance"],
        "Plan": [["Name", "Type", "Amount", "From", "Growth"], ["House", "spend", 90_000, 1, 0]],
        "Settings": settings(Trading_cost=0.01),
    }
    ranges["Assets"].append(["Bold", 0.08, 100_000, 0])
    spread = np.log(1 + (0.1 / 1.05) ** 2) ** 0.5
    after = f"{norm.cdf(np.log(98_000 * 1.05 / 90_000) / spread - spread / 2):.1%}"
    book = str(write_book(tmp_path / "book.xlsx", ranges))
    assert main(["solve", book]) == main(["report", book]) == 0
    for sheet in ("LGP Portfolio", "LGP Outlook"):
        assert f"% to {after}" in Results(tmp_path / "book-results.xlsx").text(sheet)
    assert f"chance for House to {after}" in (tmp_path / "book-report.html").read_text("utf-8")

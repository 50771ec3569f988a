"""Households against a model that has a variable for every lot, and against trying every case."""

import os
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from lgp_engine import Goal, InfeasibleError, advise, solve, trade_list, verify
from tests.households import DAY, LotByLot, household, misses

SEEDS = range(300)
# The independent check takes a fifth of a second for each. LGP_ALL_SEEDS has it take them all.
VERIFIED = SEEDS if os.environ.get("LGP_ALL_SEEDS") else SEEDS[::50]
SEARCHES = [
    {"lots_sold": "fifo"},
    {"harvest_losses": True},
    {"lots_sold": "fifo", "harvest_losses": True},
    {"lots_sold": "average cost", "harvest_losses": True},
    {"lots_sold": "average cost", "long_term_tax": 0.4},
]


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_each_level_of_300_households_agrees_with_a_lot_by_lot_model():
    for seed in SEEDS:
        problem = household(seed, lots_sold="average cost" if seed % 4 == 3 else "least tax")
        solution = solve(problem)
        assert solution.proved, seed
        assert max(LotByLot(problem).differences(solution)) < 1e-7, seed
        if seed in VERIFIED:
            found = verify(problem, weights=solution.weights)
            assert found.passed and "agrees" in set(found.table["Verdict"]), seed


@pytest.mark.parametrize("rules", SEARCHES, ids=str)
def test_a_search_agrees_with_trying_every_case(rules):
    for seed in range(40 if os.environ.get("LGP_ALL_SEEDS") else 3):
        problem = household(seed, assets=3, lots=7, accounts=2, risk=False, **rules)
        gain = Goal("Tax on gains" if seed % 2 else "Realised gain", "at most", -1e5, 9)
        problem = problem.with_goals([*problem.goals[:2], gain])
        model = LotByLot(problem)
        cases = list(model.cases())
        try:
            solution = solve(problem)
        except InfeasibleError:
            assert all(model.least(problem.goals[:1], [], *case) == np.inf for case in cases)
            continue
        found = misses(solution)
        assert solution.proved and verify(problem, weights=solution.weights).passed
        for level, miss in enumerate(found):
            held = [each + 1e-11 for each in found[:level]]
            least = [model.least(problem.goals[: level + 1], held, *case) for case in cases]
            assert min(least) == pytest.approx(miss, rel=1e-11, abs=1e-7), (seed, level)
            cases = [case for case, own in zip(cases, least, strict=True) if own < miss + 1e-7]


@pytest.mark.parametrize("seed", range(5))
def test_max_holdings_counts_the_households_assets(seed):
    problem = household(
        seed, assets=5, lots=12, risk=False, max_holdings=2, max_weight=1, limits=[]
    )
    problem = replace(
        problem, assets=problem.assets.drop(columns="Accounts allowed", errors="ignore")
    )
    solution, model = solve(problem), LotByLot(problem)
    assert solution.proved and (solution.weights > 0).sum() <= 2
    found, names = misses(solution), np.r_[model.lots["Asset"], model.buys["Asset"]]
    sold = np.arange(len(names)) < len(model.lots)
    cases = [
        (1.0 * (out & sold), model.upper * (sold | ~out))
        for pair in combinations(problem.assets.index, 2)
        for out in [~np.isin(names, pair)]
    ]
    for level, miss in enumerate(found):
        held = [each + 1e-10 for each in found[:level]]
        least = min(model.least(problem.goals[: level + 1], held, *case) for case in cases)
        assert least == pytest.approx(miss, abs=1e-7)


@pytest.mark.parametrize("method", ["weighted", "minmax"])
@pytest.mark.parametrize("seed", range(3))
def test_the_other_methods_weigh_taxes_too(method, seed):
    found = verify(household(seed, max_turnover=0.8), method)
    assert found.passed and found.table["Verdict"][0] == "agrees"


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("seed", range(60 if os.environ.get("LGP_ALL_SEEDS") else 3))
def test_a_household_of_many_lots_agrees_too(seed):
    problem = household(seed, assets=45, lots=300, accounts=3)
    others = [goal for goal in problem.goals if goal.objective != "Volatility"]
    risk = Goal("Volatility", "at most", 0.04 + 0.02 * (seed % 3))
    goals = [*others[: seed % 2], risk, *others[seed % 2 :]]
    problem = problem.with_goals([replace(g, priority=at) for at, g in enumerate(goals, 1)])
    assert max(LotByLot(problem).differences(solve(problem))) < 1e-7


@pytest.mark.parametrize(
    "rules", [{}, {"trading_cost": 0.002, "min_trade": 2000}, *SEARCHES[:3]], ids=str
)
def test_no_account_overspends_and_the_orders_keep_the_rules(rules):
    for seed in range(5):
        problem = household(seed, lots=20, risk=False, **rules)
        try:
            trades = trade_list(problem, solve(problem).weights)
        except InfeasibleError:
            continue
        orders, lots, given = trades.orders, trades.lots, problem.holdings
        for name, account in problem.accounts.iterrows():
            own = orders[orders["Account"] == name]
            out = trades.withdrawal * (name == problem.withdrawal_from)
            spent = own["Shares"] @ own["Price"] + problem.trading_cost * own["Amount"].abs().sum()
            assert account["Cash"] - spent - out == pytest.approx(
                trades.accounts["Cash left"][name], abs=1e-6
            )
            assert account["Cash"] - spent - out > -1e-6
            sold = lots[lots["Account"] == name].groupby("Asset")["Shares"].sum().to_dict()
            sales = (-own["Shares"][own["Shares"] < 0]).to_dict()
            assert sold == pytest.approx(sales if account["Type"] == "taxable" else {})
        assert trades.withdrawal == pytest.approx(problem.withdrawal or 0)
        assert (lots["Shares"] <= given["Shares"][lots.index]).all()
        if "Accounts allowed" in problem.assets:
            bought = orders[orders["Shares"] > 0].join(problem.assets["Accounts allowed"]).dropna()
            assert (bought["Account"] == bought["Accounts allowed"]).all()
        if problem.harvest_losses:
            recent = given["Asset"][(DAY - given["Bought"]).dt.days <= 30]
            assert set(lots["Asset"][lots["Gain"] < 0]).isdisjoint(
                {*orders.index[orders["Shares"] > 0], *recent}
            )
        if problem.lots_sold == "fifo":
            left = given[given["Shares"].sub(lots["Shares"], fill_value=0) > 1e-9]
            oldest = left.groupby(["Account", "Asset"])["Bought"].min().rename("Oldest")
            assert not lots.join(oldest, on=["Account", "Asset"]).eval("Bought > Oldest").any()


@pytest.mark.parametrize("seed", range(12))
def test_rounded_orders_stay_within_a_goal_for_gains(seed):
    problem = household(seed, assets=8, lots=25, risk=False, withdrawal=None, trading_cost=0.001)
    most = Goal("Realised gain", "at most", 0.02 * problem.invested, 1)
    problem = problem.with_goals([most, Goal("Return", "maximise", priority=2)])
    solution = solve(problem)
    gain = trade_list(problem, solution.weights).lots["Gain"].sum()
    assert gain <= most.value or not solution.deviations["Met"][0]


def test_the_order_of_the_rows_changes_nothing():
    problem = household(5, lots=30)
    turned = replace(problem, assets=problem.assets[::-1], holdings=problem.holdings[::-1])
    one, other = (advise(each).solution for each in (problem, turned))
    assert one.weights.to_dict() == pytest.approx(other.weights.to_dict(), abs=1e-8)
    first, second = (trade_list(each.problem, each.weights) for each in (one, other))
    assert first.orders["Shares"].tolist() == second.orders["Shares"].tolist()
    assert first.taxes.to_dict() == pytest.approx(second.taxes.to_dict())

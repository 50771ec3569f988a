"""Objectives describe themselves, and are right for any weights and any spelling."""

import numpy as np
import pandas as pd
import pytest

from lgp_engine import OBJECTIVES, Goal, InputError, Problem, frontier, solve
from lgp_engine.judgments import Consistency
from lgp_engine.units import holds_fractions
from tests.engine.problems import small

RETURNS = pd.DataFrame(np.random.default_rng(0).normal(0.005, 0.04, (40, 3)), columns=list("ABC"))
BENCHMARK = RETURNS.mean(axis=1) + np.random.default_rng(1).normal(0, 0.002, 40)


def historical(goals, **columns):
    columns |= {"Yield": [0.01, 0.02, 0.04], "Current": [0.5, 0.3, 0.1]}
    columns |= {"Model weight": [0.2, 0.2, 0.6]}
    history = {"returns": RETURNS, "benchmark": BENCHMARK, "periods_per_year": 12}
    return small(columns, goals, 12 * RETURNS.cov().to_numpy(), capital=1000, **history)


@pytest.mark.parametrize("weights", [[0.3, 0.3, 0.28], [0.5, 0.3, 0.1], [0.2, 0.5, 0.3], [0, 0, 0]])
def test_every_objective_counts_what_the_weights_leave_as_cash(weights):
    own = RETURNS @ weights
    path = np.r_[0, own.cumsum()]
    expected = {
        "Yield": np.dot([0.01, 0.02, 0.04], weights),
        "Variance": 12 * own.var(),
        "Volatility": 12**0.5 * own.std(),
        "Turnover": np.abs(np.r_[weights, 1 - sum(weights)] - [0.5, 0.3, 0.1, 0.1]).sum() / 2,
        "CVaR": -own.nsmallest(2).mean(),
        "Mean absolute deviation": (own - own.mean()).abs().mean(),
        "Max drawdown": max(path[: t + 1].max() - path[t] for t in range(41)),
        "Tracking error": 12**0.5 * (own - BENCHMARK).std(),
        "Distance from model": np.abs(np.r_[weights, 1 - sum(weights)] - [0.2, 0.2, 0.6, 0]).sum()
        / 2,
        "Income": np.dot([10, 20, 40], weights),
    }
    market = np.array([0.2, 0.2, 0.6])
    pull, risk = 12 * RETURNS.cov() @ market, expected["Volatility"]
    mean = (0.02 + 0.4 * pull / (pull @ market) ** 0.5) @ weights
    expected["Expected return"], expected["Value at risk"] = mean, 1.6448536 * risk - mean
    named = {
        each.name
        for each in OBJECTIVES
        if not each.is_column and not {"plan", "stress", "household"} & set(each.needs)
    }
    assert named - set(expected) == {"Sharpe ratio"}
    ratio = historical([Goal("Sharpe ratio", "maximise")]).value("Sharpe ratio", np.array(weights))
    assert ratio == pytest.approx((mean - 0.02) / max(risk, 1e-4))
    problem = historical([Goal(name, "at most", 0.1) for name in expected])
    assert problem.evaluate(np.array(weights)).to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (pd.Series({"A": 0.5, "B": 0.2, "Z": 0.3}), "hold Z, which the assets do not list"),
        (pd.Series({"A": 0.5, "B": np.nan}), "a number for each of 2 assets"),
        (np.array([1.0]), "a number for each of 2 assets"),
    ],
)
def test_weights_are_neither_dropped_nor_made_up(weights, message):
    problem = small({"R": [1, 2]}, [Goal("R", "at least", 1)])
    with pytest.raises(InputError, match=message):
        problem.evaluate(weights)
    assert problem.value("R", pd.Series({"Z": 0, "b": 0.25, "A": 0.75})) == 1.25


def test_asking_for_a_value_adds_no_note():
    problem = small({"R": [1, 2], "CVaR": [0.1, 0.2]}, [Goal("R", "at least", 1)])
    problem.value("CVaR", np.array([0.5, 0.5]))
    (note,) = problem.with_goals([Goal("CVaR", "at most", 0.1)]).notes
    assert "average of the assets' column" in note.text
    assert problem.notes == ()


def test_a_built_in_objective_is_itself_in_any_spelling_and_beside_any_column():
    problem = historical([Goal("cvar", "at most", 1, 1)], Volatility=[12.0, 15, 20])
    assert problem.describe("cvar").name == "CVaR"
    own = problem.describe("VOLATILITY")
    assert (own.name, own.unit.percent, own.is_risk) == ("Volatility", True, True)
    column = Problem(problem.assets, [Goal("Yield", "at least", 0)]).describe("volatility")
    assert (column.is_column, column.unit.percent, column.is_risk) == (True, False, False)


def test_spelling_changes_no_figure():
    first, second = (
        solve(
            Problem(
                pd.DataFrame(index=list("ABC")),
                [Goal(name, "at most", 1, 1) for name in names],
                returns=RETURNS,
            )
        ).weights.tolist()
        for names in (["CVaR", "Max drawdown"], ["cvar", "Max_Drawdown"])
    )
    assert first == second
    fees = small({"Fee": [0.01, 0.02]}, [Goal("Fee", "at most", 0)], [0.04, 0.01])
    assert frontier(fees, "fee")["Value"].iloc[-1] == 0.01


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("Price return", [0.1, -0.3], True),
        ("Return 3 years", [0.3, 0.8], True),
        ("Operating margin", [0.2, 0.6], True),
        ("Return since start", [0.4, 0.9], True),
        ("Return 3 years", [30, 80], False),
        ("Share price", [0.2, 0.4], False),
        ("Years to maturity", [0.2, 0.4], False),
        ("Return rank", [1, 1], False),
        ("Sharpe ratio 3 years", [0.2, 0.4], False),
    ],
)
def test_a_rate_is_a_percentage_whatever_else_its_name_says(name, values, expected):
    assert holds_fractions(name, values) == expected


def test_met_is_one_test_and_so_is_the_consistency_limit():
    problem = small({"R": [1, 2]}, [Goal("R", "at least", 2 + 5e-9)])
    assert solve(problem).deviations["Met"].tolist() == [True]
    assert [problem.meets(problem.goals[0], r) for r in (2, 2 - 1e-8)] == [True, False]
    within = [Consistency(3, 0, 0.1 + noise, 1).is_within(0.1) for noise in (1e-12, 1e-8)]
    assert within == [True, False]

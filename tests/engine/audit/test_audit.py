"""The independent check, and the exported models."""

import re
from dataclasses import replace

import highspy
import numpy as np
import pandas as pd
import pytest

from lgp_engine import Goal, export_stages, solve, verify
from tests.engine.problems import costs, funds30, random_problem, small


@pytest.mark.parametrize("method", ["lexicographic", "weighted", "minmax"])
def test_the_plain_model_finds_nothing_better_than_the_solver(method):
    verdicts = []
    for seed in range(25):
        verification = verify(random_problem(seed, 3 + seed, risk="Volatility"), method)
        assert verification.passed
        verdicts += verification.table["Verdict"].tolist()
    assert verdicts.count("agrees") >= 0.95 * len(verdicts)


@pytest.mark.parametrize("level", range(5))
def test_a_portfolio_that_is_slightly_worse_at_any_level_is_caught(data, level):
    problem = funds30(data)
    goals, goal = list(problem.goals), problem.goals[level]
    reached = min(goal.value, problem.value(goal.objective, solve(problem).weights))
    worse = reached * (1.0001 if goal.type == "at most" else 0.9999)
    goals[level] = replace(goal, type="exactly", value=worse)
    verification = verify(problem, weights=solve(problem.with_goals(goals)).weights)
    assert not verification.passed
    assert verification.table["Verdict"].tolist().index("better found") == level


def test_a_portfolio_outside_the_limits_does_not_pass():
    problem = small({"R": [1, 2]}, [Goal("R", "at least", 3)], max_weight=0.6)
    assert not verify(problem, weights=pd.Series({"A": 0.39, "B": 0.61})).keeps_limits


def test_a_tolerance_is_allowed_for_and_no_more():
    goals = [Goal("R", "at least", 1.8, 1, tolerance=0.1), Goal("S", "at least", 2, 2)]
    problem = small({"R": [1, 2], "S": [2, 1]}, goals)
    passes = [
        verify(problem, weights=pd.Series({"A": a, "B": 1 - a})).passed for a in (0.29, 0.3, 0.31)
    ]
    assert passes == [False, True, False]


def test_a_level_that_is_not_convex_and_those_after_it_are_not_checked():
    goals = [Goal("R", "at least", 1.1, 1), Goal("Variance", "exactly", 0.8, 2)]
    problem = small({"R": [1, 2]}, [*goals, Goal("R", "at least", 2, 3)], [1, 1])
    assert verify(problem).table["Verdict"].tolist() == ["agrees", "not checked", "not checked"]


def test_linear_levels_are_checked_under_limits_on_holdings():
    problem = small({"R": [0, 10, 5.5, 9]}, [Goal("R", "exactly", 5)], max_holdings=1)
    assert verify(problem).table["Verdict"].tolist() == ["agrees"]
    assert not verify(problem, weights=pd.Series([0, 0, 0, 1], list("ABCD"))).passed


def optimum(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(path))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize("format", ["lp", "mps"])
@pytest.mark.parametrize("settings", [{}, {"max_holdings": 2, "min_position": 0.3}])
def test_exported_stages_solve_to_the_same_costs_from_their_files(tmp_path, format, settings):
    columns = {"R": [1, 2, 3], "Fee %": [0, 1, 3], "Current": [0.5, 0.4, 0]}
    goals = [
        Goal("Turnover", "at most", 0.5, 1),
        Goal("R", "at least", 2.8, 2),
        Goal("Fee %", "exactly", 2.5, 2),
        Goal("CVaR", "at most", 0, 3),
        Goal("Variance", "at most", 0, 4),
    ]
    history = pd.DataFrame({"A": [0.1, -0.1], "B": [-0.2, 0.1], "C": [-0.3, 0.2]})
    problem = small(columns, goals, [1, 2, 3], returns=history, **settings)
    *models, index = export_stages(problem, tmp_path, format)
    expected, listed = costs(solve(problem))[:3], index.read_text()
    assert [optimum(path) for path in models] == pytest.approx(expected, abs=1e-6)
    assert list(map(float, re.findall(r"optimum (\S+)", listed))) == pytest.approx(expected)
    assert "Priority 4 (Variance): no file" in listed


def test_an_export_removes_the_stages_of_the_last_one_and_nothing_else(tmp_path):
    goals = [Goal("R", "at least", 1, 1), Goal("R", "at least", 2, 2)]
    export_stages(small({"R": [1, 2]}, goals), tmp_path)
    (tmp_path / "priority_7.lp").write_text("someone else's")
    export_stages(small({"R": [1, 2]}, goals[:1]), tmp_path, "mps")
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["priority_1.mps", "priority_7.lp", "stages.txt"]


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("lgp_engine.solver.plan.price_of", lambda problem, goal: 1.0),
        ("lgp_engine.problem.limits.MaxWeight.impose", lambda self, m: m.upper.fill(0.55)),
    ],
)
def test_a_fault_in_the_solvers_prices_or_limits_is_caught(monkeypatch, name, fault):
    goals = [Goal("R", "at least", 2), Goal("S", "at least", 40)]
    monkeypatch.setattr(name, fault)
    assert not verify(small({"R": [1, 2], "S": [20, 10]}, goals, max_weight=0.9), "weighted").passed


def test_a_goal_of_zero_is_priced_by_a_range_that_the_check_finds_itself():
    goals = [Goal("Fee", "at most", 0), Goal("R", "at least", 2)]
    table = verify(small({"Fee": [1, 5], "R": [1, 2]}, goals, max_weight=0.75), "weighted").table
    # Fee runs from 2 to 4. With 75% in A: 2/2 + 0.75/2.
    assert [table["Cost"][0], table["Independent"][0]] == pytest.approx([1.375, 1.375], abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_cash_share_classes_and_large_weights_raise_no_false_alarm(seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(seed, 8, ["cash", "duplicates"][seed % 2], "Volatility")
    apart = 10 ** rng.uniform(-9, -5)
    problem = replace(
        problem,
        assets=problem.assets.assign(growth=problem.assets["growth"] + apart * rng.random(8)),
        covariance=problem.covariance * (1 + apart * np.eye(8)),
        goals=[replace(goal, weight=rng.choice([1, 1000])) for goal in problem.goals],
    )
    assert verify(problem).passed and verify(problem, "weighted").passed

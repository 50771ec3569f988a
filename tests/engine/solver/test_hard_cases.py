"""Numbers and shapes on which solvers tend to go wrong."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lgp_engine import Goal, Limit, Problem, SolverError, attainable_ranges, solve, verify
from lgp_engine.solver import optimise
from lgp_engine.solver.sequence import Optimum
from tests.engine.problems import costs, market, random_problem, small


@pytest.mark.parametrize("seed", range(10))
def test_a_risk_goal_at_the_very_minimum_is_met_and_buys_nothing(seed):
    problem = random_problem(seed, 25, "factor")
    safest = solve(problem.with_goals([Goal("Volatility", "at most", 0)]))
    least = float(f"{costs(safest)[0]:.15g}")  # as a spreadsheet shows it
    goals = [Goal("Volatility", "at most", least, 1), Goal("growth", "at least", 1, 2)]
    solution = solve(problem.with_goals(goals))
    assert solution.deviations["Met"].tolist() == [True, False]
    assert (solution.weights - safest.weights).abs().max() < 1e-12


def test_just_above_the_least_variance_a_little_room_buys_its_square_root():
    # The variance is 0.02 + 0.08·(x − ½)², so 8e-12 more allows x = ½ + 1e-5.
    goals = [Goal("Variance", "at most", 0.02 + 8e-12, 1), Goal("Return", "at least", 1, 2)]
    solution = solve(small({"Return": [0, 1]}, goals, [0.04, 0.04]))
    assert solution.weights["B"] == pytest.approx(0.50001, abs=1e-10)


@pytest.mark.parametrize("factor", [1e-6, 1e6, 1e12])
def test_the_unit_of_a_column_does_not_matter(factor):
    for seed in range(15):
        problem = random_problem(seed, 20)
        goals = [
            replace(goal, value=goal.value * factor) if goal.objective == "growth" else goal
            for goal in problem.goals
        ]
        assets = problem.assets.assign(growth=problem.assets["growth"] * factor)
        scaled = solve(replace(problem, assets=assets, goals=goals))
        assert (scaled.weights - solve(problem).weights).abs().max() < 1e-8


def test_columns_of_very_different_sizes_can_share_a_level():
    columns = {"Size": [1e12, 3e12], "Fee": [1e-6, 4e-6]}
    goals = [Goal("Size", "at least", 2.5e12, 1), Goal("Fee", "at most", 2e-6, 1)]
    assert solve(small(columns, goals)).weights["B"] == pytest.approx(1 / 3)


def test_one_asset_or_a_column_of_one_value_is_no_trouble():
    goals = [Goal("Stars", "exactly", 4, 1), Goal("Volatility", "at most", 0.1, 2)]
    assert costs(solve(small({"Stars": [3]}, goals, [0.04]))) == pytest.approx([1, 0.1])
    flat = small({"Stars": [3, 3]}, goals, [0.01, 0.09])
    assert solve(flat).weights.tolist() == pytest.approx([0.9, 0.1])
    assert attainable_ranges(flat).loc["Stars", ["Best", "Worst"]].tolist() == [3, 3]


def test_caps_that_just_add_up_to_one_leave_one_portfolio():
    problem = small({"R": range(10)}, [Goal("R", "at least", 9)], np.arange(1, 11), max_weight=0.1)
    assert solve(problem).weights.tolist() == [0.1] * 10


@pytest.mark.parametrize("n", [150, 450])
def test_a_dense_optimum_has_weights_in_proportion_to_precision(n):
    variances = np.random.default_rng(n).uniform(0.01, 0.09, n)
    assets = pd.DataFrame({"R": np.zeros(n)})
    problem = Problem(assets, [Goal("Variance", "at most", 0)], pd.DataFrame(np.diag(variances)))
    expected = 1 / variances / (1 / variances).sum()
    assert solve(problem).weights.to_numpy() == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("kind", ["factor", "diagonal", "few periods", "duplicates"])
def test_a_large_universe_agrees_with_the_plain_model(kind):
    verification = verify(random_problem(5, 300, kind, risk="Volatility"))
    assert verification.passed
    assert "agrees" in verification.table["Verdict"].tolist()


def test_a_mix_that_only_looks_riskless_is_warned_of():
    assets, _ = market(np.random.default_rng(0), 60)
    history = pd.DataFrame(np.random.default_rng(1).normal(0, 0.05, (6, 60)), columns=assets.index)
    notes = solve(Problem(assets, [Goal("Volatility", "at most", 0)], history.cov())).notes
    assert any(note.warning and "look riskless" in note.text for note in notes)


def test_weights_keep_their_bounds_exactly_and_add_up_to_one():
    for seed in range(60):
        problem = random_problem(seed)
        weights = solve(problem).weights
        assert weights.sum() == pytest.approx(1, abs=1e-14)
        assert weights.between(0, problem.max_weight).all()
        assert not weights.between(0, 1e-10, inclusive="neither").any()


@pytest.mark.parametrize("wrong", [[0.7, 0.3], [0.2, 0.7], [-0.1, 1.1], [np.nan, 1]])
def test_a_result_that_breaks_a_limit_is_withheld(monkeypatch, wrong):
    monkeypatch.setattr(optimise, "run", lambda *_: Optimum(np.array(wrong), (0.0, 0.0)))
    columns, limits = {"R": [1, 2], "Kind": ["x", "y"]}, [Limit("Kind", "x", max=0.5)]
    with pytest.raises(SolverError, match="final check"):
        solve(small(columns, [Goal("R", "at least", 1)], limits=limits))


def test_one_huge_asset_does_not_make_a_missed_goal_count_as_met():
    columns = {"Size": [100, 200, 1e9], "Max": [1, 1, 0]}
    solution = solve(small(columns, [Goal("Size", "at least", 205)]))
    assert solution.deviations.loc[0, ["Achieved", "Under", "Met"]].tolist() == [200, 5, False]


@pytest.mark.parametrize("kind", ["factor", "few periods"])
def test_tight_caps_on_many_assets_agree_with_the_plain_model(kind):
    assets, cov = market(np.random.default_rng(2), 220, kind)
    goals = [Goal("Volatility", "at most", 0, 1), Goal("growth", "at least", 1, 2)]
    covariance = pd.DataFrame(cov, assets.index, assets.index)
    problem = Problem(assets, goals, covariance, max_weight=0.01)
    least, wild = costs(solve(problem))[0], attainable_ranges(problem).loc["Volatility", "Worst"]
    goals[0] = replace(goals[0], value=(least + wild) / 2)
    assert verify(problem.with_goals(goals)).table["Verdict"].tolist() == ["agrees", "agrees"]

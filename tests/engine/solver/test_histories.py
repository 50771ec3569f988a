"""Risks from a history, against an independent model, skfolio and brute force."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from lgp_engine import Goal, InfeasibleError, Problem, solve
from lgp_engine.solver.historical import crossover
from lgp_engine.solver.region import Region
from tests.engine.histories import METHODS, RISKS, IndependentModel, history, random_problem
from tests.engine.problems import costs


def unexplained(problem, method, weights):
    found = IndependentModel(problem, method).compare(np.asarray(weights))
    return [abs(difference) - allowance for difference, allowance in filter(None, found)]


@pytest.fixture
def without_a_row_a_period(monkeypatch):
    """The slower way would hide a failure of the faster."""
    monkeypatch.delattr(Region, "written_out")


def test_seeded_problems_agree_with_the_independent_model():
    errors = []
    for seed in range(20):
        problem, method = random_problem(seed), METHODS[seed % len(METHODS)]
        errors += unexplained(problem, method, solve(problem, method).weights)
    assert len(errors) > 12
    assert max(errors) < 1e-7


@pytest.mark.parametrize("risk", RISKS)
def test_the_independent_model_notices_a_portfolio_that_is_a_little_worse(risk):
    problem = random_problem(1, 12, 120)
    problem = replace(problem, goals=[Goal(risk, "at most", -1)], limits=(), max_weight=0.5)
    weights = solve(problem).weights
    assert unexplained(problem, "lexicographic", weights)[0] < 1e-8
    assert unexplained(problem, "lexicographic", 0.9999 * weights + 0.0001 / 12)[0] > 1e-6


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.usefixtures("without_a_row_a_period")
def test_assets_outside_the_first_working_set_are_found(risk):
    # The last ten are wild on their own, and hedge each other in pairs.
    rng = np.random.default_rng(3)
    returns = history(rng, 110, 150)
    swings = rng.normal(0, 0.08, (150, 5))
    returns.iloc[:, 100:] = 0.6 * returns.iloc[:, 100:] + np.hstack([swings, -swings])
    assets = pd.DataFrame(index=returns.columns)
    problem = Problem(assets, [Goal(risk, "at most", -1)], max_weight=0.1, returns=returns)
    weights = solve(problem).weights
    assert weights.iloc[100:].sum() > 0.05
    assert unexplained(problem, "lexicographic", weights)[0] < 1e-8


@pytest.mark.parametrize("risk", RISKS)
@pytest.mark.usefixtures("without_a_row_a_period")
def test_real_stocks_under_two_binding_risks_agree_with_the_independent_model(data, risk):
    returns = pd.read_csv(data / "us48" / "prices.csv", index_col=0).pct_change().iloc[-300:]
    assets = pd.DataFrame({"growth": 252 * returns.mean()})
    goals = [Goal("Volatility", "at most", 0.1, 1), Goal("growth", "at least", 1, 3)]
    problem = Problem(assets, goals, 252 * returns.cov(), max_weight=0.2, returns=returns)
    cap = 0.985 * problem.value(risk, solve(problem).weights)
    problem = problem.with_goals([*goals, Goal(risk, "at most", cap, 2)])
    solution = solve(problem)
    assert solution.deviations.set_index("Objective")["Achieved"][risk] == pytest.approx(cap, 1e-12)
    assert max(unexplained(problem, "lexicographic", solution.weights)) < 1e-8


def test_a_row_for_each_period_gives_the_same_portfolio_where_the_faster_way_fails(monkeypatch):
    problems = [random_problem(seed, periods=41) for seed in range(12)]
    expected = [solve(problem).weights for problem in problems]
    monkeypatch.setattr(crossover, "_MOST_STEPS", 0)
    for problem, weights in zip(problems, expected, strict=True):
        assert (solve(problem).weights - weights).abs().max() < 1e-6


@pytest.mark.parametrize("risk", RISKS)
def test_a_later_goal_chooses_between_duplicates_of_the_least_risk(risk):
    returns = history(np.random.default_rng(5), 6, 90)
    goals = [Goal(risk, "at most", -1, 1), Goal("fee", "at most", 0, 2)]
    single = Problem(pd.DataFrame({"fee": 1.0}, returns.columns), goals, returns=returns)
    twice = pd.concat([returns, returns.add_suffix(" cheap")], axis=1)
    fees = pd.DataFrame({"fee": [1.0] * 6 + [0.5] * 6}, twice.columns)
    weights = solve(Problem(fees, goals, returns=twice)).weights.to_numpy()
    assert weights == pytest.approx([*np.zeros(6), *solve(single).weights], abs=1e-9)


@pytest.mark.parametrize("risk", RISKS)
def test_a_goal_at_the_very_least_risk_is_met_and_buys_nothing(risk):
    problem = random_problem(4, 30, 200)
    safest = solve(problem.with_goals([Goal(risk, "at most", -1)]))
    least = float(f"{problem.value(risk, safest.weights):.15g}")  # as a spreadsheet shows it
    goals = [Goal(risk, "at most", least, 1), Goal("growth", "at least", 9, 2)]
    solution = solve(problem.with_goals(goals))
    assert solution.deviations["Met"].tolist() == [True, False]
    assert (solution.weights - safest.weights).abs().max() < 1e-10


@pytest.mark.parametrize("risk", [*RISKS, "Tracking error"])
@pytest.mark.parametrize("side", ["exactly", "at least"])
def test_a_floor_on_volatility_under_another_risk_is_proved_and_as_good_as_a_grid(risk, side):
    grid = np.indices([301, 301]).reshape(2, -1).T
    grid = np.column_stack([grid, 300 - grid.sum(axis=1)])[grid.sum(axis=1) <= 300] / 300
    for seed in range(2):
        returns = history(np.random.default_rng(seed), 4, 100)
        benchmark = returns.pop(returns.columns[-1])
        assets, covariance = pd.DataFrame({"fee": [1, 2, 4]}, returns.columns), 252 * returns.cov()
        data = {"returns": returns, "benchmark": benchmark, "periods_per_year": 252}
        problem = Problem(assets, [Goal("fee", "at least", 0)], covariance, **data)
        risks, volatilities = (problem.model.measure(n).values(grid) for n in (risk, "Volatility"))
        cap = np.quantile(risks, 0.5)
        floor = np.quantile(volatilities[risks <= cap], 0.9)
        fees = grid @ assets["fee"].to_numpy()
        wanted = 1 if fees[volatilities.argmin()] > 2.3 else -1
        goals = [
            Goal(risk, "at most", cap, 1),
            Goal("Volatility", side, floor, 2),
            Goal("fee", "at most" if wanted > 0 else "at least", -9 * wanted, 3),
        ]
        solution = solve(problem.with_goals(goals))
        near = volatilities < (1.004 * floor if side == "exactly" else np.inf)
        best = (wanted * fees)[(risks <= cap) & (volatilities >= floor) & near].min()
        assert solution.proved
        assert costs(solution)[:2] == [0, 0]
        assert best - 0.06 <= costs(solution)[2] - 9 <= best + (side == "exactly") * 0.03 + 1e-9


@pytest.mark.parametrize("seed", range(1, 5))
def test_turnover_under_a_limit_on_holdings_is_that_of_the_best_subset(seed):
    rng = np.random.default_rng(seed)
    returns = history(rng, 7, 40)
    assets = pd.DataFrame({"growth": 252 * returns.mean(), "Current": rng.dirichlet([2] * 7)})
    goals = [
        Goal("Volatility", "at most", 0.21, 1 + seed % 2),
        Goal("growth", "at least", assets["growth"].median(), 2 - seed % 2),
        Goal("Turnover", "at most", 0, 3),
    ]
    problem = Problem(assets, goals, 252 * returns.cov(), max_turnover=0.7 if seed > 2 else None)
    found = []
    for held in combinations(range(7), 3):
        try:
            subset = replace(problem, assets=assets.assign(Max=np.isin(range(7), held) * 1.0))
            found.append(np.round(costs(solve(subset)), 8).tolist())
        except InfeasibleError:
            continue
    solution = solve(replace(problem, max_holdings=3, time_limit=100))
    assert solution.proved
    assert costs(solution) == pytest.approx(min(found), abs=2e-8)

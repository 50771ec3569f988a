"""Risk goals of "exactly" and "at least", and the worst risk, against brute force."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from lgp_engine import Goal, Problem, attainable_ranges, solve
from lgp_engine.solver.nonconvex import edges, floors
from tests.engine.histories import METHODS, RISKS, measure, with_floor
from tests.engine.problems import costs, market, small


def sampled(seed, n, cap):
    """Return a market, and a fine grid of its portfolios with their volatilities."""
    assets, cov = market(np.random.default_rng(seed), n)
    steps = {3: 600, 4: 100}[n]
    grid = np.indices([steps + 1] * (n - 1)).reshape(n - 1, -1).T
    grid = np.column_stack([grid, steps - grid.sum(axis=1)]) / steps
    grid = grid[(grid[:, -1] >= 0) & (grid.max(axis=1) <= cap)]
    covariance = pd.DataFrame(cov, assets.index, assets.index)
    problem = Problem(assets, [Goal("growth", "at least", 0)], covariance, max_weight=cap)
    return problem, grid, np.sqrt(((grid @ cov) * grid).sum(axis=1))


@pytest.mark.parametrize(("n", "cap"), [(3, 1.0), (3, 0.6), (4, 1.0), (4, 0.5)])
def test_the_level_after_an_exact_risk_is_as_good_as_anywhere_on_that_surface(n, cap):
    for seed in range(10):
        problem, grid, volatilities = sampled(seed, n, cap)
        cov, calm = problem.covariance.to_numpy(), grid[volatilities.argmin()]
        for share, name in ((0.3, "income"), (0.6, "fee"), (0.85, "growth")):
            goal = volatilities.min() + share * np.ptp(volatilities)
            # Pull every riskier portfolio towards the calmest, until it is on the surface.
            ways = grid[volatilities >= goal] - calm
            a, b = ((ways @ cov) * ways).sum(axis=1), ways @ cov @ calm
            reach = (np.sqrt(b**2 + a * (goal**2 - calm @ cov @ calm)) - b) / a
            column = problem.assets[name].to_numpy()
            least = ((calm + reach[:, None] * ways) @ column).min()
            goals = [Goal("Volatility", "exactly", goal, 1), Goal(name, "at most", -1, 2)]
            solution = solve(problem.with_goals(goals))
            volatility, achieved = solution.deviations["Achieved"]
            assert solution.proved
            assert volatility == pytest.approx(goal, abs=1e-10)
            assert least - 0.02 * np.ptp(column) <= achieved <= least + 1e-10


@pytest.mark.parametrize("method", ["weighted", "minmax"])
@pytest.mark.parametrize("risk", ["Volatility", "Variance"])
@pytest.mark.parametrize(("n", "cap"), [(3, 0.7), (4, 1.0)])
def test_exact_goals_in_one_level_are_as_good_as_any_grid_point(method, risk, n, cap):
    for seed in range(8):
        problem, grid, volatilities = sampled(seed, n, cap)
        values = {name: grid @ problem.assets[name].to_numpy() for name in ("growth", "stars")}
        values[risk] = volatilities if risk == "Volatility" else volatilities**2
        shares = np.random.default_rng(seed).uniform(0.2, 1.1, 3)
        goals = [
            Goal(name, "exactly", value.min() + share * np.ptp(value))
            for (name, value), share in zip(values.items(), shares, strict=True)
        ]
        misses = [np.abs(values[goal.objective] / goal.value - 1) for goal in goals]
        least = (np.sum(misses, axis=0) if method == "weighted" else np.max(misses, axis=0)).min()
        solution = solve(problem.with_goals(goals), method)
        assert solution.proved
        assert least - 0.03 <= costs(solution)[0] <= least + 1e-9


def test_a_risk_beyond_reach_takes_the_riskiest_corner_and_later_goals_choose_among_ties():
    goals = [Goal("Variance", "at least", 0.5, 1), Goal("Return", "at least", 9, 2)]
    solution = solve(small({"Return": [1, 2, 3]}, goals, [0.09, 0.09, 0.01]))
    assert solution.weights.tolist() == [0, 1, 0]
    assert costs(solution) == pytest.approx([0.41, 7])


def test_portfolios_that_tie_on_a_surface_go_by_name():
    # x² + (1 − x)² = 0.68 at x = 0.8 and at x = 0.2.
    solution = solve(small({"R": [1, 1]}, [Goal("Variance", "exactly", 0.68)], [1, 1]))
    assert solution.weights.tolist() == pytest.approx([0.8, 0.2])


def test_at_least_a_risk_takes_no_more_than_it_must():
    solution = solve(small({"R": [1, 1]}, [Goal("Volatility", "at least", 0.1)], [0, 0.04]))
    assert solution.weights.tolist() == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("kind", ["factor", "diagonal", "duplicates"])
def test_the_worst_variance_under_caps_is_that_of_the_worst_corner(kind):
    for seed in range(8):
        assets, cov = market(np.random.default_rng(seed), 11, kind)
        corners = [
            (0.3 * np.isin(range(11), full) + 0.1 * (np.arange(11) == rest))
            for full in combinations(range(11), 3)
            for rest in set(range(11)) - set(full)
        ]
        covariance = pd.DataFrame(cov, assets.index, assets.index)
        problem = Problem(assets, [Goal("Variance", "at most", 0)], covariance, max_weight=0.3)
        found = attainable_ranges(problem).loc["Variance"]
        assert found["Proved"]
        assert found["Worst"] == pytest.approx(max(x @ cov @ x for x in corners), abs=1e-12)


@pytest.mark.parametrize("seed", [118, 314, 324, 359])
def test_a_floor_that_pulls_against_other_risks_is_proved_and_no_sample_does_better(seed):
    problem, method = replace(with_floor(seed), time_limit=1000), METHODS[seed % 5]
    solution, rng = solve(problem, method), np.random.default_rng(seed)
    ours = solution.weights.to_numpy()
    moves = rng.dirichlet(np.full(len(ours), 0.5), 1500) - ours
    sample = ours + moves * rng.choice([1, 1, 0.1, 0.001], (len(moves), 1))
    sample = sample[(sample <= problem.max_weight).all(axis=1)]
    returns = problem.returns.to_numpy() @ sample.T
    values = {name: [measure(name, s, problem.cvar_level) for s in returns.T] for name in RISKS}
    values |= {name: sample @ problem.assets[name] for name in ("growth", "fee", "stars")}
    for name, less in (
        ("Volatility", 0),
        ("Tracking error", problem.benchmark.to_numpy()[:, None]),
    ):
        values[name] = (returns - less).std(axis=0, ddof=1) * 252**0.5
    misses = [[g.shortfall(v) / abs(g.value) for v in values[g.objective]] for g in problem.goals]
    least = (np.max if method == "minmax" else np.sum)(misses, axis=0).min()
    assert solution.proved
    assert solution.levels[0].cost == pytest.approx(least, abs=1e-3)
    assert solution.levels[0].cost <= least + 1e-8


def test_a_floor_above_an_earlier_exact_goal_is_missed_by_their_difference():
    later = [Goal("Volatility", "at least", 0.25, 2), Goal("CVaR", "at most", 0.001, 2)]
    problem = with_floor(636).with_goals([Goal("Volatility", "exactly", 0.19, 1), *later])
    solution, without = solve(problem), solve(problem.with_goals(problem.goals[::2]))
    assert solution.proved
    assert solution.deviations["Under"][1] == pytest.approx(0.06)
    assert solution.weights.to_numpy() == pytest.approx(without.weights.to_numpy(), abs=1e-6)


def test_a_search_that_is_cut_short_says_so_and_its_bound_holds(monkeypatch):
    assets, cov = market(np.random.default_rng(3), 14)
    goals = [Goal("Volatility", "exactly", 0.16, 1), Goal("growth", "at most", 0, 2)]
    problem = Problem(assets, goals, pd.DataFrame(cov, assets.index, assets.index), max_weight=0.2)
    exact = solve(problem)
    monkeypatch.setattr(edges, "_AFFORDABLE", 0)
    monkeypatch.setattr(floors, "EFFORT", 1)
    hasty = solve(replace(problem))
    assert exact.proved
    assert not hasty.proved
    assert hasty.levels[1].bound <= exact.levels[1].cost <= hasty.levels[1].cost + 1e-12
    assert any(note.warning and "not proved optimal" in note.text for note in hasty.notes)

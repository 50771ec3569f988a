"""Max holdings and Min position, against trying every subset of the assets."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from lgp_engine import Goal, InfeasibleError, Limit, Problem, attainable_ranges, solve
from tests.engine.problems import costs, or_library, random_problem, small


def score(solution):
    """Each level's cost, then the variance that breaks ties."""
    return [*costs(solution), solution.problem.value("Variance", solution.weights)]


def best_subset(problem, most, least, method):
    found, names = [], problem.assets.index
    for size in range(int(np.ceil(1 / problem.max_weight)), most + 1):
        for subset in combinations(names, size):
            held = names.isin(subset)
            assets = problem.assets.assign(Min=least * held, Max=1.0 * held)
            found.append(score(solve(replace(problem, assets=assets), method)))
    return min(found, key=lambda scores: np.round(scores, 8).tolist())


@pytest.mark.parametrize(
    ("n", "most", "least", "risk_type", "method", "seeds"),
    [
        (12, 3, 0.0, "at most", "lexicographic", 4),
        (8, 4, 0.15, "at most", "lexicographic", 8),
        (7, 7, 0.2, "at most", "lexicographic", 6),
        (7, 3, 0.1, "at most", "weighted", 6),
        (6, 3, 0.1, "exactly", "lexicographic", 6),
    ],
)
def test_limits_on_holdings_agree_with_every_subset(n, most, least, risk_type, method, seeds):
    for seed in range(seeds):
        problem = random_problem(seed, n, "factor", "Volatility", risk_type)
        assets = problem.assets.drop(columns=["Min", "Max"], errors="ignore")
        problem = replace(problem, assets=assets, limits=(), max_weight=0.6)
        solution = solve(replace(problem, max_holdings=most, min_position=least), method)
        held = solution.weights[solution.weights > 0]
        assert len(held) <= most
        assert held.min() >= least
        assert solution.proved
        expected = best_subset(problem, min(most, int(1 / max(least, 0.01))), least, method)
        assert score(solution) == pytest.approx(expected, abs=1e-7), seed


def test_a_linear_level_is_exact_where_dropping_small_holdings_is_not():
    # Halves of A and B would do, but alone only C comes near.
    problem = small({"R": [0, 10, 5.5, 9]}, [Goal("R", "exactly", 5)], max_holdings=1)
    assert solve(problem).weights.tolist() == [0, 0, 1, 0]


def test_an_asset_with_a_min_is_held_and_one_capped_below_the_position_is_not():
    columns = {"R": [1, 2, 3, 4], "Min": [0.01, 0, 0, 0], "Max": [1, 1, 1, 0.05]}
    problem = small(columns, [Goal("R", "at least", 9)], min_position=0.1)
    assert solve(problem).weights.tolist() == pytest.approx([0.1, 0, 0.9, 0])


def test_a_tolerance_counts_from_the_best_that_the_holdings_allow():
    goals = [Goal("R", "exactly", 5, 1, tolerance=0.6), Goal("S", "at least", 9, 2)]
    problem = small({"R": [0, 5.5, 6, 7], "S": [0, 1, 2, 3]}, goals, max_holdings=1)
    assert solve(problem).weights.tolist() == [0, 0, 1, 0]


def test_best_and_worst_keep_the_limits_on_holdings():
    problem = small({"R": [1, 2, 3]}, [Goal("Variance", "at most", 0)], [1, 1, 4], max_holdings=2)
    assert attainable_ranges(problem).loc["Variance"].tolist() == pytest.approx([0.5, 4, True, 4])


def test_a_time_limit_returns_the_best_found_with_a_true_bound(data):
    assets, covariance, frontier = or_library(data, 4)
    mean, unconstrained = frontier[-200]
    goals = [Goal("Return", "at least", mean, 1), Goal("Variance", "at most", 0, 2)]
    problem = Problem(assets, goals, covariance, max_holdings=10, min_position=0.01, time_limit=0.3)
    solution = solve(problem)
    assert (solution.weights > 0).sum() <= 10
    assert not solution.proved
    assert unconstrained - 1e-9 <= solution.levels[1].bound < solution.levels[1].cost
    assert "Time limit" in solution.notes[0].text


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"max_weight": 0.2}, ["Max weight 20%"]),
        ({"max_weight": 0.3, "max_holdings": 3, "min_position": 0.01}, ["Max weight", "holdings"]),
        ({"max_weight": 0.4, "min_position": 0.35}, ["Max weight 40%", "Min position 35%"]),
        (
            {"limits": [Limit("Kind", "x", 0.6), Limit("R", max=9), Limit("Kind", "y", 0.5, 0.9)]},
            ["Kind x at least 60%", "Kind y at least 50%"],
        ),
        ({"limits": [Limit("Kind", "x", 0.6, 0.5)]}, ["at least 60%", "at most 50%"]),
        ({"limits": [Limit("R", min=3.9)], "max_weight": 0.8}, ["average R at least 3.9", "80%"]),
        ({"limits": [Limit("Kind", "x", max=0.1)], "max_turnover": 0.2}, ["x at most", "turnover"]),
    ],
)
def test_limits_that_conflict_are_named_and_no_others(settings, named):
    columns = {"R": [1, 2, 3, 4], "Kind": list("xxyy"), "Current": [0.25] * 4}
    with pytest.raises(InfeasibleError) as refusal:
        solve(small(columns | {"Min": [0.01, 0, 0, 0]}, [Goal("R", "at least", 1)], **settings))
    assert len(refusal.value.subjects) == len(named)
    assert all(text in str(refusal.value) for text in named)


def test_bounds_of_single_assets_that_conflict_are_named():
    columns = {"R": [1, 2, 3, 4], "Min": [0.1, 0.7, 0.1, 0.4]}
    with pytest.raises(InfeasibleError, match=r"hold: B at least 70%; D at least 40%\. Loosen"):
        solve(small(columns, [Goal("R", "at least", 1)]))

"""The solver against published answers and an independent exact solver."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lgp_engine import Goal, Problem, attainable_ranges, solve
from tests.engine import problems, reference


def test_thirty_real_funds_give_the_reference_table_and_portfolio(data):
    problem = problems.funds30(data)
    solution, ranges = solve(problem), attainable_ranges(problem)
    held = dict.fromkeys(["AWSHX", "ORNCX", "PAAIX", "VWALX"], 0.2)
    held |= {"NAESX": 0.133018, "AVFIX": 0.049266, "AMUSX": 0.017716}
    assert solution.weights[solution.weights > 0].to_dict() == pytest.approx(held, abs=1e-6)
    achieved = [0.10, 0.034102, 4.301469, 0.09, 0.245017]
    assert solution.deviations["Achieved"].tolist() == pytest.approx(achieved, abs=1e-6)
    assert solution.deviations["Met"].tolist() == [True, True, True, True, False]
    best, worst = (
        [0.12048, 0.0487, 5, 0.018939, 0.40072],
        [0.03978, 0.00664, 2.8, 0.183586, -0.0025],
    )
    assert ranges["Best"].tolist() == pytest.approx(best, abs=1e-6)
    assert ranges["Worst"].tolist() == pytest.approx(worst, abs=1e-6)
    assert ranges["Proved"].all()


@pytest.mark.parametrize("number", [1, 2, 3, 4, 5])
def test_a_return_then_least_variance_lands_on_the_published_frontier(data, number):
    assets, covariance, frontier = problems.or_library(data, number)
    problem = Problem(assets, [Goal("Variance", "at most", 0, 2)], covariance)
    for mean, variance in [*frontier[::40], frontier[-1]]:
        solution = solve(problem.with_goals([Goal("Return", "at least", mean, 1), *problem.goals]))
        assert problems.costs(solution) == pytest.approx([0, variance], abs=3e-7)


@pytest.mark.parametrize("name", ["ignizio_3_1", "ignizio_3_3"])
def test_textbook_goal_programmes_give_their_published_answers(data, name):
    case = next(
        c for c in json.loads((data / "published_cases.json").read_text()) if c["id"] == name
    )
    given, budget = case["inputs"], 1000
    columns = {
        f"g{i}": [budget * c for c in row] + [0] for i, row in enumerate(given["coefficients"])
    }
    goals = []
    for priority, level in enumerate(given["levels"], 1):
        for term in level:
            row, side = term["goal_1based"] - 1, term["penalise"]
            target = given["targets"][row]
            kind = "at most" if side == "over" else "at least"
            goals.append(Goal(f"g{row}", kind, target, priority, weight=term["weight"] * target))
    solution = solve(Problem(pd.DataFrame(columns, ["x1", "x2", "cash"]), goals))
    published = {key: [float(v) for v in values] for key, values in case["published"].items()}
    assert (budget * solution.weights)[:2].tolist() == pytest.approx(published["x"], abs=1e-8)
    assert problems.costs(solution) == pytest.approx(published["achievement"], abs=1e-7)


def test_small_convex_problems_agree_with_a_staged_model():
    for seed in range(20):
        problem = problems.random_problem(seed, 3 + seed)
        arrays = problems.as_arrays(problem)
        errors = np.subtract(problems.costs(solve(problem)), reference.level_costs(**arrays))
        assert np.abs(errors / problems.level_ranges(arrays)).max() <= reference.ACCURACY, seed


@pytest.mark.parametrize("first", range(0, 500, 100))
def test_random_convex_problems_agree_with_the_reference_solver(data, first):
    exact = problems.reference_solver(data.parent)
    for seed in range(first, first + 100):
        problem = problems.random_problem(seed)
        arrays = problems.as_arrays(problem)
        errors = np.subtract(problems.costs(solve(problem)), exact(**arrays)[1])
        assert (np.abs(errors) <= 1e-7 * np.array(problems.level_ranges(arrays))).all(), seed


@pytest.mark.parametrize(
    ("risk_type", "size", "settings"),
    [("at most", None, {}), ("exactly", 7, {}), ("at most", 12, {"max_holdings": 9})],
)
def test_the_order_of_rows_changes_nothing(risk_type, size, settings):
    for seed in range(25):
        problem = problems.random_problem(seed, size, risk="Volatility", risk_type=risk_type)
        if settings:
            problem = replace(problem, max_weight=0.3, limits=(), **settings)
        shuffled = replace(
            problem,
            assets=problem.assets.sample(frac=1, random_state=seed),
            covariance=problem.covariance.sample(frac=1, random_state=seed + 1),
            goals=problem.goals[::-1],
            limits=problem.limits[::-1],
        )
        assert (solve(problem).weights - solve(shuffled).weights).abs().max() < 1e-7, seed

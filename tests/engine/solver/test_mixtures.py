"""Features together: households, chances, ratios, historical risks, tolerances and holdings."""

from dataclasses import replace

import pytest

from lgp_engine import Goal, solve, trade_list, verify
from tests.engine.mixtures import mixture

# Solves that come to a cap at the least variance; tolerances beside a ratio or a value at risk;
# a level at which the whole-number model's slack buys 400 times itself; and a chance of 10%.
HARD = [310, 533, 11, 29, 280, 117]


@pytest.mark.parametrize("seed", [*HARD, *range(6)])
def test_the_independent_model_finds_nothing_better_and_there_are_orders(seed):
    problem, method = mixture(seed)
    weights = solve(problem, method).weights
    assert verify(problem, method, weights).passed
    assert trade_list(problem, weights) is not None


@pytest.mark.parametrize("seed", [2019, 2038])
def test_beside_another_risk_a_trace_of_room_above_the_least_variance_buys_its_square_root(seed):
    problem = replace(mixture(seed)[0], max_holdings=None, min_position=0, spare_room="safety")
    problem = replace(problem, lots_sold="least tax", harvest_losses=False)
    safest = solve(problem.with_goals([Goal("Variance", "minimise", priority=1)])).weights
    later = [Goal("Tracking error", "at most", 0.01, 2), Goal("Return", "at least", 0.2, 2)]

    def cost(room):
        cap = Goal("Variance", "at most", problem.value("Variance", safest) * (1 + room), 1)
        return solve(problem.with_goals([cap, *later])).levels[1].cost

    gains = [cost(0) - cost(room) for room in (1e-10, 1e-8, 1e-6)]
    assert [gains[1] / gains[0], gains[2] / gains[1]] == pytest.approx([10, 10], rel=0.02)


def test_a_floor_above_a_cap_in_one_level_with_a_tolerance_keeps_the_dearer_cap():
    problem = mixture(0)[0]
    cap = problem.value("Volatility", [1 / len(problem.assets)] * len(problem.assets))
    goals = [Goal("Volatility", "at least", 1.4 * cap, 1), Goal("Volatility", "at most", cap, 1)]
    goals += [Goal("Yield", "at least", 0.03, 1, 0.002), Goal("Return", "maximise", priority=2)]
    achieved = solve(problem.with_goals(goals)).deviations["Achieved"]
    assert achieved[:3].tolist() == pytest.approx([cap, cap, 0.028])


def test_a_level_is_not_proved_while_the_best_that_one_of_its_goals_counts_from_is_not():
    problem = replace(mixture(215)[0], time_limit=1e-9)
    goals = [Goal("CVaR", "minimise", priority=1), Goal("Return", "at least", -1, 1)]
    solution = solve(problem.with_goals(goals))
    assert not solution.proved
    assert "counts from a best that is not proved" in solution.notes[0].text
    assert solve(replace(solution.problem, time_limit=1000)).proved


@pytest.mark.parametrize("seconds", [0.1, 0.3])
def test_a_search_above_a_floor_that_runs_out_of_time_proves_nothing_false(ticking, seconds):
    problem, method = mixture(215)  # its second, third and last asset can meet every goal
    level = solve(replace(problem, time_limit=seconds), method).levels[0]
    assert level.bound == pytest.approx(0, abs=1e-8)

"""Goals of one level whose prices differ by many orders of magnitude."""

import pandas as pd
import pytest

from lgp_engine import Goal, InputError, Options, Subject, advise, solve, verify
from tests.engine.problems import small

COLUMNS = {"Return": [0.02, 0.05, 0.09], "Stars": [3, 5, 2]}
VARIANCES = [0.0025, 0.01, 0.04]
OTHERS = [Goal("Stars", "at least", 4.8, 1), Goal("Volatility", "at most", 0.1, 1)]
DEAR = [
    Goal("Return", "at least", 0.01, 1, weight=1e8),
    Goal("Return", "at least", 0.01, 1, weight=1e300),
    Goal("Return", "at least", 0.1 + 0.2 - 0.3, 1),
    Goal("Return", "at least", 1e-300, 1),
    Goal("Return", "at most", 1e18, 1),
]


@pytest.mark.parametrize("method", ["lexicographic", "weighted", "minmax"])
@pytest.mark.parametrize("dear", DEAR)
def test_a_huge_price_does_not_hide_goals_that_can_all_be_met(dear, method):
    problem = small(COLUMNS, [dear, *OTHERS], VARIANCES)
    solution = solve(problem, method)
    # The safest mix with 4.8 stars: A and B give 5 − 2a, and C is riskier and has fewer.
    assert solution.weights.tolist() == pytest.approx([0.1, 0.9, 0], abs=1e-8)
    assert solution.proved and solution.levels[0].cost == 0
    assert verify(problem, method).table["Verdict"].tolist() == ["agrees"]


@pytest.mark.parametrize("method", ["weighted", "minmax"])
@pytest.mark.parametrize("dear", DEAR[:4])
def test_the_check_sees_past_a_huge_price(dear, method):
    safest = pd.Series([16 / 21, 4 / 21, 1 / 21], list("ABC"))  # it has 3.33 stars
    found = verify(small(COLUMNS, [dear, *OTHERS], VARIANCES), method, safest)
    assert found.table["Verdict"].tolist() == ["better found"]
    assert found.table["Cost"][0] == pytest.approx((4.8 - 10 / 3) / 4.8)


def test_a_dear_goal_that_binds_is_met_and_the_others_come_as_near_as_it_allows():
    goals = [Goal("Return", "at least", 0.06, weight=1e12), Goal("Stars", "at least", 5)]
    solution = solve(small(COLUMNS, goals), "weighted")
    assert solution.weights.tolist() == pytest.approx([0, 0.75, 0.25])
    assert solution.proved and solution.levels[0].cost == pytest.approx(0.75 / 5)


def test_a_dear_goal_that_is_missed_leaves_its_ties_to_the_others():
    goals = [Goal("R", "at least", 3, weight=1e12), Goal("S", "at least", 9)]
    solution = solve(small({"R": [2, 2, 1], "S": [1, 4, 9]}, goals, [1, 2, 3]), "weighted")
    assert solution.weights.tolist() == [0, 1, 0] and solution.proved


def test_a_split_that_may_have_cost_something_is_not_called_proved():
    # B loses 1e7·1e-8/3 on R and gains 8/9 on S, so it is better than A.
    goals = [Goal("R", "at least", 3, weight=1e7), Goal("S", "at least", 9)]
    level = solve(small({"R": [2, 2 - 1e-8, 1], "S": [1, 9, 9]}, goals), "weighted").levels[0]
    least = 1e7 * (1 + 1e-8) / 3
    assert level.bound <= least + 1e-6
    assert not level.proved or level.cost == pytest.approx(least, abs=1e-6)


def test_a_tiny_goal_beside_a_huge_one_leaves_the_huge_one_pursued():
    goals = [Goal("Return", "at least", 1e-300, 1), Goal("Stars", "at least", 1e18, 2)]
    advice = advise(small(COLUMNS, goals, VARIANCES), options=Options("weighted"))
    assert advice.solution.weights.tolist() == pytest.approx([0, 1, 0])
    assert advice.solution.proved


def test_minmax_refuses_prices_that_it_cannot_compare_and_names_their_cells():
    goals = [Goal("Return", "at least", 0.06, weight=1e12), Goal("Stars", "at least", 5)]
    with pytest.raises(InputError, match=r"Return .* over a million times .* Stars") as refusal:
        solve(small(COLUMNS, goals), "minmax")
    assert refusal.value.subjects == (Subject("goals", 0, "weight"), Subject("goals", 1, "value"))


def test_a_tolerance_in_a_split_level_is_left_for_later_levels():
    goals = [DEAR[0], Goal("Stars", "at least", 4.8, 1, 0.3), Goal("Return", "at least", 1, 2)]
    assert solve(small(COLUMNS, goals)).weights.tolist() == pytest.approx([0, 5 / 6, 1 / 6])

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from lgp_engine import Goal, Limit, Problem, solve
from lgp_engine.analysis import explain

RETURN = Goal("Return", "at least", 0.06, 2)  # needs half in Stock


def granted(problem, concession, value=None):
    """Make a concession as an investor would: type in the figure that the advice prints."""
    if value is None:
        number, percent = re.search(
            r"(-?[\d.,]+)(%?)( holdings)? instead", concession.advice
        ).group(1, 2)
        value = float(number.replace(",", "")) / (100 if percent else 1)
        assert value == approx(concession.needed, rel=1e-12)
    part, row, column = concession.subject.part, concession.subject.row, concession.subject.column
    if part == "settings":
        return replace(problem, **{row: value})
    if part == "assets":
        assets = problem.assets.copy()
        assets.loc[row, column] = value
        return replace(problem, assets=assets)
    items = list(getattr(problem, part))
    items[row] = replace(items[row], **{column: value})
    return replace(problem, **{part: items})


def meets(problem, position, method="lexicographic"):
    return solve(problem, method).deviations["Met"].iloc[position]


def test_the_real_funds_one_year_return_is_blocked_by_volatility_among_others(funds30):
    found = explain(funds30)
    (miss,) = found.misses
    assert miss.goal.objective == "total_return_1y"
    assert (miss.achieved, miss.open_range[1]) == approx((0.245017, 0.245017), abs=1e-6)
    assert (
        found.table.loc[0, "Blocked by"] == "Volatility, total_return_3y_annualised, Max weight 20%"
    )
    assert "allow Volatility of 9.2% instead of 9%" in miss.reason
    for concession in miss.concessions:
        assert meets(granted(funds30, concession), 4)
        step = np.sign(concession.needed - concession.now) * 0.001
        assert not meets(granted(funds30, concession, concession.needed - step), 4)


def test_nothing_is_explained_when_every_goal_is_met(two_funds):
    found = explain(two_funds(RETURN))
    assert found.table.empty
    assert found.concessions.empty
    assert found.table.columns.tolist()[:3] == ["Objective", "Blocked by", "Reason"]


@pytest.mark.parametrize(
    ("blocker", "advice", "open_range"),
    [
        (Goal("Volatility", "at most", 0.05, 1), "allow Volatility of 10% instead of 5%", 0.04),
        (Goal("Variance", "at most", 0.0025, 1), "allow Variance of 0.01 instead of 0.0025", 0.04),
        (Goal("Yield", "at least", 0.03, 1), "accept Yield of 2% instead of 3%", 0.04),
        (Goal("Yield", "at least", 0.9, 1), "accept Yield of 2% instead of 90%", 0.02),
        (
            Goal("Volatility", "at most", 0.05, 1, 0.01),
            "allow Volatility of 9% instead of 5%",
            0.044,
        ),
    ],
)
def test_a_higher_goals_concession_matches_a_hand_calculation(
    two_funds, blocker, advice, open_range
):
    miss = explain(two_funds(blocker, RETURN)).misses[-1]
    assert [concession.advice for concession in miss.concessions] == [advice]
    assert miss.open_range == approx((0.02, open_range))
    assert not miss.out_of_reach


def test_an_exact_goal_gives_in_the_direction_that_helps(two_funds):
    (miss,) = explain(two_funds(Goal("Yield", "exactly", 0.03, 1), RETURN)).misses
    assert "only 4% was still open" in miss.reason
    assert miss.concessions[0].advice == "aim for Yield of 2% instead of 3%"


def test_a_small_concession_gets_the_digits_that_it_needs(two_funds):
    wanted = Goal("Return", "at least", 0.0600123, 2)  # needs a volatility of 10.003075%
    (miss,) = explain(two_funds(Goal("Volatility", "at most", 0.1, 1), wanted)).misses
    assert miss.concessions[0].advice == "allow Volatility of 10.004% instead of 10%"


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        (
            {"limits": [Limit("Kind", "Equity", max=0.3)]},
            "allow Kind Equity up to 50% instead of 30%",
        ),
        (
            {"limits": [Limit("Yield", min=0.03, max=1)]},
            "allow average Yield down to 2% instead of 3%",
        ),
        ({"columns": {"Max": [None, 0.3]}}, "allow Stock up to 50% instead of 30%"),
        ({"columns": {"Min": [0.7, None]}}, "allow Bond down to 50% instead of 70%"),
        (
            {"columns": {"Current": [0.9, 0.1]}, "max_turnover": 0.1},
            "allow turnover up to 40% instead of 10%",
        ),
    ],
)
def test_a_goal_that_a_limit_puts_out_of_reach_names_the_limit(two_funds, settings, advice):
    problem = two_funds(RETURN, **settings)
    (miss,) = explain(problem).misses
    assert miss.out_of_reach
    assert miss.blocked_by == ("Out of reach", miss.concessions[0].blocker)
    assert miss.concessions[0].advice == advice
    assert meets(granted(problem, miss.concessions[0]), 0)


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"max_holdings": 1}, "allow 2 holdings instead of 1"),
        ({"min_position": 0.4}, "allow a Min position of 25% instead of 40%"),
    ],
)
def test_limits_on_holdings_can_be_blockers(two_funds, settings, advice):
    (miss,) = explain(two_funds(Goal("Return", "exactly", 0.04, 1), **settings)).misses
    assert miss.concessions[0].advice == advice


def test_a_goal_beyond_every_asset_blames_nothing_else(two_funds):
    problem = two_funds(Goal("Yield", "at least", 0.03, 1), replace(RETURN, value=0.2))
    (miss,) = explain(problem).misses
    assert (miss.blocked_by, miss.concessions, miss.together) == (("Out of reach",), (), ())
    assert "no mix of these assets comes nearer than 10%" in miss.reason


def test_two_goals_that_each_block_alone_must_give_together(two_funds):
    higher = Goal("Yield", "at least", 0.03, 1), Goal("Volatility", "at most", 0.05, 1)
    (miss,) = explain(two_funds(*higher, RETURN)).misses
    assert {each.blocker: each.needed for each in miss.together} == {
        "Yield": 0.02,
        "Volatility": 0.1,
    }
    assert "No one concession is enough" in miss.reason


def test_a_goal_missed_only_by_its_own_tolerance_says_so(two_funds):
    problem = two_funds(replace(RETURN, tolerance=0.01), Goal("Yield", "at least", 0.04, 3))
    miss = explain(problem).misses[0]
    assert (miss.achieved, miss.blocked_by) == (approx(0.05), ("Its own tolerance",))


def test_a_search_that_runs_out_of_time_says_so_and_claims_nothing(funds30):
    found = explain(funds30, seconds=0)
    assert (found.misses[0].blocked_by, found.misses[0].concessions) == (("Not found",), ())
    assert "incomplete" in found.misses[0].reason
    assert found.notes[0].warning


@pytest.mark.parametrize("seed", range(12))
def test_every_printed_concession_meets_its_goal(seed):
    random = np.random.default_rng(seed)
    method = ["lexicographic", "weighted", "lexicographic", "minmax"][seed % 4]
    columns = {"Return": random.normal(0.06, 0.04, 8), "Stars": random.integers(1, 6, 8)}
    assets = pd.DataFrame(columns | {"Size": random.uniform(1e6, 1e9, 8), "Kind": list("ab" * 4)})
    loads = random.normal(0.05, 0.05, (8, 8))
    goals = [Goal(name, "at least", assets[name].quantile(0.8)) for name in assets.columns[:3]]
    goals.append(Goal("Volatility", "at most", random.uniform(0.08, 0.14)))
    goals = [replace(goal, priority=int(random.integers(1, 5))) for goal in goals]
    limits = [Limit("Kind", "a", 0.3, 0.55)]
    problem = Problem(assets, goals, pd.DataFrame(loads @ loads.T), limits, max_weight=0.3)
    found = explain(problem, method)
    assert len(found.misses) == (~solve(problem, method).deviations["Met"]).sum() > 0
    for miss in found.misses:
        position, jointly = problem.goals.index(miss.goal), problem
        enough = [each for each in miss.concessions if each.enough]
        assert enough or miss.together or "no mix" in miss.reason
        assert all(meets(granted(problem, each), position, method) for each in enough)
        for each in miss.together:
            assert not meets(jointly, position, method)
            jointly = granted(jointly, each)
        assert meets(jointly, position, method) == bool(miss.together)


def test_a_computed_goal_is_printed_to_a_few_digits(two_funds):
    # A return of 8% takes 75% in Stock, whose volatility is 20%.
    goals = Goal("Return", "at least", 0.08, 1), Goal("Volatility", "at most", 0.4 / 3, 2)
    (miss,) = explain(two_funds(*goals)).misses
    assert "It is 15%, against a goal of at most 13.3%." in miss.reason
    goals = Goal("Return", "at least", 0.25 / 3, 1), Goal("Volatility", "at most", 0.12345, 2)
    (miss,) = explain(two_funds(*goals)).misses
    assert "at most 12.345%" in miss.reason
    assert "instead of 8.33%" in miss.reason


def test_without_ranges_the_concessions_are_the_same_and_no_range_is_claimed(funds30):
    (whole,), (brief,) = explain(funds30).misses, explain(funds30, ranges=False).misses
    assert [one.advice for one in brief.concessions] == [one.advice for one in whole.concessions]
    assert np.isnan(brief.open_range).all() and "still open" not in brief.reason

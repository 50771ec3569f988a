"""Each, patterns, exclusions, a model portfolio and income, against hand calculations."""

from dataclasses import replace

import pandas as pd
import pytest

from lgp_engine import (
    Goal,
    InfeasibleError,
    InputError,
    Limit,
    export_stages,
    solve,
    trade_list,
    verify,
)
from lgp_engine.analysis import explain, trade_off
from tests.engine.problems import small

FUNDS = {
    "Return": [0.09, 0.08, 0.06, 0.05, 0.02],
    "Sector": ["Technology", "technology", "Muni Long", "Muni Short", "Utilities"],
}
MOST = [Goal("Return", "maximise")]
EACH = Limit("Sector", "Each", max=0.3)
MODEL = {"Return": [0.04, 0.10], "Model weight": [0.6, 0.4]}


@pytest.mark.parametrize(
    ("limits", "weights"),
    [
        ([EACH], [0.3, 0, 0.3, 0.3, 0.1]),
        ([EACH, Limit("Sector", "Technology", max=0.5)], [0.5, 0, 0.3, 0.2, 0]),
        ([EACH, Limit("Sector", "Technology", min=0.1)], [0.3, 0, 0.3, 0.3, 0.1]),
        ([Limit("Sector", "each", min=0.1)], [0.7, 0, 0.1, 0.1, 0.1]),
        ([EACH, Limit("Sector", "muni*", max=0.45)], [0.3, 0, 0.3, 0.15, 0.25]),
        ([Limit("Sector", "*t*t*", min=0.2)], [0.8, 0, 0, 0, 0.2]),
        ([Limit("Sector", "Tobacco", max=0), Limit("Sector", "Arms*", max=0)], [1, 0, 0, 0, 0]),
    ],
)
def test_groups_are_limited_each_or_together_and_the_independent_check_agrees(limits, weights):
    problem = small(FUNDS, MOST, limits=limits)
    assert solve(problem).weights.tolist() == pytest.approx(weights)
    checked = verify(problem)
    assert checked.keeps_limits
    assert checked.table["Independent"][0] == pytest.approx(pd.Series(weights) @ FUNDS["Return"])
    assert checked.table["Verdict"].tolist() == ["agrees"]


def test_the_independent_check_sees_one_group_above_each_cap():
    weights = pd.Series([0.2, 0.2, 0.2, 0.2, 0.2], list("ABCDE"))
    assert not verify(small(FUNDS, MOST, limits=[EACH]), weights=weights).keeps_limits


def test_a_group_that_is_called_each_is_that_group():
    problem = small({"Return": [0.1, 0.05], "Sector": ["Each", "Other"]}, MOST, limits=[EACH])
    assert solve(problem).weights.tolist() == pytest.approx([0.3, 0.7])


def test_each_is_one_limit_in_conflicts_explanations_and_exports(tmp_path):
    with pytest.raises(InfeasibleError, match="can keep each Sector at most 20%"):
        solve(small(FUNDS, MOST, limits=[replace(EACH, max=0.2)]))
    problem = small(FUNDS, [Goal("Return", "at least", 0.075)], limits=[EACH])
    (miss,) = explain(problem).misses  # half at 9% and half at 6%
    assert [c.advice for c in miss.concessions] == ["allow each Sector up to 50% instead of 30%"]
    assert export_stages(problem, tmp_path)[0].read_text().count("_max:") == 4


@pytest.mark.parametrize(
    ("limit", "hint"),
    [
        (Limit("Sector", "Tech", max=0), 'Did you mean "Technology"'),
        (Limit("Sector", "Utilites", max=0), 'Did you mean "Utilities"'),
        (Limit("Sector", "Muni", max=0.1), r'type "Muni\*"'),
        (Limit("Sector", "Mnui*", max=0.1), 'Did you mean "Muni Long"'),
        (Limit("Sector", "Tobacco", min=0.1), "The groups are Technology, Muni Long"),
    ],
)
def test_a_near_miss_or_a_floor_is_no_standing_exclusion(limit, hint):
    with pytest.raises(InputError, match=hint):
        small(FUNDS, MOST, limits=[limit])


def test_a_standing_exclusion_is_a_note():
    (note,) = small(FUNDS, MOST, limits=[Limit("Sector", "Tobacco", max=0)]).notes
    assert "holds by itself" in note.text
    assert not note.warning


@pytest.mark.parametrize("group", ["Muni Single State Interm", "Target-Date 2035"])
def test_a_sister_category_can_be_excluded_with_a_warning(group):
    columns = {"Return": [0.1, 0.05], "Category": ["Muni Single State Long", "Target-Date 2015"]}
    (note,) = small(columns, MOST, limits=[Limit("Category", group, max=0)]).notes
    assert note.warning
    assert "Did you mean" in note.text


def test_an_equity_share_is_a_percentage_and_a_beta_is_not():
    columns = {"Return": [0.04, 0.1, 0.1], "Equity": [0, 1, 1], "Equity beta": [0.1, 0.9, 1]}
    limits = [Limit("Equity", min=0.4), Limit("Equity beta", max=0.9)]
    problem = small(columns, MOST, limits=limits)
    labels = [limit.label for limit in problem.model.mandate.constraints]
    assert labels == ["Equity share at least 40%", "average Equity beta at most 0.9"]


@pytest.mark.parametrize(
    ("objective", "least"), [("Distance from model", 0.1), ("Tracking error", 0.1 * 0.1**0.5)]
)
def test_the_model_is_left_only_as_far_as_the_goals_need(objective, least):
    goals = [Goal("Return", "at least", 0.07, 1), Goal(objective, "minimise", priority=2)]
    problem = small(MODEL, goals, [0.01, 0.09])
    solution = solve(problem)
    assert solution.weights.tolist() == pytest.approx([0.5, 0.5])
    assert solution.deviations["Achieved"][1] == pytest.approx(least)
    assert set(verify(problem).table["Verdict"]) == {"agrees"}
    assert not verify(problem, weights=pd.Series({"A": 0.4, "B": 0.6})).passed
    assert solve(problem.with_goals(goals[1:])).weights.tolist() == pytest.approx([0.6, 0.4])


def test_cash_that_is_left_over_does_not_follow_the_model():
    problem = small(MODEL, [Goal("Tracking error", "minimise")], [0.01, 0.09])
    assert problem.value("Tracking error", pd.Series({"A": 0.6, "B": 0.3})) == pytest.approx(0.03)


def test_income_is_the_yield_of_what_a_withdrawal_leaves():
    columns = {"Yield": [0.02, 0.06], "Current": [850_000.0, 0.0]}
    goals = [Goal("Income", "at least", 40_000)]
    problem = small(columns, goals, withdrawal=50_000, spare_room="Fewest trades")
    assert solve(problem).weights["B"] == pytest.approx(0.75)  # 5% of 800,000
    assert set(verify(problem).table["Verdict"]) == {"agrees"}
    curve = trade_off(problem, "Income", "Turnover", 2).curve
    assert curve.to_numpy().ravel() == pytest.approx([16_000, 0, 48_000, 1], abs=1e-6)


def test_the_income_after_trading_is_that_of_the_shares_held():
    columns = {"Yield": [0.02, 0.06], "Price": [10, 10]}
    problem = small(columns, [Goal("Income", "maximise")], capital=1010, trading_cost=0.01)
    trades = trade_list(problem, solve(problem).weights)
    assert trades.objectives.loc["Income"].tolist() == pytest.approx([60.6, 60])


def test_a_level_that_the_check_cannot_price_is_no_ground_for_faulting_the_next():
    goals = [Goal("Return", "at least", 0.1), Goal("Tracking error", "minimise")]
    columns = MODEL | {"Current": [0.9, 0.1]}
    problem = small(columns, goals, [0.01, 0.09], max_weight=0.9, spare_room="Fewest trades")
    assert verify(problem, "weighted").table["Verdict"].tolist() == ["not checked"] * 2


def test_a_column_called_income_is_still_that_column():
    problem = small(
        {"Income": [0.02, 0.06], "Yield": [0, 0.01]},
        [Goal("Income", "at least", 0.06)],
        capital=1e5,
    )
    assert solve(problem).deviations["Achieved"][0] == pytest.approx(0.06)
    assert problem.notes == ()

from dataclasses import replace
from functools import cache
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtri

from lgp_engine import (
    Goal,
    InputError,
    Options,
    Payment,
    Problem,
    Subject,
    advise,
    analysis,
    attainable_ranges,
    solve,
    verify,
)
from tests.engine import plans

LIVING = Payment("Living", "spend", 40_000, 1, 30)
NAMES = ["Bonds", "Shares"]
grid = cache(plans.grid)


def two_assets(*goals, plan=(LIVING,), bonds=0.05, capital=1e6, **settings):
    assets = pd.DataFrame({"Expected return": [0.04, 0.08], "Yield": [0.01, 0.03]}, NAMES)
    covariance = pd.DataFrame(np.diag([bonds**2, 0.16**2]), NAMES, NAMES)
    ranked = [replace(goal, priority=goal.priority or at) for at, goal in enumerate(goals, 1)]
    return Problem(assets, ranked, covariance, capital=capital, plan=plan, **settings)


def chance_with(shares, plan=(LIVING,)):
    volatility = np.hypot(0.05 * (1 - shares), 0.16 * shares)
    return analysis.chance(plan, 1e6, 0.04 + 0.04 * shares, volatility)


@pytest.mark.parametrize(
    ("capital", "plan", "expected"),
    [
        (850_000, [LIVING], 0.678),
        (100, [Payment("House", "spend", 200, 10, growth=0)], 0.302),
        (
            100,
            [Payment("In", "save", 20, 1, 15, 0.03), Payment("Out", "spend", 50, 16, 30, 0.03)],
            0.255,
        ),
    ],
)
def test_three_plans_have_the_chances_of_two_million_paths(capital, plan, expected):
    assert analysis.chance(plan, capital, 0.06, 0.10) == approx(expected, abs=5e-4)


@pytest.mark.parametrize("seed", range(50))
def test_a_chance_agrees_with_a_simulation_and_with_itself(seed):
    case, paths = plans.random_plan(seed), 30_000
    found = analysis.chance(*case)
    error = max(found * (1 - found), 1 / paths) ** 0.5 / paths**0.5
    assert found == approx(plans.simulated(*case, paths, seed)[0], abs=4 * error)
    assert found == analysis.chance(*case)


@pytest.mark.parametrize("seed", range(6))
def test_a_chance_is_within_its_stated_accuracy_of_a_fine_grid(seed):
    case = plans.random_plan(seed)
    assert analysis.chance(*case) == approx(plans.on_a_fine_grid(*case, 2**15), abs=2e-4)


def test_without_risk_a_plan_is_paid_if_the_capital_covers_its_present_value():
    needed = sum(40_000 * (1.02 / 1.05) ** year for year in range(1, 31))
    assert [analysis.chance([LIVING], needed * k, 0.05, 0) for k in (0.9999, 1.0001)] == [0, 1]


def test_later_saving_does_not_mend_a_plan_that_has_failed():
    plan = [Payment("Roof", "spend", 100, 1, growth=0), Payment("Estate", "save", 1e6, 2)]
    plan.append(Payment("Gift", "spend", 10, 3))
    assert analysis.chance(plan, 100, 0.06, 0.1) == approx(
        analysis.chance(plan[:1], 100, 0.06, 0.1), abs=2e-4
    )


def test_a_rank_counts_all_saving_and_no_later_spending_and_calendar_years_count_from_this():
    rest = [
        Payment("Pension", "save", 5000, 1, 30, rank=9),
        Payment("Boat", "spend", 1e5, 5, rank=2),
    ]
    dated = [replace(LIVING, start=2031, end=2060), *rest]
    net = analysis.chance([replace(LIVING, amount=35_000)], 850_000, 0.06, 0.1)
    assert analysis.chance(dated, 850_000, 0.06, 0.1, "living", this_year=2030) == approx(net)
    assert analysis.chance(dated, 850_000, 0.06, 0.1, "Boat", this_year=2030) < net - 0.05


def test_the_fan_is_that_of_a_simulation_in_todays_money():
    plan = [LIVING, Payment("Estate", "save", 1e5, 12)]
    problem = two_assets(Goal("Expected return", "maximise"), plan=plan)
    fan = analysis.outlook(problem, solve(problem).weights).wealth
    lived = plans.simulated(plan, 1e6, 0.08, 0.16, 200_000)[1] / 1.02**30
    assert fan.loc[0].tolist() == [1e6] * 3
    assert fan.loc[30].tolist() == approx(np.percentile(lived, [10, 50, 90]), rel=0.015)


def test_the_best_chance_and_what_it_leaves_for_a_later_goal():
    best = minimize_scalar(lambda x: -chance_with(x), bounds=(0, 1), options={"xatol": 1e-9})
    problem = two_assets(Goal("Chance of Living", "maximise"))
    assert solve(problem).weights["Shares"] == approx(best.x, abs=1e-4)
    ends = attainable_ranges(problem).iloc[0]
    assert [ends["Best"], ends["Worst"]] == approx([-best.fun, chance_with(0)], abs=1e-9)

    least, most = (brentq(lambda x: chance_with(x) - 0.85, best.x, end) for end in (0, 1))
    wanted = Goal("Chance of Living", "at least", 0.85)
    assert solve(two_assets(wanted)).weights["Shares"] == approx(least, abs=1e-8)
    solution = solve(two_assets(wanted, Goal("Yield", "at least", 0.03)))
    assert solution.weights["Shares"] == approx(most, abs=1e-7)
    assert solution.deviations["Met"].tolist() == [True, False]
    assert solution.proved


@pytest.mark.parametrize("seed", range(8))
def test_no_portfolio_of_a_grid_is_better_and_the_independent_check_agrees(seed):
    problem = plans.ranked_problem(seed)
    weights, portfolios = solve(problem).weights, grid(len(problem.assets), problem.max_weight)
    assert plans.better_on_grid(problem, weights, portfolios) is None
    assert seed > 2 or verify(problem, weights=weights).passed


def test_the_grid_and_the_independent_check_both_find_a_worse_portfolio_out():
    problem = plans.ranked_problem(0)
    worse = 0.9 * solve(problem).weights + 0.1 / len(problem.assets)
    assert plans.better_on_grid(problem, worse, grid(len(worse), problem.max_weight))
    assert not verify(problem, weights=worse).passed
    best = two_assets(Goal("Chance of Living", "maximise"))
    assert not verify(best, weights=solve(best).weights + np.array([0.1, -0.1])).passed


@pytest.mark.parametrize("seed", [1, 2])
def test_a_limit_on_holdings_gives_the_best_of_all_pairs(seed):
    problem = replace(plans.ranked_problem(seed), max_weight=1.0)
    names = problem.assets.index

    def costs(solution):
        return [round(level.cost, 7) for level in solution.levels]

    pairs = [problem.assets.assign(Max=names.isin(pair) * 1.0) for pair in combinations(names, 2)]
    best = min(costs(solve(replace(problem, assets=assets))) for assets in pairs)
    assert costs(solve(replace(problem, max_holdings=2))) == approx(best, abs=1e-5)


def test_with_cash_the_best_sharpe_ratio_leaves_a_later_goal_its_choice():
    goals = Goal("Sharpe ratio", "maximise"), Goal("Expected return", "at least", 0.07)
    weights = solve(two_assets(*goals, bonds=0.0, risk_free_rate=0.04)).weights
    assert weights["Shares"] == approx(0.75)


def test_value_at_risk_is_z_times_the_volatility_less_the_mean():
    problem = two_assets(Goal("Value at risk", "minimise"), var_level=0.99)
    assert problem.value("value at risk", np.array([0, 1.0])) == approx(ndtri(0.99) * 0.16 - 0.08)


def test_a_low_chance_is_not_raised_by_a_gamble_and_is_not_called_proved():
    names = [*NAMES, "Lottery"]
    assets = pd.DataFrame({"Expected return": [0.04, 0.08, 0.079]}, names)
    covariance = pd.DataFrame(np.diag([0.05, 0.10, 0.35]) ** 2, names, names)
    goals, plan = [Goal("Chance of Living", "at least", 0.9)], [replace(LIVING, amount=120_000)]
    problem = Problem(assets, goals, covariance, capital=1e6, plan=plan)
    solution = solve(problem)
    assert solution.weights["Lottery"] < 0.2
    assert (
        problem.value(goals[0].objective, np.array([0, 0, 1.0]))
        > solution.deviations["Achieved"][0]
    )
    assert not solution.proved
    assert any(note.warning and "gamble" in note.text for note in solution.notes)


def test_a_plan_that_cannot_be_paid_gives_the_amount_that_could():
    problem = two_assets(
        Goal("Chance of Living", "at least", 0.9), plan=[replace(LIVING, amount=60_000)]
    )
    (miss,) = analysis.explain(problem).misses
    amount = miss.concessions[0].needed
    assert f"spend {amount:,.0f} instead of 60,000 on Living" in miss.reason

    def best(amount):
        plan = [replace(LIVING, amount=amount)]
        return -minimize_scalar(lambda x: -chance_with(x, plan), bounds=(0, 1)).fun

    assert best(amount) >= 0.9 > best(amount + 100)
    weights = solve(problem).weights
    payable = analysis.outlook(problem, weights).chances.loc["Living", "Payable"]
    assert chance_with(weights["Shares"], [replace(LIVING, amount=payable)]) == approx(0.9)


@pytest.mark.parametrize("method", ["lexicographic", "weighted", "minmax"])
def test_a_chance_comes_first_in_a_shared_level_and_the_result_says_so(method):
    wanted = Goal("Chance of Living", "at least", 0.85, 1)
    shared = two_assets(Goal("Yield", "at least", 0.03, 1, weight=50), wanted)
    solution = solve(shared, method)
    in_turn = solve(two_assets(wanted, Goal("Yield", "at least", 0.03)))
    assert solution.weights.tolist() == approx(in_turn.weights.tolist(), abs=1e-7)
    assert any("Chance of Living comes first" in note.text for note in solution.notes)
    assert verify(shared, method).passed


def test_revised_goals_and_a_trade_off_work_on_a_chance():
    problem = two_assets(
        Goal("Chance of Living", "at least", 0.99), Goal("Yield", "at least", 0.03)
    )
    advice = advise(problem, options=Options(use_goals="revised"))
    assert advice.revision.goals[0].value == advice.ranges["Best"].iloc[0]
    assert advice.solution.deviations["Met"][0]
    curve = analysis.trade_off(problem, "Chance of Living", "Yield", points=4).curve
    assert len(curve) == 4
    for chance, income in curve.to_numpy():
        assert chance == approx(chance_with((income - 0.01) / 0.02), abs=1e-8)


@pytest.mark.parametrize(
    ("goal", "changes", "text", "subject"),
    [
        (1.2, {}, "cannot be above 100%", Subject("goals", 0, "value")),
        (0.9, {"capital": None}, "needs Capital", Subject("settings", "capital")),
        (
            0.9,
            {"plan": [replace(LIVING, start=9, end=3)]},
            "ends .3. before",
            Subject("plan", 0, "end"),
        ),
        (0.9, {"plan": [LIVING, LIVING]}, "Two rows", Subject("plan", 1, "name")),
        (
            0.9,
            {"plan": [replace(LIVING, name="Livng")]},
            'mean "Livng"',
            Subject("goals", 0, "objective"),
        ),
        (0.9, {"plan": ()}, "needs a Plan", Subject("goals", 0, "objective")),
    ],
)
def test_a_plan_that_makes_no_sense_is_refused(goal, changes, text, subject):
    with pytest.raises(InputError, match=text) as refusal:
        two_assets(Goal("Chance of Living", "at least", goal), **changes)
    assert refusal.value.subjects[0] == subject


@pytest.mark.parametrize("seed", range(6))
def test_the_worst_of_a_range_is_that_of_the_worst_vertex(seed):
    rng, names = np.random.default_rng(seed), list("ABCDEFG")
    risks, shared = rng.uniform(0.02, 0.25, 7), rng.uniform(0, 0.95, (7, 1))
    correlation = shared @ shared.T + np.diag(1 - shared[:, 0] ** 2)
    problem = Problem(
        pd.DataFrame({"Expected return": 0.025 + risks * rng.uniform(0.2, 0.35, 7)}, names),
        [
            Goal("Chance of Living", "maximise"),
            Goal("Value at risk", "minimise"),
            Goal("Sharpe ratio", "maximise"),
        ],
        pd.DataFrame(correlation * np.outer(risks, risks), names, names),
        max_weight=0.25,
        capital=1e6,
        plan=[LIVING],
    )
    vertices = [np.isin(names, four) / 4 for four in combinations(names, 4)]
    values = pd.DataFrame(map(problem.evaluate, vertices)) * [1, -1, 1]
    found = attainable_ranges(problem)
    assert (found["Worst"] * [1, -1, 1]).tolist() == approx(values.min().tolist(), abs=2e-4)
    assert (found["Bound"] * [1, -1, 1] <= values.min() + 2e-4).all()

"""Spare room, and goals to maximise or minimise, against hand calculations and other solvers."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from lgp_engine import Goal, InputError, Problem, advise, solve, verify
from lgp_engine.analysis import explain, trade_off
from tests.engine.problems import small

COLUMNS = ["Yield", "Growth", "Fee"]
TWO = {"Return": [0.04, 0.10], "Fee": [0.002, 0.01], "Current": [0.3, 0.7]}
RISKS = [0.01, 0.09]  # least at 90% and 10%
FLOOR = Goal("Return", "at least", 0.055, 1)  # at 25% in B


def seeded(seed, rule):
    """Linear goals of every type, each in a level of its own, and today's holdings."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(4, 25))
    assets = pd.DataFrame(rng.uniform(0, 0.1, (count, 3)), columns=COLUMNS).rename(index=str)
    assets["Current"] = 1000 * rng.dirichlet(np.ones(count)) * (rng.random(count) < 0.6)
    assets.iloc[0, -1] += 200
    goals = []
    for priority, name in enumerate(rng.permutation(COLUMNS).tolist(), 1):
        type = str(
            rng.choice(["at least", "at most", "maximise", "minimise"], p=[0.35, 0.35, 0.15, 0.15])
        )
        if type.endswith("ise"):
            goals.append(Goal(name, type, priority=priority, tolerance=rng.choice([0, 0.01])))
        else:
            goals.append(Goal(name, type, rng.uniform(0.03, 0.07), priority))
    loadings = rng.normal(0, 0.1, (count, 2))
    covariance = loadings @ loadings.T + np.diag(rng.uniform(0.001, 0.02, count))
    return Problem(
        assets,
        goals,
        pd.DataFrame(covariance, assets.index, assets.index),
        max_weight=0.5,
        capital=assets["Current"].sum() + rng.choice([0, 100]),
        withdrawal=rng.choice([0, 50, 150]),
        spare_room=rule,
    )


class Textbook:
    """The weights, then what is bought of each asset. Every cost is a row, less being better."""

    def __init__(self, problem):
        self.count = count = len(problem.assets)
        held = problem.assets["Current"].to_numpy() / (problem.capital - (problem.withdrawal or 0))
        self.rows, self.bounds = list(np.hstack([np.eye(count), -np.eye(count)])), list(held)
        self.bought = np.r_[np.zeros(count), np.ones(count)]
        self.costs = [
            np.r_[problem.assets[goal.objective], np.zeros(count)]
            * (-1 if goal.type in ("at least", "maximise") else 1)
            for goal in problem.goals
        ]

    def least(self, cost):
        found = linprog(
            cost, self.rows, self.bounds, [1 - self.bought], [1],
            [(0, 0.5)] * self.count + [(0, None)] * self.count,
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )  # fmt: skip
        return found.fun

    def hold(self, cost, bound):
        self.rows.append(cost)
        self.bounds.append(bound + 1e-13)

    def pursue(self, goals):
        for goal, cost in zip(goals, self.costs, strict=True):
            enough = -np.inf
            if goal.type.startswith("at"):
                enough = goal.value * (-1 if goal.type == "at least" else 1)
            self.hold(
                cost, max(self.least(cost), enough) + goal.tolerance * (goal is not goals[-1])
            )
        for goal, cost in zip(goals, self.costs, strict=True):
            if goal.tolerance:
                self.hold(cost, self.least(cost))


@pytest.mark.parametrize("seed", range(30))
def test_fewest_trades_agrees_with_a_textbook_model(seed):
    problem = seeded(seed, "Fewest trades")
    weights, book = solve(problem).weights, Textbook(problem)
    book.pursue(problem.goals)
    ours = np.r_[weights, np.zeros(len(weights))]
    assert (
        np.array(book.rows)[len(weights) :] @ ours <= np.add(book.bounds[len(weights) :], 1e-9)
    ).all()
    assert problem.value("Turnover", weights) == pytest.approx(book.least(book.bought), abs=1e-7)


@pytest.mark.parametrize("seed", range(30))
def test_under_goals_the_figures_are_a_textbook_models_and_nothing_dominates_them(seed):
    problem = seeded(seed, "Goals")
    weights, book, rival = solve(problem).weights, Textbook(problem), Textbook(problem)
    ours = np.r_[weights, np.zeros(len(weights))]
    book.pursue(problem.goals)
    for cost in book.costs:
        least = book.least(cost)
        assert cost @ ours == pytest.approx(least, abs=1e-7)
        book.hold(cost, least)
        rival.hold(cost, cost @ ours)
    assert rival.least(sum(rival.costs)) >= sum(rival.costs) @ ours - 1e-7


@pytest.mark.parametrize("rule", ["Fewest trades", "Goals"])
@pytest.mark.parametrize("seed", range(12))
def test_with_a_goal_for_volatility_each_rule_agrees_with_cvxpy(seed, rule):
    problem, rng = seeded(seed, rule), np.random.default_rng(seed)
    assets, root = problem.assets, np.linalg.cholesky(problem.covariance.to_numpy())
    w = cp.Variable(len(assets), nonneg=True)
    held = assets["Current"].to_numpy() / (problem.capital - (problem.withdrawal or 0))
    kept = [cp.sum(w) == 1, w <= 0.5]

    def least(cost):
        return cp.Problem(cp.Minimize(cost), kept).solve(cp.CLARABEL)

    # Each goal is a cost and what is enough of it: a little above its best after the earlier.
    costs = {"Volatility": cp.norm(root.T @ w), "Yield": -assets["Yield"].to_numpy() @ w}
    costs["Fee"] = assets["Fee"].to_numpy() @ w
    goals, order = [], rng.permutation(list(costs)).tolist()
    for priority, name in enumerate(order, 1):
        enough = least(costs[name]) + rng.uniform(0.003, 0.02)
        kept.append(costs[name] <= enough)
        goals.append(Goal(name, "at least" if enough < 0 else "at most", abs(enough), priority))
    ours = solve(problem.with_goals(goals)).weights.to_numpy()
    for cost in [costs[name] for name in order] if rule == "Goals" else [cp.sum(cp.pos(w - held))]:
        best = least(cost)
        w.value = ours.clip(min=0)
        assert all(each.violation().max() < 1e-6 for each in kept)
        assert cost.value == pytest.approx(best, abs=1e-6 if len(kept) == 5 else 2e-4)
        kept.append(cost <= max(best, cost.value) + 1e-7)


@pytest.mark.parametrize("rule", ["Fewest trades", "Goals"])
@pytest.mark.parametrize("method", ["lexicographic", "weighted", "minmax"])
def test_the_independent_check_agrees_on_seeded_problems(rule, method):
    for seed in range(3):
        table = verify(seeded(seed, rule), method).table
        assert set(table["Verdict"]) == {"agrees"}
        assert table["Objectives"].iloc[-1].startswith("Spare room")


@pytest.mark.parametrize(("rule", "in_b"), [("Safety", 0.25), ("Fewest trades", 0.7), ("Goals", 1)])
def test_each_rule_spends_the_room_its_own_way_and_says_so(rule, in_b):
    solution = solve(small(TWO, [FLOOR], RISKS, spare_room=rule))
    assert solution.weights["B"] == pytest.approx(in_b)
    assert f"Spare room: {rule}" in solution.rule
    warned = any("already meets every goal" in note.text for note in solution.notes)
    assert warned == (rule != "Fewest trades")


@pytest.mark.parametrize("rule", ["Fewest trades", "Goals"])
def test_the_independent_check_finds_room_that_was_spent_otherwise(rule):
    problem = small(TWO, [FLOOR], RISKS, spare_room=rule)
    table = verify(problem, weights=pd.Series({"A": 0.75, "B": 0.25})).table
    assert table["Verdict"].tolist() == ["agrees", "better found"]


def test_fewest_trades_without_holdings_is_safety():
    solution = solve(small({"Return": TWO["Return"]}, [FLOOR], RISKS, spare_room="Fewest trades"))
    assert solution.weights["B"] == pytest.approx(0.25)
    assert "Spare room: Safety" in solution.rule


def test_holdings_that_meet_every_goal_are_kept_exactly_under_a_limit_on_holdings():
    columns = {"Return": [0.04, 0.10, 0.2], "Current": [300.0, 700.0, 0.0]}
    problem = small(
        columns, [FLOOR], [0.01, 0.09, 0.001], max_holdings=2, spare_room="Fewest trades"
    )
    assert solve(problem).weights.tolist() == [0.3, 0.7, 0.0]
    assert solve(replace(problem, max_weight=0.6)).weights.tolist() == pytest.approx([0.4, 0.6, 0])


def test_a_tolerance_on_a_maximum_is_room_for_later_goals():
    goals = [
        Goal("Return", "Maximize", priority=1, tolerance=0.015),
        Goal("Fee", "minimise", priority=2),
    ]
    solution = solve(small(TWO, goals, RISKS))
    assert solution.weights["B"] == pytest.approx(0.75)
    assert solution.deviations["Met"].all()
    assert solution.deviations["Goal"].isna().all()
    assert [level.cost for level in solution.levels] == [0, 0]
    assert not any("already meets" in note.text for note in solution.notes)


def test_the_least_volatility_is_a_goal():
    problem = small(TWO, [Goal("Volatility", "minimise")], RISKS, spare_room="Fewest trades")
    assert solve(problem).weights["B"] == pytest.approx(0.1)
    assert verify(problem, weights=pd.Series({"A": 0.8, "B": 0.2})).passed is False


def test_beside_other_goals_the_figure_is_the_objectives_best():
    # Minmax: (0.10 - return) / 0.10 = 0.6 (1 - b) meets (fee - 0.002) / 0.002 = 4 b.
    problem = small(TWO, [Goal("Return", "maximise"), Goal("Fee", "minimise")], RISKS)
    assert solve(problem, "minmax").weights["B"] == pytest.approx(0.6 / 4.6)


def test_revision_eases_a_maximum_that_asks_more_than_a_higher_priority():
    goals = [Goal("Fee", "at most", 0.006, 1), Goal("Return", "maximise", priority=2)]
    revision = advise(small(TWO, goals, RISKS)).revision
    assert revision.degrees["Goal"].tolist() == pytest.approx([0.5, 1])
    assert (revision.goals[1].type, revision.goals[1].value) == ("at least", pytest.approx(0.07))


def test_a_maximum_that_blocks_a_goal_is_offered_a_figure():
    goals = [Goal("Return", "maximise", priority=1), Goal("Fee", "at most", 0.006, 2)]
    problem = small(TWO, goals, RISKS)
    (miss,) = explain(problem).misses
    assert miss.concessions[0].advice == "accept Return of at least 7% instead of 10%"
    assert trade_off(problem, "Return", "Fee", 3).curve["Fee"].tolist() == pytest.approx(
        [0.002, 0.006, 0.01]
    )


def test_a_maximum_takes_no_figure_and_no_loss_can_be_maximised():
    with pytest.raises(InputError, match='Clear it, or use "at least"'):
        Goal("Return", "maximise", 0.08)
    with pytest.raises(InputError, match='Use "at most" or "minimise"'):
        small(TWO, [Goal("Turnover", "maximise")])

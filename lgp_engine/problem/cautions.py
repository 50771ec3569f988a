"""What a reader must know of a portfolio's chances, and of risks that were fitted to a history."""

from collections.abc import Iterator
from math import ceil

from lgp_engine.arrays import Floats
from lgp_engine.errors import Subject
from lgp_engine.labels import listed
from lgp_engine.market.spacing import described
from lgp_engine.measures import HistoricalRisk, MeanRisk
from lgp_engine.notes import Note
from lgp_engine.outlook.objectives import LEAST_VOLATILITY, SharpeRatio
from lgp_engine.outlook.plan import Chance
from lgp_engine.problem.problem import Problem
from lgp_engine.risk.cvar import CVAR


def cautions(problem: Problem, method: str, weights: Floats) -> list[Note]:
    """Return the notes on a solved portfolio that come from the kind of its objectives."""
    return [*_gambles(problem, weights), *_shared(problem, method, weights), *_fitted(problem)]


def together(problem: Problem) -> list[str]:
    """Return the objectives that are about expected return and volatility together."""
    return [n for n in problem.objectives if isinstance(problem.model.measure(n), MeanRisk)]


def _gambles(problem: Problem, weights: Floats) -> Iterator[Note]:
    for name in together(problem):
        measure = problem.model.measure(name)
        assert isinstance(measure, MeanRisk)
        row = next(row for row, goal in enumerate(problem.goals) if goal.objective == name)
        cell, value = Subject("goals", row, "value"), measure.value(weights)
        volatility = measure.volatility.value(weights)
        if isinstance(measure, Chance) and not measure.is_safe(value):
            payment = measure.plan.rows[measure.row]
            text = (
                f"{payment.name} is more likely to go unpaid than paid. More risk can raise so "
                "low a chance, but only as a gamble. Spend less, or save more."
            )
            yield Note(text, True, cell)
        elif isinstance(measure, SharpeRatio) and value < 0:
            text = "The portfolio is expected to earn less than the Risk-free rate."
            yield Note(f"{text} More risk would raise its {name}, and is not taken.", True, cell)
        elif isinstance(measure, SharpeRatio) and volatility < 2 * LEAST_VOLATILITY:
            text = f"The portfolio has next to no risk, so its {name} says little."
            yield Note(f"{text} Add a goal for Expected return.", True, cell)


def _shared(problem: Problem, method: str, weights: Floats) -> Iterator[Note]:
    """The rule for a shared level matters only where one of its goals is missed."""
    ordered, special = method == "lexicographic", together(problem)
    for level in dict.fromkeys(g.priority if ordered else 1 for g in problem.goals if special):
        goals = [goal for goal in problem.goals if not ordered or goal.priority == level]
        goals.sort(key=lambda goal: goal.priority or 0)
        first = list(dict.fromkeys(goal.objective for goal in goals if goal.objective in special))
        met = all(
            goal.has_figure and problem.meets(goal, problem.value(goal.objective, weights))
            for goal in goals
        )
        if first and len(goals) > 1 and not met:
            where = f"Within priority {level}" if ordered else f"Under the {method} method"
            order = "come first, in that order" if len(first) > 1 else "comes first"
            text = f"{where}, {listed(first)} {order}: such a goal is not traded against others."
            yield Note(text, True, Subject("goals", None, "priority"))


def _fitted(problem: Problem) -> Iterator[Note]:
    data = problem.model.data
    if data.history is None:
        return
    past = [n for n in problem.objectives if isinstance(problem.model.measure(n), HistoricalRisk)]
    periods, count = len(data.returns) if past else len(data.history), len(data.assets.names)
    spacing = f"{described(data.periods_per_year)} " if data.periods_per_year else ""
    for name in past:
        text = f"{name} rests on {periods:,} {spacing}periods"
        if problem.describe(name) is CVAR:
            worst = ceil(round(periods * (1 - data.cvar_level), 9))
            text += f": it is one period's loss, the mean of the worst {worst:,}"
        yield Note(f"{text}. It sees no fall within a period.", subject=Subject("returns"))
    risky = past or any("covariance" in problem.describe(n).needs for n in problem.objectives)
    if risky and periods < 2 * count:
        text = (
            f"There are only {periods:,} {spacing}periods for {count:,} assets, so the risk shown "
            "is fitted to them, and flatters. How firm measures it on periods held out."
        )
        yield Note(text, True, Subject("returns"))

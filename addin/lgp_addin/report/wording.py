"""Words that several result sheets share."""

import re
from collections.abc import Iterable

from lgp_addin.reading import Inputs
from lgp_addin.report.document import Entry, Paragraph
from lgp_addin.report.formats import apart, chance_format, objective_format, prefixed
from lgp_engine import Goal, History, Note, Objective, Problem
from lgp_engine.analysis.composition import held_today
from lgp_engine.labels import label_key, listed
from lgp_engine.market.performance import PRICE_RETURNS
from lgp_engine.outlook.plan import Chance

GOAL_SETS = {"mine": "your goals", "revised": "revised goals"}
YEARS = re.compile(r"(?<![\d.])(\d{1,2})[ _-]?(?:years?|yrs?|y)(?![a-z])", re.IGNORECASE)


def after_withdrawal(problem: Problem) -> list[str]:
    """Return the objectives whose figure Now is not today's, since a withdrawal comes first."""
    if not problem.withdrawal or held_today(problem) is None:
        return []
    needs = {name: problem.describe(name).needs for name in problem.objectives}
    return [name for name, own in needs.items() if "money" in own or "plan" in own]


def meanings(inputs: Inputs) -> Paragraph:
    """Say what the objectives that came from the history measure."""
    history, with_goals = inputs.history, set(map(label_key, inputs.problem.objectives))
    used = [name for name in inputs.computed if label_key(name) in with_goals]
    said = [_meaning(inputs.problem.describe(name), history) for name in used] if history else []
    if lessened := after_withdrawal(inputs.problem):
        said.append(
            f"For {listed(lessened)}, Now is today's mix with the {inputs.problem.invested:,.0f} "
            "that the withdrawal leaves."
        )
    if averaged := [
        name for name in inputs.problem.objectives if is_averaged(inputs.problem, name)
    ]:
        said.append(
            f"The portfolio's {listed(averaged)} {'are' if averaged[1:] else 'is'} the weighted "
            "average of its assets' figures, and not what it would have earned over those years."
        )
    return Paragraph(" ".join(said), "quiet")


def is_averaged(problem: Problem, name: str) -> bool:
    """Tell whether an objective is a column of returns over several years."""
    objective = problem.describe(name)
    if not objective.is_column or objective.looks == "ahead":
        return False
    years = YEARS.search(objective.name)
    is_return = re.search("return|growth|cagr|performance", objective.name, re.IGNORECASE)
    return objective.years > 1 or bool(is_return and years and int(years[1]) > 1)


def _meaning(objective: Objective, history: History) -> str:
    name, of_prices = objective.name, objective.name in PRICE_RETURNS
    span = f", cumulative over {objective.years} years" if of_prices else " as a yearly rate"
    span *= objective.years > 1
    if history.prices is None:
        return (
            f"{name} is compounded from Returns{span}, and includes distributions only if they do."
        )
    if of_prices and history.adjusted:
        return f"{name} is the return{span}, with dividends where the prices are adjusted."
    return f"{name} is {objective.meaning[0].lower()}{objective.meaning[1:]}"


def ticked(value: float, format: str, kept: bool) -> Entry:
    """Return a figure with a tick or a cross before it."""
    return Entry(value, prefixed("✓" if kept else "✗", format), "good" if kept else "bad")


def is_near_certain(problem: Problem, goal: Goal, value: float) -> bool:
    """Tell whether a chance would show as a certainty, which no model can vouch for."""
    is_chance = isinstance(problem.model.measure(goal.objective), Chance)
    return is_chance and (value < 0.01 or (value > 0.99 and problem.meets(goal, value)))


def reached_format(problem: Problem, goal: Goal, value: float) -> str:
    """Return the format for what is made of a goal, fine enough that a miss can be seen."""
    if is_near_certain(problem, goal, value):
        return chance_format(value)
    format = objective_format(problem, goal.objective)
    return format if problem.meets(goal, value) else apart(goal.value, value, format)


def marked(problem: Problem, goal: Goal, value: float) -> Entry:
    """Return what a portfolio makes of a goal, marked as met or missed if the goal has a figure."""
    format, met = objective_format(problem, goal.objective), problem.meets(goal, value)
    if is_near_certain(problem, goal, value):
        if not goal.has_figure:
            return Entry(value, chance_format(value))
        return Entry(value, chance_format(value, "✓" if met else "✗"), "good" if met else "bad")
    if not goal.has_figure:
        return Entry(value, format)
    return ticked(value, format if met else apart(goal.value, value, format), met)


def portfolio_name(method: str, goals: str) -> str:
    """Return "Lexicographic, your goals"."""
    return f"{method.capitalize()}, {GOAL_SETS[goals]}"


def warnings(notes: Iterable[Note]) -> Paragraph:
    """Return what the reader should beware of, to stand under the answer."""
    texts = dict.fromkeys(note.text for note in notes if note.warning)
    return Paragraph("\n".join(f"▲ {text}" for text in texts), "warning")


def assumptions(notes: Iterable[Note], *more: str) -> Paragraph:
    """Return what was assumed, to stand under the figures."""
    texts = dict.fromkeys([*more, *(note.text for note in notes if not note.warning)])
    return Paragraph(" ".join(filter(None, texts)), "quiet")

"""What the client asked for, and what had to give."""

import math
import re
from collections.abc import Iterator, Sequence

import pandas as pd

from lgp_addin.report.document import Column, Content, Document, Entry, Paragraph, Part, Table
from lgp_addin.report.formats import PERCENT, WHOLE, apart, counted, listed
from lgp_addin.report.page.case import Case
from lgp_addin.report.page.outlook import history_is_history
from lgp_addin.report.page.words import (
    bounded,
    capitalised,
    figure,
    limit_in_words,
    meaning_of,
    name_of,
    wish,
)
from lgp_addin.report.wording import after_withdrawal, marked, reached_format, ticked
from lgp_engine import Goal, Problem
from lgp_engine.analysis import Concession, Miss
from lgp_engine.problem.cautions import together
from lgp_engine.problem.mandate import Constraint
from lgp_engine.trades.orders import lost_goals

_MOST_LIMITS, _MOST_MISSES, _MOST_WAYS = 7, 4, 3
_ORDERS = {
    True: "Your goals are taken in order: none gives way to one below it.",
    False: "Your goals are balanced against each other, and none comes first.",
}


def asked_for(case: Case) -> Document:
    """Return the goals and the limits, with what each portfolio makes of them."""
    problem, levels = case.problem, {goal.priority for goal in case.problem.goals}
    ordered = case.solution.method == "lexicographic" and len(levels) > 1
    rows: list[list[Content]] = []
    for goal, pursued in case.wishes:
        name = f"{pursued.priority}. " * ordered + name_of(problem, goal.objective)
        meaning = Entry(meaning_of(case, goal.objective), tone="quiet")
        values = [problem.value(goal.objective, each) for each in case.portfolios.values()]
        rows.append([Entry(name, tone="strong"), meaning, wish(case, goal)])
        rows[-1] += [marked(problem, goal, value) for value in values]
    sides = [*map(Column, case.portfolios)]
    columns = [Column("Goal"), Column("Meaning", prose=True), Column("You asked for"), *sides]
    text = f"{_ORDERS[ordered]} " * (len(rows) > 1)
    text += "Those with the same number are balanced. " * (ordered and len(levels) < len(rows))
    if together(problem) and (len(levels) < len(rows) or not ordered) and len(rows) > 1:
        first = listed(f"“{name_of(problem, name)}”" for name in together(problem))
        text += f"Among balanced goals, though, we put {first} first. "
    text += "A tick (✓) marks what is as you asked."
    if lessened := listed(f"“{name_of(problem, name)}”" for name in after_withdrawal(problem)):
        left = case.money(case.sums["Proposed"])
        text += f" For {lessened}, Now is today's mix with the {left} left after your withdrawal."
    parts: list[Part] = [Paragraph(text), Table(columns, rows)]
    parts += [*_after_the_trades(case), *history_is_history(case)]
    limits = sorted(_limits(case), key=lambda row: row[1].tone == "good")
    parts.append(Table([Column("Limit", prose=True), *sides], limits[:_MOST_LIMITS]))
    if more := len(limits[_MOST_LIMITS:]):
        parts.append(Paragraph(f"The proposal also keeps {counted(more, 'more limit')}.", "quiet"))
    return Document("Asked", "What you asked for", parts)


def _after_the_trades(case: Case) -> list[Part]:
    """Own up to a tick that the trades lose by enough to show in the table's figures."""
    problem, said = case.problem, []
    for goal, after in lost_goals(problem, case.trades.objectives) if case.trades else ():
        if (reached := figure(case, goal.objective, after)) != figure(
            case, goal.objective, goal.value
        ):
            said.append(f"“{name_of(problem, goal.objective)}” to {reached}")
    text = (
        f"Rounding the trades and paying for them takes {listed(said)}, which is not as you asked."
    )
    return [Paragraph(text)] if said else []


def _limits(case: Case) -> Iterator[list[Entry]]:
    """Yield a row for each limit as it was stated, however many sides and groups it has."""
    problem = case.problem
    stated: dict[object, list[Constraint]] = {}
    for limit in problem.model.mandate.constraints:
        about = limit.subject
        stated.setdefault(about.row if about.part == "limits" else about, []).append(limit)
    for key, sides in stated.items():
        words = limit_in_words(problem, sides[0])
        if isinstance(key, int):
            low, high = problem.limits[key].min, problem.limits[key].max
            if low is not None and high is not None:
                ends = (sides[0].unit.exact(end, 6) for end in dict.fromkeys([low, high]))
                words = bounded(problem, key, " to ".join(ends))
            elif high == 0 and problem.limits[key].group is not None:
                words = bounded(problem, key, "nothing")
        figures = (_standing(problem, sides, weights) for weights in case.portfolios.values())
        yield [Entry(capitalised(words)), *figures]


def _standing(problem: Problem, sides: Sequence[Constraint], weights: pd.Series) -> Entry:
    ordered = problem.model.in_order(weights)
    nearest = max(sides, key=lambda side: side.excess(ordered))
    kept = all(side.holds(ordered) for side in sides)
    if nearest.subject.part == "assets" or not nearest.has_figure:
        return Entry("✓ Kept", tone="good") if kept else Entry("✗ Not kept", tone="bad")
    value, unit = nearest.value(ordered), nearest.unit
    format = PERCENT if unit.percent else WHOLE if unit.whole else "#,##0.00"
    return ticked(value, format if kept else apart(nearest.bound, value, format), kept)


def had_to_give(case: Case) -> Document | None:
    """Return why each missed goal is missed, and what would meet it."""
    missed = [pair for pair in case.wishes if not case.meets(pair[0], case.weights)]
    parts = [Paragraph(" ".join(_miss(case, *pair))) for pair in missed[:_MOST_MISSES]]
    if rest := [name_of(case.problem, goal.objective) for goal, _ in missed[_MOST_MISSES:]]:
        parts.append(Paragraph(f"Also missed: {listed(rest)}."))
    if not case.solution.proved:
        text = "This is the best mix that we found. There are too many to rule out a better one."
        parts.append(Paragraph(text))
    return Document("Missed", "What had to give", parts) if parts else None


def _miss(case: Case, goal: Goal, pursued: Goal) -> Iterator[str]:
    problem = case.problem
    value = problem.value(goal.objective, case.weights)
    reached = figure(case, goal.objective, value, reached_format(problem, goal, value))
    name = name_of(problem, goal.objective)
    yield f"“{name}” is {reached}, where you asked for {wish(case, goal)}."
    if not math.isclose(pursued.value, goal.value):
        aim = wish(case, pursued)
        yield f"We aimed for {aim}, to fit what can be reached and the order of your goals."
        return
    misses = case.explanation.misses if case.explanation else ()
    miss = next((miss for miss in misses if miss.goal == pursued), None)
    if miss is not None:
        yield from _reasons(problem, miss)
    # A concession on revised goals would name figures that the client has never asked for.
    if miss is not None and all(own.value == aim.value for own, aim in case.wishes):
        ways = [_conceded(case, each) for each in miss.concessions if each.enough]
        together = ", and ".join(_conceded(case, each) for each in miss.together)
        if steps := "; or ".join(ways[:_MOST_WAYS]) or together:
            yield f"To meet it, you would have to {steps}."


def _reasons(problem: Problem, miss: Miss) -> Iterator[str]:
    if miss.out_of_reach:
        within = "Within your limits, no" if problem.model.mandate.constraints else "No"
        yield f"{within} mix of the investments considered reaches that."
    elif miss.concessions or miss.together:
        yield "It could be met on its own, but not together with all else that you asked for."
    elif miss.blocked_by == ("Its own tolerance",):
        yield "It could be met, but you allowed it to give a little to the goals below it."


def _conceded(case: Case, concession: Concession) -> str:
    problem, subject, needed = case.problem, concession.subject, concession.needed
    if subject.part == "plan":
        amounts = r"(?<= )[\d,.]+(?= instead of)|(?<=instead of )[\d,.]*\d"
        return re.sub(amounts, lambda found: case.in_currency(found[0]), concession.advice, count=2)
    if subject.part == "goals":
        goal = problem.goals[int(str(subject.row))]
        name, unit = name_of(problem, goal.objective), problem.describe(goal.objective).unit
        if math.isnan(needed):
            return f"give up the goal “{name}”"
        said = case.in_currency if unit.money else str
        if not goal.has_figure:
            return f"settle for about {said(unit.exact(needed, 3))} on “{name}”"
        now, new = said(unit.given(goal.value, needed)), said(unit.exact(needed))
        return f"change the goal “{name}” from {now} to {new}"
    limits = (*problem.model.mandate.parts(), *problem.model.mandate.constraints)
    limit = next(limit for limit in limits if limit.subject == subject)
    if math.isnan(needed):
        return f"give up the limit “{limit_in_words(problem, limit)}”"
    return f"ease the limit “{limit_in_words(problem, limit)}” to {limit.unit.exact(needed)}"

"""The top of the client's report: the advice in a few sentences and figures."""

from collections.abc import Iterator

import pandas as pd

from lgp_addin.report.document import Document, Paragraph
from lgp_addin.report.formats import SHARE, apart, counted, listed, show
from lgp_addin.report.page.case import Case
from lgp_addin.report.page.words import name_of
from lgp_engine import analysis
from lgp_engine.analysis.suitability import KEEP_ONE, LARGE_CHANGE, share_sold
from lgp_engine.outlook.plan import Chance
from lgp_engine.problem.problem import FEWEST_TRADES
from lgp_engine.problem.spare_room import rule_of
from lgp_engine.solution import LARGE_HOLDING
from lgp_engine.tolerances import VISIBLE

_MOST_CAUTIONS, _MOST_NAMED = 4, 3
_ASTRAY = 0.02  # of the money: less hardly shows in the figures of the report


def key_figures(case: Case) -> list[tuple[str, str, str]]:
    """Return a label, the proposed figure and today's, for each of a few tiles."""
    goals = [goal for goal, _ in case.wishes if goal.has_figure]
    tiles: dict[str, dict[str, str]] = {}
    if case.problem.worth:
        tiles["Invested"] = {name: case.money(case.sums[name]) for name in case.portfolios}
    if goals:
        tiles["Goals met" if len(goals) == len(case.wishes) else "Set targets met"] = {
            name: f"{sum(case.meets(goal, weights) for goal in goals)} of {len(goals)}"
            for name, weights in case.portfolios.items()
        }
    tiles["Holdings"] = {name: f"{(each > 0).sum():,}" for name, each in case.portfolios.items()}
    for label, column in (("Income", case.yield_column), ("Fund fees", case.fee_column)):
        if case.problem.worth and (sums := case.yearly(column)):
            tiles[f"{label} a year"] = {name: case.money(sum) for name, sum in sums.items()}
    if not case.problem.withdrawal and "Invested" in tiles:
        tiles["Invested"] = {"Proposed": case.money(case.sums["Proposed"])}
    return [
        (label, figure, "".join(f"now {each}" for each in before))
        for label, shown in tiles.items()
        for *before, figure in [shown.values()]
    ]


def in_brief(case: Case) -> Document:
    """Return the advice, and what the client should weigh before taking it."""
    notes = analysis.suitability(case.problem, case.weights)
    doubts = [note.text.removesuffix(f" {KEEP_ONE}") for note in notes if note.warning]
    cautions = [text for text in doubts if LARGE_CHANGE not in text]
    large_change = len(cautions) < len(doubts)
    large = case.weights[case.weights > LARGE_HOLDING + VISIBLE].sort_values(ascending=False)
    large = large[~large.index.isin(case.weights.index[case.problem.model.data.assets.cash])]
    if len(large):
        named = listed(f"{name} ({weight:.0%})" for name, weight in large.items())
        cautions.insert(0, f"Much depends on {named}.")
    if case.trades is not None and not case.trades.orders.empty:
        reached = case.trades.table.groupby(level=0, sort=False)[["Target", "Weight"]].sum()
        if (astray := (reached["Target"] - reached["Weight"]).clip(lower=0).sum()) > _ASTRAY:
            text = f"The trades come only near the proposal: {astray:.0%} of the money differs"
            cautions.insert(0, f"{text}, because of the sizes in which orders are placed.")
    # The size of the change is in the advice, which this remark must follow.
    cautions[:0] = [LARGE_CHANGE] * large_change + _unlikely(case)[:1]
    parts = [
        Paragraph(" ".join(_advice(case)), "lead"),
        Paragraph("\n".join(cautions[:_MOST_CAUTIONS]), "warning"),
    ]
    return Document("Brief", "In brief", parts)


def _unlikely(case: Case) -> list[str]:
    """Warn of each part of the plan that has a goal, and will probably not be paid."""
    measures = (case.problem.model.measure(goal.objective) for goal, _ in case.wishes)
    held = case.problem.model.in_order(case.weights)
    return [
        f"The money is more likely than not to fall short of {each.plan.rows[each.row].name}. "
        "Taking more risk for it is a gamble: spending less or saving more is the safer remedy."
        for each in measures
        if isinstance(each, Chance) and not each.is_safe(each.value(held))
    ]


def _meets(case: Case, weights: pd.Series, plural: bool) -> str:
    met = [case.meets(goal, weights) for goal, _ in case.wishes if goal.has_figure]
    noun = "goal" if len(met) == len(case.wishes) else "set target"
    if met == [False]:
        return f"{'miss' if plural else 'misses'} your {noun}"
    score = f"{sum(met) or 'none'} of your {len(met)} {noun}s"
    if all(met):
        score = {1: "your goal", 2: "both your goals"}.get(len(case.wishes), "all your goals")
    return f"{'meet' if plural else 'meets'} {score}"


def _advice(case: Case) -> Iterator[str]:
    problem, weights, today = case.problem, case.weights, case.today
    scored = any(goal.has_figure for goal, _ in case.wishes)
    if today is not None and scored:
        held, limits = problem.model.in_order(today), problem.model.mandate.constraints
        broken = {limit.subject.row for limit in limits if not limit.holds(held)}
        outside = f", and are outside {len(broken)} of your limits" * bool(broken)
        yield f"Your holdings today {_meets(case, today, True)}{outside}."
    if case.unchanged:
        yield "We propose no change."
    else:
        result = _meets(case, weights, False) if scored else "does best by your goals"
        holdings = counted(int((weights > 0).sum()), "holding")
        yield f"We propose a portfolio of {holdings}, which {result}."
    if (sold := share_sold(problem, weights)) > VISIBLE:
        share = show(sold, apart(sold, 0.0, "0%" if sold > 0.1 else SHARE))
        yield f"It means replacing {share} of what you have."
        if rule_of(problem) == FEWEST_TRADES and case.solution.finished:
            yield "No smaller change does as well."
    if not case.unchanged and case.trades is not None and case.trades.orders.empty:
        yield "No trade is large enough to place, so for now your holdings stay as they are."
    missed = (goal for goal, _ in case.wishes if not case.meets(goal, weights))
    names = dict.fromkeys(f"“{name_of(problem, goal.objective)}”" for goal in missed)
    if 0 < len(names) <= _MOST_NAMED:
        yield f"{listed(names)} had to give way."
    if problem.withdrawal:
        yield f"{case.money(problem.withdrawal)} is paid out to you first."

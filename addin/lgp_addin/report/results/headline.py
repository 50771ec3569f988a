"""The answer in words: how today's holdings stand, and what the portfolio does about it."""

import pandas as pd

from lgp_addin.report.formats import SHARE, apart, counted, listed, objective_format, show
from lgp_addin.report.wording import reached_format
from lgp_engine import Advice, Goal, Problem, analysis
from lgp_engine.analysis.composition import held_today
from lgp_engine.analysis.suitability import share_sold
from lgp_engine.tolerances import VISIBLE

_NAMED = 3


def headline(advice: Advice) -> str:
    """Return the sentences at the top of the first sheet."""
    problem, weights = advice.chosen, advice.solution.weights
    today = held_today(problem)
    sentences = [] if today is None else [_today(problem, today)]
    subject = "The portfolio" if today is None else "The proposed portfolio"
    held, met = int((weights > 0).sum()), advice.solution.deviations["Met"]
    sentences.append(
        f"{subject} holds {held:,} of {counted(len(weights), 'asset')} and meets "
        f"{_score(problem, met)}."
    )
    sentences += _misses(problem, advice.solution.deviations)
    if list(problem.goals) != list(advice.problem.goals):
        own = _score(advice.problem, analysis.standing(advice.problem, weights)["Met"])
        sentences.append(f"Those are the revised goals. Of your own, it meets {own}.")
    if today is not None:
        sentences.append(_turnover(problem, weights))
    return " ".join(sentences)


def _score(problem: Problem, met: pd.Series) -> str:
    """Return "both goals", or "2 of 4 goals". Those that cannot be missed do not raise a score."""
    if not met.all():
        scored = met[[goal.has_figure for goal in problem.goals]]
        which = " with a figure" * (len(scored) < len(met))
        return f"{scored.sum()} of {counted(len(scored), 'goal')}{which}"
    return {1: "the goal", 2: "both goals"}.get(len(met), f"all {len(met)} goals")


def _today(problem: Problem, today: pd.Series) -> str:
    standing = analysis.standing(problem, today)
    found = standing[[goal.has_figure for goal in problem.goals]]
    weights, facts = problem.model.in_order(today), []
    if len(found):
        kept = dict.fromkeys(found["Objective"][found["Met"]])
        names = f" ({listed(kept)})" if kept and not found["Met"].all() else ""
        score = _score(problem, standing["Met"])
        if found["Met"].all() and len(found) < len(standing):
            score = "every goal with a figure"
        facts.append(f"meet {score}{names}")
    broken = [each.label for each in problem.model.mandate.constraints if not each.holds(weights)]
    if broken:
        named = f" ({listed(broken)})" * (len(broken) <= _NAMED)
        facts.append(f"break {counted(len(broken), 'limit')}{named}")
    return f"Today's holdings {', and '.join(facts) or 'keep every limit'}."


def against(problem: Problem, goal: Goal, achieved: float) -> str:
    """Return "Yield (3.1% against at least 3.5%)", with enough digits to show the miss."""
    format = apart(goal.value, achieved, objective_format(problem, goal.objective))
    reached, wanted = (
        show(achieved, reached_format(problem, goal, achieved)),
        show(goal.value, format),
    )
    return f"{goal.objective} ({reached} against {goal.type} {wanted})"


def _misses(problem: Problem, deviations: pd.DataFrame) -> list[str]:
    rows = zip(problem.goals, deviations["Achieved"], deviations["Met"], strict=True)
    missed = [(goal, achieved) for goal, achieved, met in rows if not met]
    missed.sort(key=lambda pair: pair[0].priority or 0)
    misses = [against(problem, *pair) for pair in missed[:_NAMED]]
    if len(missed) > _NAMED:
        misses.append(f"{len(missed) - _NAMED} more")
    return [f"It misses {listed(misses)}."] if misses else []


def _turnover(problem: Problem, weights: pd.Series) -> str:
    turnover = problem.value("Turnover", weights)
    if turnover > VISIBLE:
        text = f"The turnover is {show(turnover, apart(turnover, 0.0, SHARE))}"
        # The client's report gives this share, which leaves out cash that is invested or raised.
        sold = share_sold(problem, weights)
        if min(sold, abs(sold - turnover)) > 0.005:
            text += f", and {sold:.1%} of today's money is sold and replaced"
        return f"{text}."
    return "Only the withdrawal needs raising." if problem.withdrawal else "No trade is needed."

"""Objectives and limits in a client's words."""

import re
from itertools import compress

from lgp_addin.report.formats import objective_format, show
from lgp_addin.report.page.case import Case
from lgp_addin.report.wording import YEARS, is_averaged
from lgp_engine import Goal, Problem
from lgp_engine.data.descriptions import texts
from lgp_engine.labels import label_key, listed
from lgp_engine.market.performance import PRICE_RETURNS
from lgp_engine.outlook.objectives import EXPECTED, LOSS, ahead
from lgp_engine.outlook.plan import Chance
from lgp_engine.problem.mandate import Constraint

# A name and a meaning. An objective that is not here keeps its own.
_PLAIN = {
    "Volatility": ("Ups and downs", "How far a year's return usually strays from the average."),
    "Variance": ("Ups and downs, squared", "The square of how far a year's return usually strays."),
    "Turnover": ("Trading", "The share of the portfolio that changes."),
    "CVaR": ("Loss in a bad {period}", "The average loss in the worst {tail} of past {period}s."),
    "Mean absolute deviation": (
        "Usual move in a {period}",
        "How far a past {period}'s return lay from the average.",
    ),
    "Max drawdown": (
        "Fall from a high",
        "The deepest past fall, adding up each {period}'s return.",
    ),
    "Tracking error": (
        "Gap to the benchmark",
        "How far a year's return usually strays from that of the portfolio it is compared with.",
    ),
    "Distance from model": ("Distance from our model", "The share that is invested otherwise."),
    "Realised gain": ("Gains realised", "The profit on what is sold in taxable accounts."),
    "Tax on gains": ("Tax on gains", "The estimated tax on the profit from the sales."),
    "Tax on income": ("Tax on income", "The estimated tax on a year's income."),
    "Income": ("Income", "What the holdings pay out in a year, before tax."),
    "Expected return": ("Expected return", "Our estimate for an average year, and no promise."),
    "Value at risk": ("Loss in a bad year", "We estimate that {rare} of years will be worse."),
    "Sharpe ratio": ("Reward for risk", "The return expected above cash, over the ups and downs."),
}
_MOST_MATCHED = 3  # groups of a pattern that are named
_PERIODS = {1: "year", 2: "half-year", 4: "quarter", 12: "month", 52: "week"}
_SETTINGS = {
    "max_weight": "at most {} in any one holding",
    "max_holdings": "at most {} holdings",
    "min_position": "no holding smaller than {}",
    "harvest_losses": "no loss taken within 30 days of a purchase",
    "max_turnover": "at most {} of the portfolio changed",
}


def name_of(problem: Problem, objective: str) -> str:
    """Return what to call an objective: "Return over 3 years, per year" for "Return 3Y pa"."""
    described = problem.describe(objective)
    if not described.is_column and described.name in _PLAIN:
        return _filled(problem, _PLAIN[described.name][0])
    name = YEARS.sub(
        lambda found: f"over {found[1]} year{'s' * (found[1] != '1')}",
        described.name.replace("_", " "),
    )
    name = re.sub(r"(?<=\w)(?<!over)(over \d)", r" \1", name.replace("over over", "over"))
    return capitalised(re.sub(r" (pa|p\.a\.|annuali[sz]ed)$", ", per year", name))


def meaning_of(case: Case, objective: str) -> str:
    """Return a short sentence on what an objective measures."""
    problem = case.problem
    described, key = problem.describe(objective), label_key(objective)
    if not described.is_column:
        if isinstance(chance := problem.model.measure(objective), Chance):
            if chance.plan.spending(chance.row) == chance.plan.spending():
                return "Our estimate that the whole plan is paid in full."
            return "Our estimate that it is paid in full, if lesser wishes are given up."
        if ahead(described.name) is LOSS:
            return "What you would lose if that happened."
        plain = _PLAIN.get(described.name)
        return _filled(problem, plain[1]) if plain else described.meaning
    if key == label_key(case.yield_column):
        return "What the holdings pay out in a year."
    if key == label_key(case.fee_column):
        return "What the funds charge in a year."
    if described.looks == "ahead" or ahead(objective) is EXPECTED:
        return "An estimate, and not a promise."
    if described.looks == "back" or is_averaged(problem, objective):
        history = case.inputs.history
        of_prices = history is not None and history.prices is not None and not history.adjusted
        bare = of_prices and described.name in PRICE_RETURNS and objective in case.inputs.computed
        return f"The average of the holdings' own past figures{', without income' * bare}."
    return "The average over the holdings."


def _filled(problem: Problem, text: str) -> str:
    period = period_of(problem.periods_per_year or 0)
    tail, rare = (f"{100 * (1 - level):.3g}%" for level in (problem.cvar_level, problem.var_level))
    return text.format(period=period, tail=tail, rare=rare)


def period_of(periods_per_year: float) -> str:
    """Return "quarter" for 4."""
    return "day" if periods_per_year > 200 else _PERIODS.get(round(periods_per_year), "period")


def figure(case: Case, objective: str, value: float, format: str | None = None) -> str:
    """Return an objective's value for a sentence: money has its currency."""
    text = show(value, format or objective_format(case.problem, objective))
    return case.in_currency(text) if case.problem.describe(objective).unit.money else text


def wish(case: Case, goal: Goal) -> str:
    """Return "at least 3.50%", or "as high as possible"."""
    if not goal.has_figure:
        return f"as {'high' if goal.direction > 0 else 'low'} as possible"
    return f"{goal.type} {figure(case, goal.objective, goal.value)}"


def limit_in_words(problem: Problem, limit: Constraint, bound: float | None = None) -> str:
    """Return one side of a limit, or what it would be with another `bound`."""
    subject, side = limit.subject, "at most" if limit.side == 1 else "at least"
    figure = limit.unit.exact(limit.bound if bound is None else bound, 6)
    if subject.part == "assets" and not limit.has_figure:
        return "each purchase only in an account that may hold it"
    if subject.part == "settings":
        return _SETTINGS.get(str(subject.row), f"{limit.what} {side} {{}}").format(figure)
    if subject.part == "assets":
        if subject.row is None:
            beyond = "above its agreed maximum" if limit.side == 1 else "below its agreed minimum"
            return f"no holding {beyond}"
        return f"{side} {figure} in {subject.row}"
    return bounded(problem, int(str(subject.row)), f"{side} {figure}")


def bounded(problem: Problem, row: int, bounds: str) -> str:
    """Return a row of the limits, given its `bounds` in words."""
    limit = problem.limits[row]
    column = str(problem.model.data.assets.header(limit.column))
    figures = [each for each in problem.model.limit_rows if each.row == row]
    if limit.group is None:
        if figures[0].label.startswith("Average"):
            return f"an average {column} of {bounds}"
        return f"{bounds} in {column}"
    if any(figure.each for figure in figures):
        return f"{bounds} in {'any one' if limit.min is None else 'each'} {column}"
    group = " ".join(str(limit.group).replace("*", " ").split())
    if "*" in str(limit.group) and figures:
        inside = figures[0].measure.of_assets > 0
        matched = dict.fromkeys(compress(texts(problem.model.data.assets, column), inside))
        if 0 < len(matched) <= _MOST_MATCHED:
            return f"{bounds} in {listed(matched)}{' together' * (len(matched) > 1)}"
    return f"{bounds} in {group}{' of all kinds' * ('*' in str(limit.group))}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]

"""How bad it could get: the worst of the history or, without one, a bad year by the covariance."""

from dataclasses import replace

import pandas as pd

from lgp_addin.report import palette
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Paragraph,
    Part,
    Plot,
    Points,
    Table,
)
from lgp_addin.report.formats import SHARE, axis_range, show
from lgp_addin.report.page.case import Case
from lgp_addin.report.page.words import period_of
from lgp_addin.report.results.outlook import expected_return
from lgp_engine.analysis.bootstrap import forecasts
from lgp_engine.analysis.hindsight import Stretch, deepest_fall, past_values, worst_year
from lgp_engine.market.spacing import conventional_rate, days_of

_ONE_IN_TWENTY = 1.644854  # standard deviations of a normal distribution
_SHORT = 10  # years: a shorter history may hold no real crash


def bad_case(case: Case) -> Document | None:
    """Return what a bad stretch would cost each portfolio, in money."""
    history = case.inputs.history
    values = past_values(history, pd.DataFrame(case.portfolios)) if history else None
    if history is None or values is None:
        remark = "This is an estimate from the holdings' usual ups and downs. A crash can be worse."
        estimate = [Paragraph(_bad_year(case)), Paragraph(remark, "quiet")]
        return Document("Bad case", "A bad case", estimate) if estimate[0].text else None
    paths = {name: values[name] for name in case.portfolios}
    stretches: dict[str, dict[str, Stretch | None]] = {
        "The deepest fall from a high": {name: deepest_fall(path) for name, path in paths.items()},
        "The worst twelve months": {name: worst_year(path) for name, path in paths.items()},
    }
    rows: list[list[Content]] = [
        [label, *(_lost(case, name, stretch) for name, stretch in found.items() if stretch)]
        for label, found in stretches.items()
        if all(found.values())
    ]
    first, last = values.index[[0, -1]]
    text = (
        f"This is the worst that {case.money(case.sums['Proposed'])} would have been through from "
        f"{first:%B %Y} to {last:%B %Y}, had it been kept in the same proportions throughout."
    )
    if case.problem.withdrawal and case.today is not None:
        text += f" For today's holdings the sum is {case.money(case.sums['Now'])}."
    remark = "The proposal was chosen with this past in view, and the future can be worse."
    if case.unchanged:
        remark = "The future can be worse."
    period = period_of(conventional_rate(days_of(values.index)))
    if period != "day":
        remark += f" Values are those at the end of each {period}: falls in between can be deeper."
    if history.prices is not None and history.dividends is None and not history.adjusted:
        remark += " Income is left out."
    table = Table([Column("", prose=True), *map(Column, paths)], rows)
    # The chart comes last, since only it can go to the next page without harm.
    parts: list[Part] = [Paragraph(f"{text} {remark}"), table, _falls(values)]
    if (last - first).days < 365 * _SHORT:
        text = f"So short a history may hold no real crash. {_bad_year(case)}"
        parts.insert(2, Paragraph(text.strip()))
    return Document("Bad case", "A bad case", parts)


def _lost(case: Case, portfolio: str, stretch: Stretch) -> str:
    if stretch.start == stretch.end:
        return "No fall"
    amount, share = case.money(abs(stretch.loss) * case.sums[portfolio]), abs(stretch.loss)
    months = " to ".join(dict.fromkeys(f"{day:%b %Y}" for day in (stretch.start, stretch.end)))
    return f"{'Lost' if stretch.loss > 0 else 'Gained'} {amount} ({show(share, SHARE)})\n{months}"


def _falls(values: pd.DataFrame) -> Plot:
    falls, days = values / values.cummax() - 1, [day.date() for day in values.index]
    lines = zip(falls.columns[::-1], (palette.BLUE, palette.SILVER), strict=False)
    series = [Points(name, days, falls[name].tolist(), color, line=True) for name, color in lines]
    plot = Plot("scatter", "How far below its last high", series, y_format="0%", wide=True)
    return replace(plot, y_range=(axis_range([falls.min().min(), 0.0])[0], 0.0), low=True)


def _bad_year(case: Case) -> str:
    if case.problem.covariance is None:
        return ""
    shortfalls = {
        name: min(_ONE_IN_TWENTY * case.problem.value("Volatility", weights), 1.0)
        for name, weights in case.portfolios.items()
    }
    verb, mark = "end the year at least", " below where an average year would leave it"
    if case.problem.plan or forecasts(case.problem):  # so that it agrees with a Value at risk
        means = {
            name: expected_return(case.problem, each) for name, each in case.portfolios.items()
        }
        losses = {name: shortfalls[name] - mean for name, mean in means.items() if mean is not None}
        if losses and min(losses.values()) > 0 and max(shortfalls.values()) < 1:
            shortfalls, verb, mark = losses, "lose at least", ""
    *today, advised = (
        f"{case.money(share * case.sums[name])} ({show(share, SHARE)})"
        for name, share in shortfalls.items()
    )
    which = "the proposed" if today else "this"
    text = (
        f"In about one year in twenty, {case.money(case.sums['Proposed'])} in {which} portfolio "
        f"would {verb} {advised}{mark}."
    )
    return text + "".join(f" For today's holdings that is {each}." for each in today)

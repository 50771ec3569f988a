"""The client's plan and its chances, and what the stress scenarios would cost."""

from dataclasses import replace

from lgp_addin.report.document import Column, Content, Document, Entry, Paragraph, Part, Plot, Table
from lgp_addin.report.formats import SHARE, listed, show
from lgp_addin.report.page.bad_case import bad_case
from lgp_addin.report.page.case import Case
from lgp_addin.report.page.words import name_of
from lgp_addin.report.results.outlook import (
    chance,
    cost_to_plan,
    expected_return,
    fan,
    fan_in_words,
    past_returns,
    shortfall,
)
from lgp_engine import Payment, analysis
from lgp_engine.data.assumptions import FIRST_CALENDAR_YEAR
from lgp_engine.units import PERCENT

_MOST_RANKS, _MOST_PAYMENTS, _MOST_SCENARIOS = 5, 3, 3


def history_is_history(case: Case) -> list[Part]:
    """Return what must stand beside a goal on a past return."""
    past = [f"“{name_of(case.problem, name)}”" for name in past_returns(case.problem)]
    if not past:
        return []
    text = f"{listed(past)} {'are' if past[1:] else 'is'} history, and we chose with hindsight: "
    text += "do not expect as much again."
    if (ahead := expected_return(case.problem, case.weights)) is not None:
        text += f" Our estimate for the future is {show(ahead, SHARE)} a year, and is no promise."
    return [Paragraph(text)]


def your_plan(case: Case) -> Document | None:
    """Return each rank's chance, and the fan of wealth."""
    problem = case.problem
    if not problem.plan:
        return None
    found = analysis.outlook(problem, case.weights)
    shown = {"Now": "Now", "Proposed": "Chance"}
    rows: list[list[Content]] = []
    for rank, figures in list(found.chances.groupby("Rank"))[:_MOST_RANKS]:
        spent = _payments(case, [p for p in problem.plan if p.type == "spend" and p.rank == rank])
        first = figures.iloc[0]
        rows.append([f"All that, and {spent}" if rows else spent])
        rows[-1] += [chance(first[shown[name]], name == "Proposed") for name in case.portfolios]
        rows[-1].append(chance(first["Returns 1 point lower"]))
    headers = [*case.portfolios, "If returns are 1 point lower"]
    text = "This is the chance of paying in full. Amounts are in today's money."
    text += " Each line assumes that those below it are given up." * (len(rows) > 1)
    if saved := _payments(case, [p for p in problem.plan if p.type == "save"]):
        text += f" We count on {saved}."
    misses = case.explanation.misses if case.explanation else ()
    told = any(c.enough and c.subject.part == "plan" for miss in misses for c in miss.concessions)
    if not told and (short := shortfall(problem, found, case.money)):
        text += f" {short}"
    model = (
        f"We assume a return of {found.mean:.1%} a year on average, ups and downs of "
        f"{found.volatility:.1%}, and inflation of {PERCENT.exact(problem.inflation, 4)}. The "
        "chances leave out taxes and fees, and real crashes are more common than in this model."
    )
    if paid := cost_to_plan(problem, case.weights, case.trades):
        model += (
            f" Making this change takes about {case.money(paid.money)} in {paid.what}. Paid from "
            f"the portfolio, that lowers the chance for {paid.name} to {paid.after:.1%}."
        )
    parts: list[Part] = [
        Paragraph(text),
        Table([Column("Paying for", prose=True), *map(Column, headers)], rows),
        Paragraph(model),
        replace(fan(found, plain=True), low=True),
        Paragraph(fan_in_words(found, case.money), "quiet"),
    ]
    return Document("Plan", "Your plan", parts)


def _payments(case: Case, payments: list[Payment]) -> str:
    def said(payment: Payment) -> str:
        start, end, money = payment.start, payment.end, case.money(payment.amount)
        own = "" if payment.growth is None else ", not rising with prices"
        if payment.growth:
            own = f", changing by {PERCENT.exact(payment.growth, 4)} a year"
        dated = start >= FIRST_CALENDAR_YEAR
        if end in (None, start):
            when = f"in {'year ' * (not dated)}{start}" if start else "now"
            return f"{payment.name} ({money} {when}{own})"
        return f"{payment.name} ({money} a year, {'years ' * (not dated)}{start} to {end}{own})"

    if len(payments) > _MOST_PAYMENTS:
        return listed(payment.name for payment in payments)
    return listed(map(said, payments))


def bad_times(case: Case) -> Document | None:
    """Return the bad case with the worst scenarios. A plan's fan takes the place of its chart."""
    document, problem = bad_case(case), case.problem
    parts = list(document.parts) if document else []
    if problem.plan:
        parts = [part for part in parts if not isinstance(part, Plot)]
    if problem.stress:
        found = analysis.stress_test(problem, case.weights)
        losses = found.table.loc[found.returns.columns].nlargest(_MOST_SCENARIOS, "Loss")
        losses = losses.rename(columns={"Loss": "Proposed"})
        rows: list[list[Content]] = [
            [str(scenario), *(_lost(case, name, row[name]) for name in case.portfolios)]
            for scenario, row in losses.iterrows()
        ]
        columns = [Column("What if", prose=True), *map(Column, case.portfolios)]
        parts.append(Table(columns, rows))
    return Document("Bad case", "A bad case", parts) if parts else None


def _lost(case: Case, portfolio: str, loss: float) -> Entry:
    amount = case.money(abs(loss) * case.sums[portfolio])
    return Entry(f"{'Loses' if loss > 0 else 'Gains'} {amount} ({show(abs(loss), SHARE)})")

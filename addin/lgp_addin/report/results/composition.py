"""What the portfolio is made of: its groups, and where its risk comes from."""

import pandas as pd

from lgp_addin.report import palette
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Entry,
    Heading,
    Paragraph,
    Part,
    Plot,
    Points,
    Table,
)
from lgp_addin.report.formats import PERCENT, SHARE, dashed, show
from lgp_engine import Problem, analysis
from lgp_engine.analysis.composition import NOT_STATED

_CHARTED = 12
_RISK = (
    "A holding's share of risk is its part in the portfolio's variance. The shares add up to 100%, "
    "and one below 0 lowers the risk of the others."
)


def composition(problem: Problem, weights: pd.Series) -> Document | None:
    """Return the sheet, unless the assets have neither groups nor a covariance."""
    groups = analysis.breakdown(problem, weights)
    lead: list[str] = []
    parts: list[Part] = []
    if len(groups):
        largest = groups.drop_duplicates("Column")
        for _, column, group, weight, _ in largest[largest["Group"] != NOT_STATED][:1].itertuples():
            share = show(weight, SHARE)
            lead.append(f"The largest {column} is {group}, with {share} of the money.")
        parts += [Heading("By group"), *group_plots(groups), _groups(groups)]
    if problem.covariance is not None:
        shares = analysis.risk_shares(problem, weights)
        if shares["Share of risk"].notna().all():
            rows: list[list[Content]] = [[str(name), *row] for name, *row in shares.itertuples()]
            lead.append(f"{rows[0][0]} brings the most risk: {show(rows[0][2], SHARE)} of it.")
            columns = [Column("Asset"), Column("Weight", PERCENT), Column("Share of risk", PERCENT)]
            parts += [Heading("Where the risk comes from"), Paragraph(_RISK, "quiet")]
            parts += [_risk_plot(shares[:_CHARTED]), Table(columns, rows, "Result_Risk")]
    if not parts:
        return None
    return Document("Breakdown", "Breakdown", [Paragraph(" ".join(lead), "lead"), *parts], "answer")


def group_plots(groups: pd.DataFrame, most: int = _CHARTED) -> list[Plot]:
    """Return bars for the two broadest columns of a breakdown, with small groups together."""
    plots = []
    for column, rows in list(groups.groupby("Column", sort=False))[:2]:
        shown = rows.set_index("Group")[["Weight", "Now"]]
        if len(shown) > most:
            large = shown.index.isin(shown.max(axis=1).nlargest(most - 1).index)
            rest = shown[~large].sum(min_count=1).rename(f"{(~large).sum()} others")
            shown = pd.concat([shown[large], rest.to_frame().T])
        names = [str(name) for name in shown.index]
        series = [Points("Proposed", names, shown["Weight"].tolist(), palette.BLUE)]
        if shown["Now"].notna().any():
            series.insert(0, Points("Now", names, shown["Now"].tolist(), palette.SILVER))
        plots.append(Plot("bar", f"By {column}", series, str(column), y_format="0%", labels=True))
    return plots


def _groups(groups: pd.DataFrame) -> Table:
    rows: list[list[Content]] = [
        [str(column), group, Entry(weight, tone="strong"), now]
        for column, group, weight, now in groups.itertuples(index=False)
    ]
    columns = [Column("Column"), Column("Group"), Column("Weight", dashed(PERCENT))]
    columns += [Column("Now", dashed(PERCENT))] * int(groups["Now"].notna().any())
    return Table(columns, [row[: len(columns)] for row in rows], "Result_Breakdown")


def _risk_plot(shares: pd.DataFrame) -> Plot:
    names = [str(name) for name in shares.index]
    colors = {"Weight": palette.SILVER, "Share of risk": palette.BLUE}
    series = [Points(name, names, shares[name].tolist(), color) for name, color in colors.items()]
    return Plot("bar", "Share of the money and of the risk", series, "Asset", y_format="0%")

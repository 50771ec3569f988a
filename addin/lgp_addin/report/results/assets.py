"""The sheets with a row for every asset, in the order of the analyst's own table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lgp_addin.reading import Inputs
from lgp_addin.report.document import Column, Content, Document, Entry, Paragraph, Table
from lgp_addin.report.formats import DATE, MONEY, PERCENT, WHOLE, dashed, objective_format, signed
from lgp_addin.report.wording import meanings, portfolio_name
from lgp_engine import Advice, Problem

_FEW_EMPTY_ROWS = 20


def _by_asset(name: str, assets: pd.Index, columns: Sequence[tuple[Column, pd.Series]]) -> Table:
    cells: list[Sequence[Content]] = [[str(asset) for asset in assets]]
    cells += [values.reindex(assets).tolist() for _, values in columns]
    headers = [Column("Asset"), *(column for column, _ in columns)]
    return Table(headers, list(zip(*cells, strict=True)), name)


def allocations(advice: Advice) -> Document:
    """Return each asset's weight in the chosen portfolio, and in those it is compared with."""
    problem, weights = advice.chosen, advice.solution.weights
    share = dashed(PERCENT)
    bold = pd.Series([Entry(weight, tone="strong") for weight in weights], weights.index)
    columns = [(Column("Weight", share), bold)]
    if problem.invested and problem.capital:
        columns.append((Column("Amount", dashed(MONEY)), weights * problem.invested))
    if problem.current is not None:
        columns.append((Column("Held now", share), problem.current))
        columns.append((Column("Change", signed(PERCENT)), weights - problem.current))
    for key, solution in advice.portfolios.items():
        columns.append((Column(portfolio_name(*key), share), solution.weights))
    if problem.invested and not problem.capital:  # last, so that no other column moves
        columns.append((Column("Amount", dashed(MONEY)), weights * problem.invested))
    chosen = portfolio_name(advice.options.method, advice.options.use_goals)
    text = f'Weight is the chosen portfolio: "{chosen}". The others stand beside it.'
    table = _by_asset("Result_Allocations", problem.assets.index, columns)
    held = [weights, *(solution.weights for solution in advice.portfolios.values())]
    held += [] if problem.current is None else [problem.current]
    empty = np.flatnonzero(~np.any(held, axis=0)).tolist()
    if len(empty) > _FEW_EMPTY_ROWS:
        table = replace(table, hidden=empty)
        text += f" The rows of the {len(empty):,} assets that none of them holds are hidden."
    return Document("Allocations", "Allocations", [Paragraph(text), table], "answer")


def statistics(inputs: Inputs, problem: Problem) -> Document:
    """Return each objective's value for each asset."""
    values = problem.statistics()
    columns = [
        (Column(name, objective_format(problem, name)), values[name]) for name in problem.objectives
    ]
    text = "What each objective would be if the whole portfolio were in one asset."
    table = _by_asset("Result_Statistics", problem.assets.index, columns)
    return Document(
        "Statistics", "Statistics", [Paragraph(text), meanings(inputs), table], "record"
    )


def data_quality(quality: pd.DataFrame, weights: pd.Series) -> Document:
    """Return the state of each asset's history, and what was done about it, the holdings first."""
    quality = quality.iloc[
        np.argsort(~quality.index.isin(weights.index[weights > 0]), kind="stable")
    ]
    doubts = quality[["Gaps", "Stale", "Suspected splits"]]
    doubtful = int((doubts > 0).any(axis=1).sum())
    text = "No history has gaps, stale prices or suspected splits."
    if doubtful:
        text = (
            f"Gaps, stale prices or suspected splits: {doubtful:,} of {len(quality):,} histories."
        )
    columns = [(Column(name, DATE), quality[name]) for name in ("First", "Last")]
    columns.append((Column("Observations", WHOLE), quality["Observations"]))
    for name in doubts:
        flagged = [Entry(count, tone="warning" if count else None) for count in doubts[name]]
        columns.append((Column(str(name), dashed(WHOLE)), pd.Series(flagged, quality.index)))
    columns.append((Column("Action", prose=True), quality["Action"]))
    table = _by_asset("Result_Data_Quality", quality.index, columns)
    return Document("Data quality", "Data quality", [Paragraph(text, "lead"), table], "record")

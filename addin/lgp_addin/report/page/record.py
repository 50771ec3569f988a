"""The record for the adviser's file: what was asked, what came out, and why."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lgp_addin.reading import SETTINGS, Inputs
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Entry,
    Heading,
    Paragraph,
    Part,
    Table,
)
from lgp_addin.report.formats import PERCENT, counted, setting_format
from lgp_engine import Advice
from lgp_engine.risk.cvar import CVAR

_ORDER = (
    "Portfolio",
    "Explanation",
    "Outlook",
    "Stress",
    "Forecasts",
    "Trades",
    "Breakdown",
    "Priorities",
    "Goals",
    "Comparison",
    "Allocations",
    "Inputs",
)
# With more rows than this, a table of assets is cut to those that are held, or were.
_MOST_ROWS = {"Result_Allocations": 20, "Result_Data_Quality": 20, "Result_Statistics": 60}
_MOST_ROWS["Result_Forecasts"] = 20
# These are long, and a chart tells their story.
_CHARTED = ["Result_Frontier", "Result_Outlook"]
_CHARTED += [f"Result_Backtest_{n}" for n in ("Weights", "Growth", "Drawdown")]


def adviser_record(inputs: Inputs, advice: Advice, results: Sequence[Document]) -> list[Document]:
    """Return the results cut down for paper: the answer, its reasons, the inputs and the notes."""
    found = {document.key: document for document in (*results, _inputs(inputs, advice))}
    documents = [found.pop(key) for key in _ORDER if key in found] + list(found.values())
    current = advice.chosen.current
    held = [solution.weights for solution in (advice.solution, *advice.portfolios.values())]
    held += [] if current is None else [current]
    shown = {str(asset) for weights in held for asset in weights.index[weights > 0]}
    return [_shortened(document, shown) for document in documents]


def _shortened(document: Document, assets: set[str]) -> Document:
    parts: list[Part] = []
    for part in document.parts:
        if isinstance(part, Table) and len(part.rows) > _MOST_ROWS.get(part.name or "", math.inf):
            rows = [row for row in part.rows if row[0] in assets]
            parts.append(replace(part, rows=rows))
            if left_out := len(part.rows) - len(rows):
                text = f"Left out: {counted(left_out, 'asset')} that no portfolio holds."
                parts.append(Paragraph(text, "quiet"))
        elif not (isinstance(part, Table) and part.name in _CHARTED):
            parts.append(part)
        elif isinstance(parts[-1], Heading):
            parts.pop()
    return replace(document, parts=parts)


def _inputs(inputs: Inputs, advice: Advice) -> Document:
    problem = advice.chosen
    facts: dict[str, Content] = {
        "Assets to choose from": len(problem.assets),
        "History as of": inputs.history.as_of if inputs.history else None,
        "Risk measured from": inputs.risk_source,
        "Goals pursued": "Your own" if advice.options.use_goals == "mine" else "Revised",
        **_settings(inputs, advice),
    }
    table = Table([Column("Input"), Column("Value")], list(facts.items()))
    given = [row for row in table.entries() if row[1].value is not None]
    text = "The figures describe the data that was given, and promise nothing of the future."
    parts: list[Part] = [Paragraph(text), replace(table, rows=given)]
    if bounds := [name for name in ("Min", "Max") if name in problem.assets]:
        bounded = problem.assets[bounds].dropna(how="all")
        columns = [Column("Asset with bounds of its own"), *(Column(b, PERCENT) for b in bounds)]
        parts.append(Table(columns, [[str(name), *row] for name, *row in bounded.itertuples()]))
    return Document("Inputs", "Inputs", parts)


def _settings(inputs: Inputs, advice: Advice) -> dict[str, Content]:
    """Return each setting that is not at its default, and those that a client should always see."""
    options, problem = advice.options, advice.chosen
    in_effect: dict[str, Any] = {
        "covariance_method": inputs.estimate and inputs.estimate.method,
        "method": options.method,
        "use_goals": None,  # said in the client's words above
        "weighting": options.weighting if advice.ranking.weighing else None,
        "max_weight": problem.max_weight,
    }
    if CVAR in map(problem.describe, problem.objectives):
        in_effect["cvar_level"] = problem.cvar_level
    shown: dict[str, Content] = {}
    for setting in (setting for setting in SETTINGS if setting.group != "Report"):
        given = getattr(inputs.settings, setting.field)
        changed = None if given in (setting.unset, "auto") else given
        value = in_effect.get(setting.field, changed)
        if value is not None:
            unit = " (years)" * (setting.kind == "years" and value < math.inf)
            shown[setting.name + unit] = Entry(setting.spelling(value), setting_format(setting))
    return shown

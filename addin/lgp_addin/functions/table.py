"""The table of worksheet functions. To add one, write it here under `@_function`.

The VBA wrappers, the Calc declarations and the reference page are all made from this table.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import pandas as pd

from lgp_addin.errors import Fault, Refusal
from lgp_addin.functions import outlook
from lgp_addin.functions.allocation import allocation
from lgp_addin.functions.declaration import Answer, Argument, Function, Given
from lgp_addin.reading import (
    ComparisonInputs,
    Inputs,
    MarketInputs,
    read_grids,
    read_judgments,
    read_market,
)
from lgp_addin.spreadsheet.grid import Cell, Grid
from lgp_engine import attainable_ranges, rank, revise
from lgp_engine.analysis import breakdown, compare_variants, risk_shares, standing
from lgp_engine.analysis.composition import held_today
from lgp_engine.judgments import Weighing, repairs, weigh
from lgp_engine.notes import Note
from lgp_engine.trades.orders import lacking, trade_list

COMPARISONS = Argument(
    "comparisons",
    "A square matrix, with or without labels: how many times as much the row's objective "
    "matters as the column's, from 1/9 to 9. One triangle is enough.",
)
METHOD = Argument(
    "method",
    '"Least squares" (the default), "Eigenvector" or "Geometric mean"; or a Settings table.',
    optional=True,
)
SETTINGS = Argument("settings", "A table with the headers Setting and Value.", optional=True)
PRICES = Argument("prices", "A column of dates, then one column of prices an asset, with headers.")
DIVIDENDS = Argument("dividends", "A table with the headers Asset, Date and Amount.", optional=True)
HIGHS = Argument(
    "highs", "Daily highs, shaped like prices. Without it the highest close is used.", optional=True
)
RATES = Argument(
    "exchange_rates",
    "A column of dates, then one column of rates a currency, to count in the Base currency.",
    optional=True,
)
CURRENCIES = Argument(
    "assets", "For exchange_rates: each asset's name, and a column Currency.", optional=True
)
VIEWS = Argument(
    "views", "A table with the headers Asset, Versus, Return and Confidence.", optional=True
)
PLAN = Argument("plan", "A table with the headers Name, Type, Amount, From, To, Growth and Rank.")
MODEL = (
    Argument("assets", "A table with headers: each asset's name, then its figures and groups."),
    Argument(
        "goals",
        "A table with the headers Objective, Type and Goal, and if you wish Priority, Tolerance, "
        "Weight and Better.",
    ),
    Argument(
        "risk",
        "A covariance table labelled on both edges, or a dated table of returns or prices.",
        optional=True,
    ),
    Argument(
        "comparisons",
        "The comparison matrix, labelled with the objectives. Leave it out if goals has a "
        "Priority column.",
        optional=True,
    ),
    Argument("limits", "A table with the headers Column, Group, Min and Max.", optional=True),
    SETTINGS,
    replace(DIVIDENDS, help=f"For objectives that come from prices. {DIVIDENDS.help}"),
    HIGHS,
    Argument(
        "prices",
        "A dated table of prices, for objectives such as Return 1Y, if risk is not that table.",
        optional=True,
    ),
    RATES,
    VIEWS,
    replace(PLAN, optional=True),
    Argument(
        "stress", "A table with the headers Scenario, Asset, Return, From and To.", optional=True
    ),
    Argument("accounts", "A table with the headers Account, Type and Cash.", optional=True),
    Argument(
        "holdings",
        "A table with the headers Account, Asset, Shares, Cost and Bought: a row for each tax lot.",
        optional=True,
    ),
)
MODEL_EXAMPLE = "Assets, Goals, Covariance, Comparisons, Limits, Settings"

Run = Callable[[Given], Answer]
_declared: list[Function] = []


def _function(
    name: str, help: str, arguments: Sequence[Argument], returns: str, example: str
) -> Callable[[Run], Run]:
    def declare(run: Run) -> Run:
        formula = f"={name}({example})"
        _declared.append(Function(name, help, tuple(arguments), returns, formula, run))
        return run

    return declare


@_function(
    "LGP_WEIGHTS",
    "The weight of each objective, from pairwise comparisons. The weights sum to 1.",
    [COMPARISONS, METHOD],
    "A column of weights, with the objectives on its left if the matrix is labelled.",
    'B2:F6, "Eigenvector"',
)
def _weights(given: Given) -> Answer:
    judgments, weighing = _weigh(given)
    return _by_objective(weighing.weights, judgments, weighing)


@_function(
    "LGP_PRIORITIES",
    "The priority of each objective: 1 for the greatest weight. Equal weights share a level.",
    [COMPARISONS, METHOD],
    "A column of priorities, with the objectives on its left if the matrix is labelled.",
    "Comparisons",
)
def _priorities(given: Given) -> Answer:
    judgments, weighing = _weigh(given)
    return _by_objective(weighing.priorities, judgments, weighing)


@_function(
    "LGP_CONSISTENCY",
    "How well the comparisons agree with each other: lambda max, the index CI and the ratio CR.",
    [COMPARISONS, SETTINGS],
    "`Measure` and `Value`, with one row each for λmax, CI and CR.",
    "Comparisons",
)
def _consistency(given: Given) -> Answer:
    judgments, weighing = _weigh(given)
    found = weighing.consistency
    rows = [
        ("Measure", "Value"),
        ("λmax", found.lambda_max),
        ("CI", found.index),
        ("CR", found.ratio),
    ]
    return Answer(rows, _judgment_warnings(judgments, weighing))


@_function(
    "LGP_REPAIR",
    "The three judgments that disagree most with the others, and a better value for each.",
    [COMPARISONS, SETTINGS],
    "`Objective`, `Compared with`, `Judgment`, `Suggested`, and `CR after` that one change. "
    "The header stands alone when there is nothing to repair.",
    "Comparisons",
)
def _repair(given: Given) -> Answer:
    judgments = read_judgments(given)
    with judgments.located():
        found = repairs(judgments.comparisons, judgments.options.random_index)
    header = ("Objective", "Compared with", "Judgment", "Suggested", "CR after")
    rows = [(one.row, one.column, one.given, one.suggested, one.ratio) for one in found]
    return Answer([header, *rows], _warnings(judgments, judgments.notes))


@_function(
    "LGP_STATISTICS",
    "Each asset's returns and dividend yield, from its price history.",
    [PRICES, DIVIDENDS, HIGHS, SETTINGS, RATES, CURRENCIES],
    "An `Assets` table with the criteria that the history supports. A figure that an asset is "
    "too young for is blank.",
    "Prices, Dividends",
)
def _statistics(given: Given) -> Answer:
    market = read_market(given)
    table = market.statistics()
    return Answer(_labelled("Asset", table), _warnings(market, market.notes))


@_function(
    "LGP_COVARIANCE",
    "The annualised covariance of the assets' returns, from their price history.",
    [PRICES, SETTINGS, RATES, CURRENCIES],
    "A `Covariance` table, labelled on both edges.",
    "Prices, Settings",
)
def _covariance(given: Given) -> Answer:
    market = read_market(given)
    table = market.covariance()
    return Answer(_labelled("Asset", table), _warnings(market, market.notes))


@_function(
    "LGP_BOUNDS",
    "The best and the worst value that each objective can take within the limits.",
    MODEL,
    "`Objective`, `Best`, `Worst`.",
    "Assets, Goals, Covariance",
)
def _bounds(given: Given) -> Answer:
    inputs = read_grids(given, ordered=False)
    with inputs.located():
        ranges = attainable_ranges(inputs.problem)
    notes = [*_unproved(ranges), *inputs.notes, *inputs.problem.notes]
    return Answer(_labelled("Objective", ranges[["Best", "Worst"]]), _warnings(inputs, notes))


@_function(
    "LGP_REVISE",
    "The goals nearest to yours that are within reach and agree with your priorities.",
    MODEL,
    "A `Goals` table with the revised values: `Objective`, `Type`, `Goal`, `Priority`, "
    "`Tolerance`, `Weight`, `Better`.",
    MODEL_EXAMPLE,
)
def _revise(given: Given) -> Answer:
    inputs = read_grids(given)
    with inputs.located():
        ranking = rank(inputs.problem, inputs.comparisons, inputs.options)
        ranges = attainable_ranges(ranking.problem)
        revision = revise(ranking.problem.goals, ranges, ranking.weights)
    header = ("Objective", "Type", "Goal", "Priority", "Tolerance", "Weight", "Better")
    rows = [
        (one.objective, one.type, figure, one.priority, one.tolerance, one.weight, one.better)
        for one in revision.goals
        for figure in [one.value if one.has_figure else None]
    ]
    notes = [*_unproved(ranges), *revision.notes, *inputs.notes, *inputs.problem.notes]
    return Answer([header, *rows], _warnings(inputs, [*notes, *ranking.notes]))


@_function(
    "LGP_ALLOCATE",
    "The portfolio that meets the goals as nearly as it can, in order of priority.",
    MODEL,
    "`Asset`, `Weight`: one row an asset, in the order of `assets`.",
    MODEL_EXAMPLE,
)
def _allocate(given: Given) -> Answer:
    inputs, solution, notes = allocation(given)
    rows = zip(solution.weights.index, solution.weights.tolist(), strict=True)
    return Answer([("Asset", "Weight"), *rows], _warnings(inputs, notes))


@_function(
    "LGP_DEVIATIONS",
    "What the portfolio of LGP_ALLOCATE achieves on each goal, and how far under or over.",
    MODEL,
    "`Objective`, `Goal`, `Achieved`, `Under`, `Over`, `Priority`, `Type`, `Met` (Yes or No).",
    MODEL_EXAMPLE,
)
def _deviations(given: Given) -> Answer:
    inputs, solution, notes = allocation(given)
    header = ["Objective", "Goal", "Achieved", "Under", "Over", "Priority", "Type", "Met"]
    rows = solution.deviations[header].itertuples(index=False)
    return Answer([header, *rows], _warnings(inputs, notes))


@_function(
    "LGP_NOW",
    "What today's holdings achieve on each goal. It does not solve.",
    MODEL,
    "`Objective`, `Now`, `Met` (Yes or No).",
    "Assets, Goals, Covariance",
)
def _now(given: Given) -> Answer:
    inputs = read_grids(given, ordered=False)
    if (today := held_today(inputs.problem)) is None:
        text = "There are no holdings. Give the assets a column Current, or Shares held."
        raise Refusal([Fault(text, given["Assets"].place())])
    rows = standing(inputs.problem, today).itertuples(index=False)
    return Answer([("Objective", "Now", "Met"), *rows], _warnings(inputs, inputs.notes))


@_function(
    "LGP_BREAKDOWN",
    "The share of the portfolio of LGP_ALLOCATE in each group of the assets' text columns.",
    MODEL,
    "`Column`, `Group`, `Weight`, `Now`. Without holdings, `Now` is blank.",
    MODEL_EXAMPLE,
)
def _breakdown(given: Given) -> Answer:
    inputs, solution, notes = allocation(given)
    table = breakdown(solution.problem, solution.weights)
    return Answer([list(table), *table.itertuples(index=False)], _warnings(inputs, notes))


@_function(
    "LGP_RISK_SHARES",
    "Each holding's share of the risk of the portfolio of LGP_ALLOCATE.",
    MODEL,
    "`Asset`, `Weight`, `Share of risk`: one row a holding, the largest share first.",
    MODEL_EXAMPLE,
)
def _risk_shares(given: Given) -> Answer:
    inputs, solution, notes = allocation(given)
    with inputs.located():
        table = risk_shares(solution.problem, solution.weights)
    return Answer(_labelled("Asset", table), _warnings(inputs, notes))


@_function(
    "LGP_TRADES",
    "The orders that lead to the portfolio of LGP_ALLOCATE, the sales first.",
    MODEL,
    "`Asset`, then the columns of [the trade list](trades.md). The header stands alone when there "
    "is nothing to trade.",
    MODEL_EXAMPLE,
)
def _trades(given: Given) -> Answer:
    inputs, solution, notes = allocation(given)
    with inputs.located():
        trades = trade_list(solution.problem, solution.weights)
    if trades is None or trades.table.empty:
        causes = trades.notes if trades else filter(None, [lacking(solution.problem)])
        raise Refusal([Fault(note.text, inputs.place(note.subject)) for note in causes])
    return Answer(_labelled("Asset", trades.orders), _warnings(inputs, [*trades.notes, *notes]))


@_function(
    "LGP_NOTES",
    "Every warning and assumption behind the portfolio of LGP_ALLOCATE.",
    MODEL,
    "`Kind` (Warning or Note) and `Note`, warnings first. A long note runs on in the next row.",
    MODEL_EXAMPLE,
)
def _notes(given: Given) -> Answer:
    inputs, _, notes = allocation(given)
    rows = [
        ("Warning" if note.warning else "Note", Fault(note.text, inputs.place(note.subject)))
        for note in sorted(notes, key=lambda note: not note.warning)
    ]
    return Answer([("Kind", "Note"), *rows], lists_warnings=True)


@_function(
    "LGP_VARIANTS",
    "The portfolio of LGP_ALLOCATE beside those for other goals or settings.",
    (Argument("variants", "A table with the headers Variant, Change and Value."), *MODEL),
    "`Figure`, `Proposed`, then one column a variant: the objectives and other figures, and under "
    "those each asset's weight.",
    f"Variants, {MODEL_EXAMPLE}",
)
def _variants(given: Given) -> Answer:
    inputs, solution, notes = allocation(given)
    if not inputs.variants:
        text = "There are no variants. List them under the header Variant, Change, Value."
        raise Refusal([Fault(text, given["Variants"].place())])
    with inputs.located():
        found = compare_variants(solution, inputs.variants, inputs.comparisons)
    table = pd.concat([found.figures, found.weights])
    return Answer(_labelled("Figure", table), _warnings(inputs, [*found.notes, *notes]))


_function(
    "LGP_FORECAST",
    "Each asset's expected return for a year, by the setting Expected returns and any views.",
    [MODEL[0], MODEL[2], VIEWS, SETTINGS, DIVIDENDS, RATES],
    "`Asset`, `Expected return`, and the `Prior` before the views.",
    "Assets, Covariance, Views, Settings",
)(outlook.forecast)

_function(
    "LGP_CHANCE",
    "The chance that a plan is paid in full, if years are independent and lognormal.",
    [
        PLAN,
        Argument("capital", "The money that the plan starts from."),
        Argument("mean", "The portfolio's expected return for a year."),
        Argument("volatility", "The portfolio's yearly volatility."),
        Argument(
            "spending",
            "The Name of a row: only spending down to its rank counts. Without it, all does.",
            optional=True,
        ),
        replace(SETTINGS, help=f"For Inflation. {SETTINGS.help}"),
    ],
    "One cell, with the chance.",
    'Plan, 850000, 6%, 10%, "Living costs"',
)(outlook.chance)

FUNCTIONS = tuple(_declared)


def _weigh(given: Given) -> tuple[ComparisonInputs, Weighing]:
    """Weigh the comparisons by the method that is named, alone or in a table of settings."""
    grids = dict(given)
    if method := grids.pop("Method", None):
        grids["Settings"] = _as_settings(method)
    judgments = read_judgments(grids)
    options = judgments.options
    with judgments.located():
        return judgments, weigh(judgments.comparisons, options.weighting, options.random_index)


def _as_settings(method: Grid) -> Grid:
    if len(method.rows) > 1 or len(method.rows[0]) > 1:
        return replace(method, name="Settings")
    # The table is laid around the method's own cell, so that a fault names that cell.
    rows: list[list[Cell]] = [["Setting", "Value"], ["Weighting", method.rows[0][0]]]
    return Grid("Settings", rows, method.sheet, method.top - 1, method.left - 1)


def _by_objective(values: pd.Series, judgments: ComparisonInputs, weighing: Weighing) -> Answer:
    rows = [(name, value) if judgments.labelled else (value,) for name, value in values.items()]
    return Answer(rows, _judgment_warnings(judgments, weighing), headed=False)


def _judgment_warnings(judgments: ComparisonInputs, weighing: Weighing) -> list[Fault]:
    warnings = _warnings(judgments, judgments.notes)
    ratio, limit = weighing.consistency.ratio, judgments.options.consistency_limit
    if not weighing.consistency.is_within(limit):
        text = (
            f"The comparisons contradict each other: CR is {ratio:.3f}, above {limit:g}. "
            "LGP_REPAIR shows which to change."
        )
        warnings.insert(0, Fault(text))
    return warnings


def _unproved(ranges: pd.DataFrame) -> list[Note]:
    return [
        Note(f"The range of {name} is the widest found, and is not proved.", warning=True)
        for name, proved in ranges["Proved"].items()
        if not proved
    ]


def _warnings(read: Inputs | ComparisonInputs | MarketInputs, notes: Iterable[Note]) -> list[Fault]:
    return [Fault(note.text, read.place(note.subject)) for note in notes if note.warning]


def _labelled(corner: str, table: pd.DataFrame) -> list[Sequence[object]]:
    rows = zip(table.index, table.to_numpy().tolist(), strict=True)
    return [[corner, *table.columns], *([label, *values] for label, values in rows)]

"""Whatever is typed or exported, there is a result or a refusal: no other error, and no NaN."""

import tempfile
import warnings
from datetime import date, time
from decimal import Decimal
from pathlib import Path

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from lgp_addin.errors import Refusal
from lgp_addin.importing import import_files
from lgp_addin.reading import SETTINGS, read_grids, read_judgments, read_market
from lgp_addin.spreadsheet.grid import CellError, Grid
from lgp_engine import BUILT_IN_OBJECTIVES, advise
from lgp_engine.judgments import weigh
from tests.addin.reading.cases import goals, grids, walk, wide

MONTHS = [date(2020 + month // 12, 1 + month % 12, 28) for month in range(15)]
PRICES = walk(15, 4)
OBJECTIVES = ["Return 1Y", "Fee", "Volatility"]
BOOK = {
    "Assets": [
        ["Asset", "Fee", "Sector", "Max", "Current"],
        ["A", 0.001, "Bonds", None, 0.5],
        ["B", 0.006, "Shares", 0.6, 0.2],
        ["C", 0.002, "Shares", None, 0.3],
    ],
    "Goals": [
        ["Objective", "Type", "Goal", "Priority", "Tolerance", "Weight", "Better"],
        ["Return 1Y", "at least", 0.02, None, 0.001, None, None],
        ["Fee", "exactly", 0.003, None, None, 2, "lower"],
        ["Volatility", "at most", 0.01, None, None, None, None],
        ["CVaR", "at most", 0.01, 4, None, None, None],
    ],
    "Comparisons": [
        [None, *OBJECTIVES],
        ["Return 1Y", 1, 2, 4],
        ["Fee", None, 1, 2],
        ["Volatility", 0.25, None, 1],
    ],
    "Questions": [
        ["First", "Second", "Which matters more", "How much"],
        ["Return 1Y", "Fee", None, None],
        ["Fee", "Volatility", None, None],
    ],
    "Limits": [
        ["Column", "Group", "Min", "Max"],
        ["Sector", "Shares", 0.1, 0.8],
        ["Fee", None, None, 1],
    ],
    "Settings": [["Setting", "Value"], ["Benchmark", "I"], ["Capital", 1e4], ["Max weight", 0.9]],
    "Prices": wide(MONTHS, PRICES, "ABCI"),
    "Highs": wide(MONTHS[-3:], PRICES[-3:] + 1, "ABCI"),
    "Dividends": [["Asset", "Date", "Amount"], ["A", MONTHS[9], 1.5], ["B", MONTHS[5], 0.5]],
}
OTHERS = {
    "Covariance": [[None, *"ABC"], ["A", 0.01, 0, 0], ["B", 0, 0.04, 0.01], ["C", 0, 0.01, 0.02]],
    "Returns": wide(MONTHS[1:], PRICES[1:] / PRICES[:-1] - 1, "ABCI"),
}
WORDS = [
    *{cell for rows in BOOK.values() for row in rows for cell in row if isinstance(cell, str)},
    *BUILT_IN_OBJECTIVES,
    *(word for setting in SETTINGS for word in (setting.name, *setting.choices)),
    "Close", "Adj Close", "High", "Dividends", "Ticker", "Price", "Lot", "Currency", "Total",
    "Equal", "Warning: x", "all", "_", "1/3", "1:0", "7%", "1,234", "1.234,5", "$5", "3 €", "(1)",
    "★★", "#N/A", "null", "nan", "1e999", "01/02/2020", "13/13/13", "2020Q5", "Jan 2020", "²", "٣",
]  # fmt: skip
CELLS = st.one_of(
    st.sampled_from(sorted(WORDS)),
    st.sampled_from(
        [None, "", True, CellError("#N/A"), CellError("#REF!"), time(1, 3), Decimal(2)]
    ),
    st.sampled_from([0, 1, -1, 3, 0.5, 1e-300, 1e-9, 1e17, 45_000, 2020, *MONTHS[:2]]),
    st.floats(),
    st.floats(0, 1),
    st.dates(),
    st.text(max_size=6),
)
ARBITRARY = st.lists(st.lists(CELLS, max_size=5), max_size=6)


@st.composite
def spoilt(draw, rows):
    """Return a table after one slip: in a cell, a row, a column or its shape."""
    rows = [list(row) for row in rows]
    row, column = draw(st.integers(0, len(rows) - 1)), draw(st.integers(0, len(rows[0]) - 1))
    slip, cell = draw(st.integers(0, 11)), draw(CELLS)
    if slip < 6:
        rows[row][column] = cell
        return rows
    return [
        rows[:row] + rows[row + 1 :],
        rows[: row + 1],
        [*rows, rows[row]],
        [one[:column] + one[column + 1 :] for one in rows],
        [rows[0], *([*one[:column], cell, *one[column + 1 :]] for one in rows[1:])],
        [list(one) for one in zip(*rows, strict=True)],
    ][slip - 6]


@st.composite
def books(draw):
    ranges = BOOK | draw(st.sampled_from([{}, OTHERS, {"Returns": OTHERS["Returns"]}]))
    for name in draw(
        st.lists(st.sampled_from(sorted(ranges)), min_size=1, max_size=2, unique=True)
    ):
        ranges[name] = draw(spoilt(ranges[name]))
    return ranges


def outcome(step):
    """Return a step's result, or None if it is refused in words."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            return step()
        except Refusal as refusal:
            assert refusal.faults
            assert all(fault.text.strip() for fault in refusal.faults)
            return None


def portfolio(given_grids):
    inputs = read_grids(given_grids)
    with inputs.located():
        advice = advise(inputs.problem, inputs.comparisons, inputs.options)
    for note in (*inputs.notes, *advice.notes):
        inputs.place(note.subject)
    weights = advice.solution.weights
    assert weights.min() >= 0
    assert abs(weights.sum() - 1) < 1e-9
    assert np.isfinite(advice.solution.deviations[["Achieved", "Under", "Over"]]).all(axis=None)
    assert np.isfinite(advice.ranges[["Best", "Worst"]]).all(axis=None)
    assert np.isfinite([goal.value for goal in advice.revision.goals]).all()
    return weights


def covariance_and_weights(ranges):
    def covariance():
        market = read_market(grids(ranges))
        assert not np.isinf(market.statistics().to_numpy(float)).any()
        assert np.isfinite(market.covariance()).all(axis=None)

    def weights():
        judgments = read_judgments(grids(ranges))
        with judgments.located():
            assert abs(weigh(judgments.comparisons).weights.sum() - 1) < 1e-9

    outcome(covariance)
    outcome(weights)


def test_the_unspoilt_book_solves():
    assert portfolio(grids(BOOK)).index.tolist() == ["A", "B", "C"]


@settings(max_examples=70)
@given(books())
def test_a_spoilt_workbook_gives_a_portfolio_or_a_refusal(ranges):
    outcome(lambda: portfolio(grids(ranges)))


@given(books())
def test_spoilt_arguments_give_statistics_and_weights_or_a_refusal(ranges):
    covariance_and_weights(ranges)


@settings(max_examples=70)
@given(st.sampled_from([*BOOK, *OTHERS, "Risk", "Comparisons_Ann", "LGP_Format"]), ARBITRARY)
def test_an_arbitrary_grid_in_any_range_gives_a_result_or_a_refusal(name, rows):
    outcome(lambda: portfolio(grids(BOOK | {name: rows})))
    covariance_and_weights(BOOK | {name: rows})


def as_text(rows, separator=","):
    return "\n".join(separator.join("" if c is None else str(c) for c in row) for row in rows)


TABLES = {
    "prices": [
        BOOK["Prices"],
        [["Date", "High", "Close", "Dividends"], *(row[:4] for row in BOOK["Prices"][1:])],
        [
            ["Ticker", "Date", "Price"],
            *([n, row[0], row[1]] for n in "ABC" for row in BOOK["Prices"][1:5]),
        ],
        [["Price", "Close", "Close", "High", "High"], ["Ticker", *"ABAB"], *BOOK["Prices"][1:]],
    ],
    "returns": [OTHERS["Returns"]],
    "highs": [BOOK["Highs"]],
    "dividends": [BOOK["Dividends"]],
    "assets": [BOOK["Assets"]],
}


@st.composite
def exports(draw):
    kind = draw(st.sampled_from(["prices", *TABLES]))
    rows = draw(st.one_of(*(spoilt(table) for table in TABLES[kind]), ARBITRARY))
    text = as_text(rows, draw(st.sampled_from(",;\t| ")))
    at = draw(st.integers(0, len(text)))
    stray = draw(st.one_of(st.just(""), st.text('",;\n\r\t.-0 ', max_size=3), st.text(max_size=20)))
    return kind, (text[:at] + stray + text[at:]).encode(draw(st.sampled_from(["utf-8", "utf-16"])))


@settings(max_examples=70)
@given(st.one_of(exports(), exports(), st.tuples(st.sampled_from(sorted(TABLES)), st.binary())))
def test_any_csv_text_gives_a_portfolio_or_a_refusal(export):
    kind, content = export
    with tempfile.TemporaryDirectory() as folder:
        prices, path = Path(folder, "prices.csv"), Path(folder, "A.csv")
        prices.write_text(as_text(BOOK["Prices"]))
        path.write_bytes(content)
        imported = outcome(lambda: import_files(**{"prices": prices, kind: path}))
    if imported:
        rows = goals(*([name, "at most", 0.01] for name in imported.objectives))
        outcome(lambda: portfolio(imported.grids() | {"Goals": Grid("Goals", rows)}))

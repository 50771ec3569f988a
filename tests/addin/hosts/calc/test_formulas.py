"""The LGP_ functions, typed into a real Calc."""

import os
import signal

import numpy as np
import pytest
from pytest import approx

from lgp_addin.functions import FUNCTIONS
from lgp_addin.spreadsheet.grid import CellError
from tests.real_calc.fixtures import in_calc
from tests.worked_example import (
    BOUNDS,
    CHANCE,
    EQUILIBRIUM,
    HELD,
    ORDERS,
    PLAN,
    PORTFOLIO,
    TODAY,
    WEIGHTS,
    prices,
)

pytestmark = in_calc

VALUE = CellError("#VALUE!")
MODEL = "Assets;Goals;Covariance;Comparisons"
HOLDING = "|".join(";".join(repr(cell).replace("'", '"') for cell in row) for row in HELD)
HOLDING = f"{{{HOLDING}}};Goals;Covariance;Comparisons"
CLOSES = np.array([row[1:] for row in prices()[1:]])
COVARIANCE = 12 * np.cov(CLOSES[-36:] / CLOSES[-37:-1] - 1, rowvar=False)


def by_asset(values):
    return dict(zip(PORTFOLIO, values, strict=True))


# Each function: its arguments, and the second column of its result by the first.
EXPECTED = {
    "LGP_WEIGHTS": ("Comparisons", WEIGHTS),
    "LGP_PRIORITIES": ("Comparisons", {"Return": 1, "Fee": 2, "Variance": 3}),
    "LGP_CONSISTENCY": ("Comparisons", {"λmax": 3, "CI": 0, "CR": 0}),
    "LGP_STATISTICS": ("Prices", by_asset(CLOSES[-1] / CLOSES[-13] - 1)),
    "LGP_COVARIANCE": ("Prices", by_asset(COVARIANCE[0])),
    "LGP_BOUNDS": (MODEL, {name: best for name, (best, _) in BOUNDS.items()}),
    "LGP_REVISE": (MODEL, {"Return": "at least", "Fee": "at most", "Variance": "at most"}),
    "LGP_ALLOCATE": (MODEL, PORTFOLIO),
    "LGP_VARIANTS": (
        f'{{"Variant";"Change";"Value"|"Bold";"Return";0.1}};{MODEL}',
        {"Return": 0.07, "Variance": 47 / 5200},
    ),
    "LGP_NOW": (HOLDING, TODAY),
    "LGP_BREAKDOWN": (HOLDING, {"Kind": "Paper"}),
    "LGP_RISK_SHARES": (MODEL, PORTFOLIO),
    "LGP_TRADES": (HOLDING, ORDERS),
    "LGP_FORECAST": ("Assets;Covariance", EQUILIBRIUM),
    "LGP_DEVIATIONS": (MODEL, {"Return": 0.07, "Fee": 0.004, "Variance": 0.005}),
}


def typed(book, formula, rows=4, columns=2):
    return book.values(book.enter_apart(formula, rows, columns))


def allocation(book, arguments=MODEL):
    return dict(typed(book, f"=LGP_ALLOCATE({arguments})")[1:])


def test_every_function_of_the_table_is_typed_here():
    assert {function.name for function in FUNCTIONS} == {
        *EXPECTED,
        "LGP_REPAIR",
        "LGP_NOTES",
        "LGP_CHANCE",
    }


def test_a_chance_fills_one_cell(empty):
    empty.set("A1:E2", PLAN)
    assert empty.enter("G1:G1", "=LGP_CHANCE(A1:E2;100;6%;10%)")[0][0] == approx(CHANCE)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_typed_formula_gives_the_values_worked_out_by_hand(solvable, name):
    arguments, expected = EXPECTED[name]
    shown = dict(typed(solvable, f"={name}({arguments})"))
    assert {label: shown[label] for label in expected} == approx(expected, abs=1e-7)


def test_repair_names_the_judgment_that_breaks_a_consistent_matrix(empty):
    # Weights of 8:4:2:1, but with the first judged 8 times less important than the last.
    matrix = [[1, 2, 4, 1 / 8], [1 / 2, 1, 2, 4], [1 / 4, 1 / 2, 1, 2], [8, 1 / 4, 1 / 2, 1]]
    empty.set("A1:E5", [["", *"abcd"], *([n, *row] for n, row in zip("abcd", matrix, strict=True))])
    _, worst = empty.enter("G1:K2", "=LGP_REPAIR(A1:E5)")
    assert set(worst[:2]) == {"a", "d"}
    assert worst[4] == approx(0, abs=1e-9)


def test_notes_warn_of_a_holding_above_a_quarter(solvable):
    notes = typed(solvable, f"=LGP_NOTES({MODEL})", rows=12)
    assert any(kind == "Warning" and "Shares" in text for kind, text in notes)


def test_one_function_takes_the_result_of_another(solvable):
    composed = allocation(solvable, "Assets;Goals;LGP_COVARIANCE(Prices);Comparisons")
    solvable.set("Covariance!B2:D4", COVARIANCE.tolist())
    assert composed == approx(allocation(solvable), abs=1e-7)
    assert composed != approx(PORTFOLIO, abs=1e-3)


def test_an_argument_can_be_skipped(solvable):
    solvable.set("Settings!A2:B2", [["Max weight", 0.35]])
    assert allocation(solvable, f"{MODEL};;Settings")["Shares"] == approx(0.35)


def test_whole_columns_are_cut_to_the_cells_in_use(solvable):
    arguments = "$Assets.A:C;$Goals.A:C;Covariance;Comparisons"
    assert allocation(solvable, arguments) == approx(PORTFOLIO)


@pytest.mark.parametrize(("entry", "word"), [("=1/0", "#DIV/0!"), ("=NA()", "#N/A"), ("", "blank")])
def test_an_error_is_told_from_a_blank_and_its_cell_is_named(solvable, entry, word):
    solvable.cells("Assets!B3").Formula = entry
    error, cause = typed(solvable, f"=LGP_ALLOCATE({MODEL})")[0]
    assert error == VALUE
    assert cause.startswith("Assets!B3") and word in cause


def test_an_error_in_an_unused_column_does_no_harm(solvable):
    solvable.set("Assets!D1", "Spare")
    solvable.cells("Assets!D2").Formula = "=NA()"
    assert allocation(solvable, "$Assets.A1:D4;Goals;Covariance;Comparisons") == approx(PORTFOLIO)


def test_a_refusal_is_a_true_error_and_its_cause_passes_through_another_function(solvable):
    solvable.set("Prices!B5", "closed")
    assert typed(solvable, '=IFERROR(INDEX(LGP_WEIGHTS();1;1);"caught")', 1, 1) == [["caught"]]
    inner = "LGP_COVARIANCE(Prices)"
    error, cause = typed(solvable, f"=LGP_ALLOCATE(Assets;Goals;{inner};Comparisons)")[0]
    assert error == VALUE and "Prices!B5" in cause


def test_a_third_that_became_a_date_is_a_third(empty):
    empty.set("A1:B2", [[1, ""], [3, 1]])
    empty.cells("B1").FormulaLocal = "2024-01-03"
    assert [row[0] for row in empty.enter("D1:D2", "=LGP_WEIGHTS(A1:B2)")] == approx([0.25, 0.75])


def test_a_formula_waits_for_a_long_chain_of_other_formulas(empty):
    empty.cells("F2:F1500").setFormulaArray(tuple((f"=F{row}",) for row in range(1, 1500)))
    empty.cells("A1:B2").setFormulaArray((("1", "=F1500"), ("=1/B1", "1")))
    empty.set("F1", 3)
    empty.enter("D1:D2", "=LGP_WEIGHTS(A1:B2)")
    empty.set("F1", 4)
    assert empty.values("D1:D2") == [[approx(0.8)], [approx(0.2)]]


def test_one_worker_serves_every_call_and_another_takes_over_when_it_is_killed(office, empty):
    empty.set("A1:B2", [[1, 3], ["", 1]])
    empty.enter("D1:D2", "=LGP_WEIGHTS(A1:B2)")
    (first,) = office.workers()
    empty.set("B1", 4)
    assert empty.values("D1") == [[approx(0.8)]]
    assert office.workers() == [first]

    os.kill(first, signal.SIGKILL)
    empty.set("B1", 9)
    assert empty.values("D1") == [[approx(0.9)]]
    (second,) = office.workers()
    assert second != first

import math
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lgp_addin.functions import FUNCTIONS, allocation, call
from lgp_addin.spreadsheet.grid import CellError, Grid
from tests import worked_example as example
from tests.worked_example import ASSETS, COMPARISONS, COVARIANCE, GOALS

VALUE = CellError("#VALUE!")
MODEL = (ASSETS, GOALS, COVARIANCE, COMPARISONS)
CIRCULAR = [[1, 3, 1 / 3], [1 / 3, 1, 3], [3, 1 / 3, 1]]
UNEVEN = [[1, 5, 4], [1 / 5, 1, 1 / 3], [1 / 4, 3, 1]]


def formula(name, *tables, **options):
    grids = [None if rows is None else Grid("", rows) for rows in tables]
    return call(f"LGP_{name}", grids, **options)


def settings(**values):
    return [["Setting", "Value"], *map(list, values.items())]


def weights(rows):
    return {row[0]: row[1] for row in rows[1:]}


def warnings(rows):
    return " ".join(row[-1] for row in rows) if str(rows[0][-1]).startswith("Warning: ") else ""


@pytest.mark.parametrize(
    ("method", "first"),
    [(None, 0.694), ([["eigenvector"]], 0.674), (settings(Weighting="Geometric mean"), 0.674)],
)
def test_a_bare_matrix_gives_one_column_by_the_method_named(method, first):
    rows = formula("WEIGHTS", UNEVEN, method)
    assert [len(row) for row in rows] == [1, 1, 1]
    assert rows[0][0] == pytest.approx(first, abs=5e-4)


def test_an_unknown_method_is_refused_at_its_own_cell():
    [[error, cause]] = call(
        "LGP_WEIGHTS", [Grid("", UNEVEN), Grid("", [["eigenvektor"]], "My", 7, 3)]
    )
    assert error == VALUE and cause.startswith("My!C7: ") and "eigenvector" in cause.lower()


@pytest.mark.parametrize("name", ["WEIGHTS", "PRIORITIES", "CONSISTENCY"])
def test_contradictory_judgments_are_warned_of_beside_the_figures(name):
    assert "CR is 1.282" in warnings(formula(name, CIRCULAR))  # (13/3 - 3) / 2 / 0.52
    assert not warnings(formula(name, COMPARISONS))


def test_contradictory_judgments_give_no_allocation():
    labelled = [
        COMPARISONS[0],
        *([name, *row] for name, row in zip(COMPARISONS[0][1:], CIRCULAR, strict=True)),
    ]
    assert formula("ALLOCATE", *MODEL[:3], labelled)[0][0] == VALUE


def test_the_random_index_comes_from_the_settings():
    rows = formula("CONSISTENCY", CIRCULAR, settings(**{"Random index": 1980}))
    assert rows[3][:2] == ["CR", pytest.approx(2 / 3 / 0.58)]


def test_limits_and_settings_bind_the_allocation():
    goals = [["Objective", "Type", "Goal", "Priority"], ["Return", "at least", 0.1, 1]]
    limits = [["Column", "Group", "Min", "Max"], ["Fee", "", "", 0.0035]]
    capped = formula("ALLOCATE", ASSETS, goals, None, None, None, settings(**{"Max weight": 0.6}))
    assert weights(capped) == pytest.approx({"Bonds": 0, "Shares": 0.6, "Property": 0.4})
    # At a fee of 0.35%, shares with bonds return 7%, and shares with property 7.5%.
    cheap = formula("ALLOCATE", ASSETS, goals, None, None, limits)
    assert weights(cheap) == pytest.approx({"Bonds": 0, "Shares": 0.375, "Property": 0.625})


def test_allocating_the_revised_goals_is_the_same_as_the_setting_for_them():
    composed = formula("ALLOCATE", ASSETS, formula("REVISE", *MODEL), COVARIANCE)
    chosen = formula("ALLOCATE", *MODEL, None, settings(**{"Use goals": "Revised"}))
    assert weights(composed) == pytest.approx(weights(chosen))


def test_statistics_and_covariance_feed_an_allocation():
    prices = example.prices()
    goals = [
        ["Objective", "Type", "Goal", "Priority"],
        ["Variance", "at most", 0, 1],
        ["Return 1Y", "at least", 0, 2],
    ]
    rows = formula("ALLOCATE", formula("STATISTICS", prices), goals, formula("COVARIANCE", prices))
    figures = np.array([row[1:] for row in prices[1:]])
    covariance = np.cov((figures[1:] / figures[:-1] - 1)[-36:].T)
    least = np.linalg.solve(covariance, np.ones(3))
    assert list(weights(rows).values()) == pytest.approx(least / least.sum(), abs=1e-7)


def test_a_warning_stands_beside_the_table_and_in_the_notes():
    rows = formula("ALLOCATE", *MODEL)
    assert rows[0][:2] == ["Asset", "Weight"] and "Shares" in warnings(rows)
    kind, note = formula("NOTES", *MODEL)[1]
    assert kind == "Warning" and note in warnings(rows)


def test_without_a_warning_there_is_no_further_column():
    assets = [["Asset", "Return"], *([name, 0.05] for name in "ABCDE")]
    goals = [["Objective", "Type", "Goal", "Priority"], ["Return", "at least", 0.05, 1]]
    assert formula("ALLOCATE", assets, goals, spills=False) == [
        ["Asset", "Weight"],
        *([name, pytest.approx(0.2)] for name in "ABCDE"),
    ]


@pytest.mark.parametrize("spills", [True, False])
def test_an_inner_formulas_warning_reaches_the_outer_one(spills):
    beside = ["Warning: Only ten periods", "overlap.", "", ""]
    risk = [[*row, text] for row, text in zip(COVARIANCE, beside, strict=True)]
    risk[0][0] = "Asset" if spills else "Asset ⚠"
    rows = formula("BOUNDS", ASSETS, GOALS, risk, spills=spills)
    assert "Warning: Only ten periods overlap." in warnings(rows)
    assert rows[0][0] == ("Objective" if spills else "Objective ⚠")
    assert "Only ten periods overlap." in str(formula("NOTES", ASSETS, GOALS, risk, COMPARISONS))


def test_a_warning_that_an_array_was_too_narrow_for_is_still_passed_on():
    goals = [["Objective ⚠", *GOALS[0][1:]], *GOALS[1:]]
    assert "gives goals has a warning" in warnings(formula("BOUNDS", ASSETS, goals, COVARIANCE))


def test_an_unproved_portfolio_says_so_first_and_is_the_same_in_every_formula(monkeypatch):
    solved, real = [], allocation.allocate

    def stopped_by_the_clock(*arguments):
        found = real(*arguments)
        solved.append(replace(found, levels=[replace(one, proved=False) for one in found.levels]))
        return solved[-1]

    monkeypatch.setattr(allocation, "allocate", stopped_by_the_clock)
    monkeypatch.setattr(allocation, "_unproved", {})
    for name in ("ALLOCATE", "DEVIATIONS"):
        assert "not proved" in formula(name, *MODEL)[0][-1]
    assert len(solved) == 1
    formula("ALLOCATE", ASSETS, [*GOALS[:3], ["Variance", "at most", 0.006]], *MODEL[2:])
    assert len(solved) == 2


def test_a_fault_in_an_array_is_placed_by_argument_row_and_column():
    [[error, cause]] = formula(
        "ALLOCATE", ASSETS, [*GOALS[:3], ["Variance", "at most", "low"]], *MODEL[2:]
    )
    assert error == VALUE and cause.startswith("goals, row 4, column 3: ")


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#NAME?"])
def test_an_error_in_place_of_the_limits_is_never_read_as_no_limits(error):
    [[shown, cause]] = formula("ALLOCATE", *MODEL, [[CellError(error)]])
    assert shown == VALUE and cause.startswith(f"limits is {error}")


def test_every_missing_argument_is_named():
    assert [cause.split(".")[0] for _, cause in formula("ALLOCATE", [[""]])] == [
        "assets is empty",
        "goals is empty",
    ]


def test_an_unknown_function_or_too_many_arguments_is_an_error_in_the_cell():
    assert formula("NOTHING")[0][0] == formula("WEIGHTS", UNEVEN, None, UNEVEN)[0][0] == VALUE


def test_a_long_cause_runs_on_in_the_next_row():
    rows = formula("ALLOCATE", ASSETS, [GOALS[0], ["word " * 100, "at most", 1]], *MODEL[2:])
    assert len(rows) > 1 and all(error == VALUE and len(cause) <= 255 for error, cause in rows)


CELLS = st.sampled_from(
    [
        None,
        "",
        "Return",
        "Bonds",
        "at most",
        "1/3",
        "=1+1",
        0.0,
        1.0,
        -2.5,
        1e300,
        True,
        VALUE,
        datetime(2024, 1, 3),
    ]
)


@given(st.sampled_from(FUNCTIONS), st.data())
def test_any_damage_to_an_argument_gives_a_clean_table_or_our_own_error(function, data):
    clean = {name.lower(): rows for name, rows in example.TABLES.items()}
    clean |= {"risk": COVARIANCE, "prices": example.prices(14)}
    tables = [[list(row) for row in clean.get(one.name, [[None]])] for one in function.arguments]
    for _ in range(data.draw(st.integers(1, 3))):
        row = data.draw(st.sampled_from(range(len(tables))))
        row = tables[row][data.draw(st.integers(0, len(tables[row]) - 1))]
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(CELLS)
    rows = call(function.name, [Grid("", table) for table in tables])
    assert len({len(row) for row in rows}) == 1
    for cell in (cell for row in rows for cell in row):
        if isinstance(cell, str):
            assert len(cell) <= 255 and "lgp doctor" not in cell
        else:
            assert cell == VALUE or (type(cell) is float and math.isfinite(cell))

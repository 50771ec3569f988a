"""The add-in's VBA wrappers, through xlwings' server, on the simulated Excel."""

import zipfile

import numpy as np
import pytest

from lgp_addin.functions import FUNCTIONS
from lgp_addin.spreadsheet.grid import CellError
from tests import worked_example as example

VALUE = CellError("#VALUE!")
MODEL = ("Assets", "Goals", "Covariance", "Comparisons")
PRICES = np.array([row[1:] for row in example.prices()[1:]])
SAMPLE = np.cov((PRICES[1:] / PRICES[:-1] - 1)[-36:].T) * 12
CIRCULAR = [[1.0, 3.0, 1 / 3], [1 / 3, 1.0, 3.0], [3.0, 1 / 3, 1.0]]


def column(rows, index=1, header=True):
    return {row[0]: row[index] for row in rows[header:]}


# Each function's arguments, the part of its cells to look at, and what must be there.
CASES = {
    "LGP_WEIGHTS": (["Comparisons", '"Eigenvector"'], dict, example.WEIGHTS),
    "LGP_PRIORITIES": (["Comparisons"], dict, {"Return": 1, "Fee": 2, "Variance": 3}),
    # A circulant matrix's largest eigenvalue is the sum of a row.
    "LGP_CONSISTENCY": ([CIRCULAR], column, {"λmax": 13 / 3, "CI": 2 / 3, "CR": 2 / 3 / 0.52}),
    # In a circle of threes, the other two judgments imply 9 the other way, which leaves CR 0.
    "LGP_REPAIR": ([CIRCULAR], lambda rows: rows[1][4], 0),
    "LGP_STATISTICS": (
        ["Prices"],
        lambda rows: list(column(rows).values()),
        PRICES[-1] / PRICES[-13] - 1,
    ),
    "LGP_COVARIANCE": (["Prices"], lambda rows: np.array([row[1:4] for row in rows[1:]]), SAMPLE),
    "LGP_BOUNDS": (MODEL[:3], column, {name: best for name, (best, _) in example.BOUNDS.items()}),
    # The variance goal is beyond the best, and the return goal lies half way to its best.
    "LGP_REVISE": (
        MODEL,
        lambda rows: column(rows, 2),
        {"Return": 0.07, "Fee": 0.004, "Variance": 0.04 - 0.4 * (0.04 - 1 / 175)},
    ),
    # A return of 10% takes all in Shares, whose fee is 0.6%.
    "LGP_VARIANTS": (
        [[["Variant", "Change", "Value"], ["Bold", "Return", 0.1]], *MODEL],
        lambda rows: column(rows, 2)["Fee"],
        0.006,
    ),
    "LGP_ALLOCATE": (MODEL, column, example.PORTFOLIO),
    "LGP_DEVIATIONS": (MODEL, lambda rows: column(rows, 2)["Variance"], 47 / 5200),
    "LGP_NOW": ([example.HELD, *MODEL[1:3]], column, example.TODAY),
    "LGP_BREAKDOWN": (
        [example.HELD, *MODEL[1:]],
        lambda rows: {row[1]: row[2] for row in rows[1:]},
        {"Real": 19 / 26, "Paper": 7 / 26},
    ),
    # Uncorrelated assets share the variance as their squared weights times their own variances.
    "LGP_RISK_SHARES": (
        MODEL,
        lambda rows: column(rows, 2),
        {"Shares": 400 / 611, "Property": 162 / 611, "Bonds": 49 / 611},
    ),
    "LGP_TRADES": ([example.HELD, *MODEL[1:]], column, example.ORDERS),
    "LGP_FORECAST": (["Assets", "Covariance"], column, example.EQUILIBRIUM),
    # 100 must double in ten years: Φ((10 × 0.05384 − ln 2) / (0.09413 × √10)).
    "LGP_CHANCE": ([example.PLAN, 100.0, 0.06, 0.1], lambda rows: rows[0][0], example.CHANCE),
    "LGP_NOTES": (
        MODEL,
        lambda rows: any("38" in note for kind, note in rows if kind == "Warning"),
        True,
    ),
}


@pytest.mark.parametrize("name", [function.name for function in FUNCTIONS])
def test_every_wrapper_gives_the_cells_worked_out_by_hand(running_excel, tmp_path, name):
    running_excel.open(example.write_book(tmp_path / "client.xlsx", Prices=example.prices()))
    arguments, look, expected = CASES[name]
    assert look(running_excel.function(name, *arguments)) == pytest.approx(expected, abs=1e-7)
    assert running_excel.messages() == []


def test_a_formula_in_a_cell_spills_and_follows_a_changed_judgment(solvable):
    solvable.set("Goals!F1", "=LGP_ALLOCATE(Assets,Goals,Covariance,Comparisons,,Settings)")
    assert column(solvable.values("Goals!F1:G4")) == pytest.approx(example.PORTFOLIO)
    solvable.set("Comparisons!B2:D4", [[1, 1 / 2, 1 / 4], [2, 1, 1 / 2], [4, 2, 1]])
    least_variance = {"Bonds": 4 / 7, "Shares": 1 / 7, "Property": 2 / 7}
    assert column(solvable.values("Goals!F1:G4")) == pytest.approx(least_variance)


def test_one_formula_takes_what_another_returns(solvable):
    revised = "LGP_REVISE(Assets,Goals,Covariance,Comparisons)"
    solvable.set("Goals!F1", f"=LGP_DEVIATIONS(Assets,{revised},Covariance)")
    assert list(column(solvable.values("Goals!F1:M4"), 7).values()) == ["Yes"] * 3


def test_bad_input_is_a_true_error_with_its_cell_and_cause_beside_it(solvable):
    solvable.set("Assets!B3", "=NA()")
    solvable.set("Goals!C3", "cheap")
    solvable.set("Settings!D1", "=LGP_ALLOCATE(Assets,Goals,Covariance,Comparisons)")
    solvable.set("Settings!G1", '=IFERROR(D1,"caught")')
    rows = solvable.values("Settings!D1:E2")
    assert [row[0] for row in rows] == [VALUE, VALUE]
    assert sorted(row[1].split(":")[0] for row in rows) == ["Assets!B3", "Goals!C3"]
    assert (solvable.values("Settings!G1"), solvable.messages()) == ([["caught"]], [])


def test_an_inner_formula_passes_its_cause_to_the_outer_one(solvable):
    solvable.set("Goals!C3", "cheap")
    revised = "LGP_REVISE(Assets,Goals,Covariance,Comparisons)"
    solvable.set("Goals!F1", f"=LGP_ALLOCATE(Assets,{revised},Covariance)")
    [[error, cause]] = solvable.values("Goals!F1:G1")
    assert (error, cause.split(":")[0]) == (VALUE, "Goals!C3")


def test_a_misspelt_name_is_never_taken_for_an_argument_left_out(solvable):
    solvable.set("Goals!F1", "=LGP_ALLOCATE(Assets,Goals,Covariance,Comparisons,Limts)")
    [[error, cause]] = solvable.values("Goals!F1:G1")
    assert (error, cause.split(".")[0]) == (VALUE, "limits is #NAME?")


def test_a_range_in_several_pieces_is_refused(solvable):
    [[error, cause]] = solvable.function("LGP_WEIGHTS", "Comparisons!A1:D2,Comparisons!A3:D4")
    assert error == VALUE and "several pieces" in cause


def test_an_array_formula_of_fixed_size_has_its_header_marked_for_a_warning(solvable):
    assert solvable.function("LGP_ALLOCATE", *MODEL)[0][0] == "Asset"
    assert solvable.function("LGP_ALLOCATE", *MODEL, caller="F1:G4")[0][0] == "Asset ⚠"


def test_a_formula_crosses_to_python_once_whatever_its_arguments(solvable):
    solvable.function("LGP_ALLOCATE", *MODEL)
    solvable.calls()
    solvable.function("LGP_ALLOCATE", *MODEL, None, "Settings")
    assert solvable.calls() == {"(is the server alive)": 1, "Python.CallUDF": 1}


def test_a_remembered_answer_is_never_given_for_other_cells(solvable):
    assert solvable.function("LGP_WEIGHTS", [[1, 1], [1, 1]]) == [[0.5], [0.5]]
    assert solvable.function("LGP_WEIGHTS", [[1, True], [True, 1]])[0][0] == VALUE


def test_money_reaches_a_formula_with_all_its_digits(excel):
    excel.set("A1:B2", [[1.0, 1.23456789], [None, 1.0]])
    excel.do('Range("B1").NumberFormat = "$#,##0.00"')
    [[first], [second]] = excel.function("LGP_WEIGHTS", "A:B")
    assert first / second == pytest.approx(1.23456789, rel=1e-12)


def test_a_range_past_the_limit_is_refused_before_it_is_read(excel):
    excel.set("A1", 1.0)
    excel.set("Z1000000", 1.0)
    [[error, cause]] = excel.function("LGP_WEIGHTS", "A:Z")
    assert error == VALUE and "26,000,000 cells" in cause


def test_the_function_wizard_has_help_for_every_argument(excel):
    described = excel.wizard()
    for function in FUNCTIONS:
        category, summary, helps = described[f"'lgp.xlam'!{function.name}"]
        assert (category, summary) == ("LGP", function.help)
        for text, argument in zip(helps, function.arguments, strict=True):
            assert text.endswith(argument.help)


def linked_to(path, targets):
    """Give a workbook the parts in which Excel keeps its links to other files."""
    with zipfile.ZipFile(path, "a") as archive:
        for number, target in enumerate(targets, 1):
            archive.writestr(
                f"xl/externalLinks/_rels/externalLink{number}.xml.rels",
                f'<Relationships><Relationship Target="{target}"/></Relationships>',
            )
    return path


def test_opening_a_workbook_repoints_links_to_another_users_addin_and_no_others(excel, tmp_path):
    ours = [r"file:///C:\Users\Someone%20Else\XLSTART\LGP.xlam", "/Users/else/Startup/lgp.xlam"]
    others = [r"C:\Tools\mylgp.xlam", r"C:\Data\prices.xlsx"]
    excel.open(linked_to(example.write_book(tmp_path / "theirs.xlsx"), ours + others))
    assert excel.links() == [excel.ask("ThisWorkbook.FullName")] * 2 + others
    assert excel.ask("Application.DisplayAlerts") is True

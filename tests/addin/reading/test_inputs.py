from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from lgp_addin.reading import (
    read_grids,
    read_inputs,
)
from lgp_addin.spreadsheet.grid import CellError, Grid
from lgp_engine import Goal, Limit
from tests.addin.reading.cases import BASE, NA, faults, goals, grids, notes, read, settings, solved

NINETY = pytest.approx({"A": 0.9, "B": 0.1})
RETURN = goals(["Return", "at least", 0.07])


def assets(first, second=0.1):
    return [["Asset", "Return"], ["A", first], ["B", second]]


def covariance(rows, names="ABC"):
    return [[None, *names], *([name, *row] for name, row in zip(names, rows, strict=True))]


def named(names):
    return [["Asset"], *([name] for name in names)]


def test_the_covariance_matches_the_assets_by_label():
    rows = [[None, "B", "Other", "A"], ["B", 0.09, NA, 0], ["Other", "x", 1, 1], ["A", 0, 1, 0.01]]
    assert solved(Covariance=rows).to_dict() == NINETY


@pytest.mark.parametrize(
    ("here", "there"),
    [("aapl ", "AAPL"), (7203.0, "7203"), ("7203", 7203), ("NA", "NA"), ("BRK_B", "brk b"),
     ("Société", "Socie\u0301te\u0301"), ("X\xa0Y", "\ufeffX Y"), (True, "TRUE"),
     ("７２０３", 7203)],
)  # fmt: skip
def test_spellings_of_one_name_are_one_asset(here, there):
    rows = covariance([[0.09, 0], [0, 0.01]], ["B", there])
    assert solved(Assets=named([here, "B"]), Covariance=rows).tolist() == pytest.approx([0.9, 0.1])


def test_a_repeated_asset_is_refused_naming_both_rows():
    assert "Assets!A2" in faults(read, Assets=named(["A", "B", "a "]))["Assets!A4"]


def test_an_asset_missing_from_the_covariance_is_refused_with_the_nearest_spelling():
    rows = covariance([[0.01, 0], [0, 0.09]], ["A", "APPL"])
    found = faults(read, Assets=named(["A", "AAPL"]), Covariance=rows)
    assert 'Did you mean "APPL"' in found["Assets!A3"]


def test_misspelt_names_are_refused_all_at_once_with_the_nearest_spelling():
    found = faults(
        read,
        Goals=goals(["Retrun", "at least", 0.07], ["Volatilty", "at mots", 0.1]),
        Settings=[["Setting", "Value"], ["Max wieght", 0.6], ["Method", "Lexicografic"]],
        Limits=[["Column", "Group", "Max"], ["Secter", "Bonds", 0.5], ["Sector", "Bond", 0.5]],
    )
    meant = {cell: text.rpartition("Did you mean ")[2] for cell, text in found.items()}
    assert meant == {
        "Settings!A2": '"Max weight"?',
        "Settings!B3": '"Lexicographic"?',
        "Goals!A2": '"Return"?',
        "Goals!A3": '"Volatility"?',
        "Goals!B3": '"at most"?',
        "Limits!A2": '"Sector"?',
        "Limits!B3": '"Bonds"?',
    }


def test_a_misspelt_optional_column_is_not_dropped_in_silence():
    rows = [["Objective", "Type", "Goal", "Tolerence", "Note"], ["Variance", "<=", 0, 0.01, "x"]]
    assert 'Did you mean "Tolerance"' in faults(read, Goals=rows)["Goals!D1"]


def test_the_engines_objections_come_with_the_readers_own():
    found = faults(
        read,
        Assets=named("ABC"),
        Goals=goals(["Variance", "at most", "low"]),
        Covariance=covariance([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]),
        Comparisons=covariance([[1, 9, 1 / 9], [None, 1, 9], [None, None, 1]], "XYZ"),
    )
    assert {cell.partition("!")[0] for cell in found} == {"Goals", "Covariance", "Comparisons"}


def test_each_goal_that_lacks_its_data_is_refused_by_its_own_row():
    rows = goals(["Return", "at least", None], ["CVaR", "at most", 0.1], ["Turnover", "<=", 0.1])
    assert list(faults(read, Goals=rows)) == ["Goals!C2", "Goals!A3", "Goals!A4"]


def test_a_goal_of_7_among_returns_like_7_percent_is_warned_of_at_its_cell():
    inputs = read(Goals=goals(["Return", "at least", 7]))
    (warning,) = (note for note in inputs.notes if note.warning)
    assert "Did you mean 7%?" in warning.text
    assert str(inputs.place(warning.subject)) == "Goals!C2"


@pytest.mark.parametrize(
    ("cell", "value"),
    [("7%", 0.07), ("7,5 %", 0.075), ("$1,234.50", 1234.5), ("(0.05)", -0.05), ("−0.05", -0.05),
     (Decimal("12.5"), 12.5), (np.float32(0.5), 0.5), (np.int64(2), 2), ("★★★★", 4),
     ("4 stars", 4)],
)  # fmt: skip
def test_numbers_are_read_in_the_assets_and_in_the_goals(cell, value):
    problem = read(Assets=assets(cell), Goals=goals(["Return", ">=", cell])).problem
    assert problem.assets.loc["A", "Return"] == problem.goals[0].value == value


def test_a_bare_number_among_percentages_is_warned_of():
    assert "Did you mean 7%?" in notes(read(Assets=assets("5%", "7"), Goals=RETURN), warnings=True)


@pytest.mark.parametrize(
    ("cell", "type"),
    [(">=", "at least"), ("≥", "at least"), ("At Least", "at least"), ("AT_LEAST ", "at least"),
     ("<=", "at most"), ("≤", "at most"), ("=", "exactly"), ("'=", "exactly")],
)  # fmt: skip
def test_signs_and_any_case_give_a_goals_type(cell, type):
    assert read(Goals=goals(["Return", cell, 0.07])).problem.goals[0].type == type


def test_every_column_of_the_goals_is_read_in_any_order():
    rows = [
        ["better", "WEIGHT", "Goal", "Tolerance", "Priority", "Type", "Objective", "Starter"],
        ["Higher", 2, "5%", "0.5%", 1, "exactly", "Return", 0.1],
        ["", "", "", "", "", "", "", 0.1],
        [None, None, 0.09, None, "3", "at least", "return", None],
    ]
    assert read(Goals=rows).problem.goals == (
        Goal("Return", "exactly", 0.05, 1, tolerance=0.005, weight=2, better="higher"),
        Goal("Return", "at least", 0.09, 3),
    )


@pytest.mark.parametrize(
    "cell",
    [None, "", " ", NA, CellError("#DIV/0!"), "n/a", "high", True, False, date(2024, 1, 1), 1e300],
)
def test_a_hole_is_refused_in_a_used_column_and_ignored_in_an_unused_one(cell):
    assert "Return of A" in faults(read, Assets=assets(cell), Goals=RETURN)["Assets!B2"]
    assert solved(Assets=assets(cell)).to_dict() == NINETY


@pytest.mark.parametrize("size", [2, 30])
@pytest.mark.parametrize("cell", [True, False, "x", NA, float("inf")])
def test_what_is_no_number_is_refused_inside_a_covariance(cell, size):
    rows = covariance((0.04 * np.eye(size)).tolist(), ["A", "B", *range(size - 2)])
    rows[2][1] = cell
    assert list(faults(read, Covariance=rows)) == ["Covariance!B3"]


def test_one_triangle_of_a_covariance_is_enough_and_a_blank_pair_is_not_zero():
    lower = read(Covariance=covariance([[0.01, None], ["0,002", 0.09]], "AB"))
    assert lower.problem.covariance.loc["A", "B"] == 0.002
    assert "Covariance!B3" in faults(read, Covariance=covariance([[0.01, ""], ["", 0.09]], "AB"))


def test_a_covariance_without_labels_is_refused():
    assert "matched by name" in faults(read, Covariance=[[0.01, 0], [0, 0.09]])["Covariance!A1"]


def test_impossible_correlations_are_refused_naming_the_assets():
    rows = covariance([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])
    ((cell, text),) = faults(read, Assets=named("ABC"), Covariance=rows).items()
    assert cell.startswith("Covariance!")
    assert "A, B, C are impossible" in text


def test_a_covariance_off_only_by_rounding_is_repaired_with_a_note():
    rows = covariance([[0.04, 0.0201], [0.0201, 0.01]], "AB")
    assert "repaired" in notes(read(Covariance=rows))


def test_a_correlation_matrix_is_warned_of():
    rows = covariance([[1, 0.3], [0.3, 1]], "AB")
    assert "correlation" in notes(read(Covariance=rows), warnings=True)


def test_limits_that_cannot_all_hold_are_refused_by_their_cells():
    rows = covariance(np.eye(4).tolist(), "ABCD")
    found = faults(solved, Assets=named("ABCD"), Covariance=rows, Settings=settings(max_weight=0.2))
    assert list(found) == ["Settings!B2"]
    limits = [["Column", "Group", "Min"], ["Sector", "Bonds", 0.7], [], ["Sector", "Shares", 0.7]]
    assert "Limits!C4" in faults(solved, Limits=limits)["Limits!C2"]


def test_limits_hold_groups_and_averages():
    rows = [
        ["Column", "Group", "Min", "Max"],
        ["sector", "BONDS", "", "60%"],
        ["Sector", "Shares", None, None],
        ["Return", "", 0.05, None],
    ]
    limits = (Limit("sector", "BONDS", max=0.6), Limit("Return", min=0.05))
    assert read(Limits=rows).problem.limits == limits
    assert solved(Limits=rows)["A"] == pytest.approx(0.6)


def test_an_asset_outside_every_group_is_warned_of():
    rows = [["Asset", "Sector"], ["A", "Bonds"], ["B", NA]]
    inputs = read(Assets=rows, Limits=[["Column", "Group", "Max"], ["Sector", "Bonds", 0.5]])
    assert "B has no Sector" in notes(inputs, warnings=True)


def test_reserved_columns_take_blanks_and_refuse_percentages_without_their_sign():
    rows = [["Asset", "max", "Min", "Current"], ["A", "70%", None, 300], ["B", None, "", 100]]
    assert solved(Assets=rows)["A"] == pytest.approx(0.7)
    assert read(Assets=rows).problem.current.tolist() == [0.75, 0.25]
    rows[1][1] = 70
    assert "Did you mean 70%?" in faults(read, Assets=rows)["Assets!B2"]


def test_a_row_typed_below_a_range_is_warned_of():
    inputs = read(Assets=Grid("Assets", BASE["Assets"], "Funds", 5, 2, below=["C", 0.2, None]))
    (warning,) = (note for note in inputs.notes if note.warning)
    assert "just below the range Assets" in warning.text
    assert str(inputs.place(warning.subject)) == "Funds!B8"


def test_empty_rows_whole_columns_titles_and_totals_are_passed_over():
    header, first, second = BASE["Assets"]
    rows = [["My funds"], [], header, ["", "", ""], first, [None] * 3, second, ["Total", 0.14]]
    assert solved(Assets=rows + [[None] * 3] * 100_000).to_dict() == NINETY


def test_the_first_asset_is_never_lost_to_the_header_in_silence():
    assert "no header row" in faults(read, Assets=BASE["Assets"][1:])["Assets!A1"]
    assert '"C" is taken for the header' in notes(read(Assets=[*zip("CAB")]), warnings=True)
    assert solved(Assets=[[None, "Return"], ["A", 0.04], ["B", 0.1]]).to_dict() == NINETY


def test_a_company_called_total_is_an_asset():
    rows = [["Asset", "Sector"], ["A", "Banks"], ["Total", "Oil"]]
    assert (
        "Total"
        in read(Assets=rows, Covariance=covariance(np.eye(2), ["A", "Total"])).problem.assets.index
    )


def test_cells_keep_their_address_past_empty_rows_and_columns():
    rows = [[None, "Asset", None, "Return"], [], [None, "A", None, 0.1], [None, "B", None, "x"]]
    grid = Grid("Assets", rows, "Funds", top=10, left=3)
    assert list(faults(read, Assets=grid, Goals=RETURN)) == ["Funds!F13"]


@pytest.mark.parametrize("pad", [NA, "", None])
def test_tables_from_array_formulas_larger_than_their_result_are_trimmed(pad):
    padded = {
        name: [*([*row, pad] for row in rows), [pad] * (len(rows[0]) + 1)]
        for name, rows in BASE.items()
    }
    assert solved(**padded).to_dict() == NINETY


def test_weights_lie_within_their_bounds_and_sum_to_one():
    random = np.random.default_rng(1)
    names = [f"F{number}" for number in range(40)]
    rows = covariance(np.cov(random.normal(size=(40, 90))).tolist(), names)
    weights = solved(Assets=named(names), Covariance=rows, Settings=settings(max_weight=0.05))
    assert weights.min() == 0
    assert weights.max() == 0.05
    assert weights.sum() == pytest.approx(1, abs=1e-14)


def test_bounds_need_no_order_among_the_goals():
    rows = [["Objective", "Type", "Goal"], ["Return", ">=", 0.07], ["Variance", "<=", 0]]
    problem = read_grids(grids(BASE | {"Goals": rows}), ordered=False).problem
    assert problem.objectives == ("Return", "Variance")


def test_more_assets_or_cells_than_the_limits_are_refused():
    assert "the limit is 10,000" in faults(read, Assets=named(range(10_001)))["Assets!A1"]
    assert "30,000,000 cells" in faults(read, Prices=[[1.0] * 6000] * 6000)["Prices!A1"]


def test_one_cause_in_500_cells_is_one_message():
    rows = [["Asset", "Return"], *([number, NA] for number in range(500)), ["Z", 1]]
    found = faults(read, Assets=rows, Goals=RETURN, Covariance=None)
    assert list(found) == ["Assets!B2"]
    assert "The same goes for Assets!B3, Assets!B4" in found["Assets!B2"]
    assert found["Assets!B2"].endswith("and 492 more.")


def test_a_hopeless_table_gives_a_page_of_faults_and_counts_the_rest():
    found = faults(read, Goals=goals(*([f"Aim {n}", ">=", 1] for n in range(100))))
    assert len(found) == 41
    assert found["None"] == "There are 60 more faults in Goals."


class Book:
    def __init__(self, ranges):
        self.ranges = grids(ranges)

    def names(self):
        return {name: grid and grid.place() for name, grid in self.ranges.items()}

    def grid(self, name):
        return self.ranges[name]


def test_ranges_are_found_in_any_case_and_other_names_are_left_alone():
    book = Book({name.upper(): rows for name, rows in BASE.items()} | {"Broken": None})
    assert read_inputs(book).risk_source == "Covariance"


def test_a_broken_or_missing_range_is_refused_by_name():
    assert "name Limits" in faults(read_inputs, Book(BASE | {"Limits": None}))["None"]
    assert 'no range named "Goals"' in faults(read, Goals=None)["None"]


def test_a_name_scoped_to_a_sheet_is_found(tmp_path):
    import xlsxwriter

    from lgp_addin.hosts.file import FileHost

    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        for name, rows in BASE.items():
            sheet = book.add_worksheet(f"My{name}")
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            book.define_name(f"My{name}!{name}", f"=My{name}!$A:$D")
    assert read_inputs(FileHost(tmp_path / "book.xlsx")).problem.assets.index.tolist() == ["A", "B"]


def test_a_workbook_of_a_later_format_is_refused():
    assert read(LGP_Format=[[1.0]]).problem.objectives == ("Variance",)
    assert "Upgrade LGP" in faults(read, LGP_Format=[[2]], Goals=None)["LGP_Format!A1"]

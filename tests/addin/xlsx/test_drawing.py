import math
import tracemalloc
from dataclasses import replace
from datetime import date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lgp_addin.errors import Refusal
from lgp_addin.hosts.file import FileHost
from lgp_addin.spreadsheet.grid import Area, CellError, Place
from lgp_addin.spreadsheet.sheets import Block, Chart, Choices, Formula, Series, Sheet
from lgp_addin.xlsx import create, read_sheets
from tests.addin.xlsx.books import assert_sound, drawn, made, parts, results, rewrite


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


@pytest.fixture(scope="module", params=["new", "existing"])
def book(request, tmp_path_factory):
    """The sample as openpyxl reads it, in a workbook of its own and added to another."""
    path = tmp_path_factory.mktemp("drawn") / "book.xlsx"
    sheets = [Sheet("Record", [], hidden=True), results()]
    if request.param == "new":
        create(path, sheets)
    else:
        drawn(made(path, {"A1": date(2020, 1, 1)}), *sheets)
    assert_sound(path)
    return openpyxl.load_workbook(path)


def test_values_keep_their_types(book):
    row = [cell.value for cell in book["LGP Results"][3][1:]]
    assert row == ["Asset", "Weight", None, datetime(2020, 2, 29), True, "=SUM(C4:C99)"]


def test_a_later_style_overrides_only_what_it_sets(book):
    header, weight, title = (book["LGP Results"][cell] for cell in ("B3", "C4", "B1"))
    assert (header.fill.fgColor.rgb, header.font.color.rgb) == ("FF1F4E79", "FFFFFFFF")
    assert (header.font.i, header.alignment.wrap_text) == (False, True)
    assert header.border.bottom.color.rgb == weight.border.bottom.color.rgb == "FFD9D9D9"
    assert (weight.font.i, weight.number_format, weight.alignment.horizontal) == (
        True,
        "0.0%",
        "right",
    )
    assert (weight.alignment.indent, header.alignment.indent) == (1, 0)
    assert (title.font.b, title.font.sz, title.alignment.vertical) == (True, 16, "center")


def test_the_sheet_has_its_sizes_merges_lists_view_and_page(book):
    sheet = book["LGP Results"]
    assert (int(sheet.column_dimensions["B"].width), sheet.row_dimensions[1].height) == (20, 30)
    assert (str(sheet.merged_cells), sheet.freeze_panes) == ("B1:D1", "A4")
    (choices,) = sheet.data_validations.dataValidation
    assert (str(choices.sqref), choices.formula1) == ("D4:D5", '"Mine,Revised"')
    assert not sheet.sheet_view.showGridLines
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert (sheet.page_setup.orientation, sheet.page_setup.fitToHeight) == ("landscape", 0)


def test_the_first_visible_sheet_is_shown_and_names_are_set(book):
    assert (book.active.title, book["Record"].sheet_state) == ("LGP Results", "hidden")
    assert book.defined_names["Result_Allocations"].value == "'LGP Results'!$B$3:$C$5"


def test_charts_are_native_and_cover_their_areas(book):
    bar, column, scatter = book["LGP Results"]._charts
    assert (bar.barDir, column.barDir, scatter.tagname) == ("bar", "col", "scatterChart")
    assert bar.series[0].val.numRef.f == "'LGP Results'!$C$4:$C$5"
    assert [float(point.v) for point in bar.series[0].val.numRef.numCache.pt] == [0.25, 0.75]
    assert (bar.x_axis.scaling.orientation, bar.y_axis.scaling.max) == ("maxMin", 1)
    assert bar.y_axis.numFmt.formatCode == "0%"
    assert [series.marker.symbol for series in scatter.series] == [None, "diamond"]
    corners = bar.anchor._from, bar.anchor.to
    assert [(corner.row + 1, corner.col + 1) for corner in corners] == [(10, 2), (20, 5)]


def test_charts_leave_nothing_to_defaults_that_differ_between_programs(book):
    _, column, scatter = book["LGP Results"]._charts
    labels = column.series[0].dLbls
    assert (labels.showVal, labels.showCatName, labels.showLegendKey) == (True, False, False)
    assert (column.varyColors, column.x_axis.delete, scatter.series[0].smooth) == (False,) * 3


def test_a_page_ends_before_a_chart_that_would_not_fit_on_it(book):
    # A4 on its side has 509 points for cells. The last chart lies from 330 to 555.
    assert [each.id for each in book["LGP Results"].row_breaks.brk] == [21]


def test_the_same_sheets_make_the_same_bytes_at_any_time(tmp_path):
    for name in "ab":
        create(tmp_path / f"{name}.xlsx", [results()])
    assert (tmp_path / "a.xlsx").read_bytes() == (tmp_path / "b.xlsx").read_bytes()
    assert str(date.today()).encode() not in parts(tmp_path / "a.xlsx")["docProps/core.xml"]


def test_users_text_never_becomes_a_formula(path):
    names = ["=1+1", "+X", "@SUM(A1)", "-2", "<b>", "007", "=Data!A1", "#N/A"]
    column = Area(1, 1, len(names), 1)
    chart = Chart(
        "bar", "=Data!A1", Area(1, 3, 9, 9), [Series("Data!A1", column, column, "000000")]
    )
    create(path, [Sheet("Data", [Block(1, 1, [[name] for name in names])], charts=[chart])])
    cells = openpyxl.load_workbook(path)["Data"]["A"]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]
    assert [cell.quotePrefix for cell in cells[:5]] == [True, True, True, True, False]
    assert b"<c:f>Data!A1" not in parts(path)["xl/charts/chart1.xml"]


@settings(max_examples=25)
@given(st.lists(st.text(min_size=1) | st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_any_text_and_any_number_come_back_exactly(tmp_path_factory, row):
    row = [*row, " a\r\n\tb\0_x000D_ ", 0.1 + 0.2]
    path = tmp_path_factory.getbasetemp() / "any.xlsx"
    create(path, [Sheet("Data", [Block(1, 1, [row])])])
    assert_sound(path)
    assert read_sheets(path)[0].rows == [row]


def test_values_of_numpy_and_pandas_are_drawn_as_plain_ones(path):
    row = [np.float64(0.1), np.int64(3), np.True_, math.nan, pd.NaT, pd.Timestamp("2020-01-02")]
    create(path, [Sheet("Data", [Block(1, 1, [[*row, math.inf]])])])
    assert read_sheets(path)[0].rows == [
        [0.1, 3, True, "", "", date(2020, 1, 2), CellError("#NUM!")]
    ]


def test_formulas_carry_their_values_and_arrays_their_size(path):
    row = [Formula('=""', ""), Formula("=1/4", 0.25), Formula("=B1*{1,2;3,4}", spill=(2, 2))]
    create(path, [Sheet("Data", [Block(1, 1, [row])])])
    assert openpyxl.load_workbook(path, data_only=True)["Data"]["B1"].value == 0.25
    assert read_sheets(path)[0].rows == [["", 0.25, 0.25, 0.5], ["", "", 0.75, 1]]


def test_a_list_can_come_from_cells_and_accept_other_entries(path):
    choices = [Choices(Area(1, 1, 1, 1), Formula("=$C$1:$C$9"), strict=False)]
    create(path, [Sheet("Data", [], choices=choices)])
    (rule,) = openpyxl.load_workbook(path)["Data"].data_validations.dataValidation
    assert (rule.formula1, rule.showErrorMessage) == ("$C$1:$C$9", False)


def test_a_date_is_the_same_day_in_a_1904_workbook(path):
    drawn(made(path, {}, date_1904=True))
    assert openpyxl.load_workbook(path)["LGP Results"]["E3"].value == datetime(2020, 2, 29)


def test_a_time_axis_spans_the_same_days_in_a_1904_workbook(path):
    day = Area(1, 1, 1, 1)
    chart = Chart("scatter", "", day, [Series("", day, day, "000000")], x_range=(1462, 1472))
    sheet = Sheet("Growth", [Block(1, 1, [[date(1904, 1, 6)]])], charts=[chart])
    (native,) = openpyxl.load_workbook(drawn(made(path, {}, date_1904=True), sheet))[
        "Growth"
    ]._charts
    assert (native.x_axis.scaling.min, native.x_axis.scaling.max) == (0, 10)


def test_drawing_again_drops_only_our_names_on_that_sheet(path):
    names = {name: Area(1, 1, 1, 1) for name in ("Result_Trades", "My_Cell")}
    other = Sheet("Other", [], names={"LGP_Sheet_Other": Area(1, 1, 1, 1)})
    drawn(drawn(made(path, {}), replace(results(), names=names), other))
    assert set(FileHost(path).names()) == {"Result_Allocations", "My_Cell", "LGP_Sheet_Other"}


def test_a_name_moves_to_the_sheet_that_sets_it(path):
    drawn(drawn(made(path, {})), results(name="LGP Results 2"))
    assert FileHost(path).names() == {"Result_Allocations": Place("LGP Results 2", 3, 2)}


@pytest.mark.parametrize("place", [(2, 2), (2, 1), (2, 3), (2, 9), (1, 1), (3, 2), (9, 9)])
def test_writing_a_cell_changes_that_cell_alone(path, place):
    made(path, {"B2": [[date(2020, 1, 1), None, "x"]], "A4": 4})
    host = FileHost(path)
    host.write(Place("Data", *place), "=Revised")
    host.save(path)
    sheet = openpyxl.load_workbook(path)["Data"]
    cells = {(c.row, c.column): c.value for row in sheet.rows for c in row if c.value}
    assert cells == {(2, 2): datetime(2020, 1, 1), (2, 4): "x", (4, 1): 4, place: "=Revised"}
    assert (sheet.cell(*place).data_type, sheet["B2"].number_format) == ("s", "d-mmm")


def test_formulas_follow_a_cell_that_was_written(path):
    made(path, {"A1": [[2, "=A1*2"]]}, {"Row": "=Data!$A$1:$B$1"})
    host = FileHost(rewrite(path, "xl/worksheets/sheet1.xml", b"<v>0<", b"<v>4<"))
    host.write(Place("Data", 1, 1), 5)
    assert host.grid("Row").rows == [[5, 10]]


def test_a_new_workbook_must_be_an_xlsx(tmp_path):
    with pytest.raises(Refusal, match=r"must end in \.xlsx"):
        create(tmp_path / "book.xlsm", [results()])


def test_a_long_row_above_a_long_column_costs_only_their_cells(path):
    blocks = [Block(1, 1, [[1.0] * 3000]), Block(2, 2, [[2.0]] * 3000)]
    tracemalloc.start()
    create(path, [Sheet("Corner", blocks)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3000 * 3000  # bytes: less than one for each cell of the rectangle
    sheet = openpyxl.load_workbook(path)["Corner"]
    assert [sheet.cell(1, 3000).value, sheet["A3001"].value, sheet["B3001"].value] == [1, None, 2]

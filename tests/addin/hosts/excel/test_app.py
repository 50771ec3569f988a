"""`ExcelApp`, through xlwings' Windows code, on the simulated Excel."""

from datetime import date, datetime

import pytest

from lgp_addin.errors import Refusal
from lgp_addin.spreadsheet.grid import Area, CellError, Place
from lgp_addin.spreadsheet.sheets import Block, Chart, Choices, Formula, Series, Sheet, Style

MANUAL, AUTOMATIC = -4135, -4105


def draw(excel, *blocks, **features):
    excel.host("draw", [Sheet("Out", blocks, **features)])


def test_text_stays_text_whatever_it_looks_like(excel):
    texts = ["=1+1", "+X", "@SUM(A1)", "007", "1/3", "TRUE", "5%", "'quoted", "#N/A", "Mar 1"]
    draw(excel, Block(1, 1, [texts]))
    assert excel.values("Out!A1:J1") == [texts]


def test_numbers_dates_and_blanks_keep_their_kind(excel):
    draw(excel, Block(2, 2, [[0.1 + 0.2, 3, True, date(2024, 2, 29), None, ""]]))
    assert excel.values("Out!B2:G2") == [[0.1 + 0.2, 3, True, datetime(2024, 2, 29), None, None]]


def test_formulas_calculate_and_arrays_spill(excel):
    rows = [
        [2.0, Formula("=A1*3"), Formula("=SEQUENCE(3)", spill=(3, 1))],
        [5.0, Formula("=A2*3"), None],
    ]
    draw(excel, Block(1, 1, rows))
    assert excel.values("Out!B1:C3") == [[6, 1], [15, 2], [None, 3]]


def test_an_excel_without_spilling_gets_an_array_formula_of_the_full_size(excel):
    excel.fail_at("Range.Formula2", 438)
    draw(excel, Block(1, 1, [[Formula("=ROW(B1:B3)", spill=(3, 1))]]))
    assert excel.ask('Range("A2").CurrentArray.Address') == "$A$1:$A$3"


def test_a_german_excel_gets_the_same_numbers_sizes_and_formats(excel):
    excel.speak_german()
    assert excel.ask('0.5 & "/" & True') == "0,5/Wahr"
    style = Style("0.00%", size=10.5)
    rows = [[1234.5, Formula("=ROUND(A1*0.5,1)")]]
    names = {"Pair": Area(1, 1, 1, 2)}
    draw(excel, Block(1, 1, rows), styles=[(Area(1, 1, 1, 1), style)], names=names)
    assert excel.host("grid", "Pair").rows == [[1234.5, 617.3]]
    found = [excel.ask(f'Range("A1").{part}') for part in ("NumberFormat", "Font.Size")]
    assert found == ["0.00%", 10.5]
    excel.do("ActiveSheet.Protect")
    with pytest.raises(Refusal, match="it is protected"):
        draw(excel)


def test_every_part_of_a_style_reaches_the_cells(excel):
    style = Style("0.0%", True, True, 14, "FF0000", "0000FF", "right", "top", True, "00FF00", 2)
    draw(excel, Block(1, 1, [[0.25], [0.5]]), styles=[(Area(1, 1, 2, 1), style)])
    expected = {
        "Text": "25.0%",
        "Font.Bold": True,
        "Font.Italic": True,
        "Font.Size": 14,
        "Font.Color": 0x0000FF,  # Excel keeps colours as blue, green, red
        "Interior.Color": 0xFF0000,
        "HorizontalAlignment": -4152,
        "VerticalAlignment": -4160,
        "WrapText": True,
        "IndentLevel": 2,
        "Borders(xlEdgeBottom).Color": 0x00FF00,
        "Offset(1, 0).Borders(xlEdgeBottom).LineStyle": 1,
    }
    assert {part: excel.ask(f'Range("A1").{part}') for part in expected} == expected


def test_sizes_merges_panes_and_page_setup_are_set(excel):
    draw(excel, widths={2: 30}, heights={3: 45}, merges=[Area(1, 1, 1, 3)], freeze=(4, 1))
    expected = {
        'Range("B1").ColumnWidth': 30,
        'Range("A3").RowHeight': 45,
        'Range("A1").MergeArea.Address': "$A$1:$C$1",
        "ActiveWindow.FreezePanes": True,
        "ActiveWindow.SplitRow": 4,
        "ActiveWindow.SplitColumn": 1,
        "ActiveWindow.DisplayGridlines": False,
    }
    assert {part: excel.ask(part) for part in expected} == expected
    one_page_wide = {"Orientation": 2, "Zoom": False, "FitToPagesWide": 1, "FitToPagesTall": False}
    assert excel.page_setup("Out") == one_page_wide


def test_drop_down_lists_offer_options_or_a_range(excel):
    lists = [
        Choices(Area(1, 1, 2, 1), ["at least", "at most"]),
        Choices(Area(1, 2, 1, 2), Formula("=$D$1:$D$3"), strict=False),
    ]
    draw(excel, choices=lists)
    found = [
        excel.ask(f'Range("{cell}").Validation.{part}')
        for cell in ("A2", "B1")
        for part in ("Formula1", "ShowError")
    ]
    assert found == ["at least,at most", True, "=$D$1:$D$3", False]


def test_a_bar_chart_points_at_its_cells_with_the_first_category_on_top(excel):
    series = Series("=Weight", Area(1, 1, 2, 1), Area(1, 2, 2, 2), "FF0000")
    chart = Chart(
        "bar", "Held", Area(1, 4, 12, 9), [series], y_format="0%", y_range=(0, 0.5), labels=True
    )
    draw(excel, Block(1, 1, [["A", 0.4], ["B", 0.6]]), charts=[chart])
    [frame] = excel.charts("Out")
    drawn = frame["Chart"]
    [bars] = drawn["SeriesCollection"]
    assert (frame["Left"], frame["Width"]) == tuple(
        excel.ask(f'Range("D1:I12").{p}') for p in ("Left", "Width")
    )
    assert (drawn["ChartType"], drawn["ChartTitle"]["Text"], drawn["HasLegend"]) == (
        57,
        "Held",
        False,
    )
    assert (bars["XValues"], bars["Values"], bars["Name"]) == ("$A$1:$A$2", "$B$1:$B$2", " =Weight")
    assert bars["Format"]["Fill"]["ForeColor"]["RGB"] == 0x0000FF
    assert (
        bars["DataLabels"]["NumberFormat"] == drawn["Axes(2)"]["TickLabels"]["NumberFormat"] == "0%"
    )
    assert drawn["Axes(1)"]["ReversePlotOrder"] is True
    assert drawn["Axes(2)"]["MaximumScale"] == 0.5


def test_a_scatter_chart_has_lines_and_markers_each_with_its_own_x(excel):
    line = Series("Frontier", Area(1, 1, 3, 1), Area(1, 2, 3, 2), "888888", line=True)
    point = Series("Yours", Area(4, 1, 4, 1), Area(4, 2, 4, 2), "FF0000", marker="diamond")
    draw(
        excel,
        charts=[
            Chart("scatter", "", Area(1, 4, 12, 9), [line, point], "Risk", "Return", legend=True)
        ],
    )
    drawn = excel.charts("Out")[0]["Chart"]
    first, second = drawn["SeriesCollection"]
    assert (drawn["ChartType"], first["ChartType"], second["MarkerStyle"]) == (-4169, 75, 2)
    assert (first["XValues"], second["XValues"]) == ("$A$1:$A$3", "$A$4")
    assert [drawn[f"Axes({n})"]["AxisTitle"]["Text"] for n in (1, 2)] == ["Risk", "Return"]
    assert drawn["Legend"]["Position"] == -4107


def test_a_chart_that_excel_refuses_leaves_the_figures_and_says_so(excel):
    series = Series("Weight", Area(1, 1, 1, 1), Area(1, 2, 1, 2), "FF0000")
    excel.fail_at("Series.XValues")
    draw(
        excel,
        Block(1, 1, [["A", 1.0]]),
        charts=[Chart("column", "Held", Area(1, 4, 9, 9), [series])],
    )
    [[name, weight, _, remark]] = excel.values("Out!A1:D1")
    assert (name, weight, excel.charts("Out")) == ("A", 1.0, [])
    assert remark.startswith('Excel could not draw the chart "Held"')


def test_drawing_again_replaces_everything_and_keeps_formulas_that_point_at_it(excel):
    series = Series("Old", Area(1, 1, 1, 1), Area(1, 2, 1, 2), "FF0000")
    old = {
        "styles": [(Area(1, 1, 1, 1), Style(bold=True))],
        "heights": {1: 60},
        "merges": [Area(5, 1, 5, 2)],
        "charts": [Chart("bar", "Old", Area(1, 4, 9, 9), [series])],
        "freeze": (1, 0),
    }
    draw(excel, Block(1, 1, [[1.0, 2.0]]), names={"Result": Area(1, 1, 1, 2)}, **old)
    excel.set("Mine!A1:B1", [["=Out!A1", "=SUM(Result)"]])
    draw(excel, Block(1, 1, [[7.0], [8.0]]), names={"Result": Area(1, 1, 2, 1)})
    assert excel.values("Mine!A1:B1") == [[7, 15]]
    assert (excel.values("Out!B1"), excel.charts("Out")) == ([[None]], [])
    left = (
        'Range("A1").Font.Bold',
        'Range("A5").MergeCells',
        'Range("A1").RowHeight = 60',
        "ActiveWindow.FreezePanes",
    )
    assert not any(excel.ask(part) for part in left)


def test_new_sheets_go_last_in_order_and_the_first_visible_one_is_shown(excel):
    ahead = Block(1, 1, [[Formula("=Two!A1")]])
    excel.host(
        "draw",
        [
            Sheet("Hidden", [ahead], hidden=True),
            Sheet("One", []),
            Sheet("Two", [Block(1, 1, [[5.0]])]),
        ],
    )
    assert excel.host("sheet_names") == ["Mine", "Hidden", "One", "Two"]
    assert (excel.ask("ActiveSheet.Name"), excel.ask('Sheets("Hidden").Visible')) == ("One", 0)
    assert excel.values("Hidden!A1") == [[5]]


def test_sheets_are_added_to_a_workbook_whose_last_sheet_is_very_hidden(excel):
    excel.do('Sheets.Add(After:=Sheets(1)).Name = "Secret"\nSheets(2).Visible = xlSheetVeryHidden')
    draw(excel, Block(1, 1, [["new"]]))
    assert excel.host("sheet_names") == ["Mine", "Out", "Secret"]
    assert excel.values("Secret!A1") == [[None]]
    assert excel.ask('Sheets("Secret").Visible') == 2


def test_a_sheet_named_like_a_number_or_with_marks_in_its_name_is_found_by_its_name(excel):
    names = ["1", "Q1! It's (final)"]
    sheets = [
        Sheet(name, [Block(1, 1, [[name]])], names={f"Cell_{number}": Area(1, 1, 1, 1)})
        for number, name in enumerate(names)
    ]
    excel.host("draw", sheets)
    assert [excel.host("grid", f"Cell_{number}").rows[0][0] for number in (0, 1)] == names
    assert excel.values("Mine!A1") == [[None]]


@pytest.mark.parametrize(
    "protection", ['Sheets("Out").Protect', "ActiveWorkbook.Protect Structure:=True"]
)
def test_protection_is_refused_before_anything_changes(excel, protection):
    draw(excel, Block(1, 1, [["old"]]))
    excel.do(protection)
    with pytest.raises(Refusal, match=r"protected\. Use Review"):
        excel.host("draw", [Sheet("Out", []), Sheet("New", [])])
    assert excel.values("Out!A1") == [["old"]]


def test_a_protected_input_cell_is_refused_with_the_remedy(excel):
    excel.do("ActiveSheet.Protect")
    with pytest.raises(Refusal, match="Unprotect Sheet"):
        excel.host("write", Place("Mine", 1, 1), "Revised")


@pytest.mark.parametrize("mode", [MANUAL, AUTOMATIC])
def test_a_failure_while_drawing_restores_the_screen_and_the_calculation_mode(excel, mode):
    excel.do(f"Application.Calculation = {mode}")
    excel.fail_at("Font.Bold")
    with pytest.raises(Refusal, match="Unable to set"):
        draw(excel, styles=[(Area(1, 1, 1, 1), Style(bold=True))])
    settings = ("Calculation", "ScreenUpdating", "EnableEvents", "StatusBar")
    assert [excel.ask(f"Application.{name}") for name in settings] == [mode, True, True, False]


def test_inputs_are_calculated_before_they_are_read_in_manual_mode(excel):
    excel.set("A1:B1", [[2.0, "=1/A1"]])
    excel.do(f'Names.Add "Pair", "=Mine!$A$1:$B$1"\nApplication.Calculation = {MANUAL}')
    excel.set("A1", 4.0)
    assert excel.host("grid", "Pair").rows == [[4.0, 0.25]]


def test_a_grid_has_exact_money_dates_errors_and_the_row_below(excel):
    excel.set(
        "B2:F3", [[1.23456789, datetime(2024, 1, 3), "=NA()", "=1/0", "x"], ["stray", 1, 2, 3, 4]]
    )
    excel.do('Range("B2").NumberFormat = "$#,##0.00"\nNames.Add "Row", "=Mine!$B$2:$F$2"')
    grid = excel.host("grid", "Row")
    assert grid.rows == [
        [1.23456789, datetime(2024, 1, 3), CellError("#N/A"), CellError("#DIV/0!"), "x"]
    ]
    assert (grid.place(), grid.below) == (Place("Mine", 2, 2), ["stray", 1, 2, 3, 4])


def test_an_error_that_xlwings_does_not_know_is_never_read_as_a_number(excel):
    excel.set("A2", "in the way")
    excel.set("A1", "=SEQUENCE(2)")
    excel.do('Names.Add "Cell", "=Mine!$A$1"')
    assert excel.host("grid", "Cell").rows == [[CellError("#SPILL!")]]


def test_whole_columns_are_cut_to_the_used_cells(excel):
    excel.set("A1:B2", [["a", "b"], [1.0, 2.0]])
    excel.do('Names.Add "Wide", "=Mine!$A:$D"')
    assert excel.host("grid", "Wide").rows == [["a", "b"], [1, 2]]


def test_a_range_past_the_limit_is_refused_before_it_is_read(excel):
    excel.set("A1", 1.0)
    excel.set("Z1000000", 1.0)
    excel.do('Names.Add "Vast", "=Mine!$A:$Z"')
    with pytest.raises(Refusal, match="26,000,000 cells"):
        excel.host("grid", "Vast")


def test_names_of_every_scope_and_tables_are_found_and_broken_ones_have_no_place(excel):
    excel.set("A5:B7", [["Asset", "Fee"], ["A", 1.0], ["B", 2.0]])
    excel.do("""
        ActiveSheet.ListObjects.Add(xlSrcRange, Range("A5:B7"), , xlYes).Name = "Assets"
        ActiveSheet.ListObjects("Assets").ShowTotals = True
        Names.Add "Both", "=Mine!$A$2"
        ActiveSheet.Names.Add "Both", "=Mine!$A$1"
        ActiveSheet.Names.Add "Local", "=Mine!$C$3"
        Names.Add "Broken", "=#REF!"
        Names.Add "Constant", "=5"
        Names.Add "Pieces", "=Mine!$A$1,Mine!$C$3"
    """)
    assert excel.host("names") == {
        "Assets": Place("Mine", 5, 1),
        "Both": Place("Mine", 2, 1),
        "Local": Place("Mine", 3, 3),
        "Broken": None,
        "Constant": None,
        "Pieces": None,
    }
    assert excel.host("grid", "Assets").rows == [["Asset", "Fee"], ["A", 1], ["B", 2]]


def test_a_workbook_that_was_never_saved_has_no_path(excel, tmp_path):
    assert excel.host("path") == tmp_path / "empty.xlsx"
    excel.do("Workbooks.Add")
    assert excel.host("path") is None


@pytest.mark.parametrize(
    "address",
    ["https://firm.example/sites/Advice/Documents/empty.xlsx", "https://elsewhere.example/a.xlsx"],
)
def test_a_workbook_that_is_only_in_the_cloud_has_no_path(excel, address):
    excel.move_to(address)
    assert excel.host("path") is None

"""Every feature of a Sheet, drawn in a real Calc and read back from its file by openpyxl."""

from dataclasses import replace

import openpyxl
import pytest
from pytest import approx

from lgp_addin.errors import Refusal
from lgp_addin.hosts.calc.plans import calc_formula
from lgp_addin.spreadsheet.grid import Area, Place
from lgp_addin.spreadsheet.sheets import Block, Chart, Choices, Formula, Series, Sheet, Style
from lgp_addin.xlsx import create
from tests.real_calc.fixtures import in_calc

pytestmark = in_calc

NAMES, RISKS, WEIGHTS = Area(2, 1, 3, 1), Area(2, 2, 3, 2), Area(2, 3, 3, 3)
BARS = Chart(
    "bar",
    "Allocation",
    Area(6, 1, 16, 4),
    [Series("Weight", NAMES, WEIGHTS, "1F4E79")],
    y_title="Share",
    y_format="0%",
    y_range=(0, 0.8),
    labels=True,
)
POINTS = Chart(
    "scatter",
    "Frontier",
    Area(18, 1, 28, 4),
    [
        Series("Weight", RISKS, WEIGHTS, "808080", line=True),
        Series("In no cell", RISKS, WEIGHTS, "E07B00", marker="diamond"),
    ],
    legend=True,
)
LOOK = Style("0.0%", True, True, 14, "FF0000", "EEEEFF", "right", "top", True, "00AA00", indent=1)
FULL = Sheet(
    "Client's",
    [Block(1, 1, [["Asset", "Risk", "Weight"], ["A", 0.1, 0.25], ["B", 0.2, 0.75]])],
    styles=[(WEIGHTS, LOOK), (Area(3, 3, 3, 3), Style(bold=False))],
    widths={1: 30},
    heights={1: 40},
    merges=[Area(4, 1, 4, 3)],
    names={"Result_Table": Area(1, 1, 3, 3)},
    charts=[BARS, replace(BARS, kind="column"), POINTS],
    choices=[Choices(NAMES, ["A", "B"]), Choices(RISKS, Formula("=$C$2:$C$3"), strict=False)],
    freeze=(1, 2),
)


@pytest.fixture
def saved(office, tmp_path):
    """Draw sheets, one call after another, and return the saved workbook."""

    def draw(*calls, start=()):
        create(tmp_path / "start.xlsx", [Sheet("Mine", []), *start])
        book = office.open(tmp_path / "start.xlsx")
        for sheets in calls:
            book.app().draw(sheets)
        return openpyxl.load_workbook(book.save(tmp_path / "drawn.xlsx"))

    return draw


def test_styles_sizes_lists_and_views_are_drawn(saved):
    book = saved([FULL, Sheet("Away", [Block(1, 1, [[1]])], hidden=True, landscape=False)])
    sheet = book[FULL.name]
    cell = sheet["C2"]
    assert cell.number_format == "0.0%"
    assert (cell.font.b, cell.font.i, cell.font.sz, sheet["C3"].font.b) == (True, True, 14, False)
    assert (cell.font.color.rgb, cell.fill.fgColor.rgb) == ("FFFF0000", "FFEEEEFF")
    at = cell.alignment
    assert (at.horizontal, at.vertical, at.wrap_text, at.indent) == ("right", "top", True, 1)
    for ruled in ("C2", "C3"):
        line = sheet[ruled].border.bottom
        assert (line.style, line.color.rgb) == ("thin", "FF00AA00")
    assert sheet.column_dimensions["A"].width == approx(30, rel=0.25)  # fonts differ by machine
    assert sheet.row_dimensions[1].height == approx(40, abs=0.1)
    assert [str(area) for area in sheet.merged_cells.ranges] == ["A4:C4"]
    lists = sheet.data_validations.dataValidation
    assert {(str(rule.sqref), rule.formula1, rule.showErrorMessage) for rule in lists} == {
        ("A2:A3", '"A,B"', True),
        ("B2:B3", "$C$2:$C$3", False),
    }
    assert (sheet.freeze_panes, sheet.sheet_view.showGridLines) == ("C2", False)
    assert (sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight) == (1, 0)
    assert [each.page_setup.orientation for each in book][1:] == ["landscape", "portrait"]
    assert (book.active, book["Away"].sheet_state) == (sheet, "hidden")


def test_charts_are_native_and_point_at_their_cells(saved):
    sheet = saved([FULL])[FULL.name]
    bars, columns, points = sheet._charts
    assert (bars.type, columns.type, points.tagname) == ("bar", "col", "scatterChart")
    (series,) = bars.series
    assert series.val.numRef.f == WEIGHTS.address(FULL.name)
    assert series.cat.strRef.f == NAMES.address(FULL.name)
    assert series.graphicalProperties.solidFill.srgbClr.upper() == "1F4E79"
    assert series.dLbls.showVal and bars.legend is None
    assert bars.x_axis.scaling.orientation == "maxMin"  # the first category is on top
    assert (bars.y_axis.scaling.max, bars.y_axis.numFmt.formatCode) == (0.8, "0%")
    titles = [titled.title.tx.rich.p[0].r[0].t for titled in (bars, bars.y_axis)]
    assert titles == ["Allocation", "Share"]
    assert (bars.anchor._from.row, bars.anchor.to.row) == approx((5, 16), abs=1)

    line, marks = points.series
    assert (line.marker.symbol, marks.marker.symbol) == (None, "diamond")
    assert marks.graphicalProperties.line.noFill and not line.graphicalProperties.line.noFill
    assert marks.xVal.numRef.f == RISKS.address(FULL.name)
    assert [each.tx.strRef.strCache.pt[0].v for each in points.series] == ["Weight", "In no cell"]
    assert points.legend is not None


@pytest.mark.parametrize("first", ["by Calc", "into the file"])
def test_a_redrawn_sheet_keeps_nothing_of_the_earlier_one(saved, first):
    bare = [Sheet(FULL.name, [Block(1, 1, [["only"]])])]
    book = saved([FULL], bare) if first == "by Calc" else saved(bare, start=[FULL])
    sheet = book[FULL.name]
    assert [cell for row in sheet.values for cell in row if cell is not None] == ["only"]
    assert not (sheet._charts or sheet.merged_cells.ranges or sheet.data_validations.count)
    assert (sheet["C2"].number_format, sheet.freeze_panes) == ("General", None)
    assert sheet.column_dimensions["A"].width < 15 and sheet.row_dimensions[1].height < 20
    assert not sheet.sheet_view.showGridLines
    assert "Result_Table" not in book.defined_names


def test_a_read_only_workbook_is_refused_and_not_passed_over(office, tmp_path):
    create(tmp_path / "book.xlsx", [FULL])
    app = office.open(tmp_path / "book.xlsx", ReadOnly=True).app()
    with pytest.raises(Refusal, match="read-only"):
        app.draw([FULL])
    with pytest.raises(Refusal, match="read-only"):
        app.write(Place(FULL.name, 1, 1), "x")


@pytest.mark.parametrize(
    ("excel", "calc"),
    [
        ("=SUM(Goals!A1:B2,3)", "=SUM($Goals.A1:B2;3)"),
        ("='It''s, \"so\"'!$A$1", "=$'It''s, \"so\"'.$A$1"),
        ('=IF(A1,"a, ""b""!",\'x\'!C1)', '=IF(A1;"a, ""b""!";$\'x\'.C1)'),
        ('=_xlfn.CONCAT({1,2;"a;}",4})', '=CONCAT({1;2|"a;}";4})'),
    ],
)
def test_formulas_are_translated_outside_text_and_sheet_names(excel, calc):
    assert calc_formula(excel) == calc

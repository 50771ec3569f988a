import re
import shutil
from xml.etree import ElementTree

import openpyxl
import pytest
import xlsxwriter

from lgp_addin.cli import main
from lgp_addin.errors import Refusal
from lgp_addin.hosts.file import FileHost
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Sheet
from lgp_addin.xlsx import read_sheets
from tests.addin.books import SMALL, recalculated
from tests.addin.xlsx.books import (
    REAL,
    assert_sound,
    drawn,
    made,
    parts,
    repack,
    results,
    rewrite,
)

LISTINGS = {"[Content_Types].xml", "xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/styles.xml"}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "book.xlsx"


@pytest.fixture(params=[*REAL, "macros"])
def real(request, data, tmp_path):
    if request.param in REAL:
        return shutil.copyfile(data / "workbooks" / f"{request.param}.xlsx", tmp_path / "book.xlsx")
    (tmp_path / "vba.bin").write_bytes(bytes(range(256)))
    with xlsxwriter.Workbook(tmp_path / "book.xlsm") as book:
        book.add_worksheet().insert_button("B2", {"macro": "Rebalance"})
        book.add_vba_project(str(tmp_path / "vba.bin"))
    return tmp_path / "book.xlsm"


def elements(xml):
    """Every element, less the attributes that must change when a sheet is added."""
    changing = ("count", "activeTab", "fullCalcOnLoad")
    return [
        (each.tag, each.text, {k: v for k, v in each.attrib.items() if k not in changing})
        for each in ElementTree.fromstring(xml).iter()
    ]


def test_every_part_that_is_not_ours_is_kept(real):
    before = parts(real)
    after = parts(drawn(real))
    assert_sound(real)
    for name, content in before.items():
        if name in LISTINGS:
            remaining = iter(elements(after[name]))
            assert all(element in remaining for element in elements(content)), name
        else:
            assert after[name] == content.replace(b' tabSelected="1"', b""), name
    assert FileHost(real).grid("Result_Allocations").rows[1:] == [
        ["Fund 1", 0.25],
        ["Fund 2", 0.75],
    ]


def test_a_second_run_leaves_no_orphans_and_does_not_grow_the_file(real):
    first = parts(drawn(real))
    size = real.stat().st_size
    assert_sound(drawn(real, Sheet("LGP Results", [])))
    assert parts(drawn(drawn(real))) == first
    assert real.stat().st_size == size


def test_solving_in_place_twice_keeps_the_analysts_parts_and_a_sheet_with_our_name(real):
    before = parts(real)
    inputs = [
        Sheet(name, [Block(1, 1, rows)], names={name: Area(1, 1, len(rows), len(rows[0]))})
        for name, rows in SMALL.items()
    ]
    drawn(real, *inputs, Sheet("LGP Portfolio", [Block(1, 1, [["my own"]])]))
    assert main(["solve", str(real), "--in-place"]) == 0
    first = parts(real)
    assert main(["solve", str(real), "--in-place"]) == 0
    assert_sound(real)
    after = parts(real)
    assert {name: len(xml) for name, xml in after.items()} == {n: len(x) for n, x in first.items()}
    for name in set(before) - LISTINGS:
        assert after[name] == before[name].replace(b' tabSelected="1"', b""), name
    weights = [row[1] for row in FileHost(real).grid("Result_Allocations").rows[1:]]
    assert weights == pytest.approx([0.25, 0.75])
    assert [g.rows for g in read_sheets(real) if g.name == "LGP Portfolio"] == [[["my own"]]]


def with_formulas(path, **formulas):
    """A workbook as Excel saves it: with results, and the analyst's formulas with their values."""
    with xlsxwriter.Workbook(path) as book:
        mine, ours = book.add_worksheet("Mine"), book.add_worksheet("LGP Results")
        ours.write_formula("C4", "=1/2", value=0.5)
        ours.set_vba_name("Sheet2")
        book.define_name("Result_Allocations", "='LGP Results'!$B$3:$C$4")
        book.define_name("Alias", "=Result_Allocations")
        for address, formula in formulas.items():
            mine.write_formula(address, formula, value=99)
    return rewrite(path, "xl/workbook.xml", b' fullCalcOnLoad="1"', b"")


def test_formulas_that_point_at_the_results_lose_their_old_values_and_keep_working(path):
    formulas = {"A1": "='LGP Results'!C4", "B1": "=SUM(Result_Allocations)", "C1": "=A1*2"}
    drawn(with_formulas(path, **formulas, D1="=SUM(alias)", E1="=100-1"))
    book = openpyxl.load_workbook(path, data_only=True)
    assert book.calculation.fullCalcOnLoad
    assert [cell.value for cell in book["Mine"][1]] == [None, None, None, None, 99]
    assert read_sheets(path)[0].rows[0][:3] == [0.25, 1, 0.5]


def test_libreoffice_computes_those_formulas_on_opening(path, tmp_path):
    drawn(with_formulas(path, A1="=SUM(Result_Allocations)", B1="='LGP Results'!C4", C1="=B1*2"))
    (opened,) = recalculated([path], tmp_path)
    assert [cell.value for cell in opened.book["Mine"][1]] == [1, 0.25, 0.5]
    assert len(opened.book["LGP Results"]._charts) == 3


def test_a_formula_that_was_filled_down_to_the_results_loses_its_old_values(path):
    with_formulas(path, A1="=B1", A2="=B2", B2="='LGP Results'!C4")
    sheet = "xl/worksheets/sheet1.xml"
    rewrite(path, sheet, b"<f>B1</f>", b'<f t="shared" ref="A1:A2" si="0">B1</f>')
    drawn(rewrite(path, sheet, b"<f>B2</f>", b'<f t="shared" si="0"/>'))
    assert [row[0] for row in read_sheets(path)[0].rows] == [0, 0.25]


def test_an_array_and_a_sheet_further_on_lose_their_old_values_too(path):
    with xlsxwriter.Workbook(path) as book:
        far, near = book.add_worksheet("Far"), book.add_worksheet("P&L's")
        book.add_worksheet("LGP Results")
        near.write_array_formula("A1:A2", "{='LGP Results'!C4:C5}", value=99)
        near.write("A2", 99)
        far.write_formula("A1", "='P&L''s'!A2", value=99)
    book = openpyxl.load_workbook(drawn(path), data_only=True)
    assert [cell.value for cell in (*book["P&L's"]["A"], book["Far"]["A1"])] == [None] * 3


def test_macros_still_know_a_refilled_sheet(path):
    drawn(with_formulas(path))
    assert openpyxl.load_workbook(path)["LGP Results"].sheet_properties.codeName == "Sheet2"


@pytest.mark.parametrize("mine", ['<c r="A1" i="1"/>', ""])
def test_the_calculation_chain_forgets_a_refilled_sheet(path, mine):
    chain = f'<calcChain><c r="C4" i="2"/><c r="C5"/>{mine}</calcChain>'
    repack(path, {**parts(with_formulas(path, A1="=1")), "xl/calcChain.xml": chain})
    link = b'<Relationship Id="chain" Type="x/calcChain" Target="calcChain.xml"/>'
    rewrite(path, "xl/_rels/workbook.xml.rels", b"(?=</Relationships>)", link)
    assert_sound(drawn(path))
    assert (
        re.findall("<c .*/>", parts(path).get("xl/calcChain.xml", b"").decode())
        == [mine][: len(mine)]
    )


def test_a_picture_that_is_also_on_the_analysts_sheet_outlives_a_refill(data, path):
    (path.parent / "a.png").write_bytes(
        parts(data / "workbooks/WithDrawing.xlsx")["xl/media/image3.png"]
    )
    with xlsxwriter.Workbook(path) as book:
        for name in "Mine", "LGP Results":
            book.add_worksheet(name).insert_image("A1", path.parent / "a.png")
    assert_sound(drawn(path))
    assert "xl/media/image1.png" in parts(path)


def test_a_table_on_a_result_sheet_is_not_destroyed(path):
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("LGP Results").add_table("H1:I3")
    with pytest.raises(Refusal, match="a table on it would be lost"):
        drawn(path)


def test_a_protected_structure_is_respected(path):
    lock = b'<workbookProtection lockStructure="1"/>'
    rewrite(made(path, {}), "xl/workbook.xml", b"(?=<bookViews>)", lock)
    with pytest.raises(Refusal, match="Review > Protect Workbook"):
        drawn(path)


def test_a_workbook_with_prefixed_tags_takes_the_results(path):
    made(path, {"A1": 1})
    for part in "xl/workbook.xml", "xl/styles.xml":
        rewrite(path, part, rb"<(/?)(\w)", rb"<\1x:\2")
        rewrite(path, part, rb"xmlns=", b"xmlns:x=")
    assert_sound(drawn(path))
    assert openpyxl.load_workbook(path)["LGP Results"]["C4"].number_format == "0.0%"


def test_the_barest_workbook_takes_the_results(path):
    made(path, {"A1": 1})
    rewrite(path, "xl/workbook.xml", rb"<bookViews>.*</bookViews>|<calcPr[^>]*>", b"")
    for part in "xl/_rels/workbook.xml.rels", "[Content_Types].xml":
        rewrite(path, part, rb"<[^<]*styles\.xml[^>]*>", b"")
    repack(path, {name: xml for name, xml in parts(path).items() if name != "xl/styles.xml"})
    assert_sound(drawn(path, results()))
    book = openpyxl.load_workbook(path)
    assert (book["Data"]["A1"].font.b, book.active["B1"].font.b) == (False, True)

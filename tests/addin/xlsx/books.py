"""Workbooks for the tests, and a check of their structure that shares no code with the host."""

import posixpath
import re
import zipfile
from datetime import date
from xml.etree import ElementTree

import xlsxwriter

from lgp_addin.hosts.file import FileHost
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Chart, Choices, Formula, Series, Sheet, Style

REAL = [
    "DataValidationEvaluations",
    "Date1904System",
    "NewStyleConditionalFormattings",
    "PrintAreaRefersToExternalWorksheet",
    "WithDrawing",
    "WithThreeCharts",
    "any_sheets",
    "pictures_in_cell_and_over_cell",
    "pivots",
]
# The order of children in ECMA-376's schema, as far as these workbooks use them.
ORDER = {
    "workbook": "fileVersion fileSharing workbookPr AlternateContent revisionPtr "
    "workbookProtection bookViews sheets functionGroups externalReferences definedNames calcPr "
    "oleSize customWorkbookViews pivotCaches extLst",
    "worksheet": "sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetProtection "
    "autoFilter mergeCells phoneticPr conditionalFormatting dataValidations hyperlinks "
    "printOptions pageMargins pageSetup headerFooter rowBreaks drawing "
    "legacyDrawing tableParts extLst",
    "styleSheet": "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles "
    "colors extLst",
}


def results(weights=(0.25, 0.75), name="LGP Results"):
    """A sheet with every feature."""
    last = 3 + len(weights)
    rows = [["Asset", "Weight"], *([f"Fund {n}", w] for n, w in enumerate(weights, 1))]
    assets, shares = Area(4, 2, last, 2), Area(4, 3, last, 3)
    bars = [Series("Weight", assets, shares, "1F4E79")]
    points = [Series("Curve", shares, shares, "1F4E79", line=True)]
    points.append(Series("Yours", shares, shares, "C00000", marker="diamond"))
    return Sheet(
        name,
        [
            Block(1, 2, [["Your portfolio"]]),
            Block(3, 2, rows),
            Block(3, 5, [[date(2020, 2, 29), True, Formula("=SUM(C4:C99)", sum(weights))]]),
        ],
        styles=[
            (Area(1, 2, 1, 4), Style(size=16, bold=True, color="1F4E79", valign="center")),
            (Area(3, 2, last, 3), Style(rule="D9D9D9", italic=True)),
            (Area(3, 2, 3, 3), Style(fill="1F4E79", color="FFFFFF", italic=False, wrap=True)),
            (shares, Style(number_format="0.0%", align="right", indent=1)),
        ],
        widths={1: 2, 2: 20, 5: 12},
        heights={1: 30},
        merges=[Area(1, 2, 1, 4)],
        names={"Result_Allocations": Area(3, 2, last, 3)},
        charts=[
            Chart(
                "bar", "Weights", Area(10, 2, 20, 5), bars, "Fund", "Share", "@", "0%", None, (0, 1)
            ),
            Chart("column", "Upright", Area(10, 6, 20, 11), bars, labels=True, y_format="0%"),
            Chart("scatter", "Points", Area(22, 2, 36, 8), points, "Risk", "Return", legend=True),
        ],
        choices=[Choices(Area(4, 4, 5, 4), ["Mine", "Revised"])],
        freeze=(3, 0),
    )


def made(path, cells, names=None, **options):
    """Write one sheet, "Data", with XlsxWriter. `cells` maps an address to a value or rows."""
    with xlsxwriter.Workbook(path, {"default_date_format": "d-mmm", **options}) as book:
        sheet = book.add_worksheet("Data")
        for address, value in cells.items():
            top, left = xlsxwriter.utility.xl_cell_to_rowcol(address)
            for row, values in enumerate(value if isinstance(value, list) else [[value]], top):
                sheet.write_row(row, left, values)
        for name, formula in (names or {}).items():
            book.define_name(name, formula)
    return path


def drawn(path, *sheets, out=None):
    host = FileHost(path)
    host.draw(sheets or [results()])
    host.save(out or path)
    return out or path


def parts(path):
    with zipfile.ZipFile(path) as archive:
        assert len(set(archive.namelist())) == len(archive.namelist())
        return {name: archive.read(name) for name in archive.namelist()}


def repack(path, contents):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def rewrite(path, part, pattern, replacement):
    contents = parts(path)
    contents[part], count = re.subn(pattern, replacement, contents[part], flags=re.S)
    assert count, f"{pattern} is not in {part}"
    return repack(path, contents)


def assert_sound(path):
    """Check what makes Excel offer to repair a file: links, content types, order and counts."""
    contents = parts(path)
    trees = {
        n: ElementTree.fromstring(c) for n, c in contents.items() if n.endswith((".xml", ".rels"))
    }
    reached = {"[Content_Types].xml"}
    for name, tree in trees.items():
        if name.endswith(".rels"):
            source = name.replace("_rels/", "").removesuffix(".rels")
            assert source == "" or source in contents
            assert len({link.get("Id") for link in tree}) == len(tree)
            folder = "/" + posixpath.dirname(source)
            inner = [link.get("Target") for link in tree if link.get("TargetMode") != "External"]
            reached |= {name, *(posixpath.normpath(posixpath.join(folder, t))[1:] for t in inner)}
    assert reached == set(contents)
    declared = [t.get("PartName")[1:] for t in trees["[Content_Types].xml"] if t.get("PartName")]
    assert len(set(declared)) == len(declared)
    assert set(declared) <= set(contents)
    assert {n for n in contents if re.search(r"/(sheet|chart|drawing)\d+\.xml$", n)} <= set(
        declared
    )
    for tree in trees.values():
        if _tag(tree) in ORDER:
            places = [ORDER[_tag(tree)].split().index(_tag(child)) for child in tree]
            assert places == sorted(places)
    lists = {_tag(child): child for child in trees["xl/styles.xml"]}
    for name in "numFmts", "fonts", "fills", "borders", "cellXfs":
        assert name not in lists or int(lists[name].get("count")) == len(lists[name])
    for look in lists["cellXfs"]:
        for kind in "font", "fill", "border":
            assert int(look.get(f"{kind}Id")) < len(lists[f"{kind}s"])
    for tree in trees.values():
        if _tag(tree) == "worksheet":
            cells = tree.iterfind(".//{*}c")
            assert all(int(cell.get("s", 0)) < len(lists["cellXfs"]) for cell in cells)
    views = (view for tree in trees.values() for view in tree.iterfind(".//{*}sheetView"))
    assert sum(view.get("tabSelected") == "1" for view in views) <= 1
    sheets = trees["xl/workbook.xml"].findall(".//{*}sheet")
    assert len({sheet.get("sheetId") for sheet in sheets}) == len(sheets)
    names = trees["xl/workbook.xml"].findall(".//{*}definedName")
    assert len({(n.get("name").lower(), n.get("localSheetId")) for n in names}) == len(names)


def _tag(element):
    return element.tag.rpartition("}")[2]

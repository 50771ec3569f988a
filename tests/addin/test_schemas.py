"""Every kind of file that LGP writes for Excel, against the Office schemas in ../shared/ooxml."""

import runpy
import shutil
import zipfile
from pathlib import Path

import pytest

from lgp_addin.actions import analysing, workflows
from lgp_addin.cli import main
from lgp_addin.hosts.excel import xlam
from lgp_addin.hosts.file import FileHost
from lgp_addin.template import TEMPLATES
from lgp_addin.template.tables import TABLES
from tests import worked_example as example

pytestmark = pytest.mark.xdist_group("schemas")
ANALYSES = ("solve", "explain", "tradeoffs", "firmness", "backtest")


@pytest.fixture(scope="module")
def findings(data):
    validator = runpy.run_path(str(data.parent / "ooxml" / "validate.py"))
    return lambda path: set(validator["findings"](path))


def test_the_addin_and_its_routines_alone(findings, tmp_path):
    assert findings(xlam.build(tmp_path)) == set()
    assert findings(xlam.build_routines(tmp_path / "routines.xlam")) == set()


def test_a_ribbon_in_the_wrong_namespace_is_found(findings, tmp_path):
    wrong = tmp_path / "wrong.xlam"
    with zipfile.ZipFile(xlam.build(tmp_path)) as addin, zipfile.ZipFile(wrong, "w") as copy:
        for part in addin.namelist():
            copy.writestr(part, addin.read(part).replace(b"2009/07/customui", b"2006/01/customui"))
    assert findings(wrong)


@pytest.mark.parametrize("template", TEMPLATES)
def test_each_template_new_shipped_and_solved(findings, tmp_path, template):
    book = tmp_path / "new.xlsx"
    assert main(["new", str(book), "--template", template]) == 0
    assert findings(book) == set()
    assert findings(Path(__file__).parents[2] / "workbook_templates" / f"{template}.xlsx") == set()
    for _ in range(2):
        assert main(["solve", str(book), "--in-place"]) == 0
        assert findings(book) == set()


def test_a_workbook_made_from_prices(findings, tmp_path):
    prices = tmp_path / "prices.csv"
    prices.write_text("\n".join(",".join(map(str, row)) for row in example.prices()))
    assert main(["new", str(tmp_path / "new.xlsx"), "--prices", str(prices)]) == 0
    assert findings(tmp_path / "new.xlsx") == set()


def test_every_analysis_and_the_sheet_of_formulas(findings, tmp_path):
    variants = [
        ["Variant", "Change", "Value"],
        ["Bold", "Return", 0.09],
        ["Thin", "Max weight", 0.1],
    ]
    book = example.write_book(
        tmp_path / "client.xlsx", Prices=example.prices(72), Variants=variants
    )
    host = FileHost(book)
    for action in (*ANALYSES, "verify", "insert_formulas"):
        (getattr(workflows, action, None) or getattr(analysing, action))(host)
    host.save(tmp_path / "all.xlsx")
    assert findings(tmp_path / "all.xlsx") == set()


def test_every_optional_table_added_to_a_workbook(findings, tmp_path):
    book = example.write_book(tmp_path / "client.xlsx")
    for table in TABLES:
        assert main(["add", str(book), table.name]) == 0
    assert findings(book) == set()


def test_a_stored_workbook_solved_in_place(findings, tmp_path):
    book = shutil.copy(Path(__file__).with_name("stored") / "format_1.xlsx", tmp_path)
    assert main(["solve", book, "--in-place"]) == 0
    assert findings(book) == set()


def test_a_household_new_and_solved(findings, tmp_path):
    prices, positions = tmp_path / "prices.csv", tmp_path / "positions.csv"
    rows = example.prices()
    prices.write_text("\n".join(",".join(map(str, row)) for row in rows))
    held = (f"{name},{rows[0][1]},90,50,2020-01-06" for name in ("Joint", "IRA"))
    positions.write_text("\n".join(["Account,Symbol,Quantity,Cost/Share,Date Acquired", *held]))
    book = str(tmp_path / "new.xlsx")
    assert main(["new", book, "--prices", str(prices), "--positions", str(positions)]) == 0
    assert main(["solve", book, "--in-place"]) == 0
    assert "Result_Lots" in FileHost(Path(book)).names() and findings(Path(book)) == set()

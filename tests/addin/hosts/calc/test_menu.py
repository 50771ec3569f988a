"""The LGP menu in a real Calc, and workbooks that travel."""

import re
import zipfile

import openpyxl
import pytest
from pytest import approx

from lgp_addin.actions import ACTIONS
from lgp_addin.hosts.file import FileHost
from lgp_addin.template.tables import TABLES
from tests.real_calc.fixtures import in_calc
from tests.worked_example import PORTFOLIO, write_book

pytestmark = in_calc

ALLOCATE = "=LGP_ALLOCATE(Assets;Goals;Covariance;Comparisons)"
# Return against Variance, in D2, decides which of the two comes first.
CLOSE_CALL = [
    ["", "Return", "Fee", "Variance"],
    ["Return", 1, 1, 2],
    ["Fee", None, 1, 1],
    ["Variance", None, None, 1],
]
LEAST_VARIANCE = {"Bonds": 4 / 7, "Shares": 1 / 7, "Property": 2 / 7}  # as 1 / variance


def weights(book, where):
    return {row[0]: row[1] for row in book.values(where)[1:]}


def test_the_menu_has_every_action_in_order(office):
    assert list(office.menu()) == [action.label for action in ACTIONS]


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_formulas_and_solve_follow_a_judgment_before_and_after_reopening(office, tmp_path, suffix):
    with office.open(write_book(tmp_path / "client.xlsx", Comparisons=CLOSE_CALL)) as book:
        live = book.enter_apart(ALLOCATE, 4, 2)
        assert weights(book, live) == approx(PORTFOLIO)
        book.set("Comparisons!D2", 1 / 2)
        assert weights(book, live) == approx(LEAST_VARIANCE)
        book.click("Solve")
        assert weights(book, "Result_Allocations") == approx(LEAST_VARIANCE)
        sheets, charts = book.document.Sheets.ElementNames, book.sheet("LGP Portfolio").Charts.Count
        saved = book.save(tmp_path / f"saved{suffix}")

    with office.open(saved, MacroExecutionMode=0) as book:  # the strictest macro security
        assert weights(book, live) == approx(LEAST_VARIANCE)
        assert weights(book, "Result_Allocations") == approx(LEAST_VARIANCE)
        assert book.values("LGP Portfolio!B3") == [[""]]
        book.set("Comparisons!D2", 2)
        assert weights(book, live) == approx(PORTFOLIO)
        assert "Out of date" in book.values("LGP Portfolio!B3")[0][0]
        book.click("Solve")
        assert weights(book, "Result_Allocations") == approx(PORTFOLIO)
        assert book.values("LGP Portfolio!B3") == [[""]]
        assert book.document.Sheets.ElementNames == sheets
        assert book.sheet("LGP Portfolio").Charts.Count == charts > 0


def test_add_a_table_is_a_submenu_whose_entries_add_their_sheets(office, solvable):
    assert list(office.menu("Add a table")) == [one.name.replace("_", " ") for one in TABLES]
    solvable.click("Limits", inside="Add a table")
    assert solvable.values("Limits")[0] == ["Column", "Group", "Min", "Max"]
    assert solvable.document.CurrentController.ActiveSheet.Name == "Limits"


def test_a_saved_workbook_has_plain_names_and_serves_the_commands(solvable, tmp_path):
    assert solvable.run("formulas") == []
    assert solvable.run("solve") == []
    saved = solvable.save(tmp_path / "saved.xlsx")
    cells = [cell.value for row in openpyxl.load_workbook(saved)["LGP Formulas"] for cell in row]
    formulas = [cell.text for cell in cells if hasattr(cell, "text")]
    assert len(formulas) == 5
    assert all(re.match(r"=LGP_[A-Z]+\(", formula) for formula in formulas)
    rows = FileHost(saved).grid("Result_Allocations").rows
    assert {row[0]: row[1] for row in rows[1:]} == approx(PORTFOLIO)


@pytest.mark.parametrize("automatic", [True, False])
def test_inserted_formulas_show_their_whole_tables_in_either_calculation_mode(solvable, automatic):
    solvable.document.enableAutomaticCalculation(automatic)
    assert solvable.run("formulas") == []
    shown = solvable.values("LGP Formulas!B1:I60")
    header = ["Goal", "Achieved", "Under", "Over", "Priority", "Type", "Met"]
    assert header in [row[1:] for row in shown]
    found = {row[0]: row[1] for row in shown}
    assert {name: found[name] for name in PORTFOLIO} == approx(PORTFOLIO)
    assert solvable.document.isAutomaticCalculationEnabled() == automatic


def test_formulas_recalculate_in_the_middle_of_an_action(solvable):
    live = solvable.enter_apart(
        "=LGP_ALLOCATE(Assets;Goals;Covariance;Comparisons;;Settings)", 4, 2
    )
    solvable.set("Goals!C2:C4", [[0.05], [0.001], [0.006]])  # goals that the revision moves
    mine = weights(solvable, live)
    assert solvable.run("switch") == []
    assert not solvable.document.UndoManager.isUndoPossible()  # it would undo only a part
    assert solvable.values("Settings!B2") == [["Revised"]]
    assert weights(solvable, live) == approx(weights(solvable, "Result_Allocations"))
    assert weights(solvable, live) != approx(mine)


def test_every_action_runs_on_the_template(office, empty, tmp_path):
    empty.document.storeAsURL((tmp_path / "blank.ods").as_uri(), ())
    assert empty.run("new") == []
    (document,) = [d for d in office.documents() if d.URL.endswith("Portfolio%201.xlsx")]
    book = type(empty)(office, document)
    for key in [action.key for action in ACTIONS if action.key not in ("new", "firmness")]:
        problems = [message for message, problem in book.run(key) if problem]
        if key == "orders":  # the template has no money to invest
            assert "One needs a Capital" in problems.pop()
        assert problems == [], key
    assert (tmp_path / "Portfolio 1-report.html").exists()
    for name in ("Result_Allocations", "Result_Weights", "Result_Goals", "Result_Comparison"):
        assert len(book.values(name)) > 1


SOLVING_MACRO = """
Sub Solve
    Dim given(1) As New com.sun.star.beans.NamedValue
    given(0).Name = "Action" : given(0).Value = "solve"
    given(1).Name = "Document" : given(1).Value = ThisComponent
    CreateUnoService("org.lgp.Actions").execute(given)
End Sub
"""


def test_a_macro_on_the_main_thread_does_not_wait_for_itself(office, solvable):
    libraries = office.create("com.sun.star.script.ApplicationScriptLibraryContainer")
    libraries.getByName("Standard").insertByName("Mine", SOLVING_MACRO)
    solvable.dispatch("macro:///Standard.Mine.Solve()")
    libraries.getByName("Standard").removeByName("Mine")
    assert weights(solvable, "Result_Allocations") == approx(PORTFOLIO)


def test_bad_input_gives_one_message_selects_the_cell_and_draws_nothing(solvable):
    solvable.set("Goals!C3", "low")
    before = solvable.document.Sheets.ElementNames
    ((message, problem),) = solvable.run("solve")
    assert problem and message.startswith("Goals!C3")
    assert solvable.document.CurrentSelection.AbsoluteName == "$Goals.$C$3"
    assert solvable.document.Sheets.ElementNames == before


def test_a_protected_result_sheet_is_refused_before_anything_is_drawn(solvable):
    solvable.run("solve")
    solvable.sheet("LGP Goals").protect("")
    solvable.set("Goals!C2", 0.08)
    ((message, problem),) = solvable.run("solve")
    assert problem and "'LGP Goals' is protected" in message
    assert weights(solvable, "Result_Allocations") == approx(PORTFOLIO)
    assert not solvable.document.hasControllersLocked()


def saved_by_a_colleague(path):
    """Write a workbook whose formulas are links to an add-in on another computer."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append([1, 3])
    sheet.append([None, 1])
    sheet["D1"] = openpyxl.worksheet.formula.ArrayFormula("D1:D2", "=[1]!LGP_WEIGHTS(A1:B2)")
    sheet["E1"] = '=INDEX(_xludf.LGP_WEIGHTS(A1:B2),2)&" [1]!LGP_WEIGHTS("'
    sheet["F1"] = "=INDEX(Shares,1)"
    name = openpyxl.workbook.defined_name.DefinedName
    book.defined_names["Shares"] = name("Shares", attr_text="[1]!LGP_WEIGHTS(Sheet!$A$1:$B$2)")
    links = openpyxl.workbook.external_link.external
    link = links.ExternalLink(links.ExternalBook(id="rId1"))
    link.file_link = openpyxl.packaging.relationship.Relationship(
        type="externalLinkPath",
        Target=r"file:///C:\Users\a\XLSTART\lgp.xlam",
        TargetMode="External",
    )
    book._external_links.append(link)
    book.save(path)
    return path


@pytest.mark.parametrize("read_only", [False, True])
def test_links_to_an_excel_add_in_are_repointed_on_opening(office, tmp_path, read_only):
    book = office.open(saved_by_a_colleague(tmp_path / "linked.xlsx"), ReadOnly=read_only)
    assert book.values("D1:F1") == [[approx(0.75), "0.25 [1]!LGP_WEIGHTS(", approx(0.75)]]
    assert not (book.document.isModified() or book.document.UndoManager.isUndoPossible())
    with zipfile.ZipFile(book.save(tmp_path / "saved.xlsx")) as saved:
        assert ">LGP_WEIGHTS(A1:B2)<" in saved.read("xl/worksheets/sheet1.xml").decode()
        assert not any("externalLink" in name for name in saved.namelist())


ESCAPING_MACRO = """
Sub Switch
    Dim key As New com.sun.star.awt.KeyEvent
    key.KeyCode = com.sun.star.awt.Key.ESCAPE
    key.Source = ThisComponent.CurrentController.Frame.ContainerWindow
    key.Source.Toolkit.keyPress(key)
    CreateUnoService("org.lgp.Actions").trigger("switch")
End Sub
"""


def test_escape_cancels_an_action_and_the_next_one_runs(office, solvable):
    before = solvable.document.Sheets.ElementNames, solvable.values("Settings")
    libraries = office.create("com.sun.star.script.ApplicationScriptLibraryContainer")
    libraries.getByName("Standard").insertByName("Escaping", ESCAPING_MACRO)
    solvable.dispatch("macro:///Standard.Escaping.Switch()")
    libraries.getByName("Standard").removeByName("Escaping")
    assert (solvable.document.Sheets.ElementNames, solvable.values("Settings")) == before
    assert solvable.run("solve") == []
    assert weights(solvable, "Result_Allocations") == approx(PORTFOLIO)

"""The built add-in, as independent readers see it."""

import re
import shlex
import warnings
import zipfile
from xml.etree import ElementTree

import pyopenvba
import pytest
from pyopenvba.interpreter._values import NOTHING, VBAErrorValue
from pyvbaanalysis import analyze_workbook

from lgp_addin.actions.table import BUTTONS
from lgp_addin.functions import FUNCTIONS, Argument, Function
from lgp_addin.hosts.excel import build, built_for, generated, xlam
from lgp_engine import LGPError
from tests.simulated_excel import addin as simulation
from tests.simulated_excel.system import System

INTERPRETER = "/Users/Zoë O'Neil/R&D tools/bin/python"
OURS = set(xlam._contents()[0])


@pytest.fixture(scope="module")
def addin(tmp_path_factory):
    return build(tmp_path_factory.mktemp("addin"), INTERPRETER)


@pytest.fixture(scope="module")
def modules(addin):
    with warnings.catch_warnings(action="ignore"):  # olevba uses names that pyparsing has retired
        from oletools.olevba import VBA_Parser
    parser = VBA_Parser(str(addin))
    found = {name.rpartition(".")[0]: code for _, _, name, code in parser.extract_macros()}
    parser.close()
    return found


def test_the_file_is_whole(addin):
    assert not pyopenvba.check_file(addin).issues
    with zipfile.ZipFile(addin) as archive:
        for part in archive.namelist():
            assert part.endswith(".bin") or ElementTree.fromstring(archive.read(part)) is not None


def test_an_independent_checker_finds_nothing_in_our_vba_and_no_error_in_the_rest(addin):
    found = analyze_workbook(addin)
    assert set(found) >= OURS
    faults = [
        (module, one.code, one.message)
        for module, diagnostics in found.items()
        for one in diagnostics
        if module in OURS or one.severity == "error"
    ]
    assert faults == []


def test_our_vba_keeps_within_the_editors_limits(modules):
    for name in OURS:
        assert modules[name].isascii()
        assert max(map(len, modules[name].splitlines())) < 1024
        assert not re.search(r"(.* _\r?\n){25}", modules[name])


def test_every_line_of_vba_ends_as_the_editor_ends_it(modules):
    assert [name for name, code in modules.items() if re.search(r"(?<!\r)\n|\r(?!\n)", code)] == []


def test_every_action_has_a_button_whose_callback_exists_and_presses_it(addin, modules):
    with zipfile.ZipFile(addin) as archive:
        ribbon = ElementTree.fromstring(archive.read("customUI/customUI.xml"))
    buttons = {button.get("label"): button for button in ribbon.iterfind(".//{*}button")}
    assert set(buttons) == {action.label for action in BUTTONS}
    for action in BUTTONS:
        module, name = buttons[action.label].get("onAction").split(".")
        body = rf'Public Sub {name}\(control As IRibbonControl\)\s+PressButton "{action.key}"'
        assert re.search(body, modules[module])
    identifiers = [element.get("id") for element in ribbon.iterfind(".//*[@id]")]
    assert len(identifiers) == len(set(identifiers))


def test_the_wizard_lists_our_functions_and_nothing_of_the_machinery(modules):
    listed = [
        name
        for code in modules.values()
        if "Option Private Module" not in code and "VB_Base" not in code
        for name in re.findall(r"(?m)^(?:Public )?Function (\w+)", code)
    ]
    assert listed == [function.name for function in FUNCTIONS]


def test_the_interpreter_is_in_the_sheet_of_settings_that_xlwings_reads(addin):
    with addin.open("rb") as file, zipfile.ZipFile(file) as archive:
        assert b'name="lgp.conf"' in archive.read("xl/workbook.xml")
        sheet = ElementTree.fromstring(archive.read("xl/worksheets/sheet1.xml"))
    assert [text.text for text in sheet.iterfind(".//{*}t")][:2] == ["INTERPRETER_WIN", INTERPRETER]
    assert built_for(addin).interpreter == INTERPRETER


def test_help_in_any_alphabet_reaches_vba_unharmed():
    function = Function("LGP_X", 'λ is "max"', (Argument("a", "b"),), "", "", print)
    assert '"" & ChrW(955) & " is ""max"""' in generated.wizard_help([function])


def test_an_xlwings_whose_vba_has_changed_is_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(xlam.XLWINGS_CHANGES, "a line that is gone", "")
    with pytest.raises(LGPError, match="Install LGP again"):
        build(tmp_path)
    assert not list(tmp_path.iterdir())


def test_on_a_mac_a_button_hands_the_shell_a_path_with_spaces_as_one_word(addin):
    outside = System()
    excel = simulation.load(addin, outside, mac=True)
    excel.add_workbook().name = "Q1 $x.xlsx"
    excel.interpreter.run("LgpSolve", [NOTHING])
    [launch] = outside.launches
    script, _, interpreter, command, *_ = launch.split("|")
    assert xlam.xlwings_file(script).is_file()
    assert shlex.split(interpreter) == [INTERPRETER]
    in_hex = "Q1 $x.xlsx".encode("utf-16-be").hex().upper()
    assert command.endswith(f"press('solve', '{in_hex}', '{xlam.routines_digest()}')")
    assert "$x" not in launch and not excel.dialogs


def test_on_a_mac_a_formula_says_why_it_cannot_work(addin):
    excel = simulation.load(addin, System(), mac=True)
    error, cause = excel.interpreter.run("CallFunction", ["LGP_WEIGHTS"]).items
    assert error == VBAErrorValue(2015) and "use the buttons" in cause

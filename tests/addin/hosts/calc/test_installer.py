"""Installing into a profile that has the user's own macros, and leaving it as it was."""

import ast
import os
import sys
import venv
import zipfile
from xml.etree import ElementTree

import pytest
import xlsxwriter
from pytest import approx

from lgp_addin.hosts.calc import package
from lgp_addin.install import calc
from lgp_addin.spreadsheet.grid import CellError
from lgp_engine.errors import LGPError
from tests.real_calc import Office
from tests.real_calc.fixtures import in_calc, require_office

pytestmark = in_calc

OWN_MACRO = "Function TWICE(x)\n    TWICE = 2 * x  ' <mine> & \"nobody else's\"\nEnd Function\n"
WEIGHTS = "=LGP_WEIGHTS({1;3|0.33;1})"


def problems(profile):
    return [finding.text for finding in calc.checks(profile) if not finding.ok]


def macros(office):
    folder = office.profile / "user/basic/Standard"
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_installing_and_uninstalling_leave_the_users_macros_as_they_were(tmp_path):
    require_office()
    office = Office()
    try:
        office.start()
        libraries = office.create("com.sun.star.script.ApplicationScriptLibraryContainer")
        libraries.loadLibrary("Standard")
        libraries.getByName("Standard").insertByName("Mine", OWN_MACRO)
        libraries.storeLibraries()
        office.stop()
        before = macros(office)
        assert problems(office.profile) == ["LGP is not installed in Calc."]

        office.install()
        office.start()
        # The very first workbook is read before the extension has declared its functions.
        with xlsxwriter.Workbook(tmp_path / "first.xlsx") as first:
            first.add_worksheet().write_array_formula("A1:A2", "=LGP_WEIGHTS({1,3;0.33,1})")
        with office.watchdog(120), office.open(tmp_path / "first.xlsx") as book:
            assert book.values("A1:A2") == [[approx(0.75)], [approx(0.25)]]
            assert book.enter("B1", "=TWICE(4)") == [[8]]
        office.stop()
        assert problems(office.profile) == []

        if sys.platform == "linux" and not calc.find_program("python"):
            # From an active environment, loading any Python extension would crash LibreOffice.
            venv.create(tmp_path / "active", symlinks=True)
            office.start(PATH=f"{tmp_path}/active/bin:{os.environ['PATH']}")
            with office.watchdog(120), office.open() as book:
                ((error, cause),) = book.enter("A1:B1", WEIGHTS)
            office.stop()
            assert error == CellError("#VALUE!") and "from the desktop" in cause

        assert office.uninstall()
        assert not calc.installed(office.profile)
        assert not office.uninstall()
        office.start()
        with office.watchdog(120), office.open() as book:
            assert book.enter("A1", WEIGHTS) == [[CellError("#NAME?")]]
            assert book.enter("B1", "=TWICE(4)") == [[8]]
        office.stop()
        assert macros(office) == before
    finally:
        office.__exit__()


def test_doctor_notices_another_python(office, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/elsewhere/python")
    (problem,) = problems(office.profile)
    assert "another Python" in problem


def test_doctor_notices_a_function_added_since_the_installation(office, monkeypatch):
    monkeypatch.setattr(package, "FUNCTIONS", package.FUNCTIONS[1:])
    (problem,) = problems(office.profile)
    assert "another LGP version" in problem


def test_without_libreoffice_install_says_where_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setattr(calc, "find_program", lambda name: None)
    with pytest.raises(LGPError, match=r"libreoffice\.org"):
        calc.install(tmp_path)
    assert problems(tmp_path) == ["LibreOffice was not found."]
    assert not calc.uninstall(tmp_path)


def test_the_built_extension_is_well_formed_and_suits_an_old_python(tmp_path):
    with zipfile.ZipFile(calc.build(tmp_path / "new folder")) as built:
        files = {name: built.read(name) for name in built.namelist()}
    imported = set()
    for name, content in files.items():
        if name.endswith((".xml", ".xcu", ".xlb", ".xba")):
            ElementTree.fromstring(content)
        elif name.endswith(".py"):
            for node in ast.walk(ast.parse(content, feature_version=(3, 8))):
                if isinstance(node, ast.Import):
                    imported |= {alias.name for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module)
    outside = {module.split(".")[0] for module in imported} - sys.stdlib_module_names
    assert outside == {"uno", "unohelper", "com", "lgp_extension"}

"""LGP from its installer to its uninstaller, under Wine. The tests run in this order.

They need the path of lgp-setup.exe in LGP_SETUP, as `.ci/run` sets it.
"""

import os
import runpy
import shutil
import time
from pathlib import Path

import pandas as pd
import pytest

from lgp_addin.functions import FUNCTIONS
from lgp_addin.hosts.file import FileHost
from lgp_addin.spreadsheet.grid import CellError
from lgp_engine import __version__
from tests import worked_example as example
from tests.addin.hosts.excel.test_buttons import CHECKS, KEYS, press, table
from tests.addin.hosts.excel.test_formulas import CASES
from tests.windows.wine import FOLDER, ExcelUnderWine, Wine

SETUP = os.environ.get("LGP_SETUP")
ENTRY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\LGP"
BUILDER = Path(__file__).parents[2] / "addin/packaging/build_installer.py"
USERS_FILES = ("my notes.txt", "runtime/Lib/mine.py")

pytestmark = [
    pytest.mark.skipif(not SETUP, reason="needs Wine, and the installer's path in LGP_SETUP"),
    pytest.mark.xdist_group("Wine"),
]


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    """Windows with LGP installed over an older copy, in whose folder the user keeps files."""
    scratch = tmp_path_factory.mktemp("wine")
    (scratch / "older/runtime/Lib").mkdir(parents=True)
    (scratch / "older/runtime/Lib/retired.py").touch()
    runpy.run_path(str(BUILDER))["pack"](scratch / "older", scratch / "older.exe", "0.0", "zlib")
    with Wine(scratch / "prefix") as running:
        running.run_nsis(scratch / "older.exe", f"/D={FOLDER}")
        assert running.path(FOLDER).joinpath("runtime/Lib/retired.py").exists()
        for file in USERS_FILES:
            running.path(FOLDER).joinpath(file).write_text("mine")
        assert running.run_nsis(SETUP, f"/D={FOLDER}") == 0
        yield running
    shutil.rmtree(scratch)


@pytest.fixture
def folder(wine, tmp_path):
    made = wine.path(r"C:\Clients été") / tmp_path.name
    made.mkdir(parents=True)
    return made


def shortcuts(wine):
    return sorted(link.name for link in wine.drive.glob("users/*/AppData/**/Programs/LGP/*"))


def test_the_installer_replaces_the_older_copy_and_doctor_is_clean(wine):
    installed = wine.path(FOLDER)
    assert not (installed / "runtime/Lib/retired.py").exists()
    assert __version__ in wine.run("reg", "query", ENTRY, "/v", "DisplayVersion")[1]
    assert shortcuts(wine) == ["LGP check-up.lnk", "LGP terminal.lnk"]
    code, said = wine.lgp("doctor")
    assert (code, "PROBLEM" in said, "up to date" in said) == (0, False, True), said


def test_all_source_is_compiled_and_every_library_has_its_licence(wine):
    libraries = wine.path(FOLDER) / "runtime/Lib/site-packages"
    compiled = {
        path.parents[1] / path.name.split(".cpython")[0] for path in libraries.rglob("*.pyc")
    }
    assert [path for path in libraries.rglob("*.py") if path.with_suffix("") not in compiled] == []
    licences = wine.path(FOLDER) / "licences"
    assert (
        len(list(libraries.glob("*.dist-info"))) <= len(list(licences.glob("*/METADATA.txt"))) + 1
    )
    for name in ("python", "openssl", "numpy", "xlwings", "highspy"):
        assert list((licences / name).rglob("*LICEN*")), name
    assert not (libraries / "xlwings/pro").exists()


def test_the_commands_run_on_the_newest_libraries_without_a_warning(wine, folder):
    example.write_book(folder / "Zoë.xlsx", Prices=example.prices(72))
    commands = "check", "solve", "verify", "tradeoffs", "firmness", "backtest", "report"
    script = """import os, sys, warnings
from lgp_addin.cli import main
warnings.filterwarnings("error", module="lgp_")
os.chdir(sys.argv[1])
sys.exit(sum(main([command, "Zo?.xlsx"]) for command in sys.argv[2:]))"""
    code, said = wine.python(script, wine.windows(folder), *commands)
    assert code == 0, said
    header, *rows = FileHost(folder / "Zoë-results.xlsx").grid("Result_Weights").rows
    found = {row[0]: row[header.index("Weight")] for row in rows}
    assert found == pytest.approx(example.WEIGHTS)


def test_a_results_file_that_is_open_elsewhere_is_named_with_the_remedy(wine, folder):
    book = wine.windows(example.write_book(folder / "client.xlsx"))
    script = """import sys, win32file
from lgp_addin.cli import main
main(["solve", sys.argv[1]])
results = sys.argv[1].replace(".xlsx", "-results.xlsx")
as_excel_does = win32file.GENERIC_WRITE, win32file.FILE_SHARE_READ, None, win32file.OPEN_EXISTING
held = win32file.CreateFile(results, *as_excel_does, 0, 0)
sys.exit(main(["solve", sys.argv[1]]))"""
    code, said = wine.python(script, book)
    assert code == 2 and "client-results.xlsx" in said and "Close it" in said, said


@pytest.fixture(scope="class")
def excel(wine):
    with ExcelUnderWine(wine) as running:
        yield running


class TestInExcel:
    @pytest.mark.parametrize("name", [function.name for function in FUNCTIONS])
    def test_every_function_gives_the_cells_worked_out_by_hand(self, excel, folder, name):
        excel.open(example.write_book(folder / "client.xlsx", Prices=example.prices()))
        arguments, look, expected = CASES[name]
        assert look(excel.function(name, *arguments)) == pytest.approx(expected, abs=1e-7)
        assert excel.calls().total() <= 5

    def test_bad_input_is_an_error_with_its_cell(self, excel, folder):
        excel.open(example.write_book(folder / "client.xlsx"))
        excel.set("Comparisons!C2", "=NA()")
        [[error, cause]] = excel.function("LGP_WEIGHTS", "Comparisons")
        assert error == CellError("#VALUE!") and cause.startswith("Comparisons!C2")

    @pytest.mark.parametrize("key", KEYS)
    def test_every_button_does_its_work(self, excel, folder, key):
        press(excel, folder / "O'Neil & Söhne 中文.xlsx", key)

    def test_solve_gives_the_reference_portfolio_of_thirty_real_funds(self, excel, folder, data):
        excel.open(funds30(folder / "funds.xlsx", data))
        assert excel.press("solve") == []
        assert excel.calls().total() <= 300
        held = {
            name: weight
            for name, weight in table(excel, "Result_Allocations", "Weight").items()
            if weight
        }
        full = dict.fromkeys(("AWSHX", "ORNCX", "PAAIX", "VWALX"), 0.2)
        rest = {"NAESX": 0.133018, "AVFIX": 0.049266, "AMUSX": 0.017716}
        assert held == pytest.approx(full | rest, abs=1e-6)

    def test_a_python_that_cannot_start_says_why_long_before_the_dll_gives_up(
        self, excel, wine, folder
    ):
        excel.open(example.write_book(folder / "client.xlsx"))
        excel.end_python()
        numpy = wine.path(FOLDER) / "runtime/Lib/site-packages/numpy"
        numpy.rename(numpy.with_name("away"))
        try:
            [message] = excel.press("solve")
        finally:
            numpy.with_name("away").rename(numpy)
        assert message.startswith("LGP could not run Python") and "numpy" in message
        [complaint] = excel.complaints()
        assert "-2147221164" not in complaint  # which is how its wait of two minutes ends
        assert excel.press("weigh") == []

    def test_office_from_the_store_solves_through_a_plain_runpython(self, excel, folder):
        excel.open(example.write_book(folder / "client.xlsx"))
        excel.come_from_the_store()
        assert excel.press("solve") == []
        CHECKS["solve"](excel, [])
        assert not any("$(CLSID)" in command for command in excel.launches())

    def test_neither_installer_nor_uninstaller_changes_anything_while_excel_is_open(
        self, excel, wine
    ):
        excel.end_python()
        assert wine.run_nsis(SETUP, f"/D={FOLDER}") == 3
        assert wine.run_nsis(rf"{FOLDER}\uninstall-lgp.exe", f"_?={FOLDER}") == 3
        assert wine.addin().exists() and wine.path(FOLDER).joinpath("lgp.exe").exists()


def test_a_server_that_nobody_reaches_ends_by_itself(wine):
    script = "from lgp_addin.hosts.excel import server; server.PATIENCE = 0.5; "
    code, said = wine.python(script + "server.serve('{506e67c3-55b5-48c3-a035-eed5deea7d6e}')")
    assert code == 1 and "Traceback" not in said


def test_the_uninstaller_removes_all_that_was_installed_and_nothing_else(wine):
    installed = wine.path(FOLDER)
    assert wine.run(rf"{FOLDER}\uninstall-lgp.exe", "/S")[0] == 0
    deadline = time.monotonic() + 300  # it carries on in a copy of itself
    while (installed / "uninstall-lgp.exe").exists() and time.monotonic() < deadline:
        time.sleep(0.2)
    left = [
        path.relative_to(installed).as_posix() for path in installed.rglob("*") if path.is_file()
    ]
    assert sorted(left) == list(USERS_FILES)
    assert not wine.addin().exists() and shortcuts(wine) == []
    assert wine.run("reg", "query", ENTRY)[0] != 0


def funds30(path, data):
    """Thirty real funds and their quarterly returns, with goals in the paper's order."""
    funds = pd.read_csv(data / "funds" / "funds30.csv")
    returns = pd.read_csv(data / "funds" / "quarterly_returns30.csv", index_col=0)
    covariance = (4 * returns.cov()).reset_index()
    goals = [
        ["Objective", "Type", "Goal", "Priority"],
        ["total_return_3y_annualised", "at least", 0.10, 1],
        ["yield", "at least", 0.025, 2],
        ["stars", "at least", 4, 3],
        ["Volatility", "at most", 0.09, 4],
        ["total_return_1y", "at least", 0.25, 5],
    ]
    return example.write_book(
        path,
        Assets=[list(funds.columns), *funds.to_numpy().tolist()],
        Covariance=[["", *returns.columns], *covariance.to_numpy().tolist()],
        Goals=goals,
        Comparisons=None,
        Settings=[["Setting", "Value"], ["Max weight", 0.2]],
    )

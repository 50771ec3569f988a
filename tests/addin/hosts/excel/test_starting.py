"""How the add-in starts Python, and what the user hears if it cannot."""

import subprocess
import sys
from pathlib import Path

import pytest

from lgp_addin.spreadsheet.grid import CellError
from tests import worked_example as example
from tests.addin.hosts.excel.test_buttons import CHECKS
from tests.addin.hosts.excel.test_formulas import MODEL, column
from tests.simulated_excel import INTERPRETER, SimulatedExcel

FIRST_RELEASE = "d413e1b"
CAUSES = {"denied": "Permission denied", "broken": "No module named 'numpy'"}


@pytest.mark.parametrize("state", CAUSES)
def test_a_python_that_cannot_start_is_one_message_with_its_cause_and_no_wait(solvable, state):
    solvable.python_is(state)
    [message] = solvable.press("solve")
    assert "lgp doctor" in message and CAUSES[state] in message and "Traceback" not in message
    assert solvable.waited() == 0
    solvable.python_is("working")
    assert solvable.press("solve") == []


def test_a_python_that_is_gone_is_named(solvable):
    solvable.python_is("denied")
    solvable.remove(INTERPRETER)
    [message] = solvable.press("solve")
    assert f"{INTERPRETER} is missing" in message


def test_many_formulas_wait_for_one_failed_start_and_try_again_later(solvable):
    solvable.python_is("broken")
    answers = [solvable.function("LGP_WEIGHTS", "Comparisons") for _ in range(5)]
    for [[error, cause]] in answers:
        assert error == CellError("#VALUE!") and CAUSES["broken"] in cause
    assert len(solvable.launches()) == 2  # the server, and the trial that tells why
    assert solvable.messages() == []
    solvable.python_is("working")
    solvable.wait(61)
    assert dict(solvable.function("LGP_WEIGHTS", "Comparisons")) == pytest.approx(example.WEIGHTS)


def test_a_python_that_has_just_died_is_replaced(solvable):
    solvable.python_is("dying")
    assert dict(solvable.function("LGP_WEIGHTS", "Comparisons")) == pytest.approx(example.WEIGHTS)


def test_office_from_the_store_has_working_buttons_without_a_wait(solvable):
    solvable.come_from_the_store()
    assert solvable.press("solve") == []
    CHECKS["solve"](solvable, [])
    [[_, cause]] = solvable.function("LGP_WEIGHTS", "Comparisons")
    assert "Microsoft Store" in cause
    assert solvable.waited() == 0


def test_a_server_that_com_cannot_reach_is_tried_once_and_buttons_work_without_it(running_excel):
    running_excel.reset()
    running_excel.python_is("unreachable")
    assert running_excel.press("new") == running_excel.press("weigh") == []
    assert running_excel.ask("ActiveSheet.Name") == "LGP Priorities"
    assert sum("$(CLSID)" in command for command in running_excel.launches()) == 1


@pytest.fixture(scope="module")
def first_addin(tmp_path_factory):
    """The simulated Excel, with the add-in that the first release builds and today's Python."""
    folder = tmp_path_factory.mktemp("first")
    archive = ["git", "archive", FIRST_RELEASE, "addin", "lgp_engine"]
    source = subprocess.run(archive, cwd=Path(__file__).parents[4], capture_output=True)
    if source.returncode:
        pytest.skip("needs the project's git history")
    subprocess.run(["tar", "-x"], cwd=folder, input=source.stdout, check=True)
    script = "import sys, pathlib; sys.path[:0] = '.', 'addin'; from lgp_addin.hosts import excel"
    script += "; excel.build(pathlib.Path(), sys.argv[1])"
    subprocess.run([sys.executable, "-c", script, INTERPRETER], cwd=folder, check=True)
    with SimulatedExcel(folder, folder / "lgp.xlam") as excel:
        yield excel


@pytest.mark.xdist_group("first add-in")
def test_a_press_that_went_well_ends_in_silence_unlike_the_first_releases(
    running_excel, first_addin
):
    """xlwings leaves error 53 in Err, which that release's PressButton took for Python's."""
    shown = []
    for excel in (running_excel, first_addin):
        excel.reset()
        excel.python_is("idle")
        shown.append(excel.press("solve"))
    alarm = "LGP could not run Python. Run lgp doctor in a terminal. (File not found)"
    assert shown == [[], [alarm]]


@pytest.mark.xdist_group("first add-in")
def test_the_first_releases_addin_still_solves(first_addin, tmp_path):
    first_addin.open(example.write_book(tmp_path / "client.xlsx"))
    assert first_addin.press("solve") == []
    CHECKS["solve"](first_addin, [])


@pytest.mark.xdist_group("first add-in")
def test_the_first_releases_addin_still_has_its_formulas(first_addin, tmp_path):
    first_addin.open(example.write_book(tmp_path / "client.xlsx"))
    rows = first_addin.function("LGP_ALLOCATE", *MODEL, None, "Settings")
    assert column(rows) == pytest.approx(example.PORTFOLIO)
    first_addin.set("Assets!B3", "=NA()")
    assert first_addin.function("LGP_ALLOCATE", *MODEL)[0][1].startswith("Assets!B3")

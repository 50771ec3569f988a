"""Installing into a made-up home folder, for Windows (with a made-up registry) and for a Mac."""

import locale
import sys
from contextlib import nullcontext
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest

from lgp_addin.cli import main
from lgp_addin.hosts.excel import build, built_for
from lgp_addin.install import bundled, calc, doctor, excel, install, steps, uninstall, windows
from lgp_engine import LGPError

XLWINGS = metadata.version("xlwings")
DEFENDER = r"Software\Policies\Microsoft\Windows Defender"
OFFICE = r"Software\Microsoft\Office\16.0"
POLICY = r"Software\Policies\Microsoft\Office\16.0"
CHILD_PROCESSES = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
RULES = rf"{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("APPDATA", str(tmp_path / "Roaming"))
    monkeypatch.setattr(calc, "installed", lambda: False)
    monkeypatch.setattr(calc, "uninstall", lambda: False)
    monkeypatch.setattr(steps, "LIBRARIES", ("numpy",))
    monkeypatch.setattr(excel, "SYSTEM", "linux")
    return tmp_path


@pytest.fixture
def mac(monkeypatch):
    monkeypatch.setattr(excel, "SYSTEM", "darwin")
    monkeypatch.setattr(excel, "TRIAL", "pass")


@pytest.fixture
def registry(monkeypatch):
    keys = {}

    def open_key(hive, key):
        if key not in keys:
            raise FileNotFoundError(key)
        return nullcontext(list(keys[key].items()))

    winreg = SimpleNamespace(
        HKEY_CURRENT_USER=1,
        HKEY_LOCAL_MACHINE=2,
        OpenKey=open_key,
        QueryInfoKey=lambda values: (0, len(values), 0),
        EnumValue=lambda values, index: (*values[index], 0),
    )
    monkeypatch.setitem(sys.modules, "winreg", winreg)
    monkeypatch.setattr(excel, "SYSTEM", "win32")
    return keys


@pytest.fixture
def python(home):
    """The path of a virtual environment's interpreter on Windows, with xlwings' DLL in place."""
    (home / "Łódź").mkdir()
    (home / "Łódź" / f"xlwings64-{XLWINGS}.dll").touch()
    return home / "Łódź/Scripts/python.exe"


def problems(findings):
    assert all(finding.remedy for finding in findings if not finding.ok)
    return [finding.text for finding in findings if not finding.ok]


@pytest.mark.parametrize(("flag", "name"), [("--excel", "lgp.xlam"), ("--calc", "lgp.oxt")])
def test_with_a_folder_it_only_builds_on_any_system(home, capsys, flag, name):
    assert main(["install", flag, "--to", str(home / "new folder")]) == 0
    assert [path.name for path in home.rglob("*") if path.is_file()] == [name]
    assert sys.executable in capsys.readouterr().out


def test_a_folder_that_cannot_be_made_is_a_plain_error(home):
    (home / "file").touch()
    with pytest.raises(LGPError, match="Choose another folder"):
        install("excel", home / "file")


def test_on_linux_excel_is_refused_with_the_other_ways():
    with pytest.raises(LGPError, match=r"--calc .* --to DIR"):
        install("excel")


def test_on_windows_it_goes_into_xlstart_and_out_again(home, registry):
    startup = home / "Roaming/Microsoft/Excel/XLSTART"
    startup.mkdir(parents=True)
    (startup / "PERSONAL.XLSB").touch()
    install("excel")
    assert built_for(startup / "lgp.xlam").interpreter == sys.executable
    assert (uninstall("calc"), uninstall(), uninstall()) == (
        "There was nothing to remove.",
        "Removed LGP from Excel.",
        "There was nothing to remove.",
    )
    assert [path.name for path in startup.iterdir()] == ["PERSONAL.XLSB"]


def test_installing_says_at_once_what_will_block_the_addin(registry):
    registry[RULES] = {CHILD_PROCESSES: "1"}
    assert "from starting Python" in install("excel")


def test_an_addin_that_excel_has_open_is_refused_with_the_remedy(registry, monkeypatch):
    def locked(folder):
        raise PermissionError(13, "Permission denied", "lgp.xlam")

    monkeypatch.setattr(excel, "build", locked)
    with pytest.raises(LGPError, match="Close Excel"):
        install("excel")


def test_on_a_mac_the_script_is_installed_too_and_missed_when_gone(home, mac):
    install("excel")
    assert next(home.glob("Library/Group Containers/*/*/Startup.localized/Excel/lgp.xlam"))
    assert problems(doctor()) == []
    (
        home / f"Library/Application Scripts/com.microsoft.Excel/xlwings-{XLWINGS}.applescript"
    ).unlink()
    assert "no button can start Python" in problems(doctor())[0]


def test_the_doctor_fails_when_nothing_is_installed(capsys):
    assert main(["doctor"]) == 1
    assert "lgp install --calc" in capsys.readouterr().out


def test_the_doctor_names_a_library_that_does_not_load(monkeypatch):
    monkeypatch.setattr(steps, "LIBRARIES", ("numpy", "no_such_solver"))
    assert problems(doctor())[0].startswith("no_such_solver does not load")


def test_the_doctor_notices_that_the_interpreter_has_moved(home, mac):
    install("excel")
    build(excel.startup_folder(), str(home / "gone/python"))
    moved, dead = problems(doctor())
    assert "gone" in moved and sys.executable in moved and "does not start" in dead


@pytest.mark.parametrize(
    ("change", "cause"), [({"xlwings": "9.9"}, "9.9"), ({"contents": "new"}, "another release")]
)
def test_the_doctor_notices_an_upgrade_since_the_install(mac, monkeypatch, change, cause):
    install("excel")
    upgraded = replace(excel.present_origin(), **change)
    monkeypatch.setattr(excel, "present_origin", lambda: upgraded)
    [problem] = problems(doctor())
    assert cause in problem


def test_the_doctor_notices_a_damaged_addin(mac):
    install("excel")
    (excel.startup_folder() / "lgp.xlam").write_bytes(b"half a file")
    assert "damaged" in problems(doctor())[0]


def test_the_doctor_runs_the_addins_python_and_reports_why_it_fails(monkeypatch):
    monkeypatch.setattr(excel, "SYSTEM", "darwin")
    install("excel")
    assert problems(doctor()) == []
    monkeypatch.setattr(excel, "TRIAL", "import pywin32_is_missing")
    assert "No module named 'pywin32_is_missing'" in problems(doctor())[0]


@pytest.mark.parametrize(
    ("key", "values", "cause"),
    [
        (RULES, {CHILD_PROCESSES: "1"}, "child processes"),
        (
            rf"{DEFENDER}\Policy Manager",
            {"ASRRules": f"other=2|{CHILD_PROCESSES}=1"},
            "child processes",
        ),
        (RULES, {"92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": 1}, "Win32 API calls"),
        (rf"{POLICY}\Common", {"VBAOff": 1}, "VBA is switched off"),
        (rf"{OFFICE}\Excel\Security", {"DisableAllAddins": 1}, "disables all add-ins"),
        (rf"{POLICY}\Excel\Security", {"RequireAddinSig": 1}, "signed"),
        (rf"{OFFICE}\Excel\Security\Trusted Locations", {"AllLocationsDisabled": 1}, "XLSTART"),
        (windows.EXCEL_PATH, {"": r"C:\Program Files\WindowsApps\Office\excel.exe"}, "Store"),
        (
            rf"{OFFICE}\Excel\Resiliency\DisabledItems",
            {"1A": r"c:\LGP.xlam".encode("utf-16")},
            "crash",
        ),
    ],
)
def test_each_setting_that_blocks_the_addin_is_named(registry, python, key, values, cause):
    registry[key] = values
    [problem] = problems(windows.checks(python, XLWINGS))
    assert cause in problem


def test_settings_that_only_audit_or_are_overruled_are_no_problem(registry, python):
    registry[RULES] = {CHILD_PROCESSES: "2"}
    registry[rf"{OFFICE}\Excel\Security"] = {"RequireAddinSig": 1}
    registry[rf"{POLICY}\Excel\Security"] = {"RequireAddinSig": 0}
    assert problems(windows.checks(python, XLWINGS)) == []


def test_a_python_that_xlwings_cannot_use_is_named(registry, python, monkeypatch):
    monkeypatch.setattr(sys, "base_prefix", r"C:\Program Files\WindowsApps\Python.3.12")
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1252")
    dll, store, spelling = problems(windows.checks(python, "9.9"))
    assert "xlwings64-9.9.dll" in dll and "Microsoft Store" in store and "code page" in spelling


@pytest.mark.parametrize(("folder", "stays"), [("LGP", False), ("LGP 2", True), ("LG", True)])
def test_the_uninstaller_removes_only_an_addin_that_runs_its_own_python(
    registry, home, folder, stays
):
    addin = build(excel.startup_folder(), str(home / "LGP" / "runtime" / "python.exe"))
    assert bundled.main("remove", str(home / folder)) == 0
    assert addin.exists() == stays

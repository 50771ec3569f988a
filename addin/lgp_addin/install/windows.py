"""What keeps an xlwings add-in from working on Windows. The registry is only read."""

import importlib
import locale
import sys
from pathlib import Path

from lgp_addin.install.finding import Finding

OFFICE = (r"Software\Policies\Microsoft\Office\16.0", r"Software\Microsoft\Office\16.0")
EXCEL_PATH = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
DEFENDER = (
    r"Software\Policies\Microsoft\Windows Defender",
    r"Software\Microsoft\Windows Defender",
)
# Defender's attack surface reduction rules that stop xlwings, by their published GUIDs.
RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": (
        "Block all Office applications from creating child processes"
    ),
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
BLOCKING = ("1", "6")  # block, and warn; 2 only audits
# Excel's own switches: the key under OFFICE, the value, and what it does when it is 1.
SWITCHES = (
    ("Common", "vbaoff", "VBA is switched off for Office"),
    (r"Excel\Security", "disablealladdins", "Excel's Trust Center disables all add-ins"),
    (r"Excel\Security", "requireaddinsig", "Excel's Trust Center admits only signed add-ins"),
    (
        r"Excel\Security\Trusted Locations",
        "alllocationsdisabled",
        "Excel's Trust Center disables trusted locations, XLSTART among them",
    ),
)
INSTEAD = "Until then, lgp solve works on the saved workbook."
VENV = "Install LGP in a virtual environment"


def checks(interpreter: Path, xlwings_version: str) -> list[Finding]:
    """Return each problem found, or one finding that there is none, for Python and for Excel."""
    python = _python_problems(interpreter, xlwings_version)
    excel = [*_defender_problems(), *_excel_problems(), *_store_problems()]
    remark = "Other antivirus programs can also stop Excel from starting Python: see their logs."
    return [
        *(python or [Finding(True, "Excel can load xlwings' DLL from beside that Python.")]),
        *(excel or [Finding(True, "No setting of Excel or Defender blocks the add-in.", remark)]),
    ]


def _python_problems(interpreter: Path, xlwings_version: str) -> list[Finding]:
    problems = []
    dll = f"xlwings64-{xlwings_version}.dll"
    if not any((folder / dll).is_file() for folder in interpreter.parents[:2]):
        text = f"{dll} is not beside {interpreter}, as happens after pip install --user."
        problems.append(Finding(False, text, f"{VENV}."))
    if "WindowsApps" in sys.base_prefix:
        text = "This Python is from the Microsoft Store, which hides the add-in's file from Excel."
        problems.append(Finding(False, text, f"{VENV} of a Python from python.org."))
    try:
        str(interpreter).encode(locale.getencoding())
    except UnicodeEncodeError:
        text = f"xlwings cannot spell {interpreter} in this computer's code page."
        problems.append(Finding(False, text, rf"{VENV} with a plain path, such as C:\lgp."))
    return problems


def _defender_problems() -> list[Finding]:
    states: dict[str, object] = {}
    for root in reversed(DEFENDER):
        states |= _values("HKEY_LOCAL_MACHINE", rf"{root}\Windows Defender Exploit Guard\ASR\Rules")
        # Intune keeps them in one text: guid=1|guid=2
        managed = _values("HKEY_LOCAL_MACHINE", rf"{root}\Policy Manager").get("asrrules", "")
        states |= dict(rule.partition("=")[::2] for rule in str(managed).lower().split("|"))
    return [
        Finding(
            False,
            f'Microsoft Defender\'s rule "{name}" keeps Excel from starting Python.',
            f"Ask your IT department for an exclusion. {INSTEAD}",
        )
        for rule, name in RULES.items()
        if str(states.get(rule)) in BLOCKING
    ]


def _excel_problems() -> list[Finding]:
    problems = []
    for key, name, effect in SWITCHES:
        found = (_values("HKEY_CURRENT_USER", rf"{root}\{key}").get(name) for root in OFFICE)
        if next((value for value in found if value is not None), 0) == 1:  # a policy wins
            remedy = f"See File > Options > Trust Center, or ask your IT department. {INSTEAD}"
            problems.append(Finding(False, f"{effect}.", remedy))
    disabled = _values("HKEY_CURRENT_USER", rf"{OFFICE[1]}\Excel\Resiliency\DisabledItems")
    ours = "lgp.xlam".encode("utf-16-le")
    if any(isinstance(item, bytes) and ours in item.lower() for item in disabled.values()):
        remedy = "Enable it under File > Options > Add-ins > Manage: Disabled Items."
        problems.append(Finding(False, "Excel has disabled lgp.xlam after a crash.", remedy))
    return problems


def _store_problems() -> list[Finding]:
    """Windows lists the programs of a Store package under the user's App Paths."""
    paths = _values("HKEY_CURRENT_USER", EXCEL_PATH).values()
    if not any("windowsapps" in str(path).lower() for path in paths):
        return []
    text = "Excel is from the Microsoft Store: the buttons start slowly, and formulas cannot work."
    return [Finding(False, text, "Install Office from your Microsoft account's page instead.")]


def _values(hive: str, key: str) -> dict[str, object]:
    """Return a key's values by their names in lower case; nothing if it is absent or private."""
    winreg = importlib.import_module("winreg")
    try:
        with winreg.OpenKey(getattr(winreg, hive), key) as opened:
            found = [winreg.EnumValue(opened, i) for i in range(winreg.QueryInfoKey(opened)[1])]
    except OSError:
        return {}
    return {name.lower(): value for name, value, _ in found}

"""Putting lgp.xlam where Excel finds it, on Windows and on a Mac, and checking it there."""

import os
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from lgp_addin.hosts.excel.xlam import FILE_NAME, build, built_for, present_origin, xlwings_file
from lgp_addin.install import windows
from lgp_addin.install.finding import Finding
from lgp_engine.errors import LGPError

__all__ = ["build", "checks", "install", "installed", "startup_folder", "uninstall"]

SYSTEM = sys.platform
MAC_STARTUP = "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
MAC_SCRIPTS = "Application Scripts/com.microsoft.Excel"
AGAIN = "Close Excel, and run lgp install --excel."
# What Excel will import. It ends abruptly because on a Mac xlwings calls Excel on its way out.
TRIAL = """
import os, sys, lgp_addin.hosts.excel.buttons
if module := {"win32": "server", "darwin": "mac"}.get(sys.platform):
    __import__(f"lgp_addin.hosts.excel.{module}")
os._exit(0)
"""


def startup_folder() -> Path | None:
    """Return the folder whose add-ins Excel loads and trusts, or None on a system with no Excel."""
    if SYSTEM == "win32":
        roaming = os.environ.get("APPDATA") or Path.home() / "AppData/Roaming"
        return Path(roaming, "Microsoft/Excel/XLSTART")
    return Path.home() / "Library" / MAC_STARTUP if SYSTEM == "darwin" else None


def installed() -> bool:
    folder = startup_folder()
    return folder is not None and (folder / FILE_NAME).is_file()


def interpreter() -> str | None:
    """Return the Python that the installed add-in runs."""
    origin = built_for(Path(startup_folder() or "", FILE_NAME)) if installed() else None
    return origin.interpreter if origin else None


def install() -> str:
    """Build the add-in into Excel's startup folder, and say what would keep it from working."""
    folder = startup_folder()
    if folder is None:
        raise LGPError(
            "Excel runs on Windows and macOS only. Use lgp install --calc for LibreOffice, "
            "or add --to DIR to build lgp.xlam without installing it."
        )
    try:
        addin = build(folder)
        if SYSTEM == "darwin":
            _mac_script().parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(xlwings_file(_mac_script().name), _mac_script())
    except OSError as error:
        raise _locked(error, "lgp install --excel") from error
    lines = [f"Installed {addin}. Start Excel again: it has an LGP tab."]
    if SYSTEM == "darwin":
        lines.append("On a Mac the buttons work; the LGP_ formulas need Windows or LibreOffice.")
    lines += [
        str(finding) for finding in _system_checks(present_origin().interpreter) if not finding.ok
    ]
    return "\n".join(lines)


def uninstall() -> bool:
    """Remove the add-in, if it is there. The Mac script stays: other xlwings add-ins share it."""
    folder = startup_folder()
    if folder is None or not installed():
        return False
    try:
        (folder / FILE_NAME).unlink()
    except OSError as error:
        raise _locked(error, "lgp uninstall") from error
    return True


def checks() -> list[Finding]:
    """Check the installed add-in, the Python that it runs, and the system's settings."""
    addin = Path(startup_folder() or "", FILE_NAME)
    origin, present = built_for(addin), present_origin()
    if origin is None:
        return [Finding(False, f"{addin} is damaged, or is not LGP's.", AGAIN)]
    stale = []
    if origin.interpreter != present.interpreter:
        stale.append(f"Excel runs {origin.interpreter}, but this is {present.interpreter}.")
    if origin.xlwings != present.xlwings:
        stale.append(f"The add-in is for xlwings {origin.xlwings}, but this is {present.xlwings}.")
    if origin.contents != present.contents:
        stale.append("The add-in has the buttons and functions of another release of LGP.")
    findings = [Finding(False, text, AGAIN) for text in stale]
    if not stale:
        findings.append(Finding(True, f"{addin} is up to date."))
    return [*findings, _starts(origin.interpreter), *_system_checks(origin.interpreter)]


def _starts(python: str) -> Finding:
    try:
        # Away from the present folder, which Excel's Python will not have on its path.
        trial = subprocess.run(
            [python, "-P", "-c", TRIAL],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=120,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return Finding(False, f"The add-in's Python does not start: {error}", AGAIN)
    if trial.returncode:
        cause = trial.stderr.strip().rpartition("\n")[2]
        remedy = f"Install LGP again. {AGAIN}"
        return Finding(False, f"The add-in's Python cannot load LGP: {cause}", remedy)
    return Finding(True, "The add-in's Python starts and loads LGP.")


def _system_checks(python: str) -> list[Finding]:
    if SYSTEM == "win32":
        return windows.checks(Path(python), metadata.version("xlwings"))
    if not _mac_script().is_file():
        return [Finding(False, f"{_mac_script()} is missing: no button can start Python.", AGAIN)]
    remark = "If a button does nothing, look in System Settings > Privacy & Security > Automation."
    return [Finding(True, "The script that starts Python is in place.", remark)]


def _mac_script() -> Path:
    name = f"xlwings-{metadata.version('xlwings')}.applescript"
    return Path.home() / "Library" / MAC_SCRIPTS / name


def _locked(error: OSError, command: str) -> LGPError:
    return LGPError(
        f"Cannot change {error.filename}: {error.strerror}. Close Excel, and run {command} again."
    )

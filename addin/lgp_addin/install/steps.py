"""`lgp install`, `lgp uninstall` and `lgp doctor`, for both hosts."""

import importlib
import platform
import sys
from pathlib import Path
from typing import Literal

from lgp_addin.install import excel
from lgp_addin.install.finding import Finding
from lgp_engine.errors import LGPError
from lgp_engine.version import __version__

HostName = Literal["excel", "calc"]

LIBRARIES = ("numpy", "pandas", "scipy", "daqp", "highspy", "clarabel", "pulp", "cvxpy")


def install(host: HostName, to: Path | None = None) -> str:
    """Build an add-in for this Python, and install it or only put it in `to`. Say which."""
    from lgp_addin.install import calc

    if to is None:
        return excel.install() if host == "excel" else calc.install()
    try:
        built = excel.build(to) if host == "excel" else calc.build(to)
    except OSError as error:
        raise LGPError(
            f"Cannot write into {to}: {error.strerror}. Choose another folder."
        ) from error
    return f"Built {built}. It runs {sys.executable}."


def uninstall(host: HostName | None = None) -> str:
    """Remove one add-in, or both. Workbooks are left alone. Return what to say."""
    from lgp_addin.install import calc

    removed = []
    if host != "calc" and excel.uninstall():
        removed.append("Excel")
    if host != "excel" and calc.uninstall():
        removed.append("LibreOffice Calc")
    return (
        f"Removed LGP from {' and '.join(removed)}." if removed else "There was nothing to remove."
    )


def doctor() -> list[Finding]:
    """Check each known cause of failure, for the add-ins that are installed. Changes nothing."""
    from lgp_addin.install import calc

    findings = [_libraries()]
    for_excel, for_calc = excel.installed(), calc.installed()
    if for_excel:
        findings += excel.checks()
    if for_calc:
        findings += calc.checks()
    if not (for_excel or for_calc):
        choice = "lgp install --excel, or " if excel.startup_folder() else ""
        remedy = f"Run {choice}lgp install --calc. The commands work without one."
        findings.append(Finding(False, "No add-in is installed.", remedy))
    return findings


def _libraries() -> Finding:
    for name in LIBRARIES:
        try:
            importlib.import_module(name)
        except Exception as error:  # a broken binary raises whatever it likes
            remedy = "Run lgp-setup.exe again, or install LGP into a new virtual environment."
            return Finding(False, f"{name} does not load: {error}", remedy)
    return Finding(
        True, f"LGP {__version__} and its solvers load in Python {platform.python_version()}."
    )

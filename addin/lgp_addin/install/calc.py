"""Putting lgp.oxt into a LibreOffice profile, taking it out, and checking it."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from lgp_addin.hosts.calc.basic import MODULE
from lgp_addin.hosts.calc.extension.connection import Connection, WorkerError
from lgp_addin.hosts.calc.package import CODE, FILE_NAME, IDENTIFIER, build, contents
from lgp_addin.install.finding import Finding
from lgp_engine.errors import LGPError

INSTALL_AGAIN = "Run 'lgp install --calc' and restart LibreOffice."
GET_OFFICE = (
    "Install it from libreoffice.org or your system's packages (on Debian and Ubuntu: "
    "libreoffice-calc and python3-uno). The Flatpak and Snap builds cannot start LGP's Python."
)
FROM_THE_DESKTOP = (
    "Start it from the desktop. From a terminal with an active Python environment, "
    "LibreOffice mistakes that Python for its own and cannot run extensions."
)
PATIENCE = 300  # seconds for LibreOffice, which may first have to make a profile


def install(profile: Path | None = None) -> str:
    """Install the extension for this user, in place of any earlier one."""
    if not (_user_folder(profile) / "extensions" / "buildid").exists():
        # A first start registers every extension again, and crashes if Python fails just then.
        _run("soffice", profile, "--headless", "--terminate_after_init")
    with tempfile.TemporaryDirectory() as folder:
        _run("unopkg", profile, "add", "--force", str(build(Path(folder))))
    message = "LGP is installed in LibreOffice Calc. Restart LibreOffice to see the LGP menu."
    return f"{message}\n{FROM_THE_DESKTOP}" if sys.platform == "linux" else message


def uninstall(profile: Path | None = None) -> bool:
    """Remove the extension and its Basic module. Return whether there was anything to remove."""
    found = installed(profile) and find_program("unopkg") is not None
    if found:
        _run("unopkg", profile, "remove", IDENTIFIER)
    return _remove_module(_user_folder(profile) / "basic" / "Standard") or found


def installed(profile: Path | None = None) -> bool:
    """Say whether the profile has the extension, without starting anything."""
    return _unpacked(profile) is not None


def interpreter(profile: Path | None = None) -> str | None:
    """Return the Python that the installed extension runs."""
    folder = _unpacked(profile)
    command = None if folder is None else _command(folder)
    return command[0] if command else None


def _command(folder: Path) -> list[str] | None:
    try:
        return json.loads((folder / CODE / "settings.json").read_bytes())["command"]
    except (OSError, ValueError, KeyError):
        return None


def checks(profile: Path | None = None) -> list[Finding]:
    """Check each thing that LGP needs in Calc, as far as the first that is missing."""
    unopkg = find_program("unopkg")
    if unopkg is None:
        return [Finding(False, "LibreOffice was not found.", GET_OFFICE)]
    findings = [Finding(True, f"LibreOffice is in {unopkg.parent}.")]
    if sys.platform == "linux" and not (unopkg.parent / "pythonloader.py").exists():
        remedy = "Install python3-uno (Debian, Ubuntu) or libreoffice-pyuno (Fedora, openSUSE)."
        return [*findings, Finding(False, "LibreOffice cannot run Python extensions.", remedy)]
    folder = _unpacked(profile)
    if folder is None:
        return [*findings, Finding(False, "LGP is not installed in Calc.", INSTALL_AGAIN)]
    command = _command(folder)
    if command is None:
        return [*findings, Finding(False, "The Calc extension is damaged.", INSTALL_AGAIN)]
    return [*findings, _up_to_date(folder, command[0]), _answers(command)]


def find_program(name: str) -> Path | None:
    """Return the file of one of LibreOffice's programs, such as "soffice" or "unopkg"."""
    folders = [Path(found).resolve().parent for found in [shutil.which("soffice")] if found]
    if sys.platform == "win32":
        roots = [os.environ.get(key) for key in ("PROGRAMFILES", "PROGRAMFILES(X86)")]
        folders += [Path(root, "LibreOffice", "program") for root in roots if root]
    elif sys.platform == "darwin":
        folders += [
            top / "Applications/LibreOffice.app/Contents/MacOS" for top in (Path("/"), Path.home())
        ]
    else:  # libreoffice.org's own packages put nothing called soffice on the path
        folders += sorted(Path("/opt").glob("libreoffice*/program"), reverse=True)
    # On Windows, only the .com form of a program reports to a console.
    file = f"{name}.com" if sys.platform == "win32" else name
    return next((folder / file for folder in folders if (folder / file).is_file()), None)


def office_environment() -> dict[str, str]:
    """Return this process's environment, less what would mislead LibreOffice's own Python.

    Where that is the system's, it takes its libraries from the first python3 on the path.
    """
    environment = {key: value for key, value in os.environ.items() if not key.startswith("PYTHON")}
    if sys.platform == "linux":
        environment["PATH"] = f"/usr/bin:{environment.get('PATH', os.defpath)}"
    return environment


def _run(name: str, profile: Path | None, *arguments: str) -> None:
    program = find_program(name)
    if program is None:
        raise LGPError(f"LibreOffice was not found. {GET_OFFICE}")
    command = [str(program), *arguments]
    if profile is not None:
        command.append(f"-env:UserInstallation={profile.absolute().as_uri()}")
    try:
        done = subprocess.run(
            command,
            env=office_environment(),
            input="",
            capture_output=True,
            text=True,
            errors="replace",
            timeout=PATIENCE,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise LGPError(f"LibreOffice's {name} did not run ({error}). Run 'lgp doctor'.") from error
    if done.returncode:
        said = " ".join((done.stdout + done.stderr).split())
        remedy = (
            "Run the command as the user who works in Calc, without sudo."
            if "as root" in said
            else "Close LibreOffice and try again; if it still fails, run 'lgp doctor'."
        )
        raise LGPError(f"LibreOffice's {name} refused: {said}\n{remedy}")


def _user_folder(profile: Path | None) -> Path:
    if profile is not None:
        return profile / "user"
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA", Path.home()), "LibreOffice/4/user")
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/LibreOffice/4/user"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice/4/user")


def _unpacked(profile: Path | None) -> Path | None:
    """Return the extension's folder. Removed ones linger, so ask the list of those in use."""
    cache = _user_folder(profile) / "uno_packages" / "cache"
    try:
        listed = (cache / "uno_packages.pmap").read_bytes()
    except OSError:
        return None
    folders = cache.glob(f"uno_packages/*_/{FILE_NAME}")
    return next((f for f in folders if f.parent.name[:-1].encode() in listed), None)


def _remove_module(library: Path) -> bool:
    """Take our module out of the user's Standard library, and leave every other byte alone."""
    module, index = library / f"{MODULE}.xba", library / "script.xlb"
    if not module.exists():
        return False
    if index.exists():
        entry = rf'\s*<library:element library:name="{MODULE}"\s*/>'.encode()
        draft = index.with_suffix(".new")
        draft.write_bytes(re.sub(entry, b"", index.read_bytes()))
        draft.replace(index)
    module.unlink()
    return True


def _up_to_date(folder: Path, python: str) -> Finding:
    if python != sys.executable:
        return Finding(False, f"Calc uses another Python than this one: {python}.", INSTALL_AGAIN)
    for name, text in contents().items():
        if not (folder / name).is_file() or (folder / name).read_bytes() != text.encode():
            return Finding(False, "Calc has the extension of another LGP version.", INSTALL_AGAIN)
    return Finding(True, "The Calc extension matches this Python and this version of LGP.")


def _answers(command: list[str]) -> Finding:
    """Start a worker as Calc does, and ask it for weights that are known: 3 to 1."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        connection = Connection(command, log)
        try:
            rows = connection.calculate("LGP_WEIGHTS", [((1.0, 3.0), (1 / 3, 1.0))])
        except WorkerError as error:
            cause = (log.read_text(errors="replace").splitlines() or [str(error.__cause__)])[-1]
            return Finding(False, f"LGP's Python does not start for Calc: {cause}", INSTALL_AGAIN)
        finally:
            connection.close()
    if not abs(rows[0][0] - 0.75) < 1e-9:
        return Finding(False, f"LGP_WEIGHTS fails: {rows[0][-1]}", "Install LGP again with pip.")
    return Finding(True, "LGP's Python starts and calculates as Calc needs it to.")

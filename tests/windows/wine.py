"""LGP on Windows' CPython under Wine, installed by lgp-setup.exe. It is not Microsoft Windows."""

import os
import shutil
import subprocess
import tempfile
import threading
from pathlib import Path, PureWindowsPath

import pyvbaanalysis

from tests.simulated_excel import SimulatedExcel

FOLDER = r"C:\Zoë & Söhne's tools\LGP"
PATIENCE = 400  # seconds for any one program


class Wine:
    """A fresh Windows 10 in a folder of its own."""

    def __init__(self, prefix):
        self.drive = prefix / "drive_c"
        kept = {name: os.environ[name] for name in ("PATH", "HOME") if name in os.environ}
        # Python brings Microsoft's C runtime, which is more complete than Wine's. Wine's WMI hangs
        # platform.uname(), and its crash dialog and offers of Mono and Gecko would wait for ever.
        off = "wbemprox,winedbg.exe,winemenubuilder.exe,mscoree,mshtml"
        self.environment = kept | {
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": f"ucrtbase=n,b;{off}=",
            "LANG": "C.UTF-8",
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }

    def __enter__(self):
        self._quietly("wine", "wineboot", "--init")
        self._quietly("wine", "winecfg", "-v", "win10")
        drivers = r"HKCU\Software\Wine\Drivers"  # windows exist, and need no screen
        self._quietly("wine", "reg", "add", drivers, "/v", "Graphics", "/d", "null")
        self._quietly("wineserver", "--wait")
        for link in self.drive.glob("users/*/*"):  # or Documents would be this computer's own
            if link.is_symlink():
                link.unlink()
                link.mkdir()
        self._add_process_prng()
        # Wine's own services start now, so that they inherit no test's pipe and hold it open.
        self._quietly("wineserver", "--persistent")
        self._quietly("wine", "wineboot")
        return self

    def __exit__(self, *raised):
        subprocess.run(["wineserver", "--kill"], env=self.environment, timeout=PATIENCE)

    def _quietly(self, *command):
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run(command, env=self.environment, check=True, timeout=PATIENCE, **streams)

    def _add_process_prng(self):
        """Libraries written in Rust need this function of Windows 10, which Wine 8 lacks."""
        library = self.drive / "windows/system32/bcryptprimitives.dll"
        if not library.exists():
            exports = self.drive / "prng.def"
            exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
            self._quietly("ld", "-m", "i386pep", "--shared", "-e", "0", "-o", library, exports)

    def path(self, windows):
        """Return where a path on drive C lies on this computer."""
        return self.drive.joinpath(*PureWindowsPath(windows).parts[1:])

    def windows(self, path):
        """Return what Windows calls a file of this computer."""
        path = Path(path)
        inside = path.is_relative_to(self.drive)
        return str(
            PureWindowsPath("C:/", path.relative_to(self.drive))
            if inside
            else PureWindowsPath("Z:", path)
        )

    def run(self, *command, cwd=None):
        """Return a program's exit code and what it printed."""
        done = subprocess.run(
            ["wine", *map(str, command)],
            env=self.environment | {"PYTHONIOENCODING": "utf-8"},
            cwd=cwd or self.drive,
            input=b"",
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=PATIENCE,
        )
        try:
            return done.returncode, done.stdout.decode()
        except UnicodeDecodeError:
            return done.returncode, done.stdout.decode("cp1252", "replace")

    def run_nsis(self, program, last):
        """Run an installer silently. Its last argument must not be quoted, even with spaces."""
        return self.run(program, "/S", *last.split(" "))[0]

    def python(self, script, *arguments):
        return self.run(rf"{FOLDER}\runtime\python.exe", "-c", script, *arguments)

    def lgp(self, *arguments, cwd=None):
        return self.run(rf"{FOLDER}\lgp.exe", *arguments, cwd=cwd)

    def addin(self):
        [user] = self.drive.glob("users/*/AppData/Roaming")
        return user / "Microsoft/Excel/XLSTART/lgp.xlam"


class ExcelUnderWine(SimulatedExcel):
    """The simulated workbook as a COM server, with the installed add-in loaded: see `real_com`."""

    def __init__(self, wine):
        self._wine = wine
        # Only the tests and the type library join the path, so the installed LGP is what runs.
        self._extra = tempfile.TemporaryDirectory()
        for package in (Path(__file__).parents[1], Path(pyvbaanalysis.__file__).parent):
            shutil.copytree(package, Path(self._extra.name, package.name))
        script = (
            "import sys; sys.path.append(sys.argv[1]); import tests.windows.real_com as r; r.main()"
        )
        arguments = wine.windows(self._extra.name), wine.windows(wine.addin())
        command = "wine", rf"{FOLDER}\runtime\python.exe", "-B", "-c", script, *arguments
        # Python cannot start with its errors going to a file of Linux's, as pytest would have them.
        self._start(command, env=wine.environment, stderr=subprocess.PIPE)
        self._relay = threading.Thread(target=self._pass_on_errors, daemon=True)
        self._relay.start()

    def _pass_on_errors(self):
        for line in self._child.stderr:
            os.write(2, line)

    def __exit__(self, *raised):
        super().__exit__(*raised)
        self._extra.cleanup()

    def open(self, path):
        self._ask("open", self._wine.windows(path))

    def press(self, key, files=()):
        return self._ask("press", key, [self._wine.windows(file) for file in files])

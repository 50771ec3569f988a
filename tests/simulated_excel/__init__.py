"""A simulated Excel for Windows with lgp.xlam loaded. It is not Microsoft Excel.

Real: the built add-in's VBA (run by pyopenvba's interpreter), and xlwings' Windows modules.
Simulated: the workbook (pyopenvba's model, with `gaps.py`), the rules of VBA that the
interpreter lacks (`language.py`), COM (`com.py`), and Windows with xlwings' DLL (`system.py`).
All of it lives in a child process, so its stand-ins reach no other test. `tests/windows` runs the
same child under Wine, with real COM and the real DLL.
"""

import os
import pickle
import select
import subprocess
import sys
from functools import partial
from pathlib import Path

INTERPRETER = r"C:\My Tools\lgp\Scripts\python.exe"
PATIENCE = 300  # seconds


class SimulatedExcel:
    """Has the public methods of `session.Session`. Arguments, results and errors are pickled."""

    def __init__(self, folder, addin=None):
        """Load `addin`, or else one that is built into `folder`."""
        session = "tests.simulated_excel.session"
        self._start([sys.executable, "-m", session, folder, *([addin] if addin else [])])

    def _start(self, command, **options):
        self._child = subprocess.Popen(
            command,
            cwd=Path(__file__).parents[2],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            **options,
        )

    def __enter__(self):
        return self

    def __exit__(self, *raised):
        self._child.stdin.close()
        try:
            self._child.wait(timeout=30)
        finally:
            self._child.kill()
            self._child.stdout.close()

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return partial(self._ask, name)

    def _ask(self, name, /, *arguments, **options):
        self._child.stdin.write(pickle.dumps((name, arguments, options)))
        self._child.stdin.flush()
        if os.name == "posix" and not select.select([self._child.stdout], [], [], PATIENCE)[0]:
            self._child.kill()
            raise TimeoutError(f"The simulated Excel did not answer {name}{arguments}")
        result, error = pickle.load(self._child.stdout)
        if error is not None:
            raise error
        return result

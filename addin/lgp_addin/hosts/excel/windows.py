"""Excel for Windows, through COM. `mac.py` has the same class.

pywin32 is imported where it is used, so that this module loads on any system.
"""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import xlwings

from lgp_addin.errors import Fault, Refusal
from lgp_addin.hosts.excel.com_values import cells
from lgp_addin.spreadsheet.grid import Cell

# RPC_E_CALL_REJECTED, RPC_E_SERVERCALL_RETRYLATER and VBA_E_IGNORE: the call was not carried out.
BUSY = {-2147418111, -2147417846, -2146777998}
PATIENCE = 60.0  # seconds
METHOD = 1  # DISPATCH_METHOD
ESCAPE = 0x1B  # VK_ESCAPE


class Excel:
    """The Excel that started this Python."""

    HOW_TO_CANCEL = ". Hold Esc to cancel."

    def __init__(self) -> None:
        self._app = _when_free(lambda: xlwings.Book.caller().app)
        self._dispatch = self._app.api._oleobj_
        self._run = _when_free(lambda: self._dispatch.GetIDsOfNames(0, "Run"))
        self.escape_pressed()  # forgets a press from before the click

    def run(self, macro: str, *arguments: object) -> Any:
        """Return what a VBA function returns. pywin32's wrapper would look at each cell of it."""
        call = self._run, 0, METHOD, True, macro, *arguments
        return _when_free(lambda: self._dispatch.Invoke(*call))

    def values(
        self, run: Callable[..., Any], book: str, sheet: str, address: str
    ) -> list[Sequence[Cell]]:
        """Return a block's values, with dates as dates and numbers at full precision."""
        return cells(*run("LgpValues", book, sheet, address))

    def open(self, path: Path) -> None:
        _when_free(lambda: self._app.api.Workbooks.Open(str(path)))

    def pick_files(
        self, run: Callable[..., Any], title: str, suffixes: Sequence[str]
    ) -> list[Path]:
        """Return the files chosen in Excel's own dialog."""
        patterns = ";".join(f"*{suffix}" for suffix in suffixes)
        chosen = run("LgpPickFiles", title, f"Data files,{patterns},All files,*.*")
        self.escape_pressed()  # one that closed the dialog
        return [Path(file) for file in chosen.split("|")[1:]]

    def alert(self, message: str, problem: bool) -> None:
        _when_free(lambda: self._app.alert(message, "LGP", mode="critical" if problem else "info"))

    def escape_pressed(self) -> bool:
        """Return whether Esc is down, or has been since the last look, with Excel in front."""
        import win32api
        import win32gui
        import win32process

        if not win32api.GetAsyncKeyState(ESCAPE):
            return False
        front = win32process.GetWindowThreadProcessId(win32gui.GetForegroundWindow())[1]
        return bool(front == _when_free(lambda: self._app.pid))


def _when_free(call: Callable[[], Any]) -> Any:
    """Make a call, and again while Excel rejects it, as it does when busy or editing a cell."""
    import pywintypes

    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            return call()
        except pywintypes.com_error as error:
            if not BUSY & {error.hresult, error.excepinfo and error.excepinfo[5]}:
                raise
        except AttributeError:  # how pywin32 reports a rejected look-up of a member
            pass
        time.sleep(0.05)
    raise Refusal([Fault("Excel stayed busy. Close its dialogs, leave the cell, and try again.")])

"""Calling the add-in's VBA routines, which read and draw inside Excel's own process."""

import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from lgp_addin.errors import Fault, Refusal
from lgp_addin.hosts.excel import xlam
from lgp_addin.hosts.excel.platforms import native


class Routines:
    """The routines of this release, in the Excel whose button was pressed.

    `installed` is the digest of those in lgp.xlam. If it was built by another release, ours are
    loaded beside it, so that an upgrade works before `lgp install` is run again.
    """

    def __init__(self, installed: str) -> None:
        self.excel = native.Excel()
        self._addin = xlam.FILE_NAME if installed == xlam.routines_digest() else _loaded_beside()

    def run(self, routine: str, *arguments: object) -> Any:
        """Return a routine's answer, or refuse with what Excel said against it."""
        answer = self.excel.run(f"'{self._addin}'!{routine}", *arguments)
        if isinstance(answer, str) and answer.startswith("!"):
            raise Refusal([Fault(f"Excel refused a step of LGP's: {answer[1:]}")])
        return answer


@cache
def _loaded_beside() -> str:
    path = Path(tempfile.gettempdir(), f"lgp-{xlam.routines_digest()}.xlam")
    if not path.exists():
        xlam.build_routines(path)
    native.Excel().open(path)
    return path.name

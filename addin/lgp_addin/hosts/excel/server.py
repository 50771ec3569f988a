"""The Python that stays running beside Excel for Windows, started by xlwings' DLL."""

import os
import threading

from xlwings import com_server

# Imported before listening, so that a broken installation ends Python at once and with its cause.
from lgp_addin.hosts.excel import buttons, formulas  # noqa: F401

# The DLL asks for this server ten times a second. If COM keeps the two apart, it freezes Excel
# for two minutes, or until Python ends.
PATIENCE = 8.0  # seconds


def serve(clsid: str) -> None:
    """Answer Excel under this class id until it closes, or end if it cannot reach us."""
    giving_up = threading.Timer(PATIENCE, os._exit, [1])

    class Reached(com_server.XLPython):
        def __init__(self) -> None:
            giving_up.cancel()

    com_server.XLPython = Reached
    giving_up.start()
    com_server.serve(clsid)

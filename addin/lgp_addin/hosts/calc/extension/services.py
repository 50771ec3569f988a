"""What LibreOffice calls: the functions, the menu, and the opening of a workbook."""

from __future__ import annotations

import functools
import json
import struct
import threading
import traceback
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.lang import XInitialization
from com.sun.star.sheet import XFunctionAccess
from com.sun.star.task import XJob, XJobExecutor

from .cells import read_arguments
from .connection import Connection, WorkerError
from .links import repoint
from .main_thread import on_main_thread
from .office import create
from .workbook import Workbook

# Calc keeps an error in an array as a NaN that carries its code: 519 is #VALUE!.
(VALUE_ERROR,) = struct.unpack("<d", struct.pack("<Q", 0x7FF8_0000_0000_0000 | 519))

_acting = threading.Lock()
_readied: set[str] = set()


@functools.lru_cache
def _settings() -> dict:
    """Return what the build wrote down: the worker's command, and the Basic module."""
    return json.loads(Path(__file__).with_name("settings.json").read_text(encoding="utf-8"))


@functools.lru_cache
def _log() -> Path:
    paths = create(uno.getComponentContext(), "com.sun.star.util.PathSubstitution")
    return Path(uno.fileUrlToSystemPath(paths.getSubstituteVariableValue("user"))) / "lgp.log"


@functools.lru_cache
def _worker() -> Connection:
    return Connection(_settings()["command"], _log())


def _explain(error: Exception) -> str:
    """Return one plain sentence, and keep the traceback of anything unforeseen in the log."""
    if isinstance(error, WorkerError):
        return str(error)
    with _log().open("a", encoding="utf-8") as log:
        traceback.print_exc(file=log)
    return f"LGP failed inside LibreOffice. The details are in {_log()}."


class Functions(unohelper.Base, XFunctionAccess):
    """Serves the Basic functions, which give the formulas their plain names."""

    def __init__(self, context: Any) -> None:
        pass

    def callFunction(self, name: str, arguments: tuple) -> tuple:
        try:
            return _worker().calculate(name, read_arguments(arguments))
        except Exception as error:
            return ((VALUE_ERROR, _explain(error)),)


class Actions(unohelper.Base, XJobExecutor, XJob):
    """Runs an action: for the menu with dialogs and message boxes, for a script without them."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def trigger(self, key: str) -> None:
        document = create(self._context, "com.sun.star.frame.Desktop").getCurrentComponent()
        for message, problem in self._perform(key, document):
            window = document.getCurrentController().getFrame().getContainerWindow()
            kind = uno.Enum(
                "com.sun.star.awt.MessageBoxType", "WARNINGBOX" if problem else "INFOBOX"
            )
            box = window.getToolkit().createMessageBox(window, kind, 1, "LGP", message)
            box.execute()
            box.dispose()

    def execute(self, arguments: tuple) -> tuple:
        given = {argument.Name: argument.Value for argument in arguments}
        key, document = given["Action"], given["Document"]
        files = given.get("Files", ())
        return tuple(on_main_thread(self._context, lambda: self._perform(key, document, files)))

    def _perform(self, key: str, document: Any, files: tuple | None = None) -> list:
        # Calc handles clicks while it shows progress, so a second action can arrive meanwhile.
        if not _acting.acquire(blocking=False):
            return []
        workbook = Workbook(self._context, document, files)
        try:
            _worker().perform(key, workbook.serve)
        except Exception as error:
            workbook.tell(_explain(error), True)
        finally:
            _acting.release()
            workbook.end_progress()
        return workbook.messages


class Opening(unohelper.Base, XInitialization):
    """Readies a workbook: puts the Basic functions in place, and mends links to Excel's add-in."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def initialize(self, arguments: tuple) -> None:
        (document,) = arguments
        if document.RuntimeUID in _readied:
            return
        _readied.add(document.RuntimeUID)
        try:
            self._provide_functions()
            repoint(document, _settings()["functions"])
        except Exception as error:
            _explain(error)

    def _provide_functions(self) -> None:
        """Only the Standard library's functions run whatever the macro security level is."""
        libraries = create(self._context, "com.sun.star.script.ApplicationScriptLibraryContainer")
        libraries.loadLibrary("Standard")
        standard = libraries.getByName("Standard")
        name, source = _settings()["module"], _settings()["basic"]
        if not standard.hasByName(name):
            standard.insertByName(name, source)
        elif standard.getByName(name).split() != source.split():
            standard.replaceByName(name, source)
        else:
            return
        # Saved now, it is not written again on exit, when LGP may have been uninstalled.
        libraries.storeLibraries()


g_ImplementationHelper = unohelper.ImplementationHelper()
for _service in (Functions, Actions, Opening):
    _name = f"org.lgp.{_service.__name__}"
    g_ImplementationHelper.addImplementation(_service, _name, (_name,))

"""Excel's side of real COM. Runs in Windows' Python, as the child process of `ExcelUnderWine`.

Real: the installed add-in's VBA, xlwings' DLL, cmd.exe, LGP's Python in a process of its own,
pywin32, COM between the two processes, and message boxes. Simulated: the workbook.
"""

import ctypes
import os
import subprocess
import sys
import tempfile
import threading
import time
import winreg
from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path

import pythoncom
import pywintypes
import win32con
import win32event
import win32gui
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject, method
from win32com.client import VARIANT
from win32com.server import policy, util
from win32com.server.exception import COMException

from tests.simulated_excel import com, session, system

# The members that LGP and xlwings use of each type, in the order of their dispatch ids from 0.
MEMBERS = {
    "Application": ["Name", "Hwnd", "Application", "Workbooks", "Run"],
    "Workbooks": ["Item", "Open"],
    "Workbook": ["Name", "Application"],
}
METHODS = ("Item", "Open", "Run")
UNKNOWN_NAME = -2147352570  # DISP_E_UNKNOWNNAME
NATIVE_OBJECT = 0xFFFFFFF0  # OBJID_NATIVEOM

calls = Counter()
seconds = Counter()


def type_information():
    """Describe `MEMBERS` to COM, as Excel's type library would."""
    file = str(Path(tempfile.mkdtemp(), "excel.tlb"))
    library = pythoncom.CreateTypeLib2(3, file)  # SYS_WIN64
    library.SetGuid(pythoncom.CreateGuid())
    for kind, members in MEMBERS.items():
        described = library.CreateTypeInfo(kind, pythoncom.TKIND_DISPATCH)
        described.SetGuid(pythoncom.CreateGuid())
        for number, name in enumerate(members):
            function = pythoncom.FUNCDESC()
            function.memid, function.funckind, function.callconv = (
                number,
                pythoncom.FUNC_DISPATCH,
                4,
            )
            called = name in METHODS
            function.invkind = pythoncom.INVOKE_FUNC if called else pythoncom.INVOKE_PROPERTYGET
            function.args = ((pythoncom.VT_VARIANT, pythoncom.PARAMFLAG_FIN, None),) * called
            function.rettype, function.scodeArray = (pythoncom.VT_VARIANT, 0, None), ()
            described.AddFuncDesc(number, function)
            described.SetFuncAndParamNames(number, [name, *["First"] * called])
        described.LayOut()
    library.SaveAllChanges()
    loaded = pythoncom.LoadTypeLib(file)
    return {kind: loaded.GetTypeInfo(number) for number, kind in enumerate(MEMBERS)}


TYPES = type_information()


def sent(value):
    """Return a VBA value as something that pywin32 makes the same VARIANT of."""
    if isinstance(value, vba.VBAArray):
        items = [item if type(item) is float else sent(item) for item in value.items]
        if value.dimensions == 2:
            height = value.bounds[0][1] - value.bounds[0][0] + 1
            items = [items[row::height] for row in range(height)]
        return VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, items)
    if isinstance(value, VBAObject):
        return util.wrap(value, usePolicy=Served)
    if isinstance(value, vba.VBADate):
        return value.to_datetime().replace(tzinfo=UTC)
    plain = com.from_vba(value)  # pywin32 cannot send a true error value, but reads one as this
    return Decimal(plain) if isinstance(plain, Decimal) else plain


def received(value):
    if isinstance(value, datetime):
        return com.to_vba(datetime(*value.timetuple()[:6]))
    return com.to_vba(value)


class Served(policy.BasicWrapPolicy):
    """One object of the model, behind IDispatch."""

    def _wrap_(self, target):
        self._obj_, self._com_interfaces_ = target, []
        self.kind = target.vba_type_name

    def _QueryInterface_(self, interface):
        return 0

    def _GetTypeInfoCount_(self):
        return 1

    def _GetTypeInfo_(self, index, locale):
        calls["(type information)"] += 1
        return 0, TYPES[self.kind]

    def _GetIDsOfNames_(self, names, locale):
        calls["(look-up)"] += 1
        if names[0] not in MEMBERS[self.kind]:
            raise COMException(scode=UNKNOWN_NAME)
        return (MEMBERS[self.kind].index(names[0]),)

    def _Invoke_(self, number, locale, how, arguments):
        name, start = MEMBERS[self.kind][number], time.perf_counter()
        calls[f"{self.kind}.{name}"] += 1
        try:
            return 0, -1, sent(self._obj_.vba_get(name, [received(one) for one in arguments]))
        except VBARuntimeError as error:
            raise COMException(desc=str(error), scode=com.ERROR_BASE + 1004) from error
        finally:
            seconds["workbook"] += time.perf_counter() - start


class Windows(VBAObject):
    """What `system.System` stands in for."""

    waited = 0

    def __init__(self):
        self.calls, self.launches, self.shown, self.complaints = calls, [], [], []
        self.opened = Path(tempfile.mkdtemp(), "opened.txt")
        self._be_the_browser()
        threading.Thread(target=self._answer_message_boxes, daemon=True).start()

    def reset(self):
        self.opened.unlink(missing_ok=True)
        self.complaints.clear()

    def messages(self):
        shown, self.shown = self.shown, []
        return shown

    @property
    def pages(self):
        deadline = time.monotonic() + 30
        while not self.opened.exists() and time.monotonic() < deadline:
            time.sleep(0.1)
        return [Path(self.opened.read_text("utf-8"))] if self.opened.exists() else []

    def _be_the_browser(self):
        note = "import os, sys; open(sys.argv[1] + '~', 'w', encoding='utf-8').write(sys.argv[2]); "
        note += "os.replace(sys.argv[1] + '~', sys.argv[1])"
        command = f'"{sys.executable}" -c "{note}" "{self.opened}" "%1"'
        for key, value in {".html": "page", r"page\shell\open\command": command}.items():
            winreg.SetValue(winreg.HKEY_CLASSES_ROOT, key, winreg.REG_SZ, value)

    def _answer_message_boxes(self):
        while True:
            time.sleep(0.05)
            try:
                box = win32gui.FindWindow("#32770", "LGP")
                if box and win32gui.IsWindowVisible(box):
                    self.shown.append(win32gui.GetDlgItemText(box, 0xFFFF))
                    win32gui.PostMessage(box, win32con.WM_COMMAND, win32con.IDOK, 0)
                    while win32gui.IsWindow(box):
                        time.sleep(0.05)
            except pywintypes.error:
                continue

    @method
    def Environ(self, name):
        return os.environ.get(name, "")

    @method
    def ExpandEnvironmentStrings(self, text):
        return winreg.ExpandEnvironmentStrings(text)

    @method
    def ReadFile(self, path):
        self.GetAttr(path)
        return Path(path).read_text("mbcs")

    @method
    def GetAttr(self, path):
        if not os.path.exists(path):
            raise vba.error(53)
        return vba.VBAInt(os.stat(path).st_file_attributes, "Integer")

    @method
    def KillFile(self, path):
        self.GetAttr(path)
        os.remove(path)

    @method
    def LoadLibrary(self, path):
        try:
            self.dll = ctypes.WinDLL(path)
        except OSError:
            return vba.VBAInt(0, "Long")
        return vba.VBAInt(1, "Long")

    @method
    def Popup(self, text, seconds, title, style):
        self.shown.append(text)

    @method
    def Activate(self, command, mode=1):
        self.launches.append(command)
        self.command = command
        calls["(is the server alive)"] += 1
        variant = (ctypes.c_uint64 * 3)()  # its type, then its pointer
        mode = 1 if mode is vba.MISSING else mode
        if self.dll.XLPyDLLActivateAuto(variant, command.encode("mbcs", "replace"), mode):
            self.complaints.append(ctypes.wstring_at(variant[1]))
            return self.complaints[-1]
        if mode == 1:
            self.server = pythoncom.ObjectFromAddress(variant[1], pythoncom.IID_IDispatch)
            return system.Server(self._ask)

    def _ask(self, request, *arguments):
        calls.update([f"Python.{request}", "(look-up)"])
        given = [one.kept if isinstance(one, Kept) else sent(one) for one in arguments]
        try:
            number = self.server.GetIDsOfNames(request)
            answer = self.server.Invoke(number, 0, pythoncom.DISPATCH_METHOD, True, *given)
        except pywintypes.com_error as error:
            raise vba.error(
                1004, error.excepinfo[2] if error.excepinfo else error.strerror
            ) from error
        return Kept(answer) if request == "Module" else received(answer)

    @method
    def Run(self, command, style, wait):
        """Like WScript.Shell, it lets COM's calls in while it waits."""
        self.launches.append(command)
        child = subprocess.Popen(command, creationflags=subprocess.CREATE_NO_WINDOW)
        while child.poll() is None:
            win32event.MsgWaitForMultipleObjects((), False, 20, win32event.QS_ALLINPUT)
            pythoncom.PumpWaitingMessages()
        return vba.VBAInt(child.returncode, "Long")


class Kept(VBAObject):
    """An object of Python's that VBA only passes back."""

    def __init__(self, kept):
        self.kept = kept


def excel_window(application):
    """Make the windows by which the installer sees Excel, and a plain RunPython finds it."""
    served = util.wrap(application, usePolicy=Served)

    def hand_over(window, message, first, wanted):
        if wanted & 0xFFFFFFFF != NATIVE_OBJECT:
            return 0
        address = int(repr(served).rpartition(" at ")[2].rstrip(">"), 16)
        interface = bytes(memoryview(pythoncom.IID_IDispatch))
        return ctypes.windll.oleacc.LresultFromObject(interface, first, ctypes.c_void_p(address))

    windows = [0]
    for name in ("XLMAIN", "XLDESK", "EXCEL7"):
        kind = win32gui.WNDCLASS()
        kind.lpszClassName, kind.lpfnWndProc = name, {0x3D: hand_over}  # WM_GETOBJECT
        win32gui.RegisterClass(kind)
        style = win32con.WS_CHILD if windows[-1] else 0
        windows.append(win32gui.CreateWindow(name, "", style, 0, 0, 9, 9, windows[-1], 0, 0, None))
    return windows[1]


class Session(session.Session):
    def __init__(self, path):
        super().__init__(path, Windows())
        self._excel.application.window = excel_window(self._excel.application)

    def complaints(self):
        """Return what the DLL said each time that it could not start Python."""
        return self._system.complaints

    def end_python(self):
        self._system.Activate(self._system.command, -1)
        time.sleep(3)  # until COM has forgotten it

    def timed(self, name, *arguments):
        """Return a method's result and its seconds, less those spent in the simulated workbook."""
        seconds.clear()
        start = time.perf_counter()
        result = getattr(self, name)(*arguments)
        return result, time.perf_counter() - start - seconds["workbook"]


def main():
    session.serve(lambda: Session(Path(sys.argv[2])))
    os._exit(0)  # COM would wait for the objects that Python's server still holds

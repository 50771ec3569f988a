"""Windows and xlwings' DLL as VBA sees them, after the DLL's source (`config.cpp`)."""

import re
import sys
import traceback
from importlib import metadata
from pathlib import PureWindowsPath
from types import SimpleNamespace
from unittest.mock import patch

import xlwings
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject, method

from tests.simulated_excel import INTERPRETER, com

DLL = str(PureWindowsPath(INTERPRETER).parents[1] / f"xlwings64-{metadata.version('xlwings')}.dll")
ENDED = "Python process exited before it was possible to create the interface object."
NOT_ACTIVATED = "Could not activate Python COM server, hr = -2147221164"
TRACEBACK = (
    'Traceback (most recent call last):\n  File "<string>", line 1, in <module>\n'
    "ModuleNotFoundError: No module named 'numpy'\n"
)


class Server(VBAObject):
    """xlwings' Python server. `ask` carries a request to it."""

    def __init__(self, ask):
        self.ask = ask

    @method
    def Module(self, name):
        return self.ask("Module", name)

    @method
    def SetAttr(self, module, name, value):
        return self.ask("SetAttr", module, name, value)

    @method
    def Exec(self, statement):
        return self.ask("Exec", statement)

    @method
    def CallUDF(self, *request):
        return self.ask("CallUDF", *request)


class System(VBAObject):
    """`python` is "working", "denied" (by an antivirus), "broken", "unreachable" (by COM),
    "dying" or "idle": it accepts a button's script and returns without a call to Excel.
    """

    def __init__(self):
        self.calls, self.launches, self.popups = com.calls, [], []
        self.reset()

    def reset(self):
        self.files = {INTERPRETER: "", DLL: ""}
        self.python, self.running, self.waited, self.pages = "working", None, 0, []

    def messages(self):
        shown = [*com.message_boxes, *self.popups]
        com.message_boxes.clear()
        self.popups.clear()
        return shown

    @method
    def Environ(self, name):
        known = {"temp": r"C:\Temp", "userprofile": r"C:\Users\Analyst", "home": "/Users/analyst"}
        return known.get(name.lower(), "")

    @method
    def ExpandEnvironmentStrings(self, text):
        return re.sub(r"%(\w+)%", lambda found: self.Environ(found[1]) or found[0], text)

    @method
    def ReadFile(self, path):
        if path not in self.files:
            raise vba.error(53)
        return self.files[path]

    @method
    def GetAttr(self, path):
        self.ReadFile(path)
        return vba.VBAInt(32, "Integer")

    @method
    def KillFile(self, path):
        self.ReadFile(path)
        del self.files[path]

    @method
    def LoadLibrary(self, path):
        return vba.VBAInt(path in self.files, "Long")

    @method
    def Popup(self, text, seconds, title, style):
        self.popups.append(text)

    @method
    def AppleScriptTask(self, file, parameters):
        self.launches.append(f"{file}|{parameters}")

    @method
    def Activate(self, command):
        """Return the server, or the DLL's complaint. It waits two minutes on a live process."""
        if self.running is None:
            self.launches.append(command)
            if self.python == "denied":
                return "Could not create Python process.\nError message: Access is denied."
            if self.python == "dying":  # COM has not yet forgotten the last server
                self.python = "working"
                return "Could not activate Python COM server, hr = -2147023174"
            if self.python in ("broken", "unreachable"):
                # `tests/windows` shows that LGP's own server ends when nobody reaches it.
                ends = " /K " not in command and (self.python == "broken" or ".server" in command)
                self.waited += 8 * (self.python == "unreachable") if ends else 120
                return ENDED if ends else NOT_ACTIVATED
            with patch("xlwings.com_server.serve", self._listen):
                xlwings.serve = self._listen
                exec(_script(command.removesuffix('"') if "cmd.exe" in command else command), {})
        self.calls["(is the server alive)"] += 1
        return Server(self._ask)

    def _listen(self, clsid):
        self.running = xlwings.com_server.XLPython()

    def _ask(self, request, *arguments):
        self.calls[f"Python.{request}"] += 1
        if request == "Module" or self.python == "idle":
            return arguments[0]
        sent = [com.from_vba(argument) for argument in arguments]
        if request == "SetAttr":
            sent[0] = sys.modules[sent[0]]
        try:
            return com.to_vba(getattr(self.running, request)(*sent))
        except SystemExit as death:
            self.running = None
            raise vba.error(-2147023170, "The remote procedure call failed.") from death
        except Exception as error:  # as pywin32 reports it
            raise vba.error(1004, f"Unexpected Python Error: {traceback.format_exc()}") from error

    @method
    def Run(self, command, style, wait):
        """Run a command of xlwings' plain RunPython, and return its exit code."""
        self.launches.append(command)
        if self.python == "denied":
            raise vba.error(70)
        start, flags, log = re.fullmatch(r'(.*") +(--wb=.*) 2> "(.*)" *', command).groups()
        self.files[log] = TRACEBACK if self.python == "broken" else ""
        if self.python != "broken":
            argv = [flag.replace('"', "") for flag in re.findall(r'--\w+=(?:".*?"|\S+)', flags)]
            with patch("xlwings.main.sys", SimpleNamespace(platform="win32", argv=argv)):
                try:
                    exec(_script(start), {})
                except Exception:
                    self.files[log] = traceback.format_exc()
        return vba.VBAInt(bool(self.files[log]), "Long")


def _script(command):
    return re.search(r' -c "(.*)"$', command)[1].replace('\\"', '"')

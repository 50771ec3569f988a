"""pywin32, as far as xlwings needs it, on top of the objects of pyopenvba's Excel model."""

import ctypes
import sys
from collections import Counter
from datetime import UTC, datetime
from decimal import Decimal
from types import SimpleNamespace
from unittest.mock import MagicMock

import xlwings
from pyopenvba.exceptions import VBARuntimeError, VBAUnsupportedError
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._objects import VBAObject

from tests.simulated_excel.language import unsupported

ERROR_BASE = -2146828288  # 0x800A0000: an SCODE in VBA's facility
LEFT_OUT = -2147352572  # DISP_E_PARAMNOTFOUND
EXCEPTION = -2147352567  # DISP_E_EXCEPTION
REJECTED = -2147418111  # RPC_E_CALL_REJECTED
RANGE_INTERFACE = "{00020846-0000-0000-C000-000000000046}"
# Properties with arguments, which pywin32 turns into methods.
CALLED = {("Worksheet", "Range"), ("Application", "Range")}

calls = Counter()  # by "Type.Member", with "=" after it for an assignment
watchers = []  # each is told of every call before it is made, and may raise
message_boxes = []
keys_down = set()


class ComError(Exception):
    def __init__(self, text, hresult=EXCEPTION):
        details = (0, "Microsoft Excel", text, "", 0, ERROR_BASE)
        self.hresult, self.excepinfo = hresult, details if hresult == EXCEPTION else None
        super().__init__(self.hresult, text, self.excepinfo, None)


class ComTime(datetime):
    pass


def from_vba(value):
    """Return what pywin32 makes of a VBA value."""
    if isinstance(value, vba.VBAArray):
        items = [from_vba(item) for item in value.items]
        if value.dimensions == 1:
            return tuple(items)
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(tuple(items[row::height]) for row in range(height))
    if value is vba.MISSING:
        return LEFT_OUT
    if value is vba.EMPTY or value is vba.NOTHING or value is vba.NULL:
        return None
    if isinstance(value, vba.VBAErrorValue):
        return ERROR_BASE + value.number
    if isinstance(value, vba.VBADate):
        return ComTime(*value.to_datetime().timetuple()[:6], tzinfo=UTC)
    if isinstance(value, VBAObject):
        return Dispatch(value)
    for plain in (bool, int, float, Decimal):
        if isinstance(value, plain):
            return plain(value)
    return value


def to_vba(value):
    """Return what VBA makes of a Python value, and refuse what pywin32 cannot send."""
    if isinstance(value, Dispatch):
        return value.target
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return vba.VBAArray([(0, len(value) - 1)], items=[to_vba(item) for item in value])
        items = [to_vba(item) for column in zip(*value, strict=True) for item in column]
        return vba.VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    if isinstance(value, datetime):
        return vba.VBADate.from_datetime(value.replace(tzinfo=None))
    if value is None:
        return vba.EMPTY
    if type(value) is int:
        return vba.VBAInt(value, "Long")
    if isinstance(value, str | float | bool):
        return value
    raise TypeError(f"Objects of type {type(value).__name__} can not be converted to a COM VARIANT")


class Dispatch:
    """One object of the model, as pywin32 shows it."""

    def __init__(self, target):
        vars(self)["target"] = target

    def _cross(self, label):
        calls[label] += 1
        for watcher in watchers:
            watcher(label)

    def _use(self, member, action):
        self._cross(f"{self.target.vba_type_name}.{member}")
        try:
            result = from_vba(action())
            return type(self)(result.target) if isinstance(result, Dispatch) else result
        except VBAUnsupportedError as error:
            unsupported.append(str(error))
            raise
        except VBARuntimeError as error:
            if error.number == 438:
                unsupported.append(str(error))
            raise ComError(str(error)) from error

    def _get(self, member, /, *arguments, **named):
        given = [vba.MISSING if one is None else to_vba(one) for one in arguments]
        while given and given[-1] is vba.MISSING:
            given.pop()
        by_name = {key: to_vba(one) for key, one in named.items() if one is not None}
        return self._use(member, lambda: self.target.vba_get(member, given, by_name))

    def __getattr__(self, member):
        if member.startswith("__"):
            raise AttributeError(member)
        spec = self.target.vba_member(member)
        if (self.target.vba_type_name, member) in CALLED or (spec and spec.kind == "method"):
            return lambda *arguments, **named: self._get(member, *arguments, **named)
        return self._get(member)

    def __setattr__(self, member, value):
        self._use(f"{member}=", lambda: self.target.vba_set(member, to_vba(value)))

    def __call__(self, *arguments):
        return self._get("Item", *arguments)

    def __iter__(self):
        return map(from_vba, self.target.vba_iterate())

    def __eq__(self, other):
        return isinstance(other, Dispatch) and other.target is self.target

    @property
    def _oleobj_(self):
        interface = RANGE_INTERFACE if self.target.vba_type_name == "Range" else ""
        attributes = SimpleNamespace(GetTypeAttr=lambda: SimpleNamespace(iid=interface))
        return SimpleNamespace(
            GetTypeInfo=lambda: attributes,
            GetIDsOfNames=lambda locale, member: self._use("(look-up)", lambda: member),
            Invoke=lambda member, locale, how, wanted, *arguments: self._get(member, *arguments),
        )


class Direct(Dispatch):
    """The same for a test's own look at the workbook, which is neither counted nor rejected."""

    def _cross(self, label):
        pass


def load_xlwings_for_windows(application):
    """Put stand-ins for pywin32 in place, and load xlwings' Windows modules."""
    packages = ["pythoncom", "pywintypes", "win32api", "win32con", "win32event", "win32gui"]
    packages += ["win32process", "win32timezone", "win32com", "win32com.client", "win32com.server"]
    packages += [f"win32com.server.{part}" for part in ("dispatcher", "policy", "util")]
    stand_ins = {name: MagicMock(name=name, __file__="") for name in packages}
    for name, module in stand_ins.items():
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(stand_ins[parent], child, module)
    stand_ins["pywintypes"].configure_mock(TimeType=ComTime, com_error=ComError, IID=str)
    stand_ins["pythoncom"].configure_mock(DISPATCH_PROPERTYGET=2, DISPATCH_PROPERTYPUT=4)
    stand_ins["win32con"].configure_mock(MB_OK=0, MB_ICONWARNING=48, MB_ICONINFORMATION=64)
    stand_ins["win32timezone"].TimeZoneInfo = SimpleNamespace(utc=lambda: UTC)
    stand_ins["win32process"].GetWindowThreadProcessId = lambda window: (1, 1)
    stand_ins["win32api"].MessageBox = lambda window, text, *_: message_boxes.append(text) or 1
    stand_ins["win32api"].GetAsyncKeyState = lambda key: -0x8000 * (key in keys_down)
    stand_ins["win32com.server.util"].unwrap = _not_a_python_object
    client = stand_ins["win32com.client"]
    client.CDispatch = client.CoClassBaseClass = client.DispatchBaseClass = Dispatch
    client.Dispatch = lambda dispatch, **_: dispatch
    sys.modules.update(stand_ins)

    python_dll = ctypes.PyDLL
    ctypes.oledll = ctypes.windll = ctypes.PyDLL = MagicMock()
    ctypes.windll.user32.GetTopWindow.return_value = 0  # no other Excel is running
    from xlwings import _xlwindows, com_server, udfs  # noqa: F401

    ctypes.PyDLL = python_dll
    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.engines.active = xlwings.engines["excel"]
    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    _xlwindows.get_xl_app_from_hwnd = lambda window: _through_its_window(application)


def _through_its_window(application):
    if application.active_book is None:
        raise OSError("Excel has no window of the class EXCEL7")
    return Dispatch(application)


def _not_a_python_object(value):
    raise ValueError(value)

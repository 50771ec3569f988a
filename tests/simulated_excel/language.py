"""Rules of VBA that pyopenvba's interpreter lacks."""

from dataclasses import replace
from types import SimpleNamespace

from pyopenvba.interpreter import _runtime
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._ast import Assign
from pyopenvba.interpreter._runtime import Interpreter

region = SimpleNamespace(german=False)
unsupported = []  # what the model cannot do: a test must fail on it even if LGP swallows the error


def fill():
    _let_err_outlive_a_call()
    _convert_by_the_region()
    _notice_unknown_members()
    _hand_a_range_to_a_series()


def _let_err_outlive_a_call():
    """Only On Error, Resume, Err.Clear and leaving a handler clear Err. A call does not."""
    bind, run = Interpreter._bind_arguments, Interpreter._run_body

    def binding(interpreter, *arguments):
        bind(interpreter, *arguments)
        interpreter.callers_err = dict(vars(interpreter.err)) if interpreter.frames else {}

    def running(interpreter, frame):
        vars(interpreter.err).update(interpreter.callers_err)
        run(interpreter, frame)

    Interpreter._bind_arguments, Interpreter._run_body = binding, running


def _convert_by_the_region():
    """Between numbers and texts, all but Str and Val use the region's marks and words."""
    to_text, to_number = vba.to_text, vba.text_to_number

    def text(value, **context):
        plain = to_text(value, **context)
        if region.german and isinstance(value, bool):
            return "Wahr" if value else "Falsch"
        return plain.replace(".", ",") if region.german and isinstance(value, float) else plain

    def number(text):
        if text.lower() in ("true", "false"):  # VBA compares these with a truth value
            return -vba.to_bool(text)
        return to_number(text.replace(".", "").replace(",", ".") if region.german else text)

    vba.to_text, vba.text_to_number = text, number


def _notice_unknown_members():
    handle = Interpreter._handle

    def handling(interpreter, failure, *where):
        if failure.number == 438 and not getattr(failure, "meant", False):
            unsupported.append(str(failure))
        return handle(interpreter, failure, *where)

    Interpreter._handle = handling


def _hand_a_range_to_a_series():
    """`series.Values = range` passes the range itself, as in Microsoft's example of it."""
    handlers = _runtime._STATEMENTS
    assign = handlers[Assign]

    def assigning(interpreter, statement, frame):
        if getattr(statement.target, "name", "") in ("Values", "XValues"):
            statement = replace(statement, kind="set")
        assign(interpreter, statement, frame)

    handlers[Assign] = assigning

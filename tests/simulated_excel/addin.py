"""Loading an add-in's own VBA, with the operating system and xlwings' DLL in `system`'s hands."""

import re

import pyopenvba
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.apps.excel._io import load_workbook
from pyopenvba.interpreter import _values as vba
from pyopenvba.interpreter._preprocess import strip_directives

# VBA finds these before its own functions of the same names.
OPERATING_SYSTEM = """
Public Outside As Object
Function LoadLibrary(path): LoadLibrary = Outside.LoadLibrary(path): End Function
Function Environ(name): Environ = Outside.Environ(name): End Function
Function GetAttr(path): GetAttr = Outside.GetAttr(path): End Function
Function XLPyDLLActivateAuto(result, command, mode)
    Dim answer: answer = Array(Outside.Activate(command))
    If IsObject(answer(0)) Then Set result = answer(0) Else result = answer(0)
    XLPyDLLActivateAuto = IIf(IsObject(result), 0, &H80004005)
End Function
Function AppleScriptTask(file, handler, parameters)
    Outside.AppleScriptTask file, parameters
End Function
Function MacScript(script): MacScript = Split(script & Chr(34), Chr(34))(1): End Function
Function Dir(path, attributes): Dir = "": End Function
"""
# What the interpreter cannot run of xlwings' module, and what has the same effect.
REWRITTEN = {
    r"(?m)^\s*(Private )?Declare .*$": "",
    r"\bKill LOG_FILE": "Outside.KillFile LOG_FILE",
    r"(?s)Open FileName For Input.*?Close #FileNum": "Content = Outside.ReadFile(FileName)",
    r"FileNum = FreeFile": "",
    r'CreateObject\("WScript.Shell"\)': "Outside",
    "New Dictionary": 'CreateObject("Scripting.Dictionary")',  # the Mac's copy of that class
}


def load(path, system, *, mac=False):
    """Return an Excel with no workbook open and this add-in loaded, but not yet started."""
    excel = ExcelApplication()
    application = excel.application
    application._this_workbook = book = load_workbook(application, path)
    application.caller, application.wizard, application.addins = vba.VBAErrorValue(2023), {}, {}
    application.mac, application.install_folder = mac, r"C:\Program Files\Microsoft Office"
    add_modules(application, book, path)
    excel.interpreter.bind_document("ThisWorkbook", book)
    excel.add_module(OPERATING_SYSTEM, name="OperatingSystem")
    excel.interpreter.initialise()
    excel.interpreter.module("OperatingSystem").variables["outside"].set(system)
    return excel


def add_modules(application, book, path):
    """The interpreter has one project, so a second add-in brings only modules that are new."""
    with pyopenvba.ExcelFile(path) as addin:
        modules = {name: addin.get_module(name) for name in addin.module_names()}
    application.addins[book.name.lower()] = book, set(modules)
    for name, source in modules.items():
        if name.lower() in application.interpreter.modules:
            continue
        source = re.sub(r"(?m)^(\s*#[^'\r\n]*)'[^\r\n]*", r"\1", source)  # it trips on these
        source = strip_directives(source, constants={"Mac": application.mac})
        source = source.replace("Private WithEvents ", "Private ")  # see `Session._event`
        if name == "xlwings":
            for pattern, replacement in REWRITTEN.items():
                source = re.sub(pattern, replacement, source)
        kind = "class" if "VB_Base" in source else "standard"
        application.interpreter.add_module(source, name=name, kind=kind)

"""The public surface as data. `python -m tests.surface` records it, at a release.

Each entry is a list whose order is promised too: additions go at its end.
"""

import argparse
import inspect
import json
import re
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

import lgp_addin
import lgp_engine
from lgp_addin import cli
from lgp_addin.actions import ACTIONS
from lgp_addin.functions import FUNCTIONS
from lgp_addin.reading import RANGES, SETTINGS
from lgp_addin.reading.ranges import assets, goals, limits, questions
from tests.addin.books import SMALL, Results, write_book

RECORD = Path(__file__).with_name("released_surface.json")
STORED = Path(__file__).parent / "addin" / "stored" / "format_1.xlsx"
# Installed add-ins name these.
ENTRY_POINTS = (
    "lgp_addin.hosts.excel.buttons:press",
    "lgp_addin.hosts.excel.formulas:evaluate",
    "lgp_addin.hosts.calc.worker:main",
)


def exported():
    """Yield "module:name" for everything in an `__all__`."""
    for package in lgp_engine, lgp_addin:
        root = Path(package.__file__).parent
        for file in sorted(root.rglob("*.py")):
            if re.search(r"^__all__ = ", file.read_text(encoding="utf-8"), re.M):
                parts = file.relative_to(root.parent).with_suffix("").parts
                module = ".".join(parts).removesuffix(".__init__")
                yield from (f"{module}:{name}" for name in import_module(module).__all__)


def resolve(path):
    module, name = path.split(":")
    return getattr(import_module(module), name)


def parameters(function):
    """Return a signature as "name", "name=default", "*rest" and "keyword name=default"."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [_parameter(each) for each in found if not re.match("_|(self|cls)$", each.name)]


def _parameter(parameter):
    name, default = parameter.name, parameter.default
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        return "*" * (1 + (parameter.kind == parameter.VAR_KEYWORD)) + name
    name = f"keyword {name}" if parameter.kind == parameter.KEYWORD_ONLY else name
    if default is parameter.empty:
        return name
    is_plain = default is None or isinstance(default, str | int | float | tuple)
    return f"{name}={default!r}" if is_plain else f"{name}=..."


def python(paths):
    """Return the parameters of each name, and of each public member of a class."""
    found = {}
    for path in paths:
        thing = resolve(path)
        found[path] = parameters(thing) if callable(thing) else []
        if inspect.isclass(thing):
            members = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())}
            for name in sorted(members - set(dir(Exception))):
                if not name.startswith("_"):
                    member = getattr(thing, name, None)
                    found[f"{path}.{name}"] = parameters(member) if callable(member) else []
    return found


def commands():
    found = {}
    (group,) = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in group.choices.items():
        positional = [action for action in parser._actions if not action.option_strings]
        found[command] = [action.metavar for action in positional]
        for action in parser._actions:
            for flag in action.option_strings:
                takes = {None: "one", 0: "none"}.get(action.nargs, action.nargs)
                default = None if action.default == argparse.SUPPRESS else action.default
                found[f"{command} {flag}"] = [takes, default, *(action.choices or ())]
    return found


def inputs():
    found = {f"range {name}": [] for name in RANGES}
    columns = {
        "Assets": assets.RESERVED,
        "Goals": goals._COLUMNS,
        "Limits": limits._COLUMNS,
        "Questions": questions._COLUMNS,
    }
    found |= {f"column {table}[{name}]": [] for table, names in columns.items() for name in names}
    return found | {f"setting {s.name}": [s.kind, s.default, *s.choices] for s in SETTINGS}


def results(folder):
    """Return the header of each result table, from two workbooks that bring out all of them."""
    objectives = [None, "Return", "Volatility"]
    small = SMALL | {
        "Goals": [row[:3] for row in SMALL["Goals"]],
        "Limits": [["Column", "Group", "Min", "Max"], ["Sector", "Shares", None, 0.9]],
        "Comparisons_Ann": [objectives, ["Return", 1, 3], ["Volatility", 1 / 3, 1]],
        "Comparisons_Bo": [objectives, ["Return", 1, 2], ["Volatility", 1 / 2, 1]],
    }
    books = {
        "stored": shutil.copy(STORED, folder),
        "small": str(write_book(folder / "small.xlsx", small)),
    }
    analyses = {
        "stored": [["verify"], ["firmness", "--samples", "2"], ["backtest", "--months", "12"]],
        "small": [["tradeoffs"], ["firmness"]],
    }
    found = {}
    for label, book in books.items():
        for command in analyses[label]:
            assert cli.main([*command, book, "--in-place"]) == 0
        solved = Results(book)
        tables = sorted(name for name in solved.book.defined_names if name.startswith("Result_"))
        found |= {f"{name} of {label}": solved.rows(name)[0] for name in tables}
    return found


def formulas():
    return {
        function.name: [each.name + "=" * each.optional for each in function.arguments]
        for function in FUNCTIONS
    }


def buttons():
    return {action.key: [action.label] for action in ACTIONS}


def _record():
    with tempfile.TemporaryDirectory() as folder:
        surface = {
            "python": python([*exported(), *ENTRY_POINTS]),
            "commands": commands(),
            "formulas": formulas(),
            "buttons": buttons(),
            "inputs": inputs(),
            "results": results(Path(folder)),
        }
    parts = (
        f'"{part}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in surface.items()
    )
    RECORD.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    _record()

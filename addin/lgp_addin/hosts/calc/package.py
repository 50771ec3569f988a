"""Building lgp.oxt from the table of functions and the table of actions."""

import json
import sys
import zipfile
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from xml.sax.saxutils import escape

from lgp_addin.functions import FUNCTIONS
from lgp_addin.hosts.calc.basic import ENTRIES, MODULE, basic_module
from lgp_engine.version import __version__

IDENTIFIER = "org.lgp"
FILE_NAME = "lgp.oxt"
CODE = "pythonpath/lgp_extension"  # LibreOffice puts "pythonpath" on its module path
XML = '<?xml version="1.0" encoding="UTF-8"?>\n'
SPREADSHEET = "com.sun.star.sheet.SpreadsheetDocument"


def build(folder: Path) -> Path:
    """Write lgp.oxt for the running Python into this folder, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / FILE_NAME
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in contents().items():
            archive.writestr(name, text)
    return path


def contents() -> dict[str, str]:
    """Return the text of each file in the extension."""
    sources = resources.files("lgp_addin.hosts.calc.extension").iterdir()
    settings = {
        # -E: LibreOffice sets PYTHONHOME for its own Python. -P: no modules from the open folder.
        "command": [sys.executable, "-E", "-P", "-m", "lgp_addin.hosts.calc.worker"],
        "functions": [function.name for function in FUNCTIONS],
        "module": MODULE,
        "basic": basic_module(FUNCTIONS),
    }
    return {
        "META-INF/manifest.xml": _manifest(),
        "description.xml": _description(),
        "Addons.xcu": _menu(),
        "Events.xcu": _events(),
        "LGP/script.xlb": _library('<library:element library:name="Entries"/>'),
        "LGP/dialog.xlb": _library(""),
        "LGP/Entries.xba": _module("Entries", ENTRIES),
        "lgp_services.py": "from lgp_extension.services import g_ImplementationHelper\n",
        f"{CODE}/settings.json": json.dumps(settings, indent=1),
        **{
            f"{CODE}/{source.name}": source.read_text(encoding="utf-8")
            for source in sorted(sources, key=lambda source: source.name)
            if source.name.endswith(".py")
        },
    }


def _manifest() -> str:
    kinds = {
        "lgp_services.py": "uno-component;type=Python",
        "Addons.xcu": "configuration-data",
        "Events.xcu": "configuration-data",
        "LGP/": "basic-library",
    }
    entries = "".join(
        f'<m:file-entry m:media-type="application/vnd.sun.star.{kind}" m:full-path="{name}"/>'
        for name, kind in kinds.items()
    )
    return f'{XML}<m:manifest xmlns:m="http://openoffice.org/2001/manifest">{entries}</m:manifest>'


def _description() -> str:
    return (
        f'{XML}<description xmlns="http://openoffice.org/extensions/description/2006">'
        f'<identifier value="{IDENTIFIER}"/><version value="{__version__}"/>'
        '<display-name><name lang="en">LGP</name></display-name></description>'
    )


def _menu() -> str:
    from lgp_addin.actions import ACTIONS, Action

    def submenu(actions: Sequence[Action]) -> str:
        items: list[str] = []  # LibreOffice orders them by their nodes' names
        for before, action in zip([actions[0], *actions], actions, strict=False):
            if action.group != before.group:
                items.append(_node(f"m{len(items):03}", URL="private:separator"))
            inner = [submenu(action.choices)] if action.choices else []
            address = f"macro:///LGP.Entries.Perform({action.key})"
            entry = {"URL": address, "Title": action.label, "Target": "_self"}
            items.append(_node(f"m{len(items):03}", *inner, **entry))
        return _group("Submenu", *items)

    menu = _node(IDENTIFIER, submenu(ACTIONS), Title="LGP", Context=SPREADSHEET)
    return _configuration("Addons", _group("AddonUI", _group("OfficeMenuBar", menu)))


def _events() -> str:
    # An event holds one macro, and the user's own comes first: leave the popular OnLoad to them.
    binding = _node("OnViewCreated", BindingURL="macro:///LGP.Entries.Opened()")
    return _configuration("Events", _group("ApplicationEvents", _group("Bindings", binding)))


def _library(elements: str) -> str:
    return (
        f'{XML}<library:library xmlns:library="http://openoffice.org/2000/library" '
        f'library:name="LGP" library:readonly="true">{elements}</library:library>'
    )


def _module(name: str, source: str) -> str:
    return (
        f'{XML}<script:module xmlns:script="http://openoffice.org/2000/script" '
        f'script:name="{name}" script:language="StarBasic">{escape(source)}</script:module>'
    )


def _configuration(name: str, *nodes: str) -> str:
    return (
        f'{XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" '
        f'oor:name="{name}" oor:package="org.openoffice.Office">{"".join(nodes)}'
        "</oor:component-data>"
    )


def _group(name: str, *nodes: str) -> str:
    return f'<node oor:name="{name}">{"".join(nodes)}</node>'


def _node(name: str, *nodes: str, **values: str) -> str:
    properties = "".join(
        f'<prop oor:name="{key}"><value>{escape(value)}</value></prop>'
        for key, value in values.items()
    )
    return f'<node oor:name="{name}" oor:op="replace">{properties}{"".join(nodes)}</node>\n'

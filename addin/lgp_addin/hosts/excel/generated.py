"""The VBA and the ribbon XML that are made from the tables of functions and actions."""

from collections.abc import Sequence
from xml.etree import ElementTree

from lgp_addin.actions import Action
from lgp_addin.functions import Function

RIBBON_MODULE = "LgpRibbon"
# The namespace that goes with the type of relationship in xlwings' add-in.
RIBBON_SCHEMA = "http://schemas.microsoft.com/office/2009/07/customui"
BANNER = "' Made by lgp install, which overwrites it.\nOption Explicit\n"


def wrappers(functions: Sequence[Function]) -> str:
    """Return the module that gives Excel one public function for each of ours."""
    parts = [BANNER]
    for function in functions:
        declared = ", ".join(
            f"{'Optional ' if argument.optional else ''}{argument.name} As Variant"
            for argument in function.arguments
        )
        passed = "".join(f", {argument.name}" for argument in function.arguments)
        parts.append(
            f"Public Function {function.name}({declared}) As Variant\n"
            f'    {function.name} = CallFunction(Array("{function.name}", CanSpill(){passed}))\n'
            "End Function\n"
        )
    return "\n".join(parts)


def constants(routines: str) -> str:
    """Return the module that holds the digest of the add-in's routines."""
    return f'{BANNER}Option Private Module\n\nPublic Const ROUTINES As String = "{routines}"\n'


def wizard_help(functions: Sequence[Function]) -> str:
    """Return the module that describes each function and argument to the function wizard."""
    lines = [
        BANNER + "Option Private Module\n",
        "Public Sub DescribeFunctions()",
        "#If Not Mac Then",
    ]
    for function in functions:
        helps = ", _\n            ".join(
            _literal(("Optional. " if argument.optional else "") + argument.help)
            for argument in function.arguments
        )
        macro = f'"\'" & ThisWorkbook.Name & "\'!{function.name}"'
        lines += [
            f"    Application.MacroOptions Macro:={macro}, _",
            f'        Description:={_literal(function.help)}, Category:="LGP", _',
            f"        ArgumentDescriptions:=Array( _\n            {helps})",
        ]
    return "\n".join([*lines, "#End If", "End Sub", ""])


def callbacks(actions: Sequence[Action]) -> str:
    """Return the module with one procedure for each button."""
    procedures = [
        f"Public Sub {_callback(action)}(control As IRibbonControl)\n"
        f'    PressButton "{action.key}"\n'
        "End Sub\n"
        for action in actions
    ]
    return "\n".join([BANNER, *procedures])


def ribbon(actions: Sequence[Action]) -> bytes:
    """Return the XML of the LGP tab, with the groups in the order in which they first appear."""
    add = ElementTree.SubElement
    root = ElementTree.Element("customUI", xmlns=RIBBON_SCHEMA)
    tab = add(add(add(root, "ribbon"), "tabs"), "tab", id="lgpTab", label="LGP")
    groups = {
        label: add(tab, "group", id=f"lgpGroup{number}", label=label)
        for number, label in enumerate(dict.fromkeys(action.group for action in actions), 1)
    }
    # A group's large buttons come first, and the others stand beside them in columns of three.
    for action in sorted(actions, key=lambda action: not action.large):
        look = {"size": "large" if action.large else "normal", "imageMso": action.icon}
        if action.choices:
            menu = add(groups[action.group], "menu", _described(action) | look)
            for choice in action.choices:
                add(menu, "button", _pressed(choice))
        else:
            add(groups[action.group], "button", _pressed(action) | look)
    return ElementTree.tostring(root, encoding="utf-8")


def _described(action: Action) -> dict[str, str]:
    label = action.label
    return {"id": f"lgp_{action.key}", "label": label, "screentip": label, "supertip": action.help}


def _pressed(action: Action) -> dict[str, str]:
    return _described(action) | {"onAction": f"{RIBBON_MODULE}.{_callback(action)}"}


def _callback(action: Action) -> str:
    return "Lgp" + action.key.title().replace("_", "")


def _literal(text: str) -> str:
    """Spell a text in ASCII, since a VBA module is read in the code page of each computer."""
    quoted = text.replace('"', '""')
    return '"' + "".join(c if c.isascii() else f'" & ChrW({ord(c)}) & "' for c in quoted) + '"'

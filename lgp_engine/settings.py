"""Settings that describe themselves. Each is declared once, on the field that holds it."""

from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any

from lgp_engine.errors import Subject
from lgp_engine.labels import keyword
from lgp_engine.numbers import positive, rate, share, whole_number

# Settings of the other kinds ("ratio", "years", "date", "name") are checked by their class.
_CHECKS = {"share": share, "count": whole_number, "money": positive, "number": positive}
_CHECKS["rate"] = rate


@dataclass(frozen=True)
class Setting:
    """A setting's name for analysts and in Python, its default and kind, and its help."""

    name: str
    field: str
    default: Any
    kind: str
    help: str
    choices: tuple[Any, ...] = ()

    def checked(self, given: Any) -> Any:
        """Return the value as the engine keeps it, or refuse it."""
        if given is self.default or (isinstance(given, str) and given in self.choices):
            return given
        subject = Subject("settings", self.field)
        if self.choices:
            return keyword(given, self.choices, self.name, subject)
        return _CHECKS[self.kind](given, self.name, subject) if self.kind in _CHECKS else given


def setting(name: str, kind: str | tuple[Any, ...], default: Any, help: str) -> Any:
    """Declare a field of a dataclass as a setting. A tuple for `kind` lists its choices."""
    kind, choices = (kind, ()) if isinstance(kind, str) else ("choice", kind)
    declared = Setting(name, "", default, kind, help, choices)
    return field(default=default, metadata={"setting": declared})


@cache
def settings_of(owner: Any) -> tuple[Setting, ...]:
    """Return the settings that a class declares."""
    declared = [each for each in fields(owner) if "setting" in each.metadata]
    return tuple(replace(each.metadata["setting"], field=each.name) for each in declared)


def check_settings(owner: Any) -> None:
    """Check the settings of a frozen object, and store them as the engine spells them."""
    for each in settings_of(owner.__class__):
        if (given := getattr(owner, each.field)) is not each.default:
            object.__setattr__(owner, each.field, each.checked(given))

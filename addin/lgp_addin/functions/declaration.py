"""What a worksheet function is, to the hosts that declare it and the code that computes it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from lgp_addin.errors import Fault
from lgp_addin.spreadsheet.grid import Grid

# The arguments that were given, each under the name of the range that it is shaped like.
Given = Mapping[str, Grid]


@dataclass(frozen=True)
class Argument:
    """One argument. `name` must be free in VBA and in Basic; `help` fits the function wizard."""

    name: str
    help: str
    optional: bool = False

    @property
    def range_name(self) -> str:
        """Return the name under which the readers look for this argument."""
        return self.name.title()


@dataclass(frozen=True)
class Answer:
    """A function's table, and what must be said beside it."""

    rows: Iterable[Sequence[object]]
    warnings: Sequence[Fault] = ()
    headed: bool = True
    lists_warnings: bool = False  # those of inner formulas then become rows: (kind, text)


@dataclass(frozen=True)
class Function:
    """One worksheet function. `returns` and `example` are for the reference page."""

    name: str
    help: str
    arguments: tuple[Argument, ...]
    returns: str
    example: str
    run: Callable[[Given], Answer]

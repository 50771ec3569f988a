"""Refusing input, every fault at once with its cell, and what to say when anything else fails."""

import os
import traceback
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from lgp_addin.spreadsheet.grid import Place
from lgp_engine.errors import InfeasibleError, InputError, LGPError

DONE, FAILED, REFUSED = 0, 1, 2
_LONGEST_MESSAGE = 900  # characters: a message box in Excel drops what lies past 1,024


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `text` gives the cause and the remedy."""

    text: str
    place: Place | None = None
    cause: str = field(default="", compare=False)  # shared by faults that one message can tell

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text


class Refusal(InputError):
    """The input is refused, for these faults. Commands exit with status 2."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__("\n".join(map(str, self.faults)))

    def __reduce__(self) -> tuple[type["Refusal"], tuple[tuple[Fault, ...]]]:
        return type(self), (self.faults,)


def refusal(text: str) -> Refusal:
    """Return the refusal of one fault that is in no cell."""
    return Refusal([Fault(text)])


def exit_status(error: BaseException) -> int:
    """Return 2 if the input is at fault, and 1 if anything else is."""
    return REFUSED if isinstance(error, InputError | InfeasibleError) else FAILED


def worst_status(statuses: Collection[int]) -> int:
    """Return the status of a run over several workbooks: a failure counts before a refusal."""
    return FAILED if FAILED in statuses else max(statuses)


def describe(error: BaseException) -> str:
    """Return a plain message. With LGP_DEBUG set, a fault of LGP's own has its traceback."""
    if isinstance(error, LGPError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        locked = isinstance(error, PermissionError)
        remedy = " Close it in other programs, and check that you may use it." if locked else ""
        return f"{error.filename}: {error.strerror}.{remedy}"
    if isinstance(error, MemoryError):
        return "There is not enough memory. Close other programs, or use fewer assets."
    if os.environ.get("LGP_DEBUG"):
        return "".join(traceback.format_exception(error))
    frames = traceback.extract_tb(error.__traceback__)
    where = f", at {Path(frames[-1].filename).name} line {frames[-1].lineno}" if frames else ""
    return (
        f"LGP stopped on a fault that it did not expect ({type(error).__name__}: {error}{where}). "
        "Your inputs are unchanged. Set LGP_DEBUG=1 and run it again for the details to report."
    )


def fitted(lines: list[str], rest: str = "The command lgp check lists them all.") -> str:
    """Return as many whole lines as a message box holds, and say where the `rest` is."""
    shown = [line[:_LONGEST_MESSAGE] for line in lines]
    while len(shown) > 1 and sum(len(line) + 2 for line in shown) > _LONGEST_MESSAGE:
        shown.pop()
    if len(shown) < len(lines):
        shown.append(f"… and {len(lines) - len(shown)} more. {rest}".strip())
    return "\n\n".join(shown)

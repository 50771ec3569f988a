"""What is found while reading: faults, notes, and the cell that each piece of input came from."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from lgp_addin.errors import Fault, Refusal
from lgp_addin.spreadsheet.grid import Place
from lgp_engine.errors import InfeasibleError, InputError, LGPError, Subject
from lgp_engine.labels import label_key, listed
from lgp_engine.notes import Note

Locator = Callable[[Subject], Place | None]

# A history pasted in the wrong shape has thousands of bad cells, all for one cause.
FAULTS_SHOWN_A_SHEET = 40
_TOLD_APART = 5  # more faults of one cause are one message


@dataclass
class Diagnostics:
    """Readers write here and carry on, so that one run reports every fault."""

    faults: list[Fault] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    locators: dict[str, Locator] = field(default_factory=dict)

    def refuse(self, text: str, place: Place | None, cause: str = "") -> None:
        self.faults.append(Fault(text, place, cause))

    def note(self, text: str, place: Place | None = None) -> None:
        self.notes.append(Note(text, False, Subject("cell", place) if place else None))

    def warn(self, text: str, place: Place | None = None) -> None:
        self.notes.append(Note(text, True, Subject("cell", place) if place else None))

    def distinct_notes(self) -> tuple[Note, ...]:
        return tuple(dict.fromkeys(self.notes))

    def absorb(self, other: "Diagnostics") -> None:
        self.faults += other.faults
        self.notes += other.notes
        self.locators |= other.locators

    def locate(self, part: str, locator: Locator) -> None:
        """Record how to find the cells of one part of the input."""
        self.locators[label_key(part)] = locator

    def locator(self, part: str) -> Locator:
        return self.locators.get(label_key(part), lambda subject: None)

    def place(self, subject: Subject | None) -> Place | None:
        """Return the cell that a note or an error is about."""
        if subject is None:
            return None
        if isinstance(subject.row, Place):
            return subject.row
        return self.locator(subject.part)(subject)

    def as_fault(self, error: LGPError) -> Fault:
        """Give an error of the engine its cells."""
        places = list(dict.fromkeys(filter(None, map(self.place, error.subjects))))
        others = f" See also {listed(map(str, places[1:]), 12)}." if places[1:] else ""
        return Fault(f"{error}{others}", places[0] if places else None)

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Record what the engine refuses, and carry on."""
        try:
            yield
        except Refusal as refusal:
            self.faults += refusal.faults
        except (InputError, InfeasibleError) as error:
            self.faults.append(self.as_fault(error))

    def settle(self) -> None:
        """Refuse the input if anything is wrong with it."""
        if self.faults:
            raise self.refusal()

    def refusal(self) -> Refusal:
        """Return the faults, each once."""
        counts: Counter[str] = Counter()
        shown = []
        for fault in _by_cause(list(dict.fromkeys(self.faults))):
            sheet = fault.place.sheet if fault.place else "the input"
            counts[sheet] += 1
            if counts[sheet] <= FAULTS_SHOWN_A_SHEET:
                shown.append(fault)
        for sheet, count in counts.items():
            if count > FAULTS_SHOWN_A_SHEET:
                more = count - FAULTS_SHOWN_A_SHEET
                shown.append(Fault(f"There are {more:,} more faults in {sheet}."))
        return Refusal(shown)


def _by_cause(faults: list[Fault]) -> Iterator[Fault]:
    causes: dict[str, list[Fault]] = {}
    for fault in faults:
        causes.setdefault(fault.cause, []).append(fault)
    for fault in faults:
        alike = causes[fault.cause]
        if not fault.cause or len(alike) <= _TOLD_APART:
            yield fault
        elif fault is alike[0]:
            places = listed((one.place for one in alike[1:]), 8)
            yield Fault(f"{fault.text} The same goes for {places}.", fault.place)

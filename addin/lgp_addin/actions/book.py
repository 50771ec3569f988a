"""The two ends of every action: reading a workbook and its last search, and drawing into it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import lgp_engine as engine
from lgp_addin.reading import Inputs, input_grids, read_grids
from lgp_addin.report.document import Document
from lgp_addin.report.formats import listed
from lgp_addin.report.publish import publish
from lgp_addin.report.results import WITHDRAWN
from lgp_addin.report.search import kept_checkpoint, search_sheet
from lgp_addin.spreadsheet.grid import Grid
from lgp_addin.spreadsheet.host import Host
from lgp_engine import Advice, Note, Subject
from lgp_engine.checkpoint import checkpoint, restore
from lgp_engine.clock import clock
from lgp_engine.solver.plan import is_convex

_BEFORE_VARIANTS = 0.65  # of the time: a little more than the investor's own portfolio may take
BEFORE_ANALYSIS = 0.7  # of the time limit, for the solve that an analysis starts from

Found = TypeVar("Found", covariant=True)


@dataclass(frozen=True)
class ActionResult(Generic[Found]):
    """What the engine found, the documents that present it, and the notes that they list."""

    found: Found
    documents: Sequence[Document]
    notes: Sequence[Note] = ()


@dataclass(frozen=True)
class Book:
    """A workbook's input ranges, and what was read from them.

    If `restored`, the action has the portfolio of the last Solve, and does not search again.
    """

    grids: Mapping[str, Grid]
    inputs: Inputs
    restored: bool = False

    def is_repeatable(self, solution: engine.Solution) -> bool:
        """Tell whether the next action on this workbook will have the same portfolio."""
        if self.restored or not solution.finished:
            return self.restored
        revised = self.inputs.options.use_goals == "revised"  # from ranges, which take searches
        return not revised or bool(engine.attainable_ranges(solution.problem)["Proved"].all())


@contextmanager
def reading(host: Host, *, anew: bool = False) -> Iterator[Book]:
    """Read the inputs. Within the block, the engine's refusals name their cells.

    The block also has one Time limit for all its searching, and keeps telling the host that it is
    at work. The host cancels it by raising KeyboardInterrupt, so draw only after the work.
    Unless it starts `anew`, it goes on from what the last Solve of these inputs found.
    """
    host.progress("Reading the inputs")
    grids = input_grids(host)
    inputs = read_grids(grids)
    inputs = replace(inputs, notes=(*_example_warning(inputs), *inputs.notes))
    with inputs.located(), clock(host.progress).limited(inputs.problem.time_limit):
        kept = None if anew else kept_checkpoint(host, grids)
        given = inputs.problem, inputs.comparisons, inputs.options
        yield Book(grids, inputs, kept is not None and restore(kept, *given))


def _example_warning(inputs: Inputs) -> list[Note]:
    if not inputs.examples:
        return []
    many = len(inputs.examples) > 1
    text = (
        f"The goal{'s' if many else ''} for {listed(inputs.examples)} "
        f"{'are examples' if many else 'is an example'}: what equal weights achieve. "
        "Type the investor's own in Goals."
    )
    return [Note(text, True, Subject("cell", next(iter(inputs.examples.values()))))]


def advise(inputs: Inputs, share: float = 1.0) -> Advice:
    clock().announce("Solving")
    with clock().shared(min(share, _BEFORE_VARIANTS) if inputs.variants else share):
        return engine.advise(inputs.problem, inputs.comparisons, inputs.options)


def allocate(inputs: Inputs) -> engine.Solution:
    clock().announce("Solving")
    return engine.allocate(inputs.problem, inputs.comparisons, inputs.options)


def draw(
    host: Host, grids: Mapping[str, Grid], result: ActionResult[Found], solved: Advice | None = None
) -> ActionResult[Found]:
    """Draw the documents. After a whole solve, withdraw earlier sheets that it has no use for."""
    host.progress("Writing the results")
    fresh = {document.key for document in result.documents}
    withdrawn = [old for old in WITHDRAWN if solved and old.key not in fresh]
    kept = []
    if solved and not is_convex(solved.chosen):
        kept.append(search_sheet(grids, checkpoint(solved)))
    publish(host, grids, result.documents, withdrawn, kept)
    return result

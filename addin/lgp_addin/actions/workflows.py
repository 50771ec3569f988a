"""What buttons and commands both do: read a workbook, compute, and draw the results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import lgp_engine as engine
from lgp_addin.reading import Inputs, input_grids, read_grids, read_judgments
from lgp_addin.report.analyses import (
    backtest_document,
    explanation_document,
    firmness_document,
    tradeoff_document,
)
from lgp_addin.report.document import Document
from lgp_addin.report.formats import counted
from lgp_addin.report.publish import publish
from lgp_addin.report.results import solve_documents
from lgp_addin.report.results.goals import revised_goals
from lgp_addin.report.results.priorities import priorities
from lgp_addin.report.results.verification import verification_document
from lgp_addin.report.results.withdrawn import WITHDRAWN
from lgp_addin.spreadsheet.grid import Grid
from lgp_addin.spreadsheet.host import Host
from lgp_addin.starter import starter_notes
from lgp_engine.errors import InputError
from lgp_engine.judgments import weigh as weigh_comparisons
from lgp_engine.labels import label_key
from lgp_engine.market import CRITERIA

Analysis = Callable[[Inputs, engine.Advice], Document]


@dataclass(frozen=True)
class Book:
    """A workbook's input ranges, and what was read from them."""

    grids: Mapping[str, Grid]
    inputs: Inputs


@contextmanager
def reading(host: Host) -> Iterator[Book]:
    """Read the inputs. Within the block, the engine's refusals name their cells."""
    host.progress("Reading the inputs")
    grids = input_grids(host)
    inputs = read_grids(grids)
    inputs = replace(inputs, notes=(*starter_notes(grids["Goals"]), *inputs.notes))
    with inputs.located():
        yield Book(grids, inputs)


def _advise(host: Host, inputs: Inputs) -> engine.Advice:
    host.progress("Solving")
    return engine.advise(inputs.problem, inputs.comparisons, inputs.options)


def _allocate(host: Host, inputs: Inputs) -> engine.Solution:
    host.progress("Solving")
    return engine.allocate(inputs.problem, inputs.comparisons, inputs.options)


def _draw(
    host: Host, grids: Mapping[str, Grid], documents: list[Document], gone: Sequence[Document] = ()
) -> list[Document]:
    host.progress("Writing the results")
    publish(
        host,
        grids,
        documents,
        [old for old in gone if all(old.key != new.key for new in documents)],
    )
    return documents


def check(host: Host) -> Book:
    """Refuse whatever a solve would refuse, and draw nothing. Return the book, with all notes."""
    with reading(host) as book:
        inputs = book.inputs
        solution = _allocate(host, inputs)
    notes = tuple(dict.fromkeys((*inputs.notes, *solution.notes)))
    return Book(book.grids, replace(inputs, notes=notes))


def weigh(host: Host) -> list[Document]:
    """Draw the weights and priorities. The judgments alone are enough, even inconsistent ones."""
    try:
        with reading(host) as book:
            grids, inputs = book.grids, book.inputs
            ranking = engine.rank(inputs.problem, inputs.comparisons, inputs.options)
        document = priorities(inputs, ranking.weights, ranking.priorities, ranking.weighing)
    except InputError:
        grids = input_grids(host)
        if not any(name.startswith(("Comparisons", "Questions")) for name in grids):
            raise
        given = read_judgments(grids)
        with given.located():
            options = given.options
            found = weigh_comparisons(given.comparisons, options.weighting, options.random_index)
            document = priorities(given, found.weights, found.priorities, found)
    return _draw(host, grids, [document])


def revise(host: Host) -> list[Document]:
    """Draw the goals within their attainable ranges, beside the revised ones."""
    with reading(host) as book:
        inputs = book.inputs
        host.progress("Finding the best and worst of each objective")
        ranking = engine.rank(inputs.problem, inputs.comparisons, inputs.options)
        ranges = engine.attainable_ranges(ranking.problem)
        revision = engine.revise(ranking.problem.goals, ranges, ranking.weights)
        document = revised_goals(inputs, ranking.problem, ranges, revision)
    return _draw(host, book.grids, [document])


def solve(host: Host) -> list[Document]:
    """Run the whole method, and draw every result sheet."""
    with reading(host) as book:
        documents = _results(book.inputs, _advise(host, book.inputs))
    return _draw(host, book.grids, documents, WITHDRAWN)


def _results(inputs: Inputs, advice: engine.Advice, without: str = "") -> list[Document]:
    """Return the sheets of a solve, with the explanation where that takes only a moment."""
    documents = solve_documents(inputs, advice)
    if without != "Explanation" and _is_quick(advice.chosen):
        documents.insert(1, explanation_document(inputs, advice))
    return documents


def _is_quick(problem: engine.Problem) -> bool:
    """Tell whether dozens of further solves are cheap: the problem is small, convex and plain."""
    slow = any(
        goal.objective in engine.BUILT_IN_OBJECTIVES
        and (goal.objective not in ("Variance", "Volatility") or goal.type != "at most")
        for goal in problem.goals
    )
    small = len(problem.assets) <= 200 and len(problem.goals) <= 8
    return small and not (slow or problem.max_holdings or problem.min_position)


def _analyse(host: Host, doing: str, analysis: Analysis, solved: bool) -> list[Document]:
    """Draw an analysis of the chosen portfolio and, if `solved`, the solve's sheets after it."""
    with reading(host) as book:
        advice = _advise(host, book.inputs)
        host.progress(doing)
        documents = [analysis(book.inputs, advice)]
        # A search that the clock ends may not have ended where it did for the sheets on show.
        solved = solved or not advice.solution.proved
        if solved:
            documents += _results(book.inputs, advice, without=documents[0].key)
    return _draw(host, book.grids, documents, WITHDRAWN if solved else ())


def _counting(host: Host, doing: str) -> Callable[[int, int], None]:
    return lambda done, total: host.progress(f"{doing}: {done} of {total}")


def verify(host: Host, *, solved: bool = False) -> list[Document]:
    """Draw each level's cost beside the one that an independent model finds."""

    def analysis(inputs: Inputs, advice: engine.Advice) -> Document:
        method, weights = advice.options.method, advice.solution.weights
        return verification_document(engine.verify(advice.chosen, method, weights))

    return _analyse(host, "Solving again with the independent model", analysis, solved)


def explain(host: Host, *, solved: bool = False) -> list[Document]:
    """Draw why each missed goal is missed."""
    return _analyse(host, "Finding what blocks each goal", explanation_document, solved)


def tradeoffs(
    host: Host, pair: tuple[str, str] | None = None, *, solved: bool = False
) -> list[Document]:
    """Draw the curve between two objectives, or between those that conflict."""

    def analysis(inputs: Inputs, advice: engine.Advice) -> Document:
        read = set(map(label_key, inputs.problem.assets.columns))
        for name in pair or ():
            if label_key(name) in map(label_key, CRITERIA) and label_key(name) not in read:
                raise InputError(f"{name} is computed only for a goal or a limit. Give it a goal.")
        try:
            return tradeoff_document(inputs, advice, pair)
        except InputError as error:
            if pair:  # it did not come from the cells of Settings
                error.subjects = tuple(each for each in error.subjects if each.part != "settings")
            raise

    return _analyse(host, "Tracing the trade-offs", analysis, solved)


def firmness(host: Host, *, solved: bool = False, **options: Any) -> list[Document]:
    """Draw how far the portfolio moves with a judgment, or with a resampled history."""
    analysis = partial(firmness_document, progress=_counting(host, "Resampling"), **options)
    return _analyse(host, "Resampling", analysis, solved)


def backtest(host: Host, *, solved: bool = False, **options: Any) -> list[Document]:
    """Draw how the same priorities would have done in the past."""
    analysis = partial(backtest_document, progress=_counting(host, "Rebalancing"), **options)
    return _analyse(host, "Rebalancing", analysis, solved)


def insert_formulas(host: Host) -> None:
    """Draw a sheet of live formulas on the workbook's own ranges."""
    from lgp_addin.actions.formulas import draw_formulas

    with reading(host) as book:
        inputs = book.inputs
        solution = _allocate(host, inputs)
        host.progress("Writing the formulas")
        draw_formulas(host, book.grids, inputs, solution)


def export(host: Host, folder: Path, format: str) -> list[Path]:
    """Write each linear stage of the chosen goals as a file for another solver."""
    with reading(host) as book:
        solution = _allocate(host, book.inputs)
        return engine.export_stages(solution.problem, folder, format, solution.method)


def write_report(host: Host, title: str, path: Path) -> None:
    """Write the page for the client."""
    from lgp_addin.report.page import client_page
    from lgp_addin.spreadsheet.saving import write_atomically

    with reading(host) as book:
        advice = _advise(host, book.inputs)
        host.progress("Writing the report")
        page = client_page(book.inputs, advice, title)
    write_atomically(path, page.encode())


def verdict(inputs: Inputs) -> str:
    """Return what a check says of inputs that have passed it."""
    problem, warnings = inputs.problem, sum(note.warning for note in inputs.notes)
    return (
        f"The inputs can be solved: {counted(len(problem.assets), 'asset')}, "
        f"{counted(len(problem.goals), 'goal')} and {counted(len(problem.limits), 'limit')}, "
        f"with {counted(warnings, 'warning') if warnings else 'no warnings'}."
    )

"""Files for others: the orders and the client's report."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import lgp_engine as engine
from lgp_addin.actions.analysing import backtest_of, firmness_of
from lgp_addin.actions.book import (
    BEFORE_ANALYSIS,
    Book,
    advise,
    allocate,
    reading,
)
from lgp_addin.actions.workflows import solve_result, trades_of
from lgp_addin.errors import Fault
from lgp_addin.reading import Inputs
from lgp_addin.report import analyses
from lgp_addin.report.document import Document, Paragraph
from lgp_addin.report.orders_file import is_orders_file, orders_file
from lgp_addin.report.results.trades import summary
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.saving import keeping_copy, read_existing, write_atomically
from lgp_engine import Advice, InputError, Note, Subject, analysis
from lgp_engine.clock import clock


@dataclass(frozen=True)
class Written:
    """What to tell of a file for others, who do not see the analyst's `warnings` in it.

    Any other file that had its name is kept as `copy`.
    """

    copy: Path | None
    warnings: Sequence[Fault]
    summary: str = ""


def write_orders(host: Host, path: Path, own: bool) -> Written:
    """Write the orders as a CSV file.

    Earlier orders are replaced without a copy only at the workbook's `own` path.
    """
    with reading(host) as book:
        solution = allocate(book.inputs)
        trades, notes = trades_of(solution)
        if trades is None:
            raise InputError(notes[0].text, *filter(None, [notes[0].subject]))
        doubts = analysis.suitability(solution.problem, solution.weights)
    with keeping_copy(path, unless=own and is_orders_file(read_existing(path))) as copy:
        write_atomically(path, orders_file(trades))
    return Written(
        copy, _cautions(book, solution, [*solution.notes, *notes, *doubts]), summary(trades)
    )


def write_report(host: Host, title: str | None, path: Path, full: bool = False) -> Written:
    """Write the page for the client and, if `full`, the record for the adviser's file after it.

    Without a `title` it is headed by the setting Client, or else by the workbook's name.
    """
    from lgp_addin.report import page

    with reading(host) as book:
        inputs = book.inputs
        advice = advise(inputs, BEFORE_ANALYSIS) if full else None
        with clock().shared(BEFORE_ANALYSIS):
            solution = advice.solution if advice else allocate(inputs)
        trades, remarks = trades_of(solution)
        clock().announce("Writing the report")
        results = solve_result(inputs, advice, explained=True).documents if advice else ()
        missed = not solution.deviations["Met"].all()
        why = analysis.explain(solution.problem, solution.method, ranges=False) if missed else None
    record = []
    if advice:
        record = page.adviser_record(inputs, advice, [*results, *_tested(host, inputs, advice)])
    name = host.path()
    title = _decoded(title or inputs.settings.client or (name.stem if name else "Portfolio"))
    text = page.client_page(page.Case(inputs, solution, trades, why), title, record)
    with keeping_copy(path, unless=page.is_client_page(read_existing(path), title)) as copy:
        write_atomically(path, text.encode())
    on_page = Subject("settings", "max_weight")  # the page itself names large holdings
    unsaid = [note for note in solution.notes if note.subject != on_page]
    return Written(copy, _cautions(book, solution, [*unsaid, *remarks]))


def _tested(host: Host, inputs: Inputs, advice: Advice) -> Iterator[Document]:
    """Yield the backtest and the firmness, each in a Time limit of its own, or why it is absent."""
    tests: list[tuple[str, Callable[[Inputs], Any], Callable[..., Document]]] = [
        ("Backtest", backtest_of, analyses.backtest_document),
        ("Firmness", firmness_of, analyses.firmness_document),
    ]
    for name, find, present in tests:
        try:
            with clock(host.progress).limited(inputs.problem.time_limit):
                found = find(inputs)
        except (InputError, engine.InfeasibleError) as error:
            yield Document(name, name, [Paragraph(f"Not run. {error}", "quiet")])
        else:
            yield present(inputs, advice, found)


def _cautions(book: Book, solution: engine.Solution, notes: Sequence[Note]) -> list[Fault]:
    inputs = book.inputs
    if not book.is_repeatable(solution):
        text = (
            "The search did not finish, so the next one may find another portfolio. Solve first: "
            "the report and the orders then both have the portfolio of the sheets."
        )
        notes = [Note(text, True), *notes]
    warnings = {note.text: note for note in (*inputs.notes, *notes) if note.warning}
    return [Fault(text, inputs.place(note.subject)) for text, note in warnings.items()]


def _decoded(name: str) -> str:
    """Return a file's name as text. Python hands over bytes that are not UTF-8 as surrogates."""
    return re.sub(
        "[\ud800-\udfff]", lambda odd: bytes([ord(odd[0]) % 256]).decode("cp1252", "replace"), name
    )

"""The commands that work on one workbook at a time."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import partial, wraps
from pathlib import Path

from lgp_addin.actions import analysing, sharing, workflows
from lgp_addin.actions.book import ActionResult, Found
from lgp_addin.commands import targets
from lgp_addin.commands.console import print_parts, printable, status_line
from lgp_addin.errors import (
    DONE,
    FAILED,
    Fault,
    Refusal,
    describe,
    exit_status,
    refusal,
    worst_status,
)
from lgp_addin.hosts.file import FileHost
from lgp_addin.report.document import Table
from lgp_addin.report.search import SEARCH, copy_search
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.saving import keeping_copy, kept_message

Job = Callable[[Host], ActionResult[Found]]


def opened(book: Path, progress: Callable[[str], None] | None = None) -> FileHost:
    """Open a workbook. It gets the last search from BOOK-results.xlsx, where Solve has put it."""
    host, results = FileHost(book, progress), targets.default_results(book)
    if not targets.holds_name(results, SEARCH):
        return host
    if SEARCH not in host.names() or results.stat().st_mtime >= book.stat().st_mtime:
        with suppress(Refusal):  # damaged results are no reason to stop
            copy_search(FileHost(results), host)
    return host


def save(host: FileHost, path: Path) -> Path | None:
    """Save a workbook with its results. Return the copy of any other file that was at `path`."""
    book = host.path()
    path.parent.mkdir(parents=True, exist_ok=True)
    if path != book:
        host.set_origin(targets.origin(book))
    with keeping_copy(path, unless=path == book or targets.is_replaceable(path, book)) as copy:
        host.save(path)
    return copy


def run(
    arguments: Namespace, book: Path, job: Job[Found], *, tables: int = 1, saved: bool = True
) -> Found:
    """Run a job with progress, and print the start of its result and where the rest is."""
    path = targets.results_path(book, arguments.out, arguments.in_place) if saved else None
    with status_line() as progress:
        host = (FileHost if job is workflows.solve else opened)(book, progress)
        result = job(host)
        copy = save(host, path) if path else None
    parts = result.documents[0].parts
    ends = [at for at, part in enumerate(parts, 1) if isinstance(part, Table)]
    print_parts(parts[: ends[:tables][-1]] if ends else parts)
    if path:
        _say_written(path, copy)
    return result.found


def _say_written(path: Path, copy: Path | None) -> None:
    print(f"Wrote {path}")
    if copy and copy.exists():
        print(kept_message(path, copy))


def _say_shared(path: Path, written: sharing.Written) -> None:
    for line in filter(None, [written.summary, *(f"Warning: {w}" for w in written.warnings)]):
        print(printable(line))
    _say_written(path, written.copy)


def print_fault(book: Path, message: str) -> None:
    """Print why one of several workbooks was refused."""
    for line in printable(message).splitlines():
        print(line if line.startswith(str(book)) else f"{book}: {line}", file=sys.stderr)


def in_turn(books: Iterable[Path], work: Callable[[Path], int | None]) -> int:
    """Work on each workbook under its name, and return the worst status. None stops the others."""
    statuses = []
    for book in books:
        print(printable(f"== {book}"), flush=True)
        try:
            statuses.append(work(book) or DONE)
        except BrokenPipeError:
            raise
        except Exception as error:
            print_fault(book, describe(error))
            statuses.append(exit_status(error))
    return worst_status(statuses)


def _each_book(command: Callable[[Namespace, Path], int | None]) -> Callable[[Namespace], int]:
    """Make a command take many workbooks, of which a bad one does not stop the others."""

    @wraps(command)
    def each(arguments: Namespace) -> int:
        books = targets.named_books(arguments.books)
        arguments.several = len(books) > 1
        if not arguments.several:
            return command(arguments, books[0]) or DONE
        books = targets.prepare_batch(books, arguments.out, arguments.in_place)
        return in_turn(books, partial(command, arguments))

    return each


@_each_book
def check(arguments: Namespace, book: Path) -> None:
    """Print every warning and note of inputs that can be solved."""
    inputs = workflows.check(opened(book)).inputs
    print(workflows.verdict(inputs))
    for note in sorted(inputs.notes, key=lambda note: not note.warning):
        placed = Fault(note.text, inputs.place(note.subject))
        print(printable(f"{'Warning' if note.warning else 'Note'}: {placed}"))


@_each_book
def explain(arguments: Namespace, book: Path) -> None:
    """Say why each missed goal is missed."""
    run(arguments, book, partial(analysing.explain, solved=True))


@_each_book
def tradeoffs(arguments: Namespace, book: Path) -> None:
    """Draw what one objective costs in another."""
    run(arguments, book, partial(analysing.tradeoffs, pair=arguments.between, solved=True))


@_each_book
def firmness(arguments: Namespace, book: Path) -> None:
    """Show how far judgments and history move the portfolio."""
    run(arguments, book, partial(analysing.firmness, samples=arguments.samples, solved=True))


@_each_book
def backtest(arguments: Namespace, book: Path) -> None:
    """Walk forward through the prices."""
    run(arguments, book, partial(analysing.backtest, months=arguments.months, solved=True))


@_each_book
def verify(arguments: Namespace, book: Path) -> int:
    """Fail if the portfolio breaks a limit, or an independent model finds a better one."""
    saved = bool(arguments.out or arguments.in_place)
    found = run(arguments, book, partial(analysing.verify, solved=saved), saved=saved)
    return DONE if found.keeps_limits and found.passed else FAILED


@_each_book
def export(arguments: Namespace, book: Path) -> None:
    """Write each linear stage as a file."""
    folder: Path = arguments.out or book.parent
    if arguments.several or not arguments.out:
        folder /= f"{book.stem}-stages"
    if folder.is_file():
        raise refusal(f"{folder} is a file. Give --out a folder.")
    with ExitStack() as stack:
        foreign = targets.foreign_stages(folder)
        copies = {path: stack.enter_context(keeping_copy(path)) for path in foreign}
        written = workflows.export(opened(book), folder, arguments.format)
    for path in written:
        _say_written(path, copies.get(path))


@_each_book
def trades(arguments: Namespace, book: Path) -> None:
    """Write the orders as a CSV file."""
    own = book.with_name(f"{book.stem}-orders.csv")
    path: Path = arguments.out or own
    if path.is_dir():
        path /= own.name
    if path.suffix.lower() != ".csv":
        raise refusal(f"The orders are a CSV file, so {path} must end in .csv.")
    targets.require_folder(path)
    with status_line() as progress:
        written = sharing.write_orders(opened(book, progress), path, path == own)
    _say_shared(path, written)


@_each_book
def report(arguments: Namespace, book: Path) -> None:
    """Write the page for the client."""
    path: Path = arguments.out or book.parent
    if path.is_dir():
        path /= f"{book.stem}-report.html"
    if path.suffix.lower() not in (".html", ".htm"):
        raise refusal(f"The report is a web page, so {path} must end in .html.")
    targets.require_folder(path)
    with status_line() as progress:
        host = opened(book, progress)
        written = sharing.write_report(host, arguments.title, path, arguments.full)
    _say_shared(path, written)

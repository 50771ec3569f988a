"""The commands that work on one workbook."""

from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path

from lgp_addin.actions import workflows
from lgp_addin.commands.console import print_parts, printable, status_line
from lgp_addin.commands.targets import require_folder, results_path
from lgp_addin.errors import DONE, FAILED, Fault, refusal
from lgp_addin.hosts.file import FileHost
from lgp_addin.report.document import Document, Paragraph, Table
from lgp_addin.spreadsheet.host import Host

Job = Callable[[Host], list[Document]]


def draw(
    book: Path, job: Job, path: Path | None, progress: Callable[[str], None] | None = None
) -> list[Document]:
    """Run a job on a workbook, save it at `path` if there is one, and return the results."""
    host = FileHost(book, progress)
    documents = job(host)
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        host.save(path)
    return documents


def run(
    arguments: Namespace, book: Path, job: Job, *, tables: int = 1, save: bool = True
) -> Document:
    """Run a job with progress, and print the start of its result and where the rest is."""
    path = results_path(book, arguments.out, arguments.in_place) if save else None
    with status_line() as progress:
        document = draw(book, job, path, progress)[0]
    ends = [at for at, part in enumerate(document.parts, 1) if isinstance(part, Table)]
    print_parts(document.parts[: ends[:tables][-1]] if ends else document.parts)
    if path:
        print(f"Wrote {path}")
    return document


def check(arguments: Namespace) -> int:
    """Print every warning and note of inputs that can be solved."""
    inputs = workflows.check(FileHost(arguments.book)).inputs
    print(workflows.verdict(inputs))
    for note in sorted(inputs.notes, key=lambda note: not note.warning):
        placed = Fault(note.text, inputs.place(note.subject))
        print(printable(f"{'Warning' if note.warning else 'Note'}: {placed}"))
    return DONE


def explain(arguments: Namespace) -> int:
    """Say why each missed goal is missed."""
    run(arguments, arguments.book, partial(workflows.explain, solved=True))
    return DONE


def tradeoffs(arguments: Namespace) -> int:
    """Draw what one objective costs in another."""
    pair = arguments.between and tuple(arguments.between)
    run(arguments, arguments.book, partial(workflows.tradeoffs, pair=pair, solved=True))
    return DONE


def firmness(arguments: Namespace) -> int:
    """Show how far judgments and history move the portfolio."""
    run(
        arguments,
        arguments.book,
        partial(workflows.firmness, samples=arguments.samples, solved=True),
    )
    return DONE


def backtest(arguments: Namespace) -> int:
    """Walk forward through the prices."""
    run(
        arguments, arguments.book, partial(workflows.backtest, months=arguments.months, solved=True)
    )
    return DONE


def verify(arguments: Namespace) -> int:
    """Fail if an independent model finds a better portfolio."""
    save = bool(arguments.out or arguments.in_place)
    document = run(arguments, arguments.book, partial(workflows.verify, solved=save), save=save)
    verdict = document.parts[0]
    return FAILED if isinstance(verdict, Paragraph) and verdict.tone == "bad" else DONE


def export(arguments: Namespace) -> int:
    """Write each linear stage as a file."""
    book: Path = arguments.book
    folder = arguments.out or book.with_name(f"{book.stem}-stages")
    if folder.is_file():
        raise refusal(f"{folder} is a file. Give --out a folder.")
    for path in workflows.export(FileHost(book), folder, arguments.format):
        print(f"Wrote {path}")
    return DONE


def report(arguments: Namespace) -> int:
    """Write the page for the client."""
    book: Path = arguments.book
    path: Path = arguments.out or book.parent
    if path.is_dir():
        path /= f"{book.stem}-report.html"
    if path.suffix.lower() not in (".html", ".htm"):
        raise refusal(f"The report is a web page, so {path} must end in .html.")
    require_folder(path)
    with status_line() as progress:
        workflows.write_report(FileHost(book, progress), arguments.title or book.stem, path)
    print(f"Wrote {path}")
    return DONE

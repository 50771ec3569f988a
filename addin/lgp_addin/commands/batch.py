"""`lgp solve`: one workbook, or many on all cores."""

import glob
import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from lgp_addin.actions import workflows
from lgp_addin.commands.book import draw, run
from lgp_addin.commands.console import print_parts, printable
from lgp_addin.commands.targets import default_results, results_path
from lgp_addin.errors import DONE, FAILED, REFUSED, describe, exit_status, refusal
from lgp_addin.report.document import Column, Content, Paragraph, Table
from lgp_addin.report.formats import counted

_WORDS = {DONE: "solved", REFUSED: "refused", FAILED: "failed"}


@dataclass(frozen=True)
class Task:
    """One workbook of many, and where its results go."""

    book: Path
    out: Path | None
    in_place: bool


@dataclass(frozen=True)
class Outcome:
    """How one workbook ended: with figures for the summary, or with a message."""

    status: int
    message: str = ""
    figures: tuple[Content, ...] = (None, None, None, None)


def solve(arguments: Namespace) -> int:
    """Solve each workbook. A bad one does not stop the others."""
    books, out = _books(arguments.books), arguments.out
    if len(books) == 1:
        run(arguments, books[0], workflows.solve, tables=2)
        return DONE
    if not arguments.in_place:
        books = _without_results(books, out)
    if out:
        if out.is_file() or out.suffix.lower() in (".xlsx", ".xlsm"):
            raise refusal(f"With several books, --out must be a folder, and {out} names a file.")
        out.mkdir(parents=True, exist_ok=True)
    tasks = [Task(book, out, arguments.in_place) for book in books]
    outcomes = _with_progress(tasks, arguments.jobs or _cores())

    for task in tasks:
        for line in printable(outcomes[task].message).splitlines():
            named = line.startswith(str(task.book))
            print(line if named else f"{task.book}: {line}", file=sys.stderr)
    headers = ("Book", "Status", "Goals met", "Holdings", "Warnings", "Results")
    rows = [[str(t.book), _WORDS[outcomes[t].status], *outcomes[t].figures] for t in tasks]
    statuses = [outcome.status for outcome in outcomes.values()]
    total = f"Solved {statuses.count(DONE):,} of {counted(len(tasks), 'workbook')}."
    print_parts([Table([*map(Column, headers)], rows), Paragraph(total)], most_rows=None)
    return FAILED if FAILED in statuses else max(statuses)


def _books(given: Sequence[Path]) -> list[Path]:
    """Return each workbook once, filling in the wildcards that Windows leaves to programs."""
    books: dict[Path, Path] = {}
    for path in given:
        matches = [] if path.exists() else sorted(map(Path, glob.glob(str(path))))
        for book in matches or [path]:
            books.setdefault(book.resolve(), book)
    # Excel keeps a "~$" file beside each workbook that is open.
    return [book for book in books.values() if not book.name.startswith("~$")] or [*given]


def _without_results(books: Sequence[Path], folder: Path | None) -> list[Path]:
    """Leave out the results of an earlier run, which `*.xlsx` picks up with their inputs."""
    results = {default_results(book, at).resolve() for book in books for at in (None, folder)}
    kept = [book for book in books if book.resolve() not in results]
    writers: dict[Path, Path] = {}
    for book in kept:
        path = default_results(book, folder)
        if (other := writers.setdefault(path, book)) != book:
            raise refusal(f"{other} and {book} would both write {path}. Rename one, or drop --out.")
    return kept


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 61)  # the most that Windows can wait for


def solve_one(task: Task) -> Outcome:
    """Solve and save one workbook, and never raise."""
    try:
        path = results_path(task.book, task.out, task.in_place)
        documents = draw(task.book, workflows.solve, path)
    except Exception as error:
        return Outcome(exit_status(error), describe(error))
    tables = {p.name: p.entries() for d in documents for p in d.parts if isinstance(p, Table)}
    goals = [row[-1].tone == "good" for row in tables["Result_Deviations"]]
    held = sum(bool(row[1].value) for row in tables["Result_Allocations"])
    warnings = sum(row[0].tone == "warning" for row in tables["Result_Notes"])
    return Outcome(DONE, figures=(f"{sum(goals)} of {len(goals)}", held, warnings, str(path)))


def _with_progress(tasks: Sequence[Task], jobs: int) -> dict[Task, Outcome]:
    from tqdm import tqdm

    ended = _in_parallel(tasks, jobs) if jobs > 1 else ((task, solve_one(task)) for task in tasks)
    return dict(tqdm(ended, "Solving", len(tasks), unit="book", leave=False, disable=None))


def _in_parallel(tasks: Sequence[Task], jobs: int) -> Iterator[tuple[Task, Outcome]]:
    from concurrent.futures import ProcessPoolExecutor, as_completed
    from concurrent.futures.process import BrokenProcessPool
    from multiprocessing import get_context

    # Each worker has a core, so threads of its own would only fight over the others.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    lost = []
    pool = ProcessPoolExecutor(min(jobs, len(tasks)), get_context("spawn"))
    try:
        futures = {pool.submit(solve_one, task): task for task in tasks}
        for future in as_completed(futures):
            if isinstance(future.exception(), BrokenProcessPool):
                lost.append(futures[future])
            else:
                yield futures[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)
    # A worker that dies takes the pool with it. Halving finds the book that is to blame.
    if lost and len(tasks) == 1:
        yield lost[0], Outcome(FAILED, "Its process ended abruptly, perhaps for lack of memory.")
    elif lost:
        for half in filter(None, (lost[::2], lost[1::2])):
            yield from _in_parallel(half, jobs)

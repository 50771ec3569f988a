"""`lgp solve`: one workbook, or many on all cores."""

import os
from argparse import Namespace
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from lgp_addin.actions import workflows
from lgp_addin.commands import interrupts, targets
from lgp_addin.commands.book import print_fault, run, save
from lgp_addin.commands.console import print_parts
from lgp_addin.errors import DONE, FAILED, REFUSED, describe, exit_status, worst_status
from lgp_addin.hosts.file import FileHost
from lgp_addin.report.document import Column, Content, Paragraph, Table
from lgp_addin.report.formats import counted
from lgp_addin.spreadsheet.saving import kept_message

_WORDS = {DONE: "solved", REFUSED: "refused", FAILED: "failed"}


@dataclass(frozen=True)
class Task:
    """One workbook of many, and where its results go."""

    book: Path
    out: Path | None
    in_place: bool


@dataclass(frozen=True)
class BookSummary:
    """How one workbook ended: with figures for the summary, or with a message."""

    status: int
    message: str = ""
    figures: tuple[Content, ...] = (None, None, None, None)


def solve(arguments: Namespace) -> int:
    """Solve each workbook. A bad one does not stop the others."""
    books = targets.named_books(arguments.books)
    if len(books) == 1:
        run(arguments, books[0], workflows.solve, tables=2)
        return DONE
    books = targets.prepare_batch(books, arguments.out, arguments.in_place)
    tasks = [Task(book, arguments.out, arguments.in_place) for book in books]
    summaries = _with_progress(tasks, arguments.jobs or _cores())

    for task in tasks:
        print_fault(task.book, summaries[task].message)
    headers = ("Book", "Status", "Goals met", "Holdings", "Warnings", "Results")
    rows = [[str(t.book), _WORDS[summaries[t].status], *summaries[t].figures] for t in tasks]
    statuses = [summary.status for summary in summaries.values()]
    total = f"Solved {statuses.count(DONE):,} of {counted(len(tasks), 'workbook')}."
    print_parts([Table([*map(Column, headers)], rows), Paragraph(total)], most_rows=None)
    return worst_status(statuses)


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 61)  # the most that Windows can wait for


def solve_one(task: Task) -> BookSummary:
    """Solve and save one workbook, and never raise."""
    try:
        path = targets.results_path(task.book, task.out, task.in_place)
        host = FileHost(task.book)
        result = workflows.solve(host)
        copy = save(host, path)
    except Exception as error:
        return BookSummary(exit_status(error), describe(error))
    solution = result.found.solution
    met, held = solution.deviations["Met"], int((solution.weights > 0).sum())
    warnings = sum(note.warning for note in result.notes)
    figures = f"{met.sum()} of {len(met)}", held, warnings, str(path)
    return BookSummary(DONE, kept_message(path, copy) if copy else "", figures)


def _with_progress(tasks: Sequence[Task], jobs: int) -> dict[Task, BookSummary]:
    from tqdm import tqdm

    ended = _in_parallel(tasks, jobs) if jobs > 1 else ((task, solve_one(task)) for task in tasks)
    return dict(tqdm(ended, "Solving", len(tasks), unit="book", leave=False, disable=None))


def _in_parallel(tasks: Sequence[Task], jobs: int) -> Iterator[tuple[Task, BookSummary]]:
    from concurrent.futures import ProcessPoolExecutor, as_completed
    from concurrent.futures.process import BrokenProcessPool
    from multiprocessing import get_context

    # Each worker has a core, so threads of its own would only fight over the others.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    lost = []
    # Ctrl-C reaches the workers too, which should end without a traceback.
    pool = ProcessPoolExecutor(min(jobs, len(tasks)), get_context("spawn"), interrupts.resume)
    try:
        with interrupts.deferred():
            futures = {pool.submit(solve_one, task): task for task in tasks}
        for future in as_completed(futures):
            if isinstance(future.exception(), BrokenProcessPool):
                lost.append(futures[future])
            else:
                yield futures[future], future.result()
    finally:
        with interrupts.deferred():  # a worker that is still starting needs the pool's queues
            pool.shutdown(cancel_futures=True)
    # A worker that dies takes the pool with it. Halving finds the book that is to blame.
    if lost and len(tasks) == 1:
        yield (
            lost[0],
            BookSummary(FAILED, "Its process ended abruptly, perhaps for lack of memory."),
        )
    elif lost:
        for half in filter(None, (lost[::2], lost[1::2])):
            yield from _in_parallel(half, jobs)

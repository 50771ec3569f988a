"""Reading, checking and writing a workbook of daily prices, beside a bare read and write.

    python benchmarks/workbooks.py [--assets 50 500] [--years 10] [--repeats 3]

Each figure is the least processor time of the repeats, in a process of its own, without imports.
"""

import argparse
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from python_calamine import CalamineWorkbook

from lgp_addin.actions import workflows
from lgp_addin.hosts.file import FileHost
from lgp_addin.reading import read_inputs
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Block, Sheet
from lgp_addin.xlsx import create

Tables = dict[str, list[list[Any]]]
Step = Callable[[], object]


def tables(assets: int, years: int) -> Tables:
    """Return the inputs: prices that follow one market factor, and two goals."""
    random = np.random.default_rng(0)
    days = pd.bdate_range(end="2024-12-31", periods=261 * years).date
    moves = random.normal(0, 0.008, (len(days), 1)) + random.normal(
        3e-4, 0.012, (len(days), assets)
    )
    prices = (100 * np.exp(moves.cumsum(axis=0))).round(4).tolist()
    names = [f"Asset {number}" for number in range(assets)]
    return {
        "Assets": [["Asset"], *([name] for name in names)],
        "Goals": [
            ["Objective", "Type", "Goal", "Priority"],
            ["Return 1Y", "at least", 0.2, 1],
            ["Volatility", "at most", 0.12, 2],
        ],
        "Prices": [["Date", *names], *([day, *row] for day, row in zip(days, prices, strict=True))],
    }


def whole(rows: list[list[Any]]) -> Area:
    return Area(1, 1, len(rows), len(rows[0]))


def bare_write(path: Path, inputs: Tables) -> Step:
    def step() -> None:
        with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
            for name, rows in inputs.items():
                sheet = book.add_worksheet(name)
                book.define_name(name, "=" + whole(rows).address(name))
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)

    return step


def write_new(path: Path, inputs: Tables) -> Step:
    sheets = [Sheet(n, [Block(1, 1, rows)], names={n: whole(rows)}) for n, rows in inputs.items()]
    return lambda: create(path.with_name("new.xlsx"), sheets)


def bare_read(path: Path) -> Step:
    def step() -> object:
        book = CalamineWorkbook.from_path(path)
        return [book.get_sheet_by_name(name).to_python() for name in book.sheet_names]

    return step


def read_and_check(path: Path) -> Step:
    return lambda: read_inputs(FileHost(path))


def solve_and_save(path: Path) -> Step:
    def step() -> None:
        host = FileHost(path)
        workflows.solve(host)
        host.save(path.with_name("results.xlsx"))

    return step


def measure(prepare: Any, path: Path, size: tuple[int, int], repeats: int) -> tuple[float, float]:
    """Return the least seconds of a step, and this process's peak megabytes."""
    writes = prepare in (bare_write, write_new)
    step = prepare(path, tables(*size)) if writes else prepare(path)
    times = []
    for _ in range(repeats):
        start = time.process_time()
        step()
        times.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return min(times), peak / (1e6 if sys.platform == "darwin" else 1e3)


STEPS = {
    "Bare write (XlsxWriter)": (bare_write, None),
    "Write a new workbook": (write_new, bare_write),
    "Bare read (python-calamine)": (bare_read, None),
    "Read and check": (read_and_check, bare_read),
    "Read, solve and write results": (solve_and_save, bare_write),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--assets", type=int, nargs="+", default=[50, 500])
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print("| Assets | Step | Seconds | Ratio | Peak MB |\n| --- | --- | --- | --- | --- |")
    for assets in arguments.assets:
        seconds = {}
        with tempfile.TemporaryDirectory() as folder:
            for name, (prepare, peer) in STEPS.items():
                job = prepare, Path(folder, "book.xlsx"), (assets, arguments.years)
                with ProcessPoolExecutor(1, get_context("spawn")) as process:
                    taken, peak = process.submit(measure, *job, arguments.repeats).result()
                seconds[prepare] = taken
                ratio = f"{taken / seconds[peer]:.2f}× {peer.__name__}" if peer else ""
                print(
                    f"| {assets} | {name} | {taken:.2f} | {ratio.replace('_', ' ')} | {peak:.0f} |"
                )


if __name__ == "__main__":
    main()

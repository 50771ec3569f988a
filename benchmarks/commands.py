"""Whole commands, each beside `lgp solve`; and how well the clock holds.

    python -m benchmarks.commands [--only risks analyses backtest clock] [--repeats 3]

A command's time is the least processor time of the repeats, with imports. Linux and macOS only.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.workbooks import whole
from lgp_addin.spreadsheet.sheets import Block, Sheet
from lgp_addin.xlsx import create
from tests.engine.histories import history

COLUMNS = [
    ["Return 1Y", "at least", 0.25],
    ["Fee", "at most", 0.006],
    ["Return 3Y", "at least", 0.2],
    ["Stars", "at least", 4.5],
]
# Goals for risk that bind: among 50 assets, and among 500.
LOOSE = {"Volatility": 0.125, "CVaR": 0.0145}
TIGHT = {
    "Volatility": 0.095,
    "CVaR": 0.0105,
    "Mean absolute deviation": 0.0043,
    "Max drawdown": 0.04,
}


def goals_with(figures: dict[str, float], *risks: str) -> list[list[Any]]:
    """Put the volatility and these risks second."""
    capped = ([risk, "at most", figures[risk]] for risk in ("Volatility", *risks))
    return [COLUMNS[0], *capped, *COLUMNS[1:]]


def workbook(path: Path, n: int, years: int, goals: list[list[Any]], **settings: float) -> Path:
    rng = np.random.default_rng(n)
    days = pd.bdate_range(end="2024-12-31", periods=261 * years + 5).date
    prices = (100 * (1 + history(rng, n, len(days))).cumprod()).round(4)
    figures = zip(prices, rng.uniform(0.001, 0.02, n).round(3), rng.integers(1, 6, n), strict=True)
    given = {"max_weight": 0.2, **settings}
    tables = {
        "Assets": [["Asset", "Fee", "Stars"], *([a, float(f), int(s)] for a, f, s in figures)],
        "Goals": [
            ["Objective", "Type", "Goal", "Priority"],
            *([*goal, priority] for priority, goal in enumerate(goals, 1)),
        ],
        "Settings": [
            ["Setting", "Value"],
            *([name.replace("_", " ").capitalize(), value] for name, value in given.items()),
        ],
        "Prices": [
            ["Date", *prices],
            *([day, *row] for day, row in zip(days, prices.to_numpy().tolist(), strict=True)),
        ],
    }
    create(path, [Sheet(k, [Block(1, 1, v)], names={k: whole(v)}) for k, v in tables.items()])
    return path


def started(command: str, book: Path) -> subprocess.Popen[bytes]:
    arguments = [sys.executable, "-m", "lgp_addin", command, str(book)]
    return subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def measured(command: str, book: Path, repeats: int) -> tuple[float, float, float]:
    """Return the processor seconds, the peak megabytes, and the seconds by the clock."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        _, status, used = os.wait4(started(command, book).pid, 0)
        if status:
            raise RuntimeError(f"lgp {command} failed on {book.name}")
        megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        runs.append((used.ru_utime + used.ru_stime, megabytes, time.perf_counter() - start))
    return min(runs)


def beside(base: Path, others: Sequence[tuple[str, str, Path]], repeats: int) -> None:
    solve = measured("solve", base, repeats)[0]
    for label, command, book in others:
        seconds, megabytes, _ = measured(command, book, repeats)
        cells = f"{seconds:.1f} s | {solve:.1f} s | {seconds / solve:.1f}× | {megabytes:.0f} MB"
        print(f"| `lgp {command}` | {label} | {cells} |", flush=True)


def risks_rows(folder: Path, repeats: int) -> None:
    sets = {"CVaR": ["CVaR"], "all three risks": list(TIGHT)[1:]}
    others = []
    for name, risks in sets.items():
        book = workbook(folder / f"{name}.xlsx", 500, 3, goals_with(TIGHT, *risks))
        others.append((f"500 assets, {name}", "solve", book))
    beside(workbook(folder / "plain.xlsx", 500, 3, goals_with(TIGHT)), others, repeats)


def analyses_rows(folder: Path, repeats: int) -> None:
    book = workbook(folder / "fifty.xlsx", 50, 3, goals_with(LOOSE, "CVaR"))
    commands = ("explain", "tradeoffs", "firmness")
    beside(book, [("50 assets, CVaR", command, book) for command in commands], repeats)


def backtest_rows(folder: Path, repeats: int) -> None:
    book = workbook(folder / "long.xlsx", 500, 20, goals_with(LOOSE))
    beside(book, [("500 assets, 20 years", "backtest", book)], repeats)


def clock_rows(folder: Path, repeats: int) -> None:
    """With ten holdings: the seconds more than without that limit, and those to obey Ctrl-C."""
    goals = goals_with(LOOSE, "CVaR")
    free = workbook(folder / "free.xlsx", 300, 6, goals)
    books = {
        limit: workbook(folder / f"{limit}.xlsx", 300, 6, goals, max_holdings=10, time_limit=limit)
        for limit in (1, 10, 100)
    }
    for command in ("backtest", "firmness", "tradeoffs", "solve"):
        base = measured(command, free, repeats)[2]
        for limit in (1, 10):
            extra = measured(command, books[limit], repeats)[2] - base
            print(f"Time limit {limit} s: lgp {command} takes {extra:.1f} s more than {base:.1f} s")
    waits = []
    for after in np.linspace(base, base + 12, 5):
        process = started("solve", books[100])
        time.sleep(after)
        process.send_signal(signal.SIGINT)
        start = time.perf_counter()
        process.wait()
        waits.append(time.perf_counter() - start)
    print(f"Ctrl-C ends it within {max(waits):.2f} s")


def main() -> None:
    tables = {
        "risks": risks_rows,
        "analyses": analyses_rows,
        "backtest": backtest_rows,
        "clock": clock_rows,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="*", choices=tables, default=list(tables))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    print("| Command | Workbook | Time | `lgp solve` | Ratio | Memory |")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.only:
            tables[name](Path(folder), arguments.repeats)


if __name__ == "__main__":
    main()

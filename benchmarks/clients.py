"""A firm's quarterly review: update, solve and report on clients who share their assets.

    python benchmarks/clients.py [--clients 40] [--assets 100] [--history monthly daily]

Each figure is the processor time of one command for all the clients, divided by their number. The
peer, in the same run, only opens and saves each updated workbook with openpyxl.
"""

import argparse
import io
import tempfile
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from lgp_addin import template
from lgp_addin.cli import main as lgp
from lgp_addin.importing.imported import table_cells
from lgp_addin.template.contents import Contents
from lgp_addin.template.workbook import sheets

# The dates, and how many of them are the new quarter's.
HISTORIES = {
    "monthly": (pd.date_range(end="2024-12-31", periods=123, freq="ME"), 3),  # ten years
    "weekly": (pd.date_range(end="2024-12-27", periods=274, freq="W-FRI"), 13),  # five years
    "daily": (pd.bdate_range(end="2024-12-31", periods=860), 65),  # three years
}


def market(assets: int, days: pd.DatetimeIndex) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the facts and the prices of funds that follow shares and bonds."""
    random = np.random.default_rng(0)
    years = (days[-1] - days[0]).days / 365.25 / len(days)
    equity = random.uniform(0, 1, assets).round(2)
    shares, bonds = random.normal(
        [0.08 * years, 0.03 * years], np.array([0.16, 0.05]) * years**0.5, (len(days), 2)
    ).T
    own = random.normal(0, 0.05 * years**0.5, (len(days), assets))
    moves = np.outer(shares, equity) + np.outer(bonds, 1 - equity) + own
    names = pd.Index([f"F{number:03}" for number in range(assets)], name="Asset")
    facts = {
        "Yield": (0.045 - 0.03 * equity + random.normal(0, 0.005, assets)).clip(0).round(4),
        "Fee": random.uniform(0.001, 0.012, assets).round(4),
        "Equity": equity,
    }
    prices = (50 * np.exp(moves.cumsum(axis=0))).round(4)
    return pd.DataFrame(facts, names), pd.DataFrame(prices, days.rename("Date"), names)


def prepare(folder: Path, clients: int, assets: int, history: str) -> list[str]:
    """Write last quarter's solved workbooks and this quarter's files, and return the books."""
    days, new = HISTORIES[history]
    facts, prices = market(assets, days)
    old = prices[:-new]
    prices[-2 * new :].to_csv(folder / "prices.csv")
    facts.assign(Yield=(facts["Yield"] * 1.02).round(5)).to_csv(folder / "funds.csv")
    (folder / "positions").mkdir()
    books = []
    for number in range(clients):
        random = np.random.default_rng(number)
        held = random.choice(facts.index, 14, replace=False)
        shares = pd.Series(random.integers(200, 2000, 14), held, name="Quantity")
        values = (shares * prices.iloc[-1][held]).round(2).rename("Market value")
        statement = pd.concat([shares, values], axis=1).rename_axis("Symbol")
        statement.to_csv(folder / f"positions/client{number}.csv")
        equity = random.uniform(0.3, 0.7)
        contents = Contents(
            title="Client",
            about="",
            assets=table_cells(facts.assign(Current=shares * old.iloc[-1], Price=old.iloc[-1])),
            goals=[
                ["Yield", "at least", random.uniform(0.025, 0.04)],
                ["Volatility", "at most", random.uniform(0.05, 0.1)],
                ["Return 1Y", "at least", random.uniform(0.04, 0.12)],
                ["Fee", "at most", random.uniform(0.003, 0.006)],
            ],
            judgments=[[2, 3, 4], [2, 3], [2]],
            data={"Prices": table_cells(old)},
            limits=[["Equity", None, equity - 0.1, equity + 0.1]],
            settings={"Max weight": 0.2},
        )
        books.append(str(folder / f"client{number}.xlsx"))
        template.write_new(Path(books[-1]), sheets(contents))
    run("solve", *books, "--in-place", "--jobs", "1")
    return books


def run(*words: str) -> None:
    with redirect_stdout(io.StringIO()):
        status = lgp(words)
    if status:
        raise SystemExit(f"lgp {words[0]} ended with status {status}")


def timed(step: Callable[[], object]) -> float:
    start = time.process_time()
    step()
    return time.process_time() - start


def review(folder: Path, books: list[str]) -> dict[str, float]:
    """Return the seconds for one client."""
    files = ["--prices", "prices.csv", "--assets", "funds.csv", "--positions", "positions"]
    files[1::2] = (str(folder / name) for name in files[1::2])
    seconds = {
        "update": timed(lambda: run("update", *books, *files)),
        "solve": timed(lambda: run("solve", *books, "--in-place", "--jobs", "1")),
        "report": timed(lambda: run("report", *books)),
    }
    seconds["all"] = sum(seconds.values())
    seconds["openpyxl"] = timed(
        lambda: [openpyxl.load_workbook(b).save(io.BytesIO()) for b in books]
    )
    return {step: total / len(books) for step, total in seconds.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=40)
    parser.add_argument("--assets", type=int, default=100)
    parser.add_argument("--history", nargs="+", choices=HISTORIES, default=["monthly", "daily"])
    options = parser.parse_args()
    for history in options.history:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            seconds = review(folder, prepare(folder, options.clients, options.assets, history))
        figures = ", ".join(f"{step} {value:.2f} s" for step, value in seconds.items())
        print(f"{history}: {figures}; {seconds['all'] / seconds['openpyxl']:.2f} times openpyxl")


if __name__ == "__main__":
    main()

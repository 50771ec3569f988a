"""A small client whose every figure can be followed by hand, and files to update it from."""

import csv
from datetime import datetime

from lgp_addin.cli import main
from tests.addin.books import Results, write_book

DAYS = [datetime(2024, month, 28) for month in range(1, 13)]
OAK = [100, 102, 101, 104, 103, 106, 108, 107, 110, 112, 111, 120]
ELM = [50, 49, 51, 52, 50, 53, 52, 54, 55, 53, 56, 44]
ASH = [20, 21, 20.5, 22, 21, 23, 22, 24, 23, 25, 24, 26]
CLIENT = {
    "Assets": [
        ["Asset", "Fee", "Current", "Price"],
        ["Oak", 0.002, 11_000, 110],
        ["Elm", 0.006, 5_500, 55],
    ],
    "Goals": [
        ["Objective", "Type", "Goal", "Priority"],
        ["Fee", "at most", 0.004, 1],
        ["Volatility", "at most", 0.1, 2],
    ],
    "Settings": [["Setting", "Value"], ["Capital", 17_000]],
}


def table(rows=slice(None), **columns):
    """Return these rows of a dated table. Its columns are Oak and Elm, unless others are given."""
    columns = columns or {"Oak": OAK, "Elm": ELM}
    return [["Date", *columns], *map(list, list(zip(DAYS, *columns.values(), strict=True))[rows])]


def client(folder, name="client", **ranges):
    """Write the workbook as it is in September."""
    given = CLIENT | {"Prices": table(slice(9))} | ranges
    return write_book(folder / f"{name}.xlsx", {k: rows for k, rows in given.items() if rows})


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        dated = ([c.date() if isinstance(c, datetime) else c for c in row] for row in rows)
        csv.writer(file).writerows(dated)
    return path


def statement(path, cash=0, **held):
    """Write a broker's file from each symbol's shares and price."""
    rows = [[name, shares, price, shares * price] for name, (shares, price) in held.items()]
    rows += [["Cash", "", "", cash]] if cash else []
    return write_csv(path, [["Symbol", "Quantity", "Price", "Market value"], *rows])


def lgp(*words):
    return main([str(word) for word in words])


def update(book, **files):
    """Run `lgp update` on rows or files, and return its exit status."""
    words = []
    for kind, rows in files.items():
        path = write_csv(book.with_name(f"{kind}.csv"), rows) if isinstance(rows, list) else rows
        words += [f"--{kind}", path]
    return lgp("update", book, *words)


def filled(book, name):
    """Return a range without its empty rows and columns."""
    rows = [row for row in Results(book).rows(name) if any(cell is not None for cell in row)]
    return [[cell for cell, header in zip(row, rows[0], strict=True) if header] for row in rows]

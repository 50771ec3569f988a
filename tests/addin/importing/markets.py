"""Invented markets, and the ways in which a file's figures reach the engine."""

import csv
import io

import numpy as np
import pandas as pd

from lgp_addin.reading import read_grids
from lgp_addin.spreadsheet.grid import Grid


def closes(count, names="AB", seed=1, freq="B", start=80, daily=0.01, shared=0.8):
    """Return prices to the cent that end in 2023, and move together."""
    random = np.random.default_rng(seed)
    moves = shared * random.normal(size=(count, 1))
    moves = moves + (1 - shared**2) ** 0.5 * random.normal(size=(count, len(names)))
    days = pd.date_range(end="2023-12-31", periods=count, freq=freq, name="Date")
    return pd.DataFrame(start * np.exp(daily * moves.cumsum(axis=0)), days, list(names)).round(2)


def bars(count, seed=2):
    """Return a day's open, high, low, close and volume, from a path through each day."""
    random = np.random.default_rng(seed)
    path = 300 * np.exp(random.normal(0, 0.003, count * 24).cumsum()).reshape(count, 24)[:, 3:]
    columns = [path[:, 0], path.max(axis=1), path.min(axis=1), path[:, -1]]
    table = pd.DataFrame(dict(zip("OHLC", columns, strict=True)), closes(count).index).round(2)
    return table.assign(V=np.exp(random.normal(12, 0.4, count)).astype(int))


def cells(text, separator=","):
    """Return a text as a spreadsheet holds it once it is pasted: plain numbers are numbers."""

    def cell(one):
        try:
            return float(one)
        except ValueError:
            return one or None

    return [list(map(cell, row)) for row in csv.reader(io.StringIO(text), delimiter=separator)]


def inputs_of(imported, objective="Volatility"):
    """Read what was imported as a solve of the new workbook would."""
    goal = [objective, "at most" if objective == "Volatility" else "at least", 0.1]
    return read_grids(
        imported.grids() | {"Goals": Grid("Goals", [["Objective", "Type", "Goal"], goal])}
    )

"""Small inputs whose answers can be worked out by hand, and ways to read them."""

from datetime import date, timedelta

import numpy as np
import pytest

from lgp_addin.errors import Refusal
from lgp_addin.reading import read_grids, read_judgments, read_market
from lgp_addin.spreadsheet.grid import CellError, Grid
from lgp_engine import allocate

NA = CellError("#N/A")

# Uncorrelated variances of 0.01 and 0.09 are least at 90% and 10%.
BASE = {
    "Assets": [["Asset", "Return", "Sector"], ["A", 0.04, "Bonds"], ["B", 0.10, "Shares"]],
    "Goals": [["Objective", "Type", "Goal", "Priority"], ["Variance", "at most", 0.0, 1]],
    "Covariance": [[None, "A", "B"], ["A", 0.01, 0.0], ["B", 0.0, 0.09]],
}


def grids(ranges):
    return {
        name: rows if rows is None or isinstance(rows, Grid) else Grid(name, rows, name)
        for name, rows in ranges.items()
    }


def read(**ranges):
    """Read the base case with some ranges replaced. None removes one."""
    return read_grids(grids(BASE | ranges))


def solved(**ranges):
    inputs = read(**ranges)
    with inputs.located():
        return allocate(inputs.problem, inputs.comparisons, inputs.options).weights


def judged(rows, **others):
    return read_judgments(grids({"Comparisons": rows, **others}))


def market(rows, **others):
    return read_market(grids({"Prices": rows, **others}))


def faults(reader, *args, **ranges):
    """Return each fault's text by its cell."""
    with pytest.raises(Refusal) as refusal:
        reader(*args, **ranges)
    return {str(fault.place): fault.text for fault in refusal.value.faults}


def notes(reading, warnings=False):
    return " | ".join(note.text for note in reading.notes if note.warning or not warnings)


def goals(*rows):
    """Return goals with priorities in the order given."""
    numbered = [[*row, number] for number, row in enumerate(rows, 1)]
    return [["Objective", "Type", "Goal", "Priority"], *numbered]


def settings(**values):
    return [["Setting", "Value"], *map(list, values.items())]


def weekdays(count, start="2020-01-06"):
    return np.busday_offset(start, np.arange(count)).tolist()


def weeks(count):
    return [date(2020, 1, 3) + timedelta(weeks=week) for week in range(count)]


def walk(count, assets=2, seed=0):
    """Return prices to the cent, one column an asset."""
    steps = np.random.default_rng(seed).normal(0, 0.01, (count, assets))
    return (100 * np.exp(np.cumsum(steps, axis=0))).round(2)


def wide(dates, values, names="AB"):
    return [
        ["Date", *names],
        *([day, *row] for day, row in zip(dates, values.tolist(), strict=True)),
    ]


def sample_covariance(prices, periods):
    return np.cov(prices[1:] / prices[:-1] - 1, rowvar=False) * periods

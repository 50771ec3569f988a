"""A model small enough to solve by hand, for the tests of formulas and buttons.

The comparisons weigh return, fee and variance as 4:2:1. Three uncorrelated assets with variances
0.01, 0.04 and 0.02 and returns 4%, 10% and 6% have the least variance at a return of 7% where
a = m + 4n, 4b = m + 10n and 2c = m + 6n (Lagrange): at a:b:c = 7:10:9. The fee there is 0.33%,
within its goal, and the variance is 47/5200, above its goal of 0.005.
"""

from datetime import datetime

import xlsxwriter

from lgp_addin.spreadsheet.grid import Area

ASSETS = [
    ["Asset", "Return", "Fee"],
    ["Bonds", 0.04, 0.001],
    ["Shares", 0.10, 0.006],
    ["Property", 0.06, 0.002],
]
GOALS = [
    ["Objective", "Type", "Goal"],
    ["Return", "at least", 0.07],
    ["Fee", "at most", 0.004],
    ["Variance", "at most", 0.005],
]
COVARIANCE = [
    ["", "Bonds", "Shares", "Property"],
    ["Bonds", 0.01, 0.0, 0.0],
    ["Shares", 0.0, 0.04, 0.0],
    ["Property", 0.0, 0.0, 0.02],
]
COMPARISONS = [
    ["", "Return", "Fee", "Variance"],
    ["Return", 1.0, 2.0, 4.0],
    ["Fee", 0.5, 1.0, 2.0],
    ["Variance", 0.25, 0.5, 1.0],
]
SETTINGS = [["Setting", "Value"], ["Use goals", "Mine"]]
TABLES = {
    "Assets": ASSETS,
    "Goals": GOALS,
    "Covariance": COVARIANCE,
    "Comparisons": COMPARISONS,
    "Settings": SETTINGS,
}
WEIGHTS = {"Return": 4 / 7, "Fee": 2 / 7, "Variance": 1 / 7}
PORTFOLIO = {"Bonds": 7 / 26, "Shares": 10 / 26, "Property": 9 / 26}
HELD = [
    [*row, *more]
    for row, more in zip(
        ASSETS,
        [
            ["Kind", "Price", "Current"],
            ["Paper", 1.0, 2600.0],
            ["Real", 10.0, 0.0],
            ["Real", 9.0, 0.0],
        ],
        strict=True,
    )
]
TODAY = {"Return": 0.04, "Fee": 0.001, "Variance": 0.01}
ORDERS = {"Bonds": -1900, "Shares": 100, "Property": 100}
# Equal weights have a variance of 0.07 / 9, and each asset's covariance with them is a third of its
# own variance.
EQUILIBRIUM = {row[0]: 0.02 + 0.4 * sum(row[1:]) / 0.07**0.5 for row in COVARIANCE[1:]}
PLAN = [["Name", "Type", "Amount", "From", "Growth"], ["House", "spend", 200.0, 10.0, 0.0]]
CHANCE = 0.30156226
BOUNDS = {"Return": (0.10, 0.04), "Fee": (0.001, 0.006), "Variance": (1 / 175, 0.04)}


def prices(months=48):
    """Return month-start prices that zigzag upwards, each asset at its own pace."""
    rows = [["Date", "Bonds", "Shares", "Property"]]
    for month in range(months + 1):
        day = datetime(2020 + month // 12, month % 12 + 1, 1)
        zigzag = (month % 2, 7 * (month % 3), 3 * (month % 5))
        rows.append([day, *(100.0 + month * pace + z for pace, z in enumerate(zigzag, 1))])
    return rows


def write_book(path, **tables):
    """Write each table at A1 of a sheet of its own name, and name it."""
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in (TABLES | tables).items():
            if rows is None:
                continue
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            book.define_name(name, "=" + Area(1, 1, len(rows), len(rows[0])).address(name))
    return path

from datetime import date, datetime, timedelta, timezone

import pandas as pd
import pytest

from lgp_addin.reading.cells.spelling import Unreadable, currency_in, parse_number
from lgp_addin.spreadsheet.grid import Grid
from tests.addin.reading.cases import faults, market, notes, walk, weekdays, wide


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("7%", 0.07), ("7,5 %", 0.075), ("7,125%", 0.07125), ("$1,234.50", 1234.5),
        ("(0.05)", -0.05), ("(5%)", -0.05), ("($5)", -5), ("$(5.10)", -5.1), ("−0.05", -0.05),
        ("0.05-", -0.05), ("-$3", -3), ("$-3", -3), ("+.5", 0.5), ("0,333", 0.333),
        ("1.234,50 €", 1234.5), ("1\xa0234,5", 1234.5), ("1'234.50", 1234.5), ("1.234", 1.234),
        ("12,34,567.5", 1234567.5), ("1,234,567", 1234567), ("1.234.567", 1234567),
        ("$1,234", 1234), ("CHF 12", 12), ("1,5E-3", 0.0015), ("25 bp", 0.0025), ("1.2B", 1.2e9),
        ("★★★★", 4), ("★★★☆☆", 3), ("★★★½", 3.5), ("⭐️⭐️", 2), ("****", 4), ("4 stars", 4),
        ("1 Star", 1), ("１２．５", 12.5), ('="3"', 3), ("'3", 3), (" 3\u200b", 3),
    ],
)  # fmt: skip
def test_a_number_written_as_text_is_that_number(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    "text",
    ["abc", "nan", "inf", "1_000", "1,23,4", "1.2.3", "3 4", "--3", "(-3)", "5-7", "<5", "1e400",
     "1,234", "1.234 €", ".", "%", "2024-01-31", "1/3"],
)  # fmt: skip
def test_text_that_is_no_number_or_could_be_two_is_never_guessed(text):
    with pytest.raises(Unreadable):
        parse_number(text)


@pytest.mark.parametrize(
    ("column", "first"),
    [(["1.234", "1.240,5", "1.250"], 1234), (["1,234", "1,24", "1,250"], 1.234),
     (["1,234", "999.5", "1,250"], 1234), (["1.234", "1.24", "1.250"], 1.234)],
)  # fmt: skip
def test_a_numbers_neighbours_tell_its_decimal_mark(column, first):
    rows = [["Date", "A"], *zip(weekdays(3), column, strict=True)]
    assert market(rows).history.prices["A"].iloc[0] == first


def test_other_columns_tell_the_decimal_mark_where_a_column_does_not():
    rows = [["Date", "A", "B"], *([day, "1.234", "7,5"] for day in weekdays(3))]
    assert market(rows).history.prices["A"].tolist() == [1234] * 3


def test_a_number_that_nothing_explains_is_refused_with_both_readings():
    rows = [["Date", "A"], *([day, "1,234"] for day in weekdays(3))]
    assert "1.234 or 1234" in faults(market, rows)["Prices!B2"]


def test_currency_signs_are_told_apart():
    texts = ["$3", "3 €", "C$3", "3 GBp", "£3", "3"]
    assert list(map(currency_in, texts)) == ["USD", "EUR", "CAD", "GBX", "GBP", None]


DAYS = weekdays(30)
GERMAN = {1: "Januar", 2: "Februar"}


def dates_read(cells, **grid):
    rows = wide(cells, walk(len(cells)))
    return market(Grid("Prices", rows, "Prices", **grid)).history.prices.index.date.tolist()


@pytest.mark.parametrize(
    "pattern",
    ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y",
     "%d-%m-%Y", "%y-%m-%d", "%d-%b-%y", "%d%b%Y", "%b %d, %Y", "%A, %d %B %Y", "%Y年%m月%d日",
     "%Y-%m-%d 00:00:00-05:00", "%Y-%m-%dT23:30:00+09:00", "%Y-%m-%dT16:00:00Z",
     "%m/%d/%Y 4:00:00 PM"],
)  # fmt: skip
def test_dates_as_text_are_the_dates_written(pattern):
    assert dates_read([day.strftime(pattern) for day in DAYS]) == DAYS


@pytest.mark.parametrize(
    "write",
    [
        lambda day: float((day - date(1899, 12, 30)).days),
        lambda day: (day - date(1899, 12, 30)).days + 0.75,
        lambda day: str((day - date(1899, 12, 30)).days),
        lambda day: int(f"{day:%Y%m%d}"),
        lambda day: (day - date(1970, 1, 1)).days * 86_400,
        lambda day: datetime(day.year, day.month, day.day, 1, tzinfo=timezone(timedelta(hours=9))),
        lambda day: f"{day.day}. {GERMAN[day.month]} {day.year}",
        pd.Timestamp,
    ],
)
def test_dates_as_serial_numbers_timestamps_or_foreign_words_are_the_dates(write):
    assert dates_read(list(map(write, DAYS))) == DAYS


def test_serial_numbers_count_from_1904_in_a_workbook_that_does():
    serials = [(day - date(1904, 1, 1)).days for day in DAYS]
    assert dates_read(serials, date1904=True) == DAYS


@pytest.mark.parametrize(
    "cells",
    [["2020-03", "2020-06", "2020-09"], ["Mar 2020", "Jun-20", "September 2020"],
     ["2020Q1", "Q2 2020", "2020-Q3"], [202003, 202006, 202009]],
)  # fmt: skip
def test_a_month_or_a_quarter_stands_for_its_last_day(cells):
    assert dates_read(cells) == [date(2020, 3, 31), date(2020, 6, 30), date(2020, 9, 30)]


@pytest.mark.parametrize("pattern", ["%d/%m/%Y", "%m/%d/%Y"])
def test_the_spacing_of_firsts_of_months_tells_day_from_month(pattern):
    months = pd.date_range("2020-01-01", periods=30, freq="MS").date.tolist()
    assert dates_read([day.strftime(pattern) for day in months]) == months


def test_dates_whose_day_and_month_cannot_be_told_apart_are_refused():
    found = faults(dates_read, ["03/06/2024", "04/06/2024", "05/06/2024", "06/06/2024"])
    assert "3 June 2024 or 6 March 2024" in found["Prices!A2"]


def test_day_first_and_month_first_in_one_column_are_refused():
    assert list(faults(dates_read, ["13/01/2024", "14/01/2024", "01/15/2024"])) == ["Prices!A4"]


def test_a_paste_that_swapped_day_and_month_is_undone_with_a_warning():
    pasted = [date(d.year, d.day, d.month) if d.day <= 12 else f"{d:%d/%m/%Y}" for d in DAYS]
    reading = market(wide(pasted, walk(30)))
    assert reading.history.prices.index.date.tolist() == DAYS
    assert "swapped back" in notes(reading, warnings=True)


@pytest.mark.parametrize("row", [0, 1, 15, 29])
@pytest.mark.parametrize("cell", ["2020-02-30", "soon", None, 7])
def test_a_row_of_prices_without_a_date_is_refused_wherever_it_is(row, cell):
    cells = [*DAYS[:row], cell, *DAYS[row + 1 :]]
    assert list(faults(dates_read, cells)) == [f"Prices!A{row + 2}"]

from datetime import date
from pathlib import Path

import pytest

from lgp_addin.reading import (
    RANGES,
    SETTINGS,
    Settings,
    setting_place,
)
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.settings import settings_in
from lgp_addin.spreadsheet.grid import Grid, Place
from tests.addin.reading.cases import NA, faults, notes, read, settings


def read_settings(grid):
    log = Diagnostics()
    found = settings_in(grid, log)
    log.settle()
    return found


def chosen(**values):
    return read_settings(Grid("Settings", settings(**values)))


def test_the_defaults_that_a_template_shows_are_the_defaults():
    assert chosen(**{setting.name: setting.default for setting in SETTINGS}) == Settings()


@pytest.mark.parametrize(
    ("field", "cell", "value"),
    [("max_weight", "20 %", 0.2), ("capital", "100,000", 1e5), ("capital", "€250.000", 2.5e5),
     ("capital", "1.5M", 1.5e6), ("capital", "none", None), ("trading_cost", "10 bps", 0.001),
     ("max_holdings", "15", 15), ("risk_window", "18 months", 1.5), ("half_life", "2y", 2),
     ("as_of", "30.06.2017", date(2017, 6, 30)), ("as_of", 42916, date(2017, 6, 30)),
     ("covariance_method", "Ledoit Wolf", "ledoit-wolf"), ("random_index", 1980.0, 1980),
     ("covariance_method", "EWMA", "exponentially weighted"), ("method", "min-max", "minmax"),
     ("adjusted_prices", True, True), ("adjusted_prices", "A; B", ("A", "B")),
     ("time_limit", "30 s", 30), ("benchmark", 500.0, "500")],
)  # fmt: skip
def test_a_setting_is_read_as_people_type_it(field, cell, value):
    assert getattr(chosen(**{field: cell}), field) == value


@pytest.mark.parametrize(
    ("field", "cell", "remedy"),
    [("max_weight", 20, "Did you mean 20%?"), ("cvar_level", 0.05, "use 95%"),
     ("max_holdings", 2.5, "whole number"), ("risk_window", 756, "756 days"),
     ("capital", -1, "above 0"), ("as_of", "01/02/2024", "1 February 2024 or 2 January 2024"),
     ("as_of", "soon", "Type a date"), ("capital", NA, "#N/A")],
)  # fmt: skip
def test_a_setting_that_cannot_be_meant_is_refused_with_a_remedy(field, cell, remedy):
    assert remedy in faults(chosen, **{field: cell})["Settings!B2"]


def test_settings_need_no_header_and_may_not_contradict_each_other():
    assert read_settings(Grid("Settings", [["Max weight", 0.3, "help"]])).max_weight == 0.3
    rows = [["Capital", 1], ["capital", 2]]
    assert "set twice" in faults(read_settings, Grid("Settings", rows))["Settings!A2"]


@pytest.mark.parametrize("header", [[["Setting", "Value"]], [[None, None]]])
def test_a_settings_cell_is_found_even_when_it_is_blank(header):
    grid = Grid("Settings", [*header, ["Use goals", None]], "Sheet", top=4, left=2)
    assert setting_place(grid, "use_goals") == Place("Sheet", 5, 3)
    assert setting_place(grid, "capital") is None


def test_settings_reach_the_problem():
    rows = [["Asset", "Current"], ["A", 0.5], ["B", 0.5]]
    values = {"max_holdings": 2, "min_position": 0.05, "max_turnover": 0.2, "trading_cost": 0.001}
    values |= {"cvar_level": 0.9, "capital": 1e5, "time_limit": 3, "max_weight": 0.95}
    inputs = read(Assets=rows, Settings=settings(**values, trade_off_from="VARIANCE"))
    assert {name: getattr(inputs.problem, name) for name in values} == values
    assert inputs.settings.trade_off_from == "Variance"
    assert "Settings!B2" in faults(read, Settings=settings(trade_off_to="Fee"))


def test_the_manual_lists_every_range():
    manual = (Path(__file__).parents[3] / "docs" / "inputs.md").read_text(encoding="utf-8")
    assert [name for name in RANGES if f"`{name}`" not in manual] == []


@pytest.mark.parametrize(("field", "cell"), [("consistency_limit", 10), ("trading_cost", 0.5)])
def test_a_setting_that_seems_to_lack_its_percent_sign_is_warned_of(field, cell):
    inputs = read(Settings=settings(**{field: cell}))
    assert f"Did you mean {cell}%?" in notes(inputs, warnings=True)

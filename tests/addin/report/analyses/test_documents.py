"""The analyses as the analyst gets them: drawn into a workbook, and read back by openpyxl."""

import math
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from lgp_addin.actions import analysing
from lgp_addin.errors import Refusal
from lgp_addin.hosts.file import FileHost
from tests.addin.books import SMALL, Results, write_book
from tests.addin.xlsx.books import assert_sound

HEADER = SMALL["Goals"][0]
EASY = {**SMALL, "Goals": [HEADER, ["Return", "at least", 0.03, 1]]}


@pytest.fixture
def run(tmp_path):
    def run(job, ranges, **options):
        host = FileHost(write_book(tmp_path / "book.xlsx", ranges))
        (document,) = job(host, **options).documents
        host.save(tmp_path / "out.xlsx")
        assert_sound(tmp_path / "out.xlsx")
        return document.parts[0].text, Results(tmp_path / "out.xlsx")

    return run


def volatility(gain):
    """Of the mix of the two uncorrelated assets that has this return."""
    bold = (gain - 0.02) / 0.08
    return math.sqrt(0.01 * (1 - bold) ** 2 + 0.04 * bold**2)


def with_history():
    """Two assets and four years of monthly prices."""
    days = pd.date_range("2018-01-31", periods=49, freq="ME").to_pydatetime()
    moves = np.random.default_rng(1).normal(0.005, [0.01, 0.05], (49, 2))
    prices = 100 * (1 + moves).cumprod(axis=0)
    rows = [[day, *row] for day, row in zip(days, prices.tolist(), strict=True)]
    ranges = {name: SMALL[name] for name in ("Assets", "Goals")}
    return {**ranges, "Prices": [["Date", "Safe", "Bold"], *rows]}


def test_a_missed_goal_has_a_row_with_its_blocker_and_what_was_open(run):
    answer, results = run(analysing.explain, SMALL)
    assert answer == "The portfolio misses 1 of 2 goals: Volatility."
    header, row = results.rows("Result_Explanation")
    assert (header, row[:2]) == (["Objective", "Blocked by", "Reason"], ["Volatility", "Return"])
    # A volatility of 10% allows 40% in Bold, and so a return of 5.2%.
    assert "5.2%" in results.column("Result_Concessions", "Concession")["Volatility"]
    assert results.rows("Result_Open_Ranges")[1][-2:] == pytest.approx([volatility(0.08), 0.2])


def test_the_explanation_keeps_its_name_when_every_goal_is_met(run):
    answer, results = run(analysing.explain, EASY)
    assert answer.startswith("Every goal is met")
    assert results.rows("Result_Explanation") == [["Objective", "Blocked by", "Reason"]]


def test_a_trade_off_is_a_table_and_a_native_chart_of_that_table(run):
    answer, results = run(analysing.tradeoffs, SMALL)
    assert answer == "Volatility goes from 8.94% to 20.00% as Return goes from 3.60% to 10.00%."
    header, *points = results.rows("Result_Trade_Off")
    assert (header, len(points)) == (["Return", "Volatility"], 21)
    assert [risk for _, risk in points] == pytest.approx([volatility(gain) for gain, _ in points])
    (chart,) = results.book["LGP Trade-offs"]._charts
    curve, own = ([float(p.v) for p in each.yVal.numRef.numCache.pt] for each in chart.series)
    assert (curve, own) == ([risk for _, risk in points], [pytest.approx(volatility(0.08))])


@pytest.mark.parametrize("settings", [{"to": "Return"}, {"from": "Volatility", "to": "Return"}])
def test_the_settings_choose_the_objectives(run, settings):
    rows = [[f"Trade-off {end}", name] for end, name in settings.items()]
    _, results = run(analysing.tradeoffs, {**SMALL, "Settings": [["Setting", "Value"], *rows]})
    assert results.rows("Result_Trade_Off")[0] == [*settings.values(), "Volatility"][:2]


def test_your_portfolio_on_a_curve_is_that_of_the_chosen_method(run):
    settings = [["Setting", "Value"], ["Method", "Weighted"]]
    _, results = run(analysing.tradeoffs, {**SMALL, "Settings": settings})
    # Beyond 40% in Bold, the relative miss of volatility grows faster than the return's shrinks.
    assert results.rows("Result_Trade_Offs")[1][2:4] == pytest.approx([0.052, 0.10])


def test_one_objective_has_no_trade_off(run):
    assert run(analysing.tradeoffs, EASY)[0].startswith("No two objectives conflict")


def test_firmness_names_the_judgment_that_would_reorder_and_what_would_move(run):
    matrix = [[None, "Return", "Volatility"], ["Return", 1, 1], ["Volatility", 1, 1]]
    goals = [row[:3] for row in SMALL["Goals"]]
    answer, results = run(analysing.firmness, {**SMALL, "Goals": goals, "Comparisons": matrix})
    assert answer.startswith("2 one-step changes of a judgment would reorder the priorities")
    assert answer.endswith("The history was not resampled.")
    moved = [row[1] for row in results.rows("Result_Firmness_Judgments")[1:]]
    # Return first holds 75% in Bold and volatility first 40%, with the tie between the two.
    assert sum(moved) == pytest.approx(0.35)


def test_firmness_shows_the_spread_over_resampled_histories(run):
    answer, results = run(analysing.firmness, with_history(), samples=5)
    assert "Over 5 resamplings of the history, 0.0% of the portfolio moves" in answer
    # The return is a fixed column and comes first, so no history moves the weights.
    rows = results.rows("Result_Firmness_Weights")[1:]
    assert rows == [[n, *[pytest.approx(w)] * 4, 1] for n, w in [("Bold", 0.75), ("Safe", 0.25)]]
    assert results.column("Result_Firmness_Goals", "Met in")["Return"] == 1


def test_a_backtest_shows_growth_and_falls_that_follow_from_the_prices(run):
    ranges = with_history()
    answer, results = run(analysing.backtest, ranges, months=1)
    header, *growth = results.rows("Result_Backtest_Growth")
    assert answer.startswith(f"From {growth[0][0]:%Y-%m-%d} to 2022-01-31, your priorities")
    prices = np.array([row[1:] for row in ranges["Prices"][-len(growth) :]])
    path = np.r_[1, (prices[1:] / prices[:-1] @ [0.25, 0.75]).cumprod()]
    assert [row[header.index("Your priorities")] for row in growth] == pytest.approx(path)
    falls = [row[1] for row in results.rows("Result_Backtest_Drawdown")[1:]]
    assert falls == pytest.approx(path / np.maximum.accumulate(path) - 1)
    final = results.column("Result_Backtest", "Growth of 1")["Your priorities"]
    assert final == pytest.approx(path[-1])
    day, *holding = results.rows("Result_Backtest_Weights")[1]
    assert (type(day), holding) == (datetime, ["Bold", pytest.approx(0.75)])
    assert [len(chart.series) for chart in results.book["LGP Backtest"]._charts] == [4, 4]
    assert "▲" in results.text("LGP Backtest")


def test_a_backtest_without_a_history_says_what_to_add(run):
    with pytest.raises(Refusal, match="Add a range named Prices"):
        run(analysing.backtest, SMALL)

"""Today's holdings beside the proposal, and finding one's way among the sheets."""

import re

import openpyxl
import pytest

from tests.addin.books import SMALL
from tests.addin.report.test_results import solved

HELD = [[*row, cell] for row, cell in zip(SMALL["Assets"], ["Current", 0.9, 0.1], strict=True)]
LIMITS = [["Column", "Group", "Min", "Max"], ["Sector", "Bonds", None, 0.5]]


def test_a_solve_with_holdings_opens_with_the_goals_that_they_still_meet(tmp_path):
    results = solved(tmp_path, Assets=HELD, Limits=LIMITS)
    lead = results.book.active["B4"].value
    assert lead.startswith("Today's holdings meet 1 of 2 goals (Volatility), and break 1 limit")
    assert lead.endswith("The turnover is 65.0%.")
    now = {"Return": 0.028, "Volatility": (0.81 * 0.01 + 0.01 * 0.04) ** 0.5}
    assert results.rows("Result_Deviations")[0][-2:] == ["Result", "Now"]
    assert results.column("Result_Deviations", "Now") == pytest.approx(now)
    assert results.column("Result_Comparison", "Now")["Volatility"] == pytest.approx(0.0085**0.5)
    assert [*results.column("Result_Limits", "Now").values()] == pytest.approx([0.9])
    assert len(results.book["LGP Comparison"]._charts[0].series) == 1 + 4 + 1
    assert results.rows("Result_Breakdown")[1] == pytest.approx(["Sector", "Shares", 0.75, 0.1])
    shares = {"Bold": 0.0225 / 0.023125, "Safe": 0.000625 / 0.023125}
    assert results.column("Result_Risk", "Share of risk") == pytest.approx(shares)
    assert "65% of today's portfolio is sold" in results.book.active["B5"].value


def test_a_goal_to_maximise_does_not_make_the_proposal_look_better_than_today(tmp_path):
    goals = [SMALL["Goals"][0], ["Return", "at least", 0.2, 1], ["Volatility", "minimise", None, 2]]
    lead = solved(tmp_path, Assets=HELD, Goals=goals).book.active["B4"].value
    assert lead.count("0 of 1 goal with a figure") == 2


def test_a_met_goal_has_a_full_bar_and_its_revision_is_no_news(tmp_path):
    goals = [SMALL["Goals"][0], ["Return", "at least", 0.03, 1], ["Volatility", "at most", 0.1, 2]]
    results = solved(tmp_path, Goals=goals)
    bars = {row[1]: row[2] for row in results.book.active.values if "✓" in str(row[1])}
    assert bars == {"1. Return ✓": 1, "2. Volatility ✓": 1}
    assert results.column("Result_Goals", "Revised") != results.column("Result_Goals", "Goal")
    assert "none needs revising" in results.book["LGP Goals"]["B4"].value
    assert "revised goal" not in results.text("LGP Notes")


def test_the_portfolios_for_revised_goals_are_judged_against_the_clients_own(tmp_path):
    goals = [SMALL["Goals"][0], ["Return", "at least", 0.2, 1]]
    results = solved(
        tmp_path, Goals=goals, Settings=[["Setting", "Value"], ["Use goals", "Revised"]]
    )
    revised = results.column("Result_Comparison", "Lexicographic, revised goals")
    assert (revised["Goals met"], revised["Your own goals met"]) == (1, 0)
    assert results.book.active["B4"].value.endswith("Of your own, it meets 0 of 1 goal.")


@pytest.mark.parametrize(("name", "said"), [("Return 5 years", True), ("Return 1Y", False)])
def test_a_return_over_several_years_is_called_an_average(tmp_path, name, said):
    ranges = {"Assets": [["Asset", name], ["Safe", 0.02], ["Bold", 0.1]]}
    ranges["Goals"] = [SMALL["Goals"][0], [name, "at least", 0.05, 1]]
    assert ("weighted average" in solved(tmp_path, **ranges).text("LGP Portfolio")) == said


def test_the_empty_rows_of_a_long_allocation_are_hidden_in_their_places(tmp_path):
    assets = [["Asset", "Return"], *([f"Fund {n}", 0.1 if n == 7 else n / 1000] for n in range(40))]
    ranges = {"Assets": assets, "Goals": [SMALL["Goals"][0], ["Return", "at least", 0.1, 1]]}
    results = solved(tmp_path, **ranges, Covariance=[[None]])
    rows, sheet = results.cells("Result_Allocations"), results.book["LGP Allocations"]
    assert [row[0].value for row in rows[1:]] == [row[0] for row in assets[1:]]
    shown = [row[0].value for row in rows if not sheet.row_dimensions[row[0].row].hidden]
    assert shown == ["Asset", "Fund 7"]


def test_the_first_sheet_links_to_every_other_whose_tab_tells_its_role(tmp_path):
    solved(tmp_path)
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    formulas = " ".join(str(cell) for row in book.active.values for cell in row)
    names = re.findall(r'=HYPERLINK\("#(\w+)"', formulas)
    linked = [next(book.defined_names[name].destinations)[0] for name in names]
    ours = [sheet for sheet in book if sheet.title[:4] == "LGP " and sheet.sheet_state == "visible"]
    assert linked == [sheet.title for sheet in ours[1:]]
    colors = {sheet.title[4:]: sheet.sheet_properties.tabColor.rgb for sheet in ours}
    assert colors["Portfolio"] == colors["Allocations"]
    assert len({colors[name] for name in ("Portfolio", "Goals", "Notes")}) == 3

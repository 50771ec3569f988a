"""Views, Plan and Stress, from the ranges to the sheets, the formulas and the client's report."""

import re
from datetime import date
from pathlib import Path

import pytest
from pytest import approx

from lgp_addin.cli import main
from lgp_addin.errors import Refusal
from lgp_addin.functions import call
from lgp_addin.hosts.file import FileHost
from lgp_addin.reading import read_inputs
from lgp_addin.spreadsheet.grid import CellError, Grid
from lgp_engine import Payment
from tests import retiree
from tests import worked_example as example
from tests.addin.books import SMALL, Results, write_book
from tests.addin.report.page.test_client import JARGON, page_of, printed, words
from tests.engine.plans import simulated

ROOT = Path(__file__).parents[2]
GOALS = ["Objective", "Type", "Goal", "Priority"]
PLAN = ["Name", "Type", "Amount", "From", "To", "Growth", "Rank"]
VIEWS = ["Asset", "Versus", "Return", "Confidence"]
STRESS = ["Scenario", "Asset", "Return", "From", "To"]
LIVING = ["Living", "spend", 40_000, 1, 30]
PLANNED = SMALL | {
    "Goals": [GOALS, ["Chance of Living", "at least", 0.9, 1]],
    "Plan": [PLAN, LIVING],
    "Settings": [["Setting", "Value"], ["Capital", 1_000_000]],
}


def solved(tmp_path, ranges):
    book = write_book(tmp_path / "book.xlsx", ranges)
    assert main(["solve", str(book), "--out", str(tmp_path / "out.xlsx")]) == 0
    return Results(tmp_path / "out.xlsx")


def formula(name, *arguments):
    rows = (a if a is None or isinstance(a, list) else [[a]] for a in arguments)
    return call(name, [each and Grid("", each) for each in rows])


def test_the_retirement_template_gives_the_readmes_figures_and_those_of_a_simulation(tmp_path):
    out = tmp_path / "out.xlsx"
    assert main(["solve", str(ROOT / "workbook_templates/retirement.xlsx"), "--out", str(out)]) == 0
    results, readme = Results(out), (ROOT / "README.md").read_text("utf-8")
    now, achieved = (results.column("Result_Deviations", c) for c in ("Now", "Achieved"))
    for name, value in achieved.items():
        assert re.search(rf"\| {name} \|.*\| {now[name]:.1%} \| {value:.1%} \|", readme)
    assert re.search("spend .* on Legacy", results.text("LGP Explanation"))[0] in readme
    assert "▲" not in results.text("LGP Portfolio")

    problem = read_inputs(FileHost(ROOT / "workbook_templates/retirement.xlsx")).problem
    weights = problem.assets.index.map(results.column("Result_Allocations", "Weight")).to_numpy()
    mean, risk = (problem.value(name, weights) for name in ("Expected return", "Volatility"))
    plan = [Payment("Net", "spend", 40_000, 1, 30), Payment("Travel", "spend", 8000, 1, 12)]
    for column, lower in (("Chance", 0), ("Returns 1 point lower", 0.01)):
        lived = simulated(plan, 1e6, mean - lower, risk, 100_000)[0]
        assert results.column("Result_Plan", column)["Travel"] == approx(lived, abs=0.005)
    assert len(results.rows("Result_Outlook")) == 32
    assert "lognormal" in results.text("LGP Outlook")
    assert "Goal attainment" not in results.text("LGP Portfolio")


def test_a_goal_on_a_past_return_is_called_history_beside_a_forecast(tmp_path):
    past = SMALL | {
        "Assets": [["Asset", "Return 1Y"], ["Safe", 0.02], ["Bold", 0.30]],
        "Goals": [GOALS, ["Return 1Y", "at least", 0.3, 1]],
    }
    # Equal weights have a variance of 0.0125, and Bold's covariance with them is 0.02.
    forecast = f"{0.02 + 0.4 * 0.02 / 0.0125**0.5:.1%} a year"
    results = solved(tmp_path, past)
    assert "Return 1Y is history" in results.text("LGP Portfolio")
    assert forecast in results.text("LGP Portfolio")
    assert not {"LGP Forecasts", "LGP Outlook", "LGP Stress"} & set(results.book.sheetnames)
    page = words(page_of(tmp_path, past))
    assert "history" in page
    assert forecast in page


def test_views_and_stress_reach_the_sheets_and_the_formulas_alike(tmp_path):
    ranges = SMALL | {
        "Goals": [
            GOALS,
            ["Loss in Crash", "at most", 0.2, 1],
            ["Expected return", "maximise", None, 2],
        ],
        "Views": [VIEWS, ["Shares", None, "12%", "100%"]],
        "Stress": [STRESS, ["Crash", "Bold", -0.4]],
    }
    results = solved(tmp_path, ranges)
    assert results.column("Result_Forecasts", "Expected return")["Bold"] == approx(0.12)
    assert results.column("Result_Stress", "Loss") == approx({"Crash": 0.2})
    assets, goals, risk, views, stress = ranges.values()
    assert formula("LGP_FORECAST", assets, risk, views)[2][:2] == ["Bold", approx(0.12)]
    cells = formula("LGP_ALLOCATE", assets, goals, risk, *[None] * 7, views, None, stress)
    assert [row[1] for row in cells[1:]] == approx([0.5, 0.5])


def test_a_replay_is_read_from_dates(tmp_path):
    prices = example.prices()
    stress = [["Scenario", "From", "To"], ["Then", prices[2][0], prices[5][0]]]
    goals = [GOALS, ["Return", "maximise", None, 1]]
    results = solved(
        tmp_path, {"Assets": example.ASSETS, "Goals": goals, "Prices": prices, "Stress": stress}
    )
    losses = results.column("Result_Stress", "Loss")
    assert losses["Then"] == approx(1 - prices[5][2] / prices[2][2])
    assert list(losses) == ["Then", "Worst stretch of the history"]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"Plan": [PLAN, ["Living", "spend", 1, 10, 5]]}, r"Plan!E2: Living ends \(5\) before"),
        ({"Plan": [PLAN, ["Living", "spnd", 1, 1]]}, "Plan!B2: The Type"),
        ({"Plan": [PLAN, ["Living", "spend", -5, 1]]}, "Plan!C2: The Amount"),
        ({"Plan": [PLAN, [*LIVING, 3]]}, "Plan!F2: .* Did you mean 3%"),
        (
            {"Settings": [["Setting", "Value"], ["Capital", None]]},
            "Settings!B2: A plan needs Capital",
        ),
        ({"Goals": [GOALS, ["Chance of Living", "at least", 90, 1]]}, "Goals!C2: .* above 100%"),
        ({"Goals": [GOALS, ["Chance of Living", "at most", 0.9, 1]]}, "Goals!B2: .* cannot be"),
        (
            {"Views": [VIEWS, ["Bold", "Safe", 0.02], ["Safe", "Bold", 0.02]]},
            "Views!C3: .*contradict.*Views!C2",
        ),
        ({"Views": [VIEWS, ["Bolt", None, 0.05]]}, 'Views!A2: .* Did you mean "Bold"'),
        ({"Views": [VIEWS, ["Bold", None, 0.05, 50]]}, "Views!D2: .* Did you mean 50%"),
        ({"Stress": [STRESS, ["Crash", "Bold", -40]]}, "Stress!C2: .* Did you mean -40%"),
        ({"Stress": [STRESS, ["Then", None, None, 2008, date(2009, 3, 1)]]}, "Stress!D2: "),
    ],
)
def test_a_fault_names_its_cell(tmp_path, changes, fault):
    with pytest.raises(Refusal) as refusal:
        read_inputs(FileHost(write_book(tmp_path / "book.xlsx", PLANNED | changes)))
    (found,) = refusal.value.faults
    assert re.match(fault, str(found))


@pytest.mark.parametrize(
    ("header", "amount", "end", "warning"),
    [("Until", 9, 30, ""), ("Last", 9, None, 'the column "Last"'), ("To", "4%", 30, "not a share")],
)
def test_a_plan_is_never_quietly_read_as_a_smaller_one(tmp_path, header, amount, end, warning):
    plan = [[*PLAN[:4], header], ["Living", "spend", amount, 1, 30]]
    inputs = read_inputs(FileHost(write_book(tmp_path / "book.xlsx", PLANNED | {"Plan": plan})))
    assert inputs.problem.plan[0].end == end
    assert [warning in note.text for note in inputs.notes if note.warning] == [True] * bool(warning)


def test_an_analysts_own_ranges_of_those_names_are_passed_over(tmp_path):
    own = {name: [["Step", "Owner"], ["Call", "Ann"]] for name in ("Plan", "Views", "Stress")}
    inputs = read_inputs(FileHost(write_book(tmp_path / "book.xlsx", SMALL | own)))
    assert [note.warning for note in inputs.notes if "is not used" in note.text] == [False] * 3


def test_a_plan_that_cannot_be_paid_is_a_result_and_no_chance_shows_as_certain(tmp_path):
    plan = [PLAN, ["Living", "spend", "1,000", 1, 30], ["Yacht", "spend", 5e7, 5, None, None, 2]]
    goals = [*PLANNED["Goals"], ["Chance of Yacht", "at least", 0.8, 2]]
    page = words(page_of(tmp_path, PLANNED | {"Plan": plan, "Goals": goals}))
    assert "✓ over 99%" in page
    assert "✗ under 1%" in page
    assert re.search(r"spend [\d,]+ instead of 50,000,000 on Yacht", page)
    assert not re.findall(JARGON, page, re.IGNORECASE)
    assert not re.search(r"Chance of \w+[^.]* 100\.0%", page)


def test_a_chance_in_a_cell_counts_down_to_a_row_and_names_a_bad_argument():
    plan = [PLAN, [*LIVING, None, 1], ["Boat", "spend", 1e5, 5, None, None, 2]]
    assert formula("LGP_CHANCE", plan, 850_000, 0.06, 0.1, "Living") == [[approx(0.678, abs=5e-4)]]
    assert formula("LGP_CHANCE", plan, 850_000, 0.06, 0.1)[0][0] < 0.6
    ((error, cause),) = formula("LGP_CHANCE", plan, 850_000, 6, 0.1)
    assert error == CellError("#VALUE!")
    assert re.match("mean, .* Did you mean 6%", cause)


def test_a_full_report_with_a_plan_and_stress_still_prints_on_four_pages(tmp_path, data):
    goals = [("Chance of Living", "at least", 0.85, 1), ("Yield", "at least", 0.035, 2)]
    goals += [("Loss in Covid", "at most", 0.15, 3), ("Return 3Y pa", "at least", 0.08, 4)]
    goals += [("Chance of Legacy", "at least", 0.8, 5)]
    given = {"Adviser": "Cy", "Withdrawal": 50_000, "Disclosure": "Ask us first. " * 30}
    ranges = retiree.ranges(data, 40, goals, given | {"Max holdings": None})
    ranges["Plan"] = [PLAN, ["Living", "spend", 50_000, 1, 25], ["Pension", "save", 18_000, 3, 25]]
    ranges["Plan"] += [
        ["Travel", "spend", 6000, 1, 10, None, 2],
        ["Legacy", "spend", 2e5, 25, None, 0, 3],
    ]
    ranges["Stress"] = [STRESS, ["Covid", None, None, date(2019, 12, 31), date(2020, 3, 31)]]
    ranges["Stress"] += [["Crash", "Shares", -0.4]]
    assert not re.findall(JARGON, words(page_of(tmp_path, ranges)), re.IGNORECASE)
    text = printed(tmp_path)
    assert text.count("\f") <= 4
    assert "Your plan" in text

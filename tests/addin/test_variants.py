"""Variants, from the range to the sheet, on portfolios that can be worked out by hand."""

import numpy as np
import pytest

from lgp_addin.actions import workflows
from lgp_addin.hosts.file import FileHost
from lgp_engine import InputError, solve
from lgp_engine.analysis import compare_variants, vary
from tests.addin.books import write_book
from tests.addin.reading.cases import BASE, faults, goals, notes, read, walk, weeks, wide

HEADER = ["Variant", "Change", "Value"]
GOALS = goals(["Return", "at least", 0.07], ["Volatility", "at most", 0.12])


def varied(*rows, **ranges):
    return read(Goals=GOALS, Variants=[HEADER, *rows], **ranges)


def compared(inputs):
    return compare_variants(solve(inputs.problem), inputs.variants)


def test_rows_of_one_name_go_together_and_leave_the_proposal_alone():
    inputs = varied(
        ["Bold", "return", "8.5%"],
        ["All out", "Return", "Maximize"],
        ["Safe", "Return", "none"],
        ["all out", "Max weight", 0.6],
    )
    assert [each.changes for each in inputs.variants] == [
        "Return at least 8.5%",
        "maximise Return; Max weight 60%",
        "no goal for Return",
    ]
    found = compared(inputs)
    expected = {"Proposed": 0.5, "Bold": 0.75, "All out": 0.6, "Safe": 0.1}
    assert found.weights.loc["B"].to_dict() == pytest.approx(expected)
    assert found.figures.loc["Differs by"].tolist() == pytest.approx([0, 0.25, 0.1, 0.4])
    assert found.figures.loc["Return"].tolist() == pytest.approx([0.07, 0.085, 0.076, 0.046])


def test_a_setting_of_the_history_has_the_risk_estimated_again():
    prices = walk(160)
    inputs = varied(
        ["Lately", "Risk window", "12 months"], Covariance=None, Prices=wide(weeks(160), prices)
    )
    own = (prices[1:] / prices[:-1] - 1).mean(axis=1)[-53:]  # from the last price a year ago
    volatility = compared(inputs).figures.loc["Volatility", "Lately"]
    assert volatility == pytest.approx(own.std(ddof=1) * 52**0.5)


def test_limits_that_conflict_and_doubtful_figures_are_warned_of_by_variant():
    inputs = varied(["Thin", "Max weight", 0.3], ["Points", "Return", 8])
    found = compared(inputs)
    assert found.weights["Thin"].isna().all()
    assert [str(inputs.place(note.subject)) for note in found.notes] == [
        "Variants!C2",
        "Variants!C3",
    ]
    assert "can keep Max weight 30%" in found.notes[0].text
    assert "Did you mean 8%" in found.notes[1].text


@pytest.mark.parametrize(
    ("rows", "cell", "remedy"),
    [
        ([["A", "Retrun", 0.05]], "B2", 'Did you mean "Return"'),
        ([["A", "Sector", 0.05]], "B2", "one of Return and Volatility"),
        ([["A", None, 0.05]], "B2", "Name a setting"),
        ([[None, "Return", 0.05]], "A2", "Type a name"),
        ([["proposed", "Return", 0.05]], "A2", "another name"),
        ([["A", "Return", None]], "C2", '"none"'),
        ([["A", "Return", "high"]], "C2", "number"),
        ([["A", "Max weight", 20]], "C2", "Did you mean 20%"),
        ([["A", "Method", "Best"]], "C2", "Weighted"),
        ([["A", "Return", 0.05], ["A", "Return", 0.06]], "B3", "Keep one row"),
        ([["A", "Return", 0.05], ["A", "Withdrawal", 100]], "C3", "Give Current in money"),
        ([["A", "Return", "none"], ["A", "Volatility", "none"]], "C2", "at least one"),
        ([[number, "Return", 0.05] for number in range(1, 10)], "A10", "Clear this one"),
    ],
)
def test_bad_rows_are_refused_by_cell_with_the_remedy(rows, cell, remedy):
    found = faults(varied, *rows)
    assert list(found) == [f"Variants!{cell}"]
    assert remedy in found[f"Variants!{cell}"]


def test_a_range_of_that_name_with_another_header_is_passed_over():
    inputs = read(Variants=[["Share class", "Fee"], ["Retail", "#?"]])
    assert (inputs.variants, notes(inputs, warnings=True)) == ((), "")
    assert "The range Variants is not used" in notes(inputs)
    nearly = read(Variants=[["Variant", "Chnage", "Value"], ["A", "Return", 0.05]])
    assert "Variant, Change, Value" in notes(nearly, warnings=True)
    assert "Variants" not in notes(varied())


def test_python_varies_goals_settings_and_options():
    problem = read(Goals=GOALS).problem
    bold = vary(problem, "Bold", {"Return": "maximise", "max_weight": 0.7, "Use goals": "Mine"})
    assert compare_variants(solve(problem), [bold]).weights["Bold"].tolist() == pytest.approx(
        [0.3, 0.7]
    )
    with pytest.raises(InputError, match='Did you mean "Max weight"'):
        vary(problem, "Typo", {"Max wieght": 0.7})


def test_a_solve_draws_the_variants_side_by_side(tmp_path):
    rows = [HEADER, ["Modest", "Return", 0.052], ["Thin", "Max weight", 0.3]]
    host = FileHost(write_book(tmp_path / "client.xlsx", BASE | {"Goals": GOALS, "Variants": rows}))
    documents = {document.key: document for document in workflows.solve(host).documents}
    table = next(
        p for p in documents["Variants"].parts if getattr(p, "name", "") == "Result_Variants"
    )
    cells = {row[0].value: [cell.value for cell in row[1:]] for row in table.entries()}
    assert [column.header for column in table.columns] == ["Figure", "Proposed", "Modest", "Thin"]
    assert cells["Volatility"][:2] == pytest.approx(np.sqrt([0.025, 0.01]))
    assert cells["Goals met"] == ["1 of 2", "2 of 2", "No portfolio"]

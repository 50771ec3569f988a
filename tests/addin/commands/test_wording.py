"""What the results say of figures that are easy to take for something else."""

import re

import pytest

from lgp_addin.actions import workflows
from lgp_addin.hosts.file import FileHost
from tests.addin.books import SMALL, Results, edit, write_book


def test_returns_compounded_from_returns_are_not_called_price_returns(lgp, data):
    assert lgp("new", "f.xlsx", "--returns", data / "funds/quarterly_returns30.csv").status == 0
    assert lgp("solve", "f.xlsx").status == 0
    text = Results("f-results.xlsx").text("LGP Portfolio")
    assert "is compounded from Returns" in text
    assert "price return" not in text


def test_concessions_on_revised_goals_say_how_to_apply_them(lgp):
    assert lgp("new", "p.xlsx", "--template", "paper_example").status == 0
    cell = next(v for k, v, *_ in Results("p.xlsx").cells("Settings") if k.value == "Use goals")
    assert "These are the revised goals" not in lgp("explain", "p.xlsx").out
    edit("p.xlsx", {f"Settings!{cell.coordinate}": "Revised"})
    assert "These are the revised goals" in lgp("explain", "p.xlsx").out


def test_example_goals_are_warned_of_under_a_title_row(lgp, tmp_path):
    header, first, second = SMALL["Goals"]
    goals = [["The client's goals", *[None] * 4], [*header, "Starter"]]
    goals += [[*first, 0.05], [*second, 0.10]]
    ran = lgp("check", write_book(tmp_path / "b.xlsx", SMALL | {"Goals": goals}))
    assert "Warning: Goals!C4: The goal for Volatility is an example" in ran.out


def formats(results, table, column):
    return {row[0].value: row[column].number_format for row in results.cells(table)[1:]}


def test_a_column_in_points_does_not_set_the_format_of_the_portfolios_own(lgp, tmp_path):
    assets = [["Asset", "Return", "Volatility"], ["Safe", 0.02, 10], ["Bold", 0.10, 20]]
    limits = [["Column", "Max"], ["Volatility", 18]]
    ran = lgp(
        "solve", write_book(tmp_path / "b.xlsx", SMALL | {"Assets": assets, "Limits": limits})
    )
    assert "Volatility (15.21% against at most 10.00%)" in " ".join(ran.out.split())
    results = Results("b-results.xlsx")
    assert results.column("Result_Limits", "Achieved") == {
        "Average Volatility": pytest.approx(17.5)
    }
    assert formats(results, "Result_Limits", 3) == {"Average Volatility": "0.00"}


@pytest.mark.parametrize("name", ["Price return", "Return 3 years"])
def test_a_return_is_a_percentage_whatever_else_its_name_says(lgp, small, name):
    assert ">= 8.00%" in lgp(
        "solve", edit(small, {"Assets!B1": name, "Goals!A2": name})
    ).out.replace("≥", ">=")


def test_built_in_names_mean_the_same_however_they_are_spelt(lgp, tmp_path):
    def seen(*names):
        goals = [SMALL["Goals"][0], [names[0], "at least", 0.5, 1]]
        goals += [[name, "at most", 0.001, at] for at, name in enumerate(names[1:], 2)]
        returns = [["Date", "Safe", "Bold"]]
        returns += [
            [f"{2020 + n // 12}-{n % 12 + 1:02}", n % 3 / 100, n % 5 / 20 - 0.05] for n in range(30)
        ]
        ranges = {"Assets": SMALL["Assets"], "Goals": goals, "Returns": returns}
        ranges["Settings"] = [["Setting", "Value"], ["Returns in", "Fractions"]]
        book = write_book(tmp_path / "b.xlsx", ranges)
        assert lgp("solve", book, "--in-place").status == lgp("report", book, "--full").status == 0
        results, page = Results(book), (tmp_path / "b-report.html").read_text("utf-8")
        said = re.sub("<[^>]*>", " ", page).lower().replace("_", " ")
        return (
            results.book.sheetnames,
            list(formats(results, "Result_Deviations", 2).values()),
            said,
        )

    proper = seen("Return 1Y", "CVaR", "Variance", "Volatility")
    assert "cvar level" in proper[2]
    assert "return 1y is compounded" in proper[2]
    assert seen("return_1y", "cvar", "VARIANCE", "volatility") == proper


@pytest.mark.parametrize(("margin", "status"), [(0, 0), (1e-6, 2)])
def test_the_sheet_and_the_solve_draw_the_same_line_for_cr(lgp, tmp_path, margin, status):
    # For three objectives, λmax = 1 + r^(1/3) + r^(−1/3), where r = a12·a23/a13. To nine places,
    # which count as the same, this ratio rounds down.
    exact = (4 ** (1 / 3) + 4 ** (-1 / 3) - 2) / 2 / 0.52
    ratio = round(exact, 9)
    assert ratio < exact
    names = ["Return", "Volatility", "Fee"]
    matrix = [
        [None, *names],
        ["Return", 1, 2, 2],
        ["Volatility", None, 1, 4],
        ["Fee", None, None, 1],
    ]
    settings = [["Setting", "Value"], ["Consistency limit", ratio - margin]]
    goals = [row[:3] for row in SMALL["Goals"]]
    book = write_book(
        tmp_path / "b.xlsx", SMALL | {"Goals": goals, "Comparisons": matrix, "Settings": settings}
    )
    assert lgp("solve", book).status == status
    lead = workflows.weigh(FileHost(book)).documents[0].parts[0].text
    assert ("agree well enough" in lead) == (status == 0)


@pytest.mark.parametrize("method", ["Weighted", "Minmax"])
def test_a_huge_weight_hides_no_other_goal_or_is_refused_by_its_cell(lgp, tmp_path, method):
    # 10% of A and 90% of B meet all three.
    ranges = {
        "Assets": [["Asset", "Return", "Stars"], ["A", 0.02, 3], ["B", 0.05, 5], ["C", 0.09, 2]],
        "Covariance": [[None, *"ABC"], ["A", 0.0025, 0, 0], ["B", 0, 0.01, 0], ["C", 0, 0, 0.04]],
        "Goals": [
            ["Objective", "Type", "Goal", "Weight"],
            ["Return", "at least", 0.01, 1e8],
            ["Stars", "at least", 4.8, None],
            ["Volatility", "at most", 0.1, None],
        ],
        "Settings": [["Setting", "Value"], ["Method", method]],
    }
    ran = lgp("solve", write_book(tmp_path / "b.xlsx", ranges))
    assert "meets all 3 goals" in ran.out or (ran.status, ran.err[:6]) == (2, "Goals!")

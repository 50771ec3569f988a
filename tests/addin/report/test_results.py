import pytest

from lgp_addin.actions import workflows
from lgp_addin.hosts.file import FileHost
from tests.addin.books import SMALL, Results, edit, write_book


def solve(path):
    host = FileHost(path)
    workflows.solve(host)
    host.save(path)
    return Results(path)


def solved(tmp_path, **ranges):
    return solve(write_book(tmp_path / "book.xlsx", SMALL | ranges))


def test_the_first_sheet_gives_the_answer_and_the_charts(tmp_path):
    results = solved(tmp_path)
    sheet = results.book.active
    assert sheet.title == "LGP Portfolio"
    assert sheet["B4"].value == (
        "The portfolio holds 2 of 2 assets and meets 1 of 2 goals. "
        "It misses Volatility (15.21% against at most 10.00%)."
    )
    assert results.column("Result_Deviations", "Result") == {
        "Return": "✓ Met",
        "Volatility": "✗ Missed",
    }
    assert len(sheet._charts) == 2
    assert len(results.book["LGP Comparison"]._charts[0].series) == 1 + 4
    assert results.column("Result_Explanation", "Blocked by") == {"Volatility": "Return"}


def test_named_tables_start_with_their_promised_columns_of_numbers(tmp_path):
    results = solved(tmp_path)
    for name, start in {
        "Result_Allocations": ["Asset", "Weight"],
        "Result_Deviations": ["Objective", "Goal", "Achieved", "Under", "Over"],
        "Result_Weights": ["Objective", "Weight", "Priority"],
        "Result_Goals": ["Objective", "Best", "Worst", "Goal", "Revised"],
        "Result_Statistics": ["Asset", "Return", "Volatility"],
    }.items():
        header, first, second = results.rows(name)
        assert header[: len(start)] == start
        figures = first[1 : len(start)] + second[1 : len(start)]
        assert all(isinstance(cell, int | float) for cell in figures)


def test_each_limit_stands_beside_what_the_portfolio_has(tmp_path):
    limits = [["Column", "Group", "Min", "Max"], ["sector", "SHARES", None, 0.6]]
    results = solved(tmp_path, Limits=[*limits, ["Return", None, 0.03, None]])
    reached = list(results.column("Result_Limits", "Achieved").values())
    assert reached == pytest.approx([0.6, 0.4 * 0.02 + 0.6 * 0.10])


def test_each_judge_has_a_consistency_ratio_of_their_own(tmp_path):
    def matrix(ab, ac, bc):
        names = ["Return", "Volatility", "Variance"]
        cells = [[1, ab, ac], [None, 1, bc], [None, None, 1]]
        return [[None, *names], *([name, *row] for name, row in zip(names, cells, strict=True))]

    goals = [row[:3] for row in SMALL["Goals"]] + [["Variance", "at most", 0.01]]
    results = solved(
        tmp_path, Goals=goals, Comparisons_Ann=matrix(2, 4, 2), Comparisons_Bo=matrix(2, 2, 2)
    )
    # For three objectives λmax is 1 + t + 1/t, with t the cube root of ab·bc/ac.
    t = 2 ** (1 / 3)
    expected = {"Ann": 0, "Bo": (t + 1 / t - 2) / 2 / 0.52}
    assert results.column("Result_Judges", "CR") == pytest.approx(expected, abs=1e-9)


def test_a_trade_list_is_withdrawn_when_its_capital_is(tmp_path):
    assets = [[*row, price] for row, price in zip(SMALL["Assets"], ["Price", 10, 50], strict=True)]
    results = solved(tmp_path, Assets=assets, Settings=[["Setting", "Value"], ["Capital", 10_000]])
    assert results.column("Result_Trades", "Shares") == {"Safe": 250, "Bold": 150}
    amounts = results.column("Result_Allocations", "Amount")
    assert amounts == pytest.approx({"Safe": 2500, "Bold": 7500})
    results = solve(edit(tmp_path / "book.xlsx", {"Settings!B2": None}))
    assert "no trade list" in results.text("LGP Trades")
    assert results.rows("Result_Trades") == [["No longer computed"]]


def test_five_hundred_assets_keep_the_first_sheet_short(tmp_path):
    assets = [["Asset", "Return"], *([f"Fund {n}", n / 5000] for n in range(500))]
    ranges = {"Assets": assets, "Goals": [SMALL["Goals"][0], ["Return", "at least", 0.2, 1]]}
    ranges["Settings"] = [["Setting", "Value"], ["Max weight", 0.01]]
    results = solve(write_book(tmp_path / "book.xlsx", ranges))
    assert results.book["LGP Portfolio"].max_row < 80
    assert "70 more make up 70.0%" in results.text("LGP Portfolio")
    weights = list(results.column("Result_Allocations", "Weight").values())
    assert weights == pytest.approx([0] * 400 + [0.01] * 100)


def test_an_order_for_fund_units_shows_its_decimals(tmp_path):
    more = [["Price", "Lot"], [7, 0.001], [50, 1]]
    assets = [row + added for row, added in zip(SMALL["Assets"], more, strict=True)]
    results = solved(tmp_path, Assets=assets, Settings=[["Setting", "Value"], ["Capital", 10_000]])
    order = results.cells("Result_Trades")[2][1]
    assert order.value == pytest.approx(357.142)  # 2,500 / 7, rounded down
    assert ".000;" in order.number_format

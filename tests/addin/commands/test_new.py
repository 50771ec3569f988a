import pandas as pd
import pytest

from tests.addin.books import Results, edit

# Return 1Y, Return 3Y, Dividend over daily highs, Volatility.
US48 = {
    "AAPL": (0.506485, 0.549769, 0.0149378, 0.231677),
    "XOM": (-0.138788, -0.198153, 0.0316065, 0.195437),
}


def test_real_prices_give_a_workbook_that_solves_as_it_is(lgp, data):
    names = ["prices", "dividends", "assets", "highs"]
    options = [part for name in names for part in (f"--{name}", data / f"us48/{name}.csv")]
    assert lgp("new", "us.xlsx", *options).status == 0
    ran = lgp("solve", "us.xlsx")
    assert ran.status == 0
    assert "meets all 4 goals" in ran.out
    results = Results("us-results.xlsx")
    header, *rows = results.rows("Result_Statistics")
    assert header == ["Asset", "Return 1Y", "Return 3Y", "Dividend", "Volatility"]
    found = {name: values for name, *values in rows}
    for name, expected in US48.items():
        assert found[name] == pytest.approx(expected, abs=1e-6)
    equal = sum(values[0] for values in found.values()) / 48
    assert results.column("Result_Deviations", "Goal")["Return 1Y"] == pytest.approx(equal)
    assert max(results.column("Result_Allocations", "Weight").values()) <= 0.2
    assert len(results.rows("Result_Data_Quality")) == 49
    assert "price return over the last three years, cumulative" in results.text("LGP Portfolio")


@pytest.fixture
def funds(tmp_path):
    columns = {"Fund": list("ABCD"), "Yield": [0.01, 0.02, 0.03, 0.06], "Fee": [0.004, 0.002] * 2}
    pd.DataFrame(columns | {"Size": [5, 6, 7, 8]}).to_csv(tmp_path / "funds.csv", index=False)
    return tmp_path / "funds.csv"


def test_starter_goals_are_the_equal_weight_values_of_what_the_data_supports(lgp, funds):
    assert lgp("new", "mine", "--assets", funds).status == 0
    book = Results("mine.xlsx")
    assert [row[:3] for row in book.rows("Goals")[1:] if row[0]] == [
        ["Yield", "at least", pytest.approx(0.03)],
        ["Fee", "at most", pytest.approx(0.003)],
    ]
    assert book.column("Settings", "Value")["Max weight"] == 0.5


def test_starter_goals_are_called_examples_until_each_is_edited(lgp, funds):
    def warning():
        assert lgp("solve", "mine.xlsx").status == 0
        return Results("mine-results.xlsx").text("LGP Portfolio")

    lgp("new", "mine.xlsx", "--assets", funds)
    assert "The goals for Yield and Fee are examples" in warning()
    edit("mine.xlsx", {"Goals!D5": 0.035})
    assert "The goal for Fee is an example" in warning()
    edit("mine.xlsx", {"Goals!D6": 0.0025})
    assert "example" not in warning()


@pytest.mark.parametrize("name", ["small.xlsx", "small", "prices.csv", ".", "missing/new.xlsx"])
def test_new_never_overwrites_and_refuses_a_name_that_it_cannot_use(lgp, small, tmp_path, name):
    before = small.read_bytes()
    assert lgp("new", name).status == 2
    assert list(tmp_path.iterdir()) == [small]
    assert small.read_bytes() == before


def test_files_with_nothing_to_aim_at_are_refused(lgp, tmp_path):
    (tmp_path / "names.csv").write_text("Fund,Sector\nA,Energy\nB,Health\n")
    ran = lgp("new", "mine.xlsx", "--assets", "names.csv")
    assert (ran.status, "--prices" in ran.err) == (2, True)
    assert not (tmp_path / "mine.xlsx").exists()


def test_adjusted_prices_carry_their_setting_and_are_not_called_price_returns(lgp, data):
    prices = data / "exports/yfinance_multi_ticker.csv"
    assert lgp("new", "mine.xlsx", "--prices", prices).status == 0
    assert lgp("solve", "mine.xlsx").status == 0
    results = Results("mine-results.xlsx")
    assert results.column("Settings", "Value")["Adjusted prices"] == "Yes"
    assert "without dividends" not in results.text("LGP Portfolio")


@pytest.mark.parametrize(
    "words",
    ["b.xlsx --returns A.csv --returns B.csv", "b.xlsx --returns A.csv B.csv",
     "--returns A.csv b.xlsx --returns B.csv", "b --returns ?.csv"],
)  # fmt: skip
def test_every_file_of_an_option_is_read(lgp, tmp_path, words):
    for name, figure in (("A", 0.03), ("B", 0.02)):
        lines = [f"2023-{month:02},{figure + month / 1000:.3f}" for month in range(1, 13)]
        (tmp_path / f"{name}.csv").write_text("\n".join([f"Month,{name}", *lines]))
    assert "--returns-in" in lgp("new", *words.split()).err
    assert lgp("new", *words.split(), "--returns-in", "Percent").status == 0
    header, january, *_ = Results("b.xlsx").rows("Returns")
    assert header[1:3] == ["A", "B"]
    assert january[1:3] == pytest.approx([0.00031, 0.00021])

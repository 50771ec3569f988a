"""Files in the layouts of real ones. Their right values were worked out with pandas alone."""

import json

import numpy as np
import pytest

from lgp_addin.cli import main
from lgp_addin.hosts.file import FileHost
from lgp_addin.reading import read_inputs
from lgp_engine import allocate
from lgp_engine.market import criteria, estimate_risk
from tests.addin.reading.cases import notes

HELD = {"QRLA": 5482.0, "ZENB": 13037.5, "MOTH": 1452.4}


@pytest.fixture
def cases(data, monkeypatch):
    monkeypatch.chdir(data / "cases")
    return json.loads((data / "cases/cases.json").read_text())


@pytest.fixture
def new(cases, tmp_path, capsys):
    """Run `lgp new`, and return the workbook's inputs with what was printed."""

    def run(options):
        status = main(["new", str(tmp_path / "book.xlsx"), *options.split()])
        said = capsys.readouterr()
        assert status == 0, said.err
        return read_inputs(FileHost(tmp_path / "book.xlsx")), said.out

    return run


def statistics(inputs):
    table = criteria(inputs.history).table
    return table.assign(Volatility=np.sqrt(np.diag(estimate_risk(inputs.history).covariance)))


@pytest.mark.parametrize(
    ("number", "said"),
    [("01", "already include dividends"), ("02", "align them by month"), ("03a", ""), ("03b", ""),
     ("03c", ""), ("03d", ""), ("03e", "cp932"), ("04", ""), ("05b", "100 times"),
     ("05c", "factor of 100"), ("06", "read as percentages"), ("07", "Another table"),
     ("07b", "missing returns"), ("10", "years by months"), ("11", ""), ("13", "time of day"),
     ("14", "Read as dividends"), ("16a", ""), ("16b", "sum up the others"), ("17", "5 for 4")],
)  # fmt: skip
def test_a_history_gives_its_right_statistics(cases, new, number, said):
    (case,) = (case for name, case in cases.items() if name.startswith(f"{number}-"))
    inputs, printed = new(case["args"])
    found = statistics(inputs)
    right = {name: one for name, one in case["right"].items() if isinstance(one, dict)}
    right = right or {"the one asset": case["right"]}
    assert len(found) == len(right)
    for name, figures in right.items():
        own = found.iloc[0] if len(right) == 1 else found.loc[name]
        assert own[list(figures)].to_dict() == pytest.approx(figures, abs=2e-6)
    assert said in printed
    assert ("Warning" in printed) == number.startswith("05")


def test_month_start_stamps_give_the_right_correlation(cases, new):
    case = cases["02-month-start-stamps"]
    problem = new(case["args"])[0].problem
    matrix = problem.covariance.to_numpy()
    assert matrix[0, 1] / np.sqrt(matrix[0, 0] * matrix[1, 1]) == pytest.approx(0.897728, abs=1e-6)
    assert problem.value("Volatility", np.array([0.5, 0.5])) == pytest.approx(0.172667, abs=1e-6)


def test_adjusted_closes_in_a_workbook_count_dividends_once(cases):
    found = read_inputs(FileHost("01-adjusted-close/total-return.xlsx")).problem.assets
    assert found["Total return 1Y"].tolist() == pytest.approx([0.346959, -0.124963], abs=1e-6)


def test_capital_market_assumptions_give_the_risk(new):
    problem = new("--assets 08-capital-market-assumptions.csv")[0].problem
    assert set(problem.objectives) == {
        "Expected return",
        "Volatility",
    }
    assert problem.value("Volatility", np.full(4, 0.25)) == pytest.approx(0.096566, abs=1e-6)


@pytest.mark.parametrize("name", ["correlation", "covariance"])
def test_correlations_in_a_range_give_the_right_weights(cases, name):
    inputs = read_inputs(FileHost(f"08-as-{name}-range.xlsx"))
    weights = allocate(inputs.problem).weights.tolist()
    assert weights == pytest.approx([0.4419, 0.0883, 0.4698, 0], abs=1e-4)
    assert not notes(inputs, warnings=True)


@pytest.mark.parametrize("option", ["--assets", "--positions"])
@pytest.mark.parametrize(
    ("broker", "more", "cash"),
    [("vanguard", 0, 0), ("fidelity-trimmed", 0, 0), ("fidelity", 548.2, 480), ("schwab", 0, 500),
     ("ibkr", 0, 0), ("degiro", 0, 500)],
)  # fmt: skip
def test_a_brokers_positions_become_current_and_capital(new, option, broker, more, cash):
    inputs, printed = new(f"--prices 09-positions/prices.csv {option} 09-positions/{broker}.csv")
    held = HELD | {"QRLA": HELD["QRLA"] + more}
    assert inputs.problem.assets["Current"].to_dict() == pytest.approx(held)
    assert inputs.settings.capital == pytest.approx(sum(held.values()) + cash)
    assert set(inputs.problem.objectives) == {"Return 1Y", "Volatility"}
    assert "0000001" not in inputs.problem.assets.to_csv() + printed
    assert "Warning" not in printed


def test_a_funds_holdings_are_assets_without_its_cash(new):
    inputs, _ = new("--prices 09-positions/prices.csv --assets 09-positions/etf-holdings.csv")
    assert inputs.problem.assets.index.tolist() == list(HELD)
    assert "Current" not in inputs.problem.assets


def test_yields_given_as_prices_are_warned_of_at_each_solve(new):
    inputs, printed = new("--prices 15-yields-as-prices.csv")
    for said in (printed, notes(inputs, warnings=True)):
        assert "DGS10 and DGS2 look like interest rates" in said


def test_a_screeners_starter_goals_point_the_right_way(new):
    types = {goal.objective: goal.type for goal in new("--assets 18-screener.csv")[0].problem.goals}
    assert types["Maximum Drawdown (3Y)"] == "at least"
    assert types["Adjusted Expense Ratio"] == "at most"
    assert not any("Rank" in name for name in types)


@pytest.mark.parametrize("option", ["--positions", "--assets"])
def test_a_ledger_is_refused_as_such(cases, tmp_path, capsys, option):
    options = ["--prices", "09-positions/prices.csv", option, "20-ledger-as-prices.csv"]
    assert main(["new", str(tmp_path / "book.xlsx"), *options]) == 2
    assert "is a ledger of transactions" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "warning"),
    [("05a-pence-currency/prices.csv --assets 05a-pence-currency/assets.csv", "currencies"),
     ("12-amfi.txt", None), ("19a-crypto.csv", None), ("19b-crypto-filled.csv", None),
     ("20-ledger-as-prices.csv", "ledger"), ("21-monthly-extra-rows", None)],
)  # fmt: skip
def test_files_that_were_read_right_still_are(new, options, warning):
    printed = new(f"--prices {options}")[1]
    assert warning in printed if warning else "Warning" not in printed

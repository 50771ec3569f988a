import zipfile
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import lgp_engine
from lgp_addin.install.finding import Finding
from tests.addin.books import SMALL, Results, write_book

TEMPLATE = Path(__file__).parents[3] / "workbook_templates/five_criteria.xlsx"


def test_verify_shows_both_costs_and_writes_only_when_asked(lgp, small, tmp_path):
    ran = lgp("verify", small)
    assert (ran.status, ran.out.count("agrees")) == (0, 2)
    assert list(tmp_path.iterdir()) == [small]
    lgp("verify", small, "--out", "checked.xlsx")
    by_hand = {"Return": 0, "Volatility": 0.023125**0.5 - 0.10}
    for header in ("Cost", "Independent"):
        costs = Results("checked.xlsx").column("Result_Verification", header)
        assert costs == pytest.approx(by_hand, abs=1e-6)


def test_verify_exits_1_when_the_portfolio_is_not_the_best(lgp, small, monkeypatch):
    def careless(*arguments):
        advice = advise(*arguments)
        weights = pd.Series({"Safe": 0.2, "Bold": 0.8})
        return replace(advice, solution=replace(advice.solution, weights=weights))

    advise = lgp_engine.advise
    monkeypatch.setattr(lgp_engine, "advise", careless)
    ran = lgp("verify", small)
    assert (ran.status, "better found" in ran.out) == (1, True)


def test_export_writes_the_linear_stages_in_the_chosen_format(lgp, small, tmp_path):
    assert lgp("export", small, "--format", "mps").status == 0
    assert "ENDATA" in (tmp_path / "small-stages/priority_1.mps").read_text()


def test_a_report_is_a_page_and_never_takes_a_workbooks_place(lgp, small, tmp_path):
    assert lgp("report", small, "--title", "For <b>").status == 0
    page = (tmp_path / "small-report.html").read_text("utf-8")
    assert "For &lt;b&gt;" in page
    assert "75.0%" in page
    assert lgp("report", small, "--out", small).status == 2
    assert zipfile.is_zipfile(small)


@pytest.mark.parametrize(
    ("command", "sheet"),
    [
        (["explain"], "Explanation"),
        (["tradeoffs", "--between", "Dividend", "volatility"], "Trade-offs"),
        (["firmness", "--samples", 5], "Firmness"),
        (["backtest", "--months", 6], "Backtest"),
    ],
)
def test_an_analysis_comes_with_the_portfolio_that_it_is_about(lgp, command, sheet):
    assert lgp(command[0], TEMPLATE, *command[1:], "--out", "out.xlsx").status == 0
    book = Results("out.xlsx").book
    assert book.active.title == f"LGP {sheet}"
    assert "LGP Portfolio" in book
    assert book.sheetnames.count("LGP Explanation") == 1
    assert "LGP Explanation 2" not in book


def test_a_backtest_without_a_history_is_refused(lgp, small):
    ran = lgp("backtest", small)
    assert (ran.status, "Prices" in ran.err) == (2, True)


def test_check_prints_each_warning_with_its_cell(lgp, tmp_path):
    book = write_book(
        tmp_path / "b.xlsx", SMALL | {"Settings": [["Setting", "Value"], ["Max weight", 0.9]]}
    )
    ran = lgp("check", book)
    assert ran.status == 0
    assert "Warning: Settings!B2: More than 25% is held in Bold (75.0%)" in ran.out


@pytest.mark.parametrize(("host", "file"), [("--excel", "lgp.xlam"), ("--calc", "lgp.oxt")])
def test_install_to_a_folder_builds_the_add_in_there(lgp, tmp_path, host, file):
    assert lgp("install", host, "--to", "built").status == 0
    assert zipfile.is_zipfile(tmp_path / "built" / file)


@pytest.mark.parametrize(("ok", "status"), [(True, 0), (False, 1)])
def test_doctor_fails_if_a_check_does(lgp, monkeypatch, ok, status):
    monkeypatch.setattr("lgp_addin.install.doctor", lambda: [Finding(ok, "A finding.")])
    ran = lgp("doctor")
    assert (ran.status, "A finding." in ran.out) == (status, True)


def test_the_version_is_the_packages(lgp, capsys):
    with pytest.raises(SystemExit, match="0"):
        lgp("--version")
    assert capsys.readouterr().out == f"lgp {lgp_engine.__version__}\n"


@pytest.mark.parametrize(
    ("name", "cause"), [("Total return 1Y", "Give it a goal"), ("Dividnd", '"Dividend"?')]
)
def test_a_fault_in_the_pair_on_the_command_line_is_not_blamed_on_a_cell(lgp, name, cause):
    ran = lgp("tradeoffs", TEMPLATE, "--between", name, "Stars", "--out", "out.xlsx")
    assert (ran.status, cause in ran.err, "Settings!" in ran.err) == (2, True, False)


def test_solving_again_does_not_calculate_the_whole_workbook(lgp, monkeypatch):
    assert lgp("solve", TEMPLATE, "--out", "out.xlsx").status == 0
    monkeypatch.setattr("lgp_addin.xlsx.computing.Calculation", None)
    assert lgp("solve", "out.xlsx", "--in-place").status == 0

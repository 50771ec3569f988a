import html
import os
import re
import shutil
import subprocess
from datetime import date

import numpy as np
import pandas as pd
import pytest

from lgp_addin.actions import sharing
from lgp_addin.cli import main
from lgp_addin.hosts.file import FileHost
from lgp_engine.version import __version__
from tests import retiree
from tests.addin.books import SMALL, write_book

JARGON = r"λ|lexicograph|minmax|covariance|variance|volatil|drawdown|turnover|CVaR|frontier|solver"
JARGON += r"|optimal|deviation|objective|\w![A-Z]+\d|\bnan\b|\binf\b"
HELD = [
    ["Asset", "Return", "Sector", "Yield", "Fee", "Price", "Current"],
    ["Safe", 0.02, "Bonds", 0.04, 0.001, 10, 60_000],
    ["Bold", 0.10, "Shares", 0.01, 0.005, 50, 40_000],
]


def settings(**given):
    return [["Setting", "Value"], *([name.replace("_", " "), v] for name, v in given.items())]


def page_of(tmp_path, ranges, title=None, full=False):
    host = FileHost(write_book(tmp_path / "book.xlsx", ranges))
    sharing.write_report(host, title, tmp_path / "page.html", full)
    return (tmp_path / "page.html").read_text(encoding="utf-8")


def printed(tmp_path):
    """Return the text of the last page that was written, as Chromium prints it."""
    if not (shutil.which("chromium") and shutil.which("pdftotext")):
        pytest.skip("needs Chromium and Poppler")
    command = ["chromium", "--headless", "--disable-background-networking"]
    command += ["--no-sandbox"] * (os.geteuid() == 0)  # or it does not start as root
    command += [f"--user-data-dir={tmp_path / 'browser'}", f"--print-to-pdf={tmp_path / 'p.pdf'}"]
    subprocess.run([*command, (tmp_path / "page.html").as_uri()], capture_output=True, timeout=120)
    return subprocess.check_output(["pdftotext", tmp_path / "p.pdf", "-"], text=True)


def words(page):
    body = page.partition("<body>")[2]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


def test_the_report_tells_a_client_what_changes_in_money(tmp_path):
    given = settings(Client="Ann & Bo", Adviser="Cy", Base_currency="GBP", Disclosure="Ask <us>.")
    limits = [["Column", "Group", "Min", "Max"], ["Sector", "Bonds", 0.1, 0.5]]
    page = page_of(tmp_path, SMALL | {"Assets": HELD, "Settings": given, "Limits": limits})
    for expected in (
        "Ann & Bo Prepared by Cy",
        "Your holdings today meet 1 of your 2 goals, and are outside 1 of your limits.",
        "It means replacing 35% of what you have.",
        "at least 8.00% ✗ 5.20% ✓ 8.00%",
        "10% to 50% in Bonds ✗ 60.00% ✓ 25.00%",
        "“Ups and downs” is 15.21%, where you asked for at most 10.00%.",
        "change the goal “Return” from 8% to 5.2%",
        "Income in a year 2,800 1,750 -1,050",
        "Fund fees in a year 260 400 +140",
        "Bold Shares 40,000 40.0% 75,000 75.0%",
        "at least £25,013 (25.0%) below",  # 1.64485 times the root of 0.023125
        "Sell Safe Bonds 3,500 10.00 35,000.00 Buy Bold Shares 700 50.00 35,000.00",
        "Ask <us>.",
        f"{date.today()} with LGP {__version__}",
    ):
        assert expected in words(page)
    assert not re.findall(JARGON, words(page), re.IGNORECASE)


def test_holdings_that_need_no_change_are_shown_once_and_without_trades(tmp_path):
    goals = [SMALL["Goals"][0], ["Return", "at least", 0.05, 1]]
    ranges = {"Assets": HELD, "Goals": goals, "Settings": settings(Spare_room="Fewest trades")}
    text = words(page_of(tmp_path, SMALL | ranges))
    assert "Your holdings today meet your goal. We propose no change." in text
    assert not re.search("Proposed|The trades|had to give", text)


def test_the_amounts_of_the_trades_add_up_and_coarse_orders_are_owned_up_to(tmp_path):
    assets = [[*row, lot] for row, lot in zip(HELD, ["Lot", 1, 600], strict=True)]
    given = settings(Capital=120_000, Withdrawal=4_000)
    text = words(page_of(tmp_path, SMALL | {"Assets": assets, "Settings": given}))
    # Of 116,000, Safe should have 29,000 and Bold 87,000, which one more lot takes to 70,000.
    assert "sales raise 31,000, purchases take 30,000, 4,000 is paid out to you, and " in text
    assert "3,000 comes from your cash" in text
    assert "only near the proposal: 15% of the money differs" in text


def test_the_bad_case_is_the_worst_of_the_history_compounded(tmp_path):
    moves = [0.1, -0.2, -0.2, 0.05, 0.05, 0.5, 0.0, 0.0]
    ends = [date(2020 + n // 4, 3 * (n % 4) + 3, 30 + (n % 4 in (0, 3))) for n in range(8)]
    rows = [[end, 0.0, 4 / 3 * move] for end, move in zip(ends, moves, strict=True)]
    ranges = SMALL | {"Returns": [["Date", "Safe", "Bold"], *rows]}
    text = words(page_of(tmp_path, ranges))
    assert "10,000 would have been through from December 2019 to December 2021" in text
    assert "Lost 3,600 (36.0%) Mar 2020 to Sep 2020" in text
    assert "Lost 2,944 (29.4%) Mar 2020 to Mar 2021" in text  # 0.64 × 1.05²
    assert "end of each quarter" in text
    assert "may hold no real crash. In about one year in twenty" in text


def test_revised_goals_are_judged_against_the_clients_own(tmp_path):
    goals = [SMALL["Goals"][0], ["Return", "at least", 0.2, 1]]
    ranges = {"Goals": goals, "Settings": settings(Use_goals="Revised")}
    text = words(page_of(tmp_path, SMALL | ranges))
    assert "which misses your goal" in text
    assert "you asked for at least 20.00%. We aimed for at least 10.00%" in text


@pytest.mark.parametrize("yields", [[4, 1], [0.04, None], ["high", "low"]])
def test_no_income_is_given_from_yields_that_are_in_points_or_missing(tmp_path, yields):
    assets = [[*row, cell] for row, cell in zip(SMALL["Assets"], ["Yield", *yields], strict=True)]
    assert "Income" not in words(page_of(tmp_path, SMALL | {"Assets": assets}))


def test_warnings_for_the_adviser_are_printed_and_stay_off_the_page(tmp_path, capsys):
    ranges = SMALL | {"Assets": HELD, "Settings": settings(Trading_cost=0.06)}
    assert main(["report", str(write_book(tmp_path / "ann.xlsx", ranges))]) == 0
    assert "Warning: Settings!B2: Trading cost is 6% of each trade." in capsys.readouterr().out
    assert "Did you mean" not in (tmp_path / "ann-report.html").read_text("utf-8")


@pytest.mark.parametrize("command", ["report", "trades"])
def test_an_unfinished_search_warns_that_the_files_may_disagree(tmp_path, data, capsys, command):
    given = {"Spare room": "Fewest trades", "Max holdings": 7, "Time limit": 1e-6}
    assert main([command, str(retiree.book(tmp_path / "r.xlsx", data, 60, settings=given))]) == 0
    assert "the next one may find another portfolio. Solve first" in capsys.readouterr().out


def test_the_retirees_report_prints_on_four_pages_in_a_clients_words(tmp_path, data):
    goals = [
        ("Yield", "at least", 0.04, 1),
        ("Max drawdown", "at most", 0.1, 2),
        *retiree.GOALS[2:],
    ]
    given = {"Adviser": "Cy", "Withdrawal": 50_000, "Disclosure": "Ask us first. " * 30}
    page = page_of(tmp_path, retiree.ranges(data, 40, goals, given | {"Max holdings": None}))
    assert not re.findall(JARGON, words(page), re.IGNORECASE)
    text = printed(tmp_path)
    assert 3 <= text.count("\f") <= 4
    assert all(name in text for name in retiree.HOLDINGS)


def test_the_full_report_adds_the_whole_record(tmp_path):
    matrix = [[None, "Return", "Volatility"], ["Return", 1, 3], ["Volatility", None, 1]]
    page = page_of(tmp_path, {**SMALL, "Comparisons": matrix}, "Ann & Bo", full=True)
    client, record = words(page).split("Record for the adviser's file")
    assert "Ann & Bo" in client
    for expected in (
        "Risk measured from Covariance",
        "Return matters 3 times as much as Volatility",
        "Volatility ≤ 10.00% 15.21%",
        "Bold 75.00%",
        "held back by Return",
        "Backtest Not run. A backtest needs a history.",
        "How firm is the portfolio?",
    ):
        assert expected in record
    assert page.count('role="img"') >= 3


def test_an_asset_named_like_markup_stays_text(tmp_path):
    def renamed(rows):
        return [["<i>{0}" if cell == "Bold" else cell for cell in row] for row in rows]

    ranges = SMALL | {"Assets": HELD, "Settings": settings(Client="Bold", Base_currency="Bold")}
    page = page_of(tmp_path, {name: renamed(rows) for name, rows in ranges.items()}, full=True)
    assert "<i>" not in page
    assert "<i>{0} 75.00%" in words(page)


def test_a_long_list_of_assets_is_cut_to_those_held_and_says_so(tmp_path):
    assets = [["Asset", "Return"], *([f"Fund {n}", n / 1000] for n in range(1, 71))]
    goals = [SMALL["Goals"][0], ["Return", "at least", 0.07, 1]]
    text = words(page_of(tmp_path, {"Assets": assets, "Goals": goals}, full=True))
    assert "Left out: 69 assets that no portfolio holds." in text
    assert set(re.findall(r"Fund \d+", text)) == {"Fund 70"}


def test_long_lists_of_holdings_and_orders_say_what_they_leave_out(tmp_path):
    assets = [["Asset", "Return", "Price"], *([f"F{n}", n / 1000, 1] for n in range(50))]
    ranges = {"Assets": assets, "Goals": [SMALL["Goals"][0], ["Return", "maximise", None, 1]]}
    text = words(page_of(tmp_path, ranges | {"Settings": settings(Max_weight=0.025, Capital=4e4)}))
    assert "13 other holdings 13,000 32.5% Total 40,000 100.0%" in text
    assert "Not shown: 8 smaller orders, for 8,000." in text


def test_the_record_has_every_setting_that_is_not_at_its_default(tmp_path):
    rows = [["Setting", "Value"], ["Random index", 1980], ["Risk window", "all"]]
    rows += [["Half-life", "6 months"], ["Capital", 1000], ["Time limit", 10]]
    text = words(page_of(tmp_path, {**SMALL, "Settings": rows}, full=True))
    for expected in ("Random index 1980", "Risk window all", "Half-life (years) 0.5"):
        assert expected in text
    assert "Capital 1,000.00 Method Lexicographic" in text
    assert "Time limit" not in text


def test_investing_an_asset_that_is_cash_replaces_nothing(tmp_path, capsys):
    assets = [[*HELD[0], "Asset type"], *([*row[:-1], 0, None] for row in HELD[1:])]
    assets.append(["Cash", 0, None, 0, 0, None, 100_000, "cash"])
    given = settings(Spare_room="Fewest trades")
    ranges = {"Assets": assets, "Goals": SMALL["Goals"][:2], "Settings": given}
    text = words(page_of(tmp_path, SMALL | ranges))
    assert "80,000 comes from your cash" in text
    assert not re.search("replacing|So large a change|By Asset type", text)
    assert main(["trades", str(tmp_path / "book.xlsx")]) == 0
    assert "for 80,000.00. 20,000.00 stays in cash." in capsys.readouterr().out


def test_a_hopeless_plan_moves_no_money_and_the_client_is_told(tmp_path):
    ranges = {
        "Assets": HELD,
        "Goals": [SMALL["Goals"][0], ["Chance of Living", "at least", 0.9, 1]],
        "Plan": [["Name", "Type", "Amount", "From", "To"], ["Living", "spend", 40_000, 1, 30]],
        "Settings": settings(Spare_room="Fewest trades"),
    }
    text = words(page_of(tmp_path, SMALL | ranges))
    assert "We propose no change." in text
    assert "more likely than not to fall short of Living" in text
    assert "“Chance of Living” is under 1%" in text


def test_a_report_with_every_section_at_its_longest_prints_on_four_pages(tmp_path):
    names = [f"Fund {n}" for n in range(60)]
    assets = [["Asset", "Name", "Sector", "Yield", "Fee", "Price", "Current"]]
    for n, name in enumerate(names):
        facts = f"Sector {n % 9}", 0.01 + n / 2000, 0.001 + n / 1e4, 10, 40_000 * (n < 25)
        assets.append([name, f"The long name of the fund that has the number {n}", *facts])
    returns = np.random.default_rng(0).normal(0.005, 0.04, (48, 60)).tolist()
    days = pd.date_range("2020-01-31", periods=48, freq="ME").to_pydatetime()
    goals = [("Yield", "at least", 0.05), ("Fee", "at most", 0.001), ("Income", "at least", 6e4)]
    goals += [("Volatility", "at most", 0.01), ("Return 1Y", "at least", 0.5)]
    goals += [(f"Chance of Wish {n}", "at least", 0.9) for n in (1, 2, 3)]
    ranges = {
        "Assets": assets,
        "Goals": [SMALL["Goals"][0], *([*goal, n] for n, goal in enumerate(goals, 1))],
        "Returns": [["Date", *names], *([d, *row] for d, row in zip(days, returns, strict=True))],
        "Limits": [["Column", "Group", "Max"], *(["Sector", f"*r {n}", 0.3] for n in range(8))],
        "Plan": [["Name", "Type", "Amount", "From", "To", "Rank"]],
        "Stress": [["Scenario", "Asset", "Return"], *([n, n, -0.4] for n in names[-3:])],
        "Settings": settings(
            Max_weight=0.04, Withdrawal=5e4, Adviser="Cy", Disclosure="Ask us first. " * 50
        ),
    }
    ranges["Plan"] += [[f"Wish {n}", "spend", 20_000, 1, 30, n] for n in (1, 2, 3)]
    assert "At most 30% in Sector 1" in words(page_of(tmp_path, ranges))
    assert printed(tmp_path).count("\f") == 4


def test_the_bad_year_is_the_value_at_risk_where_that_is_a_goal(tmp_path):
    assets = [["Asset", "Expected return", "Max"], ["Safe", 0.02, 0], ["Bold", 0.1, 1]]
    goals = [SMALL["Goals"][0], ["Value at risk", "at most", 0.3, 1]]
    text = words(page_of(tmp_path, SMALL | {"Assets": assets, "Goals": goals}))
    assert "✓ 22.90%" in text  # 1.645 times 20%, less 10%
    assert "10,000 in this portfolio would lose at least 2,290 (22.9%)." in text

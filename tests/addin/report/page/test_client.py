import html
import re
from datetime import date

from lgp_addin.actions import workflows
from lgp_addin.hosts.file import FileHost
from lgp_engine.version import __version__
from tests.addin.books import SMALL, write_book


def page_of(tmp_path, ranges, title="Ann & Bo"):
    host = FileHost(write_book(tmp_path / "book.xlsx", ranges))
    workflows.write_report(host, title, tmp_path / "page.html")
    return (tmp_path / "page.html").read_text(encoding="utf-8")


def words(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def test_the_page_holds_the_whole_record(tmp_path):
    matrix = [[None, "Return", "Volatility"], ["Return", 1, 3], ["Volatility", None, 1]]
    page = page_of(tmp_path, {**SMALL, "Comparisons": matrix})
    for expected in (
        "Ann & Bo",
        f"{date.today()} with LGP {__version__}",
        "Risk measured from Covariance",
        "Return matters 3 times as much as Volatility",
        "Volatility ≤ 10.00% 15.21%",
        "Bold 75.00%",
        "held back by Return",
    ):
        assert expected in words(page)
    assert page.count('role="img"') >= 3


def test_an_asset_named_like_markup_stays_text(tmp_path):
    def renamed(rows):
        return [["<b>" if cell == "Bold" else cell for cell in row] for row in rows]

    page = page_of(tmp_path, {name: renamed(rows) for name, rows in SMALL.items()})
    assert "<b>" not in page
    assert "<b> 75.00%" in words(page)


def test_a_long_list_of_assets_is_cut_to_those_held_and_says_so(tmp_path):
    assets = [["Asset", "Return"], *([f"Fund {n}", n / 1000] for n in range(1, 71))]
    goals = [SMALL["Goals"][0], ["Return", "at least", 0.07, 1]]
    text = words(page_of(tmp_path, {"Assets": assets, "Goals": goals}))
    assert "Left out: 69 assets that no portfolio holds." in text
    assert set(re.findall(r"Fund \d+", text)) == {"Fund 70"}


def test_the_page_records_every_setting_that_is_not_at_its_default(tmp_path):
    rows = [["Setting", "Value"], ["Random index", 1980], ["Risk window", "all"]]
    rows += [["Half-life", "6 months"], ["Capital", 1000], ["Time limit", 10]]
    text = words(page_of(tmp_path, {**SMALL, "Settings": rows}))
    for expected in ("Random index 1980", "Risk window all", "Half-life (years) 0.5"):
        assert expected in text
    assert "Capital 1,000.00 Method Lexicographic" in text
    assert "Time limit" not in text

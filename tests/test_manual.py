"""The manual's links lead somewhere, and its first Python page runs."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from docs import reference
from tests.addin.books import SMALL, Results, write_book

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_has_a_target(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_generated_pages_are_those_that_the_tables_give():
    for path, text in reference.pages().items():
        assert path.read_text("utf-8") == text, "Run: python -m docs.reference"


def test_the_python_examples_run():
    names = {}
    for code in re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.S
    ):
        exec(code, names)
    # Oil is at its limit, and 3%·b + 9%·(0.9 − b) + 1.2% = 7% gives the bonds.
    assert names["solution"].weights.tolist() == pytest.approx([23 / 60, 31 / 60, 0.1])


def test_the_developers_examples_add_a_risk_a_setting_and_a_limit(tmp_path):
    page = (ROOT / "docs/development.md").read_text("utf-8")
    risk, setting, limit = re.findall(r"```python\n#.*?\n(.*?)```", page, re.S)
    engine = shutil.copytree(ROOT / "lgp_engine", tmp_path / "lgp_engine")
    (engine / "risk/mean_loss.py").write_text(risk, "utf-8")
    for file, pattern, new in [
        ("risk/__init__.py", r"^RISKS = .", r"from . import mean_loss\n\g<0>mean_loss.MEAN_LOSS,"),
        ("problem/problem.py", r"^    model: ", rf"    {setting}\g<0>"),
        ("problem/limits.py", r"^KINDS.* = .", rf"{limit}\g<0>MaxMeanLoss, "),
    ]:
        text = (engine / file).read_text("utf-8")
        (engine / file).write_text(re.sub(pattern, new, text, flags=re.M), "utf-8")

    # Bold loses 4% in every other month, so a mean loss of at most 1% allows half of it.
    months = [f"{2020 + n // 12}-{n % 12 + 1:02}" for n in range(30)]
    moves = [[month, *([0, -0.04] if n % 2 else [0.01, 0.1])] for n, month in enumerate(months)]
    ranges = {
        "Assets": SMALL["Assets"],
        "Goals": [*SMALL["Goals"][:2], ["mean loss", "at most", 0.005, 2]],
        "Returns": [["Date", "Safe", "Bold"], *moves],
        "Settings": [["Setting", "Value"], ["Max mean loss", "1%"]],
    }
    write_book(tmp_path / "b.xlsx", ranges)
    commands = "explain b.xlsx", "report b.xlsx --full", "new n.xlsx"
    script = f"from lgp_addin.cli import main; assert not any(main(c.split()) for c in {commands})"
    paths = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT / "addin")])}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | paths, check=True)
    results, new = Results(tmp_path / "b-results.xlsx"), Results(tmp_path / "n.xlsx")
    achieved = results.column("Result_Deviations", "Achieved")
    assert achieved == pytest.approx({"Return": 0.06, "mean loss": 0.01})
    assert "allow a Max mean loss of 1.5%" in results.text("LGP Explanation")
    assert re.search(
        "Max mean loss</td><td[^>]*>1.00%", (tmp_path / "b-report.html").read_text("utf-8")
    )
    assert "Max mean loss" in new.column("Settings", "Value")
    assert "Mean loss" in new.text("Start")

"""The manual's links lead somewhere, and its first Python page runs."""

import re
from pathlib import Path

import pytest

from docs import reference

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

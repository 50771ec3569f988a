"""The same workbook gives the same results, whichever host solves it."""

import pytest
from pytest import approx

from lgp_addin.actions import workflows
from lgp_addin.actions.book import reading
from lgp_addin.hosts.file import FileHost
from lgp_addin.spreadsheet.grid import Place
from lgp_addin.template import five_criteria
from lgp_addin.xlsx import create
from tests.addin import books
from tests.hosts.cells import plain
from tests.worked_example import BOUNDS, PORTFOLIO, WEIGHTS, write_book


def column(host, name, header):
    headers, *rows = host.grid(name).rows
    return {row[0]: row[list(headers).index(header)] for row in rows}


def tables(host):
    """Return every cell of every result table, by its name, row and column."""
    return {
        (name, i, j): cell
        for name in host.names()
        if name.startswith("Result_")
        for i, row in enumerate(plain(host.grid(name).rows))
        for j, cell in enumerate(row)
        if cell is not None
    }


@pytest.fixture
def host(opened, tmp_path):
    return opened(write_book(tmp_path / "client.xlsx"))


def test_solve_gives_the_values_worked_out_by_hand_and_follows_an_edit(host):
    assert host.run("solve") == []
    assert column(host, "Result_Allocations", "Weight") == approx(PORTFOLIO)
    assert column(host, "Result_Weights", "Weight") == approx(WEIGHTS)
    assert column(host, "Result_Goals", "Best") == approx({k: v[0] for k, v in BOUNDS.items()})
    over = {"Return": 0, "Fee": 0, "Variance": 47 / 5200 - 0.005}
    assert column(host, "Result_Deviations", "Over") == approx(over, abs=1e-9)

    sheets = host.sheet_names()
    host.write(Place("Goals", 2, 3), 0.10)  # only Shares return 10%
    assert host.run("solve") == []
    assert column(host, "Result_Allocations", "Weight")["Shares"] == approx(1)
    assert [name for name in host.sheet_names() if name in sheets] == sheets
    assert not any(name.endswith(" 2") for name in host.sheet_names())


def test_bad_input_is_refused_at_its_cell_and_nothing_is_drawn(host):
    host.write(Place("Assets", 3, 2), "high")
    (message,) = host.run("solve")
    assert message.startswith("Assets!B3") and '"high"' in message
    assert not any(name.startswith("LGP") for name in host.sheet_names())


def test_the_template_gives_every_result_cell_that_the_command_gives(opened, tmp_path):
    create(tmp_path / "template.xlsx", five_criteria())
    command = FileHost(tmp_path / "template.xlsx")
    workflows.solve(command)
    command.save(tmp_path / "results.xlsx")
    expected = tables(FileHost(tmp_path / "results.xlsx"))

    host = opened(tmp_path / "template.xlsx")
    assert host.run("solve") == []
    assert len(expected) > 200
    assert tables(host) == approx(expected, abs=1e-9)
    assert host.sheet_names() == command.sheet_names()


def test_what_a_search_found_comes_back_from_the_workbook(opened, tmp_path):
    ranges = books.SMALL | {"Settings": [["Setting", "Value"], ["Max holdings", 1]]}
    host = opened(books.write_book(tmp_path / "one.xlsx", ranges))
    assert host.run("solve") == []
    with reading(host) as book:
        assert book.restored

"""An update, in the file host, the simulated Excel and a real Calc."""

import openpyxl
import pytest

from lgp_addin.errors import Refusal
from lgp_addin.updating import update as updating
from lgp_addin.updating.new_data import NewData
from tests.addin.updating.cases import ASH, ELM, OAK, client, statement, table, write_csv
from tests.addin.updating.test_update import THREE, analysts_book
from tests.hosts.cells import plain


def test_every_host_makes_the_same_update_and_keeps_what_is_the_analysts(opened, tmp_path):
    host = opened(analysts_book(tmp_path / "own.xlsx"))
    files = {
        "prices": [write_csv(tmp_path / "prices.csv", THREE)],
        "assets": [
            write_csv(tmp_path / "facts.csv", [["Asset", "Fee", "Note"], ["Ash", 0.001, "=A1"]])
        ],
    }
    held = statement(tmp_path / "broker.csv", 100, Ash=(100, 26), Oak=(10, 120))
    done = updating.update(host, NewData(files, ["Oak", "Elm"]), [held])
    assert done.holdings == {"Oak": (11_000, 1_200), "Elm": (5_500, 0), "Ash": (0, 2_600)}
    assert plain(host.grid("Assets").rows)[1:] == [
        ["Oak", 0.002, 1_200, 120, pytest.approx(2.4), None],
        ["Elm", 0.006, 0, 44, 0, None],
        ["Ash", 0.001, 2_600, 26, pytest.approx(2.6), "=A1"],
    ]
    assert plain(host.grid("Prices").rows) == plain(
        table(Oak=OAK, Elm=ELM, Ash=[None] * 6 + ASH[6:])
    )
    assert ["Capital", 3_900] in [row[:2] for row in plain(host.grid("Settings").rows)]
    host.save(tmp_path / "saved.xlsx")
    saved = openpyxl.load_workbook(tmp_path / "saved.xlsx")
    assert saved["Assets"]["B4"].number_format == "0.000%"
    assert saved["Prices"]["A13"].number_format == saved["Prices"]["A2"].number_format


def test_in_every_host_a_protected_sheet_stops_the_whole_update(opened, tmp_path):
    book = openpyxl.load_workbook(path := client(tmp_path))
    book["Settings"].protection.sheet = True
    book.save(path)
    host = opened(path)
    before = [plain(host.grid(name).rows) for name in ("Assets", "Prices")]
    with pytest.raises(Refusal, match="protected"):
        updating.update(host, NewData({"prices": [write_csv(tmp_path / "new.csv", table())]}, []))
    assert [plain(host.grid(name).rows) for name in ("Assets", "Prices")] == before

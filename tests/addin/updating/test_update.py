"""Holdings, assets, and all that an update has to leave alone."""

import zipfile

import openpyxl
import pytest
import xlsxwriter

from lgp_addin.errors import Refusal
from lgp_addin.hosts.file import FileHost
from lgp_addin.reading import read_inputs
from lgp_addin.updating import update as updating
from lgp_addin.updating.new_data import NewData
from tests.addin.books import Results, edit
from tests.addin.updating.cases import (
    ASH,
    CLIENT,
    ELM,
    OAK,
    client,
    filled,
    lgp,
    statement,
    table,
    update,
    write_csv,
)

THREE = table(slice(6, None), Oak=OAK, Elm=ELM, Ash=ASH)


def test_positions_replace_the_holdings_and_the_capital(tmp_path):
    book = client(tmp_path)
    assert update(book, positions=statement(tmp_path / "broker.csv", 250.5, OAK=(130, 121))) == 0
    assert filled(book, "Assets")[1:] == [["Oak", 0.002, 15_730, 121], ["Elm", 0.006, 0, 55]]
    assert Results(book).column("Settings", "Value")["Capital"] == 15_980.5
    assert "15,730.00 in 1 asset, from 16,500.00 in 2" in Results(book).text("LGP Update")


def test_a_workbook_that_counts_shares_gets_shares_and_its_cash_asset_the_cash(tmp_path):
    assets = [
        ["Asset", "Fee", "Shares held", "Asset type"],
        ["Oak", 0.002, 100, None], ["Elm", 0.006, 100, None], ["Deposit", 0, 500, "cash"],
    ]  # fmt: skip
    book = client(tmp_path, Assets=assets, Settings=None)
    assert update(book, positions=statement(tmp_path / "broker.csv", 800, Elm=(20, 44))) == 0
    found = Results(book)
    assert found.column("Assets", "Shares held") == {"Oak": None, "Elm": 20, "Deposit": 800}
    assert "1,680.00 in 2 assets" in found.text("LGP Update")
    assert lgp("check", book) == 0


def read_capital(book):
    return Results(book).column("Settings", "Value")["Capital"]


def test_holdings_that_were_weights_become_money_in_a_format_for_money(tmp_path):
    book = client(
        tmp_path, Assets=[["Asset", "Fee", "Current"], ["Oak", 0.002, 0.6], ["Elm", 0.006, 0.4]]
    )
    assert update(book, positions=statement(tmp_path / "broker.csv", Oak=(10, 120))) == 0
    assert filled(book, "Assets")[1:] == [["Oak", 0.002, 1_200, 120], ["Elm", 0.006, 0, 55]]
    assert Results(book).cells("Assets")[1][2].number_format == "#,##0.00"


def test_a_file_of_assets_adds_rows_and_columns_but_changes_no_bound(tmp_path):
    book = client(
        tmp_path, Assets=[["Asset", "Fee", "Max"], ["Oak", 0.002, 0.7], ["Elm", 0.006, None]]
    )
    facts = [
        ["Ticker", "Fee", "Max", "Sector"],
        ["elm", 0.005, 0.9, "=1+1"],
        ["Oak", "", 0.2, "Trees"],
        ["Ash", 0.001, "", "Trees"],
    ]
    assert update(book, prices=THREE, assets=facts) == 0
    assert filled(book, "Assets") == [
        ["Asset", "Fee", "Max", "Sector"],
        ["Oak", 0.002, 0.7, "Trees"], ["Elm", 0.005, 0.9, "=1+1"], ["Ash", 0.001, None, "Trees"],
    ]  # fmt: skip
    assert filled(book, "Prices") == table(Oak=OAK, Elm=ELM, Ash=[None] * 6 + ASH[6:])


def test_a_history_alone_adds_an_asset_only_if_the_goals_need_no_more(tmp_path, capsys):
    book = client(tmp_path)
    assert update(book, prices=THREE) == 0
    assert "Not added, since they have no Fee: Ash." in capsys.readouterr().out
    assert filled(book, "Prices") == table()
    book = client(tmp_path, Goals=CLIENT["Goals"][::2])
    assert update(book, prices=THREE) == 0
    assert filled(book, "Assets")[3] == ["Ash", None, None, 26]


def test_an_asset_that_is_held_is_added_and_what_it_lacks_is_told_by_cell(tmp_path, capsys):
    book = client(tmp_path)
    held = statement(tmp_path / "broker.csv", Ash=(100, 26), Yew=(5, 10))
    assert update(book, prices=THREE, positions=held) == 0
    assert filled(book, "Assets")[3] == ["Ash", None, 2_600, 26]
    told = capsys.readouterr().out
    assert "Before you solve: Assets!B4" in told and "Yew (50.00)" in told


def analysts_book(path):
    """Assets is a table with a formula and a format of the analyst's, beside notes and a chart."""
    with xlsxwriter.Workbook(path, {"default_date_format": "d mmm yy"}) as book:
        sheets = {name: book.add_worksheet(name) for name in ("Assets", "Goals", "Prices", "Mine")}
        blue = book.add_format({"font_color": "#0000FF", "num_format": "0.000%"})
        headers = [{"header": name} for name in (*CLIENT["Assets"][0], "Cost")]
        sheets["Assets"].add_table(
            "A1:E3", {"name": "Assets", "columns": headers, "data": CLIENT["Assets"][1:]}
        )
        for row, (_, fee, held, _) in enumerate(CLIENT["Assets"][1:], 2):
            sheets["Assets"].write(f"B{row}", fee, blue)
            sheets["Assets"].write_formula(f"E{row}", f"=B{row}*C{row}*Mine!$A$2", None, fee * held)
        for name, rows in (("Goals", CLIENT["Goals"]), ("Prices", table(slice(9)))):
            for at, row in enumerate(rows):
                sheets[name].write_row(at, 0, row)
        sheets["Prices"].write("H11", "a note beside the table")
        book.define_name("Goals", "=Goals!$A$1:$D$3")
        book.define_name("Prices", "=Prices!$A$1:$C$10")
        sheets["Mine"].write_column("A1", ["Share of the fee", 1])
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Prices!$B$2:$B$10"})
        sheets["Mine"].insert_chart("C1", chart)
    return path


def test_the_analysts_own_columns_formulas_formats_and_sheets_are_kept(tmp_path):
    book = analysts_book(tmp_path / "own.xlsx")
    kept = ("xl/worksheets/sheet2.xml", "xl/worksheets/sheet4.xml", "xl/charts/chart1.xml")
    before = [zipfile.ZipFile(book).read(part) for part in kept]
    facts = [["Asset", "Fee", "Cost", "Stars"], ["Ash", 0.001, 99, 4], ["Oak", 0.002, 99, 5]]
    assert update(book, prices=THREE, assets=facts) == 0
    assert [zipfile.ZipFile(book).read(part) for part in kept] == before
    found = openpyxl.load_workbook(book)
    assets, prices = found["Assets"], found["Prices"]
    assert [assets[f"E{row}"].value for row in (2, 4)] == ["=B2*C2*Mine!$A$2", "=B4*C4*Mine!$A$2"]
    assert (assets["B4"].number_format, assets["B4"].font.color.rgb) == ("0.000%", "FF0000FF")
    assert (assets.tables["Assets"].ref, assets.tables["Assets"].column_names[-1]) == (
        "A1:F4",
        "Stars",
    )
    assert (prices["A13"].number_format, prices["H11"].value) == (
        "d mmm yy",
        "a note beside the table",
    )
    assert FileHost(book).grid("Assets").rows[1][4] == pytest.approx(0.002 * 12_000)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"Prices!B12": "Source: my vendor"}, "Prices!B12: Prices has to grow"),
        ({"Assets!C2": "=100*D2"}, "Assets!C2: The update has a new figure for this cell"),
    ],
)
def test_a_cell_of_the_analysts_in_the_way_is_refused(tmp_path, capsys, changes, words):
    book = edit(client(tmp_path), changes)
    before = book.read_bytes()
    assert update(book, prices=table(), positions=statement(tmp_path / "b.csv", Oak=(1, 120))) == 2
    assert words in capsys.readouterr().err and book.read_bytes() == before


@pytest.mark.parametrize(("rows", "status"), [("COUNTA(Prices!$A:$A)", 0), ("10", 2)])
def test_a_name_that_is_a_formula_stays_one_and_has_to_grow_by_itself(tmp_path, rows, status):
    book = openpyxl.load_workbook(path := client(tmp_path))
    book.defined_names["Prices"].attr_text = formula = f"OFFSET(Prices!$A$1,0,0,{rows},3)"
    book.save(path)
    assert update(path, prices=table()) == status
    assert openpyxl.load_workbook(path).defined_names["Prices"].attr_text == formula
    assert len(FileHost(path).grid("Prices").rows) == (10 if status else 13)


def test_shares_follow_a_split_and_a_price_that_looks_up_the_last_close_moves_the_capital(tmp_path):
    assets = [
        ["Asset", "Fee", "Shares held", "Price"],
        ["Oak", 0.002, 100, 0],
        ["Elm", 0.006, 100, 55],
    ]
    book = edit(
        client(tmp_path, Assets=assets),
        {"Assets!D2": "=INDEX(Prices!B1:B99,COUNT(Prices!B1:B99)+1)"},
    )
    assert update(book, prices=table(Oak=[price / 2 for price in OAK], Elm=ELM)) == 0
    assert [row[2:] for row in FileHost(book).grid("Assets").rows[1:]] == [[200, 60], [100, 44]]
    assert read_capital(book) == 12_000 + 4_400 + 500


def test_an_asset_that_the_analyst_took_out_comes_back_only_if_it_is_held(tmp_path, capsys):
    book = client(tmp_path, Prices=table(slice(9), Oak=OAK, Elm=ELM, Ash=ASH))
    assert update(book, prices=THREE, assets=[["Asset", "Fee"], ["Ash", 0.001]]) == 0
    assert "taken out of Assets: Ash" in capsys.readouterr().out
    assert len(filled(book, "Assets")) == 3 and filled(book, "Prices")[-1][-1] == 26
    assert update(book, positions=statement(tmp_path / "broker.csv", Ash=(10, 26))) == 0
    assert filled(book, "Assets")[3] == ["Ash", None, 260, 26]


def test_a_protected_sheet_is_refused(tmp_path, capsys):
    book = openpyxl.load_workbook(path := client(tmp_path))
    book["Settings"].protection.sheet = True
    book.save(path)
    before = path.read_bytes()
    assert update(path, prices=table()) == 2
    assert "Settings: it is protected" in capsys.readouterr().err and path.read_bytes() == before


def test_edits_are_taken_back_if_a_sheet_cannot_be_added_after_them(tmp_path):
    book = openpyxl.load_workbook(path := client(tmp_path, Settings=None))
    book.security = openpyxl.workbook.protection.WorkbookProtection(lockStructure=True)
    book.save(path)
    host = FileHost(path)
    before = [host.grid(name).rows for name in ("Assets", "Prices")]
    new = NewData({"prices": [write_csv(tmp_path / "new.csv", THREE)]}, ["Oak", "Elm"])
    with pytest.raises(Refusal, match="structure is protected"):
        updating.update(host, new, [statement(tmp_path / "broker.csv", 9, Ash=(1, 26))])
    assert [host.grid(name).rows for name in ("Assets", "Prices")] == before


def test_several_books_each_take_the_positions_that_bear_their_name(tmp_path, capsys):
    books = [client(tmp_path, name) for name in ("lee", "lee-smith")]
    books.append(client(tmp_path, "wrong", Prices=table(slice(9), Oak=ELM, Elm=OAK)))
    (folder := tmp_path / "positions").mkdir()
    statement(folder / "Lee IRA.csv", Oak=(1, 120))
    statement(folder / "lee.csv", Elm=(2, 44))
    statement(folder / "lee-smith.csv", Elm=(10, 44))
    words = ["--prices", write_csv(tmp_path / "new.csv", table()), "--positions", folder]
    untouched = books[2].read_bytes()
    assert lgp("update", *books, *words) == 2
    assert [read_inputs(FileHost(book)).problem.worth for book in books[:2]] == [208, 440]
    assert books[2].read_bytes() == untouched
    statement(folder / "jones.csv", Elm=(10, 44))
    assert lgp("update", *books, *words) == 2
    assert "whose positions" in capsys.readouterr().err


def test_out_leaves_the_book_as_it_is(tmp_path):
    book = client(tmp_path)
    before, prices = book.read_bytes(), write_csv(tmp_path / "new.csv", table())
    assert lgp("update", book, "--prices", prices, "--out", tmp_path / "december.xlsx") == 0
    assert book.read_bytes() == before and filled(tmp_path / "december.xlsx", "Prices") == table()

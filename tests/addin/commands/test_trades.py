import csv

from lgp_addin.cli import main
from tests.addin.books import SMALL, Results, write_book


def book_of(tmp_path, more, bold="Bold", **ranges):
    assets = [row + added for row, added in zip(SMALL["Assets"], more, strict=True)]
    tables = SMALL | {"Assets": assets} | ranges
    tables = {
        name: [[bold if cell == "Bold" else cell for cell in row] for row in rows]
        for name, rows in tables.items()
    }
    return write_book(tmp_path / "ann.xlsx", tables)


def lines(path):
    return list(csv.reader(path.read_text("utf-8-sig").splitlines()))


def test_the_orders_are_a_file_in_which_names_stay_text(tmp_path, capsys):
    more = [["Price", "Current"], [2.5, 10_000], [7.5, None]]
    book = book_of(tmp_path, more, bold='=1+1,"Żółć"')
    for _ in range(2):
        assert main(["trades", str(book)]) == 0
    assert lines(tmp_path / "ann-orders.csv") == [
        ["Asset", "Description", "Order", "Quantity", "Price", "Value", "Cost"],
        ["Safe", "Bonds", "Sell", "3000", "2.5", "7500.00", "0.00"],
        ['\'=1+1,"Żółć"', "Shares", "Buy", "1000", "7.5", "7500.00", "0.00"],
    ]
    assert "Sell 1 asset for 7,500.00, then buy 1 asset for 7,500.00." in capsys.readouterr().out
    assert not (tmp_path / "ann-orders-old.csv").exists()


def test_another_file_of_that_name_is_kept(tmp_path):
    book = book_of(tmp_path, [["Price", "Current"], [1, 250], [1, 750]])
    (tmp_path / "ann-orders.csv").write_text("mine")
    assert main(["trades", str(book)]) == 0
    assert (tmp_path / "ann-orders-old.csv").read_text() == "mine"
    assert len(lines(tmp_path / "ann-orders.csv")) == 1


def test_without_a_list_the_command_and_the_notes_say_what_is_lacking(tmp_path, capsys):
    book = book_of(tmp_path, [["Current"], [600], [400]])
    lacks = "There is no trade list. One needs a Price column"
    assert main(["trades", str(book)]) == 2
    assert lacks in capsys.readouterr().err
    assert not list(tmp_path.glob("*.csv"))
    main(["solve", str(book)])
    assert lacks in Results(tmp_path / "ann-results.xlsx").text("LGP Notes")


def test_holdings_in_money_and_a_history_of_prices_are_enough(tmp_path):
    prices = [[f"2024-{month:02}-28", 4 + month % 2, 26 - month % 3] for month in range(1, 12)]
    prices = [["Date", "Safe", "Bold"], *prices, ["2024-12-28", 5, 25]]
    book = book_of(tmp_path, [["Current"], [1000], [None]], Prices=prices)
    assert main(["trades", str(book)]) == 0
    assert [line[2:4] for line in lines(tmp_path / "ann-orders.csv")[1:]] == [
        ["Sell", "150"],
        ["Buy", "30"],
    ]


def test_a_price_from_a_value_in_cents_is_written_as_it_was_quoted(tmp_path):
    book = book_of(tmp_path, [["Price", "Current"], [65_000.01 / 1609.708, 65e3], [0.123456, None]])
    assert main(["trades", str(book)]) == 0
    assert [line[4] for line in lines(tmp_path / "ann-orders.csv")[1:]] == ["40.38", "0.123456"]


def test_a_partial_sale_names_its_lots(tmp_path, capsys):
    holdings = [
        ["Asset", "Shares", "Cost", "Bought"],
        ["Safe", 500, 2, "2015-01-13"],
        ["Safe", 400, 9, "2016-08-05"],
        ["Safe", 100, 8, None],
    ]
    book = book_of(tmp_path, [["Price"], [10], [10]], Holdings=holdings)
    assert main(["trades", str(book)]) == 0
    header, sale, purchase = lines(tmp_path / "ann-orders.csv")
    assert (header[-1], purchase[-1]) == ("Lots", "")
    assert set(sale[-1].split("; ")) == {
        "400 bought 2016-08-05",
        "100 that cost 800.00 in all",
        "250 bought 2015-01-13",
    }
    assert "The sales realise a gain of 2,600.00" in capsys.readouterr().out


def test_the_first_sheet_and_the_report_own_up_to_a_goal_that_the_orders_miss(tmp_path, capsys):
    # 75% of 1,000 is 2.5 shares of Bold, and 3 pass its cap. 60% × 10% + 25% × 2% is 6.5%.
    more = [["Price", "Max"], [1, None], [300, 0.8]]
    book = book_of(tmp_path, more, Settings=[["Setting", "Value"], ["Capital", 1000]])
    assert main(["solve", str(book)]) == main(["report", str(book)]) == 0
    first = Results(tmp_path / "ann-results.xlsx").text("LGP Portfolio")
    assert "the orders miss Return (6.50% against at least 8.00%)" in first
    assert "takes “Return” to 6.50%" in (tmp_path / "ann-report.html").read_text("utf-8")
    assert "Warning: The weights meet the goal for Return" in capsys.readouterr().out

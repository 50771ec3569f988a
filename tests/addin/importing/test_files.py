import gzip
import io
import sys

import pytest
import xlsxwriter

from lgp_addin.importing import files, import_files
from lgp_addin.importing.naming import asset_in
from tests.addin.reading.cases import faults, notes, walk, weekdays

DAYS, PRICES = weekdays(20), (12 * walk(20)).round(2)
NAMES = ["Société", "B, Inc."]


def text(separator=",", number="{:.2f}".format, day="%Y-%m-%d", quote=""):
    def line(cells):
        wrap = [f'"{cell}"' if quote or separator in cell else cell for cell in cells]
        return separator.join(wrap) + "\n"

    rows = [[one.strftime(day), *map(number, row)] for one, row in zip(DAYS, PRICES, strict=True)]
    return "".join(map(line, [["Date", *NAMES], *rows]))


def german(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


CLEAN = text()
HEADER, _, BODY = CLEAN.partition("\n")
VARIATIONS = {
    "semicolons": text(";"),
    "tabs": text("\t"),
    "bars": text("|"),
    "spaces": text(" ").replace(" ", "   ").replace(",   ", ", "),
    "a space after each comma": text(", "),
    "everything quoted": text(quote=True),
    "decimal commas": text(";", german, "%d.%m.%Y"),
    "quoted decimal commas": text(",", german),
    "thousands": text(",", "{:,.2f}".format),
    "exponents": text(",", "{:.6E}".format),
    "a declared separator": "sep=;\n" + text(";"),
    "month first": text(day="%m/%d/%Y"),
    "month names": text(day="%b %d, %Y"),
    "a header in capitals": CLEAN.replace("Date", " DATE "),
    "title rows": "Prices; all of them\nExported,2020-03-01\n\n" + CLEAN,
    "comments": f"# From a vendor\n{CLEAN}# End\n",
    "a footer": CLEAN + '\n"Past prices, as they say, prove nothing."\n',
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "two files joined": f"{CLEAN}\ufeff{CLEAN}",
    "no last line end": CLEAN.rstrip(),
    "Windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "each line in one cell": "".join(
        '"' + line.replace('"', '""') + '"\n' for line in CLEAN.splitlines()
    ),
    "padding with NUL": CLEAN.replace("Date", "Date\0\0"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
}


@pytest.mark.parametrize("name", VARIATIONS)
def test_a_file_saved_another_way_gives_the_same_prices(saved, name):
    prices = import_files(saved(VARIATIONS[name])).prices
    assert prices.columns.tolist() == NAMES
    assert prices.index.date.tolist() == DAYS
    assert prices.to_numpy().tolist() == PRICES.tolist()


def test_text_is_read_whatever_its_suffix(saved):
    assert import_files(saved(CLEAN, "prices.xlsx")).prices.shape == (20, 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (HEADER, "no column of dates"),
        (BODY, "no header row"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01", "neither a CSV file nor a workbook"),
        ("<!DOCTYPE html><p>Too many requests", "neither a CSV file nor a workbook"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:40], "cannot be read"),
        (CLEAN.replace("2020-01-08,", '2020-01-08,"'), "never closed"),
        (HEADER + "\n" + BODY.replace(".", ","), "stray separator"),
        (CLEAN + "2020-03-02;1200.5;1300.5\n", "not a date"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(saved, content, cause):
    assert cause in " ".join(faults(import_files, saved(content)).values())


def test_a_line_that_lost_a_cell_is_warned_of(saved):
    imported = import_files(saved(CLEAN + "2020-02-03,1200.5\n"))
    assert "prices.csv!A22: This line has 2 cells" in notes(imported, warnings=True)


def test_a_file_beyond_the_limit_is_refused_by_its_unpacked_size(saved, monkeypatch):
    monkeypatch.setattr(files, "MAX_TEXT_BYTES", 400)
    assert (
        "the limit" in faults(import_files, saved(gzip.compress(CLEAN.encode(), mtime=0)))["None"]
    )


def test_the_faults_of_all_files_come_at_once(saved, tmp_path):
    paths = [
        saved("Date,Close\n2020-01-06,1\n2020-01-07,x\n2020-01-08,0\n", "A.csv"),
        tmp_path / "B",
    ]
    assert set(faults(import_files, paths)) == {"A.csv!B3", "A.csv!B4", "None"}


def one_asset(column=0, header="Close", rows=slice(None), sign=""):
    lines = [f"{day},{sign}{price}" for day, price in zip(DAYS, PRICES[:, column], strict=True)]
    return "\n".join([f"Date,{header}", *lines[rows]])


@pytest.mark.parametrize(
    ("header", "row", "assets"),
    [
        ("<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>,<VOL>", "A.US,D,{day:%Y%m%d},0,{a},45000", ["A.US"]),
        ("PERMNO,date,TICKER,PRC,RET", "14593,{day:%Y%m%d},A,{a},0.01", ["A"]),
        ("timestamp,4. close,5. adjusted close", "{day},{a},1", ["file"]),
        ("Date,Open,High,Low,Settle", "{day},1,2000,1,{a}", ["file"]),
        ("Date,Open,Close Close price adjusted for splits.", "{day},1,{a}", ["file"]),
        ("As Of,NAV per Share,Units,Ex-Dividends", "{day},{a},5000,--", ["file"]),
        ("Date,PRC,LOW,MSFT,XOM,T", "{day},{a},1,2,3,4", ["PRC", "LOW", "MSFT", "XOM", "T"]),
        ("Day,Date,Comment,A", "Mon,{day},a fine day,{a}", ["A"]),
        (",A US Equity\nDates,PX_LAST", "{day},{a}", ["A US Equity"]),
        ("Name,Ay,Bee\nCode,A,B\nCURRENCY,USD,USD", "{day},{a},7", ["A", "B"]),
        (",A,B\n,USD,USD", "{day},{a},7", ["A", "B"]),
    ],
)
def test_vendors_headers_tell_the_price_and_the_asset(saved, header, row, assets):
    lines = [row.format(day=day, a=price) for day, price in zip(DAYS, PRICES[:, 0], strict=True)]
    prices = import_files(saved("\n".join([header, *lines]), "file.csv")).prices
    assert prices.columns.tolist() == assets
    assert prices.iloc[:, 0].tolist() == PRICES[:, 0].tolist()


@pytest.mark.parametrize(("separator", "first"), [(";", 1.1), (",", 1100)])
def test_where_no_figure_shows_the_decimal_mark_the_separator_does_with_a_warning(
    saved, separator, first
):
    lines = [f'{day}{separator}"1,{100 + row}"' for row, day in enumerate(DAYS)]
    imported = import_files(saved("\n".join([f"Date{separator}A", *lines])))
    assert imported.prices["A"].iloc[0] == first
    assert f'"1,100" is read as {first}' in notes(imported, warnings=True)


def test_a_file_of_assets_may_be_a_bare_list_or_come_from_pandas(saved):
    paths = [saved(one_asset(), "AAA.csv"), saved(one_asset(1), "BBB.csv")]
    for content in ("BBB\nAAA\n", ",ticker,fee\n0,BBB,0.1\n1,AAA,0.2\n"):
        assets = import_files(paths, assets=saved(content, "facts.csv")).assets
        assert assets.index.tolist() == ["BBB", "AAA"]


def test_a_folder_of_hundreds_is_read_with_a_progress_bar(saved, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    paths = [saved(one_asset(number % 2), f"all/F{number:03}.csv") for number in range(200)]
    for stray in (".DS_Store", "~$F000.xlsx", "chart.png", "README.txt"):
        saved("x", f"all/{stray}")
    monkeypatch.setattr(sys, "stderr", Terminal())
    imported = import_files(paths[0].parent)
    assert imported.prices.columns.tolist() == [path.stem for path in paths]
    assert imported.prices["F199"].tolist() == PRICES[:, 1].tolist()
    assert "/200" in sys.stderr.getvalue()


@pytest.mark.parametrize(
    ("stem", "known", "asset"),
    [("BRK.B", [], "BRK.B"), ("BRK_B", [], "BRK_B"), ("yahoo_AAPL", [], "AAPL"),
     ("AAPL (1)", [], "AAPL"), ("D_prices_2020", [], "D"),
     ("S&P 500 Historical Data", [], "S&P 500"), ("qqq_us_d", [], "QQQ"),
     ("prices", [], "prices"), ("Vanguard US Growth", [], "Vanguard US Growth"),
     ("wkn_716460_historic", ["716460", "SAP"], "716460"), ("aapl", ["AAPL"], "AAPL")],
)  # fmt: skip
def test_a_files_name_tells_its_asset(stem, known, asset):
    assert asset_in(stem, known) == asset


def test_files_of_one_asset_are_joined_if_they_agree_and_kept_apart_if_not(saved):
    early = saved(one_asset(rows=slice(12)), "A_2019.csv")
    late = saved(one_asset(rows=slice(9, None)), "A_2020.csv")
    assert import_files([early, late]).prices["A"].tolist() == PRICES[:, 0].tolist()
    imported = import_files([early, saved(one_asset(1), "yahoo_A.csv")])
    assert imported.prices.columns.tolist() == ["A_2019", "yahoo_A"]
    assert "other prices" in notes(imported, warnings=True)


def test_signs_in_the_files_fill_a_currency_column(saved):
    imported = import_files(
        [saved(one_asset(sign="$"), "A.csv"), saved(one_asset(1, "Close (EUR)"), "B.csv")]
    )
    assert imported.assets["Currency"].tolist() == ["USD", "EUR"]
    assert "different currencies" in notes(imported, warnings=True)


def test_the_assets_whose_prices_alone_are_adjusted_are_named(saved):
    paths = [saved(one_asset(), "A.csv"), saved(one_asset(1, "Adj Close"), "B.csv")]
    assert import_files(paths).settings == {"Adjusted prices": "B;"}


def test_a_file_that_says_nothing_of_dividends_is_not_taken_to_pay_none(saved):
    paying = (
        one_asset(header="Close,Dividends").replace("\n", ",0.5\n").replace("s,0.5", "s") + ",0"
    )
    imported = import_files([saved(paying, "A.csv"), saved(one_asset(1), "B.csv")])
    assert "files of B say nothing of dividends" in notes(imported, warnings=True)


def test_each_sheet_of_a_workbook_can_be_an_asset(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"default_date_format": "d mmm yy"}) as book:
        book.add_worksheet("About").write_column(0, 0, ["Prices", "from", "a vendor"])
        for column, name in enumerate("AB"):
            sheet = book.add_worksheet(name)
            sheet.write_row(2, 1, ["Date", "NAV"])
            sheet.write_column(3, 1, DAYS)
            sheet.write_column(3, 2, PRICES[:, column])
    prices = import_files(tmp_path / "book.xlsx").prices
    assert prices[["A", "B"]].to_numpy().tolist() == PRICES.tolist()


FACTS = "Name;Ticker;Stars;Fee;CUSIP\nBee;b;★★★;0,5 %;037833100\nAy;A;4 stars;n/a;594918104\n"


@pytest.mark.parametrize(
    "content",
    [FACTS, f"My funds\n\n{FACTS}\nSource: a vendor\n", FACTS.replace("P\n", "P\n;;of 5;a year;\n"),
     f"```\n{FACTS}```\n", FACTS + ";Total;7;;\n"],
)  # fmt: skip
def test_the_file_of_assets_gives_their_order_spelling_and_columns(saved, content):
    paths = [saved(one_asset(), "A.csv"), saved(one_asset(1), "B.csv"), saved(one_asset(), "C.csv")]
    imported = import_files(paths, assets=saved(content, "facts.csv"))
    assert imported.grids()["Assets"].rows == [
        ["Asset", "Name", "Stars", "Fee", "CUSIP"],
        ["b", "Bee", 3, 0.005, "037833100"],
        ["A", "Ay", 4, None, "594918104"],
    ]
    assert imported.grids()["Prices"].rows[:2] == [["Date", "b", "A"], [DAYS[0], *PRICES[0, ::-1]]]
    assert imported.objectives == ("Volatility", "Stars")
    assert "prices of C are left out" in notes(imported, warnings=True)


def test_an_odd_cell_among_numbers_is_kept_for_the_analyst_to_mend(saved):
    imported = import_files(assets=saved("Asset,Fee\nA,0.1\nB,about 0.2\nC,0.3\n"))
    assert imported.assets["Fee"].tolist() == [0.1, "about 0.2", 0.3]
    assert "prices.csv!B3" in notes(imported, warnings=True)


def test_an_asset_without_prices_is_refused_with_the_nearest_spelling(saved):
    found = faults(
        import_files, saved(one_asset(), "APPL.csv"), assets=saved("Ticker\nAAPL\n", "a.csv")
    )
    assert 'Did you mean "APPL"' in found["a.csv!A2"]


@pytest.mark.parametrize(
    ("name", "content"),
    [("paid.csv", "Symbol;Ex-Dividend Date;Amount\na;15.01.2020;0,25\nTotal;;0,25\n"),
     ("A_dividends.csv",
      "Ex/EFF Date,Type,Cash Amount,Record Date\n01/15/2020,Cash,$0.25,01/16/2020\n"),
     ("paid.csv", "Fund,Paid on,Cash\nA,2020-01-15,0.25\n")],
)  # fmt: skip
def test_dividends_are_read_as_vendors_list_them(saved, name, content):
    paths = [saved(one_asset(), "A.csv"), saved(one_asset(1), "B.csv")]
    rows = import_files(paths, dividends=saved(content, name)).grids()["Dividends"].rows
    assert rows == [["Asset", "Date", "Amount"], ["A", DAYS[7], 0.25]]


@pytest.mark.parametrize(
    ("name", "encoding", "warned"),
    [
        ("Сбербанк", "cp1251", True),
        ("トヨタ", "shift_jis", True),
        ("贵州茅台", "gbk", True),
        ("삼성전자", "cp949", True),
        ("Société Générale", "cp1252", False),
        ("Größe Škoda", "cp1252", False),
        ("Gilts (£)", "cp1252", False),
    ],
)
def test_a_code_page_is_detected_and_a_name_in_another_alphabet_shown(
    saved, name, encoding, warned
):
    content = CLEAN.replace("Société", name)
    imported = import_files(saved(content.encode(encoding)))
    assert imported.assets.index[0] == name
    assert "CSV UTF-8" in notes(imported)
    assert (f'it reads "{name}"' in notes(imported, warnings=True)) == warned
    assert "UTF-8" not in notes(import_files(saved(content)))


def test_a_name_too_short_to_tell_its_code_page_is_warned_of(saved):
    imported = import_files(saved(CLEAN.replace("Société", "任天堂").encode("shift_jis")))
    assert "prices.csv is not UTF-8" in notes(imported, warnings=True)

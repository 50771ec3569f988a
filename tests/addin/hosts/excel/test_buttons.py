"""The ribbon's own callbacks, through xlwings' VBA and server, on the simulated Excel."""

import pytest

from lgp_addin.actions import ACTIONS
from lgp_addin.spreadsheet.grid import Place
from tests import worked_example as example
from tests.addin.updating.cases import write_csv
from tests.simulated_excel import INTERPRETER

MANUAL, AUTOMATIC = -4135, -4105
CHECKS = {}
KEYS = ["add_limits" if action.choices else action.key for action in ACTIONS]


def checks(key):
    return lambda check: CHECKS.setdefault(key, check)


def table(excel, name, column):
    header, *rows = excel.values(name)
    return {row[0]: row[header.index(column)] for row in rows}


def row(excel, label):
    """Return the filled cells of the active sheet's first row that has this label."""
    for cells in excel.ask("ActiveSheet.UsedRange.Value"):
        filled = [cell for cell in cells if cell is not None]
        if filled[:1] == [label]:
            return filled
    raise LookupError(label)


def page(excel):
    [text] = excel.pages()
    return text


def at_rest(excel):
    settings = ("Calculation", "ScreenUpdating", "EnableEvents", "DisplayAlerts", "StatusBar")
    return [excel.ask(f"Application.{name}") for name in settings]


def funds_book(path, count):
    """A workbook whose every fund is held, so that each adds a row to the results."""
    funds = [[f"Fund {n}", 0.02 + n / 1000, 0.01 - n / 10_000] for n in range(count)]
    goals = [["Objective", "Type", "Goal", "Priority"], ["Return", "at least", 0.02, 1]]
    return example.write_book(
        path,
        Assets=[["Asset", "Return", "Fee", "Max weight"], *([*row, 1 / count] for row in funds)],
        Goals=goals,
        Covariance=None,
        Comparisons=None,
    )


def press(excel, book, key):
    """Open the worked example with what a button needs, press it, and check what it did."""
    history = {"Prices": example.prices(72)} if key in ("backtest", "update") else {}
    excel.open(example.write_book(book, **history))
    files = [write_csv(book.with_name("Söhne, 中文.csv"), example.prices(75))]
    messages = excel.press(key, files if key in ("import", "update") else ())
    assert len(messages) == (key in ("orders", "check", "import", "update")), messages
    CHECKS[key](excel, messages)


@checks("import")
def _(excel, messages):
    assert "has 3 assets" in messages[0] and "Read as prices: Söhne, 中文.csv" in messages[0]
    assert [row[0] for row in excel.values("Assets")[1:4]] == ["Bonds", "Shares", "Property"]


@checks("update")
def _(excel, messages):
    assert "3 new dates" in messages[0]
    assert excel.values("Prices") == example.prices(75)


@checks("new")
def _(excel, messages):
    assert excel.ask("ActiveWorkbook.Name").startswith("Portfolio ")
    assert excel.values("Goals")[0][:3] == ["Objective", "Type", "Goal"]


@checks("add_limits")
def _(excel, messages):
    assert excel.values("Limits")[0] == ["Column", "Group", "Min", "Max"]
    assert excel.selection().sheet == "Limits"


@checks("check")
def _(excel, messages):
    assert "3 assets" in messages.pop()


@checks("weigh")
def _(excel, messages):
    assert table(excel, "Result_Weights", "Weight") == pytest.approx(example.WEIGHTS)


@checks("revise")
def _(excel, messages):
    worst = {name: worst for name, (_, worst) in example.BOUNDS.items()}
    assert table(excel, "Result_Goals", "Worst") == pytest.approx(worst)


@checks("solve")
def _(excel, messages):
    assert table(excel, "Result_Allocations", "Weight") == pytest.approx(example.PORTFOLIO)
    assert table(excel, "Result_Deviations", "Over")["Variance"] == pytest.approx(47 / 5200 - 0.005)
    assert excel.charts(excel.ask("ActiveSheet.Name"))


@checks("switch")
def _(excel, messages):
    assert excel.values("Settings!B2") == [["Revised"]]
    revised = 0.04 - 0.4 * (
        0.04 - 1 / 175
    )  # as near its best as the fee, one level up, is to its own
    assert table(excel, "Result_Deviations", "Goal")["Variance"] == pytest.approx(revised)


@checks("formulas")
def _(excel, messages):
    first = 'ActiveSheet.UsedRange.Find("LGP_ALLOCATE(", , xlFormulas)'
    rows = excel.ask(f"{first}.Resize(4, 2).Value")
    assert dict(rows[1:]) == pytest.approx(example.PORTFOLIO)


@checks("verify")
def _(excel, messages):
    cost = table(excel, "Result_Verification", "Independent")["Variance"]
    assert cost == pytest.approx(47 / 5200 - 0.005, abs=1e-6)


@checks("explain")
def _(excel, messages):
    assert table(excel, "Result_Explanation", "Blocked by") == {"Variance": "Out of reach"}


@checks("tradeoffs")
def _(excel, messages):
    drawn = excel.charts("LGP Trade-offs")[0]["Chart"]
    curve = drawn["SeriesCollection"][0]
    fees, variances = (excel.values(curve[axis]) for axis in ("XValues", "Values"))
    # At a return of 7%, the fee is least with 1/4 in shares and 3/4 in property.
    assert min(zip(fees, variances, strict=True)) == (
        [pytest.approx(0.003)],
        [pytest.approx(0.01375)],
    )


@checks("firmness")
def _(excel, messages):
    # With either 2 lowered to 1, the 4 for return over variance still keeps the order.
    assert excel.ask('ActiveSheet.UsedRange.Find("No one-step change") Is Nothing') is False


@checks("backtest")
def _(excel, messages):
    assert row(excel, "Equal weights")[1] > 1  # every price rises


@checks("report")
def _(excel, messages):
    assert "38.5%" in page(excel)  # 10/26, in Shares


@checks("record")
def _(excel, messages):
    assert "Return matters 2 times as much as Fee" in page(excel)


@checks("orders")
def _(excel, messages):
    assert "There is no trade list. One needs a Capital" in messages.pop()


@checks("help")
def _(excel, messages):
    assert "LGP_ALLOCATE" in page(excel)


@pytest.mark.parametrize("key", KEYS)
def test_every_button_does_its_work_and_leaves_excel_at_rest(running_excel, tmp_path, key):
    press(running_excel, tmp_path / "client.xlsx", key)
    assert at_rest(running_excel) == [AUTOMATIC, True, True, True, False]


def test_check_selects_the_first_bad_cell_and_names_all_in_one_message(solvable):
    solvable.set("Assets!C4", "n/a")
    solvable.set("Goals!B2", "roughly")
    [message] = solvable.press("check")
    assert "Assets!C4" in message and "Goals!B2" in message
    assert message.startswith(str(solvable.selection()))
    assert solvable.selection() in (Place("Assets", 4, 3), Place("Goals", 2, 2))


def test_add_a_table_shows_the_sheet_of_one_that_is_hidden(solvable):
    solvable.do('Sheets("Covariance").Visible = xlSheetHidden')
    assert solvable.press("add_covariance") == []
    assert solvable.ask("ActiveSheet.Name") == "Covariance"
    assert solvable.ask('Sheets("Covariance").Visible') == -1


def test_cancelling_the_choice_of_files_does_nothing(solvable):
    assert solvable.press("import") == solvable.press("update") == []
    assert solvable.ask("Workbooks.Count") == 1


@pytest.mark.parametrize("cause", ["filtered", "Unable to set"])
def test_an_update_that_excel_stops_leaves_the_cells_as_they_were(running_excel, tmp_path, cause):
    excel = running_excel
    excel.open(example.write_book(tmp_path / "client.xlsx", Prices=example.prices(12)))
    if cause == "filtered":
        excel.do('Range("Prices").AutoFilter 2, ">105"')
    else:
        excel.fail_at("Range.NumberFormat")  # at the new column of Assets, once Prices is filled
    facts = write_csv(tmp_path / "a.csv", [["Asset", "Stars"], ["Bonds", 4], ["Shares", 3]])
    [message] = excel.press("update", [write_csv(tmp_path / "b.csv", example.prices(15)), facts])
    assert cause in message
    assert (excel.values("Prices"), excel.values("Assets")) == (example.prices(12), example.ASSETS)
    assert excel.values("Prices!A15:B15") == excel.values("Assets!D1:E1") == [[None, None]]


def test_results_say_when_the_inputs_have_changed(solvable):
    solvable.press("weigh")
    status = f"'{solvable.ask('ActiveSheet.Name')}'!B3"
    assert solvable.values(status) == [[""]]
    solvable.set("Comparisons!C2", 3.0)
    assert solvable.values(status)[0][0].startswith("Out of date")


def test_sheets_are_written_with_the_screen_still_and_progress_in_the_status_bar(solvable):
    states = solvable.watch("Range.Value", "weigh")
    assert {state[:3] for state in states} == {(False, MANUAL, "LGP: writing the results")}


def test_pages_are_set_up_without_asking_the_printer(solvable):
    assert {state[3] for state in solvable.watch("PageSetup.Zoom", "solve")} == {False}
    assert solvable.ask("Application.PrintCommunication") is True


def test_a_fault_while_writing_is_one_plain_message(solvable):
    solvable.fail_at("Font.Bold")
    [message] = solvable.press("weigh")
    assert "Unable to set Font.Bold" in message and "Traceback" not in message
    assert at_rest(solvable) == [AUTOMATIC, True, True, True, False]


def test_a_python_that_dies_at_any_call_leaves_all_results_or_none_and_excel_at_rest(
    running_excel, tmp_path
):
    book = example.write_book(tmp_path / "client.xlsx")
    running_excel.open(book)
    before = running_excel.ask("Sheets.Count")
    found = []
    for calls in range(100):
        running_excel.open(book)
        running_excel.lose_python(calls)
        messages = running_excel.press("weigh")
        assert at_rest(running_excel) == [AUTOMATIC, True, True, True, False]
        found.append(running_excel.ask("Sheets.Count"))
        if not messages:  # it outlived its last call
            break
        [message] = messages
        assert "lgp doctor" in message and "Traceback" not in message
    assert found[-1] > before
    assert set(found[:-1]) == {before, found[-1]}


def test_a_busy_excel_that_rejects_calls_at_first_still_gets_its_results(solvable):
    solvable.be_busy(2)
    assert solvable.press("solve") == []
    CHECKS["solve"](solvable, [])


def test_escape_cancels_and_leaves_the_workbook_as_it_was(solvable):
    before = solvable.ask("Sheets.Count")
    solvable.hold_escape()
    assert solvable.press("solve") == []
    assert solvable.ask("Sheets.Count") == before
    assert at_rest(solvable) == [AUTOMATIC, True, True, True, False]


def test_a_solve_makes_few_calls_and_no_more_for_more_assets(running_excel, tmp_path):
    counts = []
    for assets in (6, 60):
        running_excel.open(funds_book(tmp_path / f"{assets}.xlsx", assets))
        assert running_excel.press("solve") == []
        counts.append(running_excel.calls().total())
    assert counts[0] == counts[1] < 60


def test_new_and_report_work_on_a_workbook_that_is_only_on_sharepoint(solvable):
    solvable.move_to("https://firm.example/sites/Advice/Documents/client.xlsx")
    assert solvable.press("report") == []
    CHECKS["report"](solvable, [])
    assert solvable.press("new") == []
    assert solvable.ask("ActiveWorkbook.Name").startswith("Portfolio")


def test_with_no_workbook_open_solve_says_so_and_new_opens_one(running_excel):
    running_excel.reset()
    assert running_excel.press("solve")[0].startswith("No workbook is open")
    assert running_excel.press("new") == []
    assert running_excel.ask("ActiveWorkbook.Name").startswith("Portfolio")


def test_a_workbooks_name_and_sheets_have_no_say_in_how_python_is_started(running_excel, tmp_path):
    running_excel.open(example.write_book(tmp_path / "O'Neil & Söhne $5 中文.xlsx"))
    running_excel.do("""
        Sheets.Add.Name = "notes.py"
        Sheets.Add.Name = "lgp.conf"
        Range("A1:B1").Value = Array("INTERPRETER_WIN", "another.exe")
    """)
    assert running_excel.press("weigh") == []
    [command] = set(running_excel.launches())
    assert f'"{INTERPRETER}"' in command and "Neil" not in command
    assert table(running_excel, "Result_Weights", "Weight") == pytest.approx(example.WEIGHTS)

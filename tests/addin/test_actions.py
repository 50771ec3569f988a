import openpyxl
import pytest

from lgp_addin import template
from lgp_addin.actions import ACTIONS, interactive, perform
from lgp_addin.hosts.file import FileHost
from tests.addin.books import SMALL, Results, edit, write_book


class Screen(FileHost):
    """A workbook file that remembers what someone at a screen would have seen."""

    def __init__(self, path):
        super().__init__(path)
        self.told, self.selected, self.opened = [], None, None

    def select(self, place):
        self.selected = place

    def open(self, path):
        self.opened = path

    def tell(self, message, *, problem=False):
        self.told.append((message, problem))


def press(book, *keys):
    screen = Screen(book)
    for key in keys:
        perform(key, screen)
    screen.save(book)
    return screen


@pytest.fixture
def book(tmp_path):
    template.write_new(tmp_path / "book.xlsx", template.five_criteria())
    return tmp_path / "book.xlsx"


@pytest.fixture
def small(tmp_path):
    return write_book(tmp_path / "small.xlsx", SMALL)


@pytest.fixture
def browsed(monkeypatch, tmp_path):
    pages = []
    monkeypatch.setattr(interactive, "open_in_browser", lambda page: pages.append(page) or True)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return pages


@pytest.mark.parametrize(
    ("key", "sheet"),
    [
        ("weigh", "Priorities"),
        ("revise", "Goals"),
        ("formulas", "Formulas"),
        ("explain", "Explanation"),
    ],
)
def test_a_button_for_one_step_draws_only_its_own_sheet(book, key, sheet):
    screen = press(book, key)
    assert screen.told == []
    drawn = {name for name in screen.sheet_names() if name.startswith("LGP")}
    assert drawn - {"LGP Record"} == {f"LGP {sheet}"}


@pytest.mark.parametrize(
    "key", [a.key for a in ACTIONS if a.key not in ("new", "add", "import", "update", "help")]
)
def test_bad_input_is_one_message_with_the_cursor_on_the_first_bad_cell(small, key, browsed):
    screen = press(edit(small, {"Assets!B3": "high", "Goals!C3": "low"}), key)
    ((message, problem),) = screen.told
    assert problem
    assert "Assets!B3" in message
    assert "Goals!C3" in message
    assert message.startswith(f"{screen.selected}: ")
    assert screen.sheet_names() == list(SMALL)


def test_a_flood_of_faults_still_fits_a_message_box(tmp_path):
    assets = [SMALL["Assets"][0], *([f"A{n}", "n/a?" if n else 0.1, ""] for n in range(60))]
    book = write_book(tmp_path / "b.xlsx", {"Assets": assets, "Goals": SMALL["Goals"][:2]})
    ((message, _),) = press(book, "check").told
    assert len(message) < 1024
    assert "more" in message.splitlines()[-1]


def test_a_fault_of_our_own_is_told_and_not_raised(small, monkeypatch):
    monkeypatch.setattr("lgp_engine.advise", lambda *_: [][0])
    ((message, problem),) = press(small, "solve").told
    assert (problem, "IndexError" in message) == (True, True)


def test_check_passes_good_inputs_and_draws_nothing(book):
    screen = press(book, "check")
    assert screen.told == [
        ("The inputs can be solved: 12 assets, 5 goals and 2 limits, with no warnings.", False)
    ]
    assert not any(name.startswith("LGP") for name in screen.sheet_names())


def test_weigh_shows_inconsistent_judgments_and_their_repair_where_solve_refuses(book):
    screen = press(edit(book, {"Comparisons!D5": 9}), "weigh", "solve")
    assert [problem for _, problem in screen.told] == [True]
    results = Results(book)
    assert results.column("Result_Consistency", "Value")["CR"] > 0.1
    assert "contradict" in results.text("LGP Priorities")
    assert "LGP Portfolio" not in results.book


def test_the_switch_changes_the_setting_and_the_goals_that_are_pursued(book):
    for use, column in (("Revised", "Revised"), ("Mine", "Goal")):
        assert press(book, "switch").told == []
        results = Results(book)
        goals = results.column("Result_Goals", column)
        assert results.column("Settings", "Value")["Use goals"] == use
        assert results.column("Result_Deviations", "Goal") == goals
    assert goals != results.column("Result_Goals", "Revised")


@pytest.mark.parametrize("key", ["switch", "explain"])
def test_an_action_cancelled_at_the_last_moment_leaves_the_workbook_as_it_was(book, key):
    class Impatient(Screen):
        def progress(self, text):
            if text == "Writing the results":
                raise KeyboardInterrupt

    screen = Impatient(book)
    before = screen.sheet_names(), screen.grid("Settings").rows
    with pytest.raises(KeyboardInterrupt):
        perform(key, screen)
    assert (screen.sheet_names(), screen.grid("Settings").rows) == before
    assert screen.told == []


def test_the_switch_says_which_setting_a_workbook_lacks(small):
    ((message, _),) = press(small, "switch").told
    assert "Use goals" in message


def test_new_opens_a_fresh_file_each_time(small):
    first, second = press(small, "new").opened, press(small, "new").opened
    assert first != second
    assert Results(first).rows("Goals") == Results(second).rows("Goals")


def test_report_and_help_open_pages(small, browsed, tmp_path):
    assert press(small, "report", "help").told == []
    (guide,) = tmp_path.glob("*/help.html")
    assert browsed == [tmp_path / "small-report.html", guide]
    assert "75.0%" in (tmp_path / "small-report.html").read_text("utf-8")
    assert all(action.label in guide.read_text("utf-8") for action in ACTIONS)


def formulas(book):
    sheet = openpyxl.load_workbook(book)["LGP Formulas"]
    return [cell.value.text for cell in sheet["B"] if cell.data_type == "f"]


def test_inserted_formulas_point_at_the_workbooks_own_ranges(book):
    press(book, "formulas")
    assert formulas(book)[-1] == "=LGP_ALLOCATE(Assets,Goals,Returns,Comparisons,Limits,Settings)"
    press(edit(book, {f"Questions!D{row}": "Equal" for row in range(5, 9)}), "formulas")
    assert formulas(book)[-1] == "=LGP_ALLOCATE(Assets,Goals,Returns,Questions,Limits,Settings)"


def test_live_formulas_are_never_called_out_of_date(small):
    press(small, "formulas", "weigh")
    assert press(edit(small, {"Goals!C2": 0.07}), "revise").told == []
    assert "Out of date" in Results(small).text("LGP Priorities")
    assert "Out of date" not in Results(small).text("LGP Formulas")


def test_formulas_that_cannot_match_the_solve_are_not_inserted(tmp_path):
    goals = [row[:3] for row in SMALL["Goals"]]
    edges = [None, "Return", "Volatility"]
    ranges = {
        f"Comparisons{person}": [edges, ["Return", 1, times], ["Volatility", None, 1]]
        for person, times in {"": 1 / 5, "_Ann": 3, "_Bo": 5}.items()
    }
    screen = press(write_book(tmp_path / "b.xlsx", SMALL | ranges | {"Goals": goals}), "formulas")
    assert "Use the Solve button" in screen.told[0][0]
    assert "LGP Formulas" not in screen.sheet_names()

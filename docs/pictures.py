"""Follow the walk-through in a real Calc on a virtual screen, and take the manual's pictures.

    python -m docs.pictures

Needs LibreOffice Calc with GTK 3, Xvfb, xdotool, ImageMagick, Chromium, Poppler and the Carlito
font.
"""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lgp_addin.actions import ACTIONS
from lgp_addin.cli import main as lgp
from tests.addin.books import Results, write_book
from tests.real_calc import Book, Office

Point = tuple[int, int]

EXAMPLE, IMAGES = Path(__file__).with_name("example"), Path(__file__).with_name("images")
WIDTH, TALLEST = 1100, 1060
# Where they are on the screen. An entry of the menu is 25 pixels tall.
MENU, SOLVE = (468, 12), (490, 42 + 25 * [action.key for action in ACTIONS].index("solve"))
GOALS = [[0.11], [0.28], [0.08], [4], [0.005]]
# The upper triangle, a row at a time, for Return 1Y, Return 3Y, Volatility, Stars and Fee.
JUDGMENTS = {
    "D5:G5": [1 / 5, 1 / 7, 1 / 2, 1 / 3],
    "E6:G6": [1 / 2, 3, 2],
    "F7:G7": [5, 3],
    "G8": [1 / 2],
}
TEMPLATE = Path(__file__).parents[1] / "workbook_templates/five_criteria.xlsx"
HELD = {
    "Alder Growth": 126_300,
    "Birch Value": 83_500,
    "Cedar World Index": 112_400,
    "Damson Small Companies": 57_800,
    "Ginkgo Balanced": 73_600,
    "Juniper Corporate Bond": 85_880,
    "Maple Short Bond": 60_360,
}
WISHES = [
    ["Dividend", "at least", 0.03, 1],
    ["Volatility", "at most", 0.09, 2],
    ["Fee", "at most", 0.005, 3],
    ["Return 3Y", "at least", 0.22, 4],
]
SETTINGS = {
    "Max weight": 0.25,
    "Spare room": "Fewest trades",
    "Trading cost": 0.001,
    "Client": "Sample client",
    "Adviser": "Sample adviser",
    "Base currency": "USD",
    "Disclosure": "The funds and all their figures are fictional.",
}
QUIET = {
    "Office.Common/Misc": {"ShowTipOfTheDay": False},
    "Office.Linguistic/SpellChecking": {"IsSpellAuto": False},
    "Setup/Product": {"ooSetupLastVersion": "99.9"},
}


def new_workbook(folder: Path) -> Path:
    files = ["--prices", str(EXAMPLE / "prices.csv"), "--assets", str(EXAMPLE / "funds.csv")]
    if status := lgp(["new", str(folder / "client.xlsx"), *files]):
        raise SystemExit(status)
    return folder / "client.xlsx"


def type_inputs(book: Book) -> None:
    book.set("Goals!D5:D9", GOALS)
    row = [cells[0] for cells in book.values("Settings")].index("Max weight")
    book.cells("Settings").getCellByPosition(1, row).Value = 0.25
    for cells, row in JUDGMENTS.items():
        book.set(f"Comparisons!{cells}", [row])


@contextmanager
def virtual_screen(folder: str) -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", f"{WIDTH}x{TALLEST}x24", "-dpi", "96"]
    command += ["-nocursor", "-fbdir", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
            yield os.environ["DISPLAY"]
        finally:
            server.terminate()


def silence_tips(office: Office) -> None:
    provider = office.create("com.sun.star.configuration.ConfigurationProvider")
    for path, values in QUIET.items():
        node = provider.createInstanceWithArguments(
            "com.sun.star.configuration.ConfigurationUpdateAccess",
            office.pairs("PropertyValue", nodepath=f"/org.openoffice.{path}"),
        )
        for name, value in values.items():
            node.setPropertyValue(name, value)
        node.commitChanges()


def shrink(source: Path | str, name: str, *options: str) -> None:
    palette = ["+dither", "-colors", "128", "-strip", "-quality", "95"]
    subprocess.run(["convert", source, *options, *palette, f"PNG8:{IMAGES / name}"], check=True)


def xdotool(*words: object) -> None:
    subprocess.run(["xdotool", *map(str, words)], check=True)


def click(*points: Point) -> None:
    for x, y in points:
        time.sleep(2)
        xdotool("mousemove", x, y, "click", 1)


def picture(book: Book, where: str, name: str, size: Point, *clicks: Point) -> None:
    """Show a sheet in a window of this size, click on these points, and keep the screen."""
    width, height = size
    view = book.document.CurrentController
    place = ("windowmove", 0, 0, "windowsize", width, height, "windowfocus")
    xdotool("search", "--name", "client.xlsx", *place)
    time.sleep(2)
    view.select(book.cells(where))
    if view.getFirstVisibleRow() > 20:  # the cursor is parked out of sight
        view.setFirstVisibleRow(0)
    click(*clicks)
    time.sleep(3)
    screen = book.app().path().with_name("Xvfb_screen0")
    shrink(f"xwd:{screen}", name, "-crop", f"{width}x{height}+0+0", "+repage")
    xdotool("mousemove", 0, TALLEST, "key", "Escape")


def press(book: Book, action: str) -> None:
    if messages := book.run(action):
        raise SystemExit(f"{action}: {messages}")


def client_workbook(folder: Path) -> Path:
    """Return a made-up retiree's workbook, with the template's funds and history."""
    template = Results(TEMPLATE)
    (header, *funds), history = (
        [row for row in template.rows(name) if row[0]] for name in ("Assets", "Returns")
    )
    named, used = header.index("Lot"), sum(map(bool, history[0]))
    assets = [[*header[:named], "Current"], *([*row[:named], HELD.get(row[0])] for row in funds)]
    ranges = {
        "Assets": assets,
        "Returns": [row[:used] for row in history],
        "Goals": [["Objective", "Type", "Goal", "Priority"], *WISHES],
        "Limits": [["Column", "Group", "Min", "Max"], ["Category", "Equity", 0.3, 0.6]],
        "Settings": [["Setting", "Value"], *map(list, SETTINGS.items())],
    }
    return Path(write_book(folder / "retiree.xlsx", ranges))


def report_picture(folder: Path) -> None:
    """Print the client's report from a browser, and lay its pages side by side."""
    page, printed = folder / "report.html", folder / "report.pdf"
    if status := lgp(["report", str(client_workbook(folder)), "--out", str(page)]):
        raise SystemExit(status)
    command = [
        "chromium",
        "--headless",
        "--disable-background-networking",
        "--no-pdf-header-footer",
    ]
    command += [f"--user-data-dir={folder / 'browser'}", f"--print-to-pdf={printed}"]
    command += ["--no-sandbox"] * (os.geteuid() == 0)
    subprocess.run([*command, page.as_uri()], capture_output=True, check=True)
    subprocess.run(["pdftoppm", "-r", "80", "-png", printed, folder / "page"], check=True)
    frame = ["-bordercolor", "#DDE3EA", "-border", "4", "+append", "+repage"]
    shrink(folder / "page-*.png", "report.png", *frame)


def walk(office: Office, path: Path) -> None:
    # Opened through UNO, the window is built on another thread than GTK's, which can hang.
    profile = f"-env:UserInstallation={office.profile.as_uri()}"
    subprocess.run(["soffice", profile, path], check=True)
    time.sleep(5)
    with Book(office, office.documents()[0]) as book:
        frame = book.document.CurrentController.Frame
        for bar in ("standardbar", "formatobjectbar"):
            frame.LayoutManager.hideElement(f"private:resource/toolbar/{bar}")
        frame.LayoutManager.hideElement("private:resource/statusbar/statusbar")
        book.dispatch(".uno:Sidebar")

        type_inputs(book)
        picture(book, "Goals!D5", "goals.png", (WIDTH, 440))
        picture(book, "Comparisons!E5", "comparisons.png", (WIDTH, 440))
        picture(book, "Comparisons!E5", "menu.png", (WIDTH, 560), MENU)
        click(MENU, SOLVE)
        while book.document.CurrentController.ActiveSheet.Name != "LGP Portfolio":
            time.sleep(2)
        book.document.CurrentController.HasColumnRowHeaders = False
        picture(book, "LGP Portfolio!A99", "results.png", (950, 1040))
        picture(book, "LGP Explanation!A99", "explanation.png", (950, 610))
        press(book, "formulas")
        picture(book, "LGP Formulas!B4", "formulas.png", (950, 500))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, virtual_screen(folder) as display:
        report_picture(Path(folder))
        path = new_workbook(Path(folder))
        with Office(display) as office, office.watchdog(180):
            silence_tips(office)
            walk(office, path)


if __name__ == "__main__":
    main()

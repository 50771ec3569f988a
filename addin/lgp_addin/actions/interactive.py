"""The actions that need someone at a screen: they open things, or only answer."""

import os
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from lgp_addin.actions import sharing, workflows
from lgp_addin.errors import Fault, Refusal, fitted
from lgp_addin.reading import setting_place
from lgp_addin.report.formats import counted
from lgp_addin.spreadsheet.host import App
from lgp_addin.spreadsheet.saving import kept_message
from lgp_addin.template import five_criteria, from_data, write_new
from lgp_addin.template.tables import TABLES
from lgp_engine.clock import clock


def _folder(app: App) -> Path:
    """Return the folder for a new file: the open workbook's, or the user's documents."""
    path, home = app.path(), Path.home()
    places = [*([path.parent] if path else []), _documents()]
    return next((place for place in places if place.is_dir() and os.access(place, os.W_OK)), home)


def _documents() -> Path:
    """Return the user's documents. Windows records where OneDrive, say, has moved them."""
    if sys.platform == "win32":
        import winreg

        folders = r"Software\Microsoft\Windows\CurrentVersion\Explorer\User Shell Folders"
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, folders) as key:
            return Path(winreg.ExpandEnvironmentStrings(winreg.QueryValueEx(key, "Personal")[0]))
    return Path.home() / "Documents"


def new_workbook(app: App) -> None:
    """Open a fresh copy of the template, under a name that no file has."""
    path = _free_path(app)
    write_new(path, five_criteria())
    app.open(path)


def _free_path(app: App) -> Path:
    folder = _folder(app)
    names = (f"Portfolio {number}.xlsx" for number in count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def _picked(app: App, title: str) -> dict[str, list[Path]] | None:
    """Return the files that the analyst chooses, by what they hold, or None if they cancel."""
    from lgp_addin.importing.files import SUFFIXES
    from lgp_addin.importing.sorting import sort_files

    paths = app.pick_files(f"{title}: choose prices, dividends, assets and positions", SUFFIXES)
    # Selecting all of a folder takes in the open workbook too.
    if not (paths := [path for path in paths if path != app.path()] or paths):
        return None
    app.progress("Reading the files")
    return sort_files(paths)


def import_workbook(app: App) -> None:
    """Make a new workbook from the analyst's files, and open it."""
    from lgp_addin.importing import import_files
    from lgp_addin.updating.summary import file_lines

    if not (files := _picked(app, "Import")):
        return
    imported = import_files(
        *(files[kind] for kind in ("prices", "returns", "highs", "dividends", "assets")),
        positions=files["positions"],
        rates=files["rates"],
        progress=False,
    )
    app.progress("Writing the workbook")
    path = _free_path(app)
    write_new(path, from_data(imported))
    app.open(path)
    made = f"{path} has {counted(len(imported.assets), 'asset')}, and example goals to type over."
    warnings = [note.text for note in imported.notes if note.warning]
    app.tell(fitted([made, "\n".join(file_lines(files)), *warnings], "The sheet Start lists them."))


def update_workbook(app: App) -> None:
    """Join the analyst's new files to the open workbook, and say what has changed."""
    from lgp_addin.updating import summary, update
    from lgp_addin.updating.new_data import NewData

    known = update.asset_names(app)
    if not (files := _picked(app, "Update")):
        return
    done = update.update(app, NewData(files, known), files["positions"])
    changes = "\n".join(f"{part}: {text}" for part, text in done.changes.items())
    if changes and (sheet := summary.draw_summary(app, done, files)):
        warnings = [note.text for note in done.notes if note.warning]
        app.tell(fitted([summary.KEPT, changes, *warnings], f"The sheet {sheet} lists them."))
    else:
        notes = (note.text for note in done.notes)
        lines = [changes or summary.NOTHING_NEW, "\n".join(summary.file_lines(files)), *notes]
        app.tell(fitted(lines, ""))


def add_table(app: App, name: str) -> None:
    """Add or show an optional table, and go to it."""
    from lgp_addin.updating import adding

    app.select(adding.add_table(app, name).place)


def list_tables(app: App) -> None:
    """Say which tables there are, to a macro that has named none."""
    names = ", ".join(table.name for table in TABLES)
    app.tell(f"Choose a table under Add a table: {names}.")


def check(app: App) -> None:
    """Say that the inputs can be solved, and what is doubtful in them."""
    inputs = workflows.check(app).inputs
    warnings = [
        Fault(note.text, inputs.place(note.subject)) for note in inputs.notes if note.warning
    ]
    if place := next((warning.place for warning in warnings if warning.place), None):
        app.select(place)
    app.tell(fitted([workflows.verdict(inputs), *map(str, warnings)]))


def switch_goals(app: App) -> None:
    """Change the setting Use goals to its other value, and solve."""
    with clock(app.progress).limited(0):  # inputs that are refused must stay as they are
        book = workflows.check(app)
    settings = book.grids.get("Settings")
    other = "Revised" if book.inputs.options.use_goals == "mine" else "Mine"
    place = setting_place(settings, "Use goals") if settings else None
    if settings is None or place is None:
        remedy = 'Add a row with the setting "Use goals" to a range named Settings, then try again.'
        fault = f"There is no cell for the choice of goals. {remedy}"
        raise Refusal([Fault(fault, settings.place() if settings else None)])
    row, column = settings.rows[place.row - settings.top], place.column - settings.left
    before = row[column] if column < len(row) else None
    app.write(place, other)
    try:
        workflows.solve(app)
    except KeyboardInterrupt:
        app.write(place, before if isinstance(before, str) else None)
        raise


def open_report(app: App, full: bool = False) -> None:
    """Write the client's page beside the workbook, and show it."""
    path = _beside(app, "record.html" if full else "report.html")
    written = sharing.write_report(app, None, path, full)
    _browse(app, path)
    lines = [kept_message(path, written.copy)] if written.copy else []
    if written.warnings and not full:
        lines += ["Before you hand the report over:", *map(str, written.warnings)]
    if lines:
        app.tell(fitted(lines))


def save_orders(app: App) -> None:
    """Write the orders as a CSV file beside the workbook, and say where it is."""
    path = _beside(app, "orders.csv")
    written = sharing.write_orders(app, path, own=app.path() is not None)
    kept = [kept_message(path, written.copy)] if written.copy else []
    app.tell(fitted([f"Wrote {path}", *kept, written.summary, *map(str, written.warnings)]))


def _beside(app: App, ending: str) -> Path:
    book = app.path()
    return _folder(app) / f"{book.stem if book else 'Portfolio'}-{ending}"


def open_help(app: App, buttons: Mapping[str, str]) -> None:
    """Show the page of help, which is made from the same tables as the buttons and formulas."""
    from lgp_addin.actions.help import guide
    from lgp_addin.report.page import render

    path = Path(tempfile.mkdtemp(prefix="lgp-")) / "help.html"
    path.write_text(render("LGP help", guide(buttons)), encoding="utf-8")
    _browse(app, path)


def _browse(app: App, path: Path) -> None:
    if not open_in_browser(path.absolute()):
        app.tell(f"Open this page in a browser: {path}")


def open_in_browser(path: Path) -> bool:
    """Show a page, and tell whether that could be started."""
    import webbrowser

    if sys.platform == "win32":
        import subprocess

        # xlwings runs Python in a job that ends with Excel, and a browser that we started would
        # end with it. Explorer hands the page to the desktop, which is outside that job. It takes
        # a comma for a separator unless the path is quoted, and no path can hold a quote.
        explorer = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "explorer.exe")
        with suppress(OSError):
            subprocess.Popen(f'"{explorer}" "{path}"')
            return True
    return webbrowser.open(path.as_uri())

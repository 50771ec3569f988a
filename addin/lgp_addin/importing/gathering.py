"""Reading many files of one kind, and telling which asset each is about."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mode

from lgp_addin.importing.files import files_in, sheets_of
from lgp_addin.importing.naming import asset_in, stem_of
from lgp_addin.reading.cells.fields import PRICES
from lgp_addin.reading.cells.spelling import is_number
from lgp_addin.reading.cells.table import CellTable, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.dividends import lists_nothing, read_dividends
from lgp_addin.reading.history.layout import has_dates
from lgp_addin.reading.history.panels import by_asset, disagree
from lgp_addin.reading.history.quotes import Run, read_quotes
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.labels import label_key, listed

_FILES_WITHOUT_A_BAR = 10


def gather(
    paths: Sequence[Path], kind: str, known: Sequence[str], progress: bool, log: Diagnostics
) -> list[Run]:
    """Return the runs in these files. `kind` is "close", "high", "return" or "dividend"."""
    runs: list[Run] = []
    guessed: list[tuple[str, list[Run]]] = []
    for path in _with_bar(files_in(paths, log), progress):
        with log.catching():
            for stem, table in _dated_tables(path, kind, log):
                name = asset_in(stem, known)
                if kind == "dividend":
                    quotes = read_dividends(table, name, None, log)
                    if lists_nothing(table):
                        log.warn(f"{path.name} has a header, but lists no dividends.")
                else:
                    quotes = read_quotes(table, kind, name, None, log)
                if quotes and quotes.named:
                    runs += quotes.runs
                elif quotes and quotes.runs:
                    guessed.append((stem, quotes.runs))
    return runs + _named_by_file(guessed, runs, log)


def tables_of(path: Path, log: Diagnostics) -> list[CellTable]:
    """Return the sheets of a file that are not empty."""
    grids = sheets_of(path, log)
    for grid in grids:
        _warn_of_short_rows(grid, log)
    tables = [table for grid in grids if (table := table_of(grid, log))]
    if not tables:
        log.refuse(f"{path} is empty. Export it again, or leave it out.", None)
    return tables


def _warn_of_short_rows(grid: Grid, log: Diagnostics) -> None:
    """A lost cell moves the rest of its line to other columns, and a download can break off."""
    lengths = list(map(len, grid.rows))
    usual = mode(lengths) if lengths else 0
    short = [
        row
        for row in range(lengths.index(usual) if lengths else 0, len(lengths))
        if 1 < lengths[row] < usual and any(is_number(str(cell)) for cell in grid.rows[row][1:])
    ]
    if short:
        others = f" ({len(short):,} lines are short)" if len(short) > 1 else ""
        log.warn(
            f"This line has {lengths[short[0]]} cells where most have {usual}{others}, and its "
            "last columns are read as blank. Check that no figure has slipped or been cut off.",
            grid.place(short[0]),
        )


def _with_bar(files: list[Path], progress: bool) -> Iterable[Path]:
    if not progress or len(files) <= _FILES_WITHOUT_A_BAR:
        return files
    from tqdm import tqdm

    return tqdm(files, "Reading", unit="file", leave=False, disable=None)


def _dated_tables(path: Path, kind: str, log: Diagnostics) -> list[tuple[str, CellTable]]:
    """Return the sheets that hold a history, each with the name that may tell its asset."""

    def title(table: CellTable) -> str:
        return table.addresses.sheet.rpartition("]")[2]

    tables = tables_of(path, log)
    if len(tables) < 2:
        return [(stem_of(path), table) for table in tables]
    dated = [table for table in tables if has_dates(table)] or tables[:1]
    # A workbook with sheets called Prices, Highs and Dividends can be given for each in turn.
    kinds = {"prices": "close", "highs": "high", "returns": "return", "dividends": "dividend"}
    titled = [table for table in dated if kinds.get(label_key(title(table))) == kind]
    dated = titled or [table for table in dated if label_key(title(table)) not in kinds] or dated
    if others := [title(table) for table in tables if table not in dated]:
        log.note(f"Sheets of {path.name} that are not read: {listed(others)}.")
    return [(title(table) if len(dated) > 1 else stem_of(path), table) for table in dated]


def _named_by_file(
    guessed: list[tuple[str, list[Run]]], named: list[Run], log: Diagnostics
) -> list[Run]:
    """Keep files apart, under their whole names, if they seem to be one asset but disagree."""
    prices = by_asset([*named, *(run for _, own in guessed for run in own)], *PRICES)
    runs, renamed = [], []
    for stem, own in guessed:
        asset = own[0].asset
        mine = [run for run in own if run.field in PRICES]
        rivals = [run for run in prices.get(label_key(asset), ()) if run not in mine]
        if stem != asset and any(disagree(one, other) for one in mine for other in rivals):
            log.warn(
                f"{stem} seems to hold {asset}, but another file has other prices for it. It is "
                f'kept as the asset "{stem}": remove one of the two.'
            )
            own = [replace(run, asset=stem) for run in own]
        elif stem != asset:
            renamed.append(f"{asset} ({stem})")
        runs += own
    if renamed:
        log.note(f"Assets named after their files: {listed(renamed)}.")
    return runs

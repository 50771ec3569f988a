"""Reading many files of one kind, and telling which asset each is about."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import mode

from lgp_addin.importing.files import files_in, name_of, sheets_of
from lgp_addin.importing.naming import asset_in, stem_of
from lgp_addin.reading.cells.fields import PRICES, field_of
from lgp_addin.reading.cells.spelling import is_number
from lgp_addin.reading.cells.table import CellTable, table_of
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.history.calendars import find_calendar
from lgp_addin.reading.history.date_columns import has_dates
from lgp_addin.reading.history.dividends import lists_dividends, lists_nothing, read_dividends
from lgp_addin.reading.history.panels import disagree
from lgp_addin.reading.history.quotes import read_quotes
from lgp_addin.reading.history.runs import Quotes, Run, by_asset
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.labels import label_key, listed

_FILES_WITHOUT_A_BAR = 10
_HEADER_ROWS = 8  # with a title above


def gather(
    paths: Sequence[Path], kind: str, known: Sequence[str], progress: bool, log: Diagnostics
) -> list[Run]:
    """Return the runs in these files. `kind` is "close", "high", "return" or "dividend"."""
    runs: list[Run] = []
    guessed: list[tuple[str, list[Run]]] = []
    lone: list[tuple[str, str, bool, Run]] = []  # files with one column of figures
    files, lists = files_in(paths, log), []
    stems = {label_key(stem_of(path)) for path in files}
    keys = set(map(label_key, known))
    for path in _with_bar(files, progress):
        with log.catching():
            for stem, table in _dated_tables(path, kind, log):
                name = asset_in(stem, known)
                among = kind == "close" and _is_dividend_file(stem, table, stems)
                lists += [name_of(path)] * among
                if table.height == 1 and "split" in map(field_of, table.row_labels(0)[1:2]):
                    continue  # a list of splits, for an asset that had none
                if kind == "dividend" or among:
                    quotes = read_dividends(table, name, None, log)
                    if lists_nothing(table):
                        log.warn(f"{path.name} has a header, but lists no dividends.")
                else:
                    own = _known_in_header(table, keys)
                    quotes = read_quotes(table, kind, name, None, log, lenient=True, headed=own)
                if quotes and not among and _are_one_assets_fields(quotes, name, keys):
                    log.refuse(
                        f"{table.name} is named after {name}, but its columns are no assets that "
                        'are known, and none is told for the close. Head that one "Close".',
                        table.place(),
                        "no close",
                    )
                elif quotes and quotes.named and len(quotes.runs) == 1 and table.width == 2:
                    lone.append((stem, name, among, quotes.runs[0]))
                elif quotes and quotes.named:
                    runs += quotes.runs
                elif quotes and quotes.runs:
                    guessed.append((stem, quotes.runs))
    headed = by_asset((run for *_, run in lone), kind)
    for stem, name, among, run in lone:
        rivals = headed.get(label_key(run.asset), ())
        if (
            label_key(run.asset) not in keys
            and not run.asset.isupper()
            and (among or label_key(name) in keys or any(disagree(run, one) for one in rivals))
        ):  # the header is no asset's name, but "Close" or "Amount" in a language that we lack
            guessed.append((stem, [replace(run, asset=name)]))
        else:
            runs.append(run)
    if lists:
        log.note(f"Read as dividends, and not as prices: {listed(lists)}.")
    return runs + _named_by_file(guessed, runs, log)


def _are_one_assets_fields(quotes: Quotes, name: str, keys: set[str]) -> bool:
    """A few rows under unknown headers are too few to tell an open from a close, or from a fund."""
    closes = [run for run in quotes.runs if run.field == "close"]
    return (
        label_key(name) in keys
        and len({run.column for run in closes if run.days is closes[0].days}) > 2
        and not any(run.asset.isupper() or label_key(run.asset) in keys for run in closes)
    )


def _known_in_header(table: CellTable, keys: set[str]) -> set[str] | None:
    """Over a few dates, several assets can move as the open, high and close of one do."""
    for row in range(min(table.height, _HEADER_ROWS) if keys else 0):
        names = {label_key(label) for label in table.row_labels(row) if not field_of(label)}
        if len(names & keys) > 1:
            return names & keys
    return None


def _is_dividend_file(stem: str, table: CellTable, stems: set[str]) -> bool:
    """Its header tells, or its name: "AAPL_dividends" beside "AAPL"."""
    asset, _, last = re.sub(r"[ _.-]+(?=[^ _.-]+$)", "|", stem).rpartition("|")
    named = label_key(asset) in stems and field_of(last) == "dividend"
    return named or lists_dividends(table)


def tables_of(path: Path, log: Diagnostics, *, ragged: bool = False) -> list[CellTable]:
    """Return the sheets of a file that are not empty. A `ragged` one may hold unlike tables."""
    grids = sheets_of(path, log)
    for grid in () if ragged else grids:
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
    # Under a line of text, another table may have begun. A triangle's rows end at its diagonal.
    short = [row for row in short if not _is_under_header(grid, row)]
    if all(
        row + 1 < len(lengths) and lengths[row + 1] == lengths[row] + 1 for row in short
    ) and all(re.fullmatch(r"1([.,]0*)?", str(grid.rows[row][-1])) for row in short):
        return
    if short:
        others = f" ({len(short):,} lines are short)" if len(short) > 1 else ""
        log.warn(
            f"This line has {lengths[short[0]]} cells where most have {usual}{others}, and its "
            "last columns are read as blank. Check that no figure has slipped or been cut off.",
            grid.place(short[0]),
        )


def _is_under_header(grid: Grid, row: int) -> bool:
    width = len(grid.rows[row])
    while row and len(grid.rows[row - 1]) == width and row > len(grid.rows) - 5000:
        row -= 1
    return not any(is_number(str(cell)) for cell in grid.rows[row])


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
    dated = [table for table in tables if has_dates(table) or find_calendar(table)] or tables[:1]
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

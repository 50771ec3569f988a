"""Finding LGP's named ranges in a workbook."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.cells.headers import word
from lgp_addin.reading.cells.table import as_label, shown
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.spreadsheet.grid import Grid, Place
from lgp_addin.spreadsheet.host import Host
from lgp_engine.labels import label_key

FORMAT_VERSION = 1
JUDGE = "Comparisons_"
RANGES = (
    "Assets",
    "Goals",
    "Comparisons",
    "Questions",
    "Limits",
    "Settings",
    "Covariance",
    "Correlation",
    "Returns",
    "Prices",
    "Highs",
    "Dividends",
    "Accounts",
    "Holdings",
    "Exchange_Rates",
    "Variants",
    "Views",
    "Plan",
    "Stress",
    "LGP_Format",
)
# An older workbook may use these names for something else. They are ours only under these headers.
HEADERS: dict[str, tuple[str, ...]] = {"Variants": ("Variant", "Change", "Value")}
HEADERS |= {"Views": ("Asset", "Return"), "Plan": ("Name", "Type", "Amount", "From")}
HEADERS |= {"Stress": ("Scenario", "Asset", "Return")}
HEADERS |= {"Accounts": ("Account", "Type"), "Holdings": ("Asset", "Shares")}
_SECOND_HEADERS = {"Stress": {"scenario", "from", "to"}}
_HEADER_ROWS = 10  # a title may stand above

_PROPER = {label_key(name): name for name in RANGES}


def proper_name(name: str) -> str | None:
    """Return our spelling of a range's name, or None if the name is not one of ours."""
    if name.casefold().startswith(JUDGE.casefold()) and (person := name[len(JUDGE) :]):
        return JUDGE + person
    return _PROPER.get(label_key(name))


def input_grids(host: Host) -> dict[str, Grid]:
    """Return LGP's input ranges in a workbook, under their proper names."""
    log = Diagnostics()
    grids: dict[str, Grid] = {}
    names = host.names()
    # The exact spelling comes first, so that it wins over an analyst's own "_prices".
    for name in sorted(
        names, key=lambda name: name.casefold() != str(proper_name(name)).casefold()
    ):
        proper = proper_name(name)
        if proper is None or proper in grids:
            continue
        if proper in ("Correlation", "Exchange_Rates", *HEADERS):  # it may have another use
            with Diagnostics().catching():
                grids |= {proper: replace(host.grid(name), name=proper)} if names[name] else {}
            continue
        if names[name] is None:
            log.refuse(
                f"The name {name} does not point at any cells: they may have been deleted (#REF!). "
                "Point it at the table again in Formulas > Name Manager, or delete the name.",
                None,
            )
            continue
        with log.catching():
            grids[proper] = replace(host.grid(name), name=proper)
    _check_format(grids.get("LGP_Format"))
    log.settle()
    return grids


def given_grids(grids: Mapping[str, Grid | None], log: Diagnostics) -> dict[str, Grid]:
    """Return the grids that are there, by proper name, and warn of rows typed just under them."""
    given = {
        "Risk" if label_key(name) == "risk" else proper_name(name) or name: grid
        for name, grid in grids.items()
        if grid is not None
    }
    _check_format(given.pop("LGP_Format", None))
    for name in [
        name for name in given if name in HEADERS and not _is_ours(name, given[name], log)
    ]:
        del given[name]
    for name, place in _rows_below(given):
        log.warn(
            f"This row lies just below the range {name}, and is not read. To include it, extend "
            "the range in Formulas > Name Manager, or insert the row inside the range.",
            place,
        )
    return given


def _is_ours(name: str, grid: Grid, log: Diagnostics) -> bool:
    """Tell whether a range has our header. One that only nearly has it gets a warning."""
    wanted = set(map(word, HEADERS[name]))
    filled = (words for row in grid.rows if (words := {word(as_label(c)) for c in row} - {""}))
    rows = list(islice(filled, _HEADER_ROWS))
    if name in _SECOND_HEADERS and any(_SECOND_HEADERS[name] <= words for words in rows):
        return True
    matches = [len(wanted & words) for words in rows]
    if matches and max(matches) < len(wanted):
        text = f"The range {name} is not used, since its header is not {', '.join(HEADERS[name])}."
        (log.warn if 2 * max(matches) >= len(wanted) else log.note)(text, grid.place())
    return len(wanted) in matches


def _rows_below(grids: Mapping[str, Grid]) -> Iterator[tuple[str, Place]]:
    starts = {(grid.sheet, grid.top) for grid in grids.values()}
    for name, grid in grids.items():
        if (grid.sheet, grid.top + len(grid.rows)) in starts:
            continue
        filled = [column for column, cell in enumerate(grid.below) if as_label(cell)]
        if filled:
            yield name, grid.place(len(grid.rows), filled[0])


def _check_format(grid: Grid | None) -> None:
    """A later format may give the same cells another meaning, so none of it is read."""
    if grid is None or not len(grid.rows) or not len(grid.rows[0]):
        return
    cell = grid.rows[0][0]
    version = as_label(cell)
    if version in ("", *map(str, range(1, FORMAT_VERSION + 1))):
        return
    if version.isdecimal() and version != "0":
        text = (
            f"This workbook is in format {version}, from a later release of LGP, and this release "
            f"reads format {FORMAT_VERSION}. Upgrade LGP."
        )
    else:
        text = f"LGP_Format is {shown(cell)}. It records the workbook's format: type 1."
    raise Refusal([Fault(text, grid.place())])

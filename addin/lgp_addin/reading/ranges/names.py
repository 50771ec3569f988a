"""Finding LGP's named ranges in a workbook."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice

from lgp_addin.errors import Fault, Refusal
from lgp_addin.reading.cells.headers import misspelt, word
from lgp_addin.reading.cells.table import as_label, shown
from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.settings import setting_place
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
HEADERS = {
    "Variants": ("Variant", "Change", "Value"),
    "Views": ("Asset", "Versus", "Return", "Confidence"),
    "Plan": ("Name", "Type", "Amount", "From", "To", "Growth", "Rank"),
    "Stress": ("Scenario", "Asset", "Return", "From", "To"),
    "Accounts": ("Account", "Type", "Cash"),
    "Holdings": ("Account", "Asset", "Shares", "Cost", "Bought"),
}
_LEAST_HEADERS: dict[str, list[tuple[str, ...]]] = {
    "Variants": [HEADERS["Variants"]],
    "Views": [("Asset", "Return")],
    "Plan": [("Name", "Type", "Amount", "From")],
    "Stress": [("Scenario", "Asset", "Return"), ("Scenario", "From", "To")],
    "Accounts": [("Account", "Type")],
    "Holdings": [("Asset", "Shares")],
}
SPELLINGS = {
    "To": ("until", "till", "through", "end", "toyear", "endyear", "enddate"),
    "Growth": ("inflation", "increase", "indexation"),
    "Rank": ("priority",),
    "Versus": ("vs", "against"),
    "Cash": ("cashbalance",),
    "Account": ("accountname",),
    "Cost": ("costpershare", "costashare", "unitcost"),
    "Bought": ("dateacquired", "acquired", "purchasedate", "datebought", "date"),
}
REMARKS = ("note", "comment", "descr", "remark")  # how the header of a column of remarks begins
_TELLING = 3  # of our headers in one row, which are no chance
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
    older = _is_from_first_release(given)
    _check_format(given.pop("LGP_Format", None))
    for name in [name for name in given if name in HEADERS]:
        if not _is_ours(name, given[name], older, log):
            del given[name]
    for name, place in _rows_below(given):
        log.warn(
            f"This row lies just below the range {name}, and is not read. To include it, extend "
            "the range in Formulas > Name Manager, or insert the row inside the range.",
            place,
        )
    return given


def _is_from_first_release(grids: Mapping[str, Grid]) -> bool:
    """Its workbooks list every setting of that time, and none that came with these ranges."""
    settings = grids.get("Settings")
    if "LGP_Format" not in grids or grids.keys().isdisjoint(HEADERS):
        return False
    return bool(setting_place(settings, "Time limit")) and not setting_place(settings, "Disclosure")


def _is_ours(name: str, grid: Grid, older: bool, log: Diagnostics) -> bool:
    """Tell whether a range has our header. One that only nearly has it gets a warning.

    Columns may be left out, unless the workbook is `older` than the range, or the few that are left
    stand among others, as in anybody's list of holdings.
    """
    filled = (words for row in grid.rows if (words := {word(as_label(c)) for c in row} - {""}))
    rows, columns = list(islice(filled, _HEADER_ROWS)), HEADERS[name]
    if not rows:
        return False
    share, words, least = max(
        (
            (sum(word(column) in words for column in least) / len(least), words, least)
            for words in rows
            for least in _LEAST_HEADERS[name]
        ),
        key=lambda match: match[0],
    )
    if share == 1:
        spelt = {column: {word(column), *SPELLINGS.get(column, ())} for column in columns}
        absent = [column for column in columns if words.isdisjoint(spelt[column])]
        foreign = any(
            not one.startswith(REMARKS) and not misspelt(one, absent)
            for one in words.difference(*spelt.values())
        )
        if not absent or not (older or (foreign and len(least) < _TELLING)):
            return True
    text = f"The range {name} is not used, since its header is not {', '.join(columns)}."
    (log.warn if share >= 0.5 else log.note)(text, grid.place())
    return False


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

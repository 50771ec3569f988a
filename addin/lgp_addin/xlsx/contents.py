"""Entering our sheets and names in the workbook's table of contents."""

from collections.abc import Mapping, Sequence

from lgp_addin.errors import refusal
from lgp_addin.spreadsheet.grid import Area
from lgp_addin.spreadsheet.sheets import Sheet
from lgp_addin.xlsx.markup import Markup, escape
from lgp_addin.xlsx.package import RELATIONSHIPS
from lgp_addin.xlsx.references import parse_range
from lgp_addin.xlsx.workbook import OUR_REQUEST, Name, Tab, Workbook

# The start of the schema's order for the children of the workbook element.
_ORDER = (
    *("fileVersion", "fileSharing", "workbookPr", "AlternateContent", "revisionPtr"),
    *("workbookProtection", "bookViews", "sheets", "functionGroups", "externalReferences"),
    *("definedNames", "calcPr"),
)
_OUR_NAMES = ("result_", "lgp_")


def list_sheets(
    book: Workbook, sheets: Sequence[Sheet], links: Mapping[str, str], shown: Sheet | None
) -> None:
    """List `sheets` with their names. `links` has the link to each one that is new."""
    markup = book.package.markup(book.part)
    listing = next(markup.root.all("sheets"))
    listed = dict(zip((tab.name.lower() for tab in book.tabs), listing.all("sheet"), strict=True))
    order = [*listed, *(name.lower() for name in links)]
    last_id = max((int(tab.id) for tab in book.tabs), default=0)
    for sheet in sheets:
        state = "hidden" if sheet.hidden else "visible"
        if sheet.name in links:
            last_id += 1
            declared = "" if "xmlns:r" in markup.root.attributes else f' xmlns:r="{RELATIONSHIPS}"'
            markup.append(
                listing,
                f'<sheet name="{escape(sheet.name)}" sheetId="{last_id}" state="{state}"'
                f'{declared} r:id="{links[sheet.name]}"/>',
            )
        elif listed[sheet.name.lower()].get("state", "visible") != state:
            markup.set(listed[sheet.name.lower()], state=state)
    if shown is not None:
        _show(markup, order.index(shown.name.lower()))
    _define_names(markup, book, sheets)
    calculate_on_opening(markup)
    book.package.put(book.part, markup.edited())


def revise(book: Workbook, tab: Tab, names: Mapping[str, Area], show: bool) -> None:
    """Move defined names to other cells of a sheet, and with `show`, bring it to the front."""
    markup = book.package.markup(book.part)
    moved = {each: area for name, area in names.items() for each in book.definitions(name)[:1]}
    elements = markup.root.all("definedNames", "definedName")
    for name, element in zip(book.names, elements, strict=True):
        if name in moved:
            markup.set_text(element, moved[name].address(tab.name))
    if show:
        position = book.tabs.index(tab)
        listed = list(markup.root.all("sheets", "sheet"))[position]
        if book.is_locked and listed.get("state", "visible") != "visible":
            raise refusal(
                f"The workbook's structure is protected, so the sheet {tab.name} cannot be "
                "shown. Turn off Review > Protect Workbook."
            )
        markup.set(listed, state=None)
        _show(markup, position)
    calculate_on_opening(markup)
    book.package.put(book.part, markup.edited())


def calculate_on_opening(markup: Markup) -> None:
    settings = markup.root.find("calcPr")
    if settings is None:
        _insert(markup, "calcPr", '<calcPr fullCalcOnLoad="1"/>')
    elif settings.is_set("fullCalcOnLoad"):
        return
    else:
        markup.set(settings, fullCalcOnLoad=1)
    markup.append(markup.root, OUR_REQUEST)


def _show(markup: Markup, position: int) -> None:
    views = markup.root.find("bookViews")
    view = f'<workbookView activeTab="{position}"/>'
    if views is None:
        _insert(markup, "bookViews", f"<bookViews>{view}</bookViews>")
    elif views.children:
        markup.set(views.children[0], activeTab=position)
    else:
        markup.append(views, view)


def _define_names(markup: Markup, book: Workbook, sheets: Sequence[Sheet]) -> None:
    ours = {name: area.address(s.name) for s in sheets for name, area in s.names.items()}
    redefined = {name.lower() for name in ours}
    drawn = {sheet.name.lower() for sheet in sheets}

    def is_replaced(name: Name) -> bool:
        if name.scope is None and name.name.lower() in redefined:
            return True
        # A name of ours that is not set again would point at some other table.
        cells = parse_range(name.formula)
        is_ours = name.name.lower().startswith((*_OUR_NAMES, "_xlnm._filterdatabase"))
        return is_ours and cells is not None and cells.sheet.lower() in drawn

    added = "".join(
        f'<definedName name="{escape(name)}">{escape(address)}</definedName>'
        for name, address in sorted(ours.items())
    )
    listing = markup.root.find("definedNames")
    if listing is None:
        if added:
            _insert(markup, "definedNames", f"<definedNames>{added}</definedNames>")
    elif not added and all(map(is_replaced, book.names)):
        markup.remove(listing)
    else:
        for name, element in zip(book.names, listing.all("definedName"), strict=True):
            if is_replaced(name):
                markup.remove(element)
        markup.append(listing, added)


def _insert(markup: Markup, name: str, fragment: str) -> None:
    markup.insert(fragment, after=_ORDER[: _ORDER.index(name)])

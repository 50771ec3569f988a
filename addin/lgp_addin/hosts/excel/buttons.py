"""Where a ribbon button arrives in Python."""

from contextlib import suppress

from lgp_addin.actions import perform
from lgp_addin.hosts.excel.app import ExcelApp
from lgp_addin.hosts.excel.routines import Routines


def press(key: str, book_in_hex: str, routines: str = "") -> None:
    """Perform an action on the workbook that was active at the click, which VBA names in hex.

    `routines` is the digest of the add-in's VBA routines. The first release's add-in has none.
    """
    book = bytes.fromhex(book_in_hex).decode("utf-16-be")
    with ExcelApp(Routines(routines), book) as app, suppress(KeyboardInterrupt):
        perform(key, app)

"""`lgp add`: changing a workbook's inputs, in the workbook itself."""

from argparse import Namespace
from pathlib import Path

from lgp_addin.commands.console import printable
from lgp_addin.errors import DONE
from lgp_addin.hosts.file import FileHost
from lgp_addin.updating.adding import add_table


def add(arguments: Namespace) -> int:
    """Give a workbook one of the optional tables."""
    book: Path = arguments.book
    host = FileHost(book)
    added = add_table(host, arguments.table)
    host.save(book)
    print(printable(f"{added.message} Wrote {book}"))
    return DONE

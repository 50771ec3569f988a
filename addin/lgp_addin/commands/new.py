"""`lgp new`: a workbook from a template, or from the analyst's own files."""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from lgp_addin import template
from lgp_addin.commands.console import printable
from lgp_addin.commands.targets import require_folder
from lgp_addin.errors import DONE, refusal
from lgp_addin.report.formats import counted

_FILES = ("prices", "returns", "highs", "dividends", "assets", "positions", "rates")


def new(arguments: Namespace) -> int:
    """Write the workbook, unless a file of that name exists."""
    files = {name: getattr(arguments, name) for name in _FILES}
    path: Path = arguments.book or _book_among(files.values())
    if not path.suffix and not path.is_dir():
        path = path.with_suffix(".xlsx")
    if path.suffix.lower() != ".xlsx":
        raise refusal(f"The new workbook's name comes first and ends in .xlsx, unlike {path}.")
    require_folder(path)
    template.require_free(path)
    if any(files.values()):
        if arguments.template:
            raise refusal("A template has its own funds. Give either --template or data files.")
        from lgp_addin.importing import import_files

        imported = import_files(
            **files,
            returns_in=arguments.returns_in,
            base_currency=arguments.base_currency,
            currency=arguments.currency,
        )
        sheets = template.from_data(imported)
        for note in imported.notes:
            print(printable(f"{'Warning' if note.warning else 'Note'}: {note.text}"))
        what = f"{counted(len(imported.assets), 'asset')} and example goals"
    else:
        sheets = template.TEMPLATES[arguments.template or "five_criteria"]()
        what = "fictional funds"
    template.write_new(path, sheets)
    quoted = f'"{path}"' if " " in str(path) else path
    print(f"Wrote {path}, with {what}. Edit its yellow cells, then run: lgp solve {quoted}")
    return DONE


def _book_among(options: Iterable[list[Path]]) -> Path:
    """Take out the workbook's name where it follows an option, which has taken it for a file."""
    for paths in options:
        for path in paths[1:]:
            is_pattern = bool({"*", "?"} & set(str(path)))  # which Windows leaves as it is
            if path.suffix.lower() in ("", ".xlsx") and not (path.exists() or is_pattern):
                paths.remove(path)
                return path
    raise refusal("Name the new workbook first, as in: lgp new client.xlsx --prices downloads")

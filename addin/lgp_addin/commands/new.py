"""`lgp new`: a workbook from a template, or from the analyst's own files."""

from argparse import Namespace
from pathlib import Path

from lgp_addin import template
from lgp_addin.commands.console import printable
from lgp_addin.commands.targets import require_folder
from lgp_addin.errors import DONE, refusal
from lgp_addin.report.formats import counted


def new(arguments: Namespace) -> int:
    """Write the workbook, unless a file of that name exists."""
    path: Path = arguments.book
    if not path.suffix and not path.is_dir():
        path = path.with_suffix(".xlsx")
    if path.suffix.lower() != ".xlsx":
        raise refusal(f"The new workbook's name comes first and ends in .xlsx, unlike {path}.")
    require_folder(path)
    template.require_free(path)
    files = {name: getattr(arguments, name) for name in ("returns", "highs", "dividends", "assets")}
    if arguments.prices or any(files.values()):
        if arguments.template:
            raise refusal("A template has its own funds. Give either --template or data files.")
        from lgp_addin.importing import import_files

        imported = import_files(arguments.prices, **files)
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

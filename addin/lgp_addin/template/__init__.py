"""New workbooks: the templates, and one made from the analyst's own data."""

from collections.abc import Sequence
from pathlib import Path

from lgp_addin.errors import Fault, Refusal
from lgp_addin.spreadsheet.sheets import Sheet
from lgp_addin.template.examples import five_criteria, paper_example
from lgp_addin.template.own_data import from_data
from lgp_addin.template.retirement import retirement
from lgp_addin.xlsx import create

TEMPLATES = {
    "five_criteria": five_criteria,
    "paper_example": paper_example,
    "retirement": retirement,
}


def require_free(path: Path) -> None:
    """Refuse a name that a file has already."""
    if path.exists() or path.is_symlink():
        raise Refusal([Fault(f"{path} exists already. Choose another name, or delete it first.")])


def write_new(path: Path, sheets: Sequence[Sheet]) -> None:
    """Write a workbook where there is none."""
    require_free(path)
    create(path, sheets)

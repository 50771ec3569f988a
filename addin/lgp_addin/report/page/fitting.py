"""Setting a long report closer, so that it prints on four pages.

Heights are estimates, in lines of the usual print. The page runs no script that could measure them.
"""

import math
from collections.abc import Sequence

from lgp_addin.report.document import Document, Paragraph, Part, Plot, Table
from lgp_addin.report.formats import show

_ROOM = 165  # four Letter pages, less the letterhead, the signatures and what page breaks waste
_LINE = 125  # characters
_HEADING, _ROW, _CHART = 2.8, 1.2, 11.0
_USUAL, _SMALLEST = 9.5, 8.0  # points
_CLOSER = 0.82  # what a line-height of 1.25, and fewer wrapped lines, make of the usual height


def fitting_style(documents: Sequence[Document]) -> str:
    """Return the style that makes the documents fit, or "" if they do as they are."""
    parts = [part for document in documents for part in document.parts]
    room = _ROOM - _CHART * sum(any(isinstance(p, Plot) for p in d.parts) for d in documents)
    text = _HEADING * len(documents) + sum(map(_height, parts))
    if text <= room:
        return ""
    size = min(max(_USUAL * room / (_CLOSER * text), _SMALLEST), _USUAL)
    return f"@media print {{ html {{ font-size: {size:.1f}pt; line-height: 1.25; }} }}\n"


def _height(part: Part) -> float:
    if isinstance(part, Paragraph) and part.text:
        return 0.3 + _lines(part.text)
    if isinstance(part, Table) and (rows := part.entries()):
        further = (_lines(" ".join(show(cell.value, "0") for cell in row)) - 1 for row in rows)
        return _ROW * (len(rows) + 1.5) + sum(further)
    return 0.0


def _lines(text: str) -> int:
    return sum(math.ceil(len(line) / _LINE) for line in text.split("\n"))

"""Headings, paragraphs, tables and plots as HTML. All text is escaped where it is written."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby

from lgp_addin.report.document import Document, Entry, Heading, Links, Paragraph, Part, Plot, Table
from lgp_addin.report.formats import show
from lgp_addin.report.page.charts import figure
from lgp_addin.report.page.stylesheet import STYLESHEET

# Even if some text did slip through as markup, a browser would neither run nor fetch anything.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_KEPT_WHOLE = 12  # rows: keeping a longer table on one page could leave half a page empty
_MANY_COLUMNS, _MOST_COLUMNS = 7, 10
_SHORT = 26  # characters: a column of labels no longer than this does not wrap


def render(title: str, documents: Sequence[Document], byline: str = "") -> str:
    """Return one page with a section for each document."""
    links = (
        f'<a href="#part-{number}">{_text(document.title)}</a>'
        for number, document in enumerate(documents, 1)
    )
    header = [
        f"<header>\n<h1>{_text(title)}</h1>",
        f'<p class="quiet">{_text(byline)}</p>' if byline else "",
        f"<nav>{' '.join(links)}</nav>" if len(documents) > 1 else "",
        "</header>",
    ]
    return page(title, [*header, "<main>", *sections(documents), "</main>"])


def page(title: str, body: Sequence[str], style: str = "") -> str:
    """Return a whole page around lines of markup, with any further `style`."""
    head = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>{escape(title)}</title>\n<style>{STYLESHEET}{style}</style>\n</head>\n<body>",
    ]
    return "\n".join(filter(None, [*head, *body, "</body>\n</html>\n"]))


def sections(documents: Sequence[Document], first: int = 1) -> Iterator[str]:
    """Yield the lines of a section for each document, numbered from `first`."""
    for number, document in enumerate(documents, first):
        yield f'<section id="part-{number}">\n<h2>{_text(document.title)}</h2>'
        yield from _parts(document.parts)
        yield "</section>"


def _parts(parts: Sequence[Part]) -> Iterator[str]:
    for _, run in groupby(parts, key=lambda part: isinstance(part, Plot) and not part.wide):
        group = list(run)
        plots = [part for part in group if isinstance(part, Plot) and not part.wide]
        while len(plots) > 1:
            pair = "".join(figure(plot, half=True) for plot in plots[:2])
            yield f'<div class="pair">{pair}</div>'
            plots, group = plots[2:], group[2:]
        yield from map(_part, group)


def _part(part: Part) -> str:
    if isinstance(part, Heading):
        return f"<h3>{_text(part.text)}</h3>"
    if isinstance(part, Paragraph):
        return f'<p class="{part.tone}">{_text(part.text)}</p>' if part.text else ""
    if isinstance(part, Plot):
        return figure(part)
    if isinstance(part, Links):
        return ""
    # Paper cannot scroll, so a wide table goes on in another, led by the same first column.
    rows, count = part.entries(), len(part.columns)
    starts = range(1, max(count, 2), _MOST_COLUMNS - 1)
    slices = ([0, *range(start, min(start + _MOST_COLUMNS - 1, count))] for start in starts)
    return "\n".join(_table(part, rows, columns) for columns in slices) if rows else ""


def _table(table: Table, rows: Sequence[Sequence[Entry]], columns: Sequence[int]) -> str:
    kinds = {at: _kind(table, rows, at) for at in columns}
    header = "".join(
        f'<th scope="col" class="{kinds[at]}">{_text(table.columns[at].header)}</th>'
        for at in columns
    )
    body = "\n".join(
        f"<tr>{''.join(_cell(row[at], kinds[at]) for at in columns)}</tr>" for row in rows
    )
    classes = ["table"] + ["whole"] * (len(rows) <= _KEPT_WHOLE)
    classes += ["dense"] * (len(columns) > _MANY_COLUMNS)
    return (
        f'<div class="{" ".join(classes)}"><table>\n<thead><tr>{header}</tr></thead>\n'
        f"<tbody>\n{body}\n</tbody></table></div>"
    )


def _kind(table: Table, rows: Sequence[Sequence[Entry]], at: int) -> str:
    if table.columns[at].prose:
        return "prose"
    values = [row[at].value for row in rows if row[at].value is not None]
    if not all(isinstance(value, str) for value in values):
        return "figure"
    return "label" if all(len(str(value)) <= _SHORT for value in values) else "words"


def _cell(entry: Entry, kind: str) -> str:
    classes = f"{kind} {entry.tone}" if entry.tone else kind
    return f'<td class="{classes}">{_text(show(entry.value, entry.format or "General"))}</td>'


def _text(text: str) -> str:
    return escape(text).replace("\n", "<br>")

"""The client's report: three or four printed pages, in a client's words."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from html import escape

import pandas as pd

from lgp_addin.report.document import Document, Paragraph
from lgp_addin.report.formats import counted
from lgp_addin.report.page.case import Case
from lgp_addin.report.page.fitting import fitting_style
from lgp_addin.report.page.holdings import income_and_fees, made_of, side_by_side, the_trades
from lgp_addin.report.page.markup import page, sections
from lgp_addin.report.page.outlook import bad_times, your_plan
from lgp_addin.report.page.summary import in_brief, key_figures
from lgp_addin.report.page.wishes import asked_for, had_to_give
from lgp_engine.version import __version__

# In the order of the page. One that has nothing to say returns None.
SECTIONS: list[Callable[[Case], Document | None]] = [
    in_brief,
    asked_for,
    had_to_give,
    your_plan,
    income_and_fees,
    side_by_side,
    made_of,
    bad_times,
    the_trades,
]
_CAUTION = (
    "Figures from the past are no promise for the future. Investments can fall as well as rise, "
    "and you may get back less than you put in."
)


def client_page(case: Case, title: str, record: Sequence[Document] = ()) -> str:
    """Return the page. The documents of a `record` for the adviser's file follow on a new sheet."""
    documents = [document for section in SECTIONS if (document := section(case))]
    documents.append(_closing(case))
    body = [_letterhead(case, title), '<main class="client">']
    body += [*sections(documents), _signatures(case), "</main>"]
    if record:
        body += ['<aside class="record">', "<h1>Record for the adviser's file</h1>"]
        body += [*sections(record, len(documents) + 1), "</aside>"]
    return page(title, body, fitting_style(documents))


def is_client_page(page: bytes, title: str) -> bool:
    """Tell whether a page is an earlier report with this title, which a new one may replace."""
    byline = re.search(rb"Portfolio report, prepared on [\d-]+ with LGP", page)
    return bool(byline) and f"<title>{escape(title)}</title>".encode() in page


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _letterhead(case: Case, title: str) -> str:
    settings, history = case.inputs.settings, case.inputs.history
    facts = {
        "For": settings.client if settings.client != title else None,
        "Prepared by": settings.adviser,
        "Date": _day(date.today()),
        "History up to": _day(pd.Timestamp(history.as_of)) if history and history.as_of else None,
        "Amounts in": settings.base_currency,
    }
    said = (f"<span>{label} <b>{escape(text)}</b></span>" for label, text in facts.items() if text)
    tiles = (
        f"<div>{escape(label)}<b>{escape(figure)}</b>{escape(now)}</div>"
        for label, figure, now in key_figures(case)
    )
    kind = "proposal" if case.today is None else "review" + " and proposal" * (not case.unchanged)
    return (
        f'<header class="letterhead">\n<p class="kind">Portfolio {kind}</p>\n'
        f'<h1>{escape(title)}</h1>\n<p class="facts">{" ".join(said)}</p>\n'
        f'<div class="tiles">{"".join(tiles)}</div>\n</header>'
    )


def _closing(case: Case) -> Document:
    considered = f"The holdings were chosen from {counted(len(case.weights), 'investment')}."
    texts = f"{considered} {_CAUTION}", case.inputs.settings.disclosure or ""
    return Document("Closing", "Please note", [Paragraph(text, "quiet") for text in texts])


def _signatures(case: Case) -> str:
    settings = case.inputs.settings
    names = [settings.adviser, settings.client or "Client"] if settings.adviser else []
    lines = "".join(f"<div>{escape(name)}<span>Date</span></div>" for name in names)
    byline = f"Portfolio report, prepared on {date.today():%Y-%m-%d} with LGP {__version__}"
    return f'<footer><div class="signatures">{lines}</div><p class="quiet">{byline}</p></footer>'

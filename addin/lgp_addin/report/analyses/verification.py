"""Each level's cost, beside the one that an independent model finds."""

from lgp_addin.reading import Inputs
from lgp_addin.report.document import Column, Content, Document, Entry, Paragraph, Table, Tone
from lgp_addin.report.formats import counted
from lgp_engine import Advice, Verification

_VERDICTS: dict[str, Tone] = {"agrees": "good", "better found": "bad", "not checked": "warning"}
_COST = "0.00000000"
_HOW = (
    "The problem was stated again in cvxpy, which shares no solver code with LGP's own. A cost is "
    "a level's unwanted deviation: in the goal's own unit, or relative to the goals where several "
    "share the level. A difference within the margin is the solvers' rounding."
)


def verification_document(inputs: Inputs, advice: Advice, found: Verification) -> Document:
    """Return the verdict and its table."""
    table = found.table
    agreed = int((table["Verdict"] == "agrees").sum())
    if not found.keeps_limits:
        verdict = Paragraph("The portfolio breaks a limit. Do not use it.", "bad")
    elif not found.passed:
        text = "The independent model found a better portfolio. Do not rely on this one."
        verdict = Paragraph(text, "bad")
    elif agreed == len(table):
        text = "The portfolio keeps every limit, and an independent model finds none better."
        verdict = Paragraph(text, "lead")
    elif not agreed:
        text = "The portfolio keeps every limit. Whether it is the best one is not checked."
        verdict = Paragraph(text, "warning")
    else:
        text = (
            f"The portfolio keeps every limit. An independent model agrees on {agreed} of "
            f"{counted(len(table), 'level')}; the rest is not checked."
        )
        verdict = Paragraph(text, "warning")
    rows: list[list[Content]] = [
        [names, priority, cost, least, margin, Entry(word, tone=_VERDICTS[word]), reason]
        for priority, names, cost, least, margin, word, reason in table.itertuples(index=False)
    ]
    columns = [
        Column("Objectives"),
        Column("Priority"),
        Column("Cost", _COST),
        Column("Independent", _COST),
        Column("Margin", "0.0E+00"),
        Column("Verdict"),
        Column("Reason", prose=True),
    ]
    parts = (verdict, Table(columns, rows, "Result_Verification"), Paragraph(_HOW, "quiet"))
    return Document("Verification", "An independent check", parts)

"""Every assumption and warning behind a result."""

from collections.abc import Iterable, Sequence
from itertools import compress
from textwrap import shorten, wrap

from lgp_addin.reading import Inputs
from lgp_addin.report.document import Column, Content, Document, Entry, Paragraph, Table
from lgp_addin.report.formats import PERCENT, counted, show
from lgp_engine import Advice, Goal, analysis
from lgp_engine.notes import Note
from lgp_engine.trades.orders import lacking
from lgp_engine.trades.plan_costs import plan_cost

_SHOWN_WARNINGS = 3
_LONGEST = 1000  # characters: a row can only be so tall


def goals_met(advice: Advice) -> list[Goal]:
    """Return the investor's own goals that are pursued and met: their revision is no news."""
    met = advice.solution.deviations["Met"] & (advice.options.use_goals == "mine")
    return list(compress(advice.problem.goals, met))


def gather(inputs: Inputs, advice: Advice, more: Iterable[Note]) -> list[Note]:
    """Return the notes of every step, once each, the warnings first."""
    estimate, weights = inputs.estimate, advice.solution.weights
    met = goals_met(advice)
    rows = {row for row, goal in enumerate(advice.problem.goals) if goal in met}
    stale = [note for note in advice.revision.notes if note.subject and note.subject.row in rows]
    notes = [*inputs.notes, *(note for note in advice.notes if note not in stale), *more]
    notes += analysis.suitability(advice.chosen, weights)
    if lacking(advice.chosen) and (paid := plan_cost(advice.chosen, weights)):
        notes.append(paid.note)  # a trade list has its own
    if estimate is not None and estimate.method != "sample":
        used = show(advice.chosen.value("Volatility", weights), PERCENT)
        cash = advice.chosen.model.data.assets.absent_cash(estimate.covariance.index)
        sample = show(estimate.sample_volatility(weights.drop(cash)), PERCENT)
        text = (
            f"The portfolio's volatility is {used} as estimated, and {sample} in the plain sample."
        )
        notes.append(Note(text))
    once = {(note.text, str(inputs.place(note.subject))): note for note in notes}
    return sorted(once.values(), key=lambda note: not note.warning)


def warning_banner(notes: Sequence[Note]) -> Paragraph:
    """Return the first few warnings, for the top of a sheet."""
    warnings = [shorten(note.text, 330, placeholder=" …") for note in notes if note.warning]
    lines = [f"▲ {text}" for text in warnings[:_SHOWN_WARNINGS]]
    if len(warnings) > _SHOWN_WARNINGS:
        lines.append(f"See Notes for {counted(len(warnings) - _SHOWN_WARNINGS, 'more warning')}.")
    return Paragraph("\n".join(lines), "warning")


def notes_document(inputs: Inputs, notes: Sequence[Note]) -> Document:
    """Return the sheet of notes, each with the cell that it is about."""
    rows: list[list[Content]] = []
    for note in notes:
        kind = Entry("Warning", tone="warning") if note.warning else Entry("Note", tone="quiet")
        place = inputs.place(note.subject)
        pieces = [note.text] if len(note.text) <= _LONGEST else wrap(note.text, _LONGEST)
        rows += [[kind, str(place) if place else "", piece] for piece in pieces]
    warnings = sum(note.warning for note in notes)
    text = (
        f"{counted(warnings, 'warning') if warnings else 'No warnings'}, and "
        f"{counted(len(notes) - warnings, 'note')} on what was assumed."
    )
    table = Table(
        [Column("Kind"), Column("Cell"), Column("Note", prose=True)], rows, "Result_Notes"
    )
    return Document("Notes", "Notes", [Paragraph(text, "lead"), table], "record")

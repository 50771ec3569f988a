"""Words that several result sheets share."""

from collections.abc import Iterable

from lgp_addin.reading import Inputs
from lgp_addin.report.document import Paragraph
from lgp_engine import Note

GOAL_SETS = {"mine": "your goals", "revised": "revised goals"}

_SPANS = {"Return 3Y": " over three years", "Total return 3Y pa": " as a yearly rate"}
_MEANINGS = {
    "Return 1Y": "Return 1Y is a price return, without dividends.",
    "Return 3Y": "Return 3Y is a price return, cumulative over the three years.",
    "Dividend": "Dividend is a year's dividends over the year's highest price.",
    "Total return 1Y": "Total return 1Y has distributions reinvested.",
    "Total return 3Y pa": "Total return 3Y pa is a yearly rate, with distributions reinvested.",
}
_ADJUSTED = {
    "Return 1Y": "Return 1Y includes dividends where the prices are adjusted.",
    "Return 3Y": "Return 3Y is cumulative, and includes dividends where the prices are adjusted.",
}


def meanings(inputs: Inputs) -> Paragraph:
    """Say what the objectives that came from the history measure."""
    used = [name for name in inputs.computed if name in inputs.problem.objectives]
    said = _MEANINGS | (_ADJUSTED if inputs.history and inputs.history.adjusted else {})
    if inputs.history and inputs.history.prices is None:
        said = {
            name: f"{name} is compounded from Returns{_SPANS.get(name, '')}, and includes "
            "distributions only if they do."
            for name in used
        }
    return Paragraph(" ".join(said[name] for name in used if name in said), "quiet")


def portfolio_name(method: str, goals: str) -> str:
    """Return "Lexicographic, your goals"."""
    return f"{method.capitalize()}, {GOAL_SETS[goals]}"


def warnings(notes: Iterable[Note]) -> Paragraph:
    """Return what the reader should beware of, to stand under the answer."""
    texts = dict.fromkeys(note.text for note in notes if note.warning)
    return Paragraph("\n".join(f"▲ {text}" for text in texts), "warning")


def assumptions(notes: Iterable[Note], *more: str) -> Paragraph:
    """Return what was assumed, to stand under the figures."""
    texts = dict.fromkeys([*more, *(note.text for note in notes if not note.warning)])
    return Paragraph(" ".join(filter(None, texts)), "quiet")

"""Words that several result sheets share."""

from collections.abc import Iterable

from lgp_addin.reading import Inputs
from lgp_addin.report.document import Paragraph
from lgp_engine import History, Note, Objective
from lgp_engine.labels import label_key
from lgp_engine.market.performance import PRICE_RETURNS

GOAL_SETS = {"mine": "your goals", "revised": "revised goals"}


def meanings(inputs: Inputs) -> Paragraph:
    """Say what the objectives that came from the history measure."""
    history, with_goals = inputs.history, set(map(label_key, inputs.problem.objectives))
    used = [name for name in inputs.computed if label_key(name) in with_goals]
    said = [_meaning(inputs.problem.describe(name), history) for name in used] if history else []
    return Paragraph(" ".join(said), "quiet")


def _meaning(objective: Objective, history: History) -> str:
    name, of_prices = objective.name, objective.name in PRICE_RETURNS
    span = f", cumulative over {objective.years} years" if of_prices else " as a yearly rate"
    span *= objective.years > 1
    if history.prices is None:
        return (
            f"{name} is compounded from Returns{span}, and includes distributions only if they do."
        )
    if of_prices and history.adjusted:
        return f"{name} is the return{span}, with dividends where the prices are adjusted."
    return f"{name} is {objective.meaning[0].lower()}{objective.meaning[1:]}"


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

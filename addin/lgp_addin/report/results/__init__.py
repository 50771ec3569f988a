"""The results of the method as documents, one for each sheet."""

from collections.abc import Sequence

from lgp_addin.reading import Inputs
from lgp_addin.report.document import Document, Paragraph
from lgp_addin.report.results.assets import allocations, data_quality, statistics
from lgp_addin.report.results.comparison import comparison
from lgp_addin.report.results.composition import composition
from lgp_addin.report.results.goals import revised_goals
from lgp_addin.report.results.household import accounts_document, taxes_document
from lgp_addin.report.results.notes import gather, goals_met, notes_document
from lgp_addin.report.results.outlook import outlook_documents
from lgp_addin.report.results.portfolio import portfolio
from lgp_addin.report.results.priorities import priorities
from lgp_addin.report.results.trades import trades_document
from lgp_engine import Advice, Note, Trades

# What takes the place of a sheet that an earlier solve drew and this one has no figures for.
WITHDRAWN = tuple(
    Document(key, key, [Paragraph(text, "lead")], "record")
    for key, text in {
        "Trades": "The last solve made no trade list. The notes say what it lacks.",
        "Accounts": "The last solve made no orders by account.",
        "Taxes": "The last solve made no orders from tax lots.",
        "Breakdown": "The last solve had no groups of assets, and no risk to share out.",
        "Variants": "The last solve had no variants.",
        "Data quality": "The last solve used no history of prices or returns.",
        "Outlook": "The last solve had no Plan.",
        "Stress": "The last solve had no Stress scenarios.",
        "Forecasts": "The last solve used no expected returns.",
    }.items()
)


def solve_documents(
    inputs: Inputs, advice: Advice, trades: Trades | None, notes: Sequence[Note]
) -> list[Document]:
    """Return every result of a solve, the answer first."""
    ranking = advice.ranking
    aside = advice.revision.notes if advice.options.use_goals == "mine" else ()
    documents = [
        portfolio(inputs, advice, [note for note in notes if note not in aside], trades),
        allocations(advice),
        trades_document(advice.chosen, trades) if trades else None,
        accounts_document(advice.chosen, trades),
        taxes_document(advice.chosen, trades),
        composition(advice.chosen, advice.solution.weights),
        *outlook_documents(advice.chosen, advice.solution.weights, trades),
        priorities(inputs, ranking.weights, ranking.priorities, ranking.weighing),
        revised_goals(inputs, advice.problem, advice.ranges, advice.revision, goals_met(advice)),
        comparison(inputs, advice),
        statistics(inputs, advice.problem),
        None if inputs.quality is None else data_quality(inputs.quality, advice.solution.weights),
        notes_document(inputs, notes),
    ]
    return [document for document in documents if document]

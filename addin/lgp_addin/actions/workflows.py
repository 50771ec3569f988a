"""The steps of the method, as buttons and commands run them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import lgp_engine as engine
from lgp_addin.actions.book import ActionResult, Book, advise, allocate, draw, reading
from lgp_addin.reading import Inputs, input_grids, read_judgments
from lgp_addin.report import analyses
from lgp_addin.report.formats import counted
from lgp_addin.report.results import solve_documents
from lgp_addin.report.results.goals import revised_goals
from lgp_addin.report.results.notes import gather
from lgp_addin.report.results.priorities import priorities
from lgp_addin.report.results.variants import variants_document
from lgp_addin.spreadsheet.host import Host
from lgp_engine import Advice, InputError, Note, analysis
from lgp_engine.clock import clock
from lgp_engine.flows import Flow
from lgp_engine.measures import Average, MeanRisk
from lgp_engine.method import ranges_of
from lgp_engine.trades.orders import lacking


def check(host: Host) -> Book:
    """Refuse whatever a solve would refuse, and draw nothing. Return the book, with all notes."""
    with reading(host) as book:
        inputs = book.inputs
        solution = allocate(inputs)
    notes = tuple(dict.fromkeys((*inputs.notes, *solution.notes)))
    return Book(book.grids, replace(inputs, notes=notes))


def weigh(host: Host) -> ActionResult[engine.Ranking | engine.Weighing]:
    """Draw the weights and priorities. The judgments alone are enough, even inconsistent ones."""
    found: engine.Ranking | engine.Weighing
    try:
        with reading(host) as book:
            grids, inputs = book.grids, book.inputs
            found = engine.rank(inputs.problem, inputs.comparisons, inputs.options)
        document = priorities(inputs, found.weights, found.priorities, found.weighing)
    except InputError:
        grids = input_grids(host)
        if not any(name.startswith(("Comparisons", "Questions")) for name in grids):
            raise
        given = read_judgments(grids)
        with given.located():
            options = given.options
            found = engine.weigh(given.comparisons, options.weighting, options.random_index)
            document = priorities(given, found.weights, found.priorities, found)
    return draw(host, grids, ActionResult(found, [document]))


def revise(host: Host) -> ActionResult[engine.Revision]:
    """Draw the goals within their attainable ranges, beside the revised ones."""
    with reading(host) as book:
        inputs = book.inputs
        clock().announce("Finding the best and worst of each objective")
        ranking = engine.rank(inputs.problem, inputs.comparisons, inputs.options)
        ranges = ranges_of(ranking.problem, 1.0)
        revision = engine.revise(ranking.problem.goals, ranges, ranking.weights)
        document = revised_goals(inputs, ranking.problem, ranges, revision)
    return draw(host, book.grids, ActionResult(revision, [document]))


def solve(host: Host) -> ActionResult[Advice]:
    """Run the whole method, and draw every result sheet."""
    with reading(host, anew=True) as book:
        advice = advise(book.inputs)
        result = solve_result(book.inputs, advice, explained=is_quick(advice.chosen))
    return draw(host, book.grids, result, advice)


def solve_result(inputs: Inputs, advice: Advice, explained: bool) -> ActionResult[Advice]:
    trades, remarks = trades_of(advice.solution)
    variants = _variants(inputs, advice)
    notes = gather(inputs, advice, [*remarks, *(variants.notes if variants else ())])
    documents = solve_documents(inputs, advice, trades, notes)
    if variants:
        documents.insert(1, variants_document(advice.problem, variants))
    if explained:
        found = explanation_of(inputs, advice)
        documents.insert(1, analyses.explanation_document(inputs, advice, found))
    return ActionResult(advice, documents, notes)


def _variants(inputs: Inputs, advice: Advice) -> analysis.Variants | None:
    if not inputs.variants:
        return None
    clock().announce("Solving the variants")
    return analysis.compare_variants(advice.solution, inputs.variants, inputs.comparisons)


def trades_of(solution: engine.Solution) -> tuple[engine.Trades | None, Sequence[Note]]:
    """Return the trade list and its notes or, if there is none, notes on what it lacks."""
    trades = engine.trade_list(solution.problem, solution.weights)
    if trades is None:
        return None, [note for note in [lacking(solution.problem)] if note]
    return None if trades.table.empty else trades, trades.notes


def explanation_of(inputs: Inputs, advice: Advice) -> analysis.Explanation:
    return analysis.explain(advice.chosen, advice.options.method)


def is_quick(problem: engine.Problem) -> bool:
    """Tell whether dozens of further solves are cheap: the problem is small, convex and plain."""
    plain = all(
        isinstance(measure, Average | MeanRisk | Flow)
        or ("covariance" in problem.describe(goal.objective).needs and goal.sense == "at most")
        for goal in problem.goals
        for measure in [problem.model.measure(goal.objective)]
    )
    small = len(problem.assets) <= 200 and len(problem.goals) <= 8
    if household := problem.model.data.household:
        small = small and len(household.flows) <= 1000 and not household.flows.takes_search
    return small and plain and not problem.model.mandate.counts_holdings


def insert_formulas(host: Host) -> None:
    """Draw a sheet of live formulas on the workbook's own ranges."""
    from lgp_addin.actions.formulas import draw_formulas

    with reading(host) as book:
        inputs = book.inputs
        solution = allocate(inputs)
        host.progress("Writing the formulas")
        draw_formulas(host, book.grids, inputs, solution)


def export(host: Host, folder: Path, format: str) -> list[Path]:
    """Write each linear stage of the chosen goals as a file for another solver."""
    with reading(host) as book:
        solution = allocate(book.inputs)
        return engine.export_stages(solution.problem, folder, format, solution.method)


def verdict(inputs: Inputs) -> str:
    """Return what a check says of inputs that have passed it."""
    problem, warnings = inputs.problem, sum(note.warning for note in inputs.notes)
    return (
        f"The inputs can be solved: {counted(len(problem.assets), 'asset')}, "
        f"{counted(len(problem.goals), 'goal')} and {counted(len(problem.limits), 'limit')}, "
        f"with {counted(warnings, 'warning') if warnings else 'no warnings'}."
    )

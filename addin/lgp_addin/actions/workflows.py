"""What buttons and commands both do: read a workbook, compute, and draw the results."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

import lgp_engine as engine
from lgp_addin.errors import Fault, refusal
from lgp_addin.reading import Inputs, input_grids, read_grids, read_judgments
from lgp_addin.report import analyses
from lgp_addin.report.document import Document, Paragraph
from lgp_addin.report.formats import counted, listed
from lgp_addin.report.orders_file import is_orders_file, orders_file
from lgp_addin.report.publish import publish
from lgp_addin.report.results import WITHDRAWN, solve_documents
from lgp_addin.report.results.goals import revised_goals
from lgp_addin.report.results.notes import gather
from lgp_addin.report.results.priorities import priorities
from lgp_addin.report.results.trades import summary
from lgp_addin.report.results.variants import variants_document
from lgp_addin.spreadsheet.grid import Grid
from lgp_addin.spreadsheet.host import Host
from lgp_addin.spreadsheet.saving import keeping_copy, read_existing, write_atomically
from lgp_engine import Advice, InputError, Note, Subject, analysis
from lgp_engine.clock import clock
from lgp_engine.flows import Flow
from lgp_engine.labels import label_key
from lgp_engine.measures import Average, MeanRisk
from lgp_engine.problem.catalogue import computed
from lgp_engine.trades.orders import lacking

_BEFORE_VARIANTS = 0.65  # of the time: a little more than the investor's own portfolio may take
_BEFORE_ANALYSIS = 0.7  # of the time limit, for the solve that an analysis starts from

Found = TypeVar("Found", covariant=True)


@dataclass(frozen=True)
class ActionResult(Generic[Found]):
    """What the engine found, the documents that present it, and the notes that they list."""

    found: Found
    documents: Sequence[Document]
    notes: Sequence[Note] = ()


@dataclass(frozen=True)
class Written:
    """What to tell of a file for others, who do not see the analyst's `warnings` in it.

    Any other file that had its name is kept as `copy`.
    """

    copy: Path | None
    warnings: Sequence[Fault]
    summary: str = ""


@dataclass(frozen=True)
class Book:
    """A workbook's input ranges, and what was read from them."""

    grids: Mapping[str, Grid]
    inputs: Inputs


@contextmanager
def reading(host: Host) -> Iterator[Book]:
    """Read the inputs. Within the block, the engine's refusals name their cells.

    The block also has one Time limit for all its searching, and keeps telling the host that it is
    at work. The host cancels it by raising KeyboardInterrupt, so draw only after the work.
    """
    host.progress("Reading the inputs")
    grids = input_grids(host)
    inputs = read_grids(grids)
    inputs = replace(inputs, notes=(*_example_warning(inputs), *inputs.notes))
    with inputs.located(), clock(host.progress).limited(inputs.problem.time_limit):
        yield Book(grids, inputs)


def _example_warning(inputs: Inputs) -> list[Note]:
    if not inputs.examples:
        return []
    many = len(inputs.examples) > 1
    text = (
        f"The goal{'s' if many else ''} for {listed(inputs.examples)} "
        f"{'are examples' if many else 'is an example'}: what equal weights achieve. "
        "Type the investor's own in Goals."
    )
    return [Note(text, True, Subject("cell", next(iter(inputs.examples.values()))))]


def _advise(inputs: Inputs, share: float = 1.0) -> Advice:
    clock().announce("Solving")
    with clock().shared(min(share, _BEFORE_VARIANTS) if inputs.variants else share):
        return engine.advise(inputs.problem, inputs.comparisons, inputs.options)


def _allocate(inputs: Inputs) -> engine.Solution:
    clock().announce("Solving")
    return engine.allocate(inputs.problem, inputs.comparisons, inputs.options)


def _draw(
    host: Host, grids: Mapping[str, Grid], result: ActionResult[Found], solved: bool = False
) -> ActionResult[Found]:
    """Draw the documents. After a whole solve, withdraw earlier sheets that it has no use for."""
    host.progress("Writing the results")
    fresh = {document.key for document in result.documents}
    withdrawn = [old for old in WITHDRAWN if solved and old.key not in fresh]
    publish(host, grids, result.documents, withdrawn)
    return result


def check(host: Host) -> Book:
    """Refuse whatever a solve would refuse, and draw nothing. Return the book, with all notes."""
    with reading(host) as book:
        inputs = book.inputs
        solution = _allocate(inputs)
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
    return _draw(host, grids, ActionResult(found, [document]))


def revise(host: Host) -> ActionResult[engine.Revision]:
    """Draw the goals within their attainable ranges, beside the revised ones."""
    with reading(host) as book:
        inputs = book.inputs
        clock().announce("Finding the best and worst of each objective")
        ranking = engine.rank(inputs.problem, inputs.comparisons, inputs.options)
        ranges = engine.attainable_ranges(ranking.problem)
        revision = engine.revise(ranking.problem.goals, ranges, ranking.weights)
        document = revised_goals(inputs, ranking.problem, ranges, revision)
    return _draw(host, book.grids, ActionResult(revision, [document]))


def solve(host: Host) -> ActionResult[Advice]:
    """Run the whole method, and draw every result sheet."""
    with reading(host) as book:
        advice = _advise(book.inputs)
        result = _solve_result(book.inputs, advice, explained=_is_quick(advice.chosen))
    return _draw(host, book.grids, result, solved=True)


def _solve_result(inputs: Inputs, advice: Advice, explained: bool) -> ActionResult[Advice]:
    trades, remarks = _trades(advice.solution)
    variants = _variants(inputs, advice)
    notes = gather(inputs, advice, [*remarks, *(variants.notes if variants else ())])
    documents = solve_documents(inputs, advice, trades, notes)
    if variants:
        documents.insert(1, variants_document(advice.problem, variants))
    if explained:
        found = _explanation(inputs, advice)
        documents.insert(1, analyses.explanation_document(inputs, advice, found))
    return ActionResult(advice, documents, notes)


def _variants(inputs: Inputs, advice: Advice) -> analysis.Variants | None:
    if not inputs.variants:
        return None
    clock().announce("Solving the variants")
    return analysis.compare_variants(advice.solution, inputs.variants, inputs.comparisons)


def _trades(solution: engine.Solution) -> tuple[engine.Trades | None, Sequence[Note]]:
    """Return the trade list and its notes or, if there is none, notes on what it lacks."""
    trades = engine.trade_list(solution.problem, solution.weights)
    if trades is None:
        return None, [note for note in [lacking(solution.problem)] if note]
    return None if trades.table.empty else trades, trades.notes


def _explanation(inputs: Inputs, advice: Advice) -> analysis.Explanation:
    return analysis.explain(advice.chosen, advice.options.method)


def _is_quick(problem: engine.Problem) -> bool:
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


def _analyse(
    host: Host,
    doing: str,
    find: Callable[[Inputs, Advice], Found],
    present: Callable[[Inputs, Advice, Found], Document],
    solved: bool,
) -> ActionResult[Found]:
    """Draw an analysis of the chosen portfolio and, if `solved`, the solve's sheets after it."""
    with reading(host) as book:
        inputs, advice = book.inputs, _advise(book.inputs, _BEFORE_ANALYSIS)
        clock().announce(doing)
        found = find(inputs, advice)
        documents = [present(inputs, advice, found)]
        # A search that the clock ends may not have ended where it did for the sheets on show.
        solved = solved or not advice.solution.proved
        if solved:
            explained = find is not _explanation and _is_quick(advice.chosen)
            documents += _solve_result(inputs, advice, explained).documents
    return _draw(host, book.grids, ActionResult(found, documents), solved)


def _counting(doing: str) -> Callable[[int, int], None]:
    return lambda done, total: clock().announce(f"{doing}: {done} of {total}")


def verify(host: Host, *, solved: bool = False) -> ActionResult[engine.Verification]:
    """Draw each level's cost beside the one that an independent model finds."""

    def find(inputs: Inputs, advice: Advice) -> engine.Verification:
        return engine.verify(advice.chosen, advice.options.method, advice.solution.weights)

    doing = "Solving again with the independent model"
    return _analyse(host, doing, find, analyses.verification_document, solved)


def explain(host: Host, *, solved: bool = False) -> ActionResult[analysis.Explanation]:
    """Draw why each missed goal is missed."""
    doing = "Finding what blocks each goal"
    return _analyse(host, doing, _explanation, analyses.explanation_document, solved)


def tradeoffs(
    host: Host, pair: Sequence[str] | None = None, *, solved: bool = False
) -> ActionResult[Sequence[analysis.TradeOff]]:
    """Draw the curve of `pair`, or of the pair in the settings, or of all that conflict."""

    def find(inputs: Inputs, advice: Advice) -> Sequence[analysis.TradeOff]:
        settings = inputs.settings
        if not pair:
            return _curves(advice, *filter(None, (settings.trade_off_from, settings.trade_off_to)))
        read = set(map(label_key, inputs.problem.assets.columns))
        for name in pair:
            if computed(name) and label_key(name) not in read:
                raise InputError(f"{name} is computed only for a goal or a limit. Give it a goal.")
        try:
            return _curves(advice, *pair)
        except InputError as error:  # the pair did not come from the cells of Settings
            error.subjects = tuple(each for each in error.subjects if each.part != "settings")
            raise

    return _analyse(host, "Tracing the trade-offs", find, analyses.tradeoff_document, solved)


def _curves(advice: Advice, *named: str) -> Sequence[analysis.TradeOff]:
    problem, method = advice.chosen, advice.options.method
    if not named:
        return analysis.trade_offs(problem, method=method)
    others = named[1:] or [name for name in problem.objectives if name != named[0]]
    return [analysis.trade_off(problem, named[0], other, method=method) for other in others]


def firmness(
    host: Host, samples: int = 100, *, solved: bool = False
) -> ActionResult[analysis.Firmness]:
    """Draw how far the portfolio moves with a judgment, or with a resampled history."""

    def find(inputs: Inputs, advice: Advice) -> analysis.Firmness:
        return _firmness(inputs, samples)

    return _analyse(host, "Resampling", find, analyses.firmness_document, solved)


def _firmness(inputs: Inputs, samples: int = 100) -> analysis.Firmness:
    given = inputs.problem, inputs.comparisons, inputs.options, inputs.history
    return analysis.firmness(*given, samples, progress=_counting("Resampling"))


def backtest(
    host: Host, months: int = 3, *, solved: bool = False
) -> ActionResult[analysis.Backtest]:
    """Draw how the same priorities would have done in the past, rebalanced every `months`."""

    def find(inputs: Inputs, advice: Advice) -> analysis.Backtest:
        return _backtest(inputs, months)

    return _analyse(host, "Rebalancing", find, analyses.backtest_document, solved)


def _backtest(inputs: Inputs, months: int = 3) -> analysis.Backtest:
    if inputs.history is None:
        raise refusal("A backtest needs a history. Add a range named Prices.")
    given = inputs.problem, inputs.history, inputs.comparisons, inputs.options
    return analysis.backtest(*given, months, _counting("Rebalancing"))


def insert_formulas(host: Host) -> None:
    """Draw a sheet of live formulas on the workbook's own ranges."""
    from lgp_addin.actions.formulas import draw_formulas

    with reading(host) as book:
        inputs = book.inputs
        solution = _allocate(inputs)
        host.progress("Writing the formulas")
        draw_formulas(host, book.grids, inputs, solution)


def export(host: Host, folder: Path, format: str) -> list[Path]:
    """Write each linear stage of the chosen goals as a file for another solver."""
    with reading(host) as book:
        solution = _allocate(book.inputs)
        return engine.export_stages(solution.problem, folder, format, solution.method)


def write_orders(host: Host, path: Path, own: bool) -> Written:
    """Write the orders as a CSV file.

    Earlier orders are replaced without a copy only at the workbook's `own` path.
    """
    with reading(host) as book:
        solution = _allocate(book.inputs)
        trades, notes = _trades(solution)
        if trades is None:
            raise InputError(notes[0].text, *filter(None, [notes[0].subject]))
        doubts = analysis.suitability(solution.problem, solution.weights)
    with keeping_copy(path, unless=own and is_orders_file(read_existing(path))) as copy:
        write_atomically(path, orders_file(trades))
    return Written(
        copy, _cautions(book.inputs, solution, [*solution.notes, *notes, *doubts]), summary(trades)
    )


def write_report(host: Host, title: str | None, path: Path, full: bool = False) -> Written:
    """Write the page for the client and, if `full`, the record for the adviser's file after it.

    Without a `title` it is headed by the setting Client, or else by the workbook's name.
    """
    from lgp_addin.report import page

    with reading(host) as book:
        inputs = book.inputs
        advice = _advise(inputs, _BEFORE_ANALYSIS) if full else None
        with clock().shared(_BEFORE_ANALYSIS):
            solution = advice.solution if advice else _allocate(inputs)
        trades, remarks = _trades(solution)
        clock().announce("Writing the report")
        results = _solve_result(inputs, advice, explained=True).documents if advice else ()
        missed = not solution.deviations["Met"].all()
        why = analysis.explain(solution.problem, solution.method, ranges=False) if missed else None
    record = []
    if advice:
        record = page.adviser_record(inputs, advice, [*results, *_tested(host, inputs, advice)])
    name = host.path()
    title = _decoded(title or inputs.settings.client or (name.stem if name else "Portfolio"))
    text = page.client_page(page.Case(inputs, solution, trades, why), title, record)
    with keeping_copy(path, unless=page.is_client_page(read_existing(path), title)) as copy:
        write_atomically(path, text.encode())
    on_page = Subject("settings", "max_weight")  # the page itself names large holdings
    unsaid = [note for note in solution.notes if note.subject != on_page]
    return Written(copy, _cautions(inputs, solution, [*unsaid, *remarks]))


def _tested(host: Host, inputs: Inputs, advice: Advice) -> Iterator[Document]:
    """Yield the backtest and the firmness, each in a Time limit of its own, or why it is absent."""
    tests: list[tuple[str, Callable[[Inputs], Any], Callable[..., Document]]] = [
        ("Backtest", _backtest, analyses.backtest_document),
        ("Firmness", _firmness, analyses.firmness_document),
    ]
    for name, find, present in tests:
        try:
            with clock(host.progress).limited(inputs.problem.time_limit):
                found = find(inputs)
        except (InputError, engine.InfeasibleError) as error:
            yield Document(name, name, [Paragraph(f"Not run. {error}", "quiet")])
        else:
            yield present(inputs, advice, found)


def _cautions(inputs: Inputs, solution: engine.Solution, notes: Sequence[Note]) -> list[Fault]:
    if not (solution.proved and solution._ties_proved):
        text = (
            "The search did not finish, so the sheets, the report and the orders can each have "
            "another portfolio. Raise Time limit, or check that they agree before you trade."
        )
        notes = [Note(text, True, Subject("settings", "time_limit")), *notes]
    warnings = {note.text: note for note in (*inputs.notes, *notes) if note.warning}
    return [Fault(text, inputs.place(note.subject)) for text, note in warnings.items()]


def _decoded(name: str) -> str:
    """Return a file's name as text. Python hands over bytes that are not UTF-8 as surrogates."""
    return re.sub(
        "[\ud800-\udfff]", lambda odd: bytes([ord(odd[0]) % 256]).decode("cp1252", "replace"), name
    )


def verdict(inputs: Inputs) -> str:
    """Return what a check says of inputs that have passed it."""
    problem, warnings = inputs.problem, sum(note.warning for note in inputs.notes)
    return (
        f"The inputs can be solved: {counted(len(problem.assets), 'asset')}, "
        f"{counted(len(problem.goals), 'goal')} and {counted(len(problem.limits), 'limit')}, "
        f"with {counted(warnings, 'warning') if warnings else 'no warnings'}."
    )

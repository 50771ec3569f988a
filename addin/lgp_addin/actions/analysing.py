"""The analyses of the chosen portfolio, as buttons and commands run them."""

from collections.abc import Callable, Sequence

import lgp_engine as engine
from lgp_addin.actions.book import BEFORE_ANALYSIS, ActionResult, Found, advise, draw, reading
from lgp_addin.actions.workflows import explanation_of, is_quick, solve_result
from lgp_addin.errors import refusal
from lgp_addin.reading import Inputs
from lgp_addin.report import analyses
from lgp_addin.report.document import Document
from lgp_addin.spreadsheet.host import Host
from lgp_engine import Advice, InputError, analysis
from lgp_engine.clock import clock
from lgp_engine.labels import label_key
from lgp_engine.problem.catalogue import computed


def _analyse(
    host: Host,
    doing: str,
    find: Callable[[Inputs, Advice], Found],
    present: Callable[[Inputs, Advice, Found], Document],
    solved: bool,
) -> ActionResult[Found]:
    """Draw an analysis of the chosen portfolio and, if `solved`, the solve's sheets after it."""
    with reading(host) as book:
        inputs, advice = book.inputs, advise(book.inputs, BEFORE_ANALYSIS)
        clock().announce(doing)
        found = find(inputs, advice)
        documents = [present(inputs, advice, found)]
        # A search that the clock ends may not have ended where it did for the sheets on show.
        solved = solved or not book.is_repeatable(advice.solution)
        if solved:
            explained = find is not explanation_of and is_quick(advice.chosen)
            documents += solve_result(inputs, advice, explained).documents
    return draw(host, book.grids, ActionResult(found, documents), advice if solved else None)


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
    return _analyse(host, doing, explanation_of, analyses.explanation_document, solved)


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
        return firmness_of(inputs, samples)

    return _analyse(host, "Resampling", find, analyses.firmness_document, solved)


def firmness_of(inputs: Inputs, samples: int = 100) -> analysis.Firmness:
    given = inputs.problem, inputs.comparisons, inputs.options, inputs.history
    return analysis.firmness(*given, samples, progress=_counting("Resampling"))


def backtest(
    host: Host, months: int = 3, *, solved: bool = False
) -> ActionResult[analysis.Backtest]:
    """Draw how the same priorities would have done in the past, rebalanced every `months`."""

    def find(inputs: Inputs, advice: Advice) -> analysis.Backtest:
        return backtest_of(inputs, months)

    return _analyse(host, "Rebalancing", find, analyses.backtest_document, solved)


def backtest_of(inputs: Inputs, months: int = 3) -> analysis.Backtest:
    if inputs.history is None:
        raise refusal("A backtest needs a history. Add a range named Prices.")
    given = inputs.problem, inputs.history, inputs.comparisons, inputs.options
    return analysis.backtest(*given, months, _counting("Rebalancing"))

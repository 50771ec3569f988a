"""What an adviser should weigh before recommending a portfolio, though it keeps every limit.

The sentences are fit for a client to read, but for KEEP_ONE.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from lgp_engine.analysis.composition import NOT_STATED, breakdown, held_today, risk_shares
from lgp_engine.arrays import Floats, Indices, is_held
from lgp_engine.data.descriptions import texts
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import listed
from lgp_engine.measures import Average
from lgp_engine.notes import Note
from lgp_engine.problem import Problem
from lgp_engine.solution import LARGE_HOLDING
from lgp_engine.tolerances import VISIBLE

AS_ONE = 0.98  # the correlation of two funds that invest alike
SHARE_CLASSES = 0.999  # of 369 pairs of real share classes, 346 have a higher one over 41 quarters
MOST_SOLD, MOST_RISK, MOST_IN_A_GROUP = 1 / 2, 1 / 3, 1 / 2
LARGE_CHANGE = "So large a change can bring costs and taxes that outweigh its gain."
KEEP_ONE = "To do without one, give it a Max of 0 in Assets."
_FEWEST_PERIODS = 12  # with fewer, unrelated assets can pass for twins
_FEWEST_CHOICES = 4  # among fewer holdings or groups, a large share is no news
_MOST_TOLD = 3


def suitability(problem: Problem, weights: pd.Series) -> tuple[Note, ...]:
    """Return what is doubtful about `weights` as a portfolio for the investor of `problem`.

    A large share of the risk, or of one group, is a warning where real money is at stake: with
    holdings or a capital. In a study of weights alone it is a plain note.
    """
    real = bool(problem.capital) or held_today(problem) is not None
    ordered = problem.model.in_order(weights)
    concentrated = [*_large_risks(problem, weights), *_large_groups(problem, weights)]
    return (
        *_large_sales(problem, ordered),
        *_twins(problem, ordered),
        *(Note(text, real, subject) for text, subject in concentrated),
    )


def share_sold(problem: Problem, weights: "pd.Series | Floats") -> float:
    """Return the share of today's money that is sold to buy something else. Cash is not sold."""
    today = problem.model.data.current
    if today is None:
        return 0.0
    kept = 1 - (problem.withdrawal or 0.0) / (problem.worth or 1.0)
    weights, household = problem.model.in_order(weights), problem.model.data.household
    invested = ~problem.model.data.assets.cash
    sold = float((today - kept * weights).clip(min=0) @ invested)
    if household and (amounts := household.flows.behind(weights)) is not None:
        sales = slice(household.flows.sales)  # in all accounts
        sold = kept * float(amounts[sales] @ invested[household.flows.asset[sales]])
    return max(sold - (1 - kept), 0.0)


def _large_sales(problem: Problem, weights: Floats) -> Iterator[Note]:
    if (sold := share_sold(problem, weights)) > MOST_SOLD + VISIBLE:
        text = f"{sold:.0%} of today's portfolio is sold and replaced. {LARGE_CHANGE}"
        yield Note(text, True, Subject("settings", "max_turnover"))


def _correlations(problem: Problem, held: Indices) -> Floats | None:
    """Return those of the history, if there is one: shrinkage hides twins in a covariance."""
    data = problem.model.data
    try:
        returns = None if data.history is None else data.returns
    except InputError:
        returns = None
    if returns is not None and len(returns) >= _FEWEST_PERIODS:
        matrix = np.atleast_2d(np.cov(returns[:, held].T))
    elif data.covariance is not None:
        matrix = data.covariance.block(held)
    else:
        return None
    spread = np.sqrt(matrix.diagonal().clip(min=0))
    spread = np.where(spread > 1e-12, spread, np.inf)
    return matrix / np.outer(spread, spread)


def _twins(problem: Problem, weights: Floats) -> Iterator[Note]:
    """Gather each holding, from the largest down, with the others that move as it does."""
    held = np.flatnonzero(is_held(weights))
    held = held[np.argsort(-weights[held].round(9), kind="stable")]
    correlations = _correlations(problem, held)
    if correlations is None:
        return
    free, told = np.ones(len(held), bool), 0
    for at in range(len(held)):
        alike = free & (correlations[at] > AS_ONE)
        if not free[at] or alike.sum() < 2:
            continue
        rows = held[alike]
        cap, total = float(problem.model.mandate.upper[rows].max()), float(weights[rows].sum())
        if total > (cap if cap < 1 else LARGE_HOLDING) + VISIBLE and told < _MOST_TOLD:
            free, told, names = free & ~alike, told + 1, problem.assets.index[rows]
            beyond = f": more than the {cap * 100:.4g}% allowed for one holding" * (cap < 1)
            text = f"{listed(names)} move almost as one, and together make up {total:.1%}{beyond}."
            yield Note(f"{text} {KEEP_ONE}", True, Subject("assets", names[0]))
    yield from islice(_share_classes(problem, held[free], correlations[free][:, free]), _MOST_TOLD)


def _share_classes(problem: Problem, held: Indices, correlations: Floats) -> Iterator[Note]:
    """Name holdings that may be one fund twice over, however small, if one of them is new."""
    today = problem.model.data.current
    free = np.ones(len(held), bool)
    for at in range(len(held)):
        alike = free & (correlations[at] > SHARE_CLASSES)
        if free[at] and alike.sum() > 1 and (today is None or not today[held[alike]].all()):
            free, names = free & ~alike, problem.assets.index[held[alike]]
            text = f"{listed(names)} move so alike that they may be share classes of one fund."
            yield Note(f"{text} {KEEP_ONE}", True, Subject("assets", names[0]))


def _large_risks(problem: Problem, weights: pd.Series) -> Iterator[tuple[str, Subject]]:
    if problem.model.data.covariance is None:
        return
    shares = risk_shares(problem, weights)
    if len(shares) >= _FEWEST_CHOICES:
        for name, weight, share in shares.itertuples():
            if share > MOST_RISK + VISIBLE:
                text = f"{name} is {weight:.0%} of the money, and brings {share:.0%} of the risk."
                yield text, Subject("assets", name)


def _large_groups(problem: Problem, weights: pd.Series) -> Iterator[tuple[str, Subject]]:
    """A group that has a limit of its own is as large as the analyst meant it to be."""
    assets = problem.model.data.assets
    limited = [m.of_assets for m in problem.model.mandate.bands if isinstance(m, Average)]
    for column, group, weight, _ in breakdown(problem, weights).itertuples(index=False):
        if weight > MOST_IN_A_GROUP + VISIBLE and group != NOT_STATED and column != "Currency":
            groups = np.array(texts(assets, column))
            members = groups == group
            if len(set(groups)) >= _FEWEST_CHOICES and not any(
                (members == each).all() for each in limited
            ):
                text = f"{weight:.0%} of the money is in one group: {group}."
                yield text, Subject("assets", None, column)

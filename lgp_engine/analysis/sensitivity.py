"""How firm a portfolio is, against a slightly different judgment or a different history."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import inf, nan

import numpy as np
import pandas as pd

from lgp_engine.analysis.bootstrap import Bootstrap, used_columns
from lgp_engine.analysis.held_out import COLUMNS, held_out
from lgp_engine.clock import clock, timed
from lgp_engine.errors import LGPError, Subject
from lgp_engine.goals.ranking import rank
from lgp_engine.judgments.near_ties import reorderings
from lgp_engine.judgments.scale import written
from lgp_engine.labels import label_key, listed
from lgp_engine.market import History
from lgp_engine.market.performance import PRICE_RETURNS, TOTAL_RETURNS
from lgp_engine.method import allocate
from lgp_engine.notes import Note
from lgp_engine.numbers import number, whole_number
from lgp_engine.options import DEFAULTS, Options
from lgp_engine.problem import Problem
from lgp_engine.solution import Solution
from lgp_engine.solver.solve import solve_within

Progress = Callable[[int, int], None]  # told how many of how many are done

STEP_COLUMNS = ["Judgment", "Now", "Changed to", "New order", "Moved", "Sentence"]
WEIGHT_COLUMNS = ["Weight", "Mean", "Low", "High", "Held"]
GOAL_COLUMNS = ["Objective", "Goal", "Achieved", "Low", "High", "Met", "Met unchanged"]
PERCENTILES = (5, 95)
SHARE_OF_TIME = 0.1  # of the time limit, for each of the many resampled solves
_FEWEST_IN_TIME = 10  # samples: if the time allows fewer, their spread would only mislead

_RETURNS = frozenset(map(label_key, PRICE_RETURNS + TOTAL_RETURNS))


@dataclass(frozen=True, eq=False)
class Firmness:
    """What would change the portfolio, and by how much, with `notes` on the method.

    `steps` has a row for each one-step change of a judgment that reorders the priorities.
    `weights` and `goals` give the 5th and 95th percentiles over `samples` resampled histories,
    each solved anew; "Met unchanged" is how often today's portfolio itself meets the goal in
    them. `moved`, like Moved, is the share of the portfolio that would be in other assets.
    `held_out` has each risk as Fitted, and as Held out: on periods that the solve did not see.
    """

    steps: pd.DataFrame
    weights: pd.DataFrame
    goals: pd.DataFrame
    samples: int
    moved: float
    notes: tuple[Note, ...]
    held_out: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))


@dataclass(frozen=True, eq=False)
class _Sample:
    """The figures of one resampled solve, without its covariance, which may be large."""

    weights: pd.Series
    deviations: pd.DataFrame
    met_unchanged: pd.Series
    proved: bool


@timed
def firmness(
    problem: Problem,
    comparisons: pd.DataFrame | None = None,
    options: Options = DEFAULTS,
    history: History | None = None,
    samples: int = 100,
    seed: int = 0,
    progress: Progress | None = None,
) -> Firmness:
    """Test the portfolio that `allocate` gives for `problem`, `comparisons` and `options`.

    `history` is resampled `samples` times, or fewer if searches use up the time limit, and one
    `seed` always gives the same histories. `progress` is called with the number done and the total.
    """
    samples = whole_number(samples, "The number of samples", Subject("settings", "samples"))
    seed = int(number(seed, "The seed", Subject("settings", "seed"), least=0))
    solution = allocate(problem, comparisons, options)
    steps = [] if comparisons is None else _steps(problem, comparisons, options, solution)
    notes = []
    if comparisons is not None and all(goal.priority for goal in problem.goals):
        notes.append(Note("The Priority column fixes the order, whatever the judgments."))
    drawn: list[_Sample] = []
    unseen = pd.DataFrame(columns=COLUMNS)
    if history is None:
        notes.append(Note("There is no history of prices or returns to resample."))
    else:
        unseen = held_out(solution, history, notes)
        drawn = _resampled(
            solution, Bootstrap(solution.problem, history), samples, seed, progress, notes
        )
    table = pd.DataFrame(steps, columns=STEP_COLUMNS)
    table = table.sort_values("Moved", ascending=False, kind="stable", ignore_index=True)
    if not drawn:
        weights, goals = (pd.DataFrame(columns=names) for names in (WEIGHT_COLUMNS, GOAL_COLUMNS))
        return Firmness(table, weights, goals, 0, nan, tuple(notes), unseen)
    moved = float(np.mean([_moved(solution, other) for other in drawn]))
    spreads = _weight_spread(solution, drawn), _goal_spread(solution, drawn)
    return Firmness(table, *spreads, len(drawn), moved, tuple(notes), unseen)


def _moved(solution: Solution, other: Solution | _Sample) -> float:
    return float(np.abs(solution.weights.to_numpy() - other.weights.to_numpy()).sum() / 2)


def _steps(
    problem: Problem, comparisons: pd.DataFrame, options: Options, solution: Solution
) -> list[tuple[object, ...]]:
    weighing = rank(problem, comparisons, options).weighing
    assert weighing is not None
    judgments, rows = weighing._judgments, []
    lenient = replace(options, consistency_limit=inf)  # the step is ours, not the investor's
    solved: dict[str, Solution] = {}
    for step in reorderings(judgments, weighing.method, weighing.priorities.to_numpy()):
        labels = list(judgments.rows)
        changed = pd.DataFrame(judgments.changed(step.pair, step.value), labels, labels)
        order = _order(rank(problem, changed, lenient).problem)
        if order == _order(solution.problem):
            continue
        # Revised goals depend on the weights themselves, and not only on their order.
        if order not in solved or options.use_goals == "revised":
            with clock().shared(SHARE_OF_TIME):
                solved[order] = allocate(problem, changed, lenient)
        moved, name = _moved(solution, solved[order]), judgments.name(step.pair)
        now = float(judgments.values[step.pair])
        effect = "stay as it is" if moved < 5e-4 else f"move by {moved:.1%}"
        sentence = (
            f"With {name} at {written(step.value)} instead of {written(now)}, the order would be "
            f"{order}, and the portfolio would {effect}."
        )
        rows.append((name, now, step.value, order, moved, sentence))
    return list(rows)


def _order(problem: Problem) -> str:
    """Return the goals' order as "A > B = C"."""
    levels: dict[int, list[str]] = {}
    for goal in problem.goals:
        levels.setdefault(goal.priority or 1, []).append(str(goal.objective))
    return " > ".join(" = ".join(levels[priority]) for priority in sorted(levels))


def _resampled(
    solution: Solution,
    bootstrap: Bootstrap,
    samples: int,
    seed: int,
    progress: Progress | None,
    notes: list[Note],
) -> list[_Sample]:
    problem = solution.problem
    if not bootstrap.varying:
        notes.append(
            Note("No figure of this problem comes from the history, so none is resampled.")
        )
        return []
    random, drawn, failure, done = np.random.default_rng(seed), [], "", 0
    while done < samples and not clock().is_overdue():
        done += 1
        try:
            posed = bootstrap.draw(random)
            with clock().shared(1 / (samples + 1 - done)):
                own = solve_within(posed, solution.method, problem.time_limit * SHARE_OF_TIME)
            unchanged = replace(own, weights=solution.weights).deviations["Met"]
            drawn.append(_Sample(own.weights, own.deviations, unchanged, own.proved))
        except LGPError as error:
            failure = str(error)
        if progress is not None:
            progress(done, samples)
    if done < samples:
        enough = done >= _FEWEST_IN_TIME
        text = f"The Time limit ran out after {done:,} of {samples:,} resamplings, "
        text += "so the spread is rough, and may be too narrow." if enough else "too few to show."
        notes.append(Note(f"{text} Raise it for more.", True, Subject("settings", "time_limit")))
        if not enough:
            return []
    varying = listed(bootstrap.varying)
    text = (
        f"The history's periods were drawn again at random {done:,} times (seed {seed}), which "
        f"changes {varying}."
    )
    if fixed := [column for column in used_columns(problem) if column not in bootstrap.columns]:
        text += f" The figures for {listed(fixed)} stay as they are, so the true spread is wider."
    notes.append(Note(text))
    if typed := [column for column in fixed if label_key(column) in _RETURNS]:
        text = (
            f"Your own figures for {listed(typed)} are not those of the history, and are not "
            "resampled. Their goals look firmer here than they are."
        )
        notes.append(Note(text, True, Subject("assets", None, typed[0])))
    if failure:
        text = f"{done - len(drawn)} of them have no portfolio, and are left out: {failure}"
        notes.append(Note(text, warning=True))
    if unproved := sum(not each.proved for each in drawn):
        text = (
            f"{unproved} of their portfolios are not proved optimal, so some of the spread may "
            "come from the search, and not from the history."
        )
        notes.append(Note(text))
    return drawn


def _weight_spread(solution: Solution, drawn: list[_Sample]) -> pd.DataFrame:
    weights = np.array([each.weights for each in drawn])
    spread = np.percentile(weights, PERCENTILES, axis=0)
    columns = (solution.weights, weights.mean(axis=0), *spread, (weights > 0).mean(axis=0))
    return pd.DataFrame(dict(zip(WEIGHT_COLUMNS, columns, strict=True))).rename_axis("Asset")


def _goal_spread(solution: Solution, drawn: list[_Sample]) -> pd.DataFrame:
    table = solution.deviations[["Objective", "Goal", "Achieved"]].copy()
    achieved = [each.deviations["Achieved"] for each in drawn]
    table["Low"], table["High"] = np.percentile(achieved, PERCENTILES, axis=0)
    table["Met"] = np.mean([each.deviations["Met"] for each in drawn], axis=0)
    table["Met unchanged"] = np.mean([each.met_unchanged for each in drawn], axis=0)
    table.loc[table["Goal"].isna(), ["Met", "Met unchanged"]] = np.nan  # it cannot be missed
    return table

"""The paper's flowchart: from an investor's judgments to their portfolios."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from lgp_engine.audit.verification import Verification, audit
from lgp_engine.clock import clock, timed
from lgp_engine.goals.ranges import attainable_ranges, frontier
from lgp_engine.goals.ranking import Ranking, rank
from lgp_engine.goals.revision import Revision, revise
from lgp_engine.labels import label_key, listed
from lgp_engine.notes import Note
from lgp_engine.options import DEFAULTS, Options, option
from lgp_engine.outlook.forecast import EXPECTED_RETURN
from lgp_engine.problem import Problem
from lgp_engine.problem.cautions import together
from lgp_engine.solution import Solution
from lgp_engine.solver.household.given import with_flows
from lgp_engine.solver.solve import solve_first, solve_within

_MANY_ASSETS = 1000  # beyond which a point of the frontier can take seconds
_SHARE_OF_TIME = 0.25  # of the time limit, for a portfolio that is shown only to compare
_SHARE_OF_RANGES = 0.4  # of the time that is left


@timed
def advise(
    problem: Problem, comparisons: pd.DataFrame | None = None, options: Options = DEFAULTS
) -> "Advice":
    """Run the whole method on `problem`, ranking its goals by `comparisons`, with `options`."""
    ranking = rank(problem, comparisons, options)  # equations 12 to 21
    mine = ranking.problem
    own = solve_first(mine, options.method) if options.use_goals == "mine" else None  # equation 25
    ranges = ranges_of(mine)
    revision = revise(mine.goals, ranges, ranking.weights)  # equations 26 and 31
    problems = {"mine": mine, "revised": mine.with_goals(revision.goals)}
    solution = own or solve_first(problems["revised"], options.method)
    portfolios = _side_by_side(problems, solution)  # equation 35
    reward = _reward(mine)
    points = 25 if len(mine.assets) <= _MANY_ASSETS else 9
    curve = None if reward is None else frontier(mine, reward, points)  # equation 1
    return Advice(ranking, ranges, revision, options, solution, portfolios, curve, reward)


@timed
def allocate(
    problem: Problem, comparisons: pd.DataFrame | None = None, options: Options = DEFAULTS
) -> Solution:
    """Return only the portfolio that `advise` gives for `problem`, `comparisons` and `options`."""
    ranking = rank(problem, comparisons, options)
    chosen = ranking.problem
    if options.use_goals == "revised":
        revision = revise(chosen.goals, ranges_of(chosen), ranking.weights)
        chosen = chosen.with_goals(revision.goals)
    return solve_first(chosen, options.method)


@timed
def verify(
    problem: Problem, method: str = "lexicographic", weights: pd.Series | None = None
) -> Verification:
    """Check the solution of `problem` by `method`, or the given `weights`, against cvxpy."""
    method = option("method", method)
    weights = solve_first(problem, method).weights if weights is None else weights
    return audit(problem, method, with_flows(problem, weights, method))


@dataclass(frozen=True, eq=False)
class Advice:
    """Each step's result: `ranking`, `ranges`, `revision`, and the `solution` for `options`.

    `portfolios` is keyed by method and by "mine" or "revised". There is no `frontier` without a
    covariance and a column, the `frontier_objective`, to set against it.
    """

    ranking: Ranking
    ranges: pd.DataFrame
    revision: Revision
    options: Options
    solution: Solution
    portfolios: Mapping[tuple[str, str], Solution]
    frontier: pd.DataFrame | None
    frontier_objective: str | None

    @property
    def problem(self) -> Problem:
        """The investor's own goals, with their priorities."""
        return self.ranking.problem

    @property
    def chosen(self) -> Problem:
        """The problem that `solution` solves: with the investor's goals, or the revised ones."""
        return self.solution.problem

    @property
    def notes(self) -> tuple[Note, ...]:
        """Every step's assumptions and warnings."""
        notes = [*self.problem.notes, *self.solution.notes, *self.ranking.notes]
        notes += self.revision.notes
        for name, bound in self.ranges.loc[~self.ranges["Proved"], "Bound"].items():
            text = f"The range of {name} is the widest found, and is not proved: it may reach"
            figure = self.problem.describe(str(name)).unit.exact(bound, 4)
            notes.append(Note(f"{text} {figure}, but no further."))
        for (method, goals), solution in self.portfolios.items():
            if solution is not self.solution and not solution.proved:
                whose = "your own" if goals == "mine" else "the revised"
                text = f"The {method} portfolio for {whose} goals is not proved optimal."
                notes.append(Note(text))
        text = (
            "Weighted and minmax goal programming divide each deviation by its goal. They use "
            "neither the priorities nor the comparison weights."
        )
        if first := together(self.problem):
            text += f" But they take {listed(first)} first, in order, and weigh only the others."
        return tuple(dict.fromkeys([*notes, Note(text)]))


def _side_by_side(
    problems: Mapping[str, Problem], chosen: Solution
) -> dict[tuple[str, str], Solution]:
    """The paper's four portfolios, and two more if the chosen method is minmax."""
    known = {(chosen.method, tuple(chosen.problem.goals)): chosen}
    methods, portfolios = dict.fromkeys(["lexicographic", "weighted", chosen.method]), {}
    wanted = {(method, tuple(problem.goals)) for method in methods for problem in problems.values()}
    for method in methods:
        for name, problem in problems.items():
            key = method, tuple(problem.goals)
            if key not in known:
                with clock().shared(1 / (len(wanted) - len(known))):
                    known[key] = solve_within(problem, method, problem.time_limit * _SHARE_OF_TIME)
            portfolios[method, name] = known[key]
    return portfolios


def ranges_of(problem: Problem, share: float = _SHARE_OF_RANGES) -> pd.DataFrame:
    """Return the attainable ranges as a checkpoint has them, or found in a `share` of the time."""
    model, goals, ranges = clock().found.get("ranges", (None, None, None))
    if model is problem.model and goals == problem.goals:
        return ranges
    with clock().shared(share):
        return attainable_ranges(problem)


def _reward(problem: Problem) -> str | None:
    """The objective to set against risk: the most important return, or else column."""
    if problem.covariance is None:
        return None
    columns = [
        goal.objective
        for goal in sorted(problem.goals, key=lambda goal: goal.priority or 0)
        if (own := problem.describe(goal.objective)).is_column or own.name == EXPECTED_RETURN
    ]
    columns += [EXPECTED_RETURN] * bool(together(problem))
    return next(iter([name for name in columns if "return" in label_key(name)] + columns), None)

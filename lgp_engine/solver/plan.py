"""From goals to stages: the levels of each method, and the rule for ties."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from lgp_engine.clock import clock
from lgp_engine.errors import InputError, SolverError, Subject
from lgp_engine.goal import Goal
from lgp_engine.measures import MeanRisk, Quadratic
from lgp_engine.numbers import LARGEST
from lgp_engine.problem import Problem
from lgp_engine.problem.spare_room import spare_aims
from lgp_engine.solver.extremes import ends
from lgp_engine.solver.levels import Stage, Target
from lgp_engine.solver.optimise import optimise
from lgp_engine.solver.sequence import Optimum
from lgp_engine.tolerances import EXTREME_PRICES, FINAL, MODERATE_PRICES, TIE

_SHARE_OF_TRIAL = 0.4  # of the time that is left, for a solve that only prepares the plan


@dataclass(frozen=True)
class Step:
    """How one level is solved: as `tiers`, in turn, which later levels must keep as `held`.

    The two differ if it has tolerances. `gap` is how much lower its cost might be, as far as
    planning it showed.
    """

    tiers: list[Stage]
    held: list[Stage]
    gap: float


def levels_of(goals: Sequence[Goal], method: str) -> dict[int, list[Goal]]:
    """Group the goals by priority, first priority first. The other methods have one level."""
    if method != "lexicographic" or (len(goals) == 1 and goals[0].priority is None):
        return {1: list(goals)}
    levels: dict[int, list[Goal]] = {}
    for row, goal in enumerate(goals):
        if goal.priority is None:
            raise InputError(
                f"The goal for {goal.objective} has no priority. Give it one, or compare the "
                "objectives.",
                Subject("goals", row, "priority"),
            )
        levels.setdefault(goal.priority, []).append(goal)
    return dict(sorted(levels.items()))


def price_of(problem: Problem, goal: Goal) -> float:
    """Return what a unit of deviation costs beside other goals' (equations 24 and 35)."""
    size = problem.model.measure(goal.objective).size
    if not (divisor := abs(goal.value)):
        lowest, highest = ends(problem, goal.objective)
        divisor = span if (span := highest.value - lowest.value) > TIE * size else size
    return min(max(goal.weight / divisor, 1 / LARGEST / size), LARGEST / size)  # or sums overflow


def with_figure(problem: Problem, goal: Goal, alone: bool) -> Goal:
    """Give a goal to maximise or minimise its objective's best as a figure.

    Alone in its level, any figure that no portfolio passes will do, which spares a solve.
    """
    if goal.has_figure:
        return goal
    measure, upper = problem.model.measure(goal.objective), goal.direction > 0
    if alone:
        return goal.at(measure.span[upper])
    best = ends(problem, goal.objective)[upper].value
    return goal.at(best if abs(best) > FINAL * measure.size else 0.0)


def has_sure_figures(problem: Problem, goals: Sequence[Goal], method: str) -> bool:
    """Whether each best that `with_figure` takes for a level's goals is proved to be the best."""
    if len(goals) == 1 and method == "lexicographic":
        return True
    bests = (ends(problem, g.objective)[g.direction > 0] for g in goals if not g.has_figure)
    return all(best.bound == best.value for best in bests)


def stage_of(problem: Problem, goals: Sequence[Goal], method: str = "lexicographic") -> Stage:
    """Alone in its level, a goal costs its deviation. Together, each is divided by its goal."""
    alone = len(goals) == 1 and method == "lexicographic"
    goals = [with_figure(problem, goal, alone) for goal in goals]
    targets = tuple(
        Target(
            problem.model.measure(goal.objective),
            *goal.band,
            1.0 if alone else price_of(problem, goal),
            goal.tolerance if method == "lexicographic" else 0.0,
        )
        for goal in goals
    )
    return Stage(targets, minmax=method == "minmax" and len(goals) > 1)


def planned(problem: Problem, levels: Sequence[Stage], seconds: float) -> list[Step]:
    """Find out, level by level, what the solver must be given and what each must keep."""
    steps: list[Step] = []
    earlier: list[Stage] = []
    for level in levels:
        tiers, gap = _tiers(problem, earlier, _within_reach(level), seconds)
        held = tiers
        if any(target.tolerance for target in level.targets):
            tiers = [tier.strict for tier in tiers]
            optimum = _trial(problem, [*earlier, *tiers], seconds)
            held = [tier.held_at(optimum.weights) for tier in held]
            gap += sum(optimum.gaps[len(earlier) :])
        steps.append(Step(tiers, held, gap))
        earlier += held
    return steps


def _trial(problem: Problem, stages: Sequence[Stage], seconds: float) -> Optimum:
    with clock().shared(_SHARE_OF_TRIAL):
        return optimise(problem, stages, seconds)


def _within_reach(stage: Stage) -> Stage:
    """Bring a goal far beyond all portfolios near to them: a sum changes by a constant only."""

    def nearer(target: Target) -> Target:
        size, goal = target.measure.size, target.high if target.low == -np.inf else target.low
        if abs(goal) < MODERATE_PRICES * size:
            return target
        low, high = target.measure.span
        if max(low - goal, goal - high) < MODERATE_PRICES * size:
            return target
        if stage.minmax and target.cost_at(low):  # there the constant decides which goal counts
            return target
        near = low - size if goal < low else high + size
        low, high = (near if end == goal else end for end in (target.low, target.high))
        return replace(target, low=low, high=high)

    targets = tuple(map(nearer, stage.targets))
    return stage if targets == stage.targets else Stage(targets, stage.minmax)


def _least_size(stage: Stage) -> float:
    """Return the size of the lightest goal on which portfolios differ."""
    sizes = [t.size for t in stage.targets if t.measure.span[0] < t.measure.span[1]]
    return min(sizes, default=stage.size)


def _tiers(
    problem: Problem, earlier: list[Stage], stage: Stage, seconds: float
) -> tuple[list[Stage], float]:
    """Split a level whose greatest prices would hide its least. Return what that may cost, too.

    If the dear goals are met even at a moderate price, a higher one changes nothing, and putting
    them first is exact. If not, putting them first can lose no more than the others can vary.
    """
    if len(stage.targets) > 1 and any(isinstance(t.measure, MeanRisk) for t in stage.targets):
        return _mean_risk_first(problem, earlier, stage, seconds)
    if len(stage.targets) == 1 or stage.size <= (cap := MODERATE_PRICES * _least_size(stage)):
        return [stage], 0.0

    def part(targets: Sequence[Target]) -> Stage:
        return Stage(tuple(targets), stage.minmax and len(targets) > 1)

    cheap = [target for target in stage.targets if target.size <= cap]
    dear = [replace(t, weight=cap / t.measure.size) for t in stage.targets if t.size > cap]
    if not stage.minmax or _all_near(stage):
        with suppress(SolverError):  # then nothing is known, as if they were missed
            trial = _trial(problem, [*earlier, part([*dear, *cheap]).strict], seconds)
            if not trial.gaps[-1] and all(t.is_met(trial.weights) for t in dear):
                return [part(dear), part(cheap)], 0.0
    if stage.size <= EXTREME_PRICES * _least_size(stage):
        return [stage], 0.0
    order = sorted(stage.targets, key=lambda target: -target.size)
    if stage.minmax:
        raise _incomparable(problem, stage, order[0], order[-1])
    cut = int(np.diff(np.log([target.size for target in order])).argmin()) + 1
    first, gap = _tiers(problem, earlier, part(order[:cut]), seconds)
    later, more = _tiers(
        problem, [*earlier, *(t.strict for t in first)], part(order[cut:]), seconds
    )
    weights = _trial(problem, [*earlier, *(t.strict for t in first + later)], seconds).weights
    return first + later, gap + more + part(order[cut:]).cost(weights)


def _mean_risk_first(
    problem: Problem, earlier: list[Stage], stage: Stage, seconds: float
) -> tuple[list[Stage], float]:
    """A sum of chances is not convex. So these goals come first, by priority and then by row."""
    ranks = {problem.model.measure(g.objective): g.priority or 0 for g in problem.goals[::-1]}
    own = [target for target in stage.targets if isinstance(target.measure, MeanRisk)]
    first = [Stage((target,)) for target in sorted(own, key=lambda t: ranks.get(t.measure, 0))]
    if not (rest := tuple(target for target in stage.targets if target not in own)):
        return first, 0.0
    others = Stage(rest, stage.minmax and len(rest) > 1)
    later, gap = _tiers(problem, [*earlier, *(tier.strict for tier in first)], others, seconds)
    return first + later, gap


def _all_near(stage: Stage) -> bool:
    return all(t.cost_at(t.measure.span[0]) < EXTREME_PRICES * t.size for t in stage.targets)


def _incomparable(problem: Problem, stage: Stage, dearest: Target, cheapest: Target) -> InputError:
    rows = [stage.targets.index(target) for target in (dearest, cheapest)]  # minmax has one level
    dear, cheap = (problem.goals[row] for row in rows)
    cells = [
        Subject("goals", r, "value" if problem.goals[r].weight == 1 else "weight") for r in rows
    ]
    return InputError(
        f"Minmax divides each miss by its goal, so {dear.objective} (goal {dear.value:g}, Weight "
        f"{dear.weight:g}) counts over a million times as much as {cheap.objective} (goal "
        f"{cheap.value:g}, Weight {cheap.weight:g}), and hides it. Bring these figures nearer "
        "together, or use priorities.",
        *cells,
    )


def tie_stages(problem: Problem) -> list[Stage]:
    """Spend any room to spare as the setting Spare room says."""
    stages = []
    for objective, side in spare_aims(problem):
        measure = problem.model.measure(objective)
        if side > 0 and isinstance(measure, Quadratic):
            stages.append(stage_of(problem, [Goal(objective, "maximise")]))
        else:
            stages.append(Stage((Target.extreme(measure, side),)))
    return stages


def is_convex(problem: Problem) -> bool:
    """Whether every level has one connected set of optima that a local search must find."""
    household = problem.model.data.household
    if household and household.flows.takes_search:
        return False
    return not problem.model.mandate.counts_holdings and not any(
        goal.sense != "at most" and isinstance(problem.model.measure(goal.objective), Quadratic)
        for goal in problem.goals
    )

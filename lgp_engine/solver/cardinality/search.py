"""Choosing which assets to hold, under Max holdings and Min position.

Every trial is a whole lexicographic solve with some assets forced in and some left out, and
trials are compared stage by stage. A dive finds a first portfolio, HiGHS makes the leading linear
stages exact, swaps improve the rest, and branch and bound proves it where it can finish.
"""

import contextlib
import heapq
import itertools
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lgp_engine.arrays import Flags, Floats, Indices, is_held
from lgp_engine.errors import SolverError
from lgp_engine.problem.mandate import Mandate
from lgp_engine.solver.cardinality.mixed_integer import choose, linear_model
from lgp_engine.solver.levels import Stage
from lgp_engine.solver.linear import EmptyRegion
from lgp_engine.solver.region import Region
from lgp_engine.solver.sequence import Optimum, run
from lgp_engine.tolerances import DUST, TIE

_ALWAYS_FINISHES = 16  # with so few assets, branching goes on until the time limit
# Otherwise it gets a count of trials, so that a faster computer gives the same answer, and as
# many again each time that they have cut the gap to _PROGRESS of what it was.
_TRIALS, _TRIALS_A_SECOND, _PROGRESS = 100, 20, 0.8
_CANDIDATES = 4  # to replace one holding
_DIVE_EVERY = 4  # branches, to look for a better portfolio elsewhere


@dataclass(frozen=True, eq=False)
class _Node:
    forced: Flags
    allowed: Flags
    weights: Floats
    costs: Floats  # of each stage, in its size

    @property
    def held(self) -> Flags:
        return is_held(self.weights)


def is_admissible(weights: Floats, mandate: Mandate) -> bool:
    held = weights[is_held(weights)]
    few = len(held) <= (mandate.max_holdings or len(held))
    return few and held.min() >= mandate.min_position - DUST


def run_with_holdings(
    region: Region, stages: Sequence[Stage], mandate: Mandate, seconds: float
) -> Optimum:
    """Pursue the stages over the portfolios that keep the limits on holdings."""
    search = _Search(region, stages, mandate, seconds)
    root = search.root()
    search.dive(root)
    root = search.solve_linear_stages(root)
    search.swap(root)
    open_trials = search.branch(root, _TRIALS + round(_TRIALS_A_SECOND * seconds))
    return search.optimum(open_trials)


class _Search:
    def __init__(
        self, region: Region, stages: Sequence[Stage], mandate: Mandate, seconds: float
    ) -> None:
        self.region, self.stages, self.mandate = region, list(stages), mandate
        self.count = region.polytope.assets
        self.most = mandate.max_holdings or self.count
        self.deadline = time.monotonic() + seconds
        self.required = mandate.lower > 0
        self.eligible = mandate.upper >= max(mandate.min_position, DUST)
        self.best: _Node | None = None
        self._swapped: _Node | None = None  # the last portfolio that swaps were tried on
        self.gaps = np.zeros(len(stages))
        self._tried: dict[bytes, _Node | None] = {}

    def root(self) -> _Node:
        root = self.relax(self.required, self.eligible)
        if root is None:
            raise EmptyRegion("No portfolio keeps all the limits.")
        return root

    def relax(self, forced: Flags, allowed: Flags) -> _Node | None:
        """Solve with these assets in and the others out, and keep the result if it is the best."""
        forced = forced | self.required
        if np.count_nonzero(forced) >= self.most:
            allowed = allowed & forced
        if np.count_nonzero(forced) > self.most or (forced & ~allowed).any():
            return None
        key = (forced & (self.mandate.min_position > 0)).tobytes() + allowed.tobytes()
        if key not in self._tried:
            self._tried[key] = None
            with contextlib.suppress(EmptyRegion):
                optimum = run(self._bounded(forced, allowed), self.stages, break_ties=False)
                self.gaps = np.maximum(self.gaps, optimum.gaps)
                self._tried[key] = self._trial(forced, allowed, optimum.weights)
        if (known := self._tried[key]) is None:
            return None
        trial = _Node(forced, allowed, known.weights, known.costs)
        if self.is_promising(trial) and is_admissible(trial.weights, self.mandate):
            self.best = trial
        return trial

    def is_promising(self, trial: _Node) -> bool:
        if self.best is None:
            return True
        for cost, best in zip(trial.costs, self.best.costs, strict=True):
            if abs(cost - best) > TIE:
                return bool(cost < best)
        return False

    def dive(self, trial: _Node | None) -> None:
        """Drop the smallest holdings and solve again, until few enough are left."""
        while trial and self.is_promising(trial) and not self._is_late():
            held, weights = trial.held | trial.forced, trial.weights
            loose = np.flatnonzero(held & ~trial.forced)
            loose = loose[np.argsort(weights[loose], kind="stable")]
            surplus = int(held.sum()) - self.most
            dropped = self._flags(loose[: max(surplus // 3, 1)])
            moves = [(trial.forced, held & ~dropped), (trial.forced | self._flags(loose[:1]), held)]
            if surplus <= 0 and weights[loose[0]] > self.mandate.min_position / 2:
                moves.reverse()
            trial = self.relax(*moves[0]) or self.relax(*moves[1])

    def solve_linear_stages(self, root: _Node) -> _Node:
        """Make each leading linear stage exact, and ask no more of it than can be had."""
        if self.best is None:
            self._choose(0, None)
        for index, stage in enumerate(self.stages):
            if self.best is None:
                raise SolverError(
                    "No portfolio within the limits on holdings was found in time. "
                    "Raise the Time limit, or loosen Max holdings or Min position."
                )
            if not stage.is_linear or not self.is_promising(root):
                break
            if self.best.costs[index] > root.costs[index] + TIE:
                gap = self._choose(index, stage)
                gap = min(gap, self.best.costs[index] - root.costs[index])
                self.gaps[index] = max(self.gaps[index], gap * stage.size)
            beyond_reach = self.best.costs[index] > root.costs[index] + TIE
            self.stages[index] = stage.held_at(self.best.weights)
            self._tried.clear()
            self.best = self._trial(self.best.forced, self.best.allowed, self.best.weights)
            root = self._trial(root.forced, root.allowed, root.weights)
            if beyond_reach:
                root = self.root()
                self.dive(root)
        return root

    def swap(self, root: _Node) -> None:
        """Change one holding at a time, for as long as that helps."""
        while self.best is not self._swapped and self.best and self.is_promising(root):
            self._swapped = start = self.best
            for _ in itertools.chain(self._additions(start, root), self._replacements(start)):
                if self.best is not start or self._is_late():
                    break

    def _additions(self, start: _Node, root: _Node) -> Iterator[None]:
        """Bring in an asset that the relaxation holds, and drop the smallest of the others."""
        for entering in self._largest(root, start.held, _CANDIDATES * 8):
            newcomer = self._flags([entering])
            self.dive(self.relax(newcomer, start.held | newcomer))
            yield

    def _replacements(self, start: _Node) -> Iterator[None]:
        """Take out a holding, and try those that the others would most like in its place."""
        for leaving in self._largest(start, self.required, self.count)[::-1]:
            others = self.eligible & ~self._flags([leaving])
            kept = start.held & others
            wide = self.relax(kept, others)
            if wide is not None and self.is_promising(wide):
                self.relax(kept, kept)
                for entering in self._largest(wide, kept, _CANDIDATES):
                    chosen = kept | self._flags([entering])
                    self.relax(chosen, chosen)
            yield

    def _largest(self, trial: _Node, excluded: Flags, count: int) -> Indices:
        assets = np.flatnonzero(trial.held & ~excluded)
        return assets[np.argsort(-trial.weights[assets], kind="stable")[:count]]

    def branch(self, root: _Node, trials: int) -> list[_Node]:
        """Branch and bound, best bound first. Return the trials that are still open."""
        ticket, visits = itertools.count(), itertools.count(1)
        queue = [((), next(ticket), root)]
        (stage, gap), first = self._doubt(root), len(self._tried)
        while queue and not self._is_late():
            if len(self._tried) - first > trials and self.count > _ALWAYS_FINISHES:
                before, (stage, gap) = (stage, gap), self._doubt(queue[0][2])
                if stage == before[0] and gap > _PROGRESS * before[1]:
                    break
                trials *= 2
            trial = heapq.heappop(queue)[2]
            if not self.is_promising(trial):
                continue
            if next(visits) % _DIVE_EVERY == 0:
                self.dive(trial)
                self.swap(root)
            loose = np.where(trial.held & ~trial.forced, trial.weights, 0.0)
            if (trial.held | trial.forced).sum() <= self.most:  # only some are too small
                loose[loose >= self.mandate.min_position - DUST] = 0.0
            asset = self._flags([loose.argmax()])
            for child in (
                self.relax(trial.forced | asset, trial.allowed),
                self.relax(trial.forced, trial.allowed & ~asset),
            ):
                if child and self.is_promising(child):
                    heapq.heappush(queue, (tuple(child.costs.round(9)), next(ticket), child))
        return [trial for *_, trial in queue if self.is_promising(trial)]

    def optimum(self, open_trials: list[_Node]) -> Optimum:
        assert self.best is not None
        for trial in open_trials:
            index, gap = self._doubt(trial)
            self.gaps[index] = max(self.gaps[index], gap * self.stages[index].size)
        held = self.best.held
        weights = run(self._bounded(held, held), self.stages).weights
        return Optimum(weights, tuple(self.gaps.tolist()))

    def _doubt(self, trial: _Node) -> tuple[int, float]:
        """Return the first stage in which a trial differs from the best, and by how much."""
        assert self.best is not None
        savings = self.best.costs - trial.costs
        index = int((np.abs(savings) > TIE).argmax())
        return index, float(savings[index])

    def _choose(self, index: int, stage: Stage | None) -> float:
        polytope, cost = linear_model(self.region, self.stages[:index], stage)
        seconds = 0.6 * (self.deadline - time.monotonic())
        try:
            # Without a portfolio there is nothing to return, so that search may run over.
            choice = choose(polytope, cost, self.mandate, seconds if self.best else seconds + 5)
        except EmptyRegion:
            if self.best is None:
                raise
            return np.inf
        if choice.held is not None:
            self.relax(choice.held, choice.held | self.required)
        return choice.gap

    def _bounded(self, forced: Flags, allowed: Flags) -> Region:
        polytope = self.region.polytope
        lower, upper = polytope.lower.copy(), polytope.upper.copy()
        lower[: self.count] = np.maximum(lower[: self.count], forced * self.mandate.min_position)
        upper[: self.count] *= allowed
        return self.region.moved(polytope.with_bounds(lower, upper), lower)

    def _trial(self, forced: Flags, allowed: Flags, weights: Floats) -> _Node:
        costs = np.array([stage.cost(weights) / stage.size for stage in self.stages])
        return _Node(forced, allowed, weights, costs)

    def _flags(self, assets: "Sequence[np.intp] | np.ndarray") -> Flags:
        flags = np.zeros(self.count, bool)
        flags[assets] = True
        return flags

    def _is_late(self) -> bool:
        return time.monotonic() > self.deadline

"""Choosing which assets to hold, under Max holdings and Min position.

Every trial is a whole lexicographic solve with some assets forced in and some left out, and
trials are compared stage by stage. A dive finds a first portfolio, HiGHS makes linear stages
exact, swaps improve the others, and branch and bound proves it where it can finish.
"""

import contextlib
import heapq
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lgp_engine.arrays import BUDGET, Flags, Floats, Indices, is_held
from lgp_engine.clock import clock
from lgp_engine.errors import SolverError
from lgp_engine.problem.mandate import Mandate
from lgp_engine.solver.cardinality.mixed_integer import Choice, choose, linear_model
from lgp_engine.solver.household.placement import place
from lgp_engine.solver.levels import Stage
from lgp_engine.solver.linear import EmptyRegion
from lgp_engine.solver.region import Region
from lgp_engine.solver.sequence import Optimum, run
from lgp_engine.tolerances import DUST, FINAL, TIE, VISIBLE

_ALWAYS_FINISHES = 16  # with so few assets, branching goes on until the time limit
# Otherwise it gets a count of trials, so that a faster computer gives the same answer, and as
# many again each time that they have cut the gap to _PROGRESS of what it was.
_TRIALS, _TRIALS_A_SECOND, _PROGRESS = 100, 20, 0.8
_SHARE_OF_STAGE = 0.5  # of the time that is left, for the first dive, or for HiGHS on one stage
_LEAST_SECONDS, _GRACE = 0.02, 0.8  # worth giving to HiGHS; and given for a first portfolio
_MOST_CUTS = 12  # times that HiGHS chooses again under a goal for risk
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
    with clock().limited(seconds) as running:
        search = _Search(region, stages, mandate)
        root = search.root()
        with running.searching():
            search.begin(root)
            root = search.improve(root)
            open_trials = search.branch(root, _TRIALS + round(_TRIALS_A_SECOND * seconds))
        return search.optimum(open_trials)


class _Search:
    def __init__(self, region: Region, stages: Sequence[Stage], mandate: Mandate) -> None:
        self.region, self.stages, self.mandate = region, list(stages), mandate
        self.count = region.polytope.assets
        self.most = mandate.max_holdings or self.count
        self.clock = clock()
        self.required = mandate.lower > 0
        self.eligible = mandate.upper >= max(mandate.min_position, DUST)
        self.best: _Node | None = None
        self._swapped: _Node | None = None  # the last portfolio that swaps were tried on
        self._ever_held = self.required.copy()
        self._floors = np.full(len(stages), -np.inf)  # costs that HiGHS has proved unbeatable
        self.gaps = np.zeros(len(stages))
        self._tried: dict[bytes, _Node | None] = {}
        # How long a trial of such stages last took, in this search or an earlier one.
        self._kind = tuple(type(target.measure) for stage in stages for target in stage.targets)
        self._pace = self.clock.found.setdefault("pace", {})

    def is_late(self) -> bool:
        """Whether there is no time for one more trial."""
        return self.clock.is_late() or self.clock.left < self._pace.get(self._kind, 0.0)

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
            self._tried[key], began = None, self.clock.age
            with contextlib.suppress(EmptyRegion):
                optimum = run(self._bounded(forced, allowed), self.stages, break_ties=False)
                self.gaps = np.maximum(self.gaps, optimum.gaps)
                weights = place(self.region, self.stages, optimum.weights)
                self._tried[key] = self._trial(forced, allowed, weights)
                self._ever_held |= is_held(optimum.weights)
                # The root, among all assets, is the slowest trial, and only a first estimate.
                if len(self._tried) > 1 or self._kind not in self._pace:
                    self._pace[self._kind] = self.clock.age - began
        if (known := self._tried[key]) is None:
            return None
        trial = _Node(forced, allowed, known.weights, known.costs)
        if self.is_promising(trial) and is_admissible(trial.weights, self.mandate):
            self.best = trial
        return trial

    def is_promising(self, trial: _Node) -> bool:
        return self.best is None or self._doubt(trial)[1] > TIE

    def begin(self, root: _Node) -> None:
        """Find a first portfolio, even if the time is up: without one there is no answer."""
        with self.clock.shared(_SHARE_OF_STAGE):
            self.dive(root)
        if self.best is None:
            self._round(root)
        if self.best is None and self.is_late():
            earlier = self.clock.found.get("holdings", ())
            if len(earlier) == self.count:
                self.relax(earlier, earlier & self.eligible)
        if self.best is None:
            self._choose(None, [], max(self.clock.left, _GRACE), self.eligible)
        if self.best is None:
            raise SolverError(
                "No portfolio within the limits on holdings was found in time. "
                "Raise the Time limit, or loosen Max holdings or Min position."
            )

    def _round(self, trial: _Node) -> None:
        """Keep the largest holdings at one stroke."""
        fitting = BUDGET / max(self.mandate.min_position, DUST) + TIE
        room = int(min(self.most, fitting)) - int(self.required.sum())
        kept = self.required | self._flags(self._largest(trial, self.required, max(room, 0)))
        self.relax(kept, kept)

    def dive(self, trial: _Node | None) -> None:
        """Drop the smallest holdings and solve again, until few enough are left."""
        while trial and self.is_promising(trial) and not self.is_late():
            held, weights = trial.held | trial.forced, trial.weights
            loose = np.flatnonzero(held & ~trial.forced)
            loose = loose[np.argsort(weights[loose], kind="stable")]
            surplus = int(held.sum()) - self.most
            dropped = self._flags(loose[: max(surplus // 3, 1)])
            moves = [(trial.forced, held & ~dropped), (trial.forced | self._flags(loose[:1]), held)]
            if surplus <= 0 and weights[loose[0]] > self.mandate.min_position / 2:
                moves.reverse()
            trial = self.relax(*moves[0]) or self.relax(*moves[1])

    def improve(self, root: _Node) -> _Node:
        """Make the stages exact in turn, for as long as HiGHS or swaps can. Return the new root."""
        for index, stage in enumerate(self.stages):
            if not self.is_promising(root) or self.is_late():
                break
            if not stage.is_linear:
                self.swap(root, until=index)
                if self._gap(root, index) > TIE or abs(self._best.costs[index]) > TIE:
                    break
                continue
            gap, exactly_stated = self._solve_linear(root, index), self._is_linear_before(index)
            if gap > FINAL / 2 and not exactly_stated:
                self._floors[index] = self._best.costs[index] - gap
                break
            # Ask no more of the stage than can be had.
            self.gaps[index] = max(self.gaps[index], gap * stage.size)
            beyond_reach, best = self._gap(root, index) > TIE, self._best
            self.stages[index] = stage.held_at(best.weights)
            self._tried.clear()
            self.best = self._trial(best.forced, best.allowed, best.weights)
            root = self._trial(root.forced, root.allowed, root.weights)
            if beyond_reach:
                root = self.root()
                self.dive(root)
        self.swap(root)
        return root

    def _solve_linear(self, root: _Node, index: int) -> float:
        """Let HiGHS choose for a linear stage. Return how much lower its cost might still be.

        It starts among the assets that trials have held, which is quick and often loses nothing.
        A choice that breaks an earlier goal for risk is cut off, and it chooses again.
        """
        stage, bound, exact = self.stages[index], root.costs[index], self._is_linear_before(index)
        touching, few = [root.weights, self._best.weights], self.eligible & self._ever_held
        for among in (few, self.eligible) if 2 * few.sum() < self.count else (self.eligible,):
            with self.clock.shared(_SHARE_OF_STAGE):
                for _ in range(1 if exact else _MOST_CUTS):
                    if self._best.costs[index] <= bound + TIE:
                        return 0.0
                    choice = self._choose(index, touching, self.clock.left, among)
                    if choice.weights is None:
                        break
                    cost, best = stage.cost(choice.weights) / stage.size, self._best.costs[index]
                    if exact and not choice.gap and best < cost + VISIBLE:
                        cost = best  # the rest is what HiGHS's tolerances bought
                    if among is self.eligible:
                        bound = max(bound, cost - choice.gap)
                    if choice.gap or best <= cost + FINAL / 2:
                        break
                    touching += [choice.weights, self._best.weights]
        return max(self._best.costs[index] - bound, 0.0)

    def _is_linear_before(self, index: int) -> bool:
        return all(stage.is_linear for stage in self.stages[:index])

    def _gap(self, root: _Node, index: int) -> float:
        return float(self._best.costs[index] - root.costs[index])

    @property
    def _best(self) -> _Node:
        assert self.best is not None
        return self.best

    def swap(self, root: _Node, until: int | None = None) -> None:
        """Change one holding at a time, for as long as that helps, or `until` a stage is exact."""
        while self.best is not self._swapped and self.is_promising(root):
            if self.is_late() or (until is not None and self._gap(root, until) <= TIE):
                return
            self._swapped = start = self._best
            for _ in itertools.chain(self._additions(start, root), self._replacements(start)):
                if self.best is not start or self.is_late():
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
                entering = self._largest(wide, kept, _CANDIDATES)
                for chosen in (kept, *(kept | self._flags([asset]) for asset in entering)):
                    if not self.is_late():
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
        while queue and not self.is_late():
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
            gap = min(gap, max(self.best.costs[index] - self._floors[index], 2 * FINAL))
            self.gaps[index] = max(self.gaps[index], gap * self.stages[index].size)
        self.clock.found["holdings"] = self.best.held
        return Optimum(self._with_last_tie(self.best), tuple(self.gaps.tolist()))

    def _with_last_tie(self, best: _Node) -> Floats:
        """Solve once more to break the last tie. A search above a floor on risk may do worse."""
        if self.is_late():
            return best.weights
        again = run(self._bounded(best.held, best.held), self.stages)
        if any(again.gaps):
            weights = place(self.region, self.stages, again.weights)
            if self._doubt(self._trial(best.forced, best.allowed, weights))[1] < -TIE:
                return best.weights
        return again.weights

    def _doubt(self, trial: _Node) -> tuple[int, float]:
        """Return the first stage in which a trial differs from the best, and by how much."""
        assert self.best is not None
        savings = self.best.costs - trial.costs
        index = int((np.abs(savings) > TIE).argmax())
        return index, float(savings[index])

    def _choose(
        self, index: int | None, touching: list[Floats], seconds: float, among: Flags
    ) -> Choice:
        """Let HiGHS choose `among` some assets, for a stage or for none, and try its choice."""
        choice = Choice(None, np.inf)
        if seconds >= _LEAST_SECONDS:
            region, stage = self._bounded(self.required, among), None
            if index is not None:
                stage = self.stages[index]
            model = linear_model(region, self.stages[: index or 0], stage, touching)
            # With a portfolio in hand, "none" can only be rounding.
            with contextlib.suppress(*[EmptyRegion] if self.best else []):
                choice = choose(*model, self.mandate, seconds)
        if choice.weights is not None:
            self.relax(is_held(choice.weights), is_held(choice.weights) | self.required)
            with contextlib.suppress(EmptyRegion):
                return Choice(place(self.region, self.stages, choice.weights), choice.gap)
        return choice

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

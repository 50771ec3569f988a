"""Solving for a household, with branch and bound where its rules on lots are not convex.

Every trial is a whole lexicographic solve with bounds on some flows. One that breaks no rule is a
candidate. Any other bounds the trials below it, and is split on the rule that it breaks most.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.clock import clock
from lgp_engine.data.dataset import Dataset
from lgp_engine.errors import InputError, SolverError
from lgp_engine.flows import Flow, amounts_of, placed
from lgp_engine.problem.mandate import Mandate
from lgp_engine.risk.taxes import on_sales, purchases, taxable_income
from lgp_engine.solver.household.placement import flows_in, place
from lgp_engine.solver.household.rules import Bounds, Breach, breaches, netted, ordering_rows
from lgp_engine.solver.levels import Stage, Target
from lgp_engine.solver.linear import EmptyRegion
from lgp_engine.solver.region import Region
from lgp_engine.solver.sequence import Optimum, limited
from lgp_engine.tolerances import FINAL, TIE

# A count of trials, so that a faster computer gives the same answer; and as many again each time
# that they have cut the gap to _PROGRESS of what it was. So few flows always get all the time.
_TRIALS, _PROGRESS, _ALWAYS_FINISHES = 40, 0.8, 60
_DIVE_EVERY = 8  # branches
_GRACE = 2.0  # times the seconds, to find a first candidate

Solve = Callable[[Region], Optimum]


def run_with_accounts(
    solve: Solve,
    data: Dataset,
    mandate: Mandate,
    stages: Sequence[Stage],
    seconds: float,
    break_ties: bool,
) -> Optimum:
    """Return the optimum that `solve` finds in the limits' region, with its flows.

    Those are left out where neither the stages nor the limits depend on them, unless `break_ties`.
    """
    assert data.household is not None
    region, flows = limited(mandate), data.household.flows
    matter = flows_in(stages) is not None or flows in region.lifted
    if not (matter or break_ties):
        return solve(region)
    ties = closing_ties(data) if break_ties or flows.takes_search else []
    if not flows.takes_search:
        found = solve(region)
        return Optimum(place(region, [*stages, *ties], found.weights), found.gaps)
    known = None if matter else solve(region)
    with clock().limited(seconds) as running:
        search = _Search(solve, region, data, stages, ties)
        with running.shared(0.5):
            root = search.trial(search.widest, known)
        if root is None:
            raise EmptyRegion("No portfolio keeps all the limits.")
        with running.searching():
            return search.optimum(search.branch(root, running.spent + _GRACE * seconds))


def closing_ties(data: Dataset) -> list[Stage]:
    """Choose among flows that do as well: the least trading, tax, gain and taxable income."""
    household = data.household
    assert household is not None
    measures = [purchases(household)]
    measures += [on_sales(household, figure) for figure in (household.tax, household.counted)]
    with suppress(InputError):  # yields that no goal uses are no reason to refuse a problem
        if not household.accounts.taxable.all() and data.yields is not None:
            measures.append(taxable_income(household, data.yields))
    return [Stage((Target.extreme(each, -1),)) for each in measures if each.rates.any()]


@dataclass(frozen=True, eq=False)
class _Trial:
    bounds: Bounds
    weights: Floats
    costs: Floats  # of each stage, in its size
    breaches: list[Breach]


class _Search:
    def __init__(
        self,
        solve: Solve,
        region: Region,
        data: Dataset,
        stages: Sequence[Stage],
        ties: Sequence[Stage],
    ) -> None:
        assert data.household is not None
        self.solve, self.stages, self.ties = solve, stages, ties
        self.flows, self.clock = data.household.flows, clock()
        region, self.columns = region.with_flows(self.flows)
        polytope = region.polytope
        self.widest = polytope.lower[self.columns], polytope.upper[self.columns]
        rates = [
            data.household.rates(each) for each in (data.household.counted, data.household.tax)
        ]
        rows = ordering_rows(self.flows, rates, self.columns.start, polytope.size)
        if count := rows.shape[0]:
            polytope = polytope.with_rows(rows, np.zeros(count), np.full(count, np.inf))
        self.region = region.moved(polytope, region.point)
        self.best: _Trial | None = None
        self.gaps, self.tried = np.zeros(len(stages)), 0

    def trial(self, bounds: Bounds, known: Optimum | None = None) -> _Trial | None:
        """Solve within these bounds on the flows, and keep the result if it is the best.

        If the weights are `known`, only their flows are sought.
        """
        polytope = self.region.polytope
        lower, upper = polytope.lower.copy(), polytope.upper.copy()
        lower[self.columns], upper[self.columns] = bounds
        region = self.region.moved(polytope.with_bounds(lower, upper), lower)
        self.tried += 1
        try:
            found = known or self.solve(region)
            weights = place(region, [*self.stages, *self.ties], found.weights)
        except EmptyRegion:
            return None
        self.gaps = np.maximum(self.gaps, found.gaps)
        costs = np.array([stage.cost(weights) / stage.size for stage in self.stages])
        trial = _Trial(bounds, weights, costs, breaches(self.flows, self._amounts(weights)))
        if not trial.breaches and self.is_promising(trial):
            self.best = trial
        return trial

    def is_promising(self, trial: _Trial) -> bool:
        return self.best is None or self._doubt(trial)[1] > TIE

    def dive(self, trial: _Trial | None, known: Optimum | None = None) -> None:
        """Mend every breach in its likelier way, and solve again, until none is left."""
        while trial and trial.breaches and self.is_promising(trial):
            if self.best is not None and self.clock.is_late():
                return
            mended = None
            for count in sorted({len(trial.breaches), 1}, reverse=True):
                bounds = trial.bounds
                for breach in trial.breaches[:count]:
                    bounds = breach.mended(bounds)
                if mended := self.trial(bounds, known):
                    break
            trial = mended

    def branch(self, root: _Trial, last_call: float) -> list[_Trial]:
        """Branch and bound, best bound first. Return the trials that are still open."""
        kept = Optimum(root.weights, (0.0,) * len(self.stages))
        self.dive(root, kept)  # other flows to the same weights often lose nothing
        ticket, queue = itertools.count(), [((), -1, root)]
        allowed, before = self.tried + _TRIALS, (-1, np.inf)
        for visit in itertools.count():
            while queue and not self.is_promising(queue[0][2]):
                heapq.heappop(queue)
            late = self.clock.is_late() if self.best else self.clock.spent > last_call
            if not queue or (late and visit):
                break
            if self.best and self.tried > allowed and self.flows.sales > _ALWAYS_FINISHES:
                stage, gap = self._doubt(queue[0][2])
                if stage == before[0] and gap > _PROGRESS * before[1]:
                    break
                allowed, before = 2 * self.tried, (stage, gap)
            trial = queue[0][2]
            if visit % _DIVE_EVERY == 0:
                self.dive(trial)
            if not self.is_promising(trial) or (self.best and self.clock.is_late()):
                continue
            heapq.heappop(queue)
            for child in self._children(trial):
                heapq.heappush(queue, (tuple(child.costs.round(9)), next(ticket), child))
        left = [trial for *_, trial in queue if self.is_promising(trial)]
        if self.best is None and left:
            raise SolverError(
                "No orders that keep the rules on lots were found in time. Raise the Time limit, "
                "or set Lots sold to Least tax and Harvest losses to No."
            )
        return left

    def optimum(self, left: list[_Trial]) -> Optimum:
        if self.best is None:
            raise EmptyRegion("No orders keep the rules on lots.")
        for trial in left:
            index, gap = self._doubt(trial)
            size = self.stages[index].size
            self.gaps[index] = max(self.gaps[index], max(gap, 2 * FINAL) * size)
        weights = self.best.weights
        most = (t for stage in self.stages for t in stage.targets if t.low == np.inf)
        if not any(isinstance(target.measure, Flow) for target in most):  # as a range asks
            weights = placed(np.asarray(weights), netted(self.flows, self._amounts(weights)))
        return Optimum(weights, tuple(self.gaps.tolist()))

    def _children(self, trial: _Trial) -> Iterator[_Trial]:
        for bounds in trial.breaches[0].split(trial.bounds):
            if (child := self.trial(bounds)) and self.is_promising(child):
                yield child

    def _doubt(self, trial: _Trial) -> tuple[int, float]:
        """Return the first stage in which a trial differs from the best, and what it saves."""
        assert self.best is not None
        savings = self.best.costs - trial.costs
        index = int((np.abs(savings) > TIE).argmax())
        return index, float(savings[index])

    def _amounts(self, weights: Floats) -> Floats:
        amounts = amounts_of(weights)
        assert amounts is not None
        return amounts

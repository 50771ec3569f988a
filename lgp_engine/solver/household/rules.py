"""The rules on lots that are not convex: selling in order, and not buying back a harvested loss."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lgp_engine.arrays import Floats, Indices
from lgp_engine.flows import Flows
from lgp_engine.tolerances import TIE

Bounds = tuple[Floats, Floats]  # the least and the most of each flow


@dataclass(frozen=True, eq=False)
class Fixing:
    """Flows that are not made at all, and sales that are made `whole`."""

    none: Indices
    whole: Indices = field(default_factory=lambda: np.zeros(0, np.intp))

    def within(self, bounds: Bounds, most: Floats) -> Bounds:
        lower, upper = bounds[0].copy(), bounds[1].copy()
        lower[self.whole], upper[self.none] = most[self.whole], 0.0
        return lower, upper


@dataclass(frozen=True, eq=False)
class Breach:
    """Flows of `size` that break a rule. All that keep it lie on one of the two `sides`.

    `likely` keeps it, and changes the weights least.
    """

    size: float
    sides: tuple[Fixing, Fixing]
    likely: Fixing
    most: Floats

    def split(self, bounds: Bounds) -> list[Bounds]:
        return [side.within(bounds, self.most) for side in self.sides]

    def mended(self, bounds: Bounds) -> Bounds:
        return self.likely.within(bounds, self.most)


def queues(flows: Flows) -> list[Indices]:
    """Return each position's sales, if it has several that must be made in order."""
    starts = np.flatnonzero(~flows.follows[: flows.sales])
    return [own for own in np.split(np.arange(flows.sales), starts[1:]) if len(own) > 1]


def breaches(flows: Flows, amounts: Floats) -> list[Breach]:
    """Return the rules that these flows break, the greatest breach first."""
    found, buys = [], flows.sign > 0
    for sales in queues(flows):
        sold, reach = amounts[sales].cumsum(), flows.most[sales].cumsum()
        early = np.minimum(reach, sold[-1]) - sold  # what jumps the queue, at each place in it
        if early.max() > TIE:
            cut, last = int(early.argmax()) + 1, int(reach[:-1].searchsorted(sold[-1]))
            sides = Fixing(sales[cut:]), Fixing(sales[:0], sales[:cut])
            likely = Fixing(sales[last + 1 :], sales[:last])
            found.append(Breach(float(early.max()), sides, likely, flows.most))
    losses, bought = (flows.by_asset(amounts * which) for which in (flows.harvests, buys))
    change = flows.by_asset(flows.sign * amounts)
    for asset in np.flatnonzero(np.minimum(losses, bought) > TIE):
        own = flows.asset == asset
        kept, sold_off = (Fixing(np.flatnonzero(own & which)) for which in (flows.harvests, buys))
        likely = kept if change[asset] > TIE else sold_off
        size = float(min(losses[asset], bought[asset]))
        found.append(Breach(size, (kept, sold_off), likely, flows.most))
    return sorted(found, key=lambda breach: -breach.size)


def ordering_rows(flows: Flows, rates: Sequence[Floats], first: int, width: int) -> Any:
    """Return rows, to be 0 or more, by which no sale gets further than the one before it.

    They are the convex hull of selling in order. A queue whose `rates` only rise needs none.
    """
    from scipy import sparse

    falling = [own[1:] for own in queues(flows) if any((np.diff(r[own]) < 0).any() for r in rates)]
    later = np.concatenate([np.zeros(0, np.intp), *falling])
    before, after = flows.most[later - 1], flows.most[later]
    values = np.column_stack([after, -before]) / np.maximum(before, after)[:, None]
    columns = np.column_stack([later - 1, later]) + first
    starts = np.arange(0, values.size + 1, 2)
    return sparse.csr_array((values.ravel(), columns.ravel(), starts), (len(later), width))


def netted(flows: Flows, amounts: Floats) -> Floats:
    """Cancel what an account would both sell and buy, as a trial's bounds can make it."""
    amounts = amounts.copy()
    keys = flows.account * len(flows.held) + flows.asset
    purchase = dict(zip(keys[flows.sales :].tolist(), range(flows.sales, len(flows)), strict=True))
    for sale in np.flatnonzero(amounts[: flows.sales])[::-1].tolist():
        both = min(amounts[sale], amounts[purchase[keys[sale]]])
        amounts[[sale, purchase[keys[sale]]]] -= both
    return amounts

"""Walking over a polytope's vertices in the order of a linear cost, many at a time.

A convex function is greatest at a vertex, and a floor on one is first reached on an edge. The
vertices below any cost are connected, so a walk from the cheapest finds them all, and proves
that nothing it has not seen costs less.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lgp_engine.arrays import Flags, Floats, Indices
from lgp_engine.clock import clock
from lgp_engine.solver.polytope import Polytope, dense
from lgp_engine.tolerances import PERTURBATION, TIE

_AFFORDABLE = 4_000_000  # candidate edges; the real ones can then be visited in a few seconds
_MOST_ROWS = 40  # each vertex inverts a matrix of this size
_BATCH = 100_000  # edges in one array


@dataclass(frozen=True)
class Edges:
    """Some vertices, and the edge along which each variable leaves each of them.

    Along edge (v, j), variable j changes at the rate `signs[v, j]`, the variables `basis[v]` at
    the rates `rates[v, :, j]`, and the cost at `slopes[v, j]`, for `lengths[v, j]`.
    """

    shape: "StandardForm"
    vertices: Floats
    costs: Floats
    basis: Indices
    signs: Floats
    rates: Floats
    slopes: Floats
    lengths: Floats

    def point(self, vertex: int, variable: int, length: float) -> Floats:
        """Return the polytope's point at this distance along an edge."""
        moved = self.vertices[vertex].copy()
        moved[variable] += length * self.signs[vertex, variable]
        moved[self.basis[vertex]] += length * self.rates[vertex, :, variable]
        return self.shape.points(moved[None])[0]


class StandardForm:
    """The polytope as `matrix @ v = sides`, `0 <= v <= widths`: its free variables, then slacks."""

    def __init__(self, polytope: Polytope, start: Floats) -> None:
        self.polytope = polytope
        self.free = free = np.flatnonzero(polytope.lower < polytope.upper)
        rows, floor, ceiling = dense(polytope.rows), polytope.floor, polytope.ceiling
        loose, from_floor = floor < ceiling, np.isfinite(floor)
        base = np.where(from_floor, floor, ceiling)
        turn = np.where(from_floor, 1.0, -1.0)
        matrix = np.column_stack([rows[:, free], -np.diag(turn)[:, loose]])
        self.widths = np.r_[(polytope.upper - polytope.lower)[free], (ceiling - floor)[loose]]
        slacks = (turn * (rows @ start - base))[loose]
        self.start = np.clip(np.r_[(start - polytope.lower)[free], slacks], 0, self.widths)
        _, spread, axes = np.linalg.svd(matrix, full_matrices=False)
        self.matrix = axes[spread > TIE * spread[0]]
        self.sides = self.matrix @ self.start

    def points(self, vertices: Floats) -> Floats:
        points = np.tile(self.polytope.lower, (len(vertices), 1))
        points[:, self.free] += vertices[:, : len(self.free)]
        return np.clip(points, self.polytope.lower, self.polytope.upper)

    def restated(self, vector: Floats) -> Floats:
        """Return a linear function's coefficients on these variables."""
        return np.r_[vector[self.free], np.zeros(len(self.widths) - len(self.free))]

    def first_basis(self) -> tuple[Indices, Flags, Floats]:
        """Return a basis of the start, what is at its upper bound, and a nudge to `sides`.

        The nudge moves every basic variable inside its bounds by a random hair, which leaves
        no two vertices in one place, and so one way out along each edge.
        """
        high = self.start > self.widths - TIE / 100
        inside = ~high & (self.start > TIE / 100)
        preference = np.where(inside, 1e8, np.where(high, 1e3, 1.0))
        remainder, basis = self.matrix.copy(), []
        for _ in self.matrix:
            norms = np.linalg.norm(remainder, axis=0)
            basis.append(int((norms * preference * (norms > TIE)).argmax()))
            unit = remainder[:, basis[-1]] / norms[basis[-1]]
            remainder -= np.outer(unit, unit @ remainder)
        hairs = np.random.default_rng(0).uniform(1, 2, len(basis)) * PERTURBATION
        upward = self.start[basis] < self.widths[basis] / 2
        high[basis] = False
        return np.array(basis), high, self.matrix[:, basis] @ np.where(upward, hairs, -hairs)


def edge_allowance(polytope: Polytope, otherwise: int) -> int:
    """Return how many edges a walk may visit: all if they are few enough, none if rows abound."""
    rows = len(polytope.floor)
    if rows > _MOST_ROWS:
        return 0
    room = polytope.upper - polytope.lower
    count = int(np.count_nonzero(room) + np.count_nonzero(polytope.floor < polytope.ceiling))
    caps = np.sort(room[: polytope.assets][room[: polytope.assets] > 0])
    capped = int(np.searchsorted(caps.cumsum(), polytope.unspent - TIE))
    # An edge is a choice of the assets at their caps, and of one variable more than there are rows.
    edges = math.comb(len(caps), min(capped, len(caps) // 2))
    edges *= math.comb(count - capped, min(rows + 1, (count - capped) // 2))
    if edges <= _AFFORDABLE:
        return 4 * _AFFORDABLE
    return otherwise * 8 // max(rows, 8) if len(caps) <= 300 else 0


def walk(
    polytope: Polytope, cost: Floats, start: Floats, judge: Callable[[Edges], float], allowance: int
) -> float:
    """Show `judge` the vertices from `start` on, cheapest first, up to the cost that it returns.

    Return the least cost of a vertex that it has not seen and still wants: infinite if there
    is none, as happens unless the allowance of edges or the time runs out.
    """
    shape = StandardForm(polytope, start)
    first, first_high, nudge = shape.first_basis()
    size = len(shape.widths)
    as_basic, as_high = np.random.default_rng(1).integers(0, 2**63, (2, size), np.uint64)
    bases, highs = first[None], first_high[None]  # of the vertices visited, in that order
    basis, high = bases, highs
    keys = as_basic[basis].sum(axis=1) + as_high[first_high].sum(keepdims=True)
    seen = keys
    # For each vertex in the queue: its cost, its key, and the move that leads to it.
    costs, waiting_keys, moves = np.zeros(0), keys[:0], np.zeros((0, 4), np.intp)
    while True:
        edges, leaving, rises = _leave(shape, cost, basis, high, nudge)
        wanted = judge(edges)
        allowance -= high.size

        with np.errstate(invalid="ignore"):
            ends = edges.costs[:, None] + edges.slopes * edges.lengths
        vertex, entering = np.nonzero((edges.signs != 0) & np.isfinite(ends) & (ends <= wanted))
        row, up = leaving[vertex, entering], rises[vertex, entering]
        gone = np.where(row < 0, entering, basis[vertex, row])
        reached = keys[vertex] + as_basic[entering] - as_basic[gone]
        reached += as_high[gone] * up - as_high[entering] * high[vertex, entering]
        reached, once = np.unique(reached, return_index=True)
        new = seen[np.minimum(seen.searchsorted(reached), len(seen) - 1)] != reached
        once, reached = once[new], reached[new]
        seen = np.sort(np.concatenate([seen, reached]), kind="stable")
        parent = vertex + len(bases) - len(basis)
        costs = np.concatenate([costs, ends[vertex, entering][once]])
        waiting_keys = np.concatenate([waiting_keys, reached])
        moves = np.concatenate([moves, np.column_stack([parent, entering, row, up])[once]])

        alive = np.flatnonzero(costs <= wanted)
        if not len(alive) or allowance <= 0 or clock().is_late():
            return float(costs[alive].min(initial=math.inf))
        count = min(4 * len(basis), max(_BATCH // size, 1), len(alive))
        alive = alive[np.argpartition(costs[alive], count - 1)]
        keys, (basis, high) = (
            waiting_keys[alive[:count]],
            _after(moves[alive[:count]], bases, highs),
        )
        bases, highs = np.concatenate([bases, basis]), np.concatenate([highs, high])
        alive = alive[count:]
        costs, waiting_keys, moves = costs[alive], waiting_keys[alive], moves[alive]


def _after(moves: NDArray[np.intp], bases: Indices, highs: Flags) -> tuple[Indices, Flags]:
    """Make the moves: a variable enters the basis in a row's place or, with row -1, flips."""
    parent, entering, row, up = moves.T
    basis, high, each = bases[parent], highs[parent], np.arange(len(moves))
    high[each, entering] = False
    high[each, np.where(row < 0, entering, basis[each, row])] = up
    basis[each[row >= 0], row[row >= 0]] = entering[row >= 0]
    return basis, high


def _leave(
    shape: StandardForm, cost: Floats, basis: Indices, high: Flags, nudge: Floats
) -> tuple[Edges, Indices, Flags]:
    """Return the edges, the row that ends each (-1: its own bound), and if at an upper bound."""
    matrix, widths, each = shape.matrix, shape.widths, np.arange(len(basis))[:, None]
    inverse = np.linalg.inv(matrix.T[basis].transpose(0, 2, 1))
    vertices = np.where(high, widths, 0.0)
    values = (inverse @ (shape.sides - vertices @ matrix.T)[:, :, None])[:, :, 0]
    vertices[each, basis] = values
    signs = np.where(high, -1.0, 1.0)
    signs[each, basis] = 0.0
    rates = (inverse @ matrix) * -signs[:, None, :]

    shortest = np.broadcast_to(widths, high.shape).copy()
    lengths, leaving, rises = shortest.copy(), np.full(high.shape, -1), ~high
    shifts = inverse @ nudge
    with np.errstate(divide="ignore", invalid="ignore"):
        for row in range(basis.shape[1]):
            rate, value = rates[:, row], values[:, row, None]
            room = np.where(rate > 0, widths[basis[:, row], None] - value, -value)
            nudged = (room - shifts[:, row, None]) / rate
            sooner = (nudged < shortest) & (np.abs(rate) > TIE)
            np.copyto(shortest, nudged, where=sooner)
            np.copyto(lengths, room / rate, where=sooner)
            np.copyto(rises, rate > 0, where=sooner)
            leaving[sooner] = row
    prices = shape.restated(cost)
    slopes = signs * prices + (prices[basis][:, None, :] @ rates)[:, 0]
    costs = vertices @ prices + cost @ shape.polytope.lower
    edges = Edges(shape, vertices, costs, basis, signs, rates, slopes, lengths.clip(0))
    return edges, leaving, rises

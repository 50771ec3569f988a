"""Naming the fewest limits that cannot hold together: an irreducible infeasible subset."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

from lgp_engine.clock import clock
from lgp_engine.errors import InfeasibleError, LGPError, SolverError
from lgp_engine.problem import Problem
from lgp_engine.problem.mandate import Constraint, Mandate
from lgp_engine.solver.cardinality.mixed_integer import choose
from lgp_engine.solver.linear import EmptyRegion, optimal_face
from lgp_engine.solver.sequence import limited

_TRIALS = 600  # smaller sets are tried only while they are this few


def name_conflict(problem: Problem) -> LGPError:
    """Return the error for a problem whose limits leave no portfolio."""
    with clock().limited(problem.time_limit):
        return _conflict_in(problem.model.mandate)


def _conflict_in(mandate: Mandate) -> LGPError:
    """Where a search runs out of time, the limits named still conflict, but fewer might."""
    items, running = mandate.parts(), clock()

    def conflict(chosen: Sequence[Constraint]) -> bool:
        return _is_empty(Mandate(len(mandate.lower), chosen), max(running.left / 4, 0.05))

    if not _is_empty(mandate, max(running.left, 1.0)):
        return SolverError("A stage lost its way among limits that only just hold. Loosen one.")
    found = _irreducible([], items, conflict)
    trials = _TRIALS // (10 if mandate.counts_holdings else 1)
    for size in range(1, len(found)):
        trials -= math.comb(len(items), size)
        if trials < 0 or (mandate.counts_holdings and running.is_late()):
            break
        if smaller := next(filter(conflict, combinations(items, size)), None):
            found = list(smaller)
            break

    texts = [item.label for item in found]
    if len(texts) > 8:
        texts[7:] = [f"and {len(texts) - 7} more"]
    if len(found) == 1:
        message = f"No portfolio of these {len(mandate.lower)} assets can keep {texts[0]}. "
        message += "Loosen it, or add assets."
    else:
        message = f"These limits cannot all hold: {'; '.join(texts)}. Loosen one of them."
    return InfeasibleError(message, *(item.subject for item in found))


def _is_empty(mandate: Mandate, seconds: float) -> bool:
    polytope = limited(mandate).polytope
    try:
        optimal_face(polytope, np.zeros(polytope.size))
        if mandate.counts_holdings:
            with clock().searching():
                choose(polytope, np.zeros(polytope.size), mandate, seconds)
    except EmptyRegion:
        return True
    return False


def _irreducible(
    kept: list[Constraint],
    open_items: list[Constraint],
    conflict: Callable[[list[Constraint]], bool],
) -> list[Constraint]:
    """Return open items that conflict along with `kept`, none of which can be spared."""
    if conflict(kept):
        return []
    if len(open_items) <= 1:
        return open_items
    first, second = open_items[: len(open_items) // 2], open_items[len(open_items) // 2 :]
    of_second = _irreducible(kept + first, second, conflict)
    return _irreducible(kept + of_second, first, conflict) + of_second

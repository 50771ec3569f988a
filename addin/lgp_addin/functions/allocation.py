"""The one portfolio that LGP_ALLOCATE, LGP_DEVIATIONS and LGP_NOTES all describe."""

import hashlib
from typing import NamedTuple

from lgp_addin.functions.declaration import Given
from lgp_addin.reading import Inputs, read_grids
from lgp_engine import Solution, allocate
from lgp_engine.analysis import suitability
from lgp_engine.notes import Note

UNPROVED = Note("This portfolio is the best found. It is not proved optimal.", warning=True)
REMEMBERED = 8


class Allocation(NamedTuple):
    inputs: Inputs
    solution: Solution
    notes: list[Note]


# A search that the clock stops may end elsewhere next time, and the deviations in one formula
# would then belong to another portfolio than the weights in the next. So those are kept.
_unproved: dict[bytes, Solution] = {}


def allocation(given: Given) -> Allocation:
    """Read and solve the model, and gather every note on the way."""
    inputs = read_grids(given)
    solution = _unproved.get(_digest(given)) if _unproved else None
    if solution is None:
        with inputs.located():
            solution = allocate(inputs.problem, inputs.comparisons, inputs.options)
    notes = [*solution.notes, *inputs.notes, *inputs.problem.notes]
    notes += suitability(solution.problem, solution.weights)
    if not solution.finished:
        _unproved[_digest(given)] = solution
        if len(_unproved) > REMEMBERED:
            del _unproved[next(iter(_unproved))]
    if not solution.proved:
        notes.insert(0, UNPROVED)
    return Allocation(inputs, solution, list({note.text: note for note in notes}.values()))


def _digest(given: Given) -> bytes:
    digest = hashlib.sha256()
    for name, grid in given.items():
        digest.update(repr((name, grid.date1904, [list(row) for row in grid.rows])).encode())
    return digest.digest()

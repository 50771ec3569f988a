"""The investor's judgments, from whichever ranges hold them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from lgp_addin.reading.diagnostics import Diagnostics
from lgp_addin.reading.ranges.comparisons import Matrix, read_matrix
from lgp_addin.reading.ranges.names import JUDGE
from lgp_addin.reading.ranges.questions import holds_questions, read_questions
from lgp_addin.reading.settings import Settings
from lgp_addin.spreadsheet.grid import Grid
from lgp_engine.judgments import combine, comparison_faults
from lgp_engine.labels import listed


@dataclass(frozen=True, eq=False)
class ComparisonSource:
    """The matrix to weigh, the range that it came from, and each person's own if it is a mean."""

    matrix: Matrix
    source: str
    judges: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    faulty: bool = False


def compared_in(
    grids: Mapping[str, Grid], objectives: Sequence[str], settings: Settings, log: Diagnostics
) -> ComparisonSource | None:
    """Read Questions if any is answered, else several people's matrices, else Comparisons."""
    faults = len(log.faults)
    compared = _from_questions(grids, log)
    if compared is None and len(log.faults) == faults:
        compared = _from_judges(grids, objectives, settings, log)
    if compared is None and len(log.faults) == faults and "Comparisons" in grids:
        grid = grids["Comparisons"]
        if holds_questions(grid):  # the formulas have one argument for both
            matrix = read_questions(grid, log)
        else:
            matrix = read_matrix(grid, "Comparisons", objectives, log)
        compared = ComparisonSource(matrix, "Comparisons") if matrix else None
    if compared is None:
        return None
    others = [name for name in grids if name.startswith("Comparisons") and name != compared.source]
    others = [name for name in others if name.removeprefix(JUDGE) not in compared.judges]
    unused = [name for name in others if _holds_judgments(grids[name])]
    aside = f"The judgments come from {compared.source}, and not from {listed(unused)}."
    if unused:
        log.note(aside, compared.matrix.places[0])
    for error in comparison_faults(compared.matrix.frame):
        fault = log.as_fault(error)
        log.faults.append(replace(fault, text=f"{fault.text} {aside}") if unused else fault)
    return replace(compared, faulty=len(log.faults) > faults)


def _holds_judgments(grid: Grid) -> bool:
    trial = Diagnostics()
    return read_matrix(grid, "", (), trial) is not None or bool(trial.faults)


def _from_questions(grids: Mapping[str, Grid], log: Diagnostics) -> ComparisonSource | None:
    matrix = read_questions(grids["Questions"], log) if "Questions" in grids else None
    return ComparisonSource(matrix, "Questions") if matrix else None


def _from_judges(
    grids: Mapping[str, Grid], objectives: Sequence[str], settings: Settings, log: Diagnostics
) -> ComparisonSource | None:
    faults = len(log.faults)
    matrices = {
        name.removeprefix(JUDGE): matrix
        for name, grid in grids.items()
        if name.startswith(JUDGE) and (matrix := read_matrix(grid, name, objectives, log))
    }
    if not matrices or len(log.faults) > faults:
        return None
    judges = {person: matrix.frame for person, matrix in matrices.items()}
    person, first = next(iter(matrices.items()))
    with log.catching():
        panel = combine(judges, settings.random_index, settings.consistency_limit)
        log.notes += panel.notes
        log.locate("comparisons", log.locator(JUDGE + person))
        source = listed((JUDGE + person for person in judges), len(judges))
        return ComparisonSource(replace(first, frame=panel.matrix), source, judges)
    return None

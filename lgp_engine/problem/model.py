"""The checked model: a problem's data, limits and objectives as arrays, without its goals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.data.dataset import Dataset
from lgp_engine.errors import InputError, Subject
from lgp_engine.flows import amounts_of, placed
from lgp_engine.goal import Goal
from lgp_engine.labels import label_key, listed
from lgp_engine.measures import MeanRisk, Measure
from lgp_engine.notes import Note
from lgp_engine.numbers import LARGEST, mistaken_percentage
from lgp_engine.outlook.objectives import check_goal, goal_doubts
from lgp_engine.problem.catalogue import NamedMeasure, look_up
from lgp_engine.problem.limit_rows import LimitRow
from lgp_engine.problem.limits import TableLimit
from lgp_engine.problem.mandate import Mandate
from lgp_engine.risk.income import refuse_money_on_a_yield

_DWARFED = 1e-7  # the solver tells apart about a hundredth of this share of a column's range


@dataclass(frozen=True, eq=False)
class Model:
    """What the rest of the engine reads of a problem. Problems that differ in goals share one.

    `conceded` has the bounds that stand in for the given ones, and `ranges` keeps the attainable
    ranges found so far.
    """

    data: Dataset
    mandate: Mandate
    notes: tuple[Note, ...]
    conceded: Mapping[Subject, float | None] = field(default_factory=dict)
    ranges: dict[Measure, Any] = field(default_factory=dict)
    _entries: dict[str, NamedMeasure] = field(default_factory=dict)

    def entry(self, name: object, subject: Subject | None = None) -> NamedMeasure:
        """Return what a name stands for. Each is built once, when it is first asked for."""
        key = label_key(name)
        if key not in self._entries:
            self._entries[key] = look_up(name, self.data, subject or Subject("goals"))
        return self._entries[key]

    def measure(self, name: object) -> Measure:
        return self.entry(name).measure

    @property
    def limit_rows(self) -> list[LimitRow]:
        """The figures that the table of limits bounds, in its order."""
        sides = [each for each in self.mandate.constraints if isinstance(each, TableLimit)]
        return list(dict.fromkeys(figure for side in sides for figure in side.figures))

    def loosened(self, bounds: Mapping[Subject, float | None]) -> "Model":
        mandate, conceded = self.mandate.loosened(bounds), {**self.conceded, **bounds}
        return replace(self, mandate=mandate, conceded=conceded, ranges={})

    def in_order(self, weights: "pd.Series | Floats") -> Floats:
        """Return a weight for each asset. None is made up, and none but a zero is dropped."""
        assets, values = self.data.assets, np.asarray(weights, float)
        if isinstance(weights, pd.Series):
            positions = assets.positions(weights.index, "weights")
            if positions is not None:
                unknown = np.setdiff1d(np.flatnonzero(np.nan_to_num(values)), positions)
                if len(unknown):
                    names = listed(weights.index[unknown])
                    raise InputError(f"The weights hold {names}, which the assets do not list.")
                values = values[positions]
        if values.shape != (len(assets.names),) or not np.isfinite(values).all():
            raise InputError(
                f"The weights must be a number for each of {len(assets.names)} assets."
            )
        return placed(values, amounts_of(weights)) if self.data.household else values

    def checked(self, goals: Sequence[Goal]) -> tuple[Goal, ...]:
        """Return the goals, with each objective spelt as it is the first time."""
        spellings: dict[NamedMeasure, str] = {}
        checked = []
        for row, goal in enumerate(goals):
            if not isinstance(goal, Goal):
                raise InputError(f"{goal!r} is not a Goal.", Subject("goals", row))
            entry = self.entry(goal.objective, Subject("goals", row, "objective"))
            if entry.own is not None and goal.type not in entry.own.all_types:
                allowed = '" or "'.join(entry.own.all_types)
                raise InputError(
                    f'A goal for {goal.objective} cannot be "{goal.type}". Use "{allowed}".',
                    Subject("goals", row, "type"),
                )
            if goal.has_figure and abs(goal.value) >= LARGEST:
                text = f"The goal for {goal.objective} is too large to use."
                raise InputError(text, Subject("goals", row, "value"))
            if goal.has_figure and entry.own is None:
                refuse_money_on_a_yield(
                    goal, entry.measure.of_assets, Subject("goals", row, "value")
                )
            check_goal(goal, entry.measure, Subject("goals", row, "value"))
            name = spellings.setdefault(entry, goal.objective)
            checked.append(goal if name == goal.objective else replace(goal, objective=name))
        if not checked:
            raise InputError("There are no goals. Give at least one.", Subject("goals"))
        return tuple(checked)

    def notes_on(self, goals: Sequence[Goal]) -> list[Note]:
        """Tell what was assumed of the goals' objectives, and which seem to be in another unit."""
        notes, seen = [], set()
        for row, goal in enumerate(goals):
            if (entry := self.entry(goal.objective)) not in seen:
                notes += entry.notes(self.data, Subject("goals", row, "objective"))
                seen.add(entry)
            what, subject = f"The goal for {goal.objective}", Subject("goals", row, "value")
            if isinstance(entry.measure, MeanRisk):
                notes += goal_doubts(goal, entry.measure, subject)
                continue
            known = entry.measure.of_assets
            if not (in_money := bool(entry.own and entry.own.unit.money)):
                notes += mistaken_percentage(what, goal.value, known, subject)
            elif 0 < abs(goal.value) < 1:
                text = f"{what} is {goal.value:g}, but it is counted in money, not as a share."
                notes.append(Note(text, True, subject))
            size = abs(goal.value) if goal.has_figure else abs(known).max()
            if goal.tolerance > size and not in_money:
                name, cell = (
                    f"The Tolerance for {goal.objective}",
                    replace(subject, column="tolerance"),
                )
                notes += mistaken_percentage(name, goal.tolerance, known, cell)
            if 0 < abs(goal.value) < _DWARFED * (largest := float(abs(known).max())):
                text = f"is so small beside an asset's {largest:.3g} that it may be met inexactly."
                notes.append(Note(f"{what} {text}", warning=True, subject=subject))
        return notes

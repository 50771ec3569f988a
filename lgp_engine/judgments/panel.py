"""Several people's judgments combined into one matrix."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.judgments.ahp import consistency
from lgp_engine.judgments.completion import completed
from lgp_engine.judgments.matrix import Judgments, checked, groups
from lgp_engine.labels import did_you_mean, label_key
from lgp_engine.notes import Note


@dataclass(frozen=True, eq=False)
class Panel:
    """The group's `matrix` for `weigh`, each person's own consistency `ratios`, and `notes`."""

    matrix: pd.DataFrame
    ratios: pd.Series
    notes: tuple[Note, ...]


def combine(
    people: Mapping[str, pd.DataFrame], random_index: int = 2005, limit: float = 0.1
) -> Panel:
    """Take each judgment's geometric mean over the `people` (names and tables) who gave it.

    That keeps the matrix reciprocal. Someone whose own consistency ratio, by `random_index`, is
    above `limit` still counts, with a warning: a mean can look consistent when nobody is.
    """
    if not people:
        raise InputError("There are no comparisons to combine.", Subject("comparisons"))
    everyone = {person: _own(person, table) for person, table in people.items()}
    leader, first = next(iter(everyone.items()))
    notes = [
        Note(f"The judgments are the geometric mean of those of {', '.join(map(str, everyone))}.")
    ]
    logs, ratios = [], {}
    for person, judgments in everyone.items():
        order = _order(person, judgments, leader, first)
        logs.append(np.log(judgments.values[np.ix_(order, order)]))
        notes += [replace(note, text=f"{person}: {note.text}") for note in judgments.notes]
        subject = Subject(judgments.part)
        if len(groups(judgments.values)) > 1:
            ratios[person] = np.nan
            text = f"{person} compares too few pairs to have a consistency ratio."
            notes.append(Note(text, subject=subject))
            continue
        own = consistency(completed(judgments.values), random_index)
        ratios[person] = own.ratio
        if not own.is_within(limit):
            text = (
                f"The judgments of {person} contradict each other: their consistency ratio is "
                f"{ratios[person]:.3f}, above {limit:g}. They still count in the group's."
            )
            notes.append(Note(text, warning=True, subject=subject))
    answers = (~np.isnan(logs)).sum(axis=0)
    mean = np.exp(np.nansum(logs, axis=0) / np.where(answers, answers, np.nan))
    matrix = pd.DataFrame(mean, index=list(first.rows), columns=list(first.rows))
    return Panel(matrix, pd.Series(ratios, name="CR").rename_axis("Person"), tuple(notes))


def _own(person: str, table: pd.DataFrame) -> Judgments:
    try:
        return checked(table, f"comparisons_{person}")
    except InputError as fault:
        raise InputError(f"In the judgments of {person}: {fault}", *fault.subjects) from None


def _order(person: str, judgments: Judgments, leader: str, first: Judgments) -> list[int]:
    """Return where each of the first person's objectives is in this person's matrix."""
    for who, one, other_who, other in (
        (person, judgments, leader, first),
        (leader, first, person, judgments),
    ):
        known = {label_key(name) for name in other.rows}
        for name in one.rows:
            if label_key(name) not in known:
                raise InputError(
                    f'{who} compares "{name}", but {other_who} does not. Everyone must list the '
                    f"same objectives.{did_you_mean(name, other.rows)}",
                    Subject(one.part, name),
                )
    keys = [label_key(name) for name in judgments.rows]
    return [keys.index(label_key(name)) for name in first.rows]

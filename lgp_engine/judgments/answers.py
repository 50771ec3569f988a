"""Judgments in words: from answers to "Which matters more, and how much?", and back."""

from collections.abc import Hashable, Iterable
from math import isclose
from numbers import Real

import numpy as np
import pandas as pd

from lgp_engine.errors import InputError, Subject
from lgp_engine.judgments.matrix import LARGEST_JUDGMENT, checked
from lgp_engine.judgments.scale import unrounded, written
from lgp_engine.labels import did_you_mean, label_key


def from_answers(
    answers: Iterable[tuple[Hashable, Hashable, float | None]], objectives: Iterable[Hashable] = ()
) -> pd.DataFrame:
    """Return the matrix for `answers` of the form (matters more, matters less, how many times).

    None or NaN leaves a question open. `objectives`, if given, fixes the names and their order.
    """
    answers = list(answers)
    labels: dict[str, Hashable] = {}
    for name in list(objectives) or [name for answer in answers for name in answer[:2]]:
        labels.setdefault(label_key(name), name)
    places = {key: place for place, key in enumerate(labels)}
    values = np.where(np.eye(len(labels)), 1.0, np.nan)
    asked: dict[frozenset[int], Subject] = {}
    for position, (more, less, times) in enumerate(answers):
        subject = Subject("questions", position)
        for name in (more, less):
            if label_key(name) not in places:
                hint = did_you_mean(name, labels.values()) or " Name an objective of the goals."
                raise InputError(f'"{name}" is not one of the objectives.{hint}', subject)
        i, j = places[label_key(more)], places[label_key(less)]
        if i == j:
            raise InputError(f"{more} is compared with itself. Name two objectives.", subject)
        if times is None or pd.isna(times):
            continue
        if not (isinstance(times, Real) and 1 / LARGEST_JUDGMENT <= times <= LARGEST_JUDGMENT):
            raise InputError(
                f"{more} : {less} is {times}. Say how many times as much, from 1 to 9.", subject
            )
        value = unrounded(float(times))
        earlier = asked.setdefault(frozenset((i, j)), subject)
        if earlier is not subject and not isclose(values[i, j], value):
            raise InputError(
                f"{more} : {less} is answered twice, as {written(values[i, j])} and as "
                f"{written(value)}. Keep one answer.",
                subject,
                earlier,
            )
        values[i, j], values[j, i] = value, 1 / value
    return pd.DataFrame(values, index=list(labels.values()), columns=list(labels.values()))


def in_words(comparisons: pd.DataFrame) -> tuple[str, ...]:
    """Return a sentence for each pair in `comparisons`, the more important objective first."""
    judgments = checked(comparisons)
    sentences = []
    for i, j in judgments.given:
        if isclose(judgments.values[i, j], 1):
            sentences.append(f"{judgments.rows[i]} and {judgments.rows[j]} matter equally")
            continue
        more, less = (i, j) if judgments.values[i, j] > 1 else (j, i)
        times = round(judgments.values[more, less], 2)
        sentences.append(
            f"{judgments.rows[more]} matters {times:g} times as much as {judgments.rows[less]}"
        )
    return tuple(sentences)

"""Which groups of a column the Group of a limit stands for: one, each, or those of a pattern."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, label_key, listed

_NEAR = 0.8  # of likeness: one slip of the finger in a short word


@dataclass(frozen=True)
class Groups:
    """The `keys` of the groups. They are limited together, or `each` by itself."""

    keys: tuple[str, ...]
    each: bool = False
    pattern: bool = False


def groups_named(group: object, known: Mapping[str, Any]) -> Groups:
    """Find `group` among the `known` names, by their keys. A group's own name comes first."""
    key = label_key(group)
    if key in known:
        return Groups((key,))
    if key == "each":
        return Groups(tuple(known), each=True)
    if "*" not in key:
        return Groups(())
    pattern = re.compile(".*".join(map(re.escape, filter(None, re.split(r"\*+", f"<{key}>")))))
    return Groups(tuple(one for one in known if pattern.fullmatch(f"<{one}>")), pattern=True)


def require_exclusion(
    group: object, header: object, known: Mapping[str, Any], has_min: bool, subject: Subject
) -> None:
    """Refuse a limit on a group that no asset is in, unless it can be a standing exclusion.

    It cannot if it has a Min, if the column is empty, or if it is nearly a real group's name.
    """
    from difflib import SequenceMatcher

    key, missing = label_key(group), f'No asset has "{group}" as its {header}.'
    if not known:
        raise InputError(f"{missing} Fill in that column.", subject)
    stem = key.replace("*", "")

    def likeness(other: str) -> float:
        if min(len(stem), len(other)) > 2 and (stem in other or other in stem):
            return 1.0
        if "*" in key:
            other = other[-len(stem) :] if key.startswith("*") else other[: len(stem)]
        if sorted(stem) == sorted(other):
            return 1.0
        one_slip = 1 - 1 / max(len(stem), 3) - 1e-9
        return SequenceMatcher(None, stem, other).ratio() * _NEAR / min(one_slip, _NEAR)

    near = sorted((one for one in known if likeness(one) >= _NEAR), key=likeness, reverse=True)
    if len([one for one in near if one.startswith(stem)]) > 1 and "*" not in key:
        raise InputError(f'{missing} For all that begin so, type "{group}*".', subject)
    if near:
        raise InputError(f'{missing} Did you mean "{known[near[0]]}"?', subject)
    if has_min:
        hint = did_you_mean(group, known.values())
        hint = hint or f" The groups are {listed(known.values(), 12)}."
        raise InputError(f"{missing}{hint}", subject)

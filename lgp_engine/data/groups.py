"""Which groups of a column the Group of a limit stands for: one, each, or those of a pattern."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, label_key, listed

_LONG = 12  # letters: in a shorter name, more than one wrong letter makes another word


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
    key, missing = label_key(group), f'No asset has "{group}" as its {header}.'
    if not known:
        raise InputError(f"{missing} Fill in that column.", subject)
    stem = key.replace("*", "")
    near = [one for one in known if _is_near(key, one)]
    if len([one for one in near if one.startswith(stem)]) > 1 and "*" not in key:
        raise InputError(f'{missing} For all that begin so, type "{group}*".', subject)
    if near:
        hint = did_you_mean(stem, map(known.get, near)) or f' Did you mean "{known[near[0]]}"?'
        raise InputError(f"{missing}{hint}", subject)
    if has_min:
        hint = did_you_mean(group, known.values())
        hint = hint or f" The groups are {listed(known.values(), 12)}."
        raise InputError(f"{missing}{hint}", subject)


def _is_near(key: str, real: str) -> bool:
    """Tell whether a name is part of a real one, or that with a slip. Other digits are no slip."""
    from difflib import SequenceMatcher

    stem = key.replace("*", "")
    if len(stem) > 2 and stem in real:
        return True
    if "*" in key:
        real = real[-len(stem) :] if key.startswith("*") else real[: len(stem)]
    if re.sub(r"\d", "", stem) == re.sub(r"\d", "", real):
        return False
    same = sum(block.size for block in SequenceMatcher(None, stem, real).get_matching_blocks())
    slips, longest = max(len(stem), len(real)) - same, max(len(stem), len(real))
    return sorted(stem) == sorted(real) or (same > 1 and slips <= 1 + (longest >= _LONG))

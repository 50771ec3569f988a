"""The assets that a view or a scenario names: one, several, or a group."""

import numpy as np

from lgp_engine.arrays import Flags
from lgp_engine.data.assets import AssetTable
from lgp_engine.data.assumptions import Assets
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import did_you_mean, label_key, listed


class Selector:
    """Finds assets by their names, or by a word in any column of text."""

    def __init__(self, assets: AssetTable) -> None:
        self.rows = {key: row for row, key in enumerate(assets.keys)}
        self.spellings: list[object] = list(assets.names)
        self.groups: dict[str, dict[str, list[int]]] = {}  # the rows, by group and by column
        for header, cells in assets.frame.items():
            for row, cell in enumerate(cells.tolist() if cells.dtype.kind not in "fiub" else ()):
                if isinstance(cell, str):
                    self.spellings.append(cell)
                    for key in (label_key(cell), label_key(f"{header}:{cell}")):
                        self.groups.setdefault(key, {}).setdefault(str(header), []).append(row)

    def select(self, given: Assets | None, subject: Subject) -> Flags:
        """Return a flag for each asset. A name that has a semicolon of its own is one name."""
        names = list(given) if isinstance(given, list | tuple) else [given]
        if isinstance(given, str) and label_key(given) not in self.rows.keys() | self.groups.keys():
            names = [name.strip() for name in given.split(";") if name.strip()]
        if not names or given is None:
            raise InputError("This row names no asset. Name an asset or a group.", subject)
        flags = np.zeros(len(self.rows), bool)
        for name in names:
            flags[self._rows(name, subject)] = True
        return flags

    def _rows(self, name: object, subject: Subject) -> list[int]:
        key = label_key(name)
        if key in self.rows:
            return [self.rows[key]]
        if key not in self.groups:
            hint = did_you_mean(name, self.spellings) or ' Write several as "A; B".'
            raise InputError(f'"{name}" is neither an asset nor a group of assets.{hint}', subject)
        (column, rows), *others = self.groups[key].items()
        if any(other != rows for _, other in others):
            raise InputError(
                f'"{name}" is a group in {listed(self.groups[key])}, with different assets. Say '
                f'which, as in "{column}: {name}".',
                subject,
            )
        return rows

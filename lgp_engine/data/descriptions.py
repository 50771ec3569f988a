"""What the text columns of the assets say: which of them name an asset, and which group them."""

import re
from collections.abc import Hashable

import pandas as pd

from lgp_engine.data.assets import AssetTable
from lgp_engine.labels import label_key

_NAME = re.compile(r"(asset|fund|security|company|long|full|short)?(name|description)|company")
_CODE = re.compile(r"isin|cusip|sedol|wkn|ticker|symbol|code|id|notes?|comments?|accountsallowed")
_MOST_GROUPS = 12  # a column with more is a grouping only if its groups have several assets each


def texts(assets: AssetTable, header: Hashable) -> list[str]:
    """Return a column as text, with "" for a blank. A group has the spelling that it has first."""
    spellings: dict[str, str] = {}
    cells = ("" if pd.isna(cell) else str(cell).strip() for cell in assets.frame[header].tolist())
    return [spellings.setdefault(label_key(cell), cell) for cell in cells]


def _text_columns(assets: AssetTable) -> dict[str, Hashable]:
    found = {}
    for key, header in assets.headers.items():
        column = assets.frame[header]
        if column.dtype.kind not in "fiubM" and not _CODE.fullmatch(key):
            cells = column.dropna().tolist()
            if cells and all(isinstance(cell, str) for cell in cells):
                found[key] = header
    return found


def groupings(assets: AssetTable) -> list[Hashable]:
    """Return the text columns that sort the assets into groups, those with the fewest first."""
    counts = {
        header: len(set(texts(assets, header)))
        for key, header in _text_columns(assets).items()
        if not _NAME.fullmatch(key)
    }
    most = max(min(_MOST_GROUPS, len(assets.names)), 0.7 * len(assets.names))
    return sorted((h for h, count in counts.items() if 1 < count <= most), key=counts.__getitem__)


def descriptions(assets: AssetTable) -> pd.Series:
    """Return a few words on each asset: its full name, or else the narrowest group it is in."""
    columns = {key: texts(assets, header) for key, header in _text_columns(assets).items()}
    columns.pop("currency", None)
    ranked = sorted(columns, key=lambda key: (not _NAME.fullmatch(key), -len(set(columns[key]))))
    words = [
        next((columns[key][row] for key in ranked if columns[key][row]), "")
        for row in range(len(assets.names))
    ]
    return pd.Series(words, assets.frame.index, dtype=object, name="Description")

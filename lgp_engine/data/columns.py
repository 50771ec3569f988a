"""Columns of the assets that built-in objectives read: the yield, and the model portfolio."""

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.data.assets import ROUNDED_TOTAL, AssetTable
from lgp_engine.errors import InputError, Subject
from lgp_engine.notes import Note
from lgp_engine.units import holds_fractions

YIELDS = ("Yield", "Dividend yield", "Dividend")  # the first that the assets have is used
MODEL_WEIGHT = "Model weight"


def yield_column(assets: AssetTable) -> object:
    return next((header for name in YIELDS if (header := assets.header(name)) is not None), None)


def yields(assets: AssetTable) -> tuple[Floats | None, list[Note]]:
    """Return what each asset pays in a year, as a share of its value."""
    if (header := yield_column(assets)) is None:
        return None, []
    values, subject = assets.numbers(header), Subject("assets", None, header)
    if not holds_fractions("Yield", values.tolist()):
        row = int(values.argmax())
        raise InputError(
            f"Income needs {header} as a percentage of the price, but that of {assets.names[row]} "
            f"is {values[row]:g}. Type 3.5% or 0.035, not 3.5 or an amount.",
            Subject("assets", assets.names[row], header),
        )
    text = f"Income is a year's, before tax: {header} times the money invested."
    return values, [Note(text, subject=subject)]


def model_weights(assets: AssetTable) -> tuple[Floats | None, list[Note]]:
    """Return the model portfolio. An empty cell is 0."""
    given, header = assets.optional(MODEL_WEIGHT), assets.header(MODEL_WEIGHT)
    if np.isnan(given).all():
        return None, []
    given, subject = np.nan_to_num(given), Subject("assets", None, header)
    if given.min() < 0:
        name = assets.names[given.argmin()]
        text = f"{header} of {name} is {given.min():g}. Use 0 or more."
        raise InputError(text, Subject("assets", name, header))
    total = given.sum()
    if abs(total - 1) > ROUNDED_TOTAL - 1 + 1e-12:
        remedy = "Type 25% or 0.25, not 25." if total > 50 else "Make it 100%, with any cash."
        raise InputError(f"{header} adds up to {total:,.1%}. {remedy}", subject)
    text = f"{header} adds up to {total:.2%}, and was scaled to 100%."
    return given / total, [Note(text, subject=subject)] if abs(total - 1) > 1e-9 else []

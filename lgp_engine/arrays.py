"""Weights as arrays: their types, the budget that they share, and which of them are held."""

import numpy as np
from numpy.typing import NDArray

from lgp_engine.tolerances import DUST

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

BUDGET = 1.0  # what the weights of a solved portfolio add up to


def cash_left(weights: Floats) -> float:
    return BUDGET - float(weights.sum())


def is_held(weights: Floats) -> Flags:
    return np.abs(weights) > DUST

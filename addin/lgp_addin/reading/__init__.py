"""Grids of cells in, the engine's objects out, and a cell's address in every message."""

from lgp_addin.reading.inputs import read_grids, read_inputs, read_judgments, read_market
from lgp_addin.reading.ranges.names import FORMAT_VERSION, RANGES, input_grids
from lgp_addin.reading.ranges.questions import ANSWERS
from lgp_addin.reading.ranges.settings import setting_place
from lgp_addin.reading.results import ComparisonInputs, Inputs, MarketInputs
from lgp_addin.reading.settings import SETTINGS, SettingRow, Settings

__all__ = ["Inputs", "read_inputs"]

"""Questions about a portfolio. Most are answered by solving again."""

from lgp_engine.analysis.composition import breakdown, risk_shares, standing
from lgp_engine.analysis.explanation import Concession, Explanation, Miss, explain
from lgp_engine.analysis.outlook import (
    Forecast,
    Outlook,
    StressTest,
    chance,
    forecast,
    outlook,
    stress_test,
)
from lgp_engine.analysis.sensitivity import Firmness, firmness
from lgp_engine.analysis.suitability import suitability
from lgp_engine.analysis.tradeoffs import TradeOff, trade_off, trade_offs
from lgp_engine.analysis.variants import Variant, Variants, compare_variants, vary
from lgp_engine.analysis.walk_forward import Backtest, backtest

__all__ = [
    "Backtest",
    "Concession",
    "Explanation",
    "Firmness",
    "Forecast",
    "Miss",
    "Outlook",
    "StressTest",
    "TradeOff",
    "Variant",
    "Variants",
    "backtest",
    "breakdown",
    "chance",
    "compare_variants",
    "explain",
    "firmness",
    "forecast",
    "outlook",
    "risk_shares",
    "standing",
    "stress_test",
    "suitability",
    "trade_off",
    "trade_offs",
    "vary",
]

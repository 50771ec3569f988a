"""The data-quality table: what each asset's history covers, and what was done about its flaws."""

import pandas as pd

from lgp_engine.labels import listed
from lgp_engine.market.flaws import Flaws
from lgp_engine.market.history import History
from lgp_engine.market.spacing import date_of, shown


def data_quality(history: History) -> pd.DataFrame:
    """Return one row an asset of `history`: on its prices if it has any, else on its returns."""
    flaws = history._flaws["returns" if history.prices is None else "prices"]
    start = min(flaw.first for flaw in flaws if flaw.first is not None)
    rows = [
        {
            "First": pd.NaT if flaw.first is None else date_of(flaw.first),
            "Last": pd.NaT if flaw.last is None else date_of(flaw.last),
            "Observations": flaw.observations,
            "Gaps": max(flaw.gaps, flaw.holes),
            "Stale": flaw.stale,
            "Suspected splits": sum(jump.lasting for jump in flaw.jumps),
            "Action": _action(flaw, start),
        }
        for flaw in flaws
    ]
    return pd.DataFrame(rows, pd.Index([flaw.asset for flaw in flaws], name="Asset"))


def _action(flaw: Flaws, start: int) -> str:
    if flaw.first is None:
        return "No history: nothing can be computed."
    splits = listed((shown(jump.day) for jump in flaw.jumps if jump.lasting), most=3)
    strays = listed((shown(jump.day) for jump in flaw.jumps if not jump.lasting), most=3)
    actions = (
        (splits, f"Likely split on {splits}: used as given, so adjust the earlier prices."),
        (strays, f"Likely wrong price around {strays}: used as given."),
        (flaw.first > start + 7, "Starts late: its own history is used, and none is made up."),
        (flaw.ends_early, "Ends early: its own history is used."),
        (flaw.gaps, "Gaps are not filled: variance from its own dates, correlation from shared."),
        (flaw.holes, "Long gaps are left out of the risk."),
        (flaw.stale, "Stale prices are used as given."),
    )
    return " ".join(text for found, text in actions if found) or "None needed."

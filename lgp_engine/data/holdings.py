"""What is held today: as weights, in money or in shares, and what a withdrawal leaves of it."""

from dataclasses import dataclass

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.data.assets import ROUNDED_TOTAL, AssetTable
from lgp_engine.errors import InputError, Subject
from lgp_engine.labels import listed
from lgp_engine.notes import Note

SHARES = "Shares held"
_STALE = 0.01  # of a holding: by more than this, its value and its shares disagree


@dataclass(frozen=True, eq=False)
class Holdings:
    """Today's `weights`, which leave the cash out, and the money: `worth`, cash included."""

    weights: Floats | None = None
    worth: float | None = None
    withdrawal: float = 0.0

    @property
    def invested(self) -> float | None:
        """The money that the new weights are shares of."""
        return None if self.worth is None else self.worth - self.withdrawal

    @property
    def withdrawn(self) -> float:
        """The withdrawal, as a share of what is invested."""
        return self.withdrawal / self.invested if self.invested else 0.0


def holdings_of(
    assets: AssetTable, capital: float | None, withdrawal: float | None, notes: list[Note]
) -> Holdings:
    """Read Current and Shares held. Without a `capital`, holdings in money are the capital."""
    held, column, is_money = _amounts(assets, notes)
    weights, worth = None, capital
    if held is not None:
        weights = _weights(held, column, is_money, capital, notes)
        if capital is None and held.sum() > (0 if is_money else ROUNDED_TOTAL):
            worth = float(held.sum())
    subject = Subject("settings", "withdrawal")
    if withdrawal and worth is None:
        raise InputError(
            "A Withdrawal needs to know the money that there is. Give Current in money, or "
            "Shares held, or a Capital.",
            subject,
        )
    if withdrawal and worth is not None and withdrawal >= worth:
        raise InputError(
            f"The Withdrawal of {withdrawal:,.2f} leaves nothing of the {worth:,.2f} that there "
            "is. Lower it, or raise Capital.",
            subject,
        )
    if withdrawal and withdrawal < 1:
        text = f"Withdrawal is money, so {withdrawal:g} is taken out. For a share, type the amount."
        notes.append(Note(text, True, subject))
    return Holdings(weights, worth, withdrawal or 0.0)


def _amounts(assets: AssetTable, notes: list[Note]) -> tuple[Floats | None, Subject, bool]:
    """Return what is held of each asset, the column that says so, and if it is surely money."""
    if assets.header("Current") is None and assets.header(SHARES) is None:
        return None, Subject("assets"), False
    current, shares = assets.optional("Current"), assets.optional(SHARES)
    in_current, in_shares = (Subject("assets", None, assets.header(c)) for c in ("Current", SHARES))
    _refuse_short(assets, current, in_current)
    typed, counted = ~np.isnan(current), np.nan_to_num(shares) != 0
    if not counted.any():
        return np.nan_to_num(current) if typed.any() else None, in_current, False
    if 0 < np.nansum(current) <= ROUNDED_TOTAL:
        if (counted & ~typed).any():
            text = f"{SHARES} is not used, since Current has weights. Clear one of the two."
            notes.append(Note(text, True, in_shares))
        return np.nan_to_num(current), in_current, False
    valued = shares * assets.prices()
    if (stale := np.abs(valued - current) > _STALE * current).any():
        names = assets.frame.index[stale]
        text = (
            f"For {listed(names)}, Current is not {SHARES} times the price. Current is used: "
            "clear it to value the shares."
        )
        notes.append(Note(text, True, Subject("assets", names[0], in_current.column)))
    if not (used := counted & ~typed).any():
        return np.nan_to_num(current), in_current, False
    _refuse_short(assets, np.where(used, shares, 0.0), in_shares)
    for row in np.flatnonzero(used & ~(valued > 0)):
        raise InputError(
            f"{assets.names[row]} has {SHARES}, but no Price above 0 to value them at. Give it "
            "one, or type the holding's value in Current.",
            Subject("assets", assets.names[row], assets.header("Price") or in_shares.column),
        )
    if currencies := assets.unconverted(used):
        raise InputError(
            f"{SHARES} cannot be added up, because the prices are in {listed(currencies)}. "
            "Add Exchange_Rates and a Base currency.",
            Subject("assets", None, assets.header("Currency")),
        )
    return np.nan_to_num(np.where(used, valued, current)), in_shares, True


def _refuse_short(assets: AssetTable, held: Floats, column: Subject) -> None:
    if (held < 0).any():
        row = int(np.nanargmin(held))
        name = assets.names[row]
        raise InputError(
            f"{column.column} of {name} is {held[row]:g}. Short positions are not supported.",
            Subject("assets", name, column.column),
        )


def _weights(
    held: Floats, column: Subject, is_money: bool, capital: float | None, notes: list[Note]
) -> Floats:
    total, header = held.sum(), f"The value of {column.column}" if is_money else column.column
    if total <= ROUNDED_TOTAL and not is_money:
        if total > 1 + 1e-9:
            text = f"{header} adds up to {total:.2%}, and was scaled to 100%."
            notes.append(Note(text, subject=column))
        return held / max(total, 1.0)
    if capital is None:
        if total < 2 and not is_money:
            text = f"{header} adds up to {total:.1%}, and was scaled to 100%. Check its weights."
            notes.append(Note(text, warning=True, subject=column))
        return held / total
    if total > capital * (1 + 1e-9):
        remedy = "raise it, or clear it" if is_money else "raise it"
        raise InputError(
            f"{header} adds up to {total:,.2f}, which is more than the Capital of "
            f"{capital:,.2f}. Capital is the holdings plus the cash: {remedy}.",
            Subject("settings", "capital"),
            column,
        )
    if total <= 100 * ROUNDED_TOTAL < capital / 10 and not is_money:
        text = (
            f"{header} adds up to {total:g}, so it is read as money and nearly all of the "
            "Capital as cash. If these are weights, enter them as percentages of 100% in all."
        )
        notes.append(Note(text, warning=True, subject=column))
    return held / max(capital, total)

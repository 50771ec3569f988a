"""Black-Litterman: moving expected returns towards an analyst's views."""

from collections.abc import Sequence

import numpy as np

from lgp_engine.arrays import Floats
from lgp_engine.data.assets import AssetTable
from lgp_engine.data.assumptions import View
from lgp_engine.errors import InputError, Subject
from lgp_engine.measures import Covariance
from lgp_engine.notes import Note
from lgp_engine.outlook.selection import Selector
from lgp_engine.tolerances import RANK

_SAME = 1e-7  # a smaller difference between returns, or between portfolios, is rounding


def black_litterman(
    prior: Floats,
    covariance: Covariance,
    market: Floats,
    views: Sequence[View],
    assets: AssetTable,
    notes: list[Note],
) -> Floats:
    """Return the posterior means. A view's variance is τ p'Σp (1 − c)/c, so τ cancels."""
    selector = Selector(assets)
    picks = np.array([_portfolio(view, row, selector, market) for row, view in enumerate(views)])
    rows = [row for row, view in enumerate(views) if view.confidence > 0]
    pulls = covariance.times(picks)
    variances = np.einsum("ij,ij->i", pulls, picks)
    for row in rows:
        if variances[row] <= RANK * covariance.diagonal().max():
            raise InputError(
                "This view is on something without risk, which no view can move. Change the "
                "Risk-free rate, or type a column Expected return in Assets.",
                Subject("views", row, "asset"),
            )
    notes += _contradictions(picks, views, rows)
    if not rows:
        return prior
    sure, stated = np.array([(views[row].confidence, views[row].value) for row in rows]).T
    picks, pulls = picks[rows], pulls[rows]
    system = pulls @ picks.T + np.diag(variances[rows] * (1 - sure) / sure)
    scale = system.diagonal() ** -0.5
    surprise = scale * (stated - picks @ prior)
    scaled = system * np.outer(scale, scale)
    moves = np.linalg.lstsq(scaled, surprise, rcond=RANK)[0]
    if (unmet := np.abs(scaled @ moves - surprise) / scale > _SAME).any():
        raise InputError(
            "These views are all certain, but the assets move so closely together that they "
            "cannot all hold. Lower a Confidence.",
            *(Subject("views", rows[at], "confidence") for at in np.flatnonzero(unmet)[::-1]),
        )
    return prior + (scale * moves) @ pulls


def _portfolio(view: View, row: int, selector: Selector, market: Floats) -> Floats:
    def side(field: str) -> Floats:
        named = selector.select(getattr(view, field), Subject("views", row, field))
        weights = market * named if market[named].any() else named.astype(float)
        return weights / weights.sum()

    pick = side("asset") - (0.0 if view.versus is None else side("versus"))
    if np.abs(pick).max() < _SAME:
        text = "This view sets assets against themselves. Change Asset or Versus."
        raise InputError(text, Subject("views", row, "versus"))
    return pick


def _contradictions(picks: Floats, views: Sequence[View], rows: list[int]) -> list[Note]:
    """Compare each view with what earlier ones imply, the certain ones first.

    Two estimates of one figure are blended. Two certainties, or "A beats B" with "B beats A", are
    a mistake.
    """
    notes: list[Note] = []
    known: list[int] = []
    for row in sorted(rows, key=lambda row: views[row].confidence < 1):
        shares = np.linalg.lstsq(picks[known].T, picks[row])[0] if known else np.zeros(0)
        if np.abs(shares @ picks[known] - picks[row]).max() > _SAME:
            known.append(row)
            continue
        parts = {
            at: s * views[at].value for at, s in zip(known, shares, strict=True) if abs(s) > _SAME
        }
        implied, view = sum(parts.values()), views[row]
        if abs(implied - view.value) <= _SAME:
            continue
        cells = [Subject("views", at, "value") for at in (row, *parts)]
        text = f"This view says {view.value:.2%}, where other views imply {implied:.2%}"
        relative = all(views[at].versus is not None for at in (row, *parts))
        if view.confidence == 1 or (relative and all(p * view.value < 0 for p in parts.values())):
            raise InputError(f"{text}. They contradict each other: change or remove one.", *cells)
        notes.append(Note(f"{text}. They are blended by their Confidence.", True, cells[0]))
    return notes

"""Correlations of weighted returns with gaps, and their shrinkage (Ledoit and Wolf, 2004)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lgp_engine.market.periods import Periods

FLAT = 1e-13  # a standard deviation below this is the rounding of a constant return
FEWEST_PAIRS = 3  # two points always lie on a line, so their correlation says nothing
BLOCK = 256  # assets at a time, so that no working array is the size of the whole matrix
VALID = 1e-10  # an eigenvalue no further below 0 is rounding


@dataclass(frozen=True, eq=False)
class Correlation:
    """A valid correlation matrix, with the doubts about it.

    `overlaps` counts each pair's shared periods, and is None when all pairs share all.
    `repair` is the largest change that was needed to make the matrix valid.
    """

    matrix: np.ndarray
    overlaps: np.ndarray | None = None
    repair: float = 0.0


def standardised(returns: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each column's z-scores, 0 in a gap, and its unbiased standard deviation."""
    known = ~np.isnan(returns)
    gaps = not known.all()
    scores = np.where(known, returns, 0.0) if gaps else returns
    with np.errstate(divide="ignore", invalid="ignore"):
        total, squares = np.stack([weights, weights**2]) @ (known if gaps else known[:, :1])
        scores = scores - np.nan_to_num(weights @ scores / total)
        if gaps:
            scores *= known
        spread = np.sqrt(weights @ (scores * scores) / (total - squares / total))
    spread[~np.isfinite(spread) | (spread < FLAT)] = 0
    scores /= np.where(spread > 0, spread, np.inf)
    return scores, spread


def correlation(periods: Periods, weights: np.ndarray) -> Correlation:
    """Correlate each pair over the periods that it shares, and make the whole a valid matrix."""
    scores = standardised(periods.paired, weights)[0]
    known = ~np.isnan(periods.paired)
    if not periods.sparse and (known == known[:, :1]).all():
        shares = weights * known[:, 0]
        scores *= np.sqrt(shares / (shares.sum() - shares @ shares / shares.sum()))[:, None]
        matrix = scores.T @ scores
        np.fill_diagonal(matrix, 1.0)
        return Correlation(matrix)
    matrix, overlaps = _pairwise(scores, known, scores, known, weights)
    if periods.sparse:
        _pair_sparse(periods, weights, matrix, overlaps)
    unknown = (overlaps < FEWEST_PAIRS) | np.isnan(matrix)
    measured = ~unknown & ~np.eye(len(matrix), dtype=bool)
    # Zero would reward an unknown asset as a perfect diversifier.
    matrix[unknown] = matrix[measured].mean() if measured.any() else 0.0
    matrix = (matrix + matrix.T) / 2
    np.fill_diagonal(matrix, 1.0)
    valid = _made_valid(matrix)
    return Correlation(valid, overlaps, float(np.abs(valid - matrix).max()))


def _pairwise(
    left: np.ndarray,
    left_known: np.ndarray,
    right: np.ndarray,
    right_known: np.ndarray,
    weights: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Return correlations and overlaps of two sets of columns, which hold 0 where not known."""
    present, weighted = right_known.astype(float), left.T * weights
    total = (left_known.T * weights) @ present
    sums, squares = weighted @ present, (weighted * left.T) @ present
    if left is right:
        other_sums, other_squares = sums.T, squares.T
    else:
        other_sums = (left_known.T * weights) @ right
        other_squares = (left_known.T * weights) @ right**2
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = (squares - sums**2 / total) * (other_squares - other_sums**2 / total)
        spread[spread <= 1e-12 * squares * other_squares] = np.nan
        matrix = (weighted @ right - sums * other_sums / total) / np.sqrt(spread)
    overlaps = total if (weights == 1).all() else (left_known.T * (weights > 0)) @ present
    return matrix.clip(-1, 1), overlaps


def _pair_sparse(
    periods: Periods, weights: np.ndarray, matrix: np.ndarray, overlaps: np.ndarray
) -> None:
    """Correlate each sparse asset with the others' returns between its own dates."""
    assert periods.prices is not None
    standing = pd.DataFrame(periods.prices).ffill(limit_area="inside").to_numpy()
    for column in periods.sparse:
        rows = np.flatnonzero(~np.isnan(periods.prices[:, column]))
        returns = standing[rows[1:]] / standing[rows[:-1]] - 1
        returns[np.isnan(periods.own[rows[1:] - 1, column])] = np.nan
        shares = weights[rows[1:] - 1]
        scores, known = standardised(returns, shares)[0], ~np.isnan(returns)
        found, shared = _pairwise(scores[:, [column]], known[:, [column]], scores, known, shares)
        matrix[column] = matrix[:, column] = found[0]
        overlaps[column] = overlaps[:, column] = shared[0]


def _made_valid(matrix: np.ndarray) -> np.ndarray:
    """Remove negative eigenvalues, which would let a portfolio have a negative variance."""
    try:
        np.linalg.cholesky(matrix + VALID * np.eye(len(matrix)))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(matrix)
        factors = vectors * np.sqrt(values.clip(min=0))
        factors /= np.linalg.norm(factors, axis=1, keepdims=True)
        matrix = factors @ factors.T
        np.fill_diagonal(matrix, 1.0)
    return matrix


def mean_correlation(matrix: np.ndarray, risky: np.ndarray) -> float:
    """Return the mean correlation between the assets that move at all."""
    count = int(risky.sum())
    return float((risky @ matrix @ risky - count) / (count * (count - 1))) if count > 1 else 0.0


def intensity(returns: np.ndarray, matrix: np.ndarray, volatility: np.ndarray) -> float:
    """Return the share of the target that minimises the expected error: (π − ρ) / (γ·T).

    Each term is a correlation's, times the two variances. With gaps, each pair has its own T.
    Diagonal terms are the same in π and ρ, and cancel.
    """
    mean = mean_correlation(matrix, volatility > 0)
    scores = standardised(returns, np.ones(len(returns)))[0]
    known, variance = ~np.isnan(returns), volatility**2
    gapless = (known == known[:, :1]).all()
    noise = _gapless_noise(scores[known[:, 0]], variance, mean) if gapless else 0.0
    count, distance = int(known[:, 0].sum()), 0.0
    for start in range(0, len(matrix), BLOCK):
        block = slice(start, start + BLOCK)
        sample = matrix[block]
        scale = np.outer(variance[block], variance)
        np.fill_diagonal(scale[:, start:], 0)
        if not gapless:
            noise += (scale * _pair_noise(scores, known, sample, block, mean)).sum()
        elif count >= FEWEST_PAIRS:
            noise -= (1 - 2 / count) / count * np.vdot(scale * sample, sample - mean)
        distance += (scale * (sample - mean) ** 2).sum()
    # With two assets the sample is its own target, up to rounding.
    if distance <= 1e-20 * variance.sum() ** 2:
        return 0.0
    return float(np.clip(noise / distance, 0, 1))


def _pair_noise(
    scores: np.ndarray, known: np.ndarray, sample: np.ndarray, block: slice, mean: float
) -> np.ndarray:
    """Return (π − ρ) / T for each pair of an asset of the block and any asset."""
    squares, present = scores**2, known.astype(float)
    shared = present[:, block].T @ present
    periods = np.where(shared < FEWEST_PAIRS, np.inf, shared)
    products = scores[:, block].T @ scores / periods
    pi = squares[:, block].T @ squares / periods - 2 * sample * products + sample**2
    theta = (
        (squares[:, block] * scores[:, block]).T @ scores / periods
        - products
        - sample * (squares[:, block].T @ present / periods - 1)
    )
    return (pi - mean * theta) / periods


def _gapless_noise(scores: np.ndarray, variance: np.ndarray, mean: float) -> float:
    """Return the fourth moments in the sum of `_pair_noise`. Without gaps they need no pairs."""
    if len(scores) < FEWEST_PAIRS:
        return 0.0
    squares = scores * scores
    every = (squares @ variance) ** 2 - mean * ((squares * scores) @ variance) * (scores @ variance)
    own = (1 - mean) * np.einsum("ti,ti->i", squares, squares) @ variance**2
    return float(every.sum() - own) / len(scores) ** 2

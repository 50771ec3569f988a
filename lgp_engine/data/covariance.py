"""Checking that a covariance table is one that real returns could have."""

from typing import Any

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.data.assets import AssetTable
from lgp_engine.errors import InputError, Subject
from lgp_engine.notes import Note
from lgp_engine.numbers import LARGEST, number

# All in units of correlation. Arithmetic leaves a singular matrix indefinite by less than NOISE;
# a correlation printed with two decimals is off by less than ROUNDING.
_NOISE = 1e-10
_ROUNDING = 0.01
# From this size the test starts in single precision, which is twice as fast. It then asks for
# a margin far above that precision's error, and leaves closer cases to double precision.
_LARGE, _MARGIN = 400, 1e-3
_TILE = 128  # a tile and its mirror image fit the processor's cache


def checked_covariance(table: pd.DataFrame, assets: AssetTable, notes: list[Note]) -> Floats:
    """Return a symmetric, positive semidefinite matrix in the order of the assets."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            "The covariance must be a table with the assets' names on both edges.",
            Subject("covariance"),
        )
    if assets.cash.any() and (cash := assets.absent_cash(table.index.append(table.columns))):
        table = pd.concat([table, pd.DataFrame(0.0, cash, table.columns)])
        table = pd.concat([table, pd.DataFrame(0.0, table.index, cash)], axis=1)
    rows, columns = (assets.positions(edge, "covariance") for edge in table.axes)
    cells = table.to_numpy()
    if rows is not None or columns is not None:
        same = np.arange(len(assets.names))
        cells = cells[np.ix_(same if rows is None else rows, same if columns is None else columns)]
    matrix = _numbers(cells, assets.names)
    if matrix.flags.f_contiguous:  # the solver reads rows, and the matrix equals its transpose
        matrix = matrix.T
    variances = matrix.diagonal()
    if not (variances.min() >= 0 and variances.max() < LARGEST):
        name = assets.names[int(np.argmin((variances >= 0) & (variances < LARGEST)))]
        raise InputError(
            f"The variance of {name} must be a number, 0 or more.",
            Subject("covariance", name, name),
        )
    with np.errstate(all="ignore"):
        if not _is_symmetric(matrix):
            matrix = _mirrored(matrix, assets.names, notes)
        if not _is_semidefinite(matrix):
            matrix = _repaired(matrix, assets.names, notes)
    if len(matrix) > 1 and variances.min() == variances.max() == 1:
        text = (
            "The covariance has only ones on its diagonal, so it looks like a correlation "
            "matrix: every asset is taken to have a volatility of 100%. In a workbook, give "
            "Assets a column Volatility to go with it."
        )
        notes.append(Note(text, warning=True, subject=Subject("covariance")))
    return matrix


def _numbers(cells: Any, names: list[Any]) -> Floats:
    if cells.dtype.kind in "fiu":
        return np.asarray(cells, float)
    matrix = np.full(cells.shape, np.nan)
    for i, j in np.argwhere(pd.notna(cells)):
        what = f"The covariance of {names[i]} and {names[j]}"
        matrix[i, j] = number(cells[i, j], what, Subject("covariance", names[i], names[j]))
    return matrix


def _is_symmetric(matrix: Floats) -> bool:
    """Also false if any entry is not finite."""
    noise = 1e-14 * matrix.diagonal().max()
    for top in range(0, len(matrix), _TILE):
        for left in range(top, len(matrix), _TILE):
            down, across = slice(top, top + _TILE), slice(left, left + _TILE)
            gap = matrix[down, across] - matrix[across, down].T
            if not np.vdot(gap, gap) <= (_TILE * noise) ** 2:
                return False
    return True


def _mirrored(matrix: Floats, names: list[Any], notes: list[Note]) -> Floats:
    matrix = np.where(np.isnan(matrix), matrix.T, matrix)
    for i, j in np.argwhere(~(np.abs(matrix) < LARGEST))[:1]:
        raise InputError(
            f"The covariance of {names[i]} and {names[j]} is missing. Enter a number.",
            Subject("covariance", names[i], names[j]),
        )
    spread = _volatilities(matrix)
    gaps = np.abs(matrix - matrix.T) / spread / spread[:, None]
    if gaps.max() > _ROUNDING:
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        raise InputError(
            f"The covariance of {names[i]} and {names[j]} is given as both "
            f"{matrix[i, j]:g} and {matrix[j, i]:g}. Make the two the same.",
            Subject("covariance", names[i], names[j]),
            Subject("covariance", names[j], names[i]),
        )
    if gaps.max() > _NOISE:
        text = "The two halves of the covariance differ by rounding, and their average is used."
        notes.append(Note(text, subject=Subject("covariance")))
    return (matrix + matrix.T) / 2


def _volatilities(matrix: Floats) -> Floats:
    """The divisors that turn covariances into correlations. A riskless asset gets a tiny one."""
    variances = matrix.diagonal()
    return np.sqrt(np.where(variances > 0, variances, 1e-12 * variances.max() or 1.0))


def _is_semidefinite(matrix: Floats) -> bool:
    variances = _volatilities(matrix) ** 2
    if len(matrix) < _LARGE:
        trial = matrix.copy()
        np.fill_diagonal(trial, variances * (1 + _NOISE))
        try:
            return bool(np.isfinite(np.linalg.cholesky(trial)[-1, -1]))
        except np.linalg.LinAlgError:
            return False

    from scipy.linalg import lapack

    def factors(routine: Any, precision: type, shift: float) -> bool:
        trial: Any = matrix.astype(precision, order="C")
        np.fill_diagonal(trial, variances * (1 + shift))
        factor, failed = routine(trial.T, lower=True, overwrite_a=True, clean=False)
        return not failed and bool(np.isfinite(factor.diagonal()).all())

    return factors(lapack.spotrf, np.float32, -_MARGIN) or factors(lapack.dpotrf, float, _NOISE)


def _repaired(matrix: Floats, names: list[Any], notes: list[Note]) -> Floats:
    """Drop the negative eigenvalues if rounding explains them, keeping every variance."""
    spread = _volatilities(matrix)
    correlation = np.clip(matrix / spread / spread[:, None], -1e12, 1e12)
    values, vectors = np.linalg.eigh(correlation)
    factor = vectors * np.sqrt(values.clip(0))
    factor /= np.linalg.norm(factor, axis=1, keepdims=True).clip(1e-150)
    factor *= np.sqrt(matrix.diagonal())[:, None]
    repaired = factor @ factor.T
    change = np.abs(repaired - matrix) / spread / spread[:, None]
    # A covariance printed to four decimals blurs the correlations of quiet assets by more.
    digits = next((d for d in range(3, 9) if np.array_equal(matrix.round(d), matrix)), 16)
    blur = np.minimum(10.0**-digits / spread / spread[:, None], 10 * _ROUNDING)
    if (change > np.maximum(_ROUNDING, blur)).any():
        culprits = [names[i] for i in _impossible_set(correlation, vectors[:, 0])]
        listed = ", ".join(map(str, culprits[:8])) + (" and others" if len(culprits) > 8 else "")
        raise InputError(
            f"The covariances of {listed} are impossible together: some mix of these assets "
            "would have a negative variance. Check their signs and sizes.",
            Subject("covariance", culprits[0], culprits[-1]),
        )
    text = (
        "The covariance was slightly impossible, as rounded figures can be, and was repaired: "
        f"no variance changed, and no correlation by more than {change.max():.1g}."
    )
    notes.append(Note(text, subject=Subject("covariance")))
    return repaired


def _impossible_set(correlation: Floats, direction: Floats) -> list[int]:
    """Return a few assets whose own correlations are impossible already."""
    order = np.argsort(-np.abs(direction))
    for size in range(2, min(len(order), 30)):
        block = correlation[np.ix_(order[:size], order[:size])]
        if np.linalg.eigvalsh(block)[0] < -_ROUNDING:
            return sorted(order[:size].tolist())
    return sorted(order[:30].tolist())

"""Missing judgments, filled in so that λmax is least (Bozóki, Fülöp and Rónyai, 2010)."""

import numpy as np

from lgp_engine.judgments.ahp import principal

SETTLED = 1e-11  # of a judgment's logarithm: well inside what tells two weights apart
MOST_STEPS = 100  # Newton's method needs about five


def completed(values: np.ndarray) -> np.ndarray:
    """Fill the gaps of a reciprocal matrix whose judgments connect all objectives.

    λmax is convex in the logarithms of the missing judgments, so Newton's method finds the one
    minimum. It starts from the completion that is best in logarithmic least squares.
    """
    missing = np.isnan(values)
    if not missing.any():
        return values
    rows, columns = np.nonzero(np.triu(missing))

    def filled(logs: np.ndarray) -> np.ndarray:
        matrix = values.copy()
        matrix[rows, columns], matrix[columns, rows] = np.exp(logs), np.exp(-logs)
        return matrix

    laplacian = np.diag((~missing).sum(axis=1)) - (~missing).astype(float)
    scores = np.linalg.solve(laplacian + 1, np.nansum(np.log(values), axis=1))
    logs = scores[rows] - scores[columns]
    for _ in range(MOST_STEPS):
        lambda_max, step = _newton_step(filled(logs), rows, columns)
        step /= max(1.0, np.abs(step).max())
        # Close to the minimum the full step is safe, and λmax moves less than its own rounding.
        while np.abs(step).max() > 1e-4 and principal(filled(logs + step))[0] > lambda_max:
            step /= 2
        logs += step
        if np.abs(step).max() < SETTLED:
            break
    return filled(logs)


def _newton_step(
    matrix: np.ndarray, rows: np.ndarray, columns: np.ndarray
) -> tuple[float, np.ndarray]:
    """Return λmax and the step, from the perturbation formulas of a simple eigenvalue."""
    lambda_max, right = principal(matrix)
    left = principal(matrix.T)[1]
    left = left / (left @ right)
    size, each = len(matrix), np.arange(len(rows))
    slopes = np.zeros((len(rows), size, size))
    slopes[each, rows, columns] = matrix[rows, columns]
    slopes[each, columns, rows] = -matrix[columns, rows]
    projection = np.outer(right, left)
    resolvent = np.linalg.inv(lambda_max * np.eye(size) - matrix + projection) - projection
    coupling = (left @ slopes) @ resolvent @ (slopes @ right).T
    hessian = np.diag(left @ np.abs(slopes) @ right) + coupling + coupling.T
    return lambda_max, -np.linalg.lstsq(hessian, left @ slopes @ right)[0]

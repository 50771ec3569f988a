"""The mathematics of the AHP: consistency (equations 12 to 16), weights and priorities."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lgp_engine.options import option

# The mean consistency index of random matrices of 3 to 15 objectives, by year of Saaty's table.
RANDOM_INDEX = {
    2005: (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59),
    1980: (0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59),
}
EQUAL = 1e-9  # weights that differ by less, relatively, differ only by rounding
DIGITS = 9  # disagreements and ratios that agree this far are the same
ROUNDING = 1e-11  # an eigenvalue this close to the number of objectives is perfect consistency


@dataclass(frozen=True)
class Consistency:
    """The consistency `index` from `lambda_max`, and its `ratio` to the table's `random_index`."""

    lambda_max: float
    index: float
    ratio: float
    random_index: float

    def is_within(self, limit: float) -> bool:
        """Tell whether the ratio is at most `limit`, but for rounding."""
        return round(self.ratio, DIGITS) <= limit


def principal(matrix: np.ndarray) -> tuple[float, np.ndarray]:
    """Return the largest eigenvalue and its eigenvector, scaled to sum to 1 (equation 12)."""
    values, vectors = np.linalg.eig(matrix)
    largest = values.real.argmax()
    vector = vectors[:, largest].real
    return float(values[largest].real), vector / vector.sum()


def consistency(matrix: np.ndarray, table: int) -> Consistency:
    """Measure a complete reciprocal matrix against the random index of the year `table`."""
    year = option("random_index", table)
    size = len(matrix)
    if size < 3:
        return Consistency(float(size), 0.0, 0.0, 0.0)
    lambda_max = principal(matrix)[0]
    if lambda_max < size + ROUNDING:
        lambda_max = float(size)
    index = (lambda_max - size) / (size - 1)
    random_index = RANDOM_INDEX[year][size - 3]
    return Consistency(lambda_max, index, index / random_index, random_index)


def least_squares(matrix: np.ndarray) -> np.ndarray:
    """Minimise the sum of (a_ij·w_j − w_i)² (equation 17).

    This solves the bordered system (21). The closed form (22) inverts D, which is singular
    when the judgments are perfectly consistent.
    """
    size = len(matrix)
    bordered = np.ones((size + 1, size + 1))
    bordered[:size, :size] = np.diag(size + (matrix**2).sum(axis=0)) - matrix - matrix.T  # (18, 19)
    bordered[size, size] = 0
    return np.linalg.solve(bordered, np.eye(size + 1)[size])[:size]


def eigenvector(matrix: np.ndarray) -> np.ndarray:
    return principal(matrix)[1]


def geometric_mean(matrix: np.ndarray) -> np.ndarray:
    means = np.exp(np.log(matrix).mean(axis=1))
    return means / means.sum()


WEIGHTING: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "least squares": least_squares,
    "eigenvector": eigenvector,
    "geometric mean": geometric_mean,
}


def priorities_of(weights: np.ndarray) -> np.ndarray:
    """Return each objective's priority, 1 for the heaviest. Equal weights share a level."""
    order = np.argsort(-weights)
    descending = weights[order]
    drops = descending[1:] < descending[:-1] * (1 - EQUAL)
    priorities = np.ones(len(weights), dtype=int)
    priorities[order[1:]] += np.cumsum(drops)
    return priorities

"""A solve's numerical tolerances, and what counts as met. All apply after scaling to order 1."""

# HiGHS's feasibility and optimality tolerance: the tightest that it accepts.
SIMPLEX = 1e-10
# A smaller reduced cost is a tie, and two smaller costs are equal. Ten times SIMPLEX.
TIE = 1e-9
# A smaller gap between two variances, relative to them, is rounding. A goal this near the least
# variance snaps to it, since the gap would buy its square root of the next goal.
ROUNDING = 1e-12
# How far an active-set answer may break a constraint, and how much an asset left out of the
# working set may promise. Such answers are good to about 1e-14.
ACTIVE_SET = 1e-11
# What is asked of the interior-point solver, and what is accepted from it when it stalls.
INTERIOR_ASKED, INTERIOR_ACCEPTED = 1e-12, 1e-8
# The duality gap from which a crossover is tried, and how nearly it must solve its equations.
CROSSOVER, NEWTON = 1e-5, 1e-13
# Eigenvalues below this share of the largest are zero: about 10,000 times the rounding of one.
RANK = 1e-12
# A weight this near a bound is put on it: a cent in a hundred million.
DUST = 1e-10
# How far a finished portfolio may stand from a limit or a goal, and still count as keeping it.
FINAL = 1e-8
# Separates the corners that coincide in a degenerate polytope: above rounding, below FINAL.
PERTURBATION = 1e-9
# Nearer than this a portfolio is at a bound, and a smaller breach shows in no printed figure.
VISIBLE = 1e-6
# The ratio of two prices in one level up to which the lesser is still pursued to about FINAL, and
# that beyond which it drowns in the tolerances of the greater.
MODERATE_PRICES, EXTREME_PRICES = 1e4, 1e6


def leeway(size: float, wanted: float) -> float:
    """Return by how much a goal or a limit may be missed and still be met, in its own unit.

    That is FINAL of the objective's size, or less where one huge asset dwarfs what is wanted.
    """
    if not wanted:
        return FINAL * size
    return min(FINAL * size, max(1e-6 * abs(wanted), 1e-14 * size))

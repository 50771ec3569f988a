"""The largest input that LGP takes. Anything larger is refused before it is read."""

from lgp_engine.judgments.matrix import MOST_OBJECTIVES

MAX_ASSETS = 10_000
MAX_CELLS = 30_000_000  # in one range or file: a covariance table of 5,000 assets has 25 million
MAX_COMPARED = MOST_OBJECTIVES
MAX_GOALS = 200
MAX_LIMITS = 2_000
MAX_TEXT_BYTES = 500_000_000  # of one text file, unpacked

# No amount of money comes near, and squares and sums of such numbers stay finite.
LARGEST_NUMBER = 1e18
SMALLEST_PRICE = 1e-12

"""How large a workbook may be. A covariance table of 5,000 assets fits with room to spare."""

MAX_UNPACKED_BYTES = 2_000_000_000
MAX_CELLS = 30_000_000  # from A1 to the last filled row and column of a sheet that is read

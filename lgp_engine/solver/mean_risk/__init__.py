"""Goals on expected return and volatility together, solved along the efficient frontier."""

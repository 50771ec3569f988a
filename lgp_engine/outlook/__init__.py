"""Looking ahead: expected returns, a plan's chances, and losses under stress."""

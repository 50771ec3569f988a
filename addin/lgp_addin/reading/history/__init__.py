"""Prices, returns and dividends, in the shapes that vendors give them."""

"""Households: the orders by account behind the weights, and the search among lots."""

"""Cardinality constraints: Max holdings and Min position."""

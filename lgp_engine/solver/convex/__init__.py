"""Convex stages: quadratic and second-order cone programmes, under caps on risk."""

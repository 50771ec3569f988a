"""Stages with risks from a history, solved without a row for each period."""

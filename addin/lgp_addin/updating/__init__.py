"""Changing a workbook's inputs for the analyst: adding a table, and joining new data to the old."""

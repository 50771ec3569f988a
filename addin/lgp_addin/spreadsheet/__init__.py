"""What every spreadsheet has in common: grids to read, sheets to draw, and a file to save."""

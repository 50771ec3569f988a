"""From cells to numbers, dates and named columns, whichever range they are in."""

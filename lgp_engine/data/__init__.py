"""A problem's tables, checked and turned into arrays that the rest of the engine trusts."""

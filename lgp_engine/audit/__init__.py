"""The independent check. It shares the checked data with the solver, and nothing else."""

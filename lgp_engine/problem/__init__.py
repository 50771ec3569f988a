"""A portfolio problem as it is given, and the checked model that the engine works on."""

from lgp_engine.goal import Goal
from lgp_engine.problem.limit_rows import Limit
from lgp_engine.problem.problem import Problem

__all__ = ["Goal", "Limit", "Problem"]

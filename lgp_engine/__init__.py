"""The mathematics of LGP. `method.py` runs it from top to bottom.

The packages `judgments`, `market` and `analysis` have further public names.
"""

from lgp_engine.audit.verification import Verification
from lgp_engine.data.assumptions import Payment, Shock, View
from lgp_engine.errors import InfeasibleError, InputError, LGPError, SolverError, Subject
from lgp_engine.goals.ranges import attainable_ranges, frontier, open_range
from lgp_engine.goals.ranking import Ranking, rank
from lgp_engine.goals.revision import Revision, revise
from lgp_engine.judgments import Weighing, repairs, weigh
from lgp_engine.market import ExchangeRates, History, criteria, estimate_risk
from lgp_engine.method import Advice, advise, allocate, verify
from lgp_engine.notes import Note
from lgp_engine.objective import Objective
from lgp_engine.options import Options
from lgp_engine.problem import Goal, Limit, Problem
from lgp_engine.problem.catalogue import OBJECTIVES
from lgp_engine.risk import BUILT_IN_OBJECTIVES
from lgp_engine.solution import Level, Solution
from lgp_engine.solver.export import export_stages
from lgp_engine.solver.solve import solve
from lgp_engine.trades import Trades, trade_list
from lgp_engine.version import __version__

__all__ = [
    "BUILT_IN_OBJECTIVES",
    "OBJECTIVES",
    "Advice",
    "ExchangeRates",
    "Goal",
    "History",
    "InfeasibleError",
    "InputError",
    "LGPError",
    "Level",
    "Limit",
    "Note",
    "Objective",
    "Options",
    "Payment",
    "Problem",
    "Ranking",
    "Revision",
    "Shock",
    "Solution",
    "SolverError",
    "Subject",
    "Trades",
    "Verification",
    "View",
    "Weighing",
    "__version__",
    "advise",
    "allocate",
    "attainable_ranges",
    "criteria",
    "estimate_risk",
    "export_stages",
    "frontier",
    "open_range",
    "rank",
    "repairs",
    "revise",
    "solve",
    "trade_list",
    "verify",
    "weigh",
]

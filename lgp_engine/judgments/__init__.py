"""From an investor's pairwise comparisons to consistency, weights and priorities."""

from lgp_engine.judgments.ahp import Consistency
from lgp_engine.judgments.answers import from_answers, in_words
from lgp_engine.judgments.matrix import comparison_faults
from lgp_engine.judgments.panel import Panel, combine
from lgp_engine.judgments.repair import Repair, repairs, require_consistent
from lgp_engine.judgments.weighing import Weighing, rank_order_centroid, weigh

__all__ = [
    "Consistency",
    "Panel",
    "Repair",
    "Weighing",
    "combine",
    "comparison_faults",
    "from_answers",
    "in_words",
    "rank_order_centroid",
    "repairs",
    "require_consistent",
    "weigh",
]

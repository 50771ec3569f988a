"""The choices that the method leaves to the investor."""

from dataclasses import dataclass
from typing import Any

from lgp_engine.errors import InputError, Subject
from lgp_engine.settings import check_settings, setting, settings_of

METHODS = ("lexicographic", "weighted", "minmax")
WEIGHTINGS = ("least squares", "eigenvector", "geometric mean")
RANDOM_INDEXES = (2005, 1980)


@dataclass(frozen=True)
class Options:
    """The `method`, which goals to pursue (`use_goals`), and how to weigh the objectives.

    `weighting` turns comparisons into weights. Their consistency ratio, by the table of the year
    `random_index`, may be `consistency_limit` at most.
    """

    # fmt: off
    method: str = setting("Method", METHODS, "lexicographic",
        "Goals in strict order, the least sum of misses, or the least worst miss.")
    use_goals: str = setting("Use goals", ("mine", "revised"), "mine",
        "Your own goals, or those revised to agree with your priorities.")
    weighting: str = setting("Weighting", WEIGHTINGS, "least squares",
        "How comparisons become weights.")
    random_index: int = setting("Random index", RANDOM_INDEXES, 2005,
        "Which of Saaty's tables the consistency ratio uses.")
    consistency_limit: float = setting("Consistency limit", "ratio", 0.1,
        "Comparisons with a higher consistency ratio must be revised.")
    # fmt: on

    def __post_init__(self) -> None:
        check_settings(self)
        if not self.consistency_limit >= 0:
            raise InputError(
                f"Consistency limit is {self.consistency_limit}. Use 0 or more; 0.1 is usual.",
                Subject("settings", "consistency_limit"),
            )


DEFAULTS = Options()
_DECLARED = {each.field: each for each in settings_of(Options)}


def option(field: str, given: Any) -> Any:
    """Check one option that a function takes by itself."""
    return _DECLARED[field].checked(given)

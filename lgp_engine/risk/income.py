"""Income in money: the portfolio's yield times what is invested."""

import re

from lgp_engine.arrays import Floats
from lgp_engine.data.dataset import Dataset
from lgp_engine.errors import InputError, Subject
from lgp_engine.goal import GOAL_TYPES, Goal
from lgp_engine.measures import Average
from lgp_engine.objective import Objective
from lgp_engine.units import MONEY


def _income(data: Dataset) -> Average:
    assert data.yields is not None
    assert data.money is not None
    return Average(data.yields * data.money)


INCOME = Objective(
    "Income",
    "A year's income in money: the yield times what is invested.",
    _income,
    needs=("yields", "money"),
    unit=MONEY,
    better="higher",
    goal_types=GOAL_TYPES,
    looks="now",
    is_risk=False,
    is_average=True,
)


def refuse_money_on_a_yield(goal: Goal, values: Floats, subject: Subject) -> None:
    """Refuse a figure that no yield could be, even in percentage points or basis points."""
    if goal.value < 500 or goal.value < 100 * abs(values).max():
        return
    if named := re.search("yield|dividend|income", str(goal.objective).casefold()):
        remedy = "For an amount of money, type Income as the objective."
        if named.string.strip() == "income":
            remedy = "For an amount of money, rename that column of the assets to Yield."
        text = f"The goal for {goal.objective} is {goal.value:,.0f}, but it is a rate."
        raise InputError(f"{text} {remedy}", subject)

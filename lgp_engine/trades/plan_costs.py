"""What the orders' costs and tax take from a plan, whose chances start from the money before."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lgp_engine.arrays import Floats
from lgp_engine.errors import Subject
from lgp_engine.notes import Note
from lgp_engine.outlook import wealth
from lgp_engine.outlook.forecast import expected_returns
from lgp_engine.outlook.plan import Plan
from lgp_engine.problem import Problem
from lgp_engine.trades.execution import Execution
from lgp_engine.trades.lots import needs_no_order

_VISIBLE, _TELLING = 0.0005, 0.005  # of a chance: what is shown, and what is warned of


@dataclass(frozen=True)
class PlanCost:
    """The chance of the row `name` as it is shown, and after `money` is paid for `what`."""

    what: str
    money: float
    name: str
    shown: float
    after: float

    @property
    def note(self) -> Note:
        text = (
            f"The chances leave out the {self.what} of these orders, {self.money:,.0f}. Paid from "
            f"the portfolio, that takes the chance of {self.name} from {self.shown:.1%} to "
            f"{self.after:.1%}."
        )
        return Note(text, self.shown - self.after >= _TELLING, Subject("plan"))


def plan_cost(
    problem: Problem, weights: pd.Series, done: Execution | None = None
) -> PlanCost | None:
    """Return the effect on the first row of spending, by rank, whose chance visibly falls.

    Without orders that are `done`, the cost is that of trading to the exact weights.
    """
    data, held = problem.model.data, problem.model.in_order(weights)
    if data.lacking(("plan", "covariance")):
        return None
    cost, tax = (done.cost, done.tax) if done else (_cost(problem, held), 0.0)
    paid = {"trading costs": cost, "tax": tax}
    if not (money := cost + tax):
        return None
    what = " and ".join(name for name, amount in paid.items() if amount)
    plan, mean = Plan.of(data.assumptions), expected_returns(data).mean

    def chance(plan: Plan, row: int, held: Floats) -> float:
        assert data.covariance is not None
        market = mean.value(held), data.covariance.variance(held) ** 0.5
        return wealth.chance(plan.capital, plan.spending(row), *market)

    for row, payment in sorted(enumerate(plan.rows), key=lambda pair: pair[1].rank):
        if payment.type == "spend":
            shown = chance(plan, row, held)
            after = chance(plan.less(money), row, done.weights if done else held)
            if shown - after >= _VISIBLE:
                return PlanCost(what, money, payment.name, shown, after)
    return None


def _cost(problem: Problem, weights: Floats) -> float:
    data = problem.model.data
    today = 0.0 if data.current is None else data.current * (problem.worth or 0.0)
    traded = np.abs(weights * (problem.invested or 0.0) - today)[~needs_no_order(data.assets)]
    return problem.trading_cost * float(traded.sum())

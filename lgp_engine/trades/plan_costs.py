"""What the orders' costs and tax take from a plan, whose chances start from the money before."""

from dataclasses import dataclass

import pandas as pd

from lgp_engine.errors import Subject
from lgp_engine.notes import Note
from lgp_engine.outlook import wealth
from lgp_engine.outlook.forecast import expected_returns
from lgp_engine.outlook.plan import Plan
from lgp_engine.problem import Problem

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
    problem: Problem, weights: pd.Series, cost: float, taxes: pd.Series | None
) -> PlanCost | None:
    """Return the effect on the first row of spending, by rank, whose chance visibly falls."""
    tax = 0.0 if taxes is None else float(taxes.dropna().get("Tax on gains", 0.0))
    data, paid = problem.model.data, {"trading costs": cost, "tax": max(tax, 0.0)}
    money = sum(paid.values())
    if not money or data.lacking(("plan", "covariance")):
        return None
    assert data.covariance is not None
    plan, held = Plan.of(data.assumptions), problem.model.in_order(weights)
    market = expected_returns(data).mean.value(held), data.covariance.variance(held) ** 0.5
    what = " and ".join(name for name, amount in paid.items() if amount)
    for row, payment in sorted(enumerate(plan.rows), key=lambda pair: pair[1].rank):
        if payment.type == "spend":
            shown, after = (
                wealth.chance(start, plan.spending(row), *market)
                for start in (plan.capital, max(plan.capital - money, 1e-9 * plan.capital))
            )
            if shown - after >= _VISIBLE:
                return PlanCost(what, money, payment.name, shown, after)
    return None

"""How much less would have to be spent for a goal on a chance to be met."""

from dataclasses import replace
from math import ceil, floor, log10

from lgp_engine.analysis.concessions import Inquiry
from lgp_engine.arrays import Floats
from lgp_engine.outlook.plan import Chance

_DIGITS = 3


def affordable(inquiry: Inquiry, chance: Chance, weights: Floats) -> float | None:
    """Return the largest round amount for the row at which the goal is met; None if there is none.

    It is solved with, and one step more has failed. The portfolio may change with the amount, so
    what the present `weights` could pay is only the first guess.
    """
    problem, payment = inquiry.problem, chance.plan.rows[chance.row]
    if not payment.amount:
        return None
    mean, volatility = chance.mean.value(weights), chance.volatility.value(weights)
    guess = chance.plan.payable(chance.row, inquiry.goal.value, mean, volatility)
    size = guess if 0 < guess < payment.amount else payment.amount
    step = 10.0 ** (floor(log10(size)) + 1 - _DIGITS)

    def works(count: int) -> bool:
        plan = list(problem.plan)
        plan[chance.row] = replace(payment, amount=_amount(count, step))
        changed = replace(inquiry, problem=replace(problem, plan=plan), _answers={})
        met = changed.is_met({})
        inquiry.proved &= changed.proved
        return met

    low, high = 0, ceil(payment.amount / step - 1e-9)  # the first is not tried, the second fails
    count, stride = floor(guess / step) if guess > 0 else 1, 1
    while high - low > 1:
        count = count if low < count < high else (low + high) // 2
        if works(count):
            low, count = count, count + stride
        else:
            high, count = count, count - stride
        stride *= 4
    return _amount(low, step) or None


def _amount(count: int, step: float) -> float:
    return float(f"{count * step:.12g}")

"""What the room goes to that is left when every level is held."""

from lgp_engine.goal import Goal
from lgp_engine.measures import Quadratic
from lgp_engine.problem.problem import FEWEST_TRADES, GOALS, SAFETY, Problem


def rule_of(problem: Problem) -> str:
    """Return the rule in force: without holdings there are no trades to spare."""
    current = problem.model.data.current
    if problem.spare_room == FEWEST_TRADES and (current is None or not current.any()):
        return SAFETY
    return problem.spare_room


def spare_goals(problem: Problem) -> list[Goal]:
    """Return the goals, to be pursued in turn, that choose among equally good portfolios."""
    model, rule = problem.model, rule_of(problem)
    covariance = model.data.covariance
    safest = [] if covariance is None else [Goal("Variance", "minimise")]

    def order(goal: Goal) -> tuple[int, str]:
        own = model.entry(goal.objective).own
        return goal.priority or 0, own.name if own else goal.objective

    def figure(name: str) -> object:
        """Variance and Volatility are one figure."""
        measure = model.measure(name)
        return measure.covariance if isinstance(measure, Quadratic) else measure

    sides: dict[object, list[Goal]] = {}
    for goal in sorted(problem.goals, key=order):
        sides.setdefault(figure(goal.objective), []).append(goal)
    further = [
        Goal(first.objective, "maximise" if first.direction > 0 else "minimise")
        for first, *others in sides.values()
        if first.direction and all(other.direction == first.direction for other in others)
    ]
    goals = [*further, *safest] if rule == GOALS else [*safest, *further]
    if rule == FEWEST_TRADES:
        goals.insert(0, Goal("Turnover", "minimise"))
    once: dict[object, Goal] = {}
    for goal in goals:
        once.setdefault(figure(goal.objective), goal)
    return list(once.values())


def rule_in_words(problem: Problem, proved: bool) -> str:
    """Return a sentence for the client that names the rule."""
    rule = rule_of(problem)
    if rule == FEWEST_TRADES:
        choice = "needs the least trading"
    elif rule == GOALS or problem.model.data.covariance is None:
        choice = "goes furthest beyond them, in order of priority"
    else:
        choice = "has the least volatility"
    among = "portfolios" if proved else "portfolios found"
    why = ", as there are no holdings yet" * (rule != problem.spare_room)
    return (
        f"Of the {among} that do as well on the goals, this one {choice} "
        f"(Spare room: {rule.capitalize()}{why})."
    )


def could_stay(problem: Problem) -> bool:
    """Tell whether nothing calls for a trade, unless it is a goal to maximise or minimise."""
    current, household = problem.model.data.current, problem.model.data.household
    if household and household.flows.spare.any():  # one account's debit can hide another's cash
        return False
    return current is not None and not problem.withdrawal and problem.stands(current)

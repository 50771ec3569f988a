"""What the room goes to that is left when every level is held."""

from lgp_engine.measures import Quadratic
from lgp_engine.problem.problem import FEWEST_TRADES, GOALS, SAFETY, Problem


def rule_of(problem: Problem) -> str:
    """Return the rule in force: without holdings there are no trades to spare."""
    current = problem.model.data.current
    if problem.spare_room == FEWEST_TRADES and (current is None or not current.any()):
        return SAFETY
    return problem.spare_room


def spare_aims(problem: Problem) -> list[tuple[str, int]]:
    """Return the objectives to raise (1) or lower (-1) in turn, among equally good portfolios."""
    model, rule = problem.model, rule_of(problem)
    covariance = model.data.covariance
    aims: dict[object, tuple[str, int]] = {}  # by figure: Variance and Volatility are one
    if rule == FEWEST_TRADES:
        aims[model.measure("Turnover")] = "Turnover", -1
    if covariance is not None and rule != GOALS:
        aims[covariance] = "Variance", -1

    ranked = []
    for row, goal in enumerate(problem.goals):
        entry = model.entry(goal.objective)
        name = entry.own.name if entry.own else goal.objective
        figure = entry.measure.covariance if isinstance(entry.measure, Quadratic) else entry.measure
        ranked.append((goal.priority or 0, name, row, figure, goal.direction))
    further: dict[object, tuple[str, int]] = {}
    for _, _, row, figure, side in sorted(ranked):
        name, first = further.get(figure, (problem.goals[row].objective, side))
        further[figure] = name, side if side == first else 0
    aims |= {figure: aim for figure, aim in further.items() if aim[1] and figure not in aims}
    if covariance is not None:
        aims.setdefault(covariance, ("Variance", -1))
    return list(aims.values())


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

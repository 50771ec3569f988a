"""How far the portfolio moves when a judgment, or the history, is a little different."""

from lgp_addin.reading import Inputs
from lgp_addin.report import palette
from lgp_addin.report.document import (
    Column,
    Content,
    Document,
    Entry,
    Heading,
    Paragraph,
    Part,
    Plot,
    Points,
    Table,
)
from lgp_addin.report.formats import PERCENT, SHARE, counted, dashed, objective_format, show, sided
from lgp_addin.report.wording import assumptions, warnings
from lgp_engine import Advice, Problem
from lgp_engine.analysis import Firmness

_CHARTED = 12
_RANGE = (
    "Low and High are the 5th and 95th percentiles when each resampled history is solved anew. "
    "Met in is how often those portfolios meet the goal, and Met unchanged how often the "
    "chosen one does."
)


def firmness_document(inputs: Inputs, advice: Advice, found: Firmness) -> Document:
    """Return the judgments that the order hangs on, and the spread over resampled histories."""
    parts: list[Part] = [Paragraph(_answer(inputs, found), "lead"), warnings(found.notes)]
    if len(found.steps):
        columns = [Column("Judgment"), Column("Moved", SHARE), Column("Effect", prose=True)]
        rows = found.steps[["Judgment", "Moved", "Sentence"]].to_numpy().tolist()
        parts += [Heading("Judgments that the order hangs on")]
        parts += [Table(columns, rows, "Result_Firmness_Judgments")]
    if len(found.held_out):
        parts += [
            Heading("Risk on periods that the solver did not see"),
            _held_out(advice.chosen, found),
        ]
    if len(found.weights):
        parts += [Heading("Goals, had the history been different"), _goals(advice.chosen, found)]
        parts += [Heading("Weights, had the history been different"), *_weights(found)]
    parts.append(assumptions(found.notes, _RANGE if len(found.weights) else ""))
    return Document("Firmness", "How firm is the portfolio?", parts)


def _answer(inputs: Inputs, found: Firmness) -> str:
    if inputs.comparisons is None:
        text = "The order comes from the Priority column, so no judgment can change it."
    elif found.steps.empty:
        text = "No one-step change of a judgment would reorder the priorities."
    else:
        most = found.steps["Moved"].max()
        text = f"{counted(len(found.steps), 'one-step change')} of a judgment would reorder the "
        text += "priorities, "
        if most < 0.0005:
            text += "but leave the portfolio as it is."
        else:
            text += (
                f"and move {'up to ' * (len(found.steps) > 1)}{show(most, SHARE)} of the portfolio."
            )
    if found.weights.empty:
        return f"{text} The history was not resampled."
    return (
        f"{text} Over {counted(found.samples, 'resampling')} of the history, "
        f"{show(found.moved, SHARE)} of the portfolio moves on average."
    )


def _goals(problem: Problem, found: Firmness) -> Table:
    figures = ("Achieved", "Low", "High")
    rows: list[list[Content]] = []
    for goal, spread in zip(problem.goals, found.goals.to_dict("records"), strict=True):
        format = objective_format(problem, goal.objective)
        wanted = Entry(spread["Goal"], sided(format, goal.type))
        reached = (Entry(spread[name], format) for name in figures)
        rows.append([goal.objective, wanted, *reached, spread["Met"], spread["Met unchanged"]])
    columns = [Column(header) for header in ("Objective", "Goal", *figures)]
    columns += [Column("Met in", "0%"), Column("Met unchanged", "0%")]
    return Table(columns, rows, "Result_Firmness_Goals")


def _held_out(problem: Problem, found: Firmness) -> Table:
    rows: list[list[Content]] = [
        [name, Entry(fitted, format), Entry(unseen, format, "strong")]
        for name, fitted, unseen in found.held_out.itertuples(index=False)
        for format in [objective_format(problem, name)]
    ]
    return Table([*map(Column, found.held_out.columns)], rows, "Result_Held_Out")


def _weights(found: Firmness) -> list[Part]:
    spread = found.weights[["Weight", "Mean", "Low", "High", "Held"]]
    spread = spread[(spread["Weight"] > 0) | (spread["Held"] > 0)]
    spread = spread.loc[spread.round(9).sort_values(["Weight", "Mean"], ascending=False).index]
    top = spread[spread["Weight"] + spread["High"] > 0][:_CHARTED]
    names = [str(name) for name in top.index]
    colors = {"Low": palette.SILVER, "Weight": palette.BLUE, "High": palette.NAVY}
    bars = [Points(name, names, top[name].tolist(), color) for name, color in colors.items()]
    columns = [Column("Asset"), *(Column(name, dashed(PERCENT)) for name in spread.columns[:4])]
    rows = [[str(name), *row] for name, *row in spread.itertuples()]
    return [
        Plot("column", "The largest holdings, between their low and high", bars, y_format="0%"),
        Table([*columns, Column("Held in", "0%")], rows, "Result_Firmness_Weights"),
    ]

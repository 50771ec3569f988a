"""What more of one objective costs of another, as curves and their tables."""

from collections.abc import Sequence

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
from lgp_addin.report.formats import apart, axis_range, counted, listed, objective_format, show
from lgp_addin.report.wording import assumptions, meanings, warnings
from lgp_engine import Advice, Problem, Subject
from lgp_engine.analysis import TradeOff

_HELD = Subject("goals", None, "priority")
_HOW = (
    "Each point of a curve is a portfolio in which neither objective can do better without the "
    "other doing worse. Your portfolio lies off a curve where it serves a third goal as well. "
    "To choose the two, set Trade-off from and Trade-off to."
)


def tradeoff_document(inputs: Inputs, advice: Advice, curves: Sequence[TradeOff]) -> Document:
    """Return each curve as a chart and a table, with the chosen portfolio's place beside it."""
    problem = advice.chosen
    if not curves:
        text = "No two objectives conflict, once the higher goals are held."
        return Document("Trade-offs", "Trade-offs", [Paragraph(text, "lead")])
    # Each curve's own sentence says what is held.
    notes = [note for each in curves for note in each.notes if note.subject != _HELD]
    lead = _sentence(problem, curves[0])
    if len(curves) > 1:
        lead += f" The curves of {counted(len(curves) - 1, 'more pair')} follow."
    parts: list[Part] = [
        Paragraph(lead, "lead"),
        warnings(notes),
        *(_plot(problem, curve) for curve in curves),
        Heading("Where your portfolio stands"),
        _summary(problem, curves),
        assumptions(notes, _HOW, meanings(inputs).text),
    ]
    for number, curve in enumerate(curves, 1):
        name = "Result_Trade_Off" if number == 1 else f"Result_Trade_Off_{number}"
        columns = [Column(each, _format(problem, curve, each)) for each in _pair(curve)]
        table = Table(columns, curve.curve.to_numpy().tolist(), name)
        parts += [Heading(_title(curve)), table]
    return Document("Trade-offs", "Trade-offs", parts)


def _pair(curve: TradeOff) -> tuple[str, str]:
    return curve.first, curve.second


def _title(curve: TradeOff) -> str:
    return f"{curve.second} against {curve.first}"


def _format(problem: Problem, curve: TradeOff, objective: str) -> str:
    """Return a format that tells the ends of the curve apart."""
    values, format = curve.curve[objective], objective_format(problem, objective)
    return format if len(values) < 2 else apart(values.min(), values.max(), format)


def _sentence(problem: Problem, curve: TradeOff) -> str:
    held = f"With {listed(curve.held)} held, " if curve.held else ""
    if len(curve.curve) < 2:
        return f"{held}{curve.first} and {curve.second} do not conflict."
    first, second = (
        " to ".join(show(v, _format(problem, curve, name)) for v in curve.curve[name].iloc[[0, -1]])
        for name in _pair(curve)
    )
    return f"{held}{curve.second} goes from {second} as {curve.first} goes from {first}."


def _summary(problem: Problem, curves: Sequence[TradeOff]) -> Table:
    rows: list[list[Content]] = []
    for curve in curves:
        first, second = (
            Entry(value, objective_format(problem, name))
            for name, value in zip(_pair(curve), curve.chosen, strict=True)
        )
        rows.append([curve.first, curve.second, first, second, _sentence(problem, curve)])
    columns = [*map(Column, ("First", "Second", "Your first", "Your second"))]
    return Table([*columns, Column("Trade-off", prose=True)], rows, "Result_Trade_Offs")


def _plot(problem: Problem, curve: TradeOff) -> Plot:
    xs, ys = (curve.curve[name].tolist() for name in _pair(curve))
    x, y = curve.chosen
    return Plot(
        "scatter",
        _title(curve),
        [
            Points("Best attainable", xs, ys, palette.BLUE, line=len(xs) > 1),
            Points("Your portfolio", [x], [y], palette.SERIES[1], marker="diamond"),
        ],
        x_title=curve.first,
        y_title=curve.second,
        x_format=_format(problem, curve, curve.first),
        y_format=_format(problem, curve, curve.second),
        x_range=axis_range([*xs, x]),
        y_range=axis_range([*ys, y]),
    )

"""A plot as an inline SVG figure."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from html import escape
from typing import Any

from lgp_addin.report import measure, palette
from lgp_addin.report.document import Plot, Points, plain
from lgp_addin.report.formats import show
from lgp_addin.report.page.scales import Scale, date_scale, number_scale

_WIDE, _HALF = 760, 368
_DIGIT = 7.0  # the width of a digit at the chart's font size, in the widest likely font
_MARKERS = {
    "circle": "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "square": "m-4.5-4.5h9v9h-9z",
    "diamond": "m0-6.5l6.5 6.5l-6.5 6.5l-6.5-6.5z",
    "triangle": "m0-6l6 11h-12z",
}


@dataclass(frozen=True)
class _Box:
    """The part of a figure that lies inside its axes."""

    left: float
    top: float
    right: float
    bottom: float


def figure(plot: Plot, *, half: bool = False) -> str:
    """Return a plot with its title and legend, or "" if it has nothing to show."""
    series = [
        replace(points, color=points.color or palette.SERIES[at % len(palette.SERIES)])
        for at, points in enumerate(plot.series)
        if _pairs(points)
    ]
    if not series:
        return ""
    plot, width = replace(plot, series=series), _HALF if half else _WIDE
    draw = {"bar": _bars, "column": _columns, "scatter": _scatter}[plot.kind]
    shapes, height = draw(plot, width)
    title = escape(plot.title)
    return (
        f"<figure><figcaption>{title}</figcaption>\n"
        f'<svg viewBox="0 0 {width} {height:g}" role="img" aria-label="{title}">\n'
        + "\n".join(shapes)
        + f"\n</svg>{_legend(plot)}</figure>"
    )


def _bars(plot: Plot, width: int) -> tuple[list[str], float]:
    names = [_folded(show(plain(x), plot.x_format), 0.42 * width) for x in plot.series[0].x]
    scale = _value_scale(plot, most=width // 70)
    band = 24 if len(plot.series) == 1 else 9 + (12 if plot.labels else 10) * len(plot.series)
    room = max(_width(show(y, plot.y_format)) for y in _values(plot)) + 6 if plot.labels else 0
    edge = max(_width(line) for lines in names for line in lines) + 8
    left = edge + (room if scale.low < 0 else 0)
    box = _Box(left, 6, width - max(room, 20), 6 + band * len(names))
    shapes = [*_across(scale, box, plot.y_title)]
    shapes += [
        _text(edge - 8, box.top + band * (n + 0.5) + 9.5 + 11 * (at - len(lines) / 2), line, "end")
        for n, lines in enumerate(names)
        for at, line in enumerate(lines)
    ]
    zero = scale.at(0, box.left, box.right)
    for points, value, offset, size in _slots(plot, band):
        end, top = scale.at(value, box.left, box.right), box.top + offset
        shapes.append(_bar(min(zero, end), top, abs(end - zero), size, points))
        if plot.labels:
            x, anchor = (end + 4, "start") if value >= 0 else (end - 4, "end")
            shapes.append(_text(x, top + size / 2 + 4, show(value, plot.y_format), anchor))
    shapes.append(_line(zero, box.top, zero, box.bottom, palette.SILVER))
    return shapes, box.bottom + (38 if plot.y_title else 22)


def _columns(plot: Plot, width: int) -> tuple[list[str], float]:
    scale = _value_scale(plot, most=6)
    box = _upright_box(plot, scale, width)
    band = (box.right - box.left) / len(plot.series[0].x)
    shapes = [*_up(scale, box, plot.y_title), _x_title(box, plot.x_title)]
    for at, x in enumerate(plot.series[0].x):
        name = _cut(show(plain(x), plot.x_format), band)
        shapes.append(_text(box.left + band * (at + 0.5), box.bottom + 16, name))
    zero = scale.at(0, box.bottom, box.top)
    for points, value, offset, size in _slots(plot, band):
        end, left = scale.at(value, box.bottom, box.top), box.left + offset
        shapes.append(_bar(left, min(zero, end), size, abs(end - zero), points))
        if plot.labels:
            shapes.append(_text(left + size / 2, min(zero, end) - 4, show(value, plot.y_format)))
    shapes.append(_line(box.left, zero, box.right, zero, palette.SILVER))
    return shapes, box.bottom + 38


def _scatter(plot: Plot, width: int) -> tuple[list[str], float]:
    xs = [x for points in plot.series for x, _ in _pairs(points)]
    if isinstance(xs[0], date):
        across = date_scale(xs, width // 80)
    else:
        across = number_scale(xs, plot.x_format, plot.x_range, width // 70)
    up = number_scale(_values(plot), plot.y_format, plot.y_range, most=4 if plot.low else 7)
    box = _upright_box(plot, up, width)
    shapes = [*_up(up, box, plot.y_title), *_across(across, box, plot.x_title)]
    # Lines go under markers, and the first of each kind on top.
    marks: list[str] = []
    taken: Counter[str] = Counter()
    for points in sorted(plot.series, key=lambda points: points.line):
        places = [
            f"{across.at(x.toordinal() if isinstance(x, date) else x, box.left, box.right):.1f} "
            f"{up.at(y, box.bottom, box.top):.1f}"
            for x, y in _pairs(points)
        ]
        # A marker that would be hidden is drawn larger, so that it shows around the other.
        marks.append(_trace(points, places, hidden_by=max(taken[place] for place in places)))
        taken.update(set(places))
    return shapes + marks[::-1], box.bottom + (38 if plot.x_title else 22)


def _pairs(points: Points) -> list[tuple[Any, float]]:
    pairs = ((plain(x), plain(y)) for x, y in zip(points.x, points.y, strict=True))
    return [(x, y) for x, y in pairs if x is not None and isinstance(y, int | float)]


def _values(plot: Plot) -> list[float]:
    return [y for points in plot.series for _, y in _pairs(points)]


def _value_scale(plot: Plot, most: int) -> Scale:
    return number_scale([0.0, *_values(plot)], plot.y_format, plot.y_range, most)


def _slots(plot: Plot, band: float) -> Iterator[tuple[Points, float, float, float]]:
    """Yield each bar's series and value, its distance along the categories, and its thickness."""
    size = 0.7 * band / len(plot.series)
    for place, points in enumerate(plot.series):
        for category, value in enumerate(map(plain, points.y)):
            if isinstance(value, int | float):
                yield points, value, band * (category + 0.15) + size * place, size


def _upright_box(plot: Plot, scale: Scale, width: int) -> _Box:
    left = max(_width(label) for _, label in scale.ticks) + (26 if plot.y_title else 10)
    return _Box(left, 16, width - 26, 130 if plot.low else 290 if width == _WIDE else 220)


def _across(scale: Scale, box: _Box, title: str) -> Iterator[str]:
    for value, label in scale.ticks:
        x = scale.at(value, box.left, box.right)
        yield _line(x, box.top, x, box.bottom) + _text(x, box.bottom + 16, label, scale=True)
    yield _x_title(box, title)


def _x_title(box: _Box, title: str) -> str:
    middle = min((box.left + box.right) / 2, box.right - _width(title) / 2 + 16)
    return _text(middle, box.bottom + 33, _cut(title, box.right + 16), scale=True) if title else ""


def _up(scale: Scale, box: _Box, title: str) -> Iterator[str]:
    for value, label in scale.ticks:
        y = scale.at(value, box.bottom, box.top)
        yield _line(box.left, y, box.right, y) + _text(
            box.left - 6, y + 4, label, "end", scale=True
        )
    if title:
        turned = _text(-(box.top + box.bottom) / 2, 12, _cut(title, box.bottom), scale=True)
        yield f'<g transform="rotate(-90)">{turned}</g>'


def _legend(plot: Plot) -> str:
    if len(plot.series) < 2:
        return ""
    keys = []
    for points in plot.series:
        places = ["0 8", "16 8"] if points.line else ["8 8"]
        key = _trace(points, places) if plot.kind == "scatter" else _bar(3, 3, 10, 10, points)
        keys.append(f'<span><svg viewBox="0 0 16 16">{key}</svg>{escape(points.name)}</span>')
    return f'<div class="legend">{"".join(keys)}</div>'


def _trace(points: Points, places: Sequence[str], hidden_by: int = 0) -> str:
    if points.line:
        stroke = f'stroke="#{points.color}" stroke-width="2" stroke-linejoin="round"'
        return f'<path d="M{"L".join(places)}" fill="none" {stroke}/>'
    outline = "".join(f"M{place}{_MARKERS[points.marker]}" for place in places)
    edge = f'stroke="#{points.color}" stroke-width="{5 * hidden_by}"'
    return f'<path d="{outline}" fill="#{points.color}" {edge}/>'


def _bar(x: float, y: float, width: float, height: float, points: Points) -> str:
    size = f'width="{width:.1f}" height="{height:.1f}"'
    return f'<rect x="{x:.1f}" y="{y:.1f}" {size} fill="#{points.color}"/>'


def _line(x1: float, y1: float, x2: float, y2: float, color: str = palette.RULE) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="#{color}"/>'


def _text(x: float, y: float, text: str, anchor: str = "middle", *, scale: bool = False) -> str:
    kind = ' class="scale"' if scale else ""
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"{kind}>{escape(text)}</text>'


def _width(text: str) -> float:
    return measure.width(text) * _DIGIT


def _folded(text: str, room: float) -> list[str]:
    """Return a label on one line or, if it is too long for that, on two."""
    breaks = [(text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == " "]
    if _width(text) <= room or not breaks:
        return [_cut(text, room)]
    return [_cut(line, room) for line in min(breaks, key=lambda two: max(map(len, two)))]


def _cut(text: str, room: float) -> str:
    """Shorten a label in its middle: names of funds often differ only at their end."""
    keep = min(len(text), int(room))
    short = text
    while keep > 2 and _width(short) > room:
        keep -= 1
        short = f"{text[: keep - keep // 3]}…{text[len(text) - keep // 3 :]}"
    return short

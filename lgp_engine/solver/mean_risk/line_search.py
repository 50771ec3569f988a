"""Searches along one number: for the least of a function with one valley, and for an edge."""

import math
from bisect import bisect_left, insort
from collections.abc import Callable

from lgp_engine.tolerances import ROUNDING, TIE

Function = Callable[[float], float]
_Point = tuple[float, float]

_DEPTH = TIE / 10  # how much lower the least may be than the value found
_NEAR = 1e-3  # of the range: within this of its least, the function is taken to be convex


def least(function: Function, low: float, high: float, enough: float = -math.inf) -> float:
    """Return where the function is least, or the first place found where it is `enough` or less.

    The least is often at a corner, where Brent's parabolas fall back on some 40 golden steps. So
    each step goes to the vertex of a parabola or of a V, whichever foretold the last value better.
    """
    points: list[_Point] = []
    for share in (0.5, 0.0, 1.0, 0.25, 0.75) if high > low else (0.0,):
        insort(points, (share, value := function(low + share * (high - low))))
        if value <= enough or high <= low:
            return low + share * (high - low)
    smooth = True
    for _ in range(80):
        best = min(range(len(points)), key=lambda at: points[at][1])
        if (step := _next(points, best, smooth)) is None:
            break
        share, by_parabola, by_v = step
        insort(points, (share, value := function(low + share * (high - low))))
        if value <= enough:
            break
        smooth = abs(value - by_parabola) <= abs(value - by_v)
    return low + min(points, key=lambda point: point[1])[0] * (high - low)


def _next(points: list[_Point], best: int, smooth: bool) -> tuple[float, float, float] | None:
    """Return the next place, with the values that the two models foretell; None when done."""
    x, y = points[best]
    sides = []
    for start in (best - 1, best):
        if 0 <= start < len(points) - 1:
            width = points[start + 1][0] - points[start][0]
            corner = _corner(points, start)
            if (depth := y - _v(points, start, corner)) > _DEPTH and width > ROUNDING:
                sides.append((depth, corner, 1 if start == best else -1, width))
            elif width > _NEAR:
                sides.append((0.0, x, 1 if start == best else -1, width))
    if not sides:
        return None
    depth, place, side, width = max(sides)
    middle = min(max(best, 1), len(points) - 2)
    (x0, y0), (x1, y1), (x2, y2) = points[middle - 1 : middle + 2]
    slope = (y1 - y0) / (x1 - x0)
    bend = ((y2 - y1) / (x2 - x1) - slope) / (x2 - x0)
    nudge = min(math.sqrt(_DEPTH / bend) / 2 if bend > 0 else _NEAR / 2, _NEAR / 2, width / 2)
    vertex = (x0 + x1 - slope / bend) / 2 if bend > 0 else math.nan
    if smooth and x0 < vertex < x2:
        place = vertex
    if abs(place - x) < (nudge if smooth or not depth else ROUNDING / 2):
        place = x + side * nudge
    start = bisect_left(points, (place, -math.inf)) - 1
    if not (start >= 0 and points[start][0] < place < points[start + 1][0]):
        start, place = best - (side < 0), x + side * width / 2
    return place, y0 + (place - x0) * (slope + bend * (place - x1)), _v(points, start, place)


def _lines(points: list[_Point], start: int) -> list[tuple[float, float, float]]:
    """Return the chords on either side of an interval. A convex function lies above them in it."""
    chords = [points[at : at + 2] for at in (start - 1, start + 1) if 0 <= at < len(points) - 1]
    return [(x0, y0, (y1 - y0) / (x1 - x0)) for (x0, y0), (x1, y1) in chords]


def _v(points: list[_Point], start: int, place: float) -> float:
    return max(y + slope * (place - x) for x, y, slope in _lines(points, start))


def _corner(points: list[_Point], start: int) -> float:
    """Return where in an interval the chords beside it allow the least."""
    left, right = points[start][0], points[start + 1][0]
    places, lines = [left, right], _lines(points, start)
    if len(lines) == 2 and lines[0][2] < lines[1][2]:
        (x0, y0, falling), (x1, y1, rising) = lines
        crossing = x0 + (y1 - y0 - rising * (x1 - x0)) / (falling - rising)
        places.append(min(max(crossing, left), right))
    return min(places, key=lambda place: _v(points, start, place))


def edge(function: Function, inside: float, outside: float) -> float:
    """Return the last place from `inside` towards `outside` where the function is 0 or more."""
    from scipy.optimize import brentq

    if function(outside) >= 0:
        return outside
    nearest = inside

    def watched(place: float) -> float:
        nonlocal nearest
        value = function(place)
        if value >= -ROUNDING and abs(place - outside) < abs(nearest - outside):
            nearest = place
        # A plateau at 0 reaches further than any root in it, so only a crossing ends the search.
        return ROUNDING if value == 0 else 0.0 if abs(value) <= ROUNDING else value

    if function(inside) >= 0:
        brentq(watched, inside, outside, xtol=1e-14, disp=False)
    return nearest

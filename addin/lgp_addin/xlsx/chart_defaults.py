"""Writing out the chart settings that XlsxWriter leaves to Excel 2007's defaults.

In a workbook that a later Excel has saved, LibreOffice takes the schema's defaults instead, which
are mostly the opposite: every kind of data label, smoothed lines, a colour for each bar.
"""

import re

from lgp_addin.xlsx.markup import Element, Markup

_NO_FIGURES = b"<c:numCache></c:numCache>"
_AXIS = "axId scaling delete=0 axPos majorGridlines title numFmt majorTickMark minorTickMark=none"
# The first children of each element, in the schema's order, with the values that we mean.
_CHILDREN = {
    "chartSpace": "date1904={date1904} lang roundedCorners=0",
    "chart": "title autoTitleDeleted=0 plotArea legend plotVisOnly dispBlanksAs=gap",
    "title": "tx layout overlay=0",
    "legend": "legendPos layout overlay=0",
    "barChart": "barDir grouping varyColors=0",
    "barChart/ser": "idx order tx spPr invertIfNegative=0",
    "scatterChart": "scatterStyle varyColors=0",
    "scatterChart/ser": "idx order tx spPr marker dLbls xVal yVal smooth=0",
    "dLbls": "numFmt spPr txPr dLblPos showLegendKey=0 showVal showCatName=0 showSerName=0 "
    "showPercent=0 showBubbleSize=0",
    "catAx": _AXIS,
    "valAx": _AXIS,
}


def spelt_out(chart: bytes, date1904: bool) -> bytes:
    """Return a chart part that leaves none of these settings to a default."""
    # The copies of the figures are nearly all of a long chart, and need not be parsed.
    pieces = re.split(rb"(<c:numCache>.*?</c:numCache>)", chart, flags=re.S)
    markup, figures = Markup(_NO_FIGURES.join(pieces[::2])), pieces[1::2]

    def complete(element: Element, parent: str) -> None:
        children = _CHILDREN.get(f"{parent}/{element.name}") or _CHILDREN.get(element.name, "")
        earlier: list[str] = []
        for child in children.format(date1904=int(date1904)).split():
            name, _, value = child.partition("=")
            if value and element.find(name) is None:
                markup.insert(f'<{name} val="{value}"/>', after=earlier, into=element)
            earlier.append(name)
        for each in element.children:
            complete(each, element.name)

    complete(markup.root, "")
    settings = markup.edited().split(_NO_FIGURES)
    return b"".join(a + b for a, b in zip(settings, [*figures, b""], strict=True))

"""Adding cell formats to a workbook's style sheet, each only once however often it is drawn."""

import re
from functools import lru_cache

from lgp_addin.spreadsheet.sheets import Style
from lgp_addin.xlsx.markup import Markup, escape

_BUILT_IN = {"General": 0, "0": 1, "0.00": 2, "#,##0": 3, "0%": 9, "0.00%": 10, "@": 49}
_FIRST_CUSTOM_FORMAT = 164
_NO_BORDER = "<border><left/><right/><top/><bottom/><diagonal/></border>"
_PLAIN = '<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'
# In the schema's order, each with the entries that Excel reserves at its start.
_LISTS: dict[str, tuple[str, ...]] = {
    "numFmts": (),
    "fonts": ('<font><sz val="11"/><name val="Calibri"/><family val="2"/></font>',),
    "fills": tuple(f'<fill><patternFill patternType="{p}"/></fill>' for p in ("none", "gray125")),
    "borders": (_NO_BORDER,),
    "cellStyleXfs": (_PLAIN,),
    "cellXfs": (_PLAIN,),
}
NO_STYLES = (
    b'<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    b'<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    b"</styleSheet>"
)


class StyleSheet:
    """The styles part. Existing entries keep their numbers, so no other cell changes."""

    def __init__(self, data: bytes) -> None:
        self._markup = Markup(data)
        self._added: dict[str, list[str]] = {name: [] for name in _LISTS}
        self._counts: dict[str, int] = {}
        self._numbers: dict[tuple[str, object], int] = {}
        self._known: dict[tuple[Style, bool], int] = {}
        self._variants: dict[tuple[int, str | None, bool], int] = {}
        for name, reserved in _LISTS.items():
            entries = [entry for each in self._markup.root.all(name) for entry in each.children]
            for number, entry in enumerate(entries):
                self._numbers.setdefault((name, entry.shape()), number)
            self._counts[name] = len(entries)
            for fragment in reserved[len(entries) :]:
                self._numbers[name, _shape(fragment)] = self._add(name, fragment)
        own = list(self._markup.root.all("numFmts", "numFmt"))
        self._formats = {each.get("formatCode"): int(each.get("numFmtId")) for each in own}
        taken = [*own, *self._markup.root.all("dxfs", "dxf", "numFmt")]
        self._last_format = max(
            [_FIRST_CUSTOM_FORMAT - 1, *(int(e.get("numFmtId")) for e in taken)]
        )

    def number(self, style: Style, *, quoted: bool = False) -> int:
        """Return the number that cells of this style carry.

        `quoted` text stays text even when someone edits the cell and presses Enter.
        """
        if (style, quoted) not in self._known:
            self._known[style, quoted] = self._entry("cellXfs", self._format(style, quoted))
        return self._known[style, quoted]

    def reformatted(self, number: int, code: str | None = None, *, quoted: bool = False) -> int:
        """Return the number of a format like that of `number`, but for a number format or quote."""
        if (number, code, quoted) not in self._variants:
            data, own = self._markup.data, list(self._markup.root.all("cellXfs", "xf"))
            entries = [data[each.start : each.end].decode() for each in own] + self._added[
                "cellXfs"
            ]
            entry = entries[number] if number < len(entries) else _PLAIN
            markup = Markup(re.sub(r"<(/?)[\w.-]+:", r"<\1", entry).encode())
            if code is not None:
                markup.set(markup.root, numFmtId=self._number_format(code), applyNumberFormat=1)
            if quoted:
                markup.set(markup.root, quotePrefix=1)
            self._variants[number, code, quoted] = self._entry("cellXfs", markup.edited().decode())
        return self._variants[number, code, quoted]

    def edited(self) -> bytes:
        earlier: list[str] = []
        for name, added in self._added.items():
            element, count = self._markup.root.find(name), self._counts[name]
            if added and element is None:
                fragment = f'<{name} count="{count}">{"".join(added)}</{name}>'
                self._markup.insert(fragment, after=earlier)
            elif added and element is not None:
                self._markup.append(element, "".join(added))
                self._markup.set(element, count=count)
            earlier.append(name)
        return self._markup.edited()

    def _format(self, style: Style, quoted: bool) -> str:
        fill = border = 0
        if style.fill:
            colors = f'<fgColor rgb="{_rgb(style.fill)}"/><bgColor indexed="64"/>'
            pattern = f'<patternFill patternType="solid">{colors}</patternFill>'
            fill = self._entry("fills", f"<fill>{pattern}</fill>")
        if style.rule:
            line = f'<bottom style="thin"><color rgb="{_rgb(style.rule)}"/></bottom>'
            border = self._entry("borders", _NO_BORDER.replace("<bottom/>", line))
        settings = {"horizontal": style.align, "vertical": style.valign, "wrapText": style.wrap}
        alignment = f' indent="{style.indent}"' if style.indent else ""
        alignment += "".join(
            f' {name}="{1 if value is True else value}"'
            for name, value in settings.items()
            if value
        )
        return (
            f'<xf numFmtId="{self._number_format(style.number_format or "General")}" '
            f'fontId="{self._entry("fonts", _font(style))}" fillId="{fill}" borderId="{border}" '
            'xfId="0" applyNumberFormat="1" applyFont="1" applyFill="1" applyBorder="1"'
            + (' quotePrefix="1"' if quoted else "")
            + (f' applyAlignment="1"><alignment{alignment}/></xf>' if alignment else "/>")
        )

    def _number_format(self, code: str) -> int:
        if code in _BUILT_IN:
            return _BUILT_IN[code]
        if code not in self._formats:
            self._formats[code] = self._last_format = self._last_format + 1
            entry = f'<numFmt numFmtId="{self._last_format}" formatCode="{escape(code)}"/>'
            self._add("numFmts", entry)
        return self._formats[code]

    def _entry(self, name: str, fragment: str) -> int:
        key = name, _shape(fragment)
        if key not in self._numbers:
            self._numbers[key] = self._add(name, fragment)
        return self._numbers[key]

    def _add(self, name: str, fragment: str) -> int:
        self._added[name].append(fragment)
        self._counts[name] += 1
        return self._counts[name] - 1


def _font(style: Style) -> str:
    return (
        "<font>"
        + ("<b/>" if style.bold else "")
        + ("<i/>" if style.italic else "")
        + f'<sz val="{style.size or 11:g}"/>'
        + (f'<color rgb="{_rgb(style.color)}"/>' if style.color else "")
        + '<name val="Calibri"/><family val="2"/></font>'
    )


def _rgb(color: str) -> str:
    return f"FF{color.upper()}"


@lru_cache(maxsize=256)
def _shape(fragment: str) -> object:
    return Markup(fragment.encode()).root.shape()

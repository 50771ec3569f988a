"""Editing XML by splicing bytes, so that all that is not edited stays exactly as it was.

ElementTree renames and drops namespace prefixes, which Excel needs for `mc:Ignorable`.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

_TAG = re.compile(rb"""<[^>"']*(?:(?:"[^"]*"|'[^']*')[^>"']*)*>""")
_UNWRITABLE = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def escape(text: str) -> str:
    """Return `text` as it is written in an element or an attribute of a workbook."""
    text = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return _entities(text)


def _entities(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")


def unescape(text: str) -> str:
    """Return the characters that a workbook spells like `_x000D_`."""
    return re.sub("_x([0-9A-Fa-f]{4})_", lambda found: chr(int(found[1], 16)), text)


def prefixed(fragment: str, prefix: str) -> str:
    """Return our own `fragment` for a part whose tags all start with `prefix`, such as "x:"."""
    return re.sub(r"<(/?)(?=\w)", rf"<\1{prefix}", fragment) if prefix else fragment


@dataclass(eq=False)
class Element:
    """An element and the bytes that it spans. `name` is its tag without a prefix."""

    tag: str
    attributes: dict[str, str]
    start: int
    content_start: int
    content_end: int = 0
    end: int = 0
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.tag.rpartition(":")[2]

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, default)

    def is_set(self, attribute: str) -> bool:
        return self.get(attribute) in ("1", "true")

    def find(self, *path: str) -> "Element | None":
        return next(self.all(*path), None)

    def all(self, name: str, *deeper: str) -> Iterator["Element"]:
        for child in self.children:
            if child.name == name:
                yield from child.all(*deeper) if deeper else (child,)

    def shape(self) -> tuple[object, ...]:
        """Return what equal elements share, however they are spelt."""
        children = tuple(child.shape() for child in self.children)
        return self.name, frozenset(self.attributes.items()), children


class Markup:
    """One XML part. Edits refer to the part as it was read, and `edited` applies them all."""

    def __init__(self, data: bytes) -> None:
        if data.startswith((b"\xff\xfe", b"\xfe\xff")):
            data = re.sub(r"^<\?xml[^>]*>", "", data.decode("utf-16")).encode()
        self.data = data
        self.root = _parse(data)
        self.prefix = self.root.tag.removesuffix(self.root.name)
        self._splices: list[tuple[int, int, bytes]] = []
        self._attributes: dict[Element, dict[str, str]] = {}
        self._appended: dict[Element, str] = {}

    def set(self, element: Element, **attributes: object) -> None:
        """Set attributes. None removes one."""
        changed = {**self._attributes.get(element, element.attributes), **attributes}
        self._attributes[element] = {n: str(v) for n, v in changed.items() if v is not None}

    def set_text(self, element: Element, text: str) -> None:
        """Replace the text of an element that has some."""
        self._splices.append((element.content_start, element.content_end, escape(text).encode()))

    def remove(self, element: Element) -> None:
        self._splices.append((element.start, element.end, b""))

    def append(self, parent: Element, fragment: str, before: Element | None = None) -> None:
        if before is None:
            self._appended[parent] = self._appended.get(parent, "") + fragment
        else:
            self._add_at(before.start, fragment)

    def insert(self, fragment: str, *, after: Collection[str], into: Element | None = None) -> None:
        """Add a child to the root, or `into` another element, behind all those named in `after`."""
        parent = into or self.root
        ends = [child.end for child in parent.children if child.name in after]
        self._add_at(max(ends, default=parent.content_start), fragment)

    def _add_at(self, at: int, fragment: str) -> None:
        self._splices.append((at, at, prefixed(fragment, self.prefix).encode()))

    def edited(self) -> bytes:
        splices = list(self._splices)
        for element in {*self._attributes, *self._appended}:
            attributes = self._attributes.get(element, element.attributes)
            listed = "".join(f' {name}="{_entities(text)}"' for name, text in attributes.items())
            opening = f"<{element.tag}{listed}>"
            added = prefixed(self._appended.get(element, ""), self.prefix)
            if element.end == element.content_start:
                opening = f"{opening}{added}</{element.tag}>" if added else f"{opening[:-1]}/>"
            else:
                splices.append((element.content_end, element.content_end, added.encode()))
            splices.append((element.start, element.content_start, opening.encode()))
        pieces, done = [], 0
        for start, end, replacement in sorted(splices, key=lambda splice: splice[:2]):
            pieces += [self.data[done:start], replacement]
            done = end
        return b"".join([*pieces, self.data[done:]])


def _parse(data: bytes) -> Element:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    open_elements = [Element("", {}, 0, 0)]

    def tag_end(start: int) -> int:
        found = _TAG.match(data, start)
        if found is None:
            raise expat.ExpatError("a tag is not closed")
        return found.end()

    def opened(tag: str, attributes: dict[str, str]) -> None:
        start = parser.CurrentByteIndex
        element = Element(tag, attributes, start, tag_end(start))
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def closed(_tag: str) -> None:
        element = open_elements.pop()
        if data.endswith(b"/>", 0, element.content_start):
            element.content_end = element.end = element.content_start
        else:
            element.content_end = parser.CurrentByteIndex
            element.end = tag_end(element.content_end)

    def text(characters: str) -> None:
        open_elements[-1].text += characters

    def doctype(*_declaration: object) -> None:
        raise expat.ExpatError("a workbook has no document type declaration")

    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.CharacterDataHandler = text
    parser.StartDoctypeDeclHandler = doctype
    parser.Parse(data, True)
    return open_elements[0].children[0]

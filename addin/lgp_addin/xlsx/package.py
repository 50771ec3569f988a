"""The parts of an Office file, the links between them, and their content types."""

import posixpath
import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from urllib.parse import unquote

from lgp_addin.xlsx.archive import Archive
from lgp_addin.xlsx.markup import Markup

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_CONTENT_TYPES = "[Content_Types].xml"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'


@dataclass(frozen=True)
class Link:
    """A relationship to another part. `kind` is the last word of its type, such as "chart"."""

    id: str
    kind: str
    part: str


class Package(Archive):
    """An Open Packaging Conventions file. The part "" stands for the package itself."""

    def markup(self, part: str) -> Markup:
        return Markup(self.read(part))

    def links(self, source: str) -> list[Link]:
        """Return the links from `source` to parts that exist."""
        if _links_part(source) not in self:
            return []
        links = []
        for link in _parsed_links(source, self.read(_links_part(source))):
            part = link.part if link.part in self else unquote(link.part)
            if part in self:
                links.append(Link(link.id, link.kind, part))
        return links

    def linked(self, source: str, kind: str) -> list[str]:
        return [link.part for link in self.links(source) if link.kind == kind]

    def link(self, source: str, kind: str, part: str, id: str = "") -> str:
        """Link `source` to `part`, and return the link's id."""
        name = _links_part(source)
        links = Markup(self.read(name) if name in self else _NO_LINKS)
        taken = {element.get("Id") for element in links.root.children}
        id = id or next(f"rId{n}" for n in count(1) if f"rId{n}" not in taken)
        target = posixpath.relpath(f"/{part}", posixpath.dirname(f"/{source}"))
        added = f'<Relationship Id="{id}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>'
        links.append(links.root, added)
        self.put(name, links.edited())
        return id

    def unlink(self, source: str, id: str | None = None) -> None:
        """Remove one link of `source`, or all, and the parts that nothing else leads to."""
        if _links_part(source) not in self:
            return
        before = self._reachable()
        if id is None:
            self.remove(_links_part(source))
        else:
            links = self.markup(_links_part(source))
            for element in links.root.children:
                if element.get("Id") == id:
                    links.remove(element)
            self.put(_links_part(source), links.edited())
        orphans = before - self._reachable()
        for part in orphans:
            self.remove(part)
            self.remove(_links_part(part))
        types = self.markup(_CONTENT_TYPES)
        for override in types.root.all("Override"):
            named = override.get("PartName").lstrip("/").lower()
            if named in orphans or (named.endswith(".rels") and named not in self):
                types.remove(override)
        self.put(_CONTENT_TYPES, types.edited())

    def add(self, like: str, content: bytes, content_type: str) -> str:
        """Add a part under the first free name that is numbered `like` this one."""
        stem = re.sub(r"\d*\.xml$", "", like)
        names = (f"{stem}{number or ''}.xml" for number in count(int(like != f"{stem}.xml")))
        types = self.markup(_CONTENT_TYPES)
        declared = {override.get("PartName").lower() for override in types.root.children}
        part = next(n for n in names if n not in self and f"/{n}".lower() not in declared)
        kind = f"application/vnd.openxmlformats-officedocument.{content_type}+xml"
        types.append(types.root, f'<Override PartName="/{part}" ContentType="{kind}"/>')
        self.put(_CONTENT_TYPES, types.edited())
        self.put(part, content)
        return part

    def _reachable(self) -> set[str]:
        found: set[str] = set()
        waiting = [""]
        while waiting:
            parts = {link.part.lower() for link in self.links(waiting.pop())}
            waiting += parts - found
            found |= parts
        return found


@lru_cache(maxsize=256)  # every sheet that is refilled walks the whole package twice
def _parsed_links(source: str, data: bytes) -> tuple[Link, ...]:
    folder = posixpath.dirname(f"/{source}")
    return tuple(
        Link(element.get("Id"), element.get("Type").split("/")[-1], target.lstrip("/"))
        for element in Markup(data).root.all("Relationship")
        for target in [posixpath.normpath(posixpath.join(folder, element.get("Target")))]
        if element.get("TargetMode") != "External"
    )


@lru_cache(maxsize=1024)
def _links_part(source: str) -> str:
    folder, name = posixpath.split(source)
    return posixpath.join(folder, "_rels", f"{name}.rels")

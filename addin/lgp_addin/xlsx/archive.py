"""A zip file in memory, whose untouched members are copied without being unpacked."""

import io
import struct
import zipfile
import zlib
from typing import IO

_UTF8_NAMES = 0x800
_FIRST_OF_JANUARY_1980 = 0x21  # the date that Excel gives every member
_LOCAL_HEADER = 30
_SMALL = 20_000  # bytes: lists of links and the like, which are read again and again


class Archive:
    """The members of a zip file, by name. Names match in any case, as in every Office file."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members: dict[str, tuple[str, zipfile.ZipInfo | bytes]] = {}
        self._small: dict[zipfile.ZipInfo, bytes] = {}
        for member in self._zip.infolist():
            name = member.filename.replace("\\", "/")
            self._members[name.lower()] = name, member

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def unpacked_size(self) -> int:
        """Return the size that the members declare. Reading never goes beyond it."""
        return sum(member.file_size for member in self._zip.infolist())

    def open(self, name: str) -> IO[bytes]:
        content = self._members[name.lower()][1]
        return io.BytesIO(content) if isinstance(content, bytes) else self._zip.open(content)

    def read(self, name: str) -> bytes:
        content = self._members[name.lower()][1]
        if isinstance(content, bytes):
            return content
        if content.file_size > _SMALL:
            return self._zip.read(content)
        if content not in self._small:
            self._small[content] = self._zip.read(content)
        return self._small[content]

    def checksum(self, name: str) -> tuple[int, int]:
        """Return what two members with the same contents share, without unpacking any."""
        content = self._members[name.lower()][1]
        if isinstance(content, bytes):
            return zlib.crc32(content), len(content)
        return content.CRC, content.file_size

    def put(self, name: str, content: bytes) -> None:
        spelling = self._members[name.lower()][0] if name in self else name
        self._members[name.lower()] = spelling, content

    def remove(self, name: str) -> None:
        self._members.pop(name.lower(), None)

    def to_bytes(self) -> bytes:
        body, directory = io.BytesIO(), io.BytesIO()
        for name, content in self._members.values():
            method, checksum, size, packed = self._packed(content)
            encoded = name.encode()
            flags = 0 if name.isascii() else _UTF8_NAMES
            fields = (20, flags, method, 0, _FIRST_OF_JANUARY_1980, checksum, len(packed), size)
            header = struct.pack("<5H3L2H", *fields, len(encoded), 0)
            place = struct.pack("<3H2L", 0, 0, 0, 0, body.tell())
            directory.write(b"PK\1\2\x14\0" + header + place + encoded)
            body.write(b"PK\3\4" + header + encoded)
            body.write(packed)
        count = len(self._members)
        closing = struct.pack("<4H2LH", 0, 0, count, count, directory.tell(), body.tell(), 0)
        body.write(directory.getvalue() + b"PK\5\6" + closing)
        return body.getvalue()

    def _packed(self, content: zipfile.ZipInfo | bytes) -> tuple[int, int, int, bytes]:
        if isinstance(content, bytes):
            # Level 3 packs a price history in a third of the default's time, a tenth larger.
            packed = zlib.compress(content, 3, wbits=-15)
            return zipfile.ZIP_DEFLATED, zlib.crc32(content), len(content), packed
        header_end = content.header_offset + _LOCAL_HEADER
        start = header_end + sum(struct.unpack_from("<2H", self._data, header_end - 4))
        packed = self._data[start : start + content.compress_size]
        return content.compress_type, content.CRC, content.file_size, packed

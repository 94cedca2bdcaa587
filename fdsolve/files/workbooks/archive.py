"""The XML parts of a zipped workbook, within the limit of size."""

import io
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, iterparse

from fdsolve import limits
from fdsolve._words import quoted
from fdsolve.files.workbooks.model import WorkbookError


@lru_cache(maxsize=1024)
def _local(name: str) -> str:
    return name.rpartition("}")[2]


def attribute(element: Element, name: str, default: str = "") -> str:
    """Returns the first attribute of that name, in any namespace."""
    return next((value for key, value in element.items() if _local(key) == name), default)


class Archive:
    def __init__(self, data: bytes) -> None:
        self.zip = zipfile.ZipFile(io.BytesIO(data))  # which unpacks no more than is declared
        parts = self.zip.infolist()
        if sum(part.file_size for part in parts) > limits.FILE_BYTES:
            raise WorkbookError(f"unpacks to more than the limit of {limits.FILE_BYTES >> 20} MB")
        self.parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        self.unpacked = 0  # bytes
        self.repeated = {
            part.filename.lower()
            for part in parts
            if self.parts.get(part.filename.lower(), part).CRC != part.CRC
        }

    def __contains__(self, name: str) -> bool:
        return name.lower() in self.parts

    def read(self, name: str) -> bytes:
        if name not in self:
            raise WorkbookError(f"is damaged: its part {quoted(name)} is missing")
        if name.lower() in self.repeated:
            raise WorkbookError(f"is damaged: it has two versions of its part {quoted(name)}")
        part = self.parts[name.lower()]
        self.unpacked += part.file_size
        if self.unpacked > 2 * limits.FILE_BYTES:
            raise WorkbookError("is damaged: its sheets refer to the same parts over and over")
        return self.zip.read(part)

    def elements(self, name: str) -> Iterator[Element]:
        """Yields each element once it is complete, and so the root last.

        Tags lose their namespaces, which are all that sets a strict workbook apart.
        """
        data = self.read(name)
        if b"<!ENTITY" in data.replace(b"\0", b""):  # an entity could expand past any limit
            raise WorkbookError(f"is damaged: its part {quoted(name)} defines XML entities")
        for _, element in iterparse(io.BytesIO(data)):
            element.tag = _local(element.tag)
            yield element

    def tree(self, name: str) -> Element:
        *_, root = self.elements(name)
        return root

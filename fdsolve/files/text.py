"""From a file's bytes to text, whatever editor saved it."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

from fdsolve import limits
from fdsolve.errors import CaseError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]|\x1a\\Z")
_MIXED_WORD = re.compile(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]")
_HIGH_WORD = re.compile(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]+(?![A-Za-z\xc0-\xff])")
_CENTRAL_EUROPEAN = re.compile(rb"[\x8c\x8f\x9c\x9f\xa3\xa5\xaf\xb3\xb9\xbf\xe6\xea\xf1]")


@dataclass(frozen=True)
class Source:
    """A text, the name by which messages know it, and what was assumed in decoding it."""

    name: str
    text: str
    notes: tuple[str, ...] = ()

    @property
    def short_name(self) -> str:
        return Path(self.name).name

    def problem(self, line: int | None, message: str, *key: str | int) -> Problem:
        return Problem(key, message, self.name, line)


def read_source(path: Path) -> Source:
    def refuse(message: str) -> CaseError:
        return CaseError(Problem((), message, str(path)))

    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise refuse(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > limits.FILE_BYTES:
        raise refuse(f"is larger than the limit of {limits.FILE_BYTES // 2**20} MB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise refuse("is a workbook or an archive, not text; save it as CSV")

    encoding = _declared(data)
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise refuse(f"is damaged: it starts as {encoding}, but does not go on so") from None
        page = _code_page(data[:200_000])
        text = data.decode(f"cp{page}", errors="replace")
        notes = (f"{path.name} is not UTF-8, and was read as Windows-{page}.",)
    if "\0" in text:
        raise refuse("is not a text file; save it as UTF-8")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return Source(str(path), _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text)), notes)


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > len(data[:4000]) / 10:  # digits and Latin letters, two bytes each
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> int:
    """Cyrillic words are all high bytes; Polish and German ones mix them with plain letters."""
    if len(_HIGH_WORD.findall(data)) > len(_MIXED_WORD.findall(data)):
        return 1251
    return 1250 if _CENTRAL_EUROPEAN.search(data) else 1252

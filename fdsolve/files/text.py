"""From a file's bytes to text, whatever editor saved it."""

import codecs
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from fdsolve import limits
from fdsolve.diagnostics import Diagnostic, Level
from fdsolve.errors import CaseError, Problem
from fdsolve.files.names import ACCENTED
from fdsolve.provenance import InputFile, checksum

ZIP = b"PK\x03\x04"
WORKBOOKS = (ZIP, b"\xd0\xcf\x11\xe0")
"""How a workbook begins: as an archive, or as the container of an .xls."""

# The record that begins a sheet in each version of .xls, with its length
_BARE_WORKBOOK = re.compile(rb"\x09(\x00\x04|[\x02\x04]\x06|\x08[\x06\x08\x10])\x00")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table|head|meta)\b", re.IGNORECASE)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]|\x1a\\Z")
_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)  # copied with the text from a page or a chat
_MIXED_WORD = re.compile(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]")
_HIGH_WORD = re.compile(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]+(?![A-Za-z\xc0-\xff])")
_CENTRAL_EUROPEAN = re.compile(rb"[\x8c\x8f\x9c\x9f\xa3\xa5\xaf\xb3\xb9\xbf\xe6\xea\xf1]")


class Flaw(NamedTuple):
    """What keeps a workbook's cell from being one plain value. The text follows the cell's name."""

    level: Level
    code: str
    text: str


@dataclass(frozen=True)
class Source:
    """A text, the name by which messages know it, and what was assumed in opening it.

    A workbook has `rows`, by their numbers, and its text is only for showing.
    """

    name: str
    text: str
    told: tuple[Diagnostic, ...] = ()
    rows: dict[int, list[str]] | None = None
    flaws: Mapping[tuple[int, int], Sequence[Flaw]] = field(default_factory=dict)  # by row, column
    sheets: tuple[str, ...] = ()  # the one that was read, then the workbook's others
    sha256: str = ""  # of the file's bytes; a table within a case file has none

    @property
    def short_name(self) -> str:
        return Path(self.name).name

    @property
    def input_file(self) -> InputFile:
        return InputFile(self.short_name, self.sha256)

    @property
    def diagnostics(self) -> list[Diagnostic]:
        return list(self.told)

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @property
    def is_blank(self) -> bool:
        return not (self.text.strip(" \t\n,;") if self.rows is None else self.rows)

    def problem(self, line: int | None, message: str, *key: str | int) -> Problem:
        return Problem(key, message, self.name, line)


def _refusal(path: Path, message: str) -> CaseError:
    return CaseError(Problem((), message, str(path)))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise _refusal(path, f"cannot be read: {reason}") from None
    if len(data) > limits.FILE_BYTES:
        raise _refusal(path, f"is larger than the limit of {limits.FILE_BYTES // 2**20} MB")
    return data


def read_source(path: Path) -> Source:
    return decode(path, read_bytes(path))


def decode(path: Path, data: bytes, words: Iterable[str] = ()) -> Source:
    """Returns the text. The `words`, like the usual names of columns, help to tell its encoding."""
    if data.startswith(WORKBOOKS):
        message = "is a workbook or an archive, not text; a case file names its list under `breaks`"
        raise _refusal(path, message)
    if _BARE_WORKBOOK.match(data):
        message = "is a workbook in an early format of Excel; save it as .xlsx, .ods or CSV"
        raise _refusal(path, message)
    encoding = _declared(data)
    told: tuple[Diagnostic, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            message = f"is damaged: it starts as {encoding}, but does not go on so"
            raise _refusal(path, message) from None
        page = _code_page(data[:200_000], ACCENTED.union(words))
        text = data.decode(f"cp{page}", errors="replace")
        message = f"{path.name} is not UTF-8, and was read as Windows-{page}."
        told = (Diagnostic("note", "encoding", text=message, file=path.name),)
    if "\0" in text:
        raise _refusal(path, "is not a text file; save it as UTF-8")
    if _MARKUP.match(text):
        message = "is a web page or XML; open it in a spreadsheet, and save it as .xlsx or CSV"
        raise _refusal(path, message)
    return Source(str(path), _FENCE.sub("", plain(text)), told, sha256=checksum(data))


def plain(text: str) -> str:
    """Returns the text with one kind of line end and of space, and nothing invisible."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text))


def _declared(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > len(data[:4000]) / 10:  # digits and Latin letters, two bytes each
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes, words: Iterable[str]) -> int:
    """Returns the page that shows most of the words, and among equals the likeliest by letters."""
    accented = [re.escape(word.lower()) for word in words if not word.isascii()]
    known = re.compile(rf"(?<![^\W_])(?:{'|'.join(accented)})(?![^\W_])")

    def words_known(page: int) -> int:
        return len(set(known.findall(data.decode(f"cp{page}", errors="replace").lower())))

    return max((_by_letters(data), 1250, 1251, 1252), key=words_known)


def _by_letters(data: bytes) -> int:
    """Cyrillic words are all high bytes; Polish and German ones mix them with plain letters."""
    if len(_HIGH_WORD.findall(data)) > len(_MIXED_WORD.findall(data)):
        return 1251
    return 1250 if _CENTRAL_EUROPEAN.search(data) else 1252

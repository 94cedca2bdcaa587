"""A report as files: the page, the summary, and each figure and table."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from fdsolve._types import Json, Progress, silent
from fdsolve._words import printable
from fdsolve.errors import CaseError
from fdsolve.report.document import FORMATS, DataTable, Figure, Report, Text
from fdsolve.report.writers.page import as_html
from fdsolve.report.writers.replacing import write_files

_PLAIN_NUMBER = re.compile(r"[-+]?[0-9.]+(e[-+]?[0-9]+)?")
# A spreadsheet that parts by semicolons or tabs ignores our quotes, for they do not stand at the
# start of its cells. So a formula could begin after any such sign.
_FORMULA_START = re.compile(r"""(?:^|(?<=[;\t]))(?=[\s"]*[-=+@])|^(?=\t)""")
_NEEDS_QUOTES = re.compile(r'[,;"\t]')
_SIGNS_NAMED = 8


def as_json(summary: Json) -> str:
    return json.dumps(summary, indent=1, allow_nan=False)


def _cell(value: Any) -> str:
    """Returns a CSV field. An apostrophe keeps text from being run as a formula."""
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    text = "" if value is None else printable(" ".join(str(value).splitlines()))
    if _PLAIN_NUMBER.fullmatch(text):
        return text
    text = _FORMULA_START.sub("'", text)
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def as_csv(grid: DataTable) -> bytes:
    # A row of one empty cell is quoted, for readers skip an empty line.
    lines = (",".join(map(_cell, row)) or '""' for row in [grid.headers, *grid.rows])
    text = "".join(f"{line}\r\n" for line in lines)
    encoding = "ascii" if text.isascii() else "utf-8-sig"  # Excel needs the mark
    return text.encode(encoding, "replace")


def write_report(
    folder: Path, report: Report, summary: Json, progress: Progress = silent, format: str = "png"
) -> list[str]:
    """Writes the figures in that format; the page holds them as PNG. Returns notes on them."""
    if format not in FORMATS:
        raise CaseError(f"format: found {format!r}, expected one of {', '.join(FORMATS)}")
    figures = [block for block in report.blocks if isinstance(block, Figure)]
    files = {"summary.json": f"{as_json(summary)}\n".encode()}
    images: dict[str, bytes] = {}
    missing_signs: set[str] = set()
    for number, figure in enumerate(figures):
        progress("figures", number, len(figures))
        rendering = figure.render(dict.fromkeys(["png", format]))
        images[figure.name] = rendering.files["png"]
        missing_signs |= rendering.missing_signs
        content = rendering.files[format]
        if format == "svg":  # XML allows no control characters, and a user's id may have one
            content = printable(content.decode()).encode()
        files[f"{figure.name}.{format}"] = content
        files[f"{figure.name}.csv"] = as_csv(figure.data)
    for block in report.blocks:
        if isinstance(block, DataTable) and block.name:
            files[f"{block.name}.csv"] = as_csv(block)
    notes = [_no_font(missing_signs)] if missing_signs else []
    page = replace(report, blocks=[*report.blocks, *(Text(note, "small") for note in notes)])
    files["report.html"] = as_html(page, images).encode(errors="replace")
    write_files(folder, files)
    return notes


def _no_font(signs: set[str]) -> str:
    named = " ".join(sorted(signs)[:_SIGNS_NAMED])
    more = " ..." if len(signs) > _SIGNS_NAMED else ""
    return f"No installed font has the signs {named}{more}, so the figures show boxes for them."

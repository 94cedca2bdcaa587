"""A report as files: the page, the summary, and each figure and table."""

import csv
import io
import json
import re
from pathlib import Path
from typing import Any

from fdsolve._types import Json, Progress, silent
from fdsolve.report.document import DataTable, Figure, Report
from fdsolve.report.writers.page import as_html
from fdsolve.report.writers.replacing import write_files

_PLAIN_NUMBER = re.compile(r"[-+]?[0-9.]+(e[-+]?[0-9]+)?")


def as_json(summary: Json) -> str:
    return json.dumps(summary, indent=1, allow_nan=False)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    text = "" if value is None else str(value)
    formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if formula and not _PLAIN_NUMBER.fullmatch(text) else text


def as_csv(grid: DataTable) -> bytes:
    file = io.StringIO()
    csv.writer(file).writerows([_cell(cell) for cell in row] for row in [grid.headers, *grid.rows])
    text = file.getvalue()
    return text.encode(
        "ascii" if text.isascii() else "utf-8-sig", "replace"
    )  # Excel needs the mark


def write_report(folder: Path, report: Report, summary: Json, progress: Progress = silent) -> None:
    figures = [block for block in report.blocks if isinstance(block, Figure)]
    files, images = {"summary.json": f"{as_json(summary)}\n".encode()}, {}
    for number, figure in enumerate(figures):
        progress("figures", number, len(figures))
        files[f"{figure.name}.png"] = images[figure.name] = figure.png()
        files[f"{figure.name}.csv"] = as_csv(figure.data)
    for block in report.blocks:
        if isinstance(block, DataTable) and block.name:
            files[f"{block.name}.csv"] = as_csv(block)
    files["report.html"] = as_html(report, images).encode(errors="replace")
    write_files(folder, files)

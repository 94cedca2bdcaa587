"""A report as plain text, and progress while one waits for it."""

import io
import re
import shutil
import sys
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fdsolve._types import Progress, silent
from fdsolve.report.document import DataTable, Report, Text

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PATIENCE = 0.5  # seconds before a progress bar appears


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return _CONTROL.sub("\ufffd", text)


def as_text(report: Report, width: int | None = None) -> str:
    """With no `width`, as for a pipe, no line is folded."""
    lines = [report.title, ""]
    for block in report.blocks:
        if isinstance(block, Text):
            lines += [""] if block.style == "heading" else []
            folded = width and textwrap.fill(block.text, width, subsequent_indent="  ")
            lines.append(folded or block.text)
        elif isinstance(block, DataTable) and not block.name:
            lines.append(_table(block, width))
    return printable("\n".join(lines))


def terminal_width() -> int | None:
    return min(shutil.get_terminal_size().columns, 120) if sys.stdout.isatty() else None


def is_numeric(grid: DataTable, column: int) -> bool:
    cells = (str(row[column]) for row in grid.rows[:50])
    return all(re.fullmatch(r"[-+0-9.,e %]*", cell) for cell in cells)


def _table(grid: DataTable, width: int | None) -> str:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text as Plain

    table = Table(box=None)
    for column, header in enumerate(grid.headers):
        justify: Any = "right" if is_numeric(grid, column) else "left"
        table.add_column(Plain(header), justify=justify, overflow="fold")
    if grid.flagged:
        table.add_column(no_wrap=True)
    for number, row in enumerate(grid.rows):
        table.add_row(*(Plain(str(cell)) for cell in row), *["!"] * (number in grid.flagged))
    file = io.StringIO()
    Console(file=file, width=width or 10_000, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in file.getvalue().splitlines())


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Shows long work on standard error if that is a terminal, and nothing otherwise."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    bar = Bar(console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("working", total=None)
    timer = threading.Timer(_PATIENCE, bar.start)
    timer.start()
    try:
        yield lambda text, done, total: bar.update(
            task, description=text, completed=done, total=total
        )
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()

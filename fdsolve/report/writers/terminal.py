"""A report as plain text, and progress while one waits for it."""

import shutil
import sys
import textwrap
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from fdsolve._types import Progress, silent
from fdsolve._words import one_line
from fdsolve.report.document import DataTable, Report, Text
from fdsolve.report.writers.columns import table_as_text

_PATIENCE = 0.5  # seconds before a progress bar appears


def as_text(report: Report, width: int | None = None) -> str:
    """With no `width`, as for a pipe, no line is folded."""
    signature = report.signature
    head = signature.head if signature else []
    lines = [one_line(report.title), *(_paragraph(text, width) for text in head), ""]
    for block in report.blocks:
        if isinstance(block, Text):
            lines += [""] if block.style == "heading" else []
            lines.append(_paragraph(block.text, width))
        elif isinstance(block, DataTable) and not block.name:
            lines.append(table_as_text(block, width))
    if signature:
        lines += ["", _paragraph(signature.closing, width), *map(one_line, signature.checksums)]
    return "\n".join(lines)


def _paragraph(text: str, width: int | None) -> str:
    if not width:
        return one_line(text)
    return textwrap.fill(
        one_line(text),
        width,
        subsequent_indent="  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def terminal_width() -> int | None:
    return min(shutil.get_terminal_size().columns, 120) if _is_terminal(sys.stdout) else None


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and not stream.closed and stream.isatty()


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """Shows long work on standard error if that is a terminal, and nothing otherwise."""
    if not _is_terminal(sys.stderr):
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
            with suppress(OSError):  # the terminal may be gone, and the results must be kept
                bar.stop()

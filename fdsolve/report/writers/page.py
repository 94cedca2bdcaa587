"""A report as one self-contained HTML page."""

import base64
from importlib.resources import files

from jinja2 import Environment

from fdsolve._words import printable
from fdsolve.report.document import DataTable, Figure, Report
from fdsolve.report.writers.columns import is_numeric


def as_html(report: Report, images: dict[str, bytes], whole: bool = True) -> str:
    """If not `whole`, only the body's content, for a notebook."""
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = files("fdsolve.report.writers").joinpath("page.html").read_text(encoding="utf-8")
    shown = [block for block in report.blocks if not (isinstance(block, DataTable) and block.name)]
    shown = [block for block in shown if not isinstance(block, Figure) or block.on_page]
    page = environment.from_string(template).render(
        title=report.title,
        blocks=[(type(block).__name__, block) for block in shown],
        images={name: base64.b64encode(png).decode() for name, png in images.items()},
        is_numeric=is_numeric,
        signature=report.signature,
        whole=whole,
    )
    return printable(page)

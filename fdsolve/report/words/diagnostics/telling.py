"""Puts a result's doubts and warnings into its report."""

from collections.abc import Sequence

from fdsolve.diagnostics import Diagnostic
from fdsolve.report.document import Report, Text
from fdsolve.report.words.diagnostics import message


def tell(report: Report, diagnostics: Sequence[Diagnostic], member: str = "cable") -> None:
    """Adds the doubts and then the warnings. `member` is the word for a cable."""
    doubts = (message(item, member) for item in diagnostics if item.level == "doubt")
    report.blocks += (Text(f"Warning, a doubt: {text}", "warning") for text in doubts)
    report.warn(*(message(item, member) for item in diagnostics if item.level == "warning"))

"""How every kind of result prints itself, shows itself in a notebook, and is saved."""

import os
from abc import ABC, abstractmethod
from pathlib import Path

from fdsolve._types import Json
from fdsolve.report.document import Figure, Report, load_matplotlib


class Showable(ABC):
    """Gives a result `save`, and its forms in a terminal and a notebook, from its report."""

    @abstractmethod
    def summary(self) -> Json:
        """Returns the object that `--json` prints, in SI units."""

    @abstractmethod
    def report(self, full: bool) -> Report:
        """Returns the terminal's note; if `full`, with the figures and tables of the page."""

    def save(self, folder: str | os.PathLike[str], format: str = "png") -> None:
        """Writes what `--out` writes: report.html, summary.json, and each figure with its CSV.

        Args:
            folder: Where to write. It is made if need be, and fdsolve's earlier files in it are
                replaced.
            format: That of the figures: "png", or "svg" or "pdf", in which text stays text.

        Raises:
            CaseError: The format is none of those.
            OutputError: The folder cannot be written without harm. Nothing has changed in it.
        """
        from fdsolve.report.writers.folder import write_report

        load_matplotlib()
        write_report(Path(folder), self.report(full=True), self.summary(), format=format)

    def __str__(self) -> str:
        from fdsolve.report.writers.terminal import as_text

        return as_text(self.report(full=False))

    def _repr_html_(self) -> str:
        from fdsolve.report.writers.page import as_html

        report = self.report(full=False)
        figures = [b for b in self.report(full=True).blocks if isinstance(b, Figure)][:2]
        report.blocks += figures
        return as_html(report, {figure.name: figure.png(90) for figure in figures}, whole=False)

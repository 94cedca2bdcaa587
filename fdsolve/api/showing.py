"""How every kind of result prints itself, shows itself in a notebook, and is saved."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, ClassVar

from fdsolve._types import Json
from fdsolve.provenance import InputFile
from fdsolve.report.document import Figure, Report, load_matplotlib
from fdsolve.report.signature import Signature
from fdsolve.report.words.inputs import signature_of


def _signing_summary(summary: Callable[..., Json]) -> Callable[..., Json]:
    @wraps(summary)
    def signed(self: "Showable", *arguments: Any, **options: Any) -> Json:
        return summary(self, *arguments, **options) | self._signature().as_json()

    return signed


def _signing_report(report: Callable[..., Report]) -> Callable[..., Report]:
    @wraps(report)
    def signed(self: "Showable", *arguments: Any, **options: Any) -> Report:
        return replace(report(self, *arguments, **options), signature=self._signature())

    return signed


class Showable(ABC):
    """Gives a result `save`, and its forms in a terminal and a notebook, from its report."""

    def __init_subclass__(cls) -> None:
        """Signs the `summary` and the `report` of each kind of result, so that none can forget."""
        super().__init_subclass__()
        for name, signing in (("summary", _signing_summary), ("report", _signing_report)):
            if name in vars(cls):
                setattr(cls, name, signing(vars(cls)[name]))

    _internals: ClassVar[tuple[str, ...]] = ()
    """The members that only fdsolve's own reports need. Releases had them under these names."""

    def __dir__(self) -> list[str]:
        """Lists what the manual names, for `dir` and for an editor's completion."""
        return [name for name in super().__dir__() if name not in self._internals]

    def _other_inputs(self) -> Iterable[InputFile]:
        """Returns the files that it read besides those of its case, such as an earlier scan."""
        return ()

    def _signature(self) -> Signature:
        return signature_of(getattr(self, "case", None)).with_inputs(self._other_inputs())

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

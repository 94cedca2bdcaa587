"""What a command has to say, before it is given a form."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO
from typing import TYPE_CHECKING, Any, Literal

from fdsolve.errors import CaseError
from fdsolve.report.fonts import fit_fonts
from fdsolve.report.signature import Signature

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Without a date or random names in it, the same figure is always the same file.
_UNDATED: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Creator": None, "Date": None},
    "pdf": {"Creator": None, "CreationDate": None},
}
FORMATS = tuple(_UNDATED)
_TEXT_AS_TEXT = {"svg.fonttype": "none", "svg.hashsalt": "fdsolve", "pdf.fonttype": 42}
_MISSING_SIGN = "Glyph .* missing from|Matplotlib currently does not support"


def load_matplotlib() -> None:
    """Its import fails on a backend that is not installed, such as a notebook hands down."""
    if "matplotlib" in sys.modules or not (backend := os.environ.pop("MPLBACKEND", None)):
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


@dataclass(frozen=True)
class Text:
    text: str
    style: Literal["heading", "verdict", "alarm", "warning", "plain", "small"] = "plain"


@dataclass(frozen=True)
class DataTable:
    """A table. With a `name`, it is written as CSV and not shown."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]
    name: str = ""
    flagged: Collection[int] = ()  # the rows that fail, counted from 0

    @classmethod
    def of(
        cls, columns: dict[str, Iterable[Any]], name: str = "", flagged: Collection[int] = ()
    ) -> DataTable:
        return cls(list(columns), list(zip(*columns.values(), strict=True)), name, flagged)


@dataclass(frozen=True)
class Listing:
    """A file's text, shown as it is."""

    name: str
    text: str


@dataclass(frozen=True)
class Rendering:
    """A figure's file in each format, and the signs in it that no installed font has."""

    files: dict[str, bytes]
    missing_signs: set[str]


@dataclass(frozen=True)
class Figure:
    """A drawing, and the numbers behind it."""

    name: str
    caption: str
    data: DataTable
    draw: Callable[[Any], None]
    size: tuple[float, float] = (7.0, 4.0)  # inches
    projection: str | None = None
    on_page: bool = True  # if not, only its files are written

    def _axes(self, sheet: Any) -> Any:
        if self.projection:  # the layout engine of older matplotlibs fails on 3-D axes
            return sheet.add_axes((0.0, 0.06, 0.94, 0.94), projection=self.projection)
        sheet.set_layout_engine("constrained")
        return sheet.add_subplot()

    def _draw_fitted(self, ax: Any, legend: bool = True) -> set[str]:
        """Returns the signs that no installed font has."""
        from fdsolve.report.fitting import fit

        self.draw(ax)
        if not legend and ax.get_legend():
            ax.get_legend().remove()
        missing = fit_fonts(ax)
        fit(ax)
        return missing

    def plot(self, ax: Axes | None = None, legend: bool = True) -> Axes:
        if ax is None:
            from matplotlib import pyplot

            ax = self._axes(pyplot.figure(figsize=self.size))
        elif self.projection and ax.name != self.projection:
            raise CaseError(f"ax: this plot needs axes made with projection='{self.projection}'")
        self._draw_fitted(ax, legend)
        return ax

    def render(self, formats: Iterable[str], dpi: int = 150) -> Rendering:
        """Draws without pyplot or the user's settings, so that it needs no display and no TeX."""
        load_matplotlib()
        from matplotlib import style
        from matplotlib.figure import Figure as Sheet

        files = {}
        with style.context(["default", _TEXT_AS_TEXT]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", _MISSING_SIGN)  # the caller gives one note instead
            sheet = Sheet(figsize=self.size)
            missing = self._draw_fitted(self._axes(sheet)) | fit_fonts(sheet)  # with colour bars
            for format in formats:
                file = BytesIO()
                sheet.savefig(file, format=format, dpi=dpi, metadata=_UNDATED[format])
                files[format] = file.getvalue()
        return Rendering(files, missing)

    def png(self, dpi: int = 150) -> bytes:
        return self.render(["png"], dpi).files["png"]


@dataclass(frozen=True)
class PageBreak:
    """In print, what follows begins a new sheet."""


Block = Text | DataTable | Listing | Figure | PageBreak


@dataclass
class Report:
    title: str
    blocks: list[Block] = field(default_factory=list)
    signature: Signature | None = None

    def say(self, *texts: str) -> None:
        self.blocks += map(Text, texts)

    def aside(self, *texts: str) -> None:
        """In smaller type on a page."""
        self.blocks += (Text(text, "small") for text in texts)

    def verdict(self, *texts: str) -> None:
        self.blocks += (Text(text, "verdict") for text in texts)

    def alarm(self, *texts: str) -> None:
        """A verdict that something fails."""
        self.blocks += (Text(text, "alarm") for text in texts)

    def page_break(self) -> None:
        self.blocks.append(PageBreak())

    def warn(self, *texts: str) -> None:
        self.blocks += (Text(f"Warning: {text}", "warning") for text in texts)

    def section(self, heading: str, *blocks: Block | str) -> None:
        """Nothing is added for a section with nothing in it."""
        if blocks:
            self.blocks.append(Text(heading, "heading"))
            self.blocks += (Text(block) if isinstance(block, str) else block for block in blocks)

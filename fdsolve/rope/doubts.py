"""What is allowed in a description, but probably unsound or not meant."""

from collections.abc import Iterator

from fdsolve.diagnostics import Diagnostic, doubt, warning
from fdsolve.rope.cross_section import CrossSection
from fdsolve.rope.layouts import Custom, Layout
from fdsolve.rope.splice import Splice

_LEAST_RUBBER = 2e-3  # m, between the cords of a splice


def doubts(layout: Layout, section: CrossSection, loop: bool) -> Iterator[Diagnostic]:
    if isinstance(layout, Splice):
        gap = min(stretch.gap.min() for stretch in section.stretches)
        if gap < _LEAST_RUBBER * (1 - 1e-9):
            yield warning("thin-rubber", gap=float(gap), least=_LEAST_RUBBER)
    if loop and isinstance(layout, Custom):
        cords = enumerate(layout.cables, 1)
        parted = section.stretches[0].present != section.stretches[-1].present
        if cut := [n for n, cord in cords if parted[n - 1] and None in (cord.start, cord.end)]:
            yield doubt("ends-at-seam", cables=tuple(cut))

"""What is allowed in a description, but probably unsound or not meant."""

from collections.abc import Iterator

from fdsolve._words import numbered
from fdsolve.rope.cross_section import CrossSection
from fdsolve.rope.layouts import Custom, Layout
from fdsolve.rope.splice import Splice

_LEAST_RUBBER = 2e-3  # m, between the cords of a splice


def doubts(layout: Layout, section: CrossSection, loop: bool) -> Iterator[str]:
    if isinstance(layout, Splice):
        gap = min(stretch.gap.min() for stretch in section.stretches)
        if gap < _LEAST_RUBBER * (1 - 1e-9):
            yield (
                f"The splice leaves {gap * 1e3:.3g} mm of rubber between its cords; under "
                f"{_LEAST_RUBBER * 1e3:g} mm is held to be too little."
            )
    if loop and isinstance(layout, Custom):
        cords = enumerate(layout.cables, 1)
        parted = section.stretches[0].present != section.stretches[-1].present
        if cut := [n for n, cord in cords if parted[n - 1] and None in (cord.start, cord.end)]:
            yield (
                f"With only one of from and to, {numbered('cable', cut)} will begin or end at the "
                "loop's seam, x = 0. Give both to let a cable run across it."
            )

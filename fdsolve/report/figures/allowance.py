"""Sets of breaks on the section: to scale, or for a single row as one line of cables for each."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fdsolve._types import Bools
from fdsolve._words import counted
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.positions import place
from fdsolve.report.figures.section import draw_cables
from fdsolve.report.figures.style import COLOURS, finish, whole_ticks
from fdsolve.rope import Rope
from fdsolve.rope.case import rounding
from fdsolve.studies.allow.breaks import BreakSet
from fdsolve.studies.allow.card import Card
from fdsolve.studies.allow.findings import Findings

_BESIDE = 8  # So many whole cables are shown on either side of the breaks.
_BAR = 0.55  # A cable's length in the drawing, as a share of the distance between two lines
_GAP = 0.12  # The same for the gap that stands for a break


def worst_figure(findings: Findings, count: int) -> Figure:
    """Returns the worst set of that count; of a single row, those of all counts up to it."""
    case, sets = findings.case, [item.judged.sets[0] for item in findings.worst[:count]]
    if not case.cross_section.stack_height:
        lines = {str(number): _across(case, broken) for number, broken in enumerate(sets, 1)}
        caption = "The worst set of each count of breaks, seen from above."
        return _lines_figure("worst", caption, case, lines, "breaks")

    x, cables = sets[-1]
    section = case.cross_section
    numbers = np.arange(1, section.count + 1)
    columns = {"y [mm]": 1e3 * section.y, "z [mm]": 1e3 * section.z}
    broken = np.isin(numbers, cables).astype(int).tolist()
    data = DataTable.of({"cable": numbers.tolist(), **columns, "broken": broken})
    verdict = "passes" if findings.worst[count - 1].judged.passes else "FAILS"
    breaks = counted(count, "break")
    caption = f"The worst set of {breaks}, at {place(case, x)}: the {case.noun} {verdict}."
    return Figure(
        f"worst-{count}", caption, data, lambda ax: draw_cables(ax, case, x, cables), (7.0, 2.9)
    )


def card_figure(case: Rope, card: Card) -> Figure:
    """Returns the largest defects that the card allows outside a splice, nearest to the edge."""
    cords = np.arange(np.count_nonzero(case.cross_section.usual.present))
    lines = {
        name: (cords >= entry.clearances.start) & (cords < entry.clearances.start + entry.count)
        for name, entry in (("edge", card.edge), ("middle", card.middle))
        if entry.count
    }
    caption = "The most that may break, and how near to the edge, seen from above."
    return _lines_figure("card", caption, case, lines, "where")


def _across(case: Rope, broken: BreakSet) -> Bools:
    """Returns, for each cable of that section from the smallest y, whether it is broken."""
    stretches, near = case.cross_section.stretches, rounding(case, broken.x)
    faces = [
        stretch for stretch in stretches if stretch.start - near <= broken.x <= stretch.end + near
    ]
    cables = np.flatnonzero(np.all([face.present for face in faces], axis=0))
    return np.isin(cables[np.argsort(faces[-1].y[cables], kind="stable")] + 1, broken.cables)


def _lines_figure(
    name: str, caption: str, case: Rope, lines: Mapping[str, Bools], label: str
) -> Figure:
    rows = list(lines.values())
    every = np.concatenate([np.flatnonzero(row) for row in rows]) + 1
    first, last = max(every.min() - _BESIDE, 1), min(every.max() + _BESIDE, max(map(len, rows)))

    def draw(ax: Any) -> None:
        for level, row in enumerate(rows):
            whole, broken = np.flatnonzero(~row) + 1, np.flatnonzero(row) + 1
            labels = ("whole", "broken") if level == 0 else (None, None)
            ax.vlines(whole, level - _BAR / 2, level + _BAR / 2, color="0.6", label=labels[0])
            style = {"color": COLOURS[0], "lw": 3}
            ax.vlines(broken, level - _BAR / 2, level - _GAP / 2, label=labels[1], **style)
            ax.vlines(broken, level + _GAP / 2, level + _BAR / 2, **style)
        ax.set(xlim=(first - 0.7, last + 0.7), ylim=(len(rows) - 0.5, -0.5))
        ax.set_yticks(range(len(rows)), list(lines))
        whole_ticks(ax.xaxis)
        finish(ax, f"{case.member}, counted from the edge", label)

    table = [(key, int(n) + 1) for key, row in lines.items() for n in np.flatnonzero(row)]
    data = DataTable([label, "broken cable, counted from the edge"], table)
    return Figure(name, caption, data, draw, (7.0, min(1.3 + 0.4 * len(rows), 8.0)))

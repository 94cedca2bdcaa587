"""Inspection lists: a table of defects, by cable number or by lateral position."""

from typing import NamedTuple

import numpy as np

from fdsolve import limits
from fdsolve._words import counted, numbered, quoted
from fdsolve.files.csv_reader import CABLE, POSITION_NAMES, Column, Row, read_sheet
from fdsolve.files.numbers import tidy
from fdsolve.files.text import Source
from fdsolve.files.units import LENGTH, SHARE, read_whole
from fdsolve.rope import Break, Zone
from fdsolve.rope.layouts import Layout, geometry
from fdsolve.rope.placement import Placement, select

_COLUMNS = (
    CABLE,
    Column("y", LENGTH, also=("lateral", "lateral position")),
    Column("width", LENGTH, "not negative", ("ширина", "szerokość", "breite")),
    Column("at", LENGTH, also=POSITION_NAMES),
    Column("length", LENGTH, "not negative", ("довжина", "długość", "länge")),
    Column("loss", SHARE, "not negative", ("втрата", "ubytek", "verlust")),
)
_MOST_LISTED = 100


class Inspection(NamedTuple):
    breaks: list[Break]
    zones: list[Zone]
    notes: list[str]


def read_inspection(source: Source, layout: Layout, rope_length: float) -> Inspection:
    name = source.short_name
    nothing = f"{name} lists no defect."
    if not source.text.strip(" \t\n,;"):
        return Inspection([], [], [f"{name} is empty, without even a header: taken as no defect."])
    sheet = read_sheet(source, _COLUMNS, [("cable", "y"), ("at",)], limits.BREAKS)
    across, placement = _Across(layout), Placement(layout, rope_length)
    defects: dict[tuple[int, float, float, float], None] = {}
    repeated, taken, overruled = [], [], []
    for row in sheet:
        at, length = row.value("at", required=True) or 0.0, row.value("length") or 0.0
        loss = _loss(row, length)
        for problem in placement.stretch((), at, length) if row.sound else ():
            row.fail(str(problem.key[-1]), problem.message)
        if row.text("cable") or "y" not in sheet.columns:
            cables = row.read("cable", lambda text: _cables(text, layout), required=True) or []
            overruled += [row.line] if row.text("y") or row.text("width") else []
        else:
            cables = across.cables(row)
            taken.append(f"line {row.line}: {numbered('cable', cables)}")
        before = len(defects)
        defects.update(dict.fromkeys((cable, at, length, loss) for cable in cables))
        if len(defects) - before < len(cables):
            repeated.append(row.line)
        if len(defects) > limits.BREAKS:
            row.fail("cable", f"the list is past the limit of {limits.BREAKS:,} breaks")
            break
    sheet.finish()

    notes = sheet.notes + ([] if defects else [nothing])
    if repeated:
        rows = counted(len(repeated), "repeated row")
        notes.append(f"{name}: merged {rows} ({numbered('line', repeated)}).")
    if overruled:
        lines = numbered("line", overruled)
        notes.append(f"{name}: y and width were ignored where a cable is named ({lines}).")
    if taken:
        more = f"; and {len(taken) - _MOST_LISTED} more" if len(taken) > _MOST_LISTED else ""
        notes.append(
            f"{name}: taken from lateral positions: {'; '.join(taken[:_MOST_LISTED])}{more}."
        )
    return Inspection(
        [Break(cable, at, length) for cable, at, length, loss in defects if loss == 1],
        [
            Zone(cable, at, at + length, stiffness_factor=1 - loss)
            for cable, at, length, loss in defects
            if 0 < loss < 1
        ],
        notes,
    )


def _cables(text: str, layout: Layout) -> list[int]:
    text = tidy(text)
    return select(layout, text if "-" in text[1:] or text.lower() == "all" else read_whole(text))


def _loss(row: Row, length: float) -> float:
    loss = row.value("loss")
    if loss is None:
        return 1.0
    found = f"found {quoted(row.text('loss'))}"
    if loss > 1:
        row.fail("loss", f"{found}, expected a share up to 1, or up to 100 with the unit %")
    elif 0 < loss < 1 and not length and row.sound:
        row.fail("length", f"a partial loss needs the length over which it acts; {found} as loss")
    return loss


class _Across:
    """Finds the cables under a scanner's reading."""

    def __init__(self, layout: Layout) -> None:
        y = geometry(layout).points[:, 0]
        self.order = np.argsort(y)
        self.y = y[self.order] - y[0]
        pitches = np.diff(self.y)
        self.one_row = bool((pitches > 0).all())
        self.margin = float(pitches.max(initial=0.0))

    def cables(self, row: Row) -> list[int]:
        """Those whose centres lie within the width; if none does, the nearest (both, in a tie)."""
        y, half = row.value("y", required=True), (row.value("width") or 0.0) / 2
        if y is None:
            return []
        if not self.one_row:
            row.fail("y", "this section has cables above one another; give the cable's number")
            return []
        distance = np.abs(self.y - y)
        if distance.min() > half + self.margin:
            row.fail(
                "y",
                f"found {y * 1e3:.6g} mm, expected a distance from the first cable between "
                f"{self.y[0] * 1e3:.6g} and {self.y[-1] * 1e3:.6g} mm",
            )
        near = distance <= max(half, distance.min()) + 1e-6 * self.margin
        return sorted((self.order[near] + 1).tolist())

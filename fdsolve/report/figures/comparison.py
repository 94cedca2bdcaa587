"""The figures of a check: two solutions overlaid, where they differ, and the convergence."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.style import (
    COLOURS,
    allowed_band,
    finish,
    line_style,
    marked_line,
    whole_ticks,
)
from fdsolve.studies.check.findings import Comparison, Findings, JudgedRow, Overlay

_NAMED_UP_TO = 7
_MEMBERS_DRAWN = 4
_FEW_POINTS = 15  # fewer are drawn as marks, for a line through them would show what is not known
_DIFFERENCE = "yours − ours [% of the largest value]"
_DIFFERENCE_AXIS = _DIFFERENCE.replace(" [", "\n[")
_RUNAWAY = 5  # times our largest value: a curve that goes further leaves the axes
_ROUNDING = 1e-16  # a logarithmic axis has no place for 0


def check_figures(check: Findings) -> Iterator[Figure]:
    if comparisons := converging(check):
        yield convergence_figure(comparisons)
    for number, judgement in enumerate(check.yours):
        figures = [difference_across(judgement.rows)]
        if len({row.x for row in judgement.rows}) > 1:
            figures.insert(0, difference_along(judgement.rows))
        quantity = judgement.worst.quantity.replace("_", "-")
        for figure in figures:
            yield replace(figure, name=f"{figure.name}-{quantity}") if number else figure
    for number, comparison in enumerate(check.comparisons, 1):
        if comparison.overlay:
            yield overlay_figure(f"overlay-{number:02}", comparison.name, comparison.overlay)


def converging(check: Findings) -> list[Comparison]:
    return [item for item in check.comparisons if item.order is not None or item.levels]


def overlay_figure(name: str, title: str, overlay: Overlay) -> Figure:
    def draw(ax: Any) -> None:
        gaps = any(np.isnan(ours).any() for ours, _ in overlay.curves.values())
        few = gaps or len(overlay.x) < _FEW_POINTS
        # Ours is broad and pale, so that theirs can be seen on top of it.
        broad = {"alpha": 0.5, "lw": 3.5, "ms": 8, "mew": 0}
        for colour, (label, (ours, _)) in zip(COLOURS, overlay.curves.items(), strict=False):
            mark = "o" if few else "-"
            ax.plot(overlay.x, ours, mark, color=colour, label=f"{label}, fdsolve", **broad)
        low, high = ax.get_ylim()
        for number, (_, theirs) in enumerate(overlay.curves.values()):
            named = None if number else overlay.theirs.lstrip("_")
            ax.plot(overlay.x, theirs, "kx" if few else "k--", lw=0.9, ms=4, label=named)
        if not few and np.ptp(ax.get_ylim()) > _RUNAWAY * max(abs(low), abs(high)):
            ax.set_ylim(low - (high - low) / 4, high + (high - low) / 4)
        if "[" not in overlay.x_label:
            whole_ticks(ax.xaxis)
        finish(ax, overlay.x_label, overlay.y_label.removesuffix(" [-]"))

    columns = {overlay.x_label: overlay.x}
    for label, (ours, theirs) in overlay.curves.items():
        columns[f"{label}, fdsolve: {overlay.y_label}"] = ours
        columns[f"{label}, compared: {overlay.y_label}"] = theirs
    return Figure(name, f"{title}.", DataTable.of(dict(columns)), draw, (7.0, 2.8))


def _signed(row: JudgedRow) -> float:
    """Returns the row's difference in per cent, or NaN if one side has no number."""
    if row.value is None or row.ours is None:
        return math.nan
    return math.copysign(100 * row.difference, row.value - row.ours)


def _whose(rows: Sequence[JudgedRow]) -> str:
    return f"Where your {rows[0].quantity.replace('_', ' ')} differs from ours"


def difference_along(rows: Sequence[JudgedRow]) -> Figure:
    members: dict[str, list[JudgedRow]] = defaultdict(list)
    for row in sorted(rows, key=lambda row: -row.difference):
        members[row.member].append(row)
    curves = {
        member: sorted((row.x, _signed(row)) for row in members[member])
        for member in list(members)[:_MEMBERS_DRAWN]
    }

    def draw(ax: Any) -> None:
        for number, (member, points) in enumerate(curves.items()):
            few = len(points) < _FEW_POINTS
            style = marked_line(number, len(curves)) if few else line_style(number)
            ax.plot(*zip(*points, strict=True), label=member, **style)
        allowed_band(ax, 100 * rows[0].allowed)
        finish(ax, "x [m]", _DIFFERENCE_AXIS)

    data = [(member, *point) for member, points in curves.items() for point in points]
    caption = f"{_whose(rows)} along the rope, in the cables that differ most."
    return Figure("difference-along", caption, DataTable(["of", "x [m]", _DIFFERENCE], data), draw)


def difference_across(rows: Sequence[JudgedRow]) -> Figure:
    differences: dict[int, list[float]] = defaultdict(list)
    for row in rows:
        if not math.isnan(difference := _signed(row)):
            differences[row.cable].append(difference)
    cables = sorted(differences)
    highest = [max(differences[cable]) for cable in cables]
    lowest = [min(differences[cable]) for cable in cables]

    def draw(ax: Any) -> None:
        ax.vlines(cables, lowest, highest, color="0.5", lw=0.8)
        ax.plot(cables, highest, "^", color=COLOURS[0], mfc="none", label="the highest along x")
        ax.plot(cables, lowest, "v", color=COLOURS[1], mfc="none", label="the lowest along x")
        allowed_band(ax, 100 * rows[0].allowed)
        whole_ticks(ax.xaxis)
        finish(ax, "cable", _DIFFERENCE_AXIS)

    headers = ["cable", f"highest: {_DIFFERENCE}", f"lowest: {_DIFFERENCE}"]
    data = DataTable(headers, list(zip(cables, highest, lowest, strict=True)))
    caption = f"{_whose(rows)} across the cables."
    return Figure("difference-across", caption, data, draw)


def convergence_figure(comparisons: Sequence[Comparison]) -> Figure:
    rows = [(c.name, 2.0**-n, error) for c in comparisons for n, error in enumerate(c.errors)]
    yours = [comparison for comparison in comparisons if comparison.levels]
    ours = [comparison for comparison in comparisons if not comparison.levels]

    def draw(ax: Any) -> None:
        for comparison in yours:
            _draw_yours(ax, comparison)
        _draw_ours(ax, ours)
        _draw_slopes(ax, ours)
        ax.margins(y=0.08)
        steps = np.unique([step for _, step, _ in rows])
        ax.set_xticks(steps, [f"1/{1 / step:.0f}" if step < 1 else "1" for step in steps])
        ax.set_xticks([], minor=True)
        finish(ax, "step, relative to the coarsest", "difference / largest value")

    caption = "Convergence without extrapolation."
    if yours:
        caption += " Exact values are approached at slope 2; others level off at their own error."
    data = DataTable(["comparison", "relative step [-]", "error [-]"], rows)
    return Figure("convergence", caption, data, draw, (7.0, 4.6))


def _against_step(comparison: Comparison) -> tuple[Any, Any]:
    return 2.0 ** -np.arange(len(comparison.errors)), np.maximum(comparison.errors, _ROUNDING)


def _draw_yours(ax: Any, yours: Comparison) -> None:
    name = yours.name.lstrip("_")  # matplotlib hides a label that begins so, as a file's may
    ax.loglog(*_against_step(yours), "k.-", lw=1.6, ms=7, zorder=3, label=name)
    if yours.difference > min(yours.errors) / 30:  # any lower, it would only stretch the axis
        label = "the same, after extrapolation"
        ax.axhline(max(yours.difference, _ROUNDING), color="k", ls=":", lw=1, label=label)


def _draw_ours(ax: Any, comparisons: Sequence[Comparison]) -> None:
    if len(comparisons) <= _NAMED_UP_TO:
        for number, comparison in enumerate(comparisons):
            style = marked_line(number, len(comparisons))
            ax.loglog(*_against_step(comparison), label=comparison.name, **style)
        return
    seen = set()
    for comparison in comparisons:
        order = round(comparison.order or 0)
        label = None if order in seen else f"comparisons of order {order}"
        colour = COLOURS[(order - 1) % len(COLOURS)]
        ax.loglog(*_against_step(comparison), ".-", color=colour, lw=0.8, label=label)
        seen.add(order)


def _draw_slopes(ax: Any, comparisons: Sequence[Comparison]) -> None:
    for order in {round(comparison.order or 0) for comparison in comparisons} - {0}:
        low = min(c.errors[0] for c in comparisons if round(c.order or 0) == order) / 2.5
        ax.loglog([0.5, 1], [low / 2**order, low], color="0.3", lw=0.8)
        ax.annotate(f"slope {order}", (0.72, low / 1.5**order), va="top", fontsize="small")

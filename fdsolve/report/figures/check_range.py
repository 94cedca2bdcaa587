"""A formula's error over a family of ropes."""

from collections import defaultdict
from typing import Any

from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.style import allowed_band, finish, marked_line, ring, whole_ticks
from fdsolve.studies.check.ranges import RangeFindings, RangeRow, named

MEASURES = {
    "difference": "largest difference [% of the largest value]",
    "peak_error": "error of the peak [%]",
}
_MOST_CURVES = 8


def range_figure(findings: RangeFindings, measure: str) -> Figure:
    """Draws it against the first name, with a curve for each combination of the others."""
    first, *others = findings.worst.values
    rows = [row for row in findings.rows if getattr(row, measure) is not None]
    curves: dict[str, list[RangeRow]] = defaultdict(list)
    for row in rows:
        curves[named({name: row.values[name] for name in others})].append(row)

    def size(row: RangeRow) -> float:
        return float(abs(getattr(row, measure)))

    drawn = sorted(curves, key=lambda label: -max(map(size, curves[label])))[:_MOST_CURVES]
    values = list(dict.fromkeys(row.values[first] for row in findings.rows))
    numeric = not any(isinstance(value, str) for value in values)

    def point(row: RangeRow) -> tuple[float, float]:
        value = row.values[first]
        return value if numeric else values.index(value), 100 * getattr(row, measure)

    def draw(ax: Any) -> None:
        for number, label in enumerate(label for label in curves if label in drawn):
            x, y = zip(*sorted(map(point, curves[label])), strict=True)
            ax.plot(x, y, label=label or None, **marked_line(number, len(drawn)))
        if rows:
            worst = point(max(rows, key=size))
            ring(ax, *worst, "the worst")
        allowed_band(ax, 100 * findings.within, signed=measure == "peak_error")
        if not numeric:
            ax.set_xticks(range(len(values)), map(str, values), parse_math=False)
        elif all(isinstance(value, int) for value in values):
            whole_ticks(ax.xaxis)
        finish(ax, first, MEASURES[measure].replace(" [", "\n["))

    caption = "The largest difference between your formula and our result, for each rope."
    if measure == "peak_error":
        caption = "Your formula's largest value against ours. Below zero it is on the unsafe side."
    if len(drawn) < len(curves):
        caption += f" Only the worst {len(drawn)} of {len(curves):,} curves are drawn."
    data = [(*row.values.values(), point(row)[1]) for row in rows]
    table = DataTable([first, *others, MEASURES[measure]], data)
    return Figure(f"range-{measure.replace('_', '-')}", caption, table, draw)

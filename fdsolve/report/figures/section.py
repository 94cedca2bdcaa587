"""The cross-section to scale, coloured by load factor."""

from typing import Any

import numpy as np

from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.style import about, colour_bar, finish
from fdsolve.solution.rope import RopeSolution

_NUMBERED_UP_TO = 24  # cables across the figure
_STRIP = 25  # cables on each line of a wide, flat section


def section_figure(result: RopeSolution, x: float | None = None) -> Figure:
    at = result.max_force.x if x is None else x
    section, factor = result.case.cross_section, result.load_factor(at)
    y, z, diameter = 1e3 * section.y, 1e3 * section.z, 1e3 * section.diameter
    number, size = np.arange(1, section.count + 1), diameter.max()
    data = DataTable.of(
        {
            "cable": number.tolist(),
            "y [mm]": y,
            "z [mm]": z,
            "diameter [mm]": diameter,
            "force [kN]": factor * result.nominal_force / 1e3,
            "load factor [-]": factor,
        }
    )
    # A belt drawn in one line would be a thread, so it is cut into strips, one under another.
    folded = not np.ptp(z) and section.count > _STRIP
    if folded:
        strip = np.argsort(np.argsort(y)) // max(_STRIP, int(np.sqrt(3 * section.count)))
        left = np.array([y[strip == s].min() for s in range(strip.max() + 1)])
        across, up = y - left[strip], -3.5 * size * strip
    else:
        across, up = y, z
    width, height = np.ptp(across) + 2 * size, np.ptp(up) + 3 * size

    def draw(ax: Any) -> None:
        from matplotlib.collections import PatchCollection
        from matplotlib.patches import Circle

        circles = [Circle((a, b), d / 2) for a, b, d in zip(across, up, diameter, strict=True)]
        discs: Any = PatchCollection(circles, ec="0.25", lw=0.5, **about(1.0, factor))
        discs.set_array(np.ma.masked_equal(factor, 0.0))
        ax.add_collection(discs)
        if (idle := factor == 0).any():
            mark = np.clip(170 * size / max(width, 1.4 * height), 3, 20)
            ax.plot(across[idle], up[idle], "kx", ms=mark, label="broken or missing")
        peak = int(factor.round(9).argmax())
        ax.add_patch(Circle((across[peak], up[peak]), diameter[peak] / 2, fill=False, lw=1.8))
        ax.plot([], [], "ko", mfc="none", mew=1.8, label=f"cable {peak + 1}: {factor[peak]:.3f}")
        if folded:
            ax.set_yticks(np.unique(up), [f"{v:.0f}" for v in left[::-1]])
            for i in np.flatnonzero((number % 5 == 0) | (number == 1)):
                ax.text(across[i], up[i] + 0.7 * size, number[i], ha="center", fontsize=7)
        elif max(width, 1.4 * height) / size <= _NUMBERED_UP_TO:
            for i in np.flatnonzero(~idle):
                shade = "w" if sum(discs.to_rgba(factor[i])[:3]) < 1.4 else "k"
                ax.text(across[i], up[i], number[i], ha="center", va="center", c=shade, fontsize=8)
        ax.set(xlim=(across.min() - size, across.max() + size), aspect="equal")
        ax.set_ylim(up.min() - size, up.max() + (2 if folded else 1) * size)
        labels = ("distance along the strip [mm]", "y at its left [mm]") if folded else ()
        finish(ax, *(labels or ("y [mm]", "z [mm]")))
        flat = {"orientation": "horizontal", "shrink": 0.6} if width > 2.5 * height else {}
        colour_bar(ax, discs, f"load factor at x = {at:.6g} m", **flat)

    tall = float(np.clip(6.0 * height / width + 1.7, 2.4, 4.8))
    strips = " It is cut into strips, read like lines of text." if folded else ""
    caption = f"The cross-section at x = {at:.6g} m, to scale.{strips}"
    return Figure("section", caption, data, draw, (7.0, tall))

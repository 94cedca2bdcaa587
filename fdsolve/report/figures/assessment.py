"""An assessment's figures: the whole rope with its sites, and a close-up of one site."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve._words import counted, quoted
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.frame import Spot, has_plan
from fdsolve.report.figures.framing import site_frame, whole_rope
from fdsolve.report.figures.maps import map_figure
from fdsolve.report.figures.positions import overlaps, wrapped
from fdsolve.report.figures.style import finish, ring, shorten_to, whole_ticks
from fdsolve.rope.parts.service import STEADY
from fdsolve.solution.sites.defects import Defect
from fdsolve.studies.assess.judging.ranking import JudgedSite
from fdsolve.studies.assess.judging.verdict import Verdict

FIRST = 5  # So many sites have room for a label over the plan, and each gets a close-up.
_BANDS = 5  # More shades of one colour cannot be told apart.
_CROWDED = 150  # More sites than this would hide each other unless their marks were smaller.
_LONGEST_ID = 12  # characters. Five labels of that length fit side by side.


def weak_spot(verdict: Verdict, site: JudgedSite) -> Spot:
    """Returns where the site parts; if no one cable decides that, its largest force."""
    cables, at = site.outcome.parts_at
    if cables:
        return Spot(cables[0], at)
    x = wrapped(verdict.case, np.linspace(site.site.start, site.site.end, 41))
    force = verdict.solution.state(x).force.T
    point, cable = divmod(int(force.argmax()), force.shape[1])
    return Spot(cable + 1, float(x[point]))


def ranked_ids(verdict: Verdict, site: JudgedSite) -> list[str]:
    """Nearest first to where the site parts, so that a shortened list names the culprit."""
    if len(site.site.ids) < 2:
        return site.site.ids
    spot, case = weak_spot(verdict, site), verdict.case
    unit = case.cross_section.transfer_length or 1.0  # a load spreads one cable over this

    def distance(defect: Defect) -> float:
        along = min(
            max(defect.start - spot.x - t, spot.x + t - defect.end, 0.0) for t in case.course.laps
        )
        if defect.kind == "splice":  # its name is the best known
            return -1.0
        return along / unit + min(abs(cable - spot.cable) for cable in defect.cables)

    return replace(site.site, defects=sorted(site.site.defects, key=distance)).ids


def close_up(verdict: Verdict, rank: int) -> Figure:
    site = verdict.sites[rank - 1]
    frame = site_frame(verdict.solution, site.site, weak_spot(verdict, site))
    figure = map_figure(frame, "shear" if site.outcome.mode == "pull-out" else "load_factor")
    load = f"{verdict.solution.tension / 1e3:.4g} kN"
    if verdict.case.load_cases:
        load = f"the steady {load}"
    lead = f"Site {rank} under {load}, before any further break. "
    caption = f"{lead}{figure.caption}"
    if "safety factor" in caption:
        caption += f" These safety factors are single {verdict.case.member}s', not the site's."
    if (name := site.outcome.load_case) != STEADY:
        caption += f" The site is judged in the load case {quoted(name)}, which is worse."
    return replace(figure, name=f"site-{rank}", caption=caption, size=_size(figure))


def _size(figure: Figure) -> tuple[float, float]:
    """Maps are made lower, so that two close-ups fit on a sheet; a plan needs its height."""
    width, height = figure.size
    return width, 3.4 if height <= 4 else height


def _bands(sites: Sequence[JudgedSite], limit: float) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yields which sites are in each band, and its look, from the weakest.

    The limit parts two bands. A site that fails on another count, such as tearing, is red too.
    """
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator

    factors = np.array([site.outcome.residual_safety_factor for site in sites])
    failing = np.array([site.falls_short for site in sites])
    low, high = factors.min(), factors.max()
    ticks = MaxNLocator(_BANDS, steps=[1, 2, 5, 10]).tick_values(low, max(high, 1.05 * low))
    step = ticks[1] - ticks[0]  # one more on each side, for a factor that lies on an outer tick
    edges = np.union1d(np.round([ticks[0] - step, *ticks, ticks[-1] + step], 9), [limit])
    inside = [(a, b, (factors >= a) & (factors < b)) for a, b in pairwise(edges)]
    for fails, colours, marker in ((True, "Reds", "D"), (False, "Blues", "o")):
        bands = [(a, b, own) for a, b, band in inside if (own := band & (failing == fails)).any()]
        darkest = 0.55 if failing.any() and not fails else 0.85  # the red must stand out
        shades = np.linspace(darkest, 0.4 if fails else 0.3, len(bands))
        for (a, b, members), shade in zip(bands, shades, strict=True):
            too_low = ", too low" if fails else ""
            label = f"{a:g} to {b:g}{too_low}: {counted(int(members.sum()), 'site')}"
            yield members, {"color": colormaps[colours](shade), "marker": marker, "label": label}


def _runs(cables: list[int]) -> list[Ints]:
    ordered = np.sort(cables)
    return np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)


def sites_figure(verdict: Verdict) -> Figure:
    """Each defect is drawn in its site's colour, and the weaker over the stronger."""
    case, sites, section = verdict.case, verdict.sites, verdict.case.cross_section
    start, end = (0.0, case.length) if case.loop else whole_rope(verdict.solution)
    last = None
    if sites and sites[0].is_parting_place:
        last = weak_spot(verdict, sites[0])
        start, end = min(start, last.x), max(end, last.x)
    laid = has_plan(case) and not case.splices  # a cord's number then does not tell its place
    heights = 1e3 * section.y if laid else np.arange(section.count) % case.layout.count + 1.0
    factors = np.array([site.outcome.residual_safety_factor for site in sites])
    marks = np.array(
        [
            (number, max(a, start), min(b, end), *np.sort(heights[run - 1])[[0, -1]])
            for number, site in enumerate(sites)
            for defect in site.site.defects
            for a, b in overlaps(case, defect.start, defect.end, start, end)
            if not (case.loop and (a >= end or a < b <= start))  # the seam is drawn once
            for run in _runs(defect.cables)
        ]
    ).reshape(-1, 5)  # site, left, right, bottom, top

    def dots(own: Floats) -> Floats:
        """Returns the x of each mark's dot: its middle, or on a long defect where that parts."""
        x: Floats = own[:, 1:3].mean(axis=1)
        for row, (number, left, right) in enumerate(own[:, :3]):
            if (site := sites[int(number)]).site.long:
                x[row] = np.clip(site.outcome.parts_at[1], left, right)
        return x

    def pointed(number: int) -> tuple[float, float]:
        """Returns the point on a site's marks that is nearest to where it parts."""
        own, spot = marks[marks[:, 0] == number], weak_spot(verdict, sites[number])
        x, y = np.clip(spot.x, own[:, 1], own[:, 2]), own[:, 3:].mean(axis=1)
        nearest = np.lexsort((np.abs(x - spot.x), np.abs(y - heights[spot.cable - 1])))[0]
        return x[nearest], y[nearest]

    def draw(ax: Any) -> None:
        from matplotlib.collections import PolyCollection

        for order, (band, style) in enumerate(
            _bands(sites, verdict.outcome.demand.limit) if sites else ()
        ):
            own = marks[band[marks[:, 0].astype(int)]]
            size = 6.0 if band.sum() <= _CROWDED / 5 or len(sites) <= _CROWDED else 2.5
            boxes = own[:, [1, 3, 2, 3, 2, 4, 1, 4]].reshape(-1, 4, 2)
            fill = (*style["color"][:3], 0.3)
            ax.add_collection(PolyCollection(boxes, fc=fill, ec=style["color"], lw=1.2, zorder=1))
            # A splice or an end is a line across the belt, with no dot.
            is_line = bool(case.splices) | (own[:, 1] == own[:, 2])
            own = own[~is_line | (own[:, 4] - own[:, 3] < np.ptp(heights))]
            look = {"ms": size, "mew": 0, "ls": "", "zorder": 10 - order / 10, "clip_on": False}
            ax.plot(dots(own), own[:, 3:].mean(axis=1), **style, **look)
        for joint in case.body.joints if case.splices else ():
            ax.axvline(joint.start, color="0.45", lw=0.6, ls=(0, (4, 3)), zorder=2, clip_on=False)
        if last:
            label = f"the whole {case.noun} parts: {verdict.outcome.residual_safety_factor:.3g}"
            ring(ax, wrapped(case, last.x), heights[last.cable - 1], label, number=2)
        room = 0.03 * np.ptp(heights) + 0.5
        ax.set(xlim=(start, end), ylim=(heights.min() - room, heights.max() + room))
        ax.set_facecolor("0.97")
        whole_ticks(ax.yaxis)
        ids = [ranked_ids(verdict, site) for site in sites[:FIRST]]
        _name(ax, ids, [pointed(number) for number in range(len(ids))])
        across = "across, y [mm]" if laid else case.member
        title = "residual safety factor"
        finish(ax, f"along the {case.noun}, x [m]", across, title=title, clear=1.6 if ids else 0.0)

    data = DataTable.of(
        {
            "site [-]": marks[:, 0].astype(int) + 1,
            "from [m]": marks[:, 1],
            "to [m]": marks[:, 2],
            "from y [mm]" if laid else "from cable [-]": marks[:, 3],
            "to y [mm]" if laid else "to cable [-]": marks[:, 4],
            "residual safety factor [-]": factors[marks[:, 0].astype(int)],
        }
    )
    caption = (
        f"The whole {case.noun} from above, not to scale, with each defect in its site's colour."
    )
    if case.splices:
        caption += " The dashed lines are its splices."
    if sites:
        caption += " The weakest sites are labelled by rank and id."
    return Figure("site-plan", caption, data, draw, (7.0, 2.9))


def _name(ax: Any, ids: list[list[str]], points: list[tuple[float, float]]) -> None:
    """Side by side above the plan and in order along it, so that no label hides anything."""
    from matplotlib.transforms import offset_copy

    above = offset_copy(ax.transAxes, ax.figure, y=7, units="points")
    start, end = ax.get_xlim()
    ranks = sorted(range(len(points)), key=points.__getitem__)
    step = 1 / FIRST
    places = [(points[rank][0] - start) / (end - start) for rank in ranks]
    for n in range(len(places)):
        places[n] = max(places[n], places[n - 1] + step if n else step / 2)
    for n in reversed(range(len(places))):
        places[n] = min(places[n], places[n + 1] - step if n + 1 < len(places) else 1 - step / 2)
    for rank, place in zip(ranks, places, strict=True):
        name, *others = ids[rank] or [""]
        name = name if len(name) <= _LONGEST_ID else f"…{name[1 - _LONGEST_ID :]}"
        name = f"id {name}" if name.isdigit() else name
        name = f"{name} +{len(others)}" if others else name
        text = ax.annotate(
            f"{rank + 1}: {name}" if name else str(rank + 1),
            points[rank],
            (place, 1.0),
            textcoords=above,
            ha="center",
            fontsize="small",
            parse_math=False,
            annotation_clip=False,
            zorder=20,
            arrowprops={
                "arrowstyle": "-",
                "lw": 0.7,
                "shrinkA": 0,
                "shrinkB": 5,
                "relpos": (0.5, 0),
            },
        )
        shorten_to(ax, text, 0.95 * step * (end - start), str(rank + 1))
        ring(ax, *points[rank], None)

"""The whole rope at a glance: the largest load factor, or the least safety factor, by section."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.errors import CaseError
from fdsolve.report.document import DataTable, Figure
from fdsolve.report.figures.frame import Frame, Spot, load_peaks
from fdsolve.report.figures.framing import reach, whole_rope
from fdsolve.report.figures.marks import mark_splices, rough
from fdsolve.report.figures.naming import cable_name
from fdsolve.report.figures.positions import place, wrapped
from fdsolve.report.figures.sampling import Samples
from fdsolve.report.figures.style import COLOURS, at_least, finish, ring
from fdsolve.solution.extremes import safety_factors
from fdsolve.solution.rope import RopeSolution

_BINS = 1000
_FEW_PLACES = 120
_BESIDE = np.array([0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1.0])  # in reaches
_VALUES_AT_ONCE = 500_000


class Overview:
    """The worst in each section. It is a curve if `whole`, and otherwise dots at the defects.

    Of a much damaged rope only the stations are sampled, for the inside of a span costs a solve.
    """

    def __init__(self, result: RopeSolution, close_ups: Sequence[Frame] = ()) -> None:
        self.result, self.close_ups = result, close_ups
        self.start, self.end = whole_rope(result)
        edges = [(defect.start, defect.end) for defect in result.ranked_defects]
        self.whole = len(np.union1d(result.model.spans.stations, edges)) <= _FEW_PLACES

    @cached_property
    def _profile(self) -> Floats:
        """Rows: x, the largest load factor, the weight factor and the least safety factor."""
        result, stations = self.result, self.result.model.spans.stations
        spots = [*load_peaks(result), *(frame.spot for frame in self.close_ups)]
        faces = np.union1d(stations, [wrapped(result.case, spot.x) for spot in spots])
        points = faces
        if self.whole:
            faces = np.union1d(faces, [(d.start, d.x, d.end) for d in result.ranked_defects])
            beside = np.add.outer(faces, reach(result) * np.concatenate([-_BESIDE, _BESIDE]))
            points = np.union1d(np.union1d(faces, beside), np.linspace(self.start, self.end, _BINS))
        points = points[(points >= self.start) & (points <= self.end)]
        pieces, values = [], len(points) * result.case.cross_section.count
        for x in np.array_split(points, min(1 + values // _VALUES_AT_ONCE, len(points))):
            some = Samples(result, x, np.intersect1d(x, faces) if result.safety_factor else ())
            safety = some.safety.min(axis=0) if result.safety_factor else np.zeros(len(some.x))
            pieces.append([some.x, some.factor.max(axis=0), some.weight_factor, safety])
        return np.hstack(pieces)

    def _worst_by_bin(self, x: Floats, badness: Floats) -> Ints:
        """The worst point of each bin stands for it, so that no peak is thinned away."""
        if self.whole:
            return np.argsort(x, kind="stable")
        bins = np.floor((x - self.start) / (self.end - self.start) * _BINS)
        order = np.lexsort([badness, bins])
        return np.asarray(order[np.append(np.diff(bins[order]) > 0, True)])

    def _draw(self, ax: Any, x: Floats, values: Floats, worst: Any) -> None:
        ax.plot(x, values, "-" if self.whole else ".", color=COLOURS[1], lw=0.9, ms=3)
        for number, frame in enumerate(self.close_ups, 1):
            distance = np.abs(x - frame.spot.x)
            at = frame.spot.x, worst(values[distance == distance.min()])
            label = "close-up" if number == 1 else None
            ax.plot(*at, "o", ms=5, mew=0.7, mfc="none", color=COLOURS[0], label=label)
            ax.annotate(number, at, (0.7, 0.2), textcoords="offset fontsize", color=COLOURS[0])
        mark_splices(ax, self.result.case, self.start, self.end)
        ax.margins(y=0.1)
        margin = 0.01 * (self.end - self.start)
        ax.set_xlim(self.start - margin, self.end + margin)
        at_least(ax, 0.1)

    @property
    def _where(self) -> str:
        noun = self.result.case.noun
        return f"along the whole {noun}" if self.whole else f"at the defects of the whole {noun}"

    def _at(self, spot: Spot) -> str:
        case = self.result.case
        return f"in {cable_name(case, *spot)} at {place(case, spot.x)}"

    def load_figure(self) -> Figure:
        result, peak = self.result, self.result.max_force
        x, highest, weight, _ = self._profile[:, self._worst_by_bin(*self._profile[:2])]
        named = f"{peak.load_factor:.3f} {self._at(load_peaks(result)[0])}"
        columns = {"x [m]": x, "largest load factor [-]": highest}
        if result.case.has_weight:
            columns["weight factor [-]"] = weight

        def draw(ax: Any) -> None:
            if result.case.has_weight:
                ax.plot(x, weight, color="0.75", lw=3, label="weight factor")
            else:
                ax.axhline(1.0, color="0.6", lw=0.6)
            ring(ax, peak.x, peak.load_factor, named)
            self._draw(ax, x, highest, max)
            finish(ax, "x [m]", "largest load factor")

        caption = f"The largest load factor {self._where}: {named}."
        return Figure("overview", caption, DataTable.of(columns), draw, (7.0, 3.2))

    def safety_figure(self) -> Figure:
        least = self.result.safety_factor
        if least is None:
            raise CaseError("cable.breaking_force: missing; a safety factor needs it")
        x, safety = self._profile[[0, 3]]
        if not self.whole:  # a zone is not always weakest at a station
            zones = [d for d in self.result.ranked_defects if d.kind != "break" and d.severity > 0]
            x = np.append(x, [d.x for d in zones])
            safety = np.append(safety, safety_factors([d.severity for d in zones]))
        kept = self._worst_by_bin(x, -safety)
        x, safety = x[kept], safety[kept]
        named = f"{rough(least.value)} {self._at(load_peaks(self.result)[1])}"

        def draw(ax: Any) -> None:
            ax.axhline(
                1.0, color="0.3", lw=0.8, ls="--", label=f"a {self.result.case.member} breaks"
            )
            ring(ax, least.x, least.value, named)
            self._draw(ax, x, safety, min)
            ax.set_ylim(bottom=0.0)
            finish(ax, "x [m]", "least safety factor")

        data = DataTable.of({"x [m]": x, "least safety factor [-]": safety})
        caption = f"The least safety factor against a first failure, {self._where}: {named}."
        return Figure("safety", caption, data, draw, (7.0, 3.2))

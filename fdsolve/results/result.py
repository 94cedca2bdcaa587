"""The solved rope."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from fdsolve import limits
from fdsolve._types import Floats, Ints, Json
from fdsolve._version import SUMMARY_FORMAT
from fdsolve._words import metres
from fdsolve.errors import CaseError, NoSolutionError
from fdsolve.numerics.assembly import count_unknowns
from fdsolve.numerics.fields import State
from fdsolve.numerics.survey import Survey
from fdsolve.output.showing import Showable
from fdsolve.results.cautions import cautions
from fdsolve.results.defects import Defect, rank_defects
from fdsolve.results.extremes import (
    Force,
    Opening,
    RubberSafety,
    Safety,
    Shear,
    as_json,
)
from fdsolve.rope import Rope
from fdsolve.rope.selection import Selection

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from fdsolve.output.report import Report

Side = Literal["left", "right"]


class Result(Showable):
    """Forces, displacements and shear at any x, in SI units. Made by `fdsolve.solve`.

    A field has one value per cable (or per row of `links`); an array of x gives one row each.
    At a break, `side` chooses the face: "left" is towards the start.
    """

    def __init__(self, survey: Survey, method: str, shortfall: str | None = None) -> None:
        self._survey, self._shortfall = survey, shortfall
        problem = survey.problem
        self.case: Rope = problem.rope
        self.method = method
        self.error_estimate = survey.estimate
        self.unknowns = count_unknowns(problem, survey.levels[-1].level)
        self.tension = survey.tension
        if self.tension <= 1e-9 * survey.scales.force:
            raise NoSolutionError(
                f"The rope is slack: at this elongation the tension at its end is "
                f"{self.tension / 1e3:.4g} kN. Give a larger elongation."
            )
        self.nominal_force = self.case.load.per_cable or self.tension / problem.spans.loaded_cables
        self.links: Ints = problem.cross.links

    def force(self, x: ArrayLike, side: Side = "right") -> Floats:
        """N, positive in tension."""
        return _rows(self._state(x, side).force, x)

    def load_factor(self, x: ArrayLike, side: Side = "right") -> Floats:
        """Force over the nominal force."""
        return self.force(x, side) / self.nominal_force

    def displacement(self, x: ArrayLike, side: Side = "right") -> Floats:
        """m, positive towards the loaded end."""
        return _rows(self._state(x, side).displacement, x)

    def shear_angle(self, x: ArrayLike, side: Side = "right") -> Floats:
        """(u_a - u_b) / gap for each link (a, b); 0 where it is debonded."""
        return _rows(self._state(x, side).angle, x)

    def shear_stress(self, x: ArrayLike, side: Side = "right") -> Floats:
        """Pa, with the sign of the angle."""
        return _rows(self._state(x, side).stress, x)

    def _state(self, x: ArrayLike, side: Side = "right") -> State:
        if side not in ("left", "right"):
            raise CaseError(f"side: found {side!r}, expected 'left' or 'right'")
        spans = self._survey.problem.spans
        points = positions_on(self.case, x)
        station = spans.stations[spans.nearest(points)]
        points = np.where(np.abs(points - station) <= self.case._rounding(points), station, points)
        span = np.clip(np.searchsorted(spans.stations, points, side) - 1, 0, spans.count - 1)
        return self._survey.at(span, points)

    def _force_at_peak(self, name: str, sign: int) -> Force:
        peak = self._survey.peaks[name]
        value = sign * peak.value + 0.0
        return Force(value, value / self.nominal_force, peak.member + 1, peak.x)

    @cached_property
    def max_force(self) -> Force:
        return self._force_at_peak("force", 1)

    @cached_property
    def min_force(self) -> Force:
        return self._force_at_peak("compression", -1)

    def _shear_at_peak(self, name: str) -> Shear:
        peak = self._survey.peaks[name]
        if not len(self.links):
            return Shear(0.0, 0.0, (), 0.0)
        state = self._survey.at(np.array([peak.span]), np.array([peak.x]))
        angle, stress = (abs(float(v[peak.member, 0])) for v in (state.angle, state.stress))
        return Shear(angle, stress, tuple(self.links[peak.member].tolist()), peak.x)

    @cached_property
    def max_shear(self) -> Shear:
        """The largest shear angle, and the stress there."""
        return self._shear_at_peak("angle")

    @cached_property
    def max_stress(self) -> Shear:
        """The largest shear stress, and the angle there. It differs only where the rubber does."""
        return self._shear_at_peak("stress")

    @cached_property
    def safety_factor(self) -> Safety | None:
        """The least breaking force over force; None without a breaking force."""
        peak = self._survey.peaks.get("utilisation")
        if peak is None:
            return None
        return Safety(1 / peak.value if peak.value < 1e50 else 0.0, peak.member + 1, peak.x)

    @cached_property
    def rubber_safety_factor(self) -> RubberSafety | None:
        """The shear strength over the largest stress; None without a strength or without shear."""
        strength = self.case.rubber.shear_strength
        if strength is None or not self._sheared:
            return None
        peak = self.max_stress
        return RubberSafety(strength / peak.stress, peak.cables, peak.x)

    @property
    def _sheared(self) -> bool:
        """Whether the shear is more than its own error."""
        return self.max_shear.angle > self.error_estimate * self._survey.scales.angle

    @cached_property
    def breaks(self) -> tuple[Opening, ...]:
        """One for each broken cable, in the case's order."""
        cuts, openings = self._survey.problem.spans.cuts, self._survey.openings.tolist()
        return tuple(Opening(c.cable + 1, c.start, o) for c, o in zip(cuts, openings, strict=True))

    @cached_property
    def _defects(self) -> list[Defect]:
        return rank_defects(self)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return tuple(cautions(self))

    def summary(self, at: ArrayLike = ()) -> Json:
        """The object that `fdsolve solve --json` prints, with a section for each x in `at`."""
        points = positions_on(self.case, at).tolist()
        forces = self.force(points).tolist() if points else []
        return {
            "format": SUMMARY_FORMAT,
            "title": self.case.title,
            "method": self.method,
            "unknowns": self.unknowns,
            "tension": self.tension,
            "nominal_force": self.nominal_force,
            "max_force": as_json(self.max_force),
            "min_force": as_json(self.min_force),
            "max_shear": as_json(self.max_shear),
            "max_stress": as_json(self.max_stress),
            "safety_factor": as_json(self.safety_factor),
            "rubber_safety_factor": as_json(self.rubber_safety_factor),
            "breaks": [as_json(item) for item in self.breaks],
            "sections": [{"x": x, "force": row} for x, row in zip(points, forces, strict=True)],
            "error_estimate": self.error_estimate,
            "warnings": list(self.warnings),
            "notes": list(self.case.notes),
        }

    def plot_section(self, x: float | None = None, ax: Axes | None = None) -> Axes:
        """The cross-section to scale, coloured by load factor; by default at the peak force."""
        from fdsolve.figures.section import section_figure

        return section_figure(self, x).plot(ax)

    def plot_along(
        self,
        cables: Selection | None = None,
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
    ) -> Axes:
        """Load factor along x; by default of the cables that matter, around the peak."""
        from fdsolve.figures.along import along_figure
        from fdsolve.figures.framing import frame

        return along_figure(frame(self, window), cables).plot(ax)

    def plot_map(
        self,
        quantity: str = "load_factor",
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
    ) -> Axes:
        """A map of "load_factor" or "shear" over cable and x."""
        from fdsolve.figures.framing import frame
        from fdsolve.figures.maps import map_figure

        return map_figure(frame(self, window), quantity).plot(ax)

    def plot_surface(
        self,
        quantity: str = "force",
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
    ) -> Axes:
        """A surface of "force", "displacement" or "shear" over cable and x, on 3-D axes."""
        from fdsolve.figures.framing import frame
        from fdsolve.figures.maps import surface_figure

        return surface_figure(frame(self, window), quantity).plot(ax)

    def plot_overview(self, ax: Axes | None = None) -> Axes:
        """The largest load factor in each section, along the whole rope."""
        from fdsolve.figures.along import overview_figure

        return overview_figure(self).plot(ax)

    def __repr__(self) -> str:
        return f"<Result: {self.max_force}, error estimate {self.error_estimate:.1e}>"

    def _report(self, full: bool) -> Report:
        from fdsolve.reports.rope import rope_report

        return rope_report(self, full)


def positions_on(rope: Rope, x: ArrayLike) -> Floats:
    """x as a flat array, if the rope has every one of these positions."""
    try:
        points = np.asarray(x, dtype=float).ravel()
    except (TypeError, ValueError):
        raise CaseError(f"x: found {x!r}, expected a position in metres, or an array") from None
    for outermost in (points.min(), points.max()) if points.size else ():
        if fault := off_the_rope(rope, outermost):
            raise CaseError(fault)
    return points


def off_the_rope(rope: Rope, x: float) -> str | None:
    before, after = rope.open_ends
    low, high = -np.inf if before else 0.0, np.inf if after else rope.length
    if abs(x) <= limits.MAGNITUDE and low - rope._rounding(x) <= x <= high + rope._rounding(x):
        return None
    start, end = "minus infinity" if before else "0", "infinity" if after else metres(high)
    return f"x = {metres(x)} is not on the rope, which runs from {start} to {end}"


def _rows(columns: Floats, x: ArrayLike) -> Floats:
    return columns.T.reshape(*np.shape(x), len(columns)) + 0.0

"""What `solve` returns."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from functools import cached_property
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from fdsolve._types import Floats, Json
from fdsolve.api.showing import Showable
from fdsolve.errors import CaseError
from fdsolve.report.document import Report
from fdsolve.report.words.diagnostics import as_keys, warnings_in
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.rope.checks.positions import positions_on
from fdsolve.rope.parts.selection import Selection
from fdsolve.solution.diagnosis import diagnose
from fdsolve.solution.extremes import SurfaceStress
from fdsolve.solution.outline.shear import shear_field
from fdsolve.solution.rope import RopeSolution, Side
from fdsolve.solution.sites.defects import Defect
from fdsolve.solution.sites.grouping import RankedSite

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(RopeSolution, Showable):
    """Forces, displacements and shear at any x, in SI units. `fdsolve.solve` makes it.

    Its lists are yours to sort or change: what it prints, plots and saves stays the same.

    Attributes:
        case: The rope that was solved.
        tension: The tension at the loaded end, N.
        nominal_force: The force in a main cable there, if nothing disturbed it, N.
        max_force: The largest force: its `value` in N, `load_factor`, `cable`, `x` in m, and
            `local_factor`: the force over that cable's share of its own section's tension.
        min_force: The least force, likewise but for the last.
        max_shear: The largest shear `angle`, with the `stress` in Pa, the `cables`, and `x` in m.
        max_stress: The same at the largest stress.
        safety_factor: The least breaking force over force: its `value`, `cable`, and `x` in m.
            It is None without a breaking force.
        rubber_safety_factor: The shear strength over the largest stress, or None.
        pull_out_safety_factor: The factor on the load at which the cables slide apart, or None.
        breaks: For each broken cable, its `cable`, its `x` in m and its `opening` in m.
        yielded: Where the rubber has yielded: each has `cables`, and `start` and `end` in m.
        slack: Where a cable is slack: each has `cable`, and `start` and `end` in m.
        tilts: The angle at which each free tilt settles, rad, as in `tilts["end"]["tilt"]`.
        max_shift: The largest shift sideways: its `value` and `x` in m; 0 if the rope is held.
        max_twist: The same of the twist, whose value is in rad.
        links: For each link, the numbers of its two cables.
        error_estimate: How far a value may be off, as a share of the largest of its kind. It comes
            from comparing meshes, and covers the numerics alone.
        method: The linear solver that was used.
        unknowns: The number of unknowns on the finest mesh.
    """

    _internals = (
        *("extrapolation", "model", "limit", "shortfall", "noise", "sheared", "state", "showing"),
        *("ranked_sites", "ranked_defects", "gain_if_free"),
    )

    @classmethod
    def showing(cls, solution: RopeSolution) -> Result:
        """Returns the `solution`, as a result that can print, plot and save itself."""
        return cls(solution.extrapolation, solution.method, solution.shortfall, solution.limit)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings and doubts, as sentences."""
        return tuple(warnings_in(diagnose(self), self.case.member))

    @cached_property
    def sites(self) -> list[RankedSite]:
        """The groups of neighbouring defects, by the first cable to fail: the weakest first."""
        return deepcopy(list(self.ranked_sites))

    @cached_property
    def defects(self) -> list[Defect]:
        """The breaks, zones, drums and transitions, the most severe first."""
        return deepcopy(list(self.ranked_defects))

    @property
    def surface_stress(self) -> SurfaceStress | None:
        """The peak shear stress on a cable's surface, in the section that holds `max_stress`.

        It has the `stress` in Pa, the `cable`, and its place `x`, `y`, `z` in m. It is None unless
        the rubber has a cover, and is sheared there, linear and without a rubber factor.
        """
        field = shear_field(self)
        return field.peak if field else None

    def force(self, x: ArrayLike, side: Side = "right") -> Floats:
        """Gives each cable's force.

        On a belt of N cords with splices, there are N values. If any x lies within a splice there
        are 2N: the arriving cords, and then the leaving ones.

        Args:
            x: A position along the rope, or an array of them, m.
            side: At a break, the face: "left" is towards the start.

        Returns:
            The forces, positive in tension, N: one for each cable, in a row for each x.

        Raises:
            CaseError: If the rope has no such position.
        """
        return self._of_cords_at(x, side, super().force(x, side))

    def displacement(self, x: ArrayLike, side: Side = "right") -> Floats:
        """Gives each cable's displacement, with the cables as for `force`.

        Args:
            x: A position along the rope, or an array of them, m.
            side: At a break, the face: "left" is towards the start.

        Returns:
            The displacements, positive towards the loaded end, m.

        Raises:
            CaseError: If the rope has no such position.
        """
        return self._of_cords_at(x, side, super().displacement(x, side))

    def _of_cords_at(self, x: ArrayLike, side: Side, values: Floats) -> Floats:
        spans, cords = self.model.spans, self.case.layout.count
        if not self.case.splices:
            return values
        span, _ = spans.locate(positions_on(self.case, x), side)
        return values if spans.live[span, cords:].any() else values[..., :cords]

    def summary(self, at: ArrayLike = ()) -> Json:
        """Gives the object that `fdsolve solve --json` prints.

        Args:
            at: The positions at which it also gives every cable's force, m.

        Returns:
            The object, in SI units.

        Raises:
            CaseError: If the rope has no such position.
        """
        return super().summary(at) | as_keys(
            diagnose(self), assumptions_of(self.case), self.case.member
        )

    def plot_section(
        self, x: float | None = None, ax: Axes | None = None, *, legend: bool = True
    ) -> Axes:
        """Draws the cross-section, coloured by load factor.

        Args:
            x: Its position along the rope, m; by default that of the peak force.
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the rope has no such position.
        """
        from fdsolve.report.figures.section import section_figure

        return section_figure(self, x).plot(ax, legend)

    def plot_section_shear(self, ax: Axes | None = None, *, legend: bool = True) -> Axes:
        """Draws the rubber's shear stress over the section that holds `surface_stress`.

        Args:
            ax: The matplotlib axes to draw on; by default new ones.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If there is no `surface_stress`.
        """
        from fdsolve.report.figures.outline import outline_figure

        if (field := shear_field(self)) is None:
            raise CaseError("this plot needs rubber with a cover that is sheared, linear and sound")
        return outline_figure(self, field).plot(ax, legend)

    def plot_along(
        self,
        cables: Selection | None = None,
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
        *,
        legend: bool = True,
    ) -> Axes:
        """Draws the load factor of some cables along x.

        Args:
            cables: Their numbers from 1, or a range such as "3-5"; by default those that matter.
            ax: The axes to draw on; by default those of a new figure.
            window: The stretch of x to show, as (start, end) in m; by default around the peak.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the rope has no such cable, or the window is wrong.
        """
        from fdsolve.report.figures.along import along_figure
        from fdsolve.report.figures.framing import frame

        return along_figure(frame(self, window), cables).plot(ax, legend)

    def plot_map(
        self,
        quantity: str = "load_factor",
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
        *,
        legend: bool = True,
    ) -> Axes:
        """Draws a map of a quantity over cable and x.

        Args:
            quantity: "load_factor" or "shear".
            ax: The axes to draw on; by default those of a new figure.
            window: The stretch of x to show, as (start, end) in m; by default around the peak.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the quantity is none of those, or the window is wrong.
        """
        from fdsolve.report.figures.framing import frame
        from fdsolve.report.figures.maps import map_figure

        return map_figure(frame(self, window, quantity == "shear"), quantity).plot(ax, legend)

    def plot_plan(
        self,
        quantity: str = "load_factor",
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
        *,
        legend: bool = True,
    ) -> Axes:
        """Draws one row of cords from above, with the rubber between them.

        Args:
            quantity: What a belt too wide for both shows: "load_factor" or "shear".
            ax: The axes to draw on; by default those of a new figure.
            window: The stretch of x to show, as (start, end) in m; by default around the peak.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the cords are not one row, or the quantity or the window is wrong.
        """
        from fdsolve.report.figures.framing import frame
        from fdsolve.report.figures.plan import plan_figure

        return plan_figure(frame(self, window).widest(), "plan", quantity).plot(ax, legend)

    def plot_surface(
        self,
        quantity: str = "force",
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
        *,
        legend: bool = True,
    ) -> Axes:
        """Draws a quantity as a surface over cable and x.

        Args:
            quantity: "force", "displacement" or "shear".
            ax: The 3-D axes to draw on; by default those of a new figure.
            window: The stretch of x to show, as (start, end) in m; by default around the peak.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the quantity or the window is wrong, or the axes are not 3-D.
        """
        from fdsolve.report.figures.framing import frame
        from fdsolve.report.figures.maps import surface_figure

        return surface_figure(frame(self, window, quantity == "shear"), quantity).plot(ax, legend)

    def plot_overview(self, ax: Axes | None = None, *, legend: bool = True) -> Axes:
        """Draws the largest load factor in each section, along the whole rope.

        Args:
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.
        """
        from fdsolve.report.figures.overview import Overview

        return Overview(self).load_figure().plot(ax, legend)

    def plot_safety(self, ax: Axes | None = None, *, legend: bool = True) -> Axes:
        """Draws the least safety factor in each section, along the whole rope.

        Args:
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the case gives no breaking force.
        """
        from fdsolve.report.figures.overview import Overview

        return Overview(self).safety_figure().plot(ax, legend)

    def plot_end(
        self, end: str | None = None, ax: Axes | None = None, *, legend: bool = True
    ) -> Axes:
        """Draws each cable's load factor at one end, and how it is held there.

        Args:
            end: "start" or "end"; by default the last that is more than a plain clamp, if any is.
            ax: The axes to draw on; by default those of a new figure.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the rope has no such end.
        """
        from fdsolve.report.figures.end import chosen_hold, end_figure

        return end_figure(self, chosen_hold(self, end)).plot(ax, legend)

    def plot_sideways(
        self,
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
        *,
        legend: bool = True,
    ) -> Axes:
        """Draws the shift and the twist along x, of a rope that hangs free.

        Args:
            ax: The axes to draw on; by default those of a new figure.
            window: The stretch of x to show, as (start, end) in m; by default all that moves.
            legend: Whether to draw the legend.

        Returns:
            The axes.

        Raises:
            CaseError: If the rope is held sideways, or the window is wrong.
        """
        from fdsolve.report.figures.sideways import sideways_figure

        return sideways_figure(self, window).plot(ax, legend)

    def __repr__(self) -> str:
        return f"<Result: {self.max_force}, error estimate {self.error_estimate:.1e}>"

    def report(self, full: bool, at: Sequence[float] = ()) -> Report:
        """Puts together what it prints and saves.

        Args:
            full: Whether to add the figures and tables of the page.
            at: The positions at which it also gives every cable's force, m.

        Returns:
            The document.
        """
        from fdsolve.report.words.rope import rope_report

        return rope_report(self, full, at)

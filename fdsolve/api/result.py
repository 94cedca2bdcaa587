"""What `solve` returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from fdsolve._types import Floats, Json
from fdsolve.api.showing import Showable
from fdsolve.errors import CaseError
from fdsolve.report.document import Report
from fdsolve.report.words.diagnostics import as_keys, warnings_in
from fdsolve.rope.assumptions import assumptions_of
from fdsolve.rope.positions import positions_on
from fdsolve.rope.selection import Selection
from fdsolve.solution.diagnosis import diagnose
from fdsolve.solution.extremes import SurfaceStress
from fdsolve.solution.outline.shear import shear_field
from fdsolve.solution.rope import RopeSolution, Side

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result(RopeSolution, Showable):
    """Forces, displacements and shear at any x, in SI units. Made by `fdsolve.solve`."""

    @classmethod
    def showing(cls, solution: RopeSolution) -> Result:
        """Returns the `solution`, as a result that can print, plot and save itself."""
        return cls(solution.extrapolation, solution.method, solution.shortfall, solution.limit)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings and doubts, as sentences."""
        return tuple(warnings_in(diagnose(self), self.case.member))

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
        """Returns the object that `fdsolve solve --json` prints, with a section at each x in m."""
        return super().summary(at) | as_keys(
            diagnose(self), assumptions_of(self.case), self.case.member
        )

    def plot_section(self, x: float | None = None, ax: Axes | None = None) -> Axes:
        """The cross-section, coloured by load factor; by default at the peak force."""
        from fdsolve.report.figures.section import section_figure

        return section_figure(self, x).plot(ax)

    def plot_section_shear(self, ax: Axes | None = None) -> Axes:
        """Draws the rubber's shear stress over the section that holds `surface_stress`.

        Args:
            ax: The matplotlib axes to draw on; by default new ones.

        Returns:
            The axes.

        Raises:
            CaseError: If there is no `surface_stress`.
        """
        from fdsolve.report.figures.outline import outline_figure

        if (field := shear_field(self)) is None:
            raise CaseError("this plot needs rubber with a cover that is sheared, linear and sound")
        return outline_figure(self, field).plot(ax)

    def plot_along(
        self,
        cables: Selection | None = None,
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
    ) -> Axes:
        """Load factor along x; by default of the cables that matter, around the peak."""
        from fdsolve.report.figures.along import along_figure
        from fdsolve.report.figures.framing import frame

        return along_figure(frame(self, window), cables).plot(ax)

    def plot_map(
        self,
        quantity: str = "load_factor",
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
    ) -> Axes:
        """A map of "load_factor" or "shear" over cable and x."""
        from fdsolve.report.figures.framing import frame
        from fdsolve.report.figures.maps import map_figure

        return map_figure(frame(self, window, quantity == "shear"), quantity).plot(ax)

    def plot_plan(
        self,
        quantity: str = "load_factor",
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
    ) -> Axes:
        """One row of cords from above; of a wide belt only its "load_factor" or its "shear"."""
        from fdsolve.report.figures.framing import frame
        from fdsolve.report.figures.plan import plan_figure

        return plan_figure(frame(self, window).widest(), "plan", quantity).plot(ax)

    def plot_surface(
        self,
        quantity: str = "force",
        ax: Axes | None = None,
        window: tuple[float, float] | None = None,
    ) -> Axes:
        """A surface of "force", "displacement" or "shear" over cable and x, on 3-D axes."""
        from fdsolve.report.figures.framing import frame
        from fdsolve.report.figures.maps import surface_figure

        return surface_figure(frame(self, window, quantity == "shear"), quantity).plot(ax)

    def plot_overview(self, ax: Axes | None = None) -> Axes:
        """The largest load factor in each section, along the whole rope."""
        from fdsolve.report.figures.overview import Overview

        return Overview(self).load_figure().plot(ax)

    def plot_safety(self, ax: Axes | None = None) -> Axes:
        """The least safety factor in each section, along the whole rope."""
        from fdsolve.report.figures.overview import Overview

        return Overview(self).safety_figure().plot(ax)

    def __repr__(self) -> str:
        return f"<Result: {self.max_force}, error estimate {self.error_estimate:.1e}>"

    def report(self, full: bool, at: Sequence[float] = ()) -> Report:
        from fdsolve.report.words.rope import rope_report

        return rope_report(self, full, at)

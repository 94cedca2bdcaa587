"""The solved rope."""

from __future__ import annotations

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Floats, Ints, Json
from fdsolve._version import SUMMARY_FORMAT
from fdsolve.diagnostics import Diagnostic
from fdsolve.errors import CaseError, NoSolutionError
from fdsolve.rope import Rope
from fdsolve.rope.checks.positions import positions_on
from fdsolve.scheme.assembly import count_unknowns
from fdsolve.scheme.model import Slack
from fdsolve.scheme.pull_out import Limit
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solution.accuracy.slack import slack_stretches
from fdsolve.solution.extremes import (
    Force,
    LargestForce,
    Movement,
    Opening,
    PullOutSafety,
    RubberSafety,
    Safety,
    Shear,
    as_json,
    safety_factor,
)
from fdsolve.solution.fields.state import State
from fdsolve.solution.if_free import gain_if_free
from fdsolve.solution.peaks.local_share import share_as_built
from fdsolve.solution.peaks.openings import free_tilts
from fdsolve.solution.peaks.yielding import Yielded, joined
from fdsolve.solution.sites.chains import across_the_seam
from fdsolve.solution.sites.defects import Defect, rank_defects
from fdsolve.solution.sites.grouping import RankedSite, rank_sites

Side = Literal["left", "right"]
_REMOTE = 100.0  # a factor on the load that no cable lasts to see


class RopeSolution:
    """Forces, displacements and shear at any x, in SI units.

    A field has one value per cable (or per row of `links`); an array of x gives one row each.
    At a break, `side` chooses the face: "left" is towards the start.
    """

    def __init__(
        self,
        extrapolation: Extrapolation,
        method: str,
        shortfall: Diagnostic | None = None,
        limit: Limit | None = None,
    ) -> None:
        self.extrapolation, self.shortfall, self.limit = extrapolation, shortfall, limit
        self.model = model = extrapolation.model
        self.case: Rope = model.rope
        self.method = method
        self.error_estimate = extrapolation.estimate
        self.unknowns = count_unknowns(model, extrapolation.levels[-1].level)
        self.tension = extrapolation.tension
        if self.tension <= 1e-9 * extrapolation.scales.force:
            raise NoSolutionError(
                f"The rope is slack: at this elongation the tension at its end is "
                f"{self.tension / 1e3:.4g} kN. Give a larger elongation."
            )
        per_cable = model.factor * (self.case.load.per_cable or 0.0)
        self.nominal_force = per_cable or self.tension / model.spans.loaded_cables
        self.links: Ints = model.cross.links
        self.pull_out_safety_factor = (
            PullOutSafety(limit.factor, limit.start, limit.end)
            if limit and limit.factor < _REMOTE
            else None
        )
        """The factor on the load at which the cables slide apart; None if that is remote."""

    def force(self, x: ArrayLike, side: Side = "right") -> Floats:
        """Returns the force in each of the section's cables, positive in tension, N."""
        return _rows(self.state(x, side).force, x)

    def load_factor(self, x: ArrayLike, side: Side = "right") -> Floats:
        """Gives each cable's force over the nominal force.

        Args:
            x: A position along the rope, or an array of them, m.
            side: At a break, the face: "left" is towards the start.

        Returns:
            The load factors, in an array like that of `force`.

        Raises:
            CaseError: If the rope has no such position.
        """
        return self.force(x, side) / self.nominal_force

    def displacement(self, x: ArrayLike, side: Side = "right") -> Floats:
        """Returns their displacements, positive towards the loaded end, m."""
        return _rows(self.state(x, side).displacement, x)

    def shear_angle(self, x: ArrayLike, side: Side = "right") -> Floats:
        """Gives the shear angle of each link (a, b): (u_a - u_b) / gap, or 0 if it is debonded.

        Args:
            x: A position along the rope, or an array of them, m.
            side: At a break, the face: "left" is towards the start.

        Returns:
            One angle for each row of `links`, in a row for each x.

        Raises:
            CaseError: If the rope has no such position.
        """
        return _rows(self.state(x, side).angle, x)

    def shear_stress(self, x: ArrayLike, side: Side = "right") -> Floats:
        """Gives the shear stress in each link, with the sign of its angle.

        Args:
            x: A position along the rope, or an array of them, m.
            side: At a break, the face: "left" is towards the start.

        Returns:
            One stress for each row of `links`, in a row for each x, Pa.

        Raises:
            CaseError: If the rope has no such position.
        """
        return _rows(self.state(x, side).stress, x)

    def shift(self, x: ArrayLike) -> Floats:
        """Gives how far the section has moved sideways, from the start's place.

        Args:
            x: A position along the rope, or an array of them, m.

        Returns:
            The moves v along y and w along z, m, in a row for each x; 0 if the rope is held.

        Raises:
            CaseError: If the rope has no such position.
        """
        return _rows(self.state(x).shift, x)

    def twist(self, x: ArrayLike) -> Floats:
        """Gives the angle by which the section has turned against the start, from y towards z.

        Args:
            x: A position along the rope, or an array of them, m.

        Returns:
            The angle at each x, rad; 0 if the rope is held.

        Raises:
            CaseError: If the rope has no such position.
        """
        return self.state(x).twist.reshape(np.shape(x)) + 0.0

    def state(self, x: ArrayLike, side: Side = "right") -> State:
        """Gives all the fields at once, for fdsolve's own reports.

        Args:
            x: A position along the rope, or an array of them, m.
            side: At a break, the face: "left" is towards the start.

        Returns:
            The state, with a column for each x.

        Raises:
            CaseError: If the rope has no such position.
        """
        if side not in ("left", "right"):
            raise CaseError(f"side: found {side!r}, expected 'left' or 'right'")
        return self.extrapolation.at(*self.model.spans.locate(positions_on(self.case, x), side))

    def _force_at_peak(self, name: str, sign: int) -> Force:
        peak = self.extrapolation.peaks[name]
        value = sign * peak.value + 0.0
        return Force(value, value / self.nominal_force, peak.member + 1, peak.x)

    @cached_property
    def max_force(self) -> LargestForce:
        """The largest force in any cable."""
        peak, span = self._force_at_peak("force", 1), self.extrapolation.peaks["force"].span
        tension = float(self.extrapolation.at(np.array([span]), np.array([peak.x])).force.sum())
        share = tension * share_as_built(self.model, peak.cable - 1, peak.x)
        has_share = share > self.noise * peak.value
        local = peak.value / share if has_share else None
        return LargestForce(peak.value, peak.load_factor, peak.cable, peak.x, local)

    def _movement(self, name: str) -> Movement:
        peak = self.extrapolation.peaks.get(name)
        return Movement(peak.value, peak.x) if peak else Movement(0.0, 0.0)

    @property
    def max_shift(self) -> Movement:
        """The farthest that a section has moved sideways from the start's place."""
        return self._movement("shift")

    @property
    def max_twist(self) -> Movement:
        """The largest angle by which a section has turned against the start."""
        return self._movement("twist")

    @property
    def tilts(self) -> dict[str, dict[str, float]]:
        """The angle at which each free tilt settles, rad, such as `tilts["end"]["tilt"]`."""
        return free_tilts(self.model, self.extrapolation.lookup.faces.departure)

    @cached_property
    def min_force(self) -> Force:
        """The least force in any cable, which is negative in compression."""
        return self._force_at_peak("compression", -1)

    def _shear_at_peak(self, name: str) -> Shear:
        peak = self.extrapolation.peaks[name]
        if not len(self.links):
            return Shear(0.0, 0.0, (), 0.0)
        state = self.extrapolation.at(np.array([peak.span]), np.array([peak.x]))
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
        peak = self.extrapolation.peaks.get("utilisation")
        if peak is None:
            return None
        value = safety_factor(peak.value)
        return None if value is None else Safety(value, peak.member + 1, peak.x)

    @cached_property
    def rubber_safety_factor(self) -> RubberSafety | None:
        """The shear strength over the largest stress; None without a strength or without shear."""
        strength = self.case.rubber.shear_strength
        if strength is None or not self.sheared:
            return None
        peak = self.max_stress
        return RubberSafety(strength / peak.stress, peak.cables, peak.x)

    @property
    def noise(self) -> float:
        """The share of a largest value that counts as nothing. A poor result still has a peak."""
        return min(self.error_estimate, 0.1)

    @property
    def sheared(self) -> bool:
        """Whether the shear is more than its own error."""
        return self.max_shear.angle > self.noise * self.extrapolation.scales.angle

    @cached_property
    def breaks(self) -> tuple[Opening, ...]:
        """The opening of each broken cable, in the case's order."""
        cuts, openings = self.model.spans.cuts, self.extrapolation.openings.tolist()
        return tuple(Opening(c.cable + 1, c.start, o) for c, o in zip(cuts, openings, strict=True))

    @cached_property
    def yielded(self) -> tuple[Yielded, ...]:
        """Where the rubber's stress can rise no further."""
        stretches = joined(self.model, self.extrapolation.yielded)
        return across_the_seam(self.case, stretches, lambda item: item.cables)

    @cached_property
    def slack(self) -> tuple[Slack, ...]:
        """Where a cable with a compression ratio under 1 is in compression."""
        model, (first, last) = self.model, self.model.spans.stations[[0, -1]].tolist()
        if model.seeks_slack:
            parts = slack_stretches(model, self.extrapolation.levels[-1])
        else:
            parts = [Slack(s.cable, max(s.start, first), min(s.end, last)) for s in model.slack]
        held = model.spans.held[0]
        return across_the_seam(self.case, parts, lambda s: s.cable if held[s.cable - 1] else None)

    @cached_property
    def gain_if_free(self) -> float | None:
        """The share by which the peak force would rise if the rope hung free; None if under 1 %."""
        return gain_if_free(self.extrapolation)

    @cached_property
    def ranked_sites(self) -> tuple[RankedSite, ...]:
        """The groups of neighbouring defects, by the first cable to fail: the weakest first."""
        return tuple(rank_sites(self.extrapolation))

    @cached_property
    def ranked_defects(self) -> tuple[Defect, ...]:
        """The breaks, zones and bends, the most severe first."""
        return tuple(rank_defects(self.extrapolation))

    def summary(self, at: ArrayLike = ()) -> Json:
        """Returns the numbers that `fdsolve solve --json` prints, with a section at each x."""
        points = positions_on(self.case, at).tolist()
        forces = [self.force(x).tolist() for x in points]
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
            "pull_out_safety_factor": as_json(self.pull_out_safety_factor),
            "breaks": [as_json(item) for item in self.breaks],
            "tilts": self.tilts,
            "max_shift": as_json(self.max_shift),
            "max_twist": as_json(self.max_twist),
            "age": "infinite" if self.case.age == np.inf else self.case.age,
            "yielded": [as_json(item) for item in self.yielded],
            "slack": [as_json(item) for item in self.slack],
            "sites": [site.summary(self.nominal_force) for site in self.ranked_sites],
            "sections": [{"x": x, "force": row} for x, row in zip(points, forces, strict=True)],
            "error_estimate": self.error_estimate,
        }


def _rows(columns: Floats, x: ArrayLike) -> Floats:
    return columns.T.reshape(*np.shape(x), len(columns)) + 0.0

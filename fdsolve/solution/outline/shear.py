"""The shear stress all over the section, at the place where a link's mean stress is largest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdsolve._threads import one_blas_thread
from fdsolve._types import Bools, Complexes, Floats, Ints
from fdsolve.rope.outline.sources import Discs, Sources
from fdsolve.solution.extremes import SurfaceStress
from fdsolve.solution.rope import RopeSolution

_ALL_UP_TO = 40  # cables
_NEAREST = 16
_STEP = 1e-5  # of a difference quotient, in cable radii


@dataclass(frozen=True, eq=False)
class ShearField:
    """Each array has an item for each cable that the field was solved among."""

    x: float
    modulus: float
    sources: Sources
    cables: Ints  # from 0
    moves: Floats
    forces: Floats
    has_steel: Bools
    trusted: Bools  # the others only screen these from the rest of the section

    @property
    def discs(self) -> Discs:
        return self.sources.discs

    def stress(self, points: Complexes) -> Floats:
        """Returns the size of the shear stress at these points of the rubber, Pa."""
        step = _STEP * self.discs.radii.min()
        with one_blas_thread():
            here, beside, above = (
                self.sources.displacement(self.moves, points + offset)
                for offset in (0, step, 1j * step)
            )
        return np.asarray(self.modulus * np.hypot(beside - here, above - here) / step)

    @cached_property
    def peak(self) -> SurfaceStress:
        """The largest stress on a cable's surface, which is where a harmonic field's lies."""
        shear = np.abs(self.sources.surface_shear(self.moves))
        shear[~(self.trusted & self.has_steel)] = 0.0
        first_of_equals = (shear >= (1 - 1e-6) * shear.max()).argmax()
        cable, turn = np.unravel_index(first_of_equals, shear.shape)
        spoke = self.discs.radii[cable] * np.exp(2j * np.pi * turn / shear.shape[1])
        point, stress = self.discs.centres[cable] + spoke, float(self.modulus * shear.max())
        number = int(self.cables[cable]) + 1
        return SurfaceStress(stress, number, self.x, float(point.real), float(point.imag))


def shear_field(result: RopeSolution) -> ShearField | None:
    """Returns None unless the rubber has a cover, and is sheared, linear and sound there."""
    if not (result.case.cover and result.sheared):
        return None
    model, peak = result.model, result.extrapolation.peaks["stress"]
    span, x = np.array([peak.span]), np.array([peak.x])
    state, stretch = result.extrapolation.at(span, x), model.spans.stretch_of(peak.span)
    solved = stretch.solved
    assert solved
    if np.abs(state.angle).max() > model.shear.limit:
        return None
    if model.sideways and model.cross.stack_height:  # its twist warps the section
        return None

    middle = solved.discs.centres[
        np.searchsorted(solved.cables, model.cross.links[peak.member] - 1)
    ].mean()
    nearest = solved.cables[np.argsort(np.abs(solved.discs.centres - middle), kind="stable")]
    core = nearest if len(nearest) <= _ALL_UP_TO else nearest[:_NEAREST]
    altered = stretch.linked & (model.spans.at("rubber", span, x)[:, 0] != 1)
    if np.isin(model.cross.links[altered & stretch.adjacent] - 1, core).any():
        return None
    with one_blas_thread():
        cables, sources = solved.field_around(core)
    moves, count = state.stressed_moves[:, 0], model.cross.count
    if model.sideways:  # a row that leans shears the rubber as a plane slope of its cables would
        moves = moves[:count] + moves[count : count + 2] @ model.sideways.section.places
    moves, forces = moves[cables], state.force[cables, 0]
    has_steel, trusted = state.stiffness[cables, 0] > 0, np.isin(cables, core)
    modulus = model.shear.modulus
    return ShearField(
        peak.x, modulus, sources, cables, moves - moves.mean(), forces, has_steel, trusted
    )

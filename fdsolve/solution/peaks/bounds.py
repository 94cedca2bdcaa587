"""What a constant span can hold within it, told from its two faces alone.

There the strains w = du/dx obey EF w'' = K w. The links' matrix K is positive on its diagonal and
negative off it, and its rows sum to zero. So most spans need never be opened:

- No strain within the span exceeds the largest on a face. That bounds each force, and in a short
  span the curvature bounds it more closely. In a single row or ring the same holds for the shear
  flows. In other sections the rubber's energy is convex along x, and bounds them. A span is opened
  only if its bound exceeds the peak so far.
- An error on the faces does not grow inwards. The span adds one of its own, `inner_error`, which
  the estimate includes.

Every array here has a column for each span.
"""

from functools import cached_property

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.scheme.model import Model
from fdsolve.solution.fields.state import State


def has_bounds(model: Model) -> bool:
    """Tells whether the principle holds. Yielding, slack, creep and free slopes each break it."""
    return model.linear and not (model.aged or model.sideways)


def inner_error(level: int) -> float:
    """What extrapolation to that level, and interpolation, leave within a span with true faces.

    It is a share of the disturbance at a face. Its test finds about a tenth of this.
    """
    return 1e-6 * 0.01 ** (level - 2)


def _higher(faces: Floats) -> Floats:
    return np.maximum(faces[..., ::2], faces[..., 1::2])


class Bounds:
    def __init__(self, faces: State) -> None:
        self.faces, self.model = faces, faces.model
        self._span, self._x = faces.span[::2], faces.x[::2]
        spans = self.model.spans
        self.stiffness, self.link, self.imposed = (
            spans.at(name, self._span, self._x) for name in ("stiffness", "link", "strain")
        )
        self._live = self.stiffness > 0
        self._give = np.divide(
            1, self.stiffness, out=np.zeros_like(self.stiffness), where=self._live
        )

    def upper(self, name: str) -> Floats:
        """Of the quantity of that name in `peaks.QUANTITIES`; infinite where none is known."""
        model = self.model
        bound: Floats = getattr(self, name).max(axis=0, initial=-np.inf)
        unknown = model.spans.uneven | (not has_bounds(model))
        if name == "utilisation":
            unknown |= model.strength.varies
        return np.where(unknown[self._span], np.inf, bound)

    @cached_property
    def _forces(self) -> tuple[Floats, Floats]:
        """The most that each cable can pull, and push."""
        faces = _higher(self.faces.force), _higher(-self.faces.force)
        strains = [
            (force * self._give - sign * self.imposed).max(
                axis=0, initial=-np.inf, where=self._live
            )
            for sign, force in zip((1, -1), faces, strict=True)
        ]
        # In a short span, a force cannot bow far from its chord.
        pull, lengths = self.model.spans.touching @ self.link, self.model.spans.lengths
        bow = pull * ((strains[0] + strains[1]) * lengths[self._span] ** 2 / 8)
        most, least = (
            np.minimum(self.stiffness * (strain + sign * self.imposed), force + bow)
            for sign, force, strain in zip((1, -1), faces, strains, strict=True)
        )
        return most, least

    @property
    def force(self) -> Floats:
        return self._forces[0]

    @property
    def compression(self) -> Floats:
        return np.where(self._live, self._forces[1], -np.inf)

    @property
    def utilisation(self) -> Floats:
        return self.force / self.model.strength.within(self._span, self._x)

    @cached_property
    def _gap(self) -> Floats:
        return self.model.spans.at("gap", self._span, self._x)

    @cached_property
    def _slips(self) -> tuple[Floats, Floats]:
        """The most that each link can slip, and a looser bound that holds for its error too."""
        slip, link = _higher(np.abs(self.faces.angle)) * self._gap, self.link
        per_link = np.divide(1, link, out=np.zeros_like(link), where=link > 0)
        twice = link if link.shape[1] == 1 else np.repeat(link, 2, axis=1)
        energy = _higher((twice * (self.faces.angle * self.faces.gap) ** 2).sum(axis=0))
        if far := self.model.far_links:
            loose = np.sqrt(energy * far.compliance(self._span))
            return self._within_rows(far.rows, slip, loose), loose
        loose = np.sqrt(energy * per_link)
        in_rows = (self.model.spans.touching @ (link > 0)).max(axis=0) <= 2
        return np.where(in_rows, (slip * link).max(axis=0, initial=0) * per_link, loose), loose

    def _within_rows(self, rows: dict[int, Ints], slip: Floats, loose: Floats) -> Floats:
        """Returns the bound, made closer in the spans whose section is one of these rows."""
        close, section = loose.copy(), self.model.spans.section[self._span]
        for number in rows.keys() & set(section.tolist()):
            steps, here = rows[number], section == number
            largest = slip[steps == 1][:, here].max(axis=0)
            close[:, here] = np.minimum(loose[:, here], steps[:, None] * largest)
        return close

    @property
    def angle(self) -> Floats:
        return self._slips[0] / self._gap

    @property
    def stress(self) -> Floats:
        rubber = self.model.spans.at("rubber", self._span, self._x)
        return self.angle * (self.model.shear.modulus * rubber)

    def disturbance(self) -> tuple[float, float]:
        """The most that all the modes together can add to any force, and to any shear angle."""
        faces, stiffness = self.faces, self.faces.stiffness
        plane = self.model.plane.force(faces.span, faces.x - np.repeat(self._x, 2))
        energy = np.divide((faces.force - plane) ** 2, stiffness, out=plane, where=stiffness > 0)
        force = np.sqrt((energy.sum(axis=0) * stiffness.max(axis=0)).max())
        return float(force), float((self._slips[1] / self._gap).max(initial=0.0))

"""How the rope would stretch if its sections stayed plane.

Any smooth function would do as the known part of the displacement, for the departure makes up the
rest. This one leaves the departure smallest, and with it the rounding.
"""

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebpts1

from fdsolve._types import Floats, Ints
from fdsolve.scheme.sections import OUTSIDE
from fdsolve.scheme.spans import Spans

_DEGREE = 24  # of the strain under a varying law


class PlaneSections:
    def __init__(self, spans: Spans, factor: float = 1.0) -> None:
        """`factor` is on the tension, the weight and the zones' loads together."""
        self.factor = factor
        self.spans, lengths, load = spans, spans.lengths, spans.rope.load
        self.gravity: Floats = factor * spans.gravity
        each = spans.sections.table("mean", "stiffness")
        stiffness, weight = each.sum(axis=1)[spans.section], (each @ self.gravity)[spans.section, 0]
        if spans.has_outside_forces:
            weight += factor * spans.sections.table("mean", "load").sum(axis=1)[spans.section]
        self._fall: Floats = weight / stiffness  # of the strain along each span, 1/m
        imposed = spans.sections.table("mean", "stiffness", "strain").sum(axis=1)[spans.section]
        self.weights: Floats = weight * lengths  # of each span, with the loads along it
        hanging = np.cumsum(self.weights[::-1])[::-1]
        unloaded = (hanging - imposed) / stiffness  # the strain at each span's start
        # Each span's stretch under no tension, and per unit of tension
        stretch = np.array([(unloaded - self._fall * lengths / 2) * lengths, lengths / stiffness])
        varying = np.flatnonzero(spans.varies).tolist()
        laws = {span: self._under_law(span, hanging[span]) for span in varying}
        for span, strains in laws.items():
            stretch[:, span] = [strain.integ(lbnd=0)(lengths[span]) for strain in strains]

        if load.elongation is not None:
            tension = (load.elongation - stretch[0].sum()) / stretch[1].sum()
        else:
            tension = spans.rope.end_tension or (load.per_cable or 0.0) * spans.loaded_cables
            tension *= factor
        self.tension = float(tension)
        self._strain: Floats = unloaded + tension / stiffness
        self._laws = {span: free + pulled * tension for span, (free, pulled) in laws.items()}
        moved = np.concatenate([[0.0], np.cumsum(stretch[0] + tension * stretch[1])])
        self.at_stations: Floats = moved - moved[spans.origin]

    def _under_law(self, span: int, hanging: float) -> tuple[Chebyshev, Chebyshev]:
        section, start = self.spans[span], self.spans.stations[span]
        domain = [0.0, self.spans.lengths[span]]
        s = (chebpts1(_DEGREE + 1) + 1) / 2 * domain[1]
        stiffness = section.at("stiffness", start + s) + np.zeros_like(s)
        total, imposed = (
            stiffness.sum(axis=0),
            (stiffness * section.at("strain", start + s)).sum(axis=0),
        )

        def series(values: Floats) -> Chebyshev:
            return Chebyshev.fit(s, values, _DEGREE, domain)

        weight = self.body_force(np.full(len(s), span), start + s) + np.zeros_like(s)
        below = hanging - series(weight.sum(axis=0)).integ(lbnd=0)(s)
        return series((below - imposed) / total), series(1 / total)

    def body_force(self, span: Ints, x: Floats) -> Floats:
        """Returns each cable's weight and load per length: one column each, or one for all."""
        weight: Floats = self.gravity * self.spans.at("stiffness", span, x)
        if not self.spans.has_outside_forces:
            return weight
        return weight + self.factor * self.spans.at("load", span, x)

    @property
    def body_forces(self) -> Floats:
        """(spans, cables): the weight and the load on each cable over each span, N."""
        spans = self.spans
        if not (spans.has_outside_forces or self.gravity.any()):
            return np.zeros(spans.live.shape)
        mean = self.gravity.T * spans.sections.table("mean", "stiffness")
        if spans.has_outside_forces:
            mean += self.factor * spans.sections.table("mean", "load")
        return np.asarray(mean[spans.section] * spans.lengths[:, None])

    def outside_force(self, span: Ints, x: Floats, departure: Floats | float) -> Floats:
        """Returns (cables, points): the force per length of the zones' loads and ground."""
        moved = self.displacement(span, x - self.spans.stations[span]) + departure
        load, ground = (self.spans.at(name, span, x) for name in OUTSIDE)
        return np.asarray(self.factor * load - ground * moved)

    def _varying(self, span: Ints) -> list[int]:
        """Returns those of these spans in which a law varies, each once."""
        return np.unique(span[self.spans.varies[span]]).tolist() if self._laws else []

    def strain(self, span: Ints, offset: Floats) -> Floats:
        """Returns the strain at distances `offset` into the given spans."""
        strain = self._strain[span] - self._fall[span] * offset
        for number in self._varying(span):
            strain[span == number] = self._laws[number](offset[span == number])
        return strain

    def displacement(self, span: Ints, offset: Floats) -> Floats:
        stretch = (self._strain[span] - self._fall[span] * offset / 2) * offset
        for number in self._varying(span):
            stretch[span == number] = self._laws[number].integ(lbnd=0)(offset[span == number])
        return self.at_stations[span] + stretch

    def force(self, span: Ints, offset: Floats) -> Floats:
        """Returns the forces at those places, as (cables, points)."""
        x = self.spans.stations[span] + offset
        strain = self.strain(span, offset) + self.spans.at("strain", span, x)
        return self.spans.at("stiffness", span, x) * strain

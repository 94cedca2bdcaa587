"""The properties of the cross-section over one span."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.polynomial.legendre import leggauss

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope import Rope
from fdsolve.rope.case import rounding
from fdsolve.rope.cross_section import linked_groups
from fdsolve.scheme.effects import Effect
from fdsolve.scheme.materials import link_stiffness

Quantity = Literal["stiffness", "rubber", "gap", "strain", "link"]
"""A link is force per length of rope and per slip, Pa: what the rubber factor and the gap give."""

_GAUSS, _WEIGHTS = leggauss(16)
_SAMPLES = np.concatenate([[0.0], (_GAUSS + 1) / 2, [1.0]])
# A law that only touches zero must not make the matrix singular at that one node.
_ZERO = 1e-12


class _Law:
    """An effect's law within one span. Where it jumps at the span's end, the inner value holds."""

    def __init__(self, effect: Effect, samples: Floats, slack: float) -> None:
        assert callable(effect.value)
        self.effect, self._law, self.floor = effect, effect.value, -np.inf
        ends, inward = samples[[0, -1]], np.array([slack, -slack])
        at, near, further = self._law(
            np.concatenate([ends + n * inward for n in range(3)])
        ).reshape(3, 2)
        self._inside = ends + inward * (np.abs(at - near) > 10 * np.abs(near - further))
        self.sampled = self(samples)
        self.largest = float(self.sampled.max())
        self.vanishes: Bools = np.abs(self.sampled[[0, -1]]) <= _ZERO * self.largest

    def __call__(self, x: Floats) -> Floats:
        return np.maximum(self._law(np.clip(x, *self._inside)), self.floor)


class Section:
    """Stiffness (N), rubber factor, gap (m) and strain: constants times laws along x."""

    def __init__(self, rope: Rope, effects: Sequence[Effect], start: float, end: float) -> None:
        self.cross = cross = rope.cross_section
        self.constant: dict[str, Floats] = {
            "stiffness": cross.stiffness.copy(),
            "rubber": np.ones(len(cross.links)),
            "gap": cross.gap.copy(),
            "strain": np.zeros(cross.count),
        }
        self._laws: list[_Law] = []
        self._samples = start * (1 - _SAMPLES) + end * _SAMPLES
        for effect in effects:
            value = effect.value
            if callable(value):
                slack = min(rounding(rope, max(abs(start), abs(end))), (end - start) / 4)
                law = _Law(effect, self._samples, slack)
                if np.ptp(law.sampled):
                    law.floor = law.floor if effect.property == "strain" else _ZERO * law.largest
                    self._laws.append(law)
                    continue
                value = law.sampled[0]
            effect.apply(self.constant[effect.property], value)
        self.varies = bool(self._laws)

    def key(self) -> object:
        """Equal for sections with the same constant properties."""
        return self if self.varies else b"".join(v.tobytes() for v in self.constant.values())

    def at(self, name: Quantity, x: Floats) -> Floats:
        """(cables or links, len(x)), or one column if it is constant."""
        if name == "link":
            return link_stiffness(self.cross, self.at("rubber", x), self.at("gap", x))
        values = self.constant[name][:, None]
        laws = [law for law in self._laws if law.effect.property == name]
        if laws:
            values = np.repeat(values, len(x), axis=1)
            for law in laws:
                law.effect.apply(values, law(x))
        return values

    def sampled(self, name: Quantity) -> Floats:
        """The property at the span's start, at points inside, and at its end."""
        return self.at(name, self._samples)

    @cached_property
    def live(self) -> Bools:
        """Which cables are there. A missing one keeps its unknowns, for its rubber stays."""
        return self.constant["stiffness"] > 0

    @cached_property
    def group(self) -> Ints:
        """A label for each cable, shared by those that rubber joins."""
        bonded = self.constant["rubber"] > 0
        if bonded.all():
            return np.zeros(self.cross.count, dtype=np.intp)
        return linked_groups(self.cross.count, self.cross.links[bonded] - 1)

    @cached_property
    def void(self) -> Bools:
        """Missing cables that no rubber ties to a real one: they have no equation."""
        if not self.group.any():
            return np.full(self.cross.count, not self.live.any())
        return np.asarray(np.bincount(self.group, self.live)[self.group] == 0)

    @cached_property
    def attached(self) -> Bools:
        """(2, cables): which reach the span's start and end, rather than taper to nothing."""
        reached = np.array([self.live, self.live])
        for law in self._laws:
            if law.effect.property == "stiffness":
                reached[:, law.effect.members] &= ~law.vanishes[:, None]
        return reached

    @cached_property
    def totals(self) -> tuple[float, float]:
        """The span's mean of the summed stiffness, and of the summed stiffness times strain."""
        stiffness = self.sampled("stiffness")
        sums = stiffness.sum(axis=0), (stiffness * self.sampled("strain")).sum(axis=0)
        first, second = self.mean(np.array(np.broadcast_arrays(*sums)))
        return float(first), float(second)

    @staticmethod
    def mean(samples: Floats) -> Floats:
        """Over the span, of each row of what `sampled` gives."""
        return samples[:, 0] if samples.shape[1] == 1 else samples[:, 1:-1] @ _WEIGHTS / 2

    @cached_property
    def fastest_decay(self) -> float:
        """An upper bound (Gershgorin's) on the decay rate of any disturbance, 1/m."""
        link = self.sampled("link").max(axis=1)
        pull = np.bincount(self.cross.links.ravel() - 1, np.repeat(link, 2), self.cross.count)
        stiffness = self.sampled("stiffness")[self.live]
        least = np.maximum(stiffness.min(axis=1), 1e-3 * stiffness.max(axis=1) * self.varies)
        return float(np.sqrt(2 * np.max(pull[self.live] / least, initial=0.0)))

    @cached_property
    def slowest_decay(self) -> float:
        """A lower bound on the decay rate, 1/m: all the steel on a chain of the weakest link."""
        link = link_stiffness(self.cross, *(self.constant[n][:, None] for n in ("rubber", "gap")))
        if not (link.any() and self.live.any()):
            return 1.0  # nothing decays, so any length will do
        return float(2 * np.sqrt(link[link > 0].min() / (self.cross.count * self.totals[0])))

    @cached_property
    def steepness(self) -> float:
        """The smallest ratio of a varying factor's least value to its greatest."""
        factors = (law for law in self._laws if law.effect.property != "strain")
        ratios = (law.sampled.min() / law.largest for law in factors)
        # Towards a true zero the solution is regular, and needs no ever smaller cells.
        return float(min((1e-3 if ratio <= _ZERO else ratio for ratio in ratios), default=1.0))

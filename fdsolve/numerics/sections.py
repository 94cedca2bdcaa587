"""The properties of the cross-section over one span."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss

from fdsolve._types import Bools, Floats, Ints
from fdsolve.numerics.effects import Effect, Property, rounding
from fdsolve.rope import Rope
from fdsolve.rope.cross_section import linked_groups

_GAUSS, _WEIGHTS = leggauss(16)
_SAMPLES = np.concatenate([[0.0], (_GAUSS + 1) / 2, [1.0]])
# A law that only touches zero must not make the matrix singular at that one node. A strength that
# tapers to nothing with its cable must not divide the force's error by nothing.
_FLOOR = {"stiffness": 1e-12, "rubber": 1e-12, "strength": 1e-4}


class Section:
    """Stiffness (N), strength factor, rubber factor and strain: constants times laws along x."""

    def __init__(self, rope: Rope, effects: Sequence[Effect], start: float, end: float) -> None:
        self.cross = cross = rope.cross_section
        slack = min(float(rounding(rope, max(abs(start), abs(end)))), (end - start) / 4)
        self._inside = start + slack, end - slack  # a law may jump at the span's very end
        self._constant: dict[Property, Floats] = {
            "stiffness": cross.stiffness.copy(),
            "strength": np.ones(cross.count),
            "rubber": np.ones(len(cross.links)),
            "strain": np.zeros(cross.count),
        }
        self._laws: list[tuple[Effect, Callable[[Floats], Floats], float]] = []
        self._samples = start + (end - start) * _SAMPLES
        for effect in effects:
            value = effect.value
            if callable(value):
                sampled = value(np.clip(self._samples, *self._inside))
                if np.ptp(sampled):
                    floor = _FLOOR.get(effect.property)
                    least = -np.inf if floor is None else floor * sampled.max()
                    self._laws.append((effect, value, least))
                    continue
                value = sampled[0]
            effect.apply(self._constant[effect.property], value)

    @property
    def varies(self) -> bool:
        return bool(self._laws)

    def key(self, *names: Property) -> object:
        """Equal for sections in which these properties are the same constants."""
        return self if self.varies else b"".join(self._constant[n].tobytes() for n in names)

    def at(self, name: Property, x: Floats) -> Floats:
        """(cables or links, len(x)), or one column if the property is constant."""
        values = self._constant[name][:, None]
        laws = [law for law in self._laws if law[0].property == name]
        if laws:
            values = np.repeat(values, len(x), axis=1)
            for effect, law, least in laws:
                effect.apply(values, np.maximum(law(np.clip(x, *self._inside)), least))
        return values

    def sampled(self, name: Property) -> Floats:
        """The property at the span's start, at points inside, and at its end."""
        return self.at(name, self._samples)

    @cached_property
    def live(self) -> Bools:
        """Which cables are there. A missing one keeps its unknowns, for its rubber stays."""
        return self._constant["stiffness"] > 0

    @cached_property
    def group(self) -> Ints:
        """A label for each cable, shared by those that rubber joins."""
        bonded = self._constant["rubber"] > 0
        if bonded.all():
            return np.zeros(self.cross.count, dtype=np.intp)
        return linked_groups(self.cross.count, self.cross.links[bonded] - 1)

    @cached_property
    def void(self) -> Bools:
        """Missing cables that no rubber ties to a real one: they have no equation."""
        return np.asarray(np.bincount(self.group, self.live)[self.group] == 0)

    @cached_property
    def attached(self) -> Bools:
        """(2, cables): which reach the span's start and end, rather than taper to nothing."""
        stiffness = self.sampled("stiffness")
        reached: Bools = 1e-6 * stiffness.max(axis=1) < stiffness[:, [0, -1]].T
        return reached

    @cached_property
    def totals(self) -> tuple[float, float]:
        """The span's mean of the summed stiffness, and of the summed stiffness times strain."""
        stiffness = self.sampled("stiffness")
        sums = stiffness.sum(axis=0), (stiffness * self.sampled("strain")).sum(axis=0)
        first, second = (s[0] if len(s) == 1 else s[1:-1] @ _WEIGHTS / 2 for s in sums)
        return float(first), float(second)

    @cached_property
    def fastest_decay(self) -> float:
        """An upper bound (Gershgorin's) on the decay rate of any disturbance, 1/m."""
        link = self.cross.link_stiffness * self.sampled("rubber").max(axis=1)
        pull = np.bincount(self.cross.links.ravel() - 1, np.repeat(link, 2), self.cross.count)
        stiffness = self.sampled("stiffness")[self.live]
        least = np.maximum(stiffness.min(axis=1), 1e-3 * stiffness.max(axis=1) * self.varies)
        return float(np.sqrt(2 * np.max(pull[self.live] / least, initial=0.0)))

    @cached_property
    def slowest_decay(self) -> float:
        """A lower bound on the decay rate, 1/m: all the steel on a chain of the weakest link."""
        link = self.cross.link_stiffness * self._constant["rubber"]
        if not (link.any() and self.live.any()):
            return 1.0  # nothing decays, so any length will do
        return float(2 * np.sqrt(link[link > 0].min() / (self.cross.count * self.totals[0])))

    @cached_property
    def steepness(self) -> float:
        """The smallest ratio of a varying factor's least value to its greatest."""
        ratios = [1.0]
        for effect, law, _ in self._laws:
            if effect.property != "strain":
                values = law(np.clip(self._samples, *self._inside))
                ratios.append(values.min() / values.max())
        return min(ratios)

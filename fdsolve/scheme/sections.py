"""The properties of the cross-section over one span."""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import Any, Final, Literal

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from fdsolve._types import Bools, Floats, Ints
from fdsolve.rope import CrossSection, Rope
from fdsolve.rope.case import rounding
from fdsolve.rope.section.cross_section import linked_groups
from fdsolve.scheme.effects import ADDED, Effect
from fdsolve.scheme.smooth_pieces import inner_ends

Coefficient = Literal["stiffness", "rubber", "gap", "spring", "strain", "link", "load", "ground"]
"""A link is force per length of rope and per slip, Pa: its spring times its rubber factor."""

OUTSIDE: Final = ("load", "ground")

_GAUSS, _WEIGHTS = leggauss(16)
_SAMPLES = np.concatenate([[0.0], (_GAUSS + 1) / 2, [1.0]])
# A law that only touches zero must not make the matrix singular at that one node.
_ZERO = 1e-12


class _Law:
    """An effect's law within one span. Where it jumps at the span's end, the inner value holds."""

    def __init__(self, effect: Effect, samples: Floats, slack: float) -> None:
        assert callable(effect.value)
        self.effect, self._law, self.floor = effect, effect.value, -np.inf
        self._inside = inner_ends(self._law, samples[[0, -1]], slack)
        self.sampled = self(samples)
        self.largest = float(self.sampled.max())
        self.vanishes: Bools = np.abs(self.sampled[[0, -1]]) <= _ZERO * self.largest

    def __call__(self, x: Floats) -> Floats:
        return np.maximum(self._law(np.clip(x, *self._inside)), self.floor)


class Section:
    """Stiffness (N), rubber factor, gap (m) and strain: constants times laws along x.

    Only on a rope with `outside` forces does it also have a load (N/m) and a ground (Pa).
    """

    def __init__(
        self, rope: Rope, effects: Sequence[Effect], start: float, end: float, outside: bool = False
    ) -> None:
        self.cross = cross = rope.cross_section
        self.constant: dict[str, Floats] = {
            "stiffness": cross.stiffness.copy(),
            "rubber": np.ones(len(cross.links)),
            "gap": cross.gap.copy(),
            "spring": cross.link_stiffness.copy(),
            "strain": np.zeros(cross.count),
        }
        if outside:
            self.constant |= {name: np.zeros(cross.count) for name in OUTSIDE}
        self._laws: list[_Law] = []
        self._void = np.zeros(0, dtype=np.intp)
        self._reach = start, end
        for effect in effects:
            value = effect.value
            if callable(value):
                slack = min(rounding(rope, max(abs(start), abs(end))), (end - start) / 4)
                law = _Law(effect, self._samples, slack)
                if np.ptp(law.sampled):
                    law.floor = law.floor if effect.property in ADDED else _ZERO * law.largest
                    self._laws.append(law)
                    continue
                value = law.sampled[0]
            effect.apply(self.constant[effect.property], value)
        self.varies = bool(self._laws)

    @cached_property
    def _samples(self) -> Floats:
        return np.asarray(self._reach[0] * (1 - _SAMPLES) + self._reach[1] * _SAMPLES)

    def key(self) -> object:
        """Equal for sections with the same constant properties."""
        return self if self.varies else b"".join(v.tobytes() for v in self.constant.values())

    def at(self, name: Coefficient, x: Floats) -> Floats:
        """(cables or links, len(x)), or one column if it is constant."""
        if name == "link":
            return self.at("rubber", x) * self.at("spring", x)
        values = self.constant[name][:, None]
        laws = [law for law in self._laws if law.effect.property == name]
        if laws:
            values = np.repeat(values, len(x), axis=1)
            for law in laws:
                law.effect.apply(values, law(x))
            if name in OUTSIDE:
                values[self._void] = 0.0
        return values

    def leave_void(self, void: Bools) -> None:
        """Takes the load and the ground from the places in which they have nothing to act on."""
        self._void = np.flatnonzero(void)
        for name in OUTSIDE:
            self.constant[name][void] = 0.0

    def sampled(self, name: Coefficient) -> Floats:
        """The property at the span's start, at points inside, and at its end."""
        return self.at(name, self._samples)

    @property
    def live(self) -> Bools:
        """Which cables are there. A missing one keeps its unknowns, for its rubber stays."""
        return self.constant["stiffness"] > 0

    @cached_property
    def tapered(self) -> Bools:
        """(2, cables): which dwindle to nothing at the span's start, and at its end."""
        tapered = np.zeros((2, self.cross.count), dtype=bool)
        for law in self._laws:
            if law.effect.property == "stiffness":
                tapered[:, law.effect.members] |= law.vanishes[:, None]
        return tapered & self.live

    @cached_property
    def slowest_decay(self) -> float:
        """A lower bound on the decay rate, 1/m: all the steel on a chain of the weakest link."""
        link = self.constant["rubber"] * self.constant["spring"]
        if not (link.any() and self.live.any()):
            return 1.0  # nothing decays, so any length will do
        total = _mean(self.sampled("stiffness")).sum()
        return float(2 * np.sqrt(_weakest_needed(self.cross, link) / (self.cross.count * total)))

    @cached_property
    def steepness(self) -> float:
        """The smallest ratio of a varying factor's least value to its greatest."""
        factors = (law for law in self._laws if law.effect.property not in ADDED)
        ratios = (law.sampled.min() / law.largest for law in factors)
        # Towards a true zero the solution is regular, and needs no ever smaller cells.
        return float(min((1e-3 if ratio <= _ZERO else ratio for ratio in ratios), default=1.0))


def _weakest_needed(cross: CrossSection, link: Floats) -> float:
    """Returns the weakest link of a chain that joins the cables, with far links only if needed."""
    holds = link > 0
    if cross.adjacent.all():
        return float(link[holds].min())
    pairs = (cross.links[holds].T - 1).astype(np.int32)  # scipy before 1.17.1 takes no wider ones
    give = coo_array((1 / link[holds], tuple(pairs)), (cross.count,) * 2)
    return float(1 / minimum_spanning_tree(give).data.max())


def _mean(samples: Floats) -> Floats:
    return samples[:, 0] if samples.shape[1] == 1 else samples[:, 1:-1] @ _WEIGHTS / 2


_OVER_THE_SPAN: dict[str, Callable[[Floats], Floats]] = {
    "least": lambda samples: samples.min(axis=1),
    "largest": lambda samples: samples.max(axis=1),
    "mean": _mean,
}


class Sections:
    """The distinct sections of a rope. Every table has a row for each."""

    def __init__(self, cross: CrossSection, each: list[Section]) -> None:
        self.cross, self.each = cross, each
        self._decay: Floats | None = None
        self.constant = {n: np.array([s.constant[n] for s in each]) for n in each[0].constant}
        rubber = self.constant["rubber"]
        self.constant["link"] = rubber * self.constant["spring"]
        self.varies: Bools = np.array([section.varies for section in each])
        self.live: Bools = self.constant["stiffness"] > 0
        self.tapered = np.zeros((len(each), 2, cross.count), dtype=bool)
        for number in np.flatnonzero(self.varies).tolist():
            self.tapered[number] = each[number].tapered

        self.group = np.zeros(self.live.shape, dtype=np.intp)
        """A label for each cable, shared by those that rubber joins."""
        self.void: Bools = ~self.live & ~self.live.any(axis=1, keepdims=True)
        """Missing cables that no rubber ties to a real one: they have no equation."""
        groups: dict[bytes, Ints] = {}
        for number in np.flatnonzero(~rubber.all(axis=1)).tolist():
            bonded = rubber[number] > 0
            if bonded.tobytes() not in groups:
                groups[bonded.tobytes()] = linked_groups(cross.count, cross.links[bonded] - 1)
            group = groups[bonded.tobytes()]
            self.group[number] = group
            self.void[number] = np.bincount(group, self.live[number])[group] == 0
            if "load" in self.constant:
                each[number].leave_void(self.void[number])
                for name in OUTSIDE:
                    self.constant[name][number] = each[number].constant[name]

    def table(self, which: Literal["least", "largest", "mean"], *names: Coefficient) -> Floats:
        """That value over the span, of the product of these properties."""
        table = reduce(np.multiply, (self.constant[name] for name in names))
        table = table.copy() if self.varies.any() else table
        for number in np.flatnonzero(self.varies).tolist():
            samples = reduce(np.multiply, map(self.each[number].sampled, names))
            table[number] = _OVER_THE_SPAN[which](samples)
        return table

    def fastest_decay(self, touching: Any) -> Floats:
        """Returns an upper bound (Gershgorin's) on the decay rate of any disturbance, 1/m.

        `touching` is (cables, links), and 1 where the link is the cable's.
        """
        if self._decay is None:
            pull = (touching @ self.table("largest", "link").T).T
            pull += self.constant.get("ground", 0.0) / 2
            least = self.table("least", "stiffness")
            floor = np.where(self.varies[:, None], 1e-3 * self.table("largest", "stiffness"), 0.0)
            squares = np.divide(pull, np.maximum(least, floor), out=0 * pull, where=self.live)
            self._decay = np.sqrt(2 * squares.max(axis=1))
        return self._decay

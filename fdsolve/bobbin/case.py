"""The description of a bobbin and its rope, in SI units."""

import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from fdsolve import limits
from fdsolve._rules import Rules
from fdsolve._types import Floats
from fdsolve.diagnostics import Diagnostic, from_texts
from fdsolve.provenance import Provenance


@dataclass(frozen=True, kw_only=True)
class Bobbin:
    """Turns of a flat rope on a rigid core. Give an `end_load`, or a `tension` for each turn.

    Args:
        radius: The core's radius, m.
        turns: The number of turns.
        thickness: The rope's thickness, m.
        width: Its width, m.
        stiffness: Its force per unit strain, EF of the whole rope, N.
        radial_modulus: Its modulus through the thickness, Pa.
        end_load: The load that hangs on its end, N.
        weight: Its weight per length, N/m, which adds to the end load.
        tension: Instead of those two, the tension under which each turn is put on, N.
        confinement: The factor f, 1 or more, on the radial modulus of the first turns; it is 1
            after them. Or a function f(i, j): of turn i when j turns are on, both from 1.
        compression_ratio: The share of its stiffness that a turn keeps in compression; by default
            the radial modulus over the hoop modulus.
        friction_turns: The number of first turns that are wound under their own tension.
        friction_tension: That tension, N.
        title: Any text, which heads the report.
        about: Your own labels and texts, such as who checked it, which head it too.
        notes: The notes on reading its file; `load` fills them in.
        warnings: The doubts on reading it, likewise.
        provenance: The file that it was read from, likewise.

    Raises:
        CaseError: A value is out of range, or the values do not go together.
    """

    radius: float
    turns: int
    thickness: float
    width: float
    stiffness: float
    radial_modulus: float
    end_load: float | None = None
    weight: float = 0.0
    tension: Sequence[float] | None = None
    confinement: Sequence[float] | Callable[[int, int], float] = ()
    compression_ratio: float | None = None
    friction_turns: int = 0
    friction_tension: float | None = None
    title: str = ""
    about: Mapping[str, str] = field(default_factory=dict, hash=False)
    notes: Sequence[str] = field(default=(), compare=False, repr=False)
    warnings: Sequence[str] = field(default=(), compare=False, repr=False)
    provenance: Provenance = field(default_factory=Provenance, compare=False, repr=False)

    def __post_init__(self) -> None:
        with Rules(self) as rules:
            rules.number("positive", "radius", "thickness", "width", "stiffness", "radial_modulus")
            rules.count("turns", 1, limits.TURNS)
            known = not any(problem.key == ("turns",) for problem in rules.problems)
            rules.count("friction_turns", 0, self.turns if known else limits.TURNS)
            rules.number("positive", "friction_tension", optional=not self.friction_turns)
            rules.number("positive", "end_load", optional=True)
            rules.number("not negative", "weight")
            rules.number("not negative", "compression_ratio", optional=True)
            rules.kind("title", str)
            rules.texts("about")
            rules.items("notes", str)
            rules.items("warnings", str)
            if (self.end_load is None) == (self.tension is None):
                rules.fail("end_load", "expected an end load, or a tension for each turn; not both")
            if self.tension is not None:
                rules.numbers("positive", "tension")
                if known and len(self.tension) != self.turns:
                    expected = f"expected {self.turns}: one for each turn"
                    rules.fail("tension", f"found {len(self.tension)} values, {expected}")
                if self.weight:
                    rules.fail("weight", "a weight goes with an end load, not with given tensions")
            if not callable(self.confinement):
                rules.numbers("any", "confinement")
                for turn, value in enumerate(self.confinement, 1):
                    if isinstance(value, float) and value < 1:
                        rules.fail(("confinement", turn), f"found {value:g}, expected 1 or more")

    def replace(self, **changes: Any) -> Self:
        """Makes a copy with some fields changed.

        Args:
            **changes: The fields and their new values.

        Returns:
            The copy, checked as a new bobbin is.
        """
        return dataclasses.replace(self, **changes)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """What reading its file found."""
        notes = from_texts("note", "decoding", self.notes)
        return (*notes, *from_texts("doubt", "unit", self.warnings))

    @property
    def anisotropy(self) -> float:
        """The paper's varpi: the root of the hoop modulus over the radial one."""
        return math.sqrt(self.stiffness / (self.width * self.thickness) / self.radial_modulus)

    @property
    def slack_stiffness(self) -> float:
        """The share of its stiffness that a turn keeps in compression."""
        return self.anisotropy**-2 if self.compression_ratio is None else self.compression_ratio

    @property
    def reference_tension(self) -> float:
        """The paper's T0: the end load, or else the largest of the given tensions, N."""
        return self.end_load or max(self.tension or ())

    @property
    def turn_radii(self) -> Floats:
        """The radius of each turn's middle, m."""
        return self.radius + (np.arange(self.turns) + 0.5) * self.thickness

    @property
    def winding_tensions(self) -> Floats:
        """The tension under which each turn is put on, N."""
        if self.end_load is None:
            tension = np.array(self.tension)
        else:
            hanging = np.cumsum(2 * np.pi * self.turn_radii[::-1])[::-1]
            tension = self.end_load + self.weight * hanging
        tension[: self.friction_turns] = self.friction_tension
        return tension

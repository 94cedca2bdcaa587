"""The records in which a result gives its extremes. Their fields are the JSON's keys."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fdsolve._types import Floats, Json

_JSON_NAMES = {"start": "from", "end": "to"}
_NO_STRENGTH = 1e50  # a utilisation; a cable of no strength is given a tiny one, to stay finite


def safety_factors(utilisation: ArrayLike) -> Floats:
    """Returns strength over force, from its inverse; infinity where nothing pulls on the cable."""
    used = np.asarray(utilisation, dtype=float)
    factors = np.divide(1.0, used, out=np.full(used.shape, np.inf), where=used > 0)
    return np.where(used < _NO_STRENGTH, factors, 0.0)


def safety_factor(utilisation: float) -> float | None:
    """Returns the same for one cable, but None if nothing pulls on it."""
    return None if utilisation <= 0 else float(safety_factors(utilisation))


@dataclass(frozen=True)
class Force:
    """A force in one cable.

    Attributes:
        value: The force, positive in tension, N.
        load_factor: That over the nominal force.
        cable: The cable's number, from 1.
        x: The position along the rope, m.
    """

    value: float
    load_factor: float
    cable: int
    x: float


@dataclass(frozen=True)
class LargestForce(Force):
    """The largest force in any cable.

    Attributes:
        value: The force, positive in tension, N.
        load_factor: That over the nominal force.
        cable: The cable's number, from 1.
        x: The position along the rope, m.
        local_factor: The force over that cable's share of its own section's tension, in the
            undamaged rope; None if it has no share.
    """

    local_factor: float | None


@dataclass(frozen=True)
class Movement:
    """The largest shift or twist of a rope.

    Attributes:
        value: Its size: m for a shift, and rad for a twist.
        x: The position along the rope, m.
    """

    value: float
    x: float


@dataclass(frozen=True)
class Shear:
    """The shear in one link.

    Attributes:
        angle: The size of the shear angle: the slip over the gap.
        stress: The size of the shear stress, Pa.
        cables: The numbers of the link's two cables, from 1.
        x: The position along the rope, m.
    """

    angle: float
    stress: float
    cables: tuple[int, ...]
    x: float

    def times(self, factor: float) -> "Shear":
        return Shear(factor * self.angle, factor * self.stress, self.cables, self.x)


@dataclass(frozen=True)
class SurfaceStress:
    """The largest shear stress on a cable's surface.

    Attributes:
        stress: The stress, Pa.
        cable: The cable's number, from 1.
        x: The position along the rope, m.
        y: The position across the rope, m.
        z: The height, m.
    """

    stress: float
    cable: int
    x: float
    y: float
    z: float


@dataclass(frozen=True)
class Safety:
    """A cable's safety factor.

    Attributes:
        value: Its breaking force over its force.
        cable: The cable's number, from 1.
        x: The position along the rope, m.
    """

    value: float
    cable: int
    x: float


@dataclass(frozen=True)
class RubberSafety:
    """The rubber's safety factor.

    Attributes:
        value: Its shear strength over its stress.
        cables: The numbers of the link's two cables, from 1.
        x: The position along the rope, m.
    """

    value: float
    cables: tuple[int, ...]
    x: float


@dataclass(frozen=True)
class PullOutSafety:
    """The safety factor against pull-out.

    Attributes:
        value: The factor on the load at which the cables slide apart.
        start: Where the rubber would begin to flow along the rope, m.
        end: Where that stretch ends, m.
    """

    value: float
    start: float
    end: float


@dataclass(frozen=True)
class Opening:
    """A break in one cable.

    Attributes:
        cable: The cable's number, from 1.
        x: The position along the rope, m.
        opening: The distance by which the break's faces move apart, m.
    """

    cable: int
    x: float
    opening: float


def as_json(record: Any) -> Json | None:
    """Returns a dataclass as the JSON has it."""
    if record is None:
        return None
    keys = {}
    for field in fields(record):
        value = getattr(record, field.name)
        key = _JSON_NAMES.get(field.name, field.name)
        keys[key] = list(value) if isinstance(value, tuple) else value
    return keys

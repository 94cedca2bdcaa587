"""The records in which a result gives its extremes. Their fields are the JSON's keys."""

from dataclasses import dataclass

from fdsolve._types import Json

_NO_STRENGTH = 1e50  # a utilisation; a cable of no strength is given a tiny one, to stay finite


def safety_factor(utilisation: float) -> float | None:
    """Returns strength over force, from its inverse; None if nothing pulls on the cable."""
    if utilisation <= 0:
        return None
    return 1 / utilisation if utilisation < _NO_STRENGTH else 0.0


@dataclass(frozen=True)
class Force:
    value: float
    load_factor: float
    cable: int
    x: float


@dataclass(frozen=True)
class Shear:
    angle: float
    stress: float
    cables: tuple[int, ...]
    x: float

    def times(self, factor: float) -> "Shear":
        return Shear(factor * self.angle, factor * self.stress, self.cables, self.x)


@dataclass(frozen=True)
class SurfaceStress:
    """The largest shear stress on a cable's surface, Pa, and its place in the section, m."""

    stress: float
    cable: int
    x: float
    y: float
    z: float


@dataclass(frozen=True)
class Safety:
    value: float
    cable: int
    x: float


@dataclass(frozen=True)
class RubberSafety:
    value: float
    cables: tuple[int, ...]
    x: float


@dataclass(frozen=True)
class PullOutSafety:
    value: float
    start: float  # the stretch over which the rubber would flow
    end: float


@dataclass(frozen=True)
class Opening:
    cable: int
    x: float
    opening: float


def as_json(record: object) -> Json | None:
    if record is None:
        return None
    names, fields = {"start": "from", "end": "to"}, vars(record).items()
    return {names.get(k, k): list(v) if isinstance(v, tuple) else v for k, v in fields}

"""The highest values of a run, period by period, and how far above them the true ones may lie."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints, Progress
from fdsolve.rope.case import rounding
from fdsolve.scheme.model import Model
from fdsolve.solvers.waves.mesh import WaveMesh
from fdsolve.solvers.waves.rubber import Shearing
from fdsolve.solvers.waves.steps import Stepper
from fdsolve.studies.transient.run import Simulation

TIE = 1e-9  # values this close are equal but for rounding; the first of them is reported
_WORTH_WATCHING = 0.5  # of the largest angle; a link that stays under this is not followed further


class Crest(NamedTuple):
    value: float
    member: int  # the cable, or for an angle the link, from 0
    x: float
    travel: float  # m, of the wave by then
    span: int = 0


NO_PEAK = Crest(-np.inf, 0, 0.0, 0.0)


def first_highest(crests: list[Crest]) -> Crest:
    """Returns the highest of them, and the earliest of those that are equal."""
    peak = NO_PEAK
    for crest in crests:
        if crest.value - TIE * abs(crest.value) > peak.value:
            peak = crest
    return peak


@dataclass
class Envelope:
    """The highest value of one quantity in each period, at the nodes and steps of one run."""

    mesh: WaveMesh
    nodes: Ints  # those at which it is sought
    members: Ints  # likewise, the cables or the links
    ripple: float  # the most that ripples behind a front can add
    spiky: bool = False  # whether a single node may stand out from its neighbours by mistake
    crests: list[Crest] = field(default_factory=list)
    bound: list[float] = field(default_factory=list)  # on what lies between the nodes and steps

    @property
    def peak(self) -> Crest:
        return first_highest(self.crests)

    def add(self, high: Floats, bound: Floats, when: Floats) -> None:
        """Takes the next period. Each array is (nodes, members); -inf is what does not count."""
        mesh, top = self.mesh, float(high.max(initial=-np.inf))
        crest, arch = NO_PEAK, 0.0
        if top > -np.inf:
            rows, columns = np.divmod(np.flatnonzero(high >= top - TIE * abs(top)), high.shape[1])
            first = np.lexsort([rows, columns, when[rows, columns]])[0]
            row, column = int(rows[first]), int(columns[first])
            node, member = self.nodes[row], int(self.members[column])
            if len(self.nodes) == mesh.size:
                arch = _arch(mesh, high[:, column], row, self.spiky)
            travel = float(when[row, column])
            crest = Crest(top, member, float(mesh.x[node]), travel, int(mesh.span[node]))
        self.crests.append(crest)
        self.bound.append(float(bound.max(initial=-np.inf)) + arch)


def _arch(mesh: WaveMesh, values: Floats, node: int, spiky: bool) -> float:
    """Returns twice the most by which a parabola through the nodes around one rises above it.

    If the values are `spiky`, all that they depart from a straight line is in doubt instead.
    """
    first, last = mesh.first[mesh.piece[node]], mesh.last[mesh.piece[node]]
    if last - first < 2:
        return 0.0
    start = max(min(node - 1, last - 2), first)
    left, middle, right = values[start : start + 3].tolist()
    if min(left, middle, right) == -np.inf:
        return 0.0
    before, after = mesh.width[start : start + 2].tolist()
    bend = ((right - middle) / after - (middle - left) / before) / (before + after)
    if spiky:
        return 4 * abs(float(bend * before * after))
    if bend >= 0:
        return 0.0
    slope = (right - middle) / after - bend * after
    x = min(max(-slope / (2 * bend), -before), after)
    return 2 * max(float(middle + x * (slope + bend * x) - values[node]), 0.0)


class _Period:
    """The highest value at each place in the present period, when it came, and a bound on it."""

    def __init__(self, first: Floats, second: Floats) -> None:
        """Takes the values at t = 0, and after one step."""
        self._earlier, self._now = first, second
        self._high, self._bound, self._when = first.copy(), first.copy(), np.zeros(first.shape)

    def add(self, travel: float, later: Floats) -> None:
        """Counts the step at this travel, now that the values of the next one are known."""
        raised, now = self._earlier, self._now
        np.copyto(self._when, travel, where=now > self._high)
        np.maximum(self._high, now, out=self._high)
        # Half the second difference covers a kink between two steps, and shows a sharp front.
        raised += later
        raised *= -0.5
        raised += 2 * now
        np.maximum(self._bound, raised, out=self._bound)
        self._raised, self._earlier, self._now = raised, now, later

    def close(self, travel: float) -> tuple[Floats, Floats, Floats]:
        """Returns the highest values, their bounds and their times, and opens the next period."""
        period = self._high, np.maximum(self._bound, self._high), self._when
        self._high, self._bound = self._earlier.copy(), self._raised
        self._when = np.full(self._high.shape, travel)
        return period


def _periods(
    run: Simulation, stepper: Stepper, shearing: Shearing
) -> Iterator[list[tuple[Floats, Floats, Floats]]]:
    """Yields each period's account of the changes of force, and of the angles."""
    values = ((change, np.abs(shearing.angles(moved))) for change, moved in stepper)
    periods = [_Period(*first_two) for first_two in zip(next(values), next(values), strict=True)]
    for step in range(1, run.steps + 1):
        for period, later in zip(periods, next(values), strict=True):
            period.add(step * run.step, later)
        if step % (1 << run.level) == 0:
            yield [period.close(step * run.step) for period in periods]


def _strength(model: Model, mesh: WaveMesh) -> Floats:
    """Returns (nodes, cables), N: at either end of a piece, the value just inside it."""
    pieces, x = mesh.pieces, mesh.x.copy()
    inward = np.minimum(2 * rounding(model.rope, pieces.end), pieces.length / 2)
    x[mesh.first] += inward
    x[mesh.last] -= inward
    strength = model.strength.within(mesh.span, x)[: pieces.cables].T * np.ones((mesh.size, 1))
    # A free end carries nothing, and its rounding must not be divided by a tip's strength.
    for nodes, held in zip((mesh.first, mesh.last), pieces.held, strict=True):
        strength[nodes] = np.where(held, strength[nodes], strength.max())
    return strength


class Envelopes(NamedTuple):
    """All that one run gives."""

    force: Envelope
    section: Envelope  # of the force, in the sections of the sudden breaks
    breaking: Envelope  # of the force there, in the cables that do not count
    utilisation: Envelope | None
    angle: Envelope
    links: Ints  # those that are sheared enough to be worth watching on a finer mesh

    @property
    def judged(self) -> dict[str, Envelope]:
        """Those that the tolerance applies to."""
        named = {"force": self.force, "section": self.section, "utilisation": self.utilisation}
        return {name: envelope for name, envelope in named.items() if envelope}


def envelopes(
    run: Simulation, reach: float, progress: Progress, links: Ints | None = None
) -> Envelopes:
    """Takes the run's steps. The shear is sought in these `links`, or in all."""
    release, mesh = run.release, run.mesh()
    model, cables = release.model, np.arange(mesh.pieces.cables)
    links = mesh.pieces.links if links is None else np.intersect1d(links, mesh.pieces.links)
    rest = run.at_rest(mesh)
    stepper, at_rest = run.stepper(mesh, rest), rest.force[cables].T.copy()
    shearing = Shearing(model, mesh, mesh.x, rest.displacement[cables].T, links)
    until = np.where(stepper.live, release.counted_until(rest, reach)[cables].T, 0.0)

    everywhere = np.arange(mesh.size)
    cut = np.flatnonzero(np.isin(mesh.x, [face.x for face in release.faces]))
    force = Envelope(mesh, everywhere, cables, release.force)
    section, breaking = (Envelope(mesh, cut, cables, release.force) for _ in range(2))
    # A ripple that the mesh misses strains the cable over less than one step.
    stiffness = min(model.cross.stiffness[face.cable] for face in release.faces)
    slip = release.force / stiffness * run.step
    ripple = slip / shearing.gap.min(initial=np.inf)
    # No steel holds a slack cable's nodes together, so the last one may be flung off on its own.
    angle = Envelope(mesh, everywhere, links, ripple, spiky=model.compression_ratio < 1)
    utilisation = None
    if model.cross.breaking_force is not None:
        strength, weakest = _strength(model, mesh), model.cross.breaking_force.min()
        utilisation = Envelope(mesh, everywhere, cables, release.force / weakest)

    sheared = np.zeros((mesh.size, len(links)))
    for number, ((high, bound, when), angles) in enumerate(_periods(run, stepper, shearing)):
        progress(f"time steps on mesh {run.level + 1}", number, run.periods)
        counted = until >= (number + 2) * run.first_step  # a period early: a front may be blurred
        own = np.where(stepper.live[cut] & ~counted[cut], at_rest[cut] + high[cut], -np.inf)
        breaking.add(own, own, when[cut])
        base = np.where(counted, at_rest, -np.inf)
        high, bound = base + high, base + bound
        force.add(high, bound, when)
        section.add(high[cut], bound[cut], when[cut])
        if utilisation:
            utilisation.add(high / strength, bound / strength, when)
        angle.add(*angles)
        np.maximum(sheared, angles[1], out=sheared)
    watched = links[sheared.max(axis=0) >= _WORTH_WATCHING * angle.peak.value]
    return Envelopes(force, section, breaking, utilisation, angle, watched)

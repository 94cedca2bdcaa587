"""The highest forces of a run, period by period, and how far above them the true ones may lie."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints, Progress
from fdsolve.rope.case import rounding
from fdsolve.scheme.model import Model
from fdsolve.solvers.waves.mesh import WaveMesh
from fdsolve.solvers.waves.steps import Stepper
from fdsolve.studies.transient.run import Simulation

TIE = 1e-9  # values this close are equal but for rounding; the first of them is reported


class Crest(NamedTuple):
    value: float
    cable: int  # from 0
    x: float
    travel: float  # m, of the wave by then


NO_PEAK = Crest(-np.inf, 0, 0.0, 0.0)


@dataclass
class Envelope:
    """The highest value of one quantity in each period, at the nodes and steps of one run."""

    ripple: float  # the most that ripples behind a front can add
    highest: list[float] = field(default_factory=list)
    bound: list[float] = field(default_factory=list)  # on what lies between the nodes and steps
    peak: Crest = NO_PEAK

    def add(self, mesh: WaveMesh, nodes: Ints, high: Floats, bound: Floats, when: Floats) -> None:
        """Each array is (nodes, cables), and -inf where it does not count."""
        top, arch = float(high.max()), 0.0
        if top > -np.inf:
            rows, cables = np.nonzero(high >= top - TIE * abs(top))
            first = np.lexsort([rows, cables, when[rows, cables]])[0]
            row, cable = int(rows[first]), int(cables[first])
            if len(nodes) == mesh.size:
                arch = _arch(mesh, high[:, cable], row)
            if top - TIE * abs(top) > self.peak.value:
                self.peak = Crest(top, cable, float(mesh.x[nodes[row]]), float(when[row, cable]))
        self.highest.append(top)
        self.bound.append(float(bound.max()) + arch)


def _arch(mesh: WaveMesh, values: Floats, node: int) -> float:
    """Twice the most by which a parabola through the nodes around the highest rises above it."""
    first, last = mesh.first[mesh.piece[node]], mesh.last[mesh.piece[node]]
    start = max(min(node - 1, last - 2), first)
    y, (before, after) = values[start : start + 3], mesh.width[start : start + 2]
    if last - first < 2 or not np.isfinite(y).all():
        return 0.0
    bend, slope, _ = parabola = np.polyfit([-1.0, 0.0, after / before], y, 2)
    if bend >= 0:
        return 0.0
    crest = np.polyval(parabola, np.clip(-slope / (2 * bend), -1.0, after / before))
    return 2 * max(float(crest - values[node]), 0.0)


def _periods(run: Simulation, stepper: Stepper) -> Iterator[tuple[Floats, Floats, Floats]]:
    """For each period: the highest change of force, a bound on it between steps, and its time."""
    changes = (change for change, _ in stepper)
    earlier = now = next(changes)
    high, bound, when = now.copy(), now.copy(), np.zeros(now.shape)
    now = next(changes)
    for step in range(1, run.steps + 1):
        later = next(changes)
        np.copyto(when, step * run.step, where=now > high)
        np.maximum(high, now, out=high)
        # Half the second difference covers a kink between two steps, and shows a sharp front.
        earlier += later
        earlier *= -0.5
        earlier += 2 * now
        np.maximum(bound, earlier, out=bound)
        if step % (1 << run.level) == 0:
            yield high, np.maximum(bound, high), when
            high, bound, when = now.copy(), earlier, np.full(now.shape, step * run.step)
        earlier, now = now, later


def _strength(model: Model, mesh: WaveMesh) -> Floats:
    """(nodes, cables), N: at either end of a piece, the value just inside it."""
    pieces, x = mesh.pieces, mesh.x.copy()
    inward = np.minimum(2 * rounding(model.rope, pieces.end), pieces.length / 2)
    x[mesh.first] += inward
    x[mesh.last] -= inward
    strength = model.strength.within(mesh.span, x).T * np.ones((mesh.size, 1))
    # A free end carries nothing, and its rounding must not be divided by a tip's strength.
    for nodes, held in zip((mesh.first, mesh.last), pieces.held, strict=True):
        strength[nodes] = np.where(held, strength[nodes], strength.max())
    return strength


def envelopes(run: Simulation, reach: float, progress: Progress) -> dict[str, Envelope]:
    """Of the force and the utilisation; of the force in the breaks' sections; and of the force
    there in the cables that do not count."""
    release, mesh = run.release, run.mesh()
    rest = run.at_rest(mesh)
    stepper, force = run.stepper(mesh, rest), rest.force.T
    until = release.counted_until(rest, reach).T * stepper.live
    everywhere = np.arange(mesh.size)
    sections = np.flatnonzero(np.isin(mesh.x, [face.x for face in release.faces]))
    found = {name: Envelope(release.force) for name in ("force", "section", "breaking")}
    if release.model.cross.breaking_force is not None:
        strength = _strength(release.model, mesh)
        found["utilisation"] = Envelope(release.force / release.model.cross.breaking_force.min())

    for number, (high, bound, when) in enumerate(_periods(run, stepper)):
        progress(f"time steps on mesh {run.level + 1}", number, run.periods)
        counted = until >= (number + 2) * run.first_step  # a period early: a front may be blurred
        own = np.where(stepper.live[sections] & ~counted[sections], force[sections], -np.inf)
        own += high[sections]
        found["breaking"].add(mesh, sections, own, own, when[sections])
        base = np.where(counted, force, -np.inf)
        high, bound = base + high, base + bound
        found["force"].add(mesh, everywhere, high, bound, when)
        found["section"].add(mesh, sections, high[sections], bound[sections], when[sections])
        if "utilisation" in found:
            found["utilisation"].add(mesh, everywhere, high / strength, bound / strength, when)
    return found

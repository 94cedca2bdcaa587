"""The time steps against d'Alembert's solution, and against the conservation of energy."""

from itertools import islice

import numpy as np
import pytest
from pytest import approx
from ropes import EF, P, flat

from fdsolve import Break, Table, Zone
from fdsolve.scheme.model import Model
from fdsolve.solvers.waves.mesh import WaveMesh
from fdsolve.solvers.waves.steps import Stepper


def stepped(rope, at, step, travel):
    """The rope's one break lets go of P."""
    model = Model(rope)
    mesh = WaveMesh(model, np.array([[at, at]]), step, 0, travel)
    force = np.zeros((mesh.size, rope.layout.count))
    force[:, rope.breaks[0].cable - 1] = P
    stepper = Stepper(model, mesh, force)
    return model, mesh, list(islice(stepper, round(travel / step) + 2))


def test_a_step_runs_along_a_debonded_cable_without_dispersion():
    rope = flat(3, 20.0, breaks=[Break(1, 10.0)], zones=[Zone(1, rubber_factor=0)])
    _, mesh, states = stepped(rope, 10.0, 0.125, 5.0)
    force, moved = states[40]
    way = np.abs(mesh.x - 10)
    assert force[:, 0] == approx(-P * np.heaviside(5 - way, 0.5), abs=1e-6)
    assert np.abs(moved[:, 0]) == approx(P / EF * np.maximum(5 - way, 0), abs=1e-12)
    assert not force[:, 1:].any()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"ends": ("open", "clamped")},
        {"zones": [Zone(3, 0.9, 1.213, stiffness_factor=0.0), Zone(1, 0.2, 0.75, rubber_factor=0)]},
        {"zones": [Zone(1, 0.5, 1.5, stiffness_factor=Table([(0.5, 1), (0.9, 0.2), (1.5, 1)]))]},
    ],
)
def test_the_work_of_the_released_force_is_in_steel_rubber_and_motion(changes):
    step, rope = 0.004, flat(4, 2.0, breaks=[Break(2, 0.777)], **changes)
    model, mesh, states = stepped(rope, 0.777, step, 4.0)
    cells = np.flatnonzero(mesh.width)
    width, span, middle = mesh.width[cells, None], mesh.span[cells], mesh.middle[cells]
    stiffness = model.spans.at("stiffness", span, middle).T
    links = model.cross.link_stiffness * model.spans.at("rubber", span, middle).T
    left, right = np.flatnonzero(mesh.x == 0.777)
    misses = []
    for number in (100, 400, 1000):
        now, later = (moved for _, moved in states[number : number + 2])
        smooth, speed = (now + later) / 2, (later - now) / step
        strain = (smooth[cells + 1] - smooth[cells]) / width
        speed, moved = ((a[cells + 1] + a[cells]) / 2 for a in (speed, smooth))
        gone = np.broadcast_to(stiffness == 0, moved.shape)[:, 2]
        moved[gone, 2] = (moved[gone, 1] + moved[gone, 3]) / 2  # two equal links in series
        density = (stiffness * (strain**2 + speed**2)).sum(axis=1)
        density += (links * np.diff(moved) ** 2).sum(axis=1)
        work = P * (smooth[right, 1] - smooth[left, 1])
        misses.append(density @ width[:, 0] / 2 - work)
    assert abs(misses[0]) < P**2 * step / EF  # the work of the first half step, from rest
    assert np.ptp(misses) < 2e-5 * work


def test_only_the_rope_within_reach_is_meshed():
    model = Model(flat(3, 1e4, breaks=[Break(1, 5e3), Break(2, 9e3)]))
    mesh = WaveMesh(model, np.array([[5e3, 5e3], [9e3, 9e3]]), 0.01, 0, 2.0)
    assert mesh.width.sum() == approx(8, rel=0.03)

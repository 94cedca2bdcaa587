"""The time steps against d'Alembert's solution, and against the conservation of energy."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from pytest import approx
from ropes import EF, K, P, flat

from fdsolve import Break, Rubber, Table, Zone
from fdsolve.scheme.empty_places import EmptyPlaces, Slips
from fdsolve.scheme.materials import ShearLaw
from fdsolve.scheme.model import Model
from fdsolve.solvers.waves.mesh import WaveMesh
from fdsolve.solvers.waves.steps import Rest, Stepper


def stepped(rope, at, step, travel):
    """The rope's one break lets go of P."""
    model = Model(rope)
    mesh = WaveMesh(model, np.array([[at, at]]), step, 0, travel)
    force = np.zeros((mesh.size, rope.layout.count))
    force[:, rope.breaks[0].cable - 1] = P
    stepper = Stepper(model, mesh, Rest(force))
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


def energies(rope, slowness=1.0, strain=P / EF, step=0.004):
    """Of the rope's steel, rubber and motion, at some steps after its break has let go."""
    model, law, ratio = Model(rope), rope.rubber, rope.cable.compression_ratio
    mesh = WaveMesh(model, np.array([[0.777, 0.777]]), step, 0, 4.0)
    at_rest = np.full((mesh.size, rope.layout.count), strain)
    stepper = Stepper(model, mesh, Rest(EF * at_rest, 0 * at_rest, at_rest), slowness)
    states = [moved for _, moved in islice(stepper, 1002)]
    cells = np.flatnonzero(mesh.width)
    width, totals = mesh.width[cells, None], []
    for number in (20, 50, 150, 400, 700, 1000):
        now, later = states[number : number + 2]
        smooth, speed = (now + later) / 2, (later - now) / step
        stretched = strain + (smooth[cells + 1] - smooth[cells]) / width
        speed, moved = ((a[cells + 1] + a[cells]) / 2 for a in (speed, smooth))
        steel = EF * (np.where(stretched > 0, 1, ratio) * stretched**2 + (slowness * speed) ** 2)
        slip, most = np.abs(np.diff(moved)), (law.yield_stress or 1e9) / 5e6 * 6.75e-3
        rubber = K * (slip**2 - np.maximum(slip - most, 0) ** 2)
        totals.append((steel.sum(axis=1) + rubber.sum(axis=1)) @ width[:, 0] / 2)
    at_first = rope.layout.count * rope.length * EF * strain**2 / 2
    return (np.array(totals) - at_first) / (P**2 / math.sqrt(EF * K))  # about the energy set free


BROKEN = flat(4, 2.0, breaks=[Break(2, 0.777)])


@pytest.mark.parametrize("slowness", [1.0, np.array([0.6, 1.0, 1.5, 2.0])])
def test_the_energy_is_kept_in_rubber_that_yields(slowness):
    rubber = Rubber(5e6, thickness=0.025, yield_stress=8e4)
    gained = energies(BROKEN.replace(rubber=rubber), slowness)
    assert np.ptp(gained) < 1e-3 and abs(gained[0]) < 0.03  # the first half step, from rest


def test_slack_cables_keep_the_energy_but_for_their_shocks():
    """The step returns from the nearer clamp as slack after 195 steps."""
    gained = energies(BROKEN.replace(cable=replace(BROKEN.cable, compression_ratio=0.1)))
    assert np.ptp(gained[:3]) < 1e-3
    assert (np.diff(gained) < 1e-3).all() and gained[-1] > gained[0] - 0.1


def test_an_empty_place_follows_the_link_that_has_not_yielded():
    """The links yield at a slip of 1. One is four times as stiff, and then slips by 1/4."""
    law, empty = ShearLaw(Rubber(1e6, yield_stress=1e6)), np.array([[False, True, False]])
    slips = Slips(np.array([[0, 1], [1, 2]]), np.array([[1.0, 1.0], [-1.0, -1.0]]))
    link = np.array([[4.0, 1.0]])
    places = EmptyPlaces(law, slips, empty, link, np.ones((1, 2)))
    for far, expected in ((1.0, 0.2), (10.0, 0.25), (-30.0, -0.25), (0.5, 0.1)):
        displacement = np.array([[0.0, 7.0, far]])
        places.settle(displacement)
        assert displacement[0] == approx([0.0, expected, far], abs=2e-5)

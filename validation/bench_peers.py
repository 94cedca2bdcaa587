"""Races against other programs. A peer gets our tricks, its best settings and as many timings."""

from functools import partial
from itertools import product

import numpy as np
from belts import belt, yielding
from opensees_peer import SOLVERS, graded_nodes, solve_with_opensees
from racing import checked, force_error, ours, race, target
from threadpoolctl import threadpool_limits

import fdsolve
from fdsolve.files.examples import load_example
from fdsolve.studies.check.collocation import Collocation
from fdsolve.validation import EigenSeries


def stay():
    case = load_example("stay-rope")
    x = np.linspace(0, case.length, 501)
    exact = EigenSeries(case).force(x)
    with threadpool_limits(1):  # which is faster for the peer too
        settings = product(np.geomspace(3e-5, 1e-3, 7), (5, 10, 20, 30, 40, 60))
        peers = [partial(Collocation, case, *setting) for setting in settings]
        peers = [peer for peer in peers if force_error(peer().force(x), exact) <= 1e-6]
        peer = peers[np.argmin(race(*peers, rounds=2))]
        theirs, own = race(peer, partial(ours, case, 1e-6), rounds=15)
    target(
        "stay rope to 1e-6, 3 times as fast as solve_bvp",
        f"{theirs / own:.1f} times",
        theirs >= 3 * own,
        f"{own * 1e3:.1f} ms ({checked(case, ours(case, 1e-6), 1e-6)}) "
        f"against {theirs * 1e3:.0f} ms",
    )


def extrapolated(case, nodes, solver="SparseSYM"):
    """OpenSeesPy on a mesh and on its halves, extrapolated once."""
    finer = np.union1d(nodes, (nodes[1:] + nodes[:-1]) / 2)
    coarse, fine = (solve_with_opensees(case, x, solver)[1] for x in (nodes, finer))
    return (4 * fine - coarse) / 3


def coarsest_mesh(case, exact, growths):
    """For each growth of the cells, bisects on the first cell; the fewest nodes win."""
    meshes = []
    for growth in growths:
        good, bad = 0.03, 1.5
        for _ in range(5):
            nodes = graded_nodes(case, first := np.sqrt(good * bad), growth)
            if force_error(extrapolated(case, nodes), exact) <= 1e-4:
                good = first
                meshes.append(nodes)
            else:
                bad = first
    return min(meshes, key=len)


def against_opensees(name, times, case, reference, growths, rounds):
    nodes = coarsest_mesh(case, reference.force(sorted(b.at for b in case.breaks)), growths)
    peers = [partial(extrapolated, case, nodes, solver) for solver in SOLVERS]
    fastest = np.argmin(race(*peers, rounds=1))
    theirs, own = race(peers[fastest], partial(ours, case), rounds=rounds)
    target(
        f"{name}, {times} times as fast as OpenSeesPy with extrapolation",
        f"{theirs / own:.1f} times",
        theirs >= times * own,
        f"{own * 1e3:.1f} ms ({checked(case, ours(case))}) against {theirs:.2f} s "
        f"({SOLVERS[fastest]}, {len(nodes)} and {2 * len(nodes) - 1} nodes a cord)",
    )


def opensees():
    case = belt(100, 200.0, 20)
    against_opensees(
        "100 cords, 200 m, 20 breaks", 50, case, EigenSeries(case), (1.5, 1.8, 2.2, 2.8), 15
    )


def opensees_yielding():
    case = yielding(belt(100, 200.0, 20))
    against_opensees("the same, yielding", 10, case, fdsolve.solve(case, 1e-6), (1.2, 1.4, 1.7), 3)

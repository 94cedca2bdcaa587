"""The loads at which rubber first yields, and at which cables pull out of it."""

import math
from typing import Any

import numpy as np
from scipy.sparse import coo_array

from fdsolve.rope import Flat, Rope
from fdsolve.validation._along import onward_indices, spans, whole_at_stations
from fdsolve.validation._rubber import heights, largest_stress, proportional_limit
from fdsolve.validation.scope import require, require_only

_UNBOUNDED = 3  # a status of linprog


def first_yield(case: Rope) -> float:
    """Gives the load at which rubber yields beside one break in an infinitely wide sheet.

    The sheet has this rope's cables, pitch and rubber: P = (4 / pi) q sqrt(EF / k), with q the
    shear flow at which the law first bends.

    Args:
        case: The rope.

    Returns:
        The force per cable, N.

    Raises:
        NotApplicableError: The rope is not a flat row, or its law has no first bend.
    """
    require_only(case)
    require(isinstance(case.layout, Flat) and case.layout.count > 1, "the rope is not a flat row")
    require(case.cover is None, "the rubber's real outline links more than the next cables")
    stress = proportional_limit(case.rubber_law)
    require(0 < stress < math.inf, "the rubber's law has no first bend")
    flow, k = stress * heights(case)[0], case.cross_section.link_stiffness[0]
    return float(4 / math.pi * flow * math.sqrt(case.cable.axial_stiffness / k))


def pull_out(case: Rope) -> float:
    """Finds the largest tension that the rubber can pass between the ends: the least cut.

    Each link counts its largest shear flow times its length. The least cut is found as the largest
    flow, in which steel carries any tension, and any compression unless it goes slack.

    Args:
        case: The rope.

    Returns:
        The tension, N.

    Raises:
        NotApplicableError: The rubber sets no such limit, or the rope is a loop or has weight.
    """
    from scipy.optimize import linprog

    require_only(case)
    stress = largest_stress(case.rubber_law)
    require(math.isfinite(stress), "the rubber's law does not end flat")
    require(not case.loop, "the rope is a loop")
    require(not case.has_weight, "the rope has weight")
    row, count = list(spans(case)), case.cross_section.count
    constant = all(np.isfinite([*span.stiffness, *span.rubber]).all() for span in row)
    require(constant, "a zone has a law that varies along x")
    onward = onward_indices(case, row)
    whole = whole_at_stations(case, row, onward)
    require(not whole.all(axis=0).any(), "a cable runs through the whole rope")

    # The unknowns: each cable's force at each station, then what each link passes in each span.
    # The equations: the balance of each cable in each span.
    area = np.array([span.rubber * span.height for span in row])
    lengths = np.array([[span.end - span.start] for span in row])
    most = np.multiply(area, lengths, out=np.zeros_like(area), where=area > 0).ravel()
    balance = np.arange(len(row) * count)
    ends = (balance[::count, None, None] + case.cross_section.links - 1).reshape(-1, 2).T
    link = whole.size + np.arange(len(most))
    at_far_end = balance[::count, None] + count + onward
    signs = np.repeat([1.0, -1.0, 1.0, -1.0], [len(balance)] * 2 + [len(most)] * 2)
    rows = np.concatenate([balance, balance, *ends])
    columns = np.concatenate([balance, at_far_end.ravel(), link, link])
    matrix: Any = coo_array((signs, (rows, columns)))  # the stubs of linprog lack sparse arrays
    pulls = np.where(whole.ravel(), np.inf, 0.0)
    pushes = pulls if case.cable.compression_ratio else np.zeros_like(pulls)
    unit = float(heights(case).max())
    lower, upper = -np.append(pushes, most / unit), np.append(pulls, most / unit)
    flow = linprog(
        np.where(np.arange(matrix.shape[1]) < count, -1.0, 0.0),  # the forces at the start
        A_eq=matrix,
        b_eq=np.zeros(len(balance)),
        bounds=list(zip(lower, upper, strict=True)),
    )
    require(flow.status != _UNBOUNDED, "rubber of unlimited length joins the two ends")
    require(flow.success, f"the search for the least cut failed: {flow.message}")
    assert flow.fun is not None
    return float(-flow.fun * unit * stress)

"""Finds where values that disagree do hold: on one side of a break, or from another datum.

The papers print their formulas for x >= 0, and measure a displacement from wherever suits them.
Such a formula is right, though it fails when it is tried everywhere.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fdsolve._types import Floats
from fdsolve.studies.check.findings import HoldingPart
from fdsolve.studies.check.judging import Judge
from fdsolve.studies.check.lookup import with_faces

_LEAST_DISTURBANCE = 10  # times what is allowed: far from a break, any formula would hold


def holding_part(judge: Judge) -> HoldingPart | None:
    """Returns the most disturbed stretch on which the values agree, if there is one."""
    if judge.samples.quantity == "opening":
        return None
    part = _best_stretch(judge, judge.free_datum)
    if part is None and judge.samples.quantity == "displacement" and not judge.free_datum:
        return _best_stretch(judge, free_datum=True)
    return part


def _best_stretch(judge: Judge, free_datum: bool) -> HoldingPart | None:
    samples, result = judge.samples, judge.result
    best, most = None, 0.0
    for start, end in _agreeing_stretches(judge, free_datum):
        if not ((samples.x > start) & (samples.x < end)).any():
            continue  # the section at a break says nothing of either side
        inside = (samples.x >= start) & (samples.x <= end)
        claimed = replace(samples.only(inside), limits=(start, end))
        (rows,) = with_faces(result, [claimed], free_datum)
        part = Judge(result, rows, judge.share_allowed, free_datum)
        if part.agrees and part.disturbance > max(_LEAST_DISTURBANCE * part.allowed, most):
            datum = part.datum if free_datum and not judge.free_datum else None
            before, after = samples.x < start, samples.x > end
            limits = start if before.any() else None, end if after.any() else None
            best, most = HoldingPart(*limits, datum, part.exact), part.disturbance
    return best


def _agreeing_stretches(judge: Judge, free_datum: bool) -> Iterator[tuple[float, float]]:
    """Yields the longest runs of spans within which the rows agree. An end counts as infinite."""
    x, edges = judge.samples.x, judge.result.model.spans.stations.copy()
    edges[[0, -1]] = -math.inf, math.inf
    apart = judge.samples.value - judge.ours

    def agree(start: float, end: float) -> bool:
        inside: Floats = apart[(x > start) & (x < end)]
        if not len(inside):
            return True
        miss = np.ptp(inside) / 2 if free_datum else np.abs(inside).max()
        return bool(miss <= judge.allowed)  # a row without a number makes this false

    first = 0
    while first < len(edges) - 1:
        last = first
        while last < len(edges) - 1 and agree(edges[first], edges[last + 1]):
            last += 1
        if last > first:
            yield float(edges[first]), float(edges[last])
        first = max(last, first + 1)

"""Finds where cables are slack.

There a cable's slip has a kink, which no rule within a cell can make good. So the ends of the slack
stretches, as found on one level, become stations. With a compression ratio of 0, those ends are
then moved until slack and taut cable meet without a jump.
"""

from collections.abc import Sequence

import numpy as np

from fdsolve._types import Floats
from fdsolve.scheme.cells import Cells
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.model import Model, Slack
from fdsolve.scheme.spans import Spans
from fdsolve.solution.accuracy.extrapolation import Extrapolation
from fdsolve.solvers.direct import NodalSolution
from fdsolve.solvers.levels import LevelSolution

_NOISE = 1e-6  # of the largest strain
_APART = 1e-7  # decay lengths; nearer kinks share a station


def slack_stretches(model: Model, solution: LevelSolution) -> list[Slack]:
    """From the strains in the cells of one mesh. A stretch ends at a break and at a seam."""
    spans, parts, largest = model.spans, [], 0.0
    for mesh in model.grading.meshes(solution.level):
        cells, real = Cells(model, mesh), mesh.width > 0
        strain = (cells.strain(_moves(solution, mesh)) * (cells.stiffness > 0))[:, real]
        largest = max(largest, strain.max())
        parts.append((mesh.x[real], mesh.span[real], strain))
    x, span = np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])
    x, first_of_span = np.append(x, spans.stations[-1]), np.diff(span, prepend=-1) > 0
    stretches = []
    pushed = np.min([part[2].min(axis=1) for part in parts], axis=0) < -_NOISE * largest
    for cable in np.flatnonzero(pushed).tolist():
        strain = np.concatenate([part[2][cable] for part in parts])
        force = strain * spans.sections.table("mean", "stiffness")[spans.section[span], cable]
        cuts = np.flatnonzero(first_of_span & ~spans.held[span, cable])
        edges = np.union1d([0, *cuts, len(strain)], np.flatnonzero(np.diff(strain < 0)) + 1)
        for first, last in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
            if strain[first:last].min() < -_NOISE * largest:
                piece = np.searchsorted(cuts, first, side="right")
                low, high = np.concatenate([[0], cuts, [len(strain)]])[piece : piece + 2]
                start = _end(model, -x[low : first + 2][::-1], force[low : first + 1][::-1])
                end = _end(model, x[last - 1 : high + 1], force[last - 1 : high])
                stretches.append(Slack(cable + 1, -start + 0.0, end))
    return stretches


def _moves(solution: LevelSolution, mesh: Mesh) -> Floats:
    assert isinstance(solution, NodalSolution)  # as Newton's method gives it
    return solution.on(mesh)


def _end(model: Model, x: Floats, force: Floats) -> float:
    """Of a slack stretch, from its last cell and those that follow: their nodes, and what forces
    their strains would give in a linear cable."""
    middle = (x[:5][1:] + x[:5][:-1]) / 2
    if len(middle) < 2:
        return float(x[1])
    if model.compression_ratio >= 1e-6:  # the force passes through zero
        pushed = force[0] * model.compression_ratio
        return float(middle[0] + (middle[1] - middle[0]) * pushed / (pushed - force[1]))
    if len(middle) < 4:
        return float(x[1])
    slope = np.diff(force[1:4]) / np.diff(middle[1:4])  # the force and its slope start together
    if not 0 < slope[0] < slope[1]:
        return float(x[1])
    return float(np.clip(x[2] - slope[0] * (x[3] - x[2]) / (slope[1] - slope[0]), x[0], x[2]))


def missed_ends(result: Extrapolation) -> float:
    """The error in the shear angles between a slack stretch's end and the station meant for it."""
    model, finest = result.model, result.levels[-1]
    ends = np.array([(item.start, item.end) for item in slack_stretches(model, finest)]).ravel()
    miss = np.abs(ends - model.spans.stations[model.spans.nearest(ends)]).max(initial=0.0)
    meshes = model.grading.meshes(finest.level)
    strain = max(-Cells(model, mesh).strain(_moves(finest, mesh)).min() for mesh in meshes)
    return float(miss * strain / model.cross.gap.min(initial=1.0) / result.scales.angle)


def on_stations(model: Model, stretches: Sequence[Slack]) -> list[Slack]:
    """Each end is moved to a station, or to another end, that it nearly meets."""
    own = Spans(model.rope, additions=model.spans.additions)
    apart = _APART / model.grading.fastest_decay
    x = np.array([(stretch.start, stretch.end) for stretch in stretches])
    station = own.stations[own.nearest(x)]
    x = np.where(np.abs(x - station) < 2 * apart, station, x)
    ordered = np.unique(x)
    kept = ordered[(np.diff(ordered, prepend=-np.inf) > apart) | np.isin(ordered, own.stations)]
    x = kept[np.searchsorted(kept, x, side="right") - 1]
    before, after = np.isinf(model.spans.unbounded_stations[[0, -1]])
    x[before & (x <= max(own.stations[0], model.spans.stations[0]))] = -np.inf  # slack for ever
    x[after & (x >= min(own.stations[-1], model.spans.stations[-1]))] = np.inf
    return [Slack(s.cable, a, b) for s, (a, b) in zip(stretches, x.tolist(), strict=True) if a < b]


def corrected(result: Extrapolation) -> tuple[list[Slack], float]:
    """Better ends for stretches that were taken as settled, and the error that they have left.

    At the true end, the slack cable meets the taut one without a jump. No taut cable pushes, and no
    slack one is stretched.
    """
    model, spans, faces = result.model, result.model.spans, result.lookup.faces
    strains, stretched = np.empty_like(faces.force), 0.0
    for mesh in model.grading.meshes(result.levels[-1].level):
        cells = Cells(model, mesh)
        strain = cells.strain(_moves(result.levels[-1], mesh))
        strains[:, 2 * mesh.spans] = strain[:, mesh.first]
        strains[:, 2 * mesh.spans + 1] = strain[:, mesh.last - 1]
        slack = model.in_slack[mesh.span].T & (mesh.width > 0)
        stretched = max(stretched, (strain * cells.stiffness).max(initial=0.0, where=slack))

    better, largest = [], 0.0
    for item, stations in zip(model.slack, spans.reach(model.slack), strict=True):
        ends, cable = [item.start, item.end], item.cable - 1
        for end, station in enumerate(stations.tolist()):
            if spans.only_kink[station]:
                jump = faces.departure[cable, 2 * station] - faces.departure[cable, 2 * station - 1]
                largest = max(largest, abs(jump))
                move = (1 if end else -1) * jump / min(strains[cable, 2 * station - end], -1e-30)
                room = 0.3 * (item.end - item.start), 1 / model.grading.fastest_decay
                ends[end] += float(np.clip(move, -min(room), min(room)))
        better.append(Slack(item.cable, *ends))
    force = max(stretched, result.peaks["compression"].value) / result.scales.force
    return better, max(force, largest / model.cross.gap.min(initial=1.0) / result.scales.angle)

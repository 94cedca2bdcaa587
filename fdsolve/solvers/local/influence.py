"""A site's response in the modes of a uniform section, where no splice or other change lies near.

The site's own defects and its neighbours' are *changes* to that section, as in the condensed
method, and a new break is one more. The forces that it sheds are known exactly from the solution.
How they spread depends on the rope nearby alone, and needs only a coarse mesh.

The network could serve these sites too. This way is kept because it follows a tear across the whole
section, which a site's `sequence` needs, and because it is quicker: on a mixed loop of 200 cords
and 100 defects, the strengths took 1.0 s with it and 1.35 s without.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fdsolve._types import Floats, Ints
from fdsolve.rope.case import rounding
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.spans import Spans
from fdsolve.solvers.condensed import dense
from fdsolve.solvers.condensed.changes import Chain, ChangeBlock
from fdsolve.solvers.condensed.runs import ChangeKind, Run, build_run
from fdsolve.solvers.condensed.solver import Condenser, linear_terms
from fdsolve.solvers.local.reach import reach
from fdsolve.solvers.local.response import Bend, Fields, Focus, NotServedError, Response, rows_of
from fdsolve.solvers.local.window import clear_of_splices, reached_clamps

_ENDS = (0, -1)
_LEVEL = 1  # of the mesh. Its error is in the new breaks' share of a force only.
_ECHO = 1 / 64  # What feels less of a tear than this sends back its square, 2e-4, and is left out.
_LEAST_PASSED = 1e-7  # A mode that fades more over one span is taken to fade so much.
_MOST_FADING = 300.0  # The block divides by the square of exp(-fading), which must not overflow.
_RIGID = 1e6  # 1/m: a clamp, as a spring. It is a million times as stiff as a metre of rope.
_MOST_CHANGES = 1_500  # Their dense matrix costs the cube, and the network is then quicker.
_FAINT_SPRING = 1e-12  # 1/m. Under a given force nothing holds mode 0, and this keeps it finite.


class _Modal(NamedTuple):
    """Causes or readings, each in the scaled modes of `ChangeBlock`.

    Of two, the one that comes first along the rope is the source, and the other senses it.
    """

    rank: Ints  # in their order along the rope
    sense: Floats  # (causes, modes), like the next
    source: Floats


def influence_around(
    condenser: Condenser, focus: Focus, width: int, abreast: int
) -> "Influence | None":
    """Returns the response for about `width` broken cables, of which `abreast` lie side by side.

    There is none at an end or near one that gives, on a short loop, under a varying law, or where
    the section changes.
    """
    model, spans = condenser.model, condenser.model.spans
    rope, course = model.rope, model.rope.course
    echo = reach((width + 2) * model.cross.transfer_length, _ECHO)
    start, end = clear_of_splices(rope, focus, abreast, focus.start - echo, focus.end + echo)
    if end - start > course.period:
        return None
    origin, around = _spans_between(spans, start, end)
    x = origin + np.append(0.0, np.cumsum(spans.lengths[around]))
    edges = focus.start + course.offset(focus.start, np.ravel(focus.region))
    near = 10 * rounding(rope, np.abs(x).max())
    own = np.flatnonzero((x >= edges.min() - near) & (x <= edges.max() + near))
    if not len(own) or own[0] == 0 or own[-1] == len(around):
        return None
    beside = around[own[0] - 1 : own[-1] + 1]
    if (spans.uneven[beside] | model.strength.varies[beside]).any():
        return None

    base = condenser.base[around]
    basis = condenser.bases[base[0]]
    changes = (condenser.differing[around] @ model.grading.cells[around]) << _LEVEL
    debonded = np.count_nonzero(basis.rates == 0) > 1
    met_twice = len(around) > spans.count and condenser.changed[around[0]]
    if (base != base[0]).any() or changes > _MOST_CHANGES or debonded or met_twice:
        return None

    clamps = reached_clamps(spans, spans.stations[around.min()], spans.stations[around.max() + 1])
    if clamps is None:
        clamps = reached_clamps(spans, start, end)  # what lies beyond these is not felt
    if clamps is None or any(
        clamps[end] and (basis.live != spans.held[end]).any() for end in _ENDS
    ):
        return None
    # The stiffness of what lies past these spans on each side: a clamp, or the undamaged rope
    endless, rigid = np.sqrt(basis.rates), np.where(basis.rates > 0, _RIGID, 0.0)
    behind, beyond = (rigid if clamp else endless for clamp in clamps)
    clear = min((abs(x[end] - x[own[end]]) - echo for end in _ENDS if clamps[end]), default=np.inf)

    run = build_run(basis, around, condenser.changed[around], _LEVEL, linear_terms)
    chain = Chain(run.elements, beyond + _FAINT_SPRING)
    np.maximum(chain.passed, _LEAST_PASSED, out=chain.passed)
    if -np.log(chain.passed.min(axis=1)).sum() > _MOST_FADING:
        return None
    give = np.divide(1, behind + chain.ahead[0], out=np.zeros_like(behind), where=behind > 0)
    block = ChangeBlock(chain, slice(0, len(chain.passed)), run.changes, basis.vectors, give)
    influence = Influence(run, chain, block, x, own, clear)
    influence.most_breaks = 2 * width + 2 - len(focus.cables)
    return influence


def _spans_between(spans: Spans, start: float, end: float) -> tuple[float, Ints]:
    """Returns the spans that reach from start to end, in order, and the x at which they begin.

    On a loop they run on past the seam, and so does x.
    """
    course, numbers, origins = spans.rope.course, [], []
    for first_x, last_x, shift in reversed(course.parts(start, end)):
        first, last = spans.containing(np.array([first_x, last_x])).tolist()
        numbers.append(np.arange(first, last + 1))
        origins.append(float(spans.stations[first]) - shift)
    return origins[0], np.concatenate(numbers)


class Influence(Response):
    """The response of one run, whose stations lie at `along`.

    The sections are its stations `own`. A bend that is longer than `clear` would feel a clamp.
    """

    on_stations_only = True

    def __init__(
        self, run: Run, chain: Chain, block: ChangeBlock, along: Floats, own: Ints, clear: float
    ) -> None:
        self._run, self._along, self._own, self._clear = run, along, own, clear
        self._spans = spans = run.basis.model.spans
        self.stations = run.spans[own]
        self.span = np.column_stack([run.spans[own - 1], run.spans[own]]).ravel()
        self.x = spans.stations[self.span + np.tile([1, 0], len(own))]
        self.cables = np.flatnonzero(run.basis.live)
        self._vectors = run.basis.vectors[self.cables]

        kinds, joints = len(ChangeKind), run.first[own]
        faded, give = block.faded[joints], block.give[joints]
        sense = -chain.ahead[joints] * faded
        self._sections = _Modal(kinds * joints + ChangeKind.BREAK, sense, give * sense + 1 / faded)
        """The force in each section, and an opening there."""
        ranks = np.add.outer(kinds * joints, [ChangeKind.LINK_BEFORE, ChangeKind.LINK]).ravel()
        self._faces = _Modal(ranks, np.repeat(faded, 2, 0), np.repeat(give * faded, 2, 0))
        """The move of each face."""
        self._changes = _Modal(kinds * block.joint + run.changes.kind, block.sense, block.source)
        self._flexibility = np.empty((0, 0))
        """The size of each change, per force or slip that is brought to any."""
        if count := len(block.joint):
            matrix = dense.add_diagonal(-block.influence(), run.changes.resistance)
            self._flexibility = dense.solved(matrix, np.eye(count))
        self._forces: dict[int, Floats] = {}
        self._slips: dict[int, Floats] = {}

    @cached_property
    def sheared(self) -> tuple[Ints, Ints]:  # type: ignore[override]
        bonded = self._spans.at("link", self.span, self.x).T > 0
        face, link = np.nonzero(np.broadcast_to(bonded, (len(self.x), bonded.shape[1])))
        return face, link

    def forces(self, places: Sequence[int]) -> Floats:
        return rows_of(
            places, self._forces, lambda new: self._as_forces(self._opened(new, self._sections))
        )

    def slips(self, places: Sequence[int]) -> Floats:
        return rows_of(
            places, self._slips, lambda new: self._as_slips(self._opened(new, self._faces))
        )

    def _as_forces(self, modal: Floats) -> Floats:
        """Returns (causes, places), from (causes, sections, modes)."""
        return (modal.reshape(-1, modal.shape[2]) @ self._vectors.T).reshape(len(modal), -1)

    def _as_slips(self, modal: Floats) -> Floats:
        """Returns (causes, sheared links), from (causes, faces, modes)."""
        face, link = self.sheared
        moves = modal.reshape(-1, modal.shape[2]) @ self._run.basis.shapes.T
        moves = moves.reshape(len(modal), len(self.x), -1)
        one, other = (self._spans.cross.links[link] - 1).T
        return np.asarray(moves[:, face, one] - moves[:, face, other])

    def _opened(self, places: Ints, readings: _Modal) -> Floats:
        """Returns (places, readings, modes): what a unit opening at each of them does."""
        section, cable = np.divmod(places, len(self.cables))
        rank, sense, source = (values[section] for values in self._sections)
        sense, source = sense * self._vectors[cable], source * self._vectors[cable]
        direct = np.where(
            (rank[:, None] <= readings.rank)[:, :, None],
            source[:, None] * readings.sense,
            sense[:, None] * readings.source,
        )
        changes = self._changes
        brought = np.where(
            rank[:, None] < changes.rank, source @ changes.sense.T, sense @ changes.source.T
        )
        return direct + self._of_changes(brought, readings)

    def _of_changes(self, brought: Floats, readings: _Modal) -> Floats:
        """Returns what the changes add, when each row of forces and slips is brought to them."""
        sizes, changes = (brought @ self._flexibility)[:, None], self._changes
        before = changes.rank <= readings.rank[:, None]
        behind, ahead = (sizes * before) @ changes.source, (sizes * ~before) @ changes.sense
        return np.asarray(behind * readings.sense + ahead * readings.source)

    def in_bend(self, bend: Bend, starts: Floats) -> Fields:
        if bend.length > self._clear:
            raise NotServedError
        basis, changes = self._run.basis, self._run.changes
        imposed = bend.strain(self._spans.stretch_of(int(self.span[0])))
        strain = imposed[self.cables] @ self._vectors

        def undisturbed(x: Floats) -> tuple[Floats, Floats]:
            return _bent_modes(basis.rates, strain, x - starts[:, None], bend.length)

        # A cell is brought the force at its middle, a break that at its joint, and a link its slip.
        x = self._joints()
        is_cell = changes.kind == ChangeKind.CELL
        is_steel = is_cell | (changes.kind == ChangeKind.BREAK)
        pull, move = undisturbed((x[changes.joint] + x[changes.joint + is_cell]) / 2)
        modal = np.where(is_steel[:, None], pull, move)
        brought = np.einsum("pcm,cm->pc", modal, basis.vectors[changes.row])

        pull, move = undisturbed(self._along[self._own])
        return Fields(
            self._as_forces(pull + self._of_changes(brought, self._sections)),
            self._as_slips(np.repeat(move, 2, axis=1) + self._of_changes(brought, self._faces)),
        )

    def _joints(self) -> Floats:
        """Returns the x of each joint of the run."""
        run, x = self._run, np.empty(self._run.first[-1] + 1)
        if len(meshed := np.flatnonzero(np.diff(run.first) > 1)):
            mesh = Mesh(run.basis.model.grading, _LEVEL, run.spans[meshed])
            span = np.repeat(meshed, mesh.cells + 1)
            x[run.first[span] + mesh.place] = self._along[span] + mesh.offset
        x[run.first] = self._along
        return x


def _bent_modes(rates: Floats, strain: Floats, x: Floats, length: float) -> tuple[Floats, Floats]:
    """Returns each mode's force and move in an endless rope, so far after a bend's start.

    The force p obeys p'' = rate (p - strain) within the bend, and the move is p' / rate. The mode
    in which all cables move as one takes no force, for the tension is given.
    """
    decay = np.sqrt(rates)
    half = np.where(rates > 0, strain / 2, 0.0)
    force, move = np.zeros((2, *x.shape, len(rates)))
    for sign, offset in ((1.0, x[..., None]), (-1.0, x[..., None] - length)):
        fading = np.exp(-decay * np.abs(offset))
        force += sign * np.sign(offset) * (1 - fading)
        move += sign * fading
    return force * half, move * (half / np.where(rates > 0, decay, 1.0))

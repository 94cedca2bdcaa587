"""A rope that is free to shift and twist: the terms that its three slopes add to the equations.

The slopes v', w' and phi' have no derivative of their own. So each is one more *member* at every
node, after the cables: like a missing cable, it has a part in the links' slips and no steel. The
tension ties it to the ground. The twist is multiplied by the section's radius of gyration, so that
all three are pure numbers, and all three equations are forces.

A cable's torque makes the twist act on the steel, and so along the cells. The scheme stays
symmetric only if each half cell has a twist of its own. A fourth member, the *step*, is the twist
after a node less that before it. docs/theory.md has the energy that all this comes from.
"""

from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array

from fdsolve._types import Floats, Ints
from fdsolve.errors import CaseError, NoSolutionError, Problem
from fdsolve.rope import CrossSection
from fdsolve.rope.section.cross_section import from_centre
from fdsolve.scheme.ends import SAME_FORCE
from fdsolve.scheme.mesh import Mesh
from fdsolve.scheme.plane import PlaneSections

SLOPES = 3
TWIST, STEP = 2, 3  # among the members after the cables
_LEAST_GYRATION = 1e-6  # of the usual one, squared: a lone cable on the axis would resist no twist


class FreeSection:
    """What the slopes need of the cross-section."""

    def __init__(self, cross: CrossSection) -> None:
        y, z = from_centre(cross, cross.usual)
        weights = cross.stiffness * cross.usual.present
        self.radius = float(
            np.sqrt(np.average(y**2 + z**2, weights=weights)) or np.hypot(y, z).max()
        )
        """The radius of gyration, m."""
        self.places: Floats = np.array([y, z])
        self.gyration: Floats = (y**2 + z**2) / self.radius**2
        self.torque: Floats = cross.torque_arm / self.radius
        """Each cable's strain per twist, and the twist's force per tension in that cable."""
        a, b = (cross.links - 1).T
        turning = (z[a] * y[b] - y[a] * z[b]) / self.radius
        self.arms: Floats = np.array([y[a] - y[b], z[a] - z[b], turning])
        """(slopes, links): each link's slip per slope."""
        self.members = SLOPES + bool(self.torque.any())


class Sideways:
    """The slopes of one rope under one load."""

    def __init__(
        self, section: FreeSection, plane: PlaneSections, far_forces: list[Floats]
    ) -> None:
        """`far_forces` are the cables' forces beyond each end that is open."""
        self.section, self._plane = section, plane
        self.returns = not far_forces
        """Whether both ends keep it from moving sideways, so that each slope's integral is 0."""
        torques = [float(section.torque @ forces) for forces in far_forces]
        if torques and np.ptp(torques) > SAME_FORCE * np.abs(section.torque).max() * plane.tension:
            message = "the two far ends have different torques, so the rope would twist for ever"
            raise CaseError(Problem(("sideways",), f"{message}; give every zone both its ends"))
        self.far_torque = torques[0] if torques else 0.0

    def misfit(self, misfits: Floats) -> float:
        """Returns the most that a slope is out of balance, from rows of `SlopeCells.misfits`.

        Ends that hold the rope can add any force, so long as it is the same all along.
        """
        if self.returns:
            misfits[:, :SLOPES] -= misfits[:, :SLOPES].mean(axis=0)
        return float(np.abs(misfits).max())

    def ground(self, span: Ints, x: Floats) -> Floats:
        """Returns (slopes, points): the force per slope with which the tension holds it back."""
        spans = self._plane.spans
        tension = self._plane.force(span, x - spans.stations[span]).sum(axis=0)
        if tension.min(initial=np.inf) <= 0:
            raise NoSolutionError(
                f"The rope has no tension at x = {x[tension.argmin()]:.6g} m, so nothing keeps it "
                "straight there. Give smaller loads along it, or sideways: held."
            )
        stiffness = spans.at("stiffness", span, x)
        gyration = self.section.gyration @ stiffness / stiffness.sum(axis=0)
        return np.array([tension, tension, tension * np.maximum(gyration, _LEAST_GYRATION)])


def _after_the_node(mesh: Mesh) -> Floats:
    """Returns the share of each step that lies after its node. Its mean around the node is 0."""
    return mesh.width_before / (2 * mesh.share)


def integrals(mesh: Mesh, slopes: Floats) -> Floats:
    """Returns (slopes, nodes): how far the section has moved since the start of a whole mesh."""
    after, before = slopes[:SLOPES].copy(), slopes[:SLOPES].copy()
    if len(slopes) > STEP:
        after[TWIST] += slopes[STEP] * _after_the_node(mesh)
        before[TWIST] = after[TWIST] - slopes[STEP]
    moves = (after + np.roll(before, -1, axis=1)) * mesh.width / 2
    return np.asarray(np.cumsum(moves, axis=1) - moves)


class SlopeCells:
    """The slopes' terms on a mesh. `slopes` have a row for each member after the cables."""

    def __init__(self, sideways: Sideways, mesh: Mesh, link: Floats) -> None:
        self.sideways, self.section, self.mesh = sideways, sideways.section, mesh
        self.has_torque = self.section.members > SLOPES
        self.ground = sideways.ground(mesh.span, mesh.x)
        """(members, nodes): each one's own stiffness per length."""
        self._after = _after_the_node(mesh)
        if self.has_torque:
            stiffness = self._stiffness(link, self.ground)
            firmness = 1 / np.linalg.inv(stiffness.transpose(2, 0, 1))[:, TWIST, TWIST]
            weight = self._after * (1 - self._after)  # at a face there is no step, and any will do
            self.ground = np.vstack([self.ground, firmness * np.where(weight > 0, weight, 1.0)])

    def _stiffness(self, link: Floats, ground: Floats) -> Floats:
        """Returns (slopes, slopes, nodes): their stiffness per length, while the cables stay."""
        arms = self.section.arms
        return np.asarray(
            (arms[:, None] * arms) @ link + np.eye(SLOPES)[..., None] * ground[:SLOPES]
        )

    @cached_property
    def _to_twist(self) -> csr_array:
        """(cells, members * nodes): takes the slopes to each cell's mean twist."""
        mesh, cell = self.mesh, np.flatnonzero(self.mesh.width)
        twist, step = TWIST * mesh.size + cell, STEP * mesh.size + cell
        half = np.full(len(cell), 0.5)
        shares = [half, half, self._after[cell] / 2, (self._after[cell + 1] - 1) / 2]
        entries = np.tile(cell, 4), np.concatenate([twist, twist + 1, step, step + 1])
        return coo_array((np.concatenate(shares), entries), (mesh.size, self.ground.size)).tocsr()

    def strain(self, slopes: Floats) -> Floats | float:
        """Returns what the twist adds to the strain in the middle of each cell."""
        if not self.has_torque:
            return 0.0
        return np.outer(self.section.torque, self._to_twist @ slopes.ravel())

    def unbalanced(self, slopes: Floats, flow: Floats, force: Floats) -> Floats:
        """Returns the net force on each slope, from the links' flows and the cells' forces."""
        net = -self.ground * slopes
        net[:SLOPES] -= self.section.arms @ flow
        net[TWIST] += self.sideways.far_torque
        net *= self.mesh.share
        if self.has_torque:
            torque = self.section.torque @ force * self.mesh.width
            net -= (torque @ self._to_twist).reshape(net.shape)
        return net

    def misfits(self, unbalanced: Floats) -> Floats:
        """Returns (members, nodes): the sideways forces and the torque that the ends must add."""
        return -unbalanced / self.mesh.share

    def matrices(self, steel: Floats, rubber: Floats) -> tuple[csr_array, csr_array]:
        """Returns the matrix between the cables' nodes and the slopes', and among the slopes'.

        Nodes count member by member.
        """
        mesh, section, spans = self.mesh, self.section, self.mesh.grading.spans
        count, node = spans.cross.count, np.arange(mesh.size)
        pull = np.array([spans.slip.T @ (arm[:, None] * rubber) for arm in section.arms])
        pull = pull * mesh.share
        slope, cable, at = np.nonzero(pull)
        entries = cable * mesh.size + at, slope * mesh.size + at
        shape = count * mesh.size, self.ground.size
        between = coo_array((pull[slope, cable, at], entries), shape).tocsr()

        own = np.zeros((section.members, section.members, mesh.size))
        own[:SLOPES, :SLOPES] = self._stiffness(rubber, self.ground)
        own[STEP:, STEP:] = self.ground[STEP:]
        one, other, at = np.nonzero(own)
        entries = one * mesh.size + at, other * mesh.size + at
        among = coo_array(((own * mesh.share)[one, other, at], entries), (shape[1],) * 2).tocsr()
        if not self.has_torque:
            return between, among
        force = (section.torque[:, None] * steel * (mesh.width > 0)).ravel()[:-1]  # per twist
        start, cell = np.arange(len(force)), np.tile(node, count)[:-1]
        entries = np.append(start + 1, start), np.tile(cell, 2)
        on_cables = coo_array((np.append(force, -force), entries), (shape[0], mesh.size)).tocsr()
        on_twist = diags_array(section.torque**2 @ steel * mesh.width)
        return (
            csr_array(between + on_cables @ self._to_twist),
            csr_array(among + self._to_twist.T @ on_twist @ self._to_twist),
        )

    def spread(self) -> csr_array:
        """Returns (members * nodes, unknowns), for the whole rope's mesh.

        The unknowns are the moves themselves, just past each node, and the steps. So the matrix
        stays positive definite, and an end that holds the rope only takes the last move away.
        """
        size, moves = self.mesh.size, self.mesh.size - self.sideways.returns
        slope, node = np.divmod(np.arange(SLOPES * moves), moves)
        row, column, inner = slope * size + node, slope * moves + node, node + 1 < size
        steps = np.arange(size * self.has_torque)
        # A move adds to the slope of its own node, and takes from that of the next.
        rows = np.concatenate([row, row[inner] + 1, SLOPES * size + steps])
        columns = np.concatenate([column, column[inner], SLOPES * moves + steps])
        per_share = 1 / self.mesh.share
        values = np.concatenate([per_share[node], -per_share[node[inner] + 1], np.ones(len(steps))])
        return coo_array((values, (rows, columns))).tocsr()

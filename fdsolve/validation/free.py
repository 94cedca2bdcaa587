"""The closed forms for an endless row of cables that is free to shift and twist.

In one row the slopes v' and phi' follow from the cables' displacements u, less those of the
undamaged rope. With K the links' matrix, T the tension, a the cables' torque arms, and J the sum
of P y^2:

    v' = -(K y) . u / (y . K y + T)            no sideways force
    phi' = -EF a . u' / (J + EF a . a)         the torque stays that of the undamaged rope

So the rope obeys A u'' = K* u, where each of the two takes a term of rank one from its matrix.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import eigh

from fdsolve._types import Floats
from fdsolve.rope import Flat, Rope
from fdsolve.validation._shapes import (
    ClosedForm,
    beyond,
    broken_cables,
    force_per_cable,
    link_stiffness,
)
from fdsolve.validation.scope import Extension, require, require_classical, require_only


def _free_row(case: Rope) -> tuple[float, Floats, Floats]:
    """Returns the pitch, and each cable's y from the centre and its signed torque arm."""
    require_only(case, [Extension.FREE])
    require_classical(case)
    layout = case.layout
    require(case.sideways == "free", "the rope is held straight")
    require(isinstance(layout, Flat), "the rope is not a flat row of cables")
    require(all(case.open_ends), "the rope is not endless")
    require(not case.zones, "the rope has zones")
    assert isinstance(layout, Flat)
    place = np.arange(layout.count)
    lay = (-1.0) ** place if case.cable.lay == "alternating" else np.ones(layout.count)
    return layout.pitch, layout.pitch * (place - place.mean()), case.cable.torque_arm * lay


def twist_per_opening(case: Rope) -> float:
    """Gives the angle by which one break turns the far ends of a free row against each other.

    With a the torque arms less their mean, it is EF a_j / sum (P y_i^2 + EF a_i^2) times the
    opening of cable j. An even number of cables of alternating lay has no mean.

    Args:
        case: An endless flat rope that is free sideways, with one break.

    Returns:
        The angle over the break's opening, rad/m.

    Raises:
        NotApplicableError: The rope is not of that kind.
    """
    _, y, arms = _free_row(case)
    breaks = broken_cables(case)
    require(len(breaks) == 1, "the rope does not have exactly one break")
    a, EF = arms - arms.mean(), case.cable.axial_stiffness
    return float(EF * a[breaks[0][0] - 1] / (force_per_cable(case) * y @ y + EF * a @ a))


class FreeRow(ClosedForm):
    """The series for an endless flat rope that is free to shift and twist, with any breaks.

    `openings` are those of the breaks, m.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    _COVERS = (Extension.FREE,)

    def __init__(self, case: Rope) -> None:
        super().__init__(case)
        self._pitch, y, a = _free_row(case)
        self._P, self._EF, count = force_per_cable(case), case.cable.axial_stiffness, len(y)
        differences = np.diff(np.eye(count), axis=0)
        K = link_stiffness(case, self._pitch, self._pitch) * differences.T @ differences
        self._to_shift = -K @ y / (y @ K @ y + count * self._P)  # from u to v'
        self._to_twist = -self._EF * a / (self._P * y @ y + self._EF * a @ a)  # from u' to phi'
        self._A = self._EF * (np.eye(count) + np.outer(a, self._to_twist))
        squares, f = eigh(K + np.outer(K @ y, self._to_shift), self._A)
        self._f, self._beta = f, np.sqrt(np.append(0.0, squares[1:]))  # the uniform mode is first

        breaks = broken_cables(case)
        self._cable = np.array([cable - 1 for cable, _ in breaks], dtype=np.intp)
        self._at = np.array([at for _, at in breaks], dtype=float)
        self._unit_jump = (self._A @ f)[self._cable]  # (breaks, modes)
        relief = np.empty((len(breaks), len(breaks)))
        for row, x in enumerate(self._at):
            relief[row] = (self._beta * self._waves(x)) @ self._unit_jump[row]
        carried = np.full(len(breaks), self._P)
        self.openings: Floats = np.linalg.solve(relief, carried).astype(float)
        self._datum = float(np.mean([self._departure(0.0, right) for right in (False, True)]))

    def _waves(self, x: float) -> Floats:
        """(breaks, modes): the size at x of each mode, for a unit opening of each break."""
        return np.asarray(self._unit_jump * np.exp(-np.outer(abs(x - self._at), self._beta)) / 2)

    def _departure(self, x: float, right: bool) -> Floats:
        """The displacements less those of the undamaged rope."""
        signed = (2 * beyond(x, self._at, right) - 1) * self.openings
        return np.asarray(self._f @ (signed @ self._waves(x)))

    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        force = self._P - self._A @ self._f @ (self._beta * (self.openings @ self._waves(x)))
        return force, self._P * x / self._EF + self._departure(x, right) - self._datum

    def shear_angle(self, x: ArrayLike, side: str = "right") -> Floats:
        """Gives the slip over the gap, of which the slope of the shift takes a part.

        Args:
            x: A position along the rope in m, or an array of them.
            side: The face of a break: "left" is towards the start, and "right" is the other.

        Returns:
            One value per link; one row for each x of an array.
        """
        slope = (self.displacement(x, side) @ self._to_shift)[..., None]
        return super().shear_angle(x, side) - slope * self._pitch / self.case.cross_section.gap

    def shift(self, x: ArrayLike) -> Floats:
        """Gives the section's movement sideways, from the far start.

        Args:
            x: A position along the rope in m, or an array of them.

        Returns:
            v and w in m, of which w is 0; one row for each x of an array.
        """
        per_mode = -(self._to_shift @ self._f[:, 1:]) / self._beta[1:]
        v = [self.openings @ self._waves(at)[:, 1:] @ per_mode for at in np.ravel(x).tolist()]
        return np.stack([np.reshape(v, np.shape(x)), np.zeros(np.shape(x))], axis=-1)

    def twist(self, x: ArrayLike) -> Floats:
        """Gives the section's turn about the rope's axis, from the far start.

        Args:
            x: A position along the rope in m, or an array of them.

        Returns:
            The angle in rad; one for each x of an array.
        """
        at_far_start = -self._f[:, 0] * (self.openings @ self._unit_jump[:, 0]) / 2
        angles = []
        for at in np.ravel(x).tolist():
            stretch = self._departure(at, True) - at_far_start
            opened = beyond(at, self._at, True) * self.openings  # which strains no cable
            angles.append(self._to_twist @ stretch - self._to_twist[self._cable] @ opened)
        return np.reshape(angles, np.shape(x))

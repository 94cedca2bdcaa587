"""The closed forms for two cables: a break under any law, a slack stretch, and a lap joint."""

import math

import numpy as np

from fdsolve._types import Floats
from fdsolve.rope import Rope
from fdsolve.validation._rubber import ExactShearLaw, heights
from fdsolve.validation._shapes import ClosedForm, beyond, broken_cables, constant, reach, strains
from fdsolve.validation.scope import require


class _Pair(ClosedForm):
    def __init__(self, case: Rope, stretches: int = 1) -> None:
        super().__init__(case)
        section = case.cross_section
        require(not case.splices, "the belt has splices")
        require(section.count == 2, "the rope does not have exactly two cables")
        lapped = "the cables are not lapped" if stretches > 1 else "a cable begins or ends"
        require(len(section.stretches) == stretches, lapped)
        require(not case.drums, "the rope lies on a drum")
        require(not case.transitions, "the belt lies in a transition")
        require(case.load.elongation is None, "the load is an elongation, not a force")
        self._EF, self._k = section.stiffness, float(section.link_stiffness[0])
        self._share, self._compliance = self._EF / self._EF.sum(), float((1 / self._EF).sum())
        self._beta = math.sqrt(self._k * self._compliance)
        loaded = self._EF @ section.stretches[-1].present / case.cable.axial_stiffness
        self._tension = case.end_tension or float((case.load.per_cable or 0.0) * loaded)


class TwoCableBreak(_Pair):
    """One break in an endless pair, for any law of the rubber.

    With Phi(s) the integral of the shear flow over the slip s, the whole cable has taken over the
    force sqrt(2 Phi(s) / c), where c = 1 / EF_1 + 1 / EF_2. The break's `opening` is 2 s there.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    def __init__(self, case: Rope) -> None:
        from scipy.interpolate import CubicHermiteSpline
        from scipy.optimize import brentq

        super().__init__(case)
        require(all(case.open_ends), "the rope is not endless")
        require(not case.zones, "the rope has zones")
        breaks = broken_cables(case)
        require(len(breaks) == 1, "the rope does not have exactly one break")
        self._broken, self._at = breaks[0][0] - 1, breaks[0][1]
        self._gap = float(case.cross_section.gap[0])
        self._area = float(heights(case)[0]) * self._gap
        released = self._tension * self._share[self._broken]

        most = released * self._beta / self._k  # the linear law's slip
        while True:
            self._law = ExactShearLaw(case.rubber_law, most / self._gap)
            if self._passed(np.array(most)) > released:
                break
            most *= 2
        slip = brentq(lambda s: self._passed(np.array(s)) - released, 0, most, xtol=1e-15 * most)
        self.opening = 2 * float(slip)

        # t = ln(s0 / s) against the distance from the break, which is the integral of dt / t'.
        bends = self._law.angles[1:] * self._gap
        t = np.union1d(np.linspace(0, 6, 2001) ** 2, np.log(slip / bends[bends < slip]))
        t = t[np.append(True, np.diff(t) > 1e-9)]
        nodes, weights = np.polynomial.legendre.leggauss(4)
        inner = t[:-1, None] + np.diff(t)[:, None] * (nodes + 1) / 2
        distance = np.append(0.0, np.cumsum(np.diff(t) / 2 * (1 / self._rate(inner) @ weights)))
        self._t, self._farthest = CubicHermiteSpline(distance, t, self._rate(t)), distance[-1]

    def _passed(self, slip: Floats) -> Floats:
        return np.sqrt(2 * self._area * self._law.work(slip / self._gap) / self._compliance)

    def _rate(self, t: Floats) -> Floats:
        slip = self.opening / 2 * np.exp(-t)
        return self._compliance * self._passed(slip) / slip

    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        slip = self.opening / 2 * np.exp(-self._t(min(abs(x - self._at), self._farthest)))
        broken, share = np.eye(2)[self._broken], self._share[self._broken]
        sign = 2 * beyond(x, self._at, right) - 1
        mean = self._tension * x / self._EF.sum()
        mean += share * self.opening / 2 * (sign - np.sign(-self._at))
        force = self._tension * self._share + (1 - 2 * broken) * self._passed(slip)
        return force, mean + sign * slip * (broken - share)


class TwoCableSlack(_Pair):
    """An endless pair of equal cables, one of them too long by the strain e over |x| < a.

    With Q = P - EF e / 2 < 0, it is slack for |x| < c = a - ln(1 - P / Q) / beta, and carries
    Q (1 - cosh(beta (|x| - c))) from there to a. `slack` is where that begins and ends.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    def __init__(self, case: Rope) -> None:
        super().__init__(case)
        require(all(case.open_ends), "the rope is not endless")
        require(case.rubber.linear, "the rubber is not linear")
        require(case.cable.compression_ratio == 0, "the cables' compression ratio is not 0")
        require(self._EF[0] == self._EF[1], "the cables are not equal")
        require(len(case.zones) == 1 and not case.breaks, "the damage is not exactly one zone")
        zone = case.zones[0]
        cables, (start, end) = case.cable_numbers(zone.cables), reach(case, zone)
        plain = constant(zone.stiffness_factor) == constant(zone.rubber_factor) == 1
        finite = math.isfinite(end - start)
        require(plain and finite and len(cables) == 1, "the zone is not one strained piece")
        self._loose, self._middle, self._a = cables[0] - 1, (start + end) / 2, (end - start) / 2
        self._P = self._tension / 2
        self._Q = self._P + float(self._EF[0]) * strains(zone)[0] / 2
        self._c = self._a - math.log(1 - self._P / self._Q) / self._beta if self._Q < 0 else 0.0
        require(self._c > 0, "the strained cable does not go slack")
        self.slack = self._middle - self._c, self._middle + self._c

    def _from_the_middle(self, x: float) -> tuple[float, float, float]:
        """The strained cable's force, its slip ahead of the other, and the other's displacement."""
        P, Q, beta, r = self._P, self._Q, self._beta, abs(x - self._middle)
        turn = beta * (min(max(r, self._c), self._a) - self._c)
        force, slope = Q * (1 - math.cosh(turn)), -Q * beta * math.sinh(turn)
        integral = Q * (turn - math.sinh(turn)) / beta
        if r > self._a:
            fading = math.exp(-beta * (r - self._a))
            integral += P * (r - self._a) + (force - P) * (1 - fading) / beta
            force, slope = P + (force - P) * fading, slope * fading
        sign = math.copysign(1.0, x - self._middle)
        return force, sign * slope / self._k, sign * (2 * P * r - integral) / float(self._EF[0])

    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        (force, slip, moved), origin = self._from_the_middle(x), self._from_the_middle(0.0)
        loose = np.eye(2)[self._loose]
        forces = loose * force + (1 - loose) * (self._tension - force)
        return forces, moved + loose * slip - (origin[2] + origin[1] / 2)


class LapJoint(_Pair):
    """Two cables lapped over a length l, with linear rubber: Volkersen's joint.

    For equal cables the largest shear flow is (T beta / 2) coth(beta l / 2). Where a cable is not,
    its displacement is given as the other's.

    Args:
        case: The rope.

    Raises:
        NotApplicableError: The form does not cover the rope. The message says why.
    """

    def __init__(self, case: Rope) -> None:
        super().__init__(case, stretches=3)
        before, lap, after = case.cross_section.stretches
        lapped = lap.present.all() and (before.present != after.present).all()
        require(lapped and not case.loop, "the cables are not lapped")
        require(case.rubber.linear, "the rubber is not linear")
        require(not (case.breaks or case.zones), "the rope has breaks or zones")
        require(not case.has_weight, "the rope has weight")
        self._first, self._lap = before.present, (lap.start, lap.end)
        self._datum = 0.0
        faces = [self._fields(0.0, right) for right in (False, True)]
        steel = [self._EF * self._present(0.0, right) for right in (False, True)]
        self._datum = float(np.vdot(steel, [u for _, u in faces]) / np.sum(steel))

    def _present(self, x: float, right: bool) -> Floats:
        begun, ended = (beyond(x, edge, right) for edge in self._lap)
        return np.where(self._first, 1 - ended, begun)

    def _fields(self, x: float, right: bool) -> tuple[Floats, Floats]:
        (start, end), beta, T, first = self._lap, self._beta, self._tension, self._first
        at, own = min(max(x, start), end), float(self._share @ first)
        # sinh and cosh of beta times the distance to the far end, over sinh(beta l), from each end
        near = np.array([at - start, end - at])
        scale = np.exp(-beta * near) / -math.expm1(-2 * beta * (end - start))
        sinh, cosh = (scale * (1 + sign * np.exp(-2 * beta * near[::-1])) for sign in (-1, 1))
        force = T * (own + (1 - own) * sinh[0] - own * sinh[1])
        ahead = T * beta * ((1 - own) * cosh[0] + own * cosh[1]) / self._k  # the second cable
        u = T * at / self._EF.sum() + ahead * np.where(first, own - 1, own)
        present = self._present(x, right)
        if not present.all():
            u = np.full(2, present @ (u + T * (x - at) / self._EF))
        return np.where(first, force, T - force), u - self._datum

"""A reference for the open model: every end, zone loads, ground, slits, sideways freedom and creep.

It finds where the energy is stationary over polynomials of high degree, on elements that double in
length away from each station. Every element has its own unknowns, and each tie is a Lagrange
multiplier. It takes the cross-section's arrays from the package, and nothing else.

A linear rope, or one whose rubber follows a smooth function, is right to about 1e-8. A law with a
kink is right to about 1e-3 of the largest force; nonlinear_reference.py does better there.
Drums, transitions and a belt's `splices` are left to the other references.
"""

import itertools
import math

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse
from scipy.linalg import eigh, null_space
from scipy.sparse.linalg import splu

import fdsolve as fd

FAR = 500.0  # m: an open end is clamped this far beyond the last station
DEGREE = 10
_ROOTS, _WEIGHTS = legendre.leggauss(DEGREE + 1)  # an element's unknowns lie at its Gauss points
_SERIES = np.linalg.inv(legendre.legvander(_ROOTS, DEGREE))


def _at(t, series=_SERIES):
    """Returns the weights on an element's unknowns that give its value at t, from -1 to 1."""
    return legendre.legvander(t, len(series) - 1) @ series


def _values(law, x):
    if isinstance(law, fd.Table):
        return np.interp(x, *np.array(law.points).T)
    return np.vectorize(law, otypes=[float])(x) if callable(law) else np.full(x.shape, law)


def _torque_arms(rope):
    cross, cable = rope.cross_section, rope.cable
    sign = np.ones(cross.count)
    if cable.lay == "alternating" and isinstance(rope.layout, fd.Tube):
        sign[1::2] = -1
    elif cable.lay == "alternating":
        for layer, z in enumerate(np.unique(cross.z.round(9))):
            row = np.flatnonzero(cross.z.round(9) == z)
            sign[row[np.argsort(cross.y[row])]] = (-1.0) ** (layer + np.arange(len(row)))
    arms = sign * cable.torque_arm
    for number, cord in enumerate(rope.layout.cables if isinstance(rope.layout, fd.Custom) else ()):
        arms[number] = arms[number] if cord.torque_arm is None else cord.torque_arm
    return arms


class Description:
    """The rope's properties at every Gauss point, as arrays [element, point, cable or link]."""

    def __init__(self, rope):
        assert not (rope.drums or rope.transitions or rope.splices)
        self.rope, self.cross = rope, rope.cross_section
        self.edges = self._mesh()
        self.width = np.diff(self.edges)
        self.x = self.edges[:-1, None] + self.width[:, None] * (_ROOTS + 1) / 2
        self.weights = self.width[:, None] * _WEIGHTS / 2
        self._lay_out()
        self._apply_zones()
        self.end_tension = rope.load.total or (rope.load.per_cable or 0) * (
            self.steel[-1].T @ _at(1.0)[0]
        ).sum() / (rope.cable.axial_stiffness)
        self._apply_breaks()
        per_length = self.load.sum(axis=2)
        whole = (per_length * self.weights).sum(axis=1)
        within = per_length @ _at(_ROOTS, legendre.legint(_SERIES, lbnd=1)).T * self.width[:, None]
        beyond = np.cumsum(whole[::-1])[::-1] - whole
        self.tension = self.end_tension + beyond[:, None] - within / 2  # without any ground

    def _mesh(self):
        rope, cross = self.rope, self.cross
        marks = [x for item in rope.breaks for x in (item.at, item.at + item.length)]
        marks += [stretch.start for stretch in cross.stretches[1:]]
        for zone in rope.zones:
            marks += [x for x in (zone.start, zone.end) if x is not None]
            laws = [zone.stiffness_factor, zone.rubber_factor, zone.strain, zone.load]
            marks += [x for law in laws if isinstance(law, fd.Table) for x, _ in law.points]
        marks += [0.0, rope.length] if math.isfinite(rope.length) else [0.0]
        before, after = rope.open_ends
        start = min(marks) - FAR if before else 0.0
        end = max(marks) + FAR if after else rope.length
        marks = np.mod(marks, end) if rope.loop else np.clip(marks, start, end)
        stations = np.unique([start, end, *marks])
        stations = stations[np.append(True, np.diff(stations) > 1e-10)]

        # The first element is as long as the shortest decay length that a zone could make.
        around = np.bincount(cross.links.ravel(), np.repeat(cross.link_stiffness, 2)).max()
        around += sum(zone.ground for zone in rope.zones)
        first = 0.3 * math.sqrt(cross.stiffness.min() / (2 * around))
        steps = first * (2.0 ** np.arange(40) - 1)
        edges = [stations[-1:]]
        for a, b in itertools.pairwise(stations):
            some = steps[steps < 0.45 * (b - a)]
            edges += [a + some, b - some[1:], [(a + b) / 2] * (len(some) > 1)]
        return np.sort(np.concatenate(edges))

    def _lay_out(self):
        cross, middle = self.cross, self.x.mean(axis=1)
        found = np.searchsorted([stretch.end for stretch in cross.stretches], middle)

        def along(name):
            table = np.array([getattr(stretch, name) for stretch in cross.stretches], dtype=float)
            return np.repeat(table[found][:, None], DEGREE + 1, axis=1)

        self.steel, self.load = cross.stiffness * along("present"), cross.weight * along("present")
        self.link, self.gap = along("link_stiffness") * along("linked"), along("gap")
        share = self.steel / self.steel.sum(axis=2, keepdims=True)
        self.y, self.z = (a - (a * share).sum(axis=2, keepdims=True) for a in (along("y"), cross.z))
        self.strain, self.ground, self.pull = (np.zeros_like(self.steel) for _ in range(3))

    def _covered(self, start, end):
        """Returns the elements that lie in a stretch, and their x as the stretch counts it."""
        x = self.x
        if self.rope.loop and start is not None and end is not None:
            x = start + (x - start) % self.rope.length
        middle = x.mean(axis=1)
        inside = (middle > (-math.inf if start is None else start)) & (
            middle < (math.inf if end is None else end)
        )
        return inside[:, None], x

    def _apply_zones(self):
        links, y = self.cross.links, self.cross.y
        for zone in self.rope.zones:
            inside, x = self._covered(zone.start, zone.end)
            cables = self.rope.cable_numbers(zone.cables)
            touched = np.isin(links, cables).any(axis=1)
            if zone.between and self.rope.cover:
                cut = y[np.array(zone.between) - 1].mean()
                touched = (y[links - 1] - cut).prod(axis=1) < 0
            elif zone.between:
                touched = np.isin(links, zone.between).all(axis=1)
            self.link[..., touched] *= np.where(inside, _values(zone.rubber_factor, x), 1)[
                ..., None
            ]
            for place, cable in enumerate(np.array(cables) - 1):
                factor = np.where(inside, _values(zone.stiffness_factor, x), 1)
                self.steel[..., cable] *= factor
                self.load[..., cable] *= factor
                self.ground[..., cable] += zone.ground * inside
                for total, law in ((self.strain, zone.strain), (self.pull, zone.load)):
                    own = law[place] if isinstance(law, tuple) else law
                    total[..., cable] += _values(own, x) * inside

    def _apply_breaks(self):
        self.cut = np.zeros((len(self.edges), self.cross.count), dtype=bool)
        for item in self.rope.breaks:
            cables = np.array(self.rope.cable_numbers(item.cable)) - 1
            missing = np.ix_(
                self._covered(item.at, item.at + item.length)[0][:, 0], range(DEGREE + 1), cables
            )
            self.steel[missing] = self.load[missing] = 0
            apart = np.abs(self.edges - item.at)
            apart = np.minimum(apart, np.abs(apart - self.rope.length)) if self.rope.loop else apart
            self.cut[np.ix_(apart < 1e-9, cables)] = True
        self.live = self.steel.all(axis=1)
        self.load += self.pull


class OpenReference:
    """The solved rope.

    Attributes:
        tilts: [start or end, tilt or tilt_up], rad.
    """

    def __init__(self, rope):
        self.rope, self.rubber = rope, rope.rubber
        self.along = along = Description(rope)
        self.count, self.free = along.cross.count, rope.sideways == "free"
        # At each point: every cable's u, and then v', w' and phi' if the rope is free.
        shape = *along.x.shape, self.count + 3 * self.free
        self.index = np.arange(math.prod(shape)).reshape(shape)
        self.clamps = self.index.size + np.arange(6).reshape(2, 3)  # each end's c and two tilts
        self.size = self.index.size + 6
        self._strains()
        self.work = np.zeros(self.size)
        self.work[self.index[..., : self.count]] = along.load * along.weights[..., None]
        self._ties, self._springs = [], []
        self._join_elements()
        self._close_loop() if rope.loop else self._hold_ends()
        self.springs = self._spring_terms()
        if not rope.linear:
            self.solution = self._minimise()
        elif rope.age is None:
            self.solution = self._elastic(1.0)
        else:
            self.solution = self._crept()
        self.tilts = self.solution[self.clamps[:, 1:]]

    # The energy

    def _picking(self, columns, factors=1.0):
        """Returns the matrix with one row for each of these unknowns, times its factor."""
        factors = np.broadcast_to(factors, columns.shape).ravel()
        rows = np.arange(columns.size)
        return sparse.csr_array((factors, (rows, columns.ravel())), (columns.size, self.size))

    def _strains(self):
        """Sets the matrices that give each cable's u' + a phi', and each link's slip."""
        along, u = self.along, self.index[..., : self.count]
        i, j = along.cross.links.T - 1
        slope = np.kron(_at(_ROOTS, legendre.legder(_SERIES)), np.eye(self.count))
        self.to_strain = sparse.kron(sparse.diags(2 / along.width), slope, "csr") @ self._picking(u)
        self.to_slip = self._picking(u[..., j]) - self._picking(u[..., i])
        self.arms = _torque_arms(self.rope)
        if self.free:
            slopes, y, z = self.index[..., self.count :], along.y, along.z
            self.to_strain += self._picking(slopes[..., [2] * self.count], self.arms)
            levers = (
                y[..., j] - y[..., i],
                z[..., j] - z[..., i],
                y[..., i] * z[..., j] - z[..., i] * y[..., j],
            )
            for which, lever in enumerate(levers):
                self.to_slip += self._picking(slopes[..., [which] * len(i)], lever)

    def _spring_terms(self):
        """Returns the stiffness of all that is linear and never creeps, but for the cables."""
        along, diagonal = self.along, np.zeros(self.size)
        diagonal[self.index[..., : self.count]] = along.ground * along.weights[..., None]
        if self.free:
            squared = (along.steel * (along.y**2 + along.z**2)).sum(axis=2) / along.steel.sum(
                axis=2
            )
            arms = np.stack([np.ones_like(squared), np.ones_like(squared), squared], axis=2)
            diagonal[self.index[..., self.count :]] = (
                arms * (along.tension * along.weights)[..., None]
            )
        matrix = sparse.diags(diagonal).tocsr()
        for row, offset, stiffness in self._springs:
            matrix = matrix + stiffness * (row.T @ row)
            self.work += stiffness * offset * row.toarray()[0]
        return matrix

    # The ties

    def _row(self, columns, factors):
        columns = np.ravel(columns)
        factors = np.broadcast_to(np.ravel(factors), columns.shape)
        return sparse.csr_array((factors, columns, [0, len(columns)]), (1, self.size))

    def _face(self, element, side, cable):
        return self._row(self.index[element, :, cable], _at(side))

    def _join_elements(self):
        live, index = self.along.live, self.index
        element, cable = np.nonzero(live[:-1] & live[1:] & ~self.along.cut[1:-1])
        columns = np.hstack([index[element, :, cable], index[element + 1, :, cable]])
        factors = np.tile(np.hstack([_at(1.0), -_at(-1.0)]), (len(cable), 1))
        starts = np.arange(len(cable) + 1) * columns.shape[1]
        rows = sparse.csr_array((factors.ravel(), columns.ravel(), starts), (len(cable), self.size))
        self._ties.append((rows, np.zeros(len(cable))))

    def _tie(self, row, value=0.0):
        self._ties.append((row, [value]))

    def _close_loop(self):
        along, gained = self.along, self.clamps[1, 0]
        whole = np.flatnonzero(along.live[0] & along.live[-1] & ~along.cut[0])
        for cable in whole:
            self._tie(
                self._face(-1, 1.0, cable) - self._face(0, -1.0, cable) - self._row(gained, 1)
            )
        self._tie(self._face(0, -1.0, whole[0]))
        for unknown in set(self.clamps.ravel()) - {gained}:
            self._tie(self._row(unknown, 1.0))
        self.work[gained] += along.end_tension

    def _hold_ends(self):
        rope, along = self.rope, self.along
        for number, end in enumerate(rope.ends or ("clamped", "clamped")):
            self._hold(number, end)
        self._tie(self._row(self.clamps[0, 0], 1.0))
        if rope.load.elongation is None:
            self.work[self.clamps[1, 0]] += along.end_tension
        else:
            self._tie(self._row(self.clamps[1, 0], 1.0), rope.load.elongation)
        if self.free and any(rope.open_ends):
            far = -1 if rope.open_ends[1] else 0
            steel, strain = along.steel[far, 0], along.strain[far, 0]
            forces = steel * ((along.tension[far, 0] - steel @ strain) / steel.sum() + strain)
            self.work[self.index[..., -1]] += forces @ self.arms * along.weights
        elif self.free:
            for which in (-3, -2, -1):
                self._tie(self._row(self.index[..., which], along.weights / rope.length))

    def _hold(self, number, end):
        along, clamp = self.along, self.clamps[number]
        element, side = -number, 2.0 * number - 1  # a pull acts along +x at the loaded end
        beyond = along.cross.stretches[element].present  # a cable may end at the clamp's face
        reaching = np.flatnonzero(along.live[element] & ~along.cut[element] & beyond)
        stated = fd.End() if isinstance(end, str) else end
        for unknown, tilt in zip(clamp[1:], (stated.tilt, stated.tilt_up), strict=True):
            if tilt != "free":
                self._tie(self._row(unknown, 1.0), tilt)
        if end == "equalised":
            mean = sum(self._face(element, side, cable) for cable in reaching) / len(reaching)
            self._tie(mean - self._row(clamp[0], 1.0))
            return
        own = {c - 1: item for item in stated.cables for c in self.rope.cable_numbers(item.cables)}
        for cable in reaching:
            item, face = own.get(cable, fd.EndCables(1)), self._face(element, side, cable)
            place = 1.0, along.y[element, 0, cable], along.z[element, 0, cable]
            if item.force is not None:
                self.work += side * item.force * (face - self._row(clamp[0], 1.0)).toarray()[0]
            elif item.spring:
                self._springs.append((face - self._row(clamp, place), item.offset, item.spring))
            else:
                self._tie(face - self._row(clamp, place), item.offset)

    # The solution

    def _flow(self, slip):
        """Returns each link's force per length, and its slope."""
        along, rubber = self.along, self.rubber
        link, gap = along.link.ravel(), along.gap.ravel()
        if rubber.linear:
            return link * slip, link
        assert rubber.shape_factor == 1
        assert rubber.pull_out is None

        def stress(angle):
            if callable(rubber.curve):
                return rubber.curve(angle)
            if rubber.curve:
                return np.interp(angle, *np.array([(0, 0), *rubber.curve]).T)
            return np.minimum(rubber.shear_modulus * angle, rubber.yield_stress)

        angle, modulus = np.abs(slip) / gap, rubber.initial_modulus
        tangent = np.maximum((stress(angle + 1e-8) - stress(angle)) / 1e-8 / modulus, 1e-7)
        return np.sign(slip) * stress(angle) * link * gap / modulus, link * tangent

    def _force(self, solution):
        """Returns each cable's force, and its slope."""
        strain = self.to_strain @ solution + self.along.strain.ravel()
        steel = self.along.steel.ravel()
        if (ratio := self.rope.cable.compression_ratio) < 1:
            steel = steel * np.where(strain < 0, ratio, 1.0)
        return steel * strain, steel

    def _weighted(self, values):
        return values * np.repeat(self.along.weights, len(values) // self.along.x.size)

    def _gradient(self, solution, relaxed=1.0):
        force, flow = self._force(solution)[0], relaxed * self._flow(self.to_slip @ solution)[0]
        inner = self.to_strain.T @ self._weighted(force) + self.to_slip.T @ self._weighted(flow)
        return inner + self.springs @ solution - self.work

    def _tangent(self, solution, relaxed=1.0):
        steel, link = self._force(solution)[1], relaxed * self._flow(self.to_slip @ solution)[1]
        matrix = self.springs + sum(
            a.T @ sparse.diags(self._weighted(slope)) @ a
            for a, slope in ((self.to_strain, steel), (self.to_slip, link))
        )
        # A missing cable may have nothing to hold it. This changes the steps, not where they end.
        loose = np.zeros(self.size)
        loose[self.index[..., : self.count]] = self.along.steel == 0
        diagonal = np.abs(matrix.diagonal())
        return matrix + sparse.diags(loose * (1e-9 * diagonal + (diagonal == 0)))

    def _stepper(self, solution, relaxed=1.0):
        """Returns the function that gives Newton's step, with the tangent at this solution."""
        matrix = self._tangent(solution, relaxed)
        scale = self.along.cross.stiffness.max() / np.median(self.along.width)
        ties = scale * sparse.vstack([rows for rows, _ in self._ties])
        values = scale * np.concatenate([values for _, values in self._ties])
        factors = splu(sparse.block_array([[matrix, ties.T], [ties, None]], format="csc"))

        def step(solution):
            unbalanced = [-self._gradient(solution, relaxed), values - ties @ solution]
            return factors.solve(np.concatenate(unbalanced))[: self.size]

        return step

    def _elastic(self, relaxed):
        """Solves the linear rope with this factor on the modulus, which may be complex."""
        solution = np.zeros(self.size, dtype=type(relaxed))
        step = self._stepper(solution, relaxed)
        for _ in range(4):  # the later steps take out rounding
            solution = solution + step(solution)
        return solution

    def _crept(self, nodes=16):
        """Inverts the Laplace transform on the contour of Trefethen, Weideman and Schmelzer."""
        terms, age = self.rubber.relaxation, self.rope.age
        if age in (0, math.inf):
            return self._elastic(1.0 - sum(term.share for term in terms if age))
        total = 0.0
        for angle in (np.arange(nodes // 2) + 0.5) * 2 * np.pi / nodes:
            cot = 1 / np.tan(0.6407 * angle)
            z = nodes * (0.5017 * angle * cot - 0.6122 + 0.2645j * angle)
            dz = nodes * (0.5017 * (cot - 0.6407 * angle * (1 + cot**2)) + 0.2645j)
            relaxed = 1 - sum(term.share / (1 + z / age * term.time) for term in terms)
            total = total + (2 / nodes * np.exp(z) / z * dz * self._elastic(complex(relaxed))).imag
        return total

    def _minimise(self):
        """Newton's method, going along each step to about the least energy."""
        solution = np.zeros(self.size)
        solution += self._stepper(solution)(solution)  # the ties hold from here on
        for _ in range(200):
            step = self._stepper(solution)(solution)
            first, low, high, length = self._gradient(solution) @ step, 0.0, 1.0, 1.0
            changed = np.abs(self.along.steel.ravel() * (self.to_strain @ step)).max()
            if changed < 1e-8 * np.abs(self._force(solution)[0]).max():
                return solution + step
            for _ in range(30):
                slope = self._gradient(solution + length * step) @ step
                if changed < 1 or abs(slope) <= 0.1 * abs(first) or (slope < 0 and length == 1):
                    break
                low, high = (length, high) if slope < 0 else (low, length)
                length = (low + high) / 2
            solution = solution + length * step
        raise RuntimeError("the reference does not converge")

    # The fields, with one row for each x

    def _locate(self, x, side):
        x, edges = np.atleast_1d(x), self.along.edges
        element = np.clip(np.searchsorted(edges, x, side) - 1, 0, len(edges) - 2)
        return element, 2 * (x - edges[element]) / self.along.width[element] - 1

    def _field(self, values, x, side):
        element, t = self._locate(x, side)
        return np.einsum("xp,xpc->xc", _at(t), values.reshape(*self.along.x.shape, -1)[element])

    def force(self, x, side="right"):
        return self._field(self._force(self.solution)[0], x, side)

    def displacement(self, x, side="right"):
        """With an open start or on a loop, up to a constant."""
        return self._field(self.solution[self.index[..., : self.count]], x, side)

    def shear_angle(self, x, side="right"):
        angle = -(self.to_slip @ self.solution) / self.along.gap.ravel()
        return self._field(angle * (self.along.link.ravel() > 0), x, side)

    def opening(self, cable, start, end):
        """None unless there is steel on both faces."""
        along = self.along
        near, far = self._locate(start - 1e-9, "left")[0], self._locate(end + 1e-9, "right")[0]
        inside = along.edges[0] < start and end < along.edges[-1] - 1e-9
        if not (inside and along.live[[*near, *far], cable - 1].all()):
            return None
        faces = self.displacement(end + 1e-13) - self.displacement(start - 1e-13, "left")
        return faces[0, cable - 1]

    def movement(self, x):
        """Returns v, w and phi, from the start."""
        slopes, (element, t) = (
            self.solution[self.index[..., self.count :]],
            self._locate(x, "right"),
        )
        whole = np.einsum("ep,epc->ec", self.along.weights, slopes)
        part = np.einsum("xp,xpc->xc", _at(t, legendre.legint(_SERIES, lbnd=-1)), slopes[element])
        return (np.cumsum(whole, axis=0) - whole)[element] + part * self.along.width[
            element, None
        ] / 2


def mean_force_after_snap(rope, x, duration):
    """Returns each cable's force at each x, averaged over this time since the sudden breaks.

    It sums the modes of a short, linear rope whose clamps do not advance. The average has none of
    the ripples that a sum of modes has at a wave's front. It is right to about 1e-3.
    """
    for item in rope.breaks:  # so that both states have the same elements
        rope = rope.with_zone(fd.Zone(1, item.at, rope.length))
    before = OpenReference(rope.replace(breaks=[item for item in rope.breaks if not item.sudden]))
    after = OpenReference(rope)
    along, mass = after.along, np.zeros(after.size)
    per_length = along.cross.mass * along.steel / along.cross.stiffness
    mass[after.index] = per_length * along.weights[..., None]
    ties = [rows for rows, _ in after._ties] + [after._row(after.clamps[1, 0], 1.0)]
    free = null_space(sparse.vstack(ties).toarray())
    stiffness = free.T @ (after._tangent(after.solution) @ free)
    slowness, modes = eigh(free.T * mass @ free, stiffness)  # each 1 / frequency^2; 0 if massless
    released = modes.T @ (free.T @ -after._gradient(before.solution))
    grown = 1 - np.sinc(duration / np.sqrt(np.maximum(slowness, 1e-30)) / np.pi)
    after.solution = before.solution + free @ (modes @ (grown * released))
    return after.force(x)

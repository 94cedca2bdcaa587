"""A reference for ropes that yield or go slack, whose properties are constant between stations.

It minimises the energy over polynomial elements, and splits those that are still inaccurate, as at
a law's kink. It shares only the cross-section and the drum's closed-form strain with the package.
"""

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse
from scipy.sparse.linalg import splu

from fdsolve.validation._shapes import drum_strain

FAR = 1000.0  # m: an open end is clamped this far away


class Element:
    """On [0, 1]. The rubber acts at its Lobatto nodes, and the steel at its Gauss points."""

    def __init__(self, degree):
        top = legendre.Legendre.basis(degree)
        nodes = np.array([-1, *top.deriv().roots().real, 1])
        points, weights = legendre.leggauss(degree)
        self.nodes, self.node_weights = (
            (nodes + 1) / 2,
            1 / (degree * (degree + 1) * top(nodes) ** 2),
        )
        self.points, self.point_weights = (points + 1) / 2, weights / 2
        self._series = np.linalg.inv(legendre.legvander(nodes, degree))
        self._point_series = np.linalg.inv(legendre.legvander(points, degree - 1))
        self.slope = self._at(self.points, 2 * legendre.legder(self._series))

    @staticmethod
    def _at(t, series):
        return legendre.legvander(2 * t - 1, len(series) - 1) @ series

    def values(self, t):
        return self._at(t, self._series)

    def between_points(self, t):
        return self._at(t, self._point_series)

    def integrals(self, t):
        return self._at(t, legendre.legint(self._series, lbnd=-1) / 2)


class Reference:
    """`accuracy` is what an element may contribute to the error; the result is about as good."""

    def __init__(self, rope, accuracy=1e-8, degree=5):
        self.rope, self.element, section = rope, Element(degree), rope.cross_section
        self.pairs = np.diff(-np.eye(section.count)[section.links - 1], axis=1)[:, 0]
        rubber = rope.rubber
        self.modulus = rubber.initial_modulus * rubber.shape_factor
        self.height = section.link_stiffness * section.gap / self.modulus
        self.rate = np.sqrt(4 * section.link_stiffness.max() / section.stiffness.min())
        self._read()
        self.x = self._first_mesh()
        self.u = np.zeros((len(self.x) - 1, degree + 1, section.count))
        self.stretch = np.zeros_like(self.u[:, 1:])  # du/dx, kept apart: differences would round it
        self.u += (self._places(self.element.nodes) * self.start_strain)[..., None]
        self.stretch += self.start_strain
        balance = 1e-4  # a mesh that will be split again need not be solved to the end
        for _ in range(60):
            self._assemble()
            self._minimise(balance)
            errors = self._errors()
            coarse = (errors > max(accuracy, balance)) & (self.width * self.rate > accuracy)
            if coarse.any():
                self._split(np.where(coarse, 4, 1))
            elif balance <= 1e-3 * accuracy:
                return
            balance = max(1e-3 * errors[coarse].max(initial=0), 1e-3 * accuracy)
        raise RuntimeError("the reference's mesh does not settle")

    # The description

    def _covers(self, start, end):
        turns = self.rope.length * np.array([-1, 0, 1]) if self.rope.loop else np.zeros(1)
        x = ((self.stations[1:] + self.stations[:-1]) / 2)[:, None]
        x = x + turns * (start is not None and end is not None)
        start, end = -np.inf if start is None else start, np.inf if end is None else end
        return ((start < x) & (x < end)).any(axis=1)

    def _read(self):
        """Each span's properties, and which cables pass each station."""
        rope, section, (before, after) = self.rope, self.rope.cross_section, self.rope.open_ends
        drums = [(drum.start, *drum_strain(rope, drum)) for drum in rope.drums]
        marks = [x for b in rope.breaks for x in (b.at, b.at + b.length)]
        marks += [x for z in rope.zones for x in (z.start, z.end) if x is not None]
        marks += [x for start, length, _ in drums for x in (start, start + length)]
        marks += [stretch.start for stretch in section.stretches[1:]]
        marks = np.mod(marks, rope.length) if rope.loop else marks
        ends = [-FAR * before, min(rope.length, FAR) + FAR if after else rope.length]
        x = np.unique([*ends, *marks])
        self.stations = x = x[np.append(True, np.diff(x) > 1e-10)]

        place = np.searchsorted([s.end for s in section.stretches], (x[1:] + x[:-1]) / 2)
        stretches = [section.stretches[i] for i in place]
        self.steel = np.array([section.stiffness * s.present for s in stretches])
        self.bond = np.array([s.linked * 1.0 for s in stretches])
        self.gap, self.strain = np.array([s.gap for s in stretches]), np.zeros_like(self.steel)
        for zone in rope.zones:
            cables = np.array(rope.cable_numbers(zone.cables))
            spans = self._covers(zone.start, zone.end)
            self.steel[np.ix_(spans, cables - 1)] *= zone.stiffness_factor
            self.strain[np.ix_(spans, cables - 1)] += zone.strain
            self.bond[np.ix_(spans, np.isin(section.links, cables).any(1))] *= zone.rubber_factor
        for start, length, strain in drums:
            self.strain[self._covers(start, start + length)] += strain
        load = rope.load
        self.tension = rope.end_tension or (
            (load.per_cable or 0) * self.steel[-1].sum() / rope.cable.axial_stiffness
        )
        self.start_strain = (load.elongation or 0) / rope.length
        self.start_strain += self.tension / section.stiffness.sum()

        cut = np.zeros((len(x), section.count), dtype=bool)
        for item in rope.breaks:
            cables = np.array(rope.cable_numbers(item.cable)) - 1
            self.steel[np.ix_(self._covers(item.at, item.at + item.length), cables)] = 0
            cut[np.ix_(np.abs(x - item.at) < 1e-9, cables)] = True
        live = np.pad(self.steel > 0, ((1, 1), (0, 0)), "wrap" if rope.loop else "edge")
        self.whole = live[1:] & live[:-1] & ~cut
        if rope.loop:
            self.whole[[0, -1]] = self.whole[0] & self.whole[-1]

    def _stress(self, angle):
        rubber = self.rope.rubber
        size = np.abs(angle) * rubber.shape_factor
        if callable(rubber.curve):
            stress = rubber.curve(size)
        elif rubber.curve:
            stress = np.interp(size, *np.array([(0, 0), *rubber.curve]).T)
        else:
            stress = rubber.shear_modulus * size
        return np.sign(angle) * np.minimum(stress, rubber.yield_stress or np.inf)

    def _tangent(self, angle):
        return (self._stress(np.abs(angle) + 1e-8) - self._stress(np.abs(angle))) / 1e-8

    def _angle(self, u, span):
        return u @ self.pairs.T * ((self.bond > 0) / self.gap)[span, None]

    def _flow(self, u):
        return self._stress(self._angle(u, self.span)) * (self.bond * self.height)[self.span, None]

    def _stiffness(self, stretch):
        pushed = stretch + self.strain[self.span, None] < 0
        return self.steel[self.span, None] * np.where(pushed, self.rope.cable.compression_ratio, 1)

    def _force(self, stretch):
        return self._stiffness(stretch) * (stretch + self.strain[self.span, None])

    def _load(self, u):
        """-dp/dx."""
        gravity = self.rope.cable.weight / self.rope.cable.axial_stiffness
        return gravity * self.steel[self.span, None] - self._flow(u) @ self.pairs

    # The mesh

    def _first_mesh(self):
        steps = (2.0 ** np.arange(30) - 1) / self.rate
        nodes = [self.stations[-1:]]
        for start, end in zip(self.stations[:-1], self.stations[1:], strict=True):
            some = steps[steps < 0.4 * (end - start)]
            nodes += [start + some, end - some[1:]]
        return np.sort(np.concatenate(nodes))

    def _places(self, t):
        return self.x[:-1, None] + np.diff(self.x)[:, None] * t

    def _split(self, parts):
        old = np.repeat(np.arange(len(parts)), parts)
        rank = np.arange(len(old)) - np.repeat(np.cumsum(parts) - parts, parts)
        element, share = self.element, 1 / parts[old, None]
        self.u = element.values((rank[:, None] + element.nodes) * share) @ self.u[old]
        within = element.between_points((rank[:, None] + element.points) * share)
        self.stretch = within @ self.stretch[old]
        self.x = np.append(self.x[old] + self.width[old] * rank * share[:, 0], self.x[-1])

    def _assemble(self):
        """`spread` takes the unknowns to u; `to_stretch` and `to_slip` to du/dx and the slips."""
        rope, element, (cells, nodes, count) = self.rope, self.element, self.u.shape
        self.width = np.diff(self.x)
        self.span = np.searchsorted(self.stations, self.x[:-1] + self.width / 2) - 1
        joined = np.ones((cells + 1, count), dtype=bool)
        joined[np.searchsorted(self.x, self.stations)] = self.whole
        own = np.ones(self.u.shape, dtype=bool)
        own[:, 0], own[-1, -1] = ~joined[:-1], ~joined[-1]
        if rope.loop:  # only one cable is held, to stop the loop from turning
            own[0, 0] = np.arange(count) != joined[0].argmax()
        index = np.where(own, np.cumsum(own).reshape(own.shape) - 1, -1)
        index[1:, 0] = np.where(joined[1:-1], index[:-1, -1], index[1:, 0])
        if rope.loop:
            index[-1, -1] = np.where(joined[-1], index[0, 0], index[-1, -1])
        rows = np.flatnonzero(index >= 0)
        columns, size = index.ravel()[rows], own.sum()
        if rope.load.elongation is None:  # the last unknown moves the end
            moved = index.size - count + np.flatnonzero(joined[-1])
            rows, columns = np.append(rows, moved), np.append(columns, [size] * len(moved))
        shape = index.size, size + 1
        self.spread = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
        slope = sparse.kron(
            sparse.diags(1 / self.width), np.kron(element.slope, np.eye(count)), "csr"
        )
        self.to_stretch = slope @ self.spread
        self.to_slip = sparse.kron(sparse.eye(cells * nodes), self.pairs, "csr") @ self.spread
        self.steel_weights = np.outer(self.width, element.point_weights)[..., None]
        self.rubber_weights = np.outer(self.width, element.node_weights)[..., None]

    # The solution

    def _gradient(self, u, stretch):
        gradient = self.to_stretch.T @ (self.steel_weights * self._force(stretch)).ravel()
        gradient -= self.spread.T @ (self.rubber_weights * self._load(u)).ravel()
        gradient[-1] -= self.tension
        return gradient

    def _hessian(self):
        """What has no stiffness keeps a trace of it. That changes the steps, not where they end."""
        trace = 1e-9 * np.minimum(self.width * self.rate, 1)[:, None, None] ** 2
        steel = self._stiffness(self.stretch) + trace * self.steel[self.span, None]
        tangent = np.maximum(self._tangent(self._angle(self.u, self.span)), 1e-7 * self.modulus)
        rubber = tangent * (self.bond * self.height / self.gap)[self.span, None]
        a, b = self.to_stretch, self.to_slip
        matrix = a.T @ sparse.diags((self.steel_weights * steel).ravel()) @ a
        matrix += b.T @ sparse.diags((self.rubber_weights * rubber).ravel()) @ b
        diagonal = matrix.diagonal()
        return sparse.csc_matrix(matrix + sparse.diags(1e-15 * diagonal + (diagonal == 0)))

    def _minimise(self, balance):
        """Newton's method, going along each step to about the least energy."""
        for _ in range(300):
            gradient = self._gradient(self.u, self.stretch)
            self.scale = np.abs(self._force(self.stretch)).max()
            if np.abs(gradient).max() < balance * self.scale:
                return
            step = -splu(self._hessian(), "NATURAL", diag_pivot_thresh=0).solve(gradient)
            du = (self.spread @ step).reshape(self.u.shape)
            ds = self.element.slope @ (du - du[:, :1]) / self.width[:, None, None]
            low, high, length, first = 0.0, 1.0, 1.0, gradient @ step
            for _ in range(60):
                slope = self._gradient(self.u + length * du, self.stretch + length * ds) @ step
                if abs(slope) <= 0.1 * abs(first) or (slope < 0 and length == 1):
                    break
                low, high = (length, high) if slope < 0 else (low, length)
                length = (low + high) / 2
            self.u, self.stretch = self.u + length * du, self.stretch + length * ds
        raise RuntimeError("the reference does not converge")

    def _forces_at(self, cell, t):
        """From the element's balance, which is far more accurate than its slope."""
        element, width = self.element, self.width[cell, None]
        load = self._load(self.u)[cell]
        start = -(element.point_weights * element.slope[:, 0]) @ self._force(self.stretch)[cell]
        start += width * element.node_weights[0] * load[:, 0]
        return start[:, None] - width[..., None] * (element.integrals(t) @ load)

    def _errors(self):
        """How far each element misses the two laws, between the places where it obeys them."""
        element, width = self.element, self.width[:, None, None]
        between = element.values(element.points)
        rubber = np.abs(self._flow(between @ self.u) - between @ self._flow(self.u)) * width
        force = self._force(element.between_points(element.nodes) @ self.stretch)
        balanced = self._forces_at(np.arange(len(width)), element.nodes)
        ratio = self.rope.cable.compression_ratio
        pushed = self.stretch + self.strain[self.span, None] < 0
        sign = pushed.all(axis=1, keepdims=True) * 1.0 - ~pushed.any(axis=1, keepdims=True)
        # Where a cable goes slack its slope jumps, which leaves an error of second order outside
        # the element. At a station its displacement itself may jump.
        inner = ~np.isin(self.x, self.stations)
        jumps = (sign == 0).any(axis=(1, 2)) & inner[1:] & inner[:-1] & (ratio == 0)
        size = np.minimum(width * self.rate, 1)
        steel = np.abs(force - balanced) * np.where(jumps[:, None, None], 10 * size**2, size)
        # Slack may begin between an element's end and its first Gauss point, unseen by the steel.
        unseen = 10 * sign * balanced * (ratio < 1)
        # Where the rubber passes little force, its angles need finer elements than the forces do.
        passed = np.abs(self._angle(self.u, self.span)).max() * self.modulus * self.height.min()
        scale = np.clip(passed / self.rate, 1e-2 * self.scale, self.scale)
        return np.max([a.max(axis=(1, 2)) for a in (rubber, steel, unseen)], 0) / (10 * scale)

    def _locate(self, x, side):
        x = np.asarray(x, dtype=float)
        cell = np.clip(np.searchsorted(self.x, x, side) - 1, 0, len(self.width) - 1)
        return cell, ((x - self.x[cell]) / self.width[cell])[:, None]

    def force(self, x):
        return self._forces_at(*self._locate(x, "right"))[:, 0]

    def displacement(self, x, side="right"):
        """With an open start or on a loop, up to a constant."""
        cell, t = self._locate(x, side)
        return (self.element.values(t) @ self.u[cell])[:, 0]

    def shear_angle(self, x, side="right"):
        """NaN where it is not known as well: in the tiny elements near where slack begins, and in
        flat rubber beside a cable that has no stiffness, where it may not be unique."""
        cell = self._locate(x, side)[0]
        angle = self._angle(self.displacement(x, side)[:, None], self.span[cell])[:, 0]
        loose = (self._stiffness(self.stretch) == 0).any(axis=1)[cell] @ np.abs(self.pairs.T) > 0
        unknown = loose & (self._tangent(1.001 * angle) < 1e-6 * self.modulus)
        slack = self._stiffness(self.stretch) == 0
        near = np.hstack([np.roll(slack[:, -1:], 1, 0), slack, np.roll(slack[:, :1], -1, 0)])
        begins = (near.any(axis=1) & ~near.all(axis=1)).any(axis=1) & (self.width * self.rate < 0.1)
        begins |= (self.width * self.rate < 1e-2) & (self.rope.cable.compression_ratio == 0)
        return np.where(unknown | begins[cell, None], np.nan, angle)

    def opening(self, cable, start, end):
        """None unless there is steel on both faces."""
        near, far = (
            self._locate([start - 1e-10], "left")[0],
            self._locate([end + 1e-10], "right")[0],
        )
        inside = self.x[0] < start and end < self.x[-1] - 1e-9
        if not (inside and self.steel[self.span[[*near, *far]], cable - 1].all()):
            return None
        return (self.displacement([end], "right") - self.displacement([start], "left"))[
            0, cable - 1
        ]

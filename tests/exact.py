"""A mesh-free solution for any rope whose properties are constant between stations.

It shares only the cross-section and the drum's closed-form strain with the package: each stretch is
a sum of exponentials, and one dense system joins them.
"""

import itertools

import numpy as np
from scipy.linalg import eigh

from fdsolve.validation._shapes import drum_strain


class Stretch:
    def __init__(self, rope, start, end, gaps=True):
        section, middle = rope.cross_section, (start + end) / 2
        self.start, self.end = start, end
        laid = next(laid for laid in section.stretches if laid.start < middle <= laid.end)
        self.stiffness = section.stiffness * laid.present
        self.link = section.link_stiffness * section.gap / laid.gap * laid.linked
        if rope.cover:
            self.link = laid.link_stiffness * laid.linked

        def covers(first, last):
            first, last = -np.inf if first is None else first, np.inf if last is None else last
            turns = (-1, 0, 1) if rope.loop and np.isfinite(last - first) else (0,)
            return any(first < middle + (turn and turn * rope.length) < last for turn in turns)

        self.strain = np.zeros(section.count)
        self.gravity = rope.cable.weight / rope.cable.axial_stiffness
        for zone in rope.zones:
            if covers(zone.start, zone.end):
                cables = np.array(rope.cable_numbers(zone.cables))
                self.stiffness[cables - 1] *= zone.stiffness_factor
                self.strain[cables - 1] += zone.strain
                self.link[np.isin(section.links, cables).any(axis=1)] *= zone.rubber_factor
        for item in rope.breaks:
            if gaps and covers(item.at, item.at + item.length):
                self.stiffness[np.array(rope.cable_numbers(item.cable)) - 1] = 0
        for drum in rope.drums:
            length, strain = drum_strain(rope, drum)
            self.strain += strain * covers(drum.start, drum.start + length)

        slip = (
            np.eye(section.count)[section.links[:, 0] - 1]
            - np.eye(section.count)[section.links[:, 1] - 1]
        )
        rubber = slip.T * self.link @ slip
        self.live = live = self.stiffness > 0
        spread = np.eye(section.count)[:, live]
        spread[~live] = -np.linalg.pinv(rubber[~live][:, ~live], 1e-12) @ rubber[~live][:, live]
        squares, shapes = eigh(spread.T @ rubber @ spread, np.diag(self.stiffness[live]))
        self.rate = np.sqrt(np.where(squares > 1e-9, squares, 0))
        self.shapes, self.to_angle = (
            spread @ shapes,
            slip * ((self.link > 0) / laid.gap)[:, None],
        )

    def at(self, x):
        """Displacement and force, as matrices on (the amplitudes, 1)."""
        s, r, rate = x - self.start, self.end - x, self.rate
        fading, rising, flat = np.exp(-rate * s), np.exp(-rate * r), rate == 0
        values = [np.where(flat, 1.0, fading), np.where(flat, s / (s + r), rising)]
        slopes = [-rate * fading, np.where(flat, 1 / (s + r), rate * rising)]
        sag = np.full((len(self.live), 1), -self.gravity * s * s / 2)
        strain = (self.strain - self.gravity * s)[:, None]
        u = np.hstack([*(self.shapes * v for v in values), sag])
        return u, self.stiffness[:, None] * np.hstack([*(self.shapes * v for v in slopes), strain])


class Exact:
    def __init__(self, rope):
        self.rope, (before, after) = rope, rope.open_ends
        marks = {0.0, rope.length, *(x for b in rope.breaks for x in (b.at, b.at + b.length))}
        marks |= {x for z in rope.zones for x in (z.start, z.end) if x is not None}
        marks |= {x for d in rope.drums for x in (d.start, d.start + drum_strain(rope, d)[0])}
        marks |= {laid.end for laid in rope.cross_section.stretches[:-1]}
        x = np.array(
            sorted({x % rope.length for x in marks} | {rope.length} if rope.loop else marks)
        )
        x = x[np.append(True, np.diff(x) > 1e-10)]
        self.x = np.array([-3000.0] * before + list(x) + [rope.length + 3000.0] * after)
        self.parts = [Stretch(rope, a, b) for a, b in itertools.pairwise(self.x)]
        self.first = np.cumsum([0, *(2 * part.live.sum() for part in self.parts)])
        rows = np.array(list(self._conditions()))
        rows /= np.abs(rows[:, :-1]).max(axis=1, keepdims=True)
        matrix, known = rows[:, :-1], -rows[:, -1]
        found = np.linalg.solve(matrix, known)
        found += np.linalg.solve(
            matrix, (known - matrix.astype(np.longdouble) @ found).astype(float)
        )
        self.amplitudes = np.append(found, 1.0)

    def _at(self, number, x):
        wide = np.zeros((2, self.rope.layout.count, self.first[-1] + 1))
        local = np.array(self.parts[number].at(x))
        wide[..., self.first[number] : self.first[number + 1]] = local[..., :-1]
        wide[..., -1] = local[..., -1]
        return wide

    def _whole(self, part, x):
        whole = part.live.copy()
        for laid in self.rope.cross_section.stretches:
            whole &= laid.present | (not laid.start - 1e-9 < x < laid.end + 1e-9)
        for item in self.rope.breaks:
            if (
                min(abs(item.at - x), abs(abs(item.at - x) - self.rope.length * self.rope.loop))
                < 1e-9
            ):
                whole[np.array(self.rope.cable_numbers(item.cable)) - 1] = False
        return whole

    def _conditions(self):
        rope, parts, one = self.rope, self.parts, np.eye(self.first[-1] + 1)[-1]
        for number, x in enumerate(self.x[1:-1]):
            (u_left, p_left), (u_right, p_right) = self._at(number, x), self._at(number + 1, x)
            whole = self._whole(parts[number], x) & parts[number + 1].live
            yield from (u_left - u_right)[whole]
            yield from (p_left - p_right)[whole]
            yield from p_left[parts[number].live & ~whole]
            yield from p_right[parts[number + 1].live & ~whole]

        loaded = Stretch(rope, *self.x[-2:], gaps=False).stiffness.sum()
        tension = (
            rope.load.total or (rope.load.per_cable or 0) * loaded / rope.cable.axial_stiffness
        )
        if rope.loop:
            (u_end, p_end), (u, p) = self._at(len(parts) - 1, rope.length), self._at(0, 0.0)
            whole = self._whole(parts[0], 0.0) & parts[-1].live
            yield from np.diff((u_end - u)[whole], axis=0)
            yield from (p_end - p)[whole][1:]
            yield from [*p[parts[0].live & ~whole], *p_end[parts[-1].live & ~whole], u[whole][0]]
            yield from [p.sum(axis=0) - tension * one]
            return
        for at_start, is_open in zip((True, False), rope.open_ends, strict=True):
            end = 0 if at_start else len(parts) - 1
            part, x = parts[end], self.x[0 if at_start else -1]
            (u, p), whole = self._at(end, x), self._whole(part, x)
            yield from p[part.live & ~whole]
            if is_open:
                strain = (
                    tension - part.stiffness @ part.strain
                ) / part.stiffness.sum() + part.strain
                rows = (p - np.outer(part.stiffness * strain, one))[whole]
                yield from [u[whole][0], *rows[1:]] if at_start else rows
            elif at_start:
                yield from u[whole]
            else:
                yield from u[whole][1:] - u[whole][0]
                stretch = rope.load.elongation
                yield (
                    p.sum(axis=0) - tension * one
                    if stretch is None
                    else u[whole][0] - stretch * one
                )

    def _part(self, x, side):
        return int(np.clip(np.searchsorted(self.x, x, side) - 1, 0, len(self.parts) - 1))

    def _field(self, which, x, side="right"):
        return np.array([self._at(self._part(at, side), at)[which] @ self.amplitudes for at in x])

    def force(self, x):
        return self._field(1, x)

    def shear_angle(self, x, side="right"):
        u = self._field(0, x, side)
        return np.array(
            [self.parts[self._part(at, side)].to_angle @ row for at, row in zip(x, u, strict=True)]
        )

    def opening(self, cable, start, end):
        """None unless there is steel on both faces."""
        left, right = self._part(start - 1e-9, "left"), self._part(end + 1e-9, "right")
        inside = self.x[0] < start and end < self.x[-1] - 1e-9
        if not (inside and self.parts[left].live[cable - 1] and self.parts[right].live[cable - 1]):
            return None
        return (self._at(right, end) - self._at(left, start))[0, cable - 1] @ self.amplitudes

"""The outlines of the rubber, and the field of a point source within each.

Every outline is mapped conformally onto the strip 0 < Im s < pi. There a source whose field leaves
the edges free of shear is known in closed form, so an outline costs no unknowns.
"""

import math
from dataclasses import dataclass

import numpy as np

from fdsolve._types import Complexes, Floats

_FADED = 36.0  # an image this far along the strip adds less than rounding
_VALUES_AT_ONCE = 16_000  # so that the work stays in the processor's cache


@dataclass(frozen=True)
class Rectangle:
    left: float
    right: float
    bottom: float
    top: float

    period = math.inf

    def depth(self, points: Complexes) -> Floats:
        """Returns how far each point lies inside the outline."""
        y, z = points.real, points.imag
        sides = [y - self.left, self.right - y, z - self.bottom, self.top - z]
        return np.asarray(np.min(sides, axis=0))

    def seen_from(self, points: Complexes) -> "Rectangle":
        """Returns it as seen from the first point, without ends that are too far to be felt."""
        reach = _FADED / (2 * math.pi) * (self.top - self.bottom)
        left = max(self.left, points.real.min() - reach)
        right = min(self.right, points.real.max() + reach)
        y, z = points[0].real, points[0].imag
        return Rectangle(left - y, right - y, self.bottom - z, self.top - z)

    def to_strip(self, points: Complexes) -> Complexes:
        """Maps the points by the logarithm of an elliptic function, written as a product."""
        width, height = self.right - self.left, self.top - self.bottom
        points = points - complex(self.left, self.bottom)
        if height > width:  # the product converges fastest along the longer side
            points, width, height = 1j * points.conj(), height, width
        plain, length = points * (math.pi / height), width * math.pi / height
        mapped = plain.copy()
        for image in range(math.ceil(_FADED / length) + 1):
            ahead = np.log(-np.expm1(plain - (image + 1) * length))
            behind = np.log(-np.expm1(-plain - image * length))
            mapped += 2 * (-1) ** image * (behind - ahead)
        return mapped


@dataclass(frozen=True)
class Round:
    """A disc about the origin, or a ring if `inner` is above zero."""

    outer: float
    inner: float = 0.0

    @property
    def period(self) -> float:
        """The length after which a ring's strip repeats."""
        return 2 * math.pi**2 / math.log(self.outer / self.inner) if self.inner else math.inf

    def depth(self, points: Complexes) -> Floats:
        """Returns how far each point lies inside the outline."""
        radius = np.abs(points)
        from_hole = radius - self.inner if self.inner else np.inf
        return np.asarray(np.minimum(self.outer - radius, from_hole))

    def to_strip(self, points: Complexes) -> Complexes:
        """Maps the points; those of a ring come to lie within one period."""
        if self.inner:
            return np.asarray(1j * np.log(points / self.inner) * (self.period / (2 * math.pi)))
        return np.asarray(2 * np.arctanh(points / self.outer) + 0.5j * math.pi)


Outline = Rectangle | Round


def influence(outline: Outline, points: Complexes, sources: Complexes) -> Floats:
    """Returns (points, sources): the displacement per shear flow that a source gives off, times G.

    No flow can leave the rubber, so only sources whose flows add up to zero have a meaning.
    """
    at, of, period = outline.to_strip(points), outline.to_strip(sources), outline.period
    sine, cosine = 2 * np.sin(of.imag / 2), 2 * np.cos(of.imag / 2)
    images = 0 if math.isinf(period) else math.floor(_FADED / period + 0.5)
    table = np.empty((len(at), len(of)))
    step = max(_VALUES_AT_ONCE // len(of), 1)
    for first in range(0, len(at), step):
        some = at[first : first + step, None]
        a, b = np.sin(some.imag / 2) * cosine, np.cos(some.imag / 2) * sine
        direct, mirrored = (a - b) ** 2, (a + b) ** 2
        apart = np.abs(some.real - of.real)
        if math.isinf(period):
            along = apart
        else:
            apart = np.minimum(apart, period - apart)
            along = apart - apart**2 / period
        product = _near_field(apart, direct, mirrored)
        for image in range(1, images + 1):
            product *= _near_field(image * period - apart, direct, mirrored)
            product *= _near_field(image * period + apart, direct, mirrored)
        table[first : first + step] = (np.log(product) + 2 * along) / (-4 * math.pi)
    return table


def _near_field(apart: Floats, direct: Floats, mirrored: Floats) -> Floats:
    """Returns the factor that tends to 1 along the strip, for a source and its mirror image."""
    less_one = np.expm1(-apart)
    faded, square = less_one + 1, less_one**2
    return np.asarray((square + faded * direct) * (square + faded * mirrored))

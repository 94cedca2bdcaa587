"""The closed form for one break in an endless rope whose rubber creeps."""

import math

from fdsolve.rope import Rope
from fdsolve.validation._shapes import broken_cables
from fdsolve.validation.scope import Extension, require, require_classical, require_only

_FADED = 40.0  # the integrand's exponent, beyond which it adds less than rounding does


def creep_growth(case: Rope) -> float:
    """Gives the factor by which one break in an endless rope has opened further at the rope's age.

    Such a rope has no length of its own, so the forces in the broken section never change, and in
    the Laplace domain the opening goes as one over the root of the modulus. For one term of
    relaxation with the share q, and t in units of its time, the inverse of that is

        exp(-a t) I0(b t) + the integral of the same from 0 to t,   a = 1 - q / 2,  b = q / 2.

    Args:
        case: An endless rope of any section, with one break and one term of relaxation.

    Returns:
        The opening at its age, over that when it was new.

    Raises:
        NotApplicableError: The rope is not of that kind.
    """
    from scipy.integrate import quad
    from scipy.special import i0e

    require_only(case, [Extension.AGE])
    require_classical(case)
    require(all(case.open_ends), "the rope is not endless")
    require(not (case.zones or case.drums or case.transitions), "the rope has zones or bends")
    require(len(broken_cables(case)) == 1, "the rope does not have exactly one break")
    require(len(case.rubber.relaxation) == 1, "the relaxation does not have exactly one term")
    (term,) = case.rubber.relaxation
    lasting = 1 - term.share  # a - b

    def kernel(t: float) -> float:
        return math.exp(-lasting * t) * float(i0e(term.share / 2 * t))

    t = min((case.age or 0.0) / term.time, _FADED / lasting)
    return kernel(t) + float(quad(kernel, 0, t, epsabs=0, epsrel=1e-12, limit=200)[0])

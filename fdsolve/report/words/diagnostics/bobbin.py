"""The diagnostics of a winding."""

from collections.abc import Callable

from fdsolve._words import numbered

WORDS: dict[str, Callable[..., str]] = {
    "large-squeeze": lambda squeeze: (
        f"The pressure is {100 * squeeze:.3g} % of the radial modulus. Rubber is not "
        "linear under so large a squeeze."
    ),
    "turns-lift": lambda turns: (
        f"The pressure under {numbered('turn', turns)} is negative: they lift."
    ),
}

"""Numbers with no more digits than their accuracy supports."""

import math


def supported(value: float, error: float, most: int = 4) -> str:
    """Writes at most `most` significant digits, of which the last is worth at least the error."""
    if not value or abs(value) <= error:
        return "0"
    last = math.floor(math.log10(abs(value))) - most + 1
    if error > 0:
        last = max(last, math.ceil(math.log10(error)))
    if not -12 < last < 9:
        return f"{value:.{max(math.floor(math.log10(abs(value))) - last, 0)}e}"
    return f"{round(value, -last) + 0.0:.{max(-last, 0)}f}"


def position(x: float) -> str:
    """Writes a position in metres, to a tenth of a millimetre."""
    return f"{round(x, 4) + 0.0:.10g}"

"""The seeds of the property tests."""

import os


def seeds(count):
    """Returns the first few, or the range that FDSOLVE_SEEDS gives as in 10:40, to try more."""
    start, _, stop = os.environ.get("FDSOLVE_SEEDS", f"0:{count}").partition(":")
    return range(int(start), int(stop))

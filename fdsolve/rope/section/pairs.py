"""The slip between the two members of each pair, as a matrix."""

import numpy as np
from scipy.sparse import csr_array

from fdsolve._types import Ints


def differences(pairs: Ints, count: int) -> csr_array:
    """Returns (pairs, count): it takes values to each pair's first less its second, from 0."""
    entries = np.tile([1.0, -1.0], len(pairs)), pairs.ravel(), 2 * np.arange(len(pairs) + 1)
    return csr_array(entries, shape=(len(pairs), count))

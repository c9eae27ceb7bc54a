"""Array types, and ragged rows kept as flat arrays."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

RowFunction = Callable[[Ints, Floats], Floats]
"""Many functions at once: element i of the result is function number `rows[i]` at `x[i]`."""

# Once glibc has seen a large block freed, it keeps the memory of smaller ones rather than asking the system for it
# again. That saves a fifth of the time of sums with many temporary arrays. The block itself is never touched.
np.empty(30 * 2**20, dtype=np.uint8)


def ragged_range(lengths: Ints) -> tuple[Ints, Ints]:
    """The row and the place in it of every element of rows with these lengths."""
    rows = np.repeat(np.arange(len(lengths)), lengths)
    return rows, np.arange(len(rows)) - np.repeat(np.cumsum(lengths) - lengths, lengths)


def row_sums(rows: Ints, values: Floats, count: int) -> Floats:
    return np.bincount(rows, values, count).astype(np.float64, copy=False)


def without_tails(chances: Floats, tail: float) -> Bools:
    """Which to keep, so that at most `tail` is left out at each end."""
    return (chances.cumsum() > tail) & (chances[::-1].cumsum()[::-1] > tail)


def clipped(values: Floats | float, lowest: Floats | float, highest: Floats | float) -> Floats:
    """`np.clip`, in a third of its time on short arrays."""
    return np.minimum(np.maximum(values, lowest), highest)


def log_sum(logs: Floats) -> Floats:
    """log Σ exp along the first axis. It is many times quicker than scipy's on short arrays."""
    return logs[0] if len(logs) == 1 else np.logaddexp.reduce(logs, axis=0)

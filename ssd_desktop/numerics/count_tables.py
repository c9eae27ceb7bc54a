"""The chance of every likely count, for many sizes at once: one row of a table for each.

The rows can be very long, so the arithmetic is done on some columns at a time.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.numerics.interrupt import checkpoint

_CELLS = 60_000
_COLUMNS = 16_384
"""So many fit the processor's cache. It affects only the time."""
_LONGEST_ODDS = 1e30


def some_columns(width: int) -> Iterator[slice]:
    return (slice(first, min(first + _COLUMNS, width)) for first in range(0, width, _COLUMNS))


def groups(widths: Floats) -> Iterator[slice]:
    """Runs of neighbouring rows that make a table of a handy size, when each is padded to the widest."""
    start = 0
    while start < len(widths):
        checkpoint()
        cells = np.maximum.accumulate(widths[start:]) * np.arange(1, len(widths) - start + 1)
        stop = start + max(int(np.count_nonzero(cells <= _CELLS)), 1)
        yield slice(start, stop)
        start = stop


def binomial_table(n: Floats, first: Floats, width: int, chance: Floats | float) -> Floats:
    """The chances of `first` successes and the next counts, given that there are no other outcomes."""
    odds = np.reshape(np.maximum(chance, 1 / _LONGEST_ODDS) / np.maximum(1 - chance, 1 / _LONGEST_ODDS), (-1, 1))
    return _from_ratios(lambda successes, failures: failures / (successes + 1) * odds, n, first, width)


def beta_binomial_table(n: Floats, first: Floats, width: int, a: float, b: float) -> Floats:
    def ratio(successes: Floats, failures: Floats) -> Floats:
        return (successes + a) * failures / ((successes + 1) * (np.maximum(failures - 1, 0) + b))

    return _from_ratios(ratio, n, first, width)


def _from_ratios(ratio: Callable[[Floats, Floats], Floats], n: Floats, first: Floats, width: int) -> Floats:
    """Each term from the one before, which is both quicker and more exact than gamma functions. `ratio` gives
    P(s + 1)/P(s) from s and n − s.

    Where a row starts so far from its peak that the products overflow, their logs are added instead.
    """
    ratios = np.empty((len(n), width))
    ratios[:, 0] = 1
    for columns in some_columns(width - 1):
        successes = first[:, None] + np.arange(columns.start, columns.stop, dtype=float)
        ratios[:, 1:][:, columns] = ratio(successes, np.maximum(n[:, None] - successes, 1e-200))
    checkpoint()
    with np.errstate(over="ignore", invalid="ignore"):
        table = ratios.cumprod(axis=1)
        totals = table.sum(axis=1, keepdims=True)
    if (far := ~np.isfinite(totals[:, 0])).any():
        checkpoint()
        logs = np.log(ratios[far]).cumsum(axis=1)
        table[far] = np.exp(logs - logs.max(axis=1, keepdims=True))
        totals = table.sum(axis=1, keepdims=True)
    table /= totals
    return table

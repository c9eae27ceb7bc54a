"""Sets of results, as the treatment arm's results that belong for each of some control results."""

from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from ssd_desktop.numerics.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Region:
    """A column for each control result. Each row is a separate interval, from `lower` up to just before `upper`.

    Conditions on the posterior give one interval. A prediction of equivalence can give more.
    """

    lower: Floats
    upper: Floats

    @classmethod
    def beyond(cls, cuts: Floats, above: bool) -> "Region":
        end = np.full((1, len(cuts)), np.inf)
        return cls(cuts[None], end) if above else cls(-end, cuts[None])

    @classmethod
    def nothing(cls, columns: int) -> "Region":
        return cls.beyond(np.full(columns, np.inf), above=True)

    @classmethod
    def between(cls, columns: Ints, ends: Floats, count: int) -> "Region":
        """From the ends of every interval, in order within each of `count` columns, which are themselves in order."""
        rank = np.arange(len(columns)) - np.searchsorted(columns, columns)
        table = np.full((int(rank.max(initial=1)) + 1, count), np.inf)
        table[rank, columns] = ends
        return cls(table[0::2], table[1::2])

    def __and__(self, other: "Region") -> "Region":
        lower = np.maximum(self.lower[:, None], other.lower).reshape(-1, self.lower.shape[1])
        upper = np.minimum(self.upper[:, None], other.upper).reshape(lower.shape)
        used = (upper > lower).any(axis=1) | (len(lower) == 1)
        return Region(lower[used], np.maximum(upper, lower)[used])

    def __invert__(self) -> "Region":
        lower, upper = np.full((2, len(self.lower) + 1, self.lower.shape[1]), np.inf)
        lower[0], lower[1:], upper[:-1] = -np.inf, np.sort(self.upper, axis=0), np.sort(self.lower, axis=0)
        used = (upper > lower).any(axis=1)
        return Region(lower[used], upper[used])

    def take(self, columns: Ints | slice) -> "Region":
        return Region(self.lower[:, columns], self.upper[:, columns])

    def holds(self, results: Floats) -> Bools:
        """A row for each of the treatment arm's results."""
        x = results[:, None]
        inside = [_between(x, lower, upper) for lower, upper in zip(self.lower, self.upper, strict=True)]
        return reduce(or_, inside) if inside else np.zeros((len(x), self.lower.shape[1]), dtype=bool)


def _between(x: Floats, lower: Floats, upper: Floats) -> Bools:
    """Most intervals have no end on one side, which halves the work."""
    if upper.min() == np.inf:
        return x >= lower
    return x < upper if lower.max() == -np.inf else (x >= lower) & (x < upper)


def changes(belongs: Bools) -> tuple[Ints, Ints]:
    """In a table of results, the column and row of each place where an interval starts or has just ended."""
    padded = np.zeros((belongs.shape[1], len(belongs) + 2), dtype=bool)
    padded[:, 1:-1] = belongs.T
    return np.divmod(np.flatnonzero(padded[:, 1:] != padded[:, :-1]), len(belongs) + 1)

"""What a method hands to the search: a curve over n, its target and its limit."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ssd_desktop.numerics.arrays import Bools, Floats

TIE = 1e-9


def tied(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=TIE)


def faded_size(prior_size: float) -> float:
    """A size at which a prior of this size is 3% of the posterior, and a posterior from counts is nearly normal.

    A curve's humps lie below it. That is a safety factor, held by each method's test against `every_size`.
    """
    return 30 * prior_size + 100


@dataclass(frozen=True)
class Goal:
    """A value wanted at least (`large`) or at most a threshold. Equality meets, to a relative 1e-9."""

    threshold: float
    large: bool

    @property
    def edge(self) -> float:
        """The last value that still meets."""
        return self.threshold + TIE * abs(self.threshold) * (-1 if self.large else 1)

    def margin(self, values: Floats) -> Floats:
        """How far the values are on the right side. What is infinite or undefined never meets."""
        return np.where(np.isfinite(values), values - self.edge if self.large else self.edge - values, -np.inf)

    def meets(self, value: float) -> bool:
        return bool(self.margin(np.array(value)) >= 0)


class Values(NamedTuple):
    """A curve's values. For a saw-toothed curve, `low` and `high` enclose the tips of the teeth about each size.

    The search takes a stretch on trust only where both its ends are clear of the target by these bounds, and tries
    every size elsewhere. Bounds that are too wide cost time; bounds that are too narrow give a wrong n.
    """

    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def smooth(cls, value: Floats) -> "Values":
        return cls(value, value, value)


@dataclass(frozen=True)
class SearchPlan:
    """How closely the search must follow a curve. The defaults suit one that is smooth and cheap."""

    step: float = 1.12
    """The ratio of neighbouring sizes in the first grid, which widens once the priors have faded."""
    prior_size: float = 1.0
    """The most observations that an analysis prior is worth."""
    furthest: float = 1e15
    """How far the grid runs, if that is beyond four times `max_n`."""
    monotone_from: float = math.inf
    """A size beyond which the trend is known to move only towards the limit, so that the grid can thin out."""
    landmarks: Sequence[int] = ()
    """Sizes that the grid must hold, such as the top of a narrow hump."""
    neighbours: int = 1
    """How many sizes past a crossing to try, for ripples that `Values` does not bound."""
    splits: int = 8
    """Into how many parts a doubtful stretch is cut at a time: 2 where each size is costly."""
    batch: int = 512
    """The most sizes to evaluate in one call, which bounds memory and the time between points."""
    budget: int = 60_000
    """The most `effort` to spend before giving up."""
    exhaustive: float = math.inf
    """The most `effort` to spend on trying every size that is in doubt. Past it, the trend may clear a stretch."""
    horizon: bool = False
    """Whether "every larger size" means each up to 1.25 n + 20, and beyond that only those of the grid."""
    largest: float = math.inf
    """The largest size that can be worked out. It takes the place of a larger `max_n`."""


class Curve(ABC):
    """A criterion's value as a function of n. `goal` holds the target, and `limit` the value as n grows for ever."""

    goal: Goal
    limit: float
    plan: SearchPlan = SearchPlan()

    @abstractmethod
    def evaluate(self, sizes: Floats, *, quick: bool = False) -> Values:
        """The curve at these whole sizes; NaN where it is undefined.

        With `quick`, a value need only be good to about 1% of its distance from the target.
        """

    def holds_between(self, lower: Floats, upper: Floats, met: Bools) -> Bools:
        """Whether every size from `lower` to `upper`, both included, has the verdict `met`, as do sizes either side.

        A curve that can prove it need give no teeth in its `Values`. Any other is taken to have a smooth trend.
        """
        return np.ones(len(met), dtype=bool)

    def effort(self, sizes: Floats) -> float:
        """What these sizes cost, where a small one counts 1. It is no timing, so a refusal is the same everywhere."""
        return len(sizes)

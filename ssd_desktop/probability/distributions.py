"""The distributions that stated priors come to, on the model's scale."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ssd_desktop.numerics import student
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.numerics.counts import BetaBinomial, Binomial, Counts, MixedCounts
from ssd_desktop.numerics.roots import narrowed

Show = Callable[[float], str]

_TINY = 1e-200
"""Stands in for a quantile or a density's argument that has underflowed to 0."""


class Distribution:
    """An opinion about a parameter. What has no meaning for one kind raises `NotImplementedError`."""

    size_definition: ClassVar[str] = ""
    """What `effective_size` is, in words."""

    @property
    def centre(self) -> float:
        """The mean."""
        raise NotImplementedError

    @property
    def variance(self) -> float:
        raise NotImplementedError

    @property
    def effective_size(self) -> float:
        """How many observations it is worth: 0 if it is improper."""
        raise NotImplementedError

    @property
    def parts(self) -> Sequence[tuple[float, "Distribution"]]:
        """A mixture's weights and components. Any other distribution is its own only part."""
        return [(1.0, self)]

    @property
    def shapes(self) -> Sequence[float]:
        """Its shape parameters, which the special functions can take only within limits."""
        return ()

    def density(self, x: Floats) -> Floats:
        raise NotImplementedError

    def cdf(self, x: ArrayLike) -> Floats:
        raise NotImplementedError

    def quantile(self, chance: float) -> float:
        raise NotImplementedError

    def interval(self, chance: float = 0.95) -> tuple[float, float]:
        """The central one."""
        return self.quantile((1 - chance) / 2), self.quantile((1 + chance) / 2)

    def size_with(self, mean: float, variance: float) -> float:
        """The effective size of the distribution of this kind that has these moments."""
        raise NotImplementedError

    def predicted_counts(self) -> Counts:
        """The number of successes that it predicts, as a prior on a rate."""
        raise NotImplementedError

    def formula(self, show: Show) -> str:
        """Its parameters, as a statistician would write them."""
        return ""


@dataclass(frozen=True)
class Point(Distribution):
    value: float

    @property
    def centre(self) -> float:
        return self.value

    @property
    def variance(self) -> float:
        return 0.0

    @property
    def effective_size(self) -> float:
        return math.inf

    def cdf(self, x: ArrayLike) -> Floats:
        return np.greater_equal(x, self.value).astype(float)

    def quantile(self, chance: float) -> float:
        return self.value

    def predicted_counts(self) -> Counts:
        return Binomial(self.value)

    def formula(self, show: Show) -> str:
        return show(self.value)


@dataclass(frozen=True)
class Beta(Distribution):
    a: float
    b: float

    size_definition = "the beta prior's a + b"

    @classmethod
    def worth(cls, mean: float, size: float) -> "Beta":
        return cls(mean * size, (1 - mean) * size)

    @property
    def size(self) -> float:
        return self.a + self.b

    @property
    def mean(self) -> float:
        return self.a / self.size

    @property
    def centre(self) -> float:
        return self.mean

    @property
    def variance(self) -> float:
        return self.mean * (1 - self.mean) / (self.size + 1)

    @property
    def effective_size(self) -> float:
        return self.size

    @property
    def shapes(self) -> Sequence[float]:
        return self.a, self.b

    def density(self, x: Floats) -> Floats:
        log = special.xlogy(self.a - 1, x) + special.xlog1py(self.b - 1, -x) - special.betaln(self.a, self.b)
        return np.exp(np.minimum(log, -math.log(_TINY)))

    def cdf(self, x: ArrayLike) -> Floats:
        return special.betainc(self.a, self.b, np.clip(x, 0, 1))

    def quantile(self, chance: float) -> float:
        return float(special.betaincinv(self.a, self.b, chance))

    def size_with(self, mean: float, variance: float) -> float:
        return mean * (1 - mean) / variance - 1

    def predicted_counts(self) -> Counts:
        return BetaBinomial(self.a, self.b)

    def formula(self, show: Show) -> str:
        return f"Beta({show(self.a)}, {show(self.b)})"


@dataclass(frozen=True)
class Normal(Distribution):
    """Variance σ²/`size`, with σ = `sd` that of one observation. A size of 0 is the flat prior.

    Where σ is uncertain, `sd` and `df` are those of one observation's Student t distribution, and so this is a t too.
    """

    mean: float
    size: float
    sd: float = 1.0
    df: float = math.inf

    size_definition = "one observation's variance over the prior's"

    @property
    def spread(self) -> float:
        return self.sd / math.sqrt(self.size)

    @property
    def centre(self) -> float:
        return self.mean

    @property
    def variance(self) -> float:
        return self.spread**2 / (1 - 2 / self.df) if self.df > 2 else math.inf

    @property
    def effective_size(self) -> float:
        return self.size

    def density(self, x: Floats) -> Floats:
        return student.density(self.df, (x - self.mean) / self.spread) / self.spread

    def cdf(self, x: ArrayLike) -> Floats:
        return student.cdf(self.df, np.subtract(x, self.mean) / self.spread)

    def quantile(self, chance: float) -> float:
        return self.mean + self.spread * float(student.quantile(self.df, chance))

    def size_with(self, mean: float, variance: float) -> float:
        return self.sd**2 / (1 - 2 / self.df) / variance

    def formula(self, show: Show) -> str:
        spread = f"SD {show(self.spread)}" if math.isinf(self.df) else f"variance σ²/{show(self.size)}"
        return f"normal with mean {show(self.mean)} and {spread}"


@dataclass(frozen=True)
class Gamma(Distribution):
    """For a rate of events or a precision. With a `rate` of 0 it is improper."""

    shape: float
    rate: float

    size_definition = "the gamma's shape"

    @property
    def centre(self) -> float:
        return self.shape / self.rate if self.rate else math.nan

    @property
    def variance(self) -> float:
        return self.shape / self.rate**2

    @property
    def effective_size(self) -> float:
        """In events."""
        return self.shape if self.rate else 0.0

    @property
    def shapes(self) -> Sequence[float]:
        return (self.shape,)

    def density(self, x: Floats) -> Floats:
        scaled = self.rate * x
        return np.exp(special.xlogy(self.shape - 1, scaled) - scaled - special.gammaln(self.shape)) * self.rate

    def cdf(self, x: ArrayLike) -> Floats:
        return special.gammainc(self.shape, self.rate * np.maximum(x, 0))

    def quantile(self, chance: float) -> float:
        return max(float(special.gammaincinv(self.shape, chance)), _TINY) / self.rate

    def size_with(self, mean: float, variance: float) -> float:
        return mean**2 / variance

    def sd_interval(self, chance: float = 0.95) -> tuple[float, float]:
        """The central interval of the SD, as a prior on the precision 1/SD²."""
        lower, upper = self.interval(chance)
        return upper**-0.5, lower**-0.5

    def formula(self, show: Show) -> str:
        return f"Gamma({show(self.shape)}, {show(self.rate)})"


@dataclass(frozen=True)
class NormalGamma(Distribution):
    """The precision λ is gamma, and given λ the mean is normal with variance 1/(`size` λ). All 0 is the reference."""

    mean: float
    size: float
    shape: float
    rate: float

    size_definition = "the prior's size"

    @property
    def precision(self) -> Gamma:
        return Gamma(self.shape, self.rate)

    @property
    def centre(self) -> float:
        return self.mean

    @property
    def effective_size(self) -> float:
        return self.size

    @property
    def shapes(self) -> Sequence[float]:
        return (self.shape,)

    def quantile(self, chance: float) -> float:
        """Of the mean, which is Student t."""
        return Normal(self.mean, self.size, math.sqrt(self.rate / self.shape), 2 * self.shape).quantile(chance)

    def formula(self, show: Show) -> str:
        return (
            f"normal-gamma with mean {show(self.mean)}, size {show(self.size)}, shape {show(self.shape)} and rate "
            f"{show(self.rate)}"
        )


@dataclass(frozen=True)
class PriorClass(Distribution):
    """Every beta or normal prior with this mean and a size in the range, which may be infinite."""

    mean: float
    least: float
    most: float

    @classmethod
    def of(cls, prior: Distribution) -> "PriorClass":
        """A single prior is a class of one."""
        if isinstance(prior, PriorClass):
            return prior
        if not isinstance(prior, Beta | Normal):
            raise TypeError(f"A class cannot hold {prior}.")
        return cls(prior.mean, prior.size, prior.size)

    @property
    def centre(self) -> float:
        return self.mean

    @property
    def effective_size(self) -> float:
        """Of a typical member."""
        return (self.least + self.most) / 2 if math.isfinite(self.most) else max(self.least, 1)

    def formula(self, show: Show) -> str:
        return show(self.mean)


@dataclass(frozen=True)
class Mixture(Distribution):
    """The weights are positive and sum to 1, and no component is a mixture: see `mixed`."""

    weights: tuple[float, ...]
    components: tuple[Distribution, ...]

    size_definition = "the size of one prior with the same mean and variance"

    @property
    def parts(self) -> Sequence[tuple[float, Distribution]]:
        return list(zip(self.weights, self.components, strict=True))

    @property
    def centre(self) -> float:
        return sum(weight * part.centre for weight, part in self.parts)

    @property
    def variance(self) -> float:
        return sum(weight * (part.variance + (part.centre - self.centre) ** 2) for weight, part in self.parts)

    @property
    def effective_size(self) -> float:
        """By its moments, which suits a single prior in its place. What is reported is in effective_size.py."""
        return self.components[0].size_with(self.centre, self.variance)

    def density(self, x: Floats) -> Floats:
        return np.sum([weight * part.density(x) for weight, part in self.parts], axis=0)

    def cdf(self, x: ArrayLike) -> Floats:
        return np.sum([weight * part.cdf(x) for weight, part in self.parts], axis=0)

    def quantile(self, chance: float) -> float:
        ends = [part.quantile(chance) for part in self.components]
        return narrowed(lambda x: self.cdf(x) - chance, min(ends), max(ends))

    def predicted_counts(self) -> Counts:
        return MixedCounts(self.weights, tuple(part.predicted_counts() for part in self.components))

    def formula(self, show: Show) -> str:
        return " + ".join(f"{show(weight)} × {part.formula(show)}" for weight, part in self.parts)


def mixed(parts: Iterable[tuple[float, Distribution]]) -> Distribution:
    """The mixture of these, flattened, with its weights rescaled and any of 0 left out. One part is itself."""
    flat = [(weight * inner, part) for weight, outer in parts for inner, part in outer.parts]
    total = sum(weight for weight, _ in flat)
    weights, components = zip(*((weight / total, part) for weight, part in flat if weight / total), strict=True)
    return Mixture(weights, components) if len(components) > 1 else components[0]


@dataclass(frozen=True)
class MultivariateNormal(Distribution):
    mean: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]

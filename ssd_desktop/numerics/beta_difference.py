"""The difference X − Y of independent beta variables, for parameters from 0.001 to 1e9.

`plain_chance_above` is the definition. `chance_above` is its fast path, and gives the density too. For d ≥ 0, X − d and
Y overlap only on (0, 1 − d). On the logit of that stretch both densities are smooth, with exponential tails. Where both
matter, one set of Gauss–Legendre nodes gives the running integral of one density and its integral against the other,
so that a value costs two incomplete beta functions. Chances are good to about 1e-11.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike
from scipy import special

from ssd_desktop.numerics import stirling
from ssd_desktop.numerics.arrays import Bools, Floats, Ints
from ssd_desktop.numerics.interrupt import checkpoint
from ssd_desktop.numerics.panels import adaptive_nodes

_ORDER = 40
"""Nodes in a panel: enough for two normal densities over the 15 SDs in which they matter, so one usually serves."""
_NODES, _WEIGHTS = legendre.leggauss(_ORDER)
_TO_COEFFICIENTS = np.linalg.inv(legendre.legvander(_NODES, _ORDER - 1))
_LAST_COEFFICIENTS = _TO_COEFFICIENTS[-2:].T
_INTEGRAL_BEYOND = -legendre.legval(_NODES, legendre.legint(_TO_COEFFICIENTS, lbnd=1))
_PANELS = (1, 2, 4, 12, 36)
"""Tried in turn. That the last is enough is held by `test_mirroring_changes_nothing_over_the_whole_range`."""
_ROUGH = 3e-6
"""For the last Legendre coefficients. Gauss's rule has twice their degree, so its error is near their square."""
_NEGLIGIBLE_LOG = 27.0
"""exp(−27) is 2e-12 of a density's peak, or as a chance."""
_POWER_LAW_LOGIT = 55.0
"""Within exp(−55) of an end, (1 − x)^b is 1 to 1e-15 even for b = 1e9, so a density is a plain power."""
_CHUNK = 384
"""Cases whose arrays fit the processor's cache. It affects only the time."""


def plain_chance_above(a_x: float, b_x: float, a_y: float, b_y: float, d: float) -> float:
    """P(X − Y > d) = ∫ P(X > Q(u) + d) du over 0 < u < 1, with Q the quantile function of Y."""

    def given(_: Ints, u: Floats) -> tuple[Floats, Floats]:
        return np.ones(len(u)), 1 + special.betaincc(a_x, b_x, np.clip(special.betaincinv(a_y, b_y, u) + d, 0, 1))

    return float(adaptive_nodes(given, np.array([[0.0, 1.0]]), tolerance=1e-11).means(1)[0]) - 1


def chance_above(a_x: ArrayLike, b_x: ArrayLike, a_y: ArrayLike, b_y: ArrayLike, d: ArrayLike) -> Floats:
    """P(X − Y > d) for X ~ Beta(a_x, b_x) and Y ~ Beta(a_y, b_y). The arguments are broadcast together."""
    given = np.array(np.broadcast_arrays(a_x, b_x, a_y, b_y, d), dtype=float)
    if given[0].size < _CHUNK:
        return chance_and_density(*given)[0]
    chance = _if_far_apart(*given)
    close = np.isnan(chance)
    chance[close] = chance_and_density(*given[:, close])[0]
    return chance


def _if_far_apart(a_x: Floats, b_x: Floats, a_y: Floats, b_y: Floats, d: Floats) -> Floats:
    """0 or 1 where X − d and Y all but surely keep to their own sides of a point between them; elsewhere NaN.

    By Chernoff's bound, Beta(a, b) with mean m lies beyond t with a chance of at most (t/m)^a ((1 − t)/(1 − m))^b.
    """
    a, b = np.array([a_x, a_y]), np.array([b_x, b_y])
    mean, rest = a / (a + b), b / (a + b)
    sd, gap = np.sqrt(mean * rest / (a + b + 1)), mean[0] - d - mean[1]
    moves = np.array([-sd[0], sd[1]]) * (gap / sd.sum(axis=0))
    with np.errstate(divide="ignore"):
        log_bounds = a * np.log1p(np.maximum(moves / mean, -1)) + b * np.log1p(np.maximum(-moves / rest, -1))
    return np.where(log_bounds.max(axis=0) < -_NEGLIGIBLE_LOG, gap > 0, np.nan)


def chance_and_density(
    a_x: ArrayLike, b_x: ArrayLike, a_y: ArrayLike, b_y: ArrayLike, d: ArrayLike
) -> tuple[Floats, Floats]:
    """P(X − Y > d), and at no further cost the density of X − Y at d, which is huge where it has a pole."""
    given = np.array(np.broadcast_arrays(a_x, b_x, a_y, b_y, d), dtype=float)
    flat = given.reshape(5, -1)
    swapped = flat[4] < 0
    shapes, gap = np.where(swapped, flat[[2, 3, 0, 1]], flat[:4]), np.abs(flat[4])
    chance, density = np.zeros((2, len(gap)))
    possible = np.flatnonzero(gap < 1)
    for start in range(0, len(possible), _CHUNK):
        checkpoint()
        some = possible[start : start + _CHUNK]
        chance[some], density[some] = _overlap(shapes[0::2, some], shapes[1::2, some], gap[some])
    chance = np.clip(np.where(swapped, 1 - chance, chance), 0, 1)
    return chance.reshape(given.shape[1:]), density.reshape(given.shape[1:])


class _TwoBetas(NamedTuple):
    """The first row of each array is for X, the second for Y. The lesser parameter is `few`."""

    few: Floats
    size: Floats
    flipped: Bools
    log_peak: Floats

    @classmethod
    def of(cls, a: Floats, b: Floats) -> "_TwoBetas":
        size = a + b
        of_size, of_a, of_b = stirling.remainder(np.array([size, a, b]))
        return cls(np.minimum(a, b), size, a > b, np.log(a * b / (2 * np.pi * size)) / 2 + of_size - of_a - of_b)

    def take(self, chosen: Ints) -> "_TwoBetas":
        return _TwoBetas._make(part[:, chosen] for part in self)

    def densities(self, below: Floats, above: Floats, d: Floats) -> Floats:
        """Of X at 1 − `above` and of Y at `below`, measured from their peaks so that no large terms cancel."""
        few, size, flipped, log_peak = (part[..., None] for part in self)
        densities = np.empty((2, *below.shape))
        for row, (value, rest) in enumerate(((below + d, above), (below, above + d))):
            odds = np.divide(rest, value, out=value / rest, where=flipped[row])
            odds *= (size[row] - few[row]) / few[row]
            log = few[row] * np.log(odds)
            log -= size[row] * np.log1p(few[row] / size[row] * (odds - 1))
            np.divide(np.exp(log + log_peak[row]), value * rest, out=densities[row])
        return densities


def _highest_logit(a: Floats, b: Floats) -> Floats:
    """Beyond this the tail is negligible. The log density is concave, so Newton's steps stay on the safe side."""
    size = a + b
    normal = np.sqrt(2 * _NEGLIGIBLE_LOG * size / (a * b))
    logit = np.log(a / b) + np.log1p(normal + normal**2 / 2)
    floor = -a * np.log1p(b / a) - b * np.log1p(a / b) - _NEGLIGIBLE_LOG
    for _ in range(2):
        height = a * special.log_expit(logit) + b * special.log_expit(-logit) - floor
        logit = logit + height / (b * special.expit(logit) - a * special.expit(-logit))
    return logit


def _shared_range(a: Floats, b: Floats, d: Floats) -> Floats:
    """The ends of the stretch on which both matter, as logits of (0, 1 − d). They are equal if there is none."""
    ends = _highest_logit(np.array([b, a]), np.array([a, b]))
    ends[0] *= -1
    below, above = special.expit(ends), special.expit(-ends)
    below[:, 0] -= d
    above[:, 1] -= d
    reach = _POWER_LAW_LOGIT - np.log(np.where(d > 0, np.maximum(d, 1e-200), 1))
    logits = np.clip(np.log(np.maximum(below, 1e-300)) - np.log(np.maximum(above, 1e-300)), -reach, reach)
    lowest = logits[0].max(axis=0)
    return np.array([lowest, np.maximum(logits[1].min(axis=0), lowest)])


def _centre(a: Floats, b: Floats, d: Floats) -> Floats:
    """The logit near which the product of the densities peaks, were they normal."""
    size = a + b
    precision = size * size * (size + 1) / (a * b)
    total = precision.sum(axis=0)
    share = ((precision * a / size).sum(axis=0) - precision[0] * d) / total / (1 - d)
    room = np.clip(total**-0.5 / (1 - d), 1e-12, 0.5)
    return special.logit(np.clip(share, room, 1 - room))


def _overlap(a: Floats, b: Floats, d: Floats) -> tuple[Floats, Floats]:
    """X − d exceeds Y if it lies in a later one of three parts: below the range, within it, above it."""
    pair, ends = _TwoBetas.of(a, b), _shared_range(a, b, d)
    below, above = (1 - d) * special.expit(ends), (1 - d) * special.expit(-ends)
    y_low = _distribution(a[1], b[1], below[0], above[0] + d)
    x_high = _distribution(b[0], a[0], above[1], below[1] + d)
    chance, density, x_mass, y_mass = _integrals(pair, ends, np.clip(_centre(a, b, d), *ends), d)
    chance += y_low * (x_mass + x_high) + x_high * y_mass
    at_ends = pair.densities(below.T, above.T, d[:, None])
    density += y_low * at_ends[0, :, 0] + x_high * at_ends[1, :, 1]
    # With d = 0, both can lie beyond the same end of the range, where their densities are powers.
    piled_low, piled_high = (d == 0) & (ends[0] == -_POWER_LAW_LOGIT), (d == 0) & (ends[1] == _POWER_LAW_LOGIT)
    chance += piled_low * y_low * (1 - x_mass - x_high) * a[0] / (a[0] + a[1])
    chance += piled_high * x_high * (1 - y_mass - y_low) * b[1] / (b[0] + b[1])
    return chance, density


def _distribution(a: Floats, b: Floats, x: Floats, rest: Floats) -> Floats:
    """The beta distribution function, from whichever of x and 1 − x is held more exactly."""
    high = x > rest
    tail = special.betainc(np.where(high, b, a), np.where(high, a, b), np.minimum(x, rest))
    return np.where(high, 1 - tail, tail)


def _integrals(pair: _TwoBetas, ends: Floats, centre: Floats, d: Floats) -> Floats:
    """Within the range: P(X − d > Y), the density, and the mass of X and of Y. Rough cases get more panels.

    The nodes are even in arcsinh((logit − centre)/scale), which is straight near the centre and draws in long tails.
    """
    results = np.zeros((4, len(d)))
    scale = np.clip((ends[1] - ends[0]) / 3, 1e-300, 2)
    first, last = np.arcsinh((ends - centre) / scale)
    left = np.flatnonzero(last > first)
    for panels in _PANELS:
        if not len(left):
            break
        places = ((np.arange(panels)[:, None] + (_NODES + 1) / 2) / panels).ravel()
        width, gap, stretch = (last - first)[left, None], d[left, None], scale[left, None] / 2
        growth = np.exp(first[left, None] + width * places)
        odds = np.exp(centre[left, None] + stretch * (growth - 1 / growth))
        above = (1 - gap) / (1 + odds)
        below = above * odds
        slope = below / (1 + odds) * (growth + 1 / growth) * (stretch * width / (2 * panels))
        plain = pair.take(left).densities(below, above, gap)
        both = (plain * slope).reshape(2, -1, _ORDER)
        masses = (both @ _WEIGHTS).reshape(2, -1, panels)
        within = ((both[0] @ _INTEGRAL_BEYOND * both[1]) @ _WEIGHTS).reshape(-1, panels)
        results[0, left] = (within + masses[0] * (np.cumsum(masses[1], axis=1) - masses[1])).sum(axis=1)
        results[1, left] = (both[0].reshape(slope.shape) * plain[1]) @ np.tile(_WEIGHTS, panels)
        results[2:, left] = masses.sum(axis=2)
        left = left[np.abs(both @ _LAST_COEFFICIENTS).reshape(2, len(left), -1).max(axis=(0, 2)) > _ROUGH]
    return results

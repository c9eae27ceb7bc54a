"""Logs of gamma functions, arranged so that large arguments lose no digits."""

import math

import numpy as np
from scipy import special

from ssd_desktop.numerics.arrays import Floats

_LARGE = 30
"""From here the series' first neglected term, 1/(1188 x⁹), is below 1e-16."""
_STRAIGHT = 300
"""Beyond this a fall is a straight line, and eˣ would overflow."""


def remainder(x: Floats | float) -> Floats:
    """log Γ(x) less Stirling's approximation, (x − 1/2) log x − x + log(2π)/2."""
    direct = special.gammaln(x) - (x - 0.5) * np.log(x) + x - math.log(2 * math.pi) / 2
    large = np.maximum(x, _LARGE)
    square = large * large
    series = (1 / 12 - (1 / 360 - (1 / 1260 - 1 / 1680 / square) / square) / square) / large
    return np.where(np.less(x, _LARGE), direct, series)


def log_rising(x: Floats | float, steps: Floats) -> Floats:
    """log Γ(x + steps) − log Γ(x)."""
    end = x + steps
    return (x - 0.5) * np.log1p(steps / x) + steps * (np.log(end) - 1) + remainder(end) - remainder(x)


def log_odds_log_density(a: Floats, b: Floats, shift: Floats) -> Floats:
    """The log density of the log odds of Beta(a, b), at this shift from their mode, log(a/b)."""
    size = a + b
    return log_odds_log_peak(a, b) - size * log_odds_fall(np.minimum(a, b) / size, np.where(a < b, shift, -shift))


def log_odds_log_peak(a: Floats, b: Floats) -> Floats:
    """That log density at the mode."""
    size = a + b
    shapes = np.empty((3, *np.shape(size)))
    shapes[0], shapes[1], shapes[2] = size, a, b
    of_size, of_a, of_b = remainder(shapes)
    return np.log(a * b / (2 * math.pi * size)) / 2 + of_size - of_a - of_b


def log_odds_fall(rarer: Floats, away: Floats) -> Floats:
    """How far it falls, over a + b, as the log odds of the rarer outcome, whose mean rate is `rarer`, move `away`."""
    if away.max(initial=0) > _STRAIGHT:
        within = np.minimum(away, _STRAIGHT)
        return log_odds_fall(rarer, within) + (1 - rarer) * (away - within)
    return np.log1p(rarer * np.expm1(away)) - rarer * away


def log_gamma_log_density(shape: Floats, shift: Floats) -> Floats:
    """The log density of the log of a gamma variable, at this shift from its mode, log(shape/rate)."""
    fall = shape * (np.expm1(np.minimum(shift, 300)) - shift)
    return np.log(shape / (2 * math.pi)) / 2 - remainder(shape) - fall

"""The mixture q of a few conjugate parts that is closest to a density p in Kullback–Leibler divergence, ∫ p log(p/q).

All is on the link scale, where a part is fixed by its mode and its spread: the SD of the normal density that bends as
sharply there. No random numbers are used, so the same density always gives the same mixture.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from ssd_desktop.numerics import stirling
from ssd_desktop.numerics.arrays import Floats
from ssd_desktop.numerics.interrupt import checkpoint

PartDensity = Callable[[Floats, Floats, Floats], Floats]
"""The log density, at x, of a part with this mode and spread."""

MOST_PARTS = 4
_CLOSE_ENOUGH = 1e-6
"""No part is added below this divergence, at which no chance is out by more than 0.07% (Pinsker's inequality)."""
_MOST_STEPS = 100
_NUDGE = 1e-3
_NUDGES = _NUDGE * np.array([0, 1, -1])[:, None, None, None]
"""Of a part's mode and of its log spread, for their first and second central differences."""


class Tabulated(NamedTuple):
    """A density at the places of a quadrature rule, each of which holds this share of the probability."""

    places: Floats
    density: Floats
    shares: Floats


def two_half_normals(meeting: float, sd_below: float, sd_above: float) -> Tabulated:
    """Each holds half the probability, and has its own Gauss–Legendre rule out to 6 SDs."""
    nodes, weights = legendre.leggauss(48)
    scores, sds = 3 * (nodes + 1), np.array([[-sd_below], [sd_above]])
    heights = np.exp(-(scores**2) / 2) / math.sqrt(2 * math.pi)
    return Tabulated((meeting + sds * scores).ravel(), (heights / abs(sds)).ravel(), np.tile(3 * weights * heights, 2))


class FittedParts(NamedTuple):
    """The heaviest part first."""

    weights: Floats
    modes: Floats
    spreads: Floats


def closest_mixture(target: Tabulated, part: PartDensity) -> FittedParts:
    """Fits one part, and then adds one at a time: each way of splitting a part in two is tried, and the best kept."""
    mean = target.shares @ target.places
    log_sd = math.log(target.shares @ (target.places - mean) ** 2) / 2
    # A wide gamma ends in a cliff just above its mode, and must start with that beyond the whole target.
    candidates = np.array([[[0], [mode], [log_sd]] for mode in (mean, target.places.max())])
    while True:
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            fitted, divergences = _minimised(target, part, candidates)
        best = fitted[divergences.argmin()]
        if divergences.min() < _CLOSE_ENOUGH or best.shape[1] == MOST_PARTS:
            log_weights, modes, log_spreads = best[:, np.argsort(-best[0])]
            return FittedParts(special.softmax(log_weights), modes, np.exp(log_spreads))
        candidates = np.array(list(_splits(best)))


def _splits(mixture: Floats) -> Iterator[Floats]:
    """A mixture is three rows: log weights, modes and log spreads. The halves lie side by side, or one in the other."""
    for place, (log_weight, mode, log_spread) in enumerate(mixture.T):
        halves = np.array([[log_weight - math.log(2)], [mode], [log_spread]])
        for apart in ([0, math.exp(log_spread), 0], [0, 0, 1]):
            yield np.hstack([np.delete(mixture, place, axis=1), halves + np.outer(apart, [-0.5, 0.5])])


def _minimised(target: Tabulated, part: PartDensity, mixtures: Floats) -> tuple[Floats, Floats]:
    """Newton's method from each mixture, damped as by Levenberg and Marquardt. A mode moves in units of its spread."""
    divergence, descent, hessian = _divergence(target, part, mixtures)
    rows, damping = np.flatnonzero(np.isfinite(divergence)), np.full(len(mixtures), 0.01)
    for _ in range(_MOST_STEPS):
        checkpoint()
        # Taking the size of each eigenvalue leads away from saddles.
        values, vectors = np.linalg.eigh(hessian[rows])
        along = (descent[rows, None] @ vectors)[:, 0] / (np.abs(values) + damping[rows, None])
        step = (vectors @ along[..., None])[..., 0]
        promised = (step * descent[rows]).sum(axis=1)
        step = (step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1)).reshape(len(rows), 3, -1)
        step[:, 1] *= np.exp(mixtures[rows, 2])
        tried = mixtures[rows] + step
        found = _divergence(target, part, tried)
        better = found[0] < divergence[rows]
        improved = rows[better]
        for kept, new in zip((mixtures, divergence, descent, hessian), (tried, *found), strict=True):
            kept[improved] = new[better]
        damping[rows] *= np.where(better, 1 / 3, 4)
        # A mixture is left once it is far behind the best, or its next step promises too little to matter. All are
        # left once the best has settled on a good fit, and half of them have come close to it. These are safety
        # factors, held by test_a_general_optimiser_finds_nothing_closer.
        least = divergence.min()
        behind = divergence[rows] - least
        rows = rows[(behind < 30 * least) & (promised > 1e-4 * divergence[rows] + 0.01 * behind)]
        settled = least < 1e-3 and divergence.argmin() not in rows
        confirmed = settled and np.count_nonzero(divergence < 1.05 * least) >= max(len(mixtures) / 2, 2)
        if confirmed or not len(rows) or least < _CLOSE_ENOUGH:
            break
    return mixtures, divergence


def _divergence(target: Tabulated, part: PartDensity, mixtures: Floats) -> tuple[Floats, Floats, Floats]:
    """E[log(p/q)] + Σw − 1 for each mixture, minus its gradient, and its Hessian. Σw − 1 brings the weights' sum to 1.

    With ℓₖ = log(wₖ fₖ) and the parts' shares rₖ = wₖ fₖ/q, log q has the gradient g = (rₖ ∇ℓₖ) and the Hessian
    blockdiag(rₖ (∇ℓₖ ∇ℓₖᵀ + ∇²ℓₖ)) − g gᵀ. Indices: m mixture, a and b parameter, k part, x place.
    """
    log_weights, modes, log_spreads = mixtures.transpose(1, 0, 2)[..., None]
    logs = part(target.places, (modes + _NUDGES * np.exp(log_spreads))[:, None], np.exp(log_spreads + _NUDGES))
    here, up, down = logs[0, 0], logs[[1, 0, 1], [0, 1, 1]], logs[[2, 0, 2], [0, 2, 2]]
    terms = log_weights + here
    top = terms.max(axis=1, keepdims=True)
    shares, weights = np.exp(terms - top), np.exp(mixtures[:, 0])
    total = shares.sum(axis=1, keepdims=True)
    shares /= total
    log_q = (top + np.log(total))[:, 0]
    divergence = (np.log(target.density) - log_q) @ target.shares + weights.sum(axis=1) - 1

    count, parts = weights.shape
    slopes = np.ones((count, 3, *here.shape[1:]))
    slopes[:, 1], slopes[:, 2] = (up[:2] - down[:2]) * (0.5 / _NUDGE)
    g = (slopes * shares[:, None]).reshape(count, 3 * parts, -1)
    descent = g @ target.shares
    descent[:, :parts] -= weights

    weighted = g * target.shares
    blocks = np.einsum("makx,mbkx->abmk", weighted.reshape(slopes.shape), slopes)
    in_mode, in_spread, in_both = np.vecdot(up + down - 2 * here, shares * target.shares) / _NUDGE**2
    cross = (in_both - in_mode - in_spread) / 2
    blocks[1:, 1:] += [[in_mode, cross], [cross, in_spread]]
    blocks[0, 0] -= weights
    diagonal = np.einsum("abmk,kl->makbl", blocks, np.eye(parts)).reshape(count, 3 * parts, 3 * parts)
    hessian = weighted @ g.transpose(0, 2, 1) - diagonal
    return np.where(np.isfinite(hessian).all(axis=(1, 2)), divergence, np.inf), descent, hessian


def normal_part(x: Floats, mode: Floats, spread: Floats) -> Floats:
    return -(((x - mode) / spread) ** 2) / 2 - np.log(spread * math.sqrt(2 * math.pi))


def beta_shapes(mode: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """The log odds of Beta(a, b) have the mode log(a/b) and the spread √(1/a + 1/b)."""
    return (1 + np.exp(mode)) / spread**2, (1 + np.exp(-mode)) / spread**2


def beta_part(x: Floats, mode: Floats, spread: Floats) -> Floats:
    """The costly part does not depend on the spread, so it is shared by all the spreads of one mode."""
    a, b = beta_shapes(mode, spread)
    fall = stirling.log_odds_fall(special.expit(-np.abs(mode)), (x - mode) * np.where(mode < 0, 1.0, -1.0))
    return stirling.log_odds_log_peak(a, b) - (a + b) * fall


def gamma_part(x: Floats, mode: Floats, spread: Floats) -> Floats:
    """The log of a gamma variable has the mode log(shape/rate) and the spread 1/√shape."""
    return stirling.log_gamma_log_density(spread**-2, x - mode)

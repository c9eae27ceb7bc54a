"""Roots of functions of one variable. scipy.optimize is not used, since importing it takes longer than most answers."""

from collections.abc import Callable

import numpy as np

from ssd_desktop.numerics.arrays import Floats, Ints, RowFunction, clipped
from ssd_desktop.numerics.interrupt import checkpoint

_NEWTON_ROUNDS = 6
_SIXTEENTHS = np.arange(17) / 16


def bisect(rising: Callable[[float], float], lower: float, upper: float) -> float:
    """Where a function passes from negative to positive, or the nearer end if it does not."""
    for _ in range(56):
        middle = (lower + upper) / 2
        lower, upper = (middle, upper) if rising(middle) < 0 else (lower, middle)
    return (lower + upper) / 2


def narrowed(rising: Callable[[Floats], Floats], lower: float, upper: float) -> float:
    """`bisect` for a function of arrays. It takes four of those steps at a time."""
    for _ in range(14):
        places = lower + (upper - lower) * _SIXTEENTHS
        below = np.count_nonzero(rising(places[1:-1]) < 0)
        lower, upper = places[below : below + 2].tolist()
    return (lower + upper) / 2


def bracketed_roots(function: RowFunction, lower: Floats, upper: Floats, tolerance: Floats | float) -> Floats:
    """A root in each row, to an absolute `tolerance`, by the method of Chandrupatla 1997.

    A row whose ends have the same sign gives the end at which the function is nearer zero.
    """
    rows: Ints = np.arange(len(lower))
    tolerances = np.broadcast_to(tolerance, rows.shape)
    a, b = lower.astype(float), upper.astype(float)
    fa, fb = np.split(function(np.tile(rows, 2), np.concatenate([a, b])), 2)
    roots = np.where(np.abs(fa) < np.abs(fb), a, b)
    step = np.full(len(rows), 0.5)
    active = np.sign(fa) * np.sign(fb) < 0
    while active.any():
        checkpoint()
        rows = rows[active]
        a, b, fa, fb, step = (v[active] for v in (a, b, fa, fb, step))
        x = a + step * (b - a)
        fx = function(rows, x)
        same = np.sign(fx) == np.sign(fa)
        c, fc = np.where(same, a, b), np.where(same, fa, fb)
        a, fa, b, fb = x, fx, np.where(same, b, a), np.where(same, fb, fa)
        roots[rows] = np.where(np.abs(fa) < np.abs(fb), a, b)
        with np.errstate(all="ignore"):
            least = (tolerances[rows] + 4e-16 * np.abs(x)) / np.abs(b - a)
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            step = np.where((phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi), quadratic, 0.5)
        step = clipped(step, least, 1 - least)
        active = (least < 0.5) & (np.abs(fx) > 0)
    return roots


def rising_roots(rising: RowFunction, guess: Floats, scale: Floats) -> Floats:
    """The root of each rising function, which changes by about 1 in a `scale`, to 1e-10 of that.

    Newton's method is tried first, for which `rising` gets two rows of places. Where that does not settle, the root is
    bracketed. It is infinite if there is none within 1e12 scales.
    """
    roots, rows, step = guess.astype(float), np.arange(len(guess)), 1e-5 * scale
    for _ in range(_NEWTON_ROUNDS):
        checkpoint()
        here, further = rising(rows, np.array([roots[rows], roots[rows] + step[rows]]))
        roots[rows] -= clipped(here / np.maximum(further - here, 1e-30), -1e6, 1e6) * step[rows]
        # Convergence is quadratic, so the step from within 1e-6 ends within 1e-10.
        if not len(rows := rows[np.abs(here) > 1e-6]):
            return roots
    roots[rows] = _by_bracketing(lambda which, x: rising(rows[which], x), guess[rows], scale[rows])
    return roots


def _by_bracketing(rising: RowFunction, guess: Floats, scale: Floats) -> Floats:
    outward = np.array([-1.0, 1.0])
    ends = guess + scale * outward[:, None]
    side, rows = np.nonzero(np.ones(ends.shape))
    for reach in 4.0 ** np.arange(1, 21):
        short = outward[side] * rising(rows, ends[side, rows]) < 0
        side, rows = side[short], rows[short]
        if not len(rows):
            break
        ends[1 - side, rows] = ends[side, rows]
        ends[side, rows] += outward[side] * reach * scale[rows]
    roots = bracketed_roots(rising, ends[0], ends[1], 1e-10 * scale)
    roots[rows] = outward[side] * np.inf
    return roots

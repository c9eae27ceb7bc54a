"""Leaves out the points of a smooth line that the eye could not miss, where it cannot be zoomed in to.

Fifteen priors of a thousand points each would hold the window while Qt paints or compresses them.
"""

from dataclasses import replace

import numpy as np

from ssd_desktop.charts.scales import drawn_units
from ssd_desktop.exhibits import Line, Plot

_FEW_POINTS = 200
_UNSEEN = 3e-4
"""Of a line's height, which is less than a third of a dot at 300 dots an inch."""


def thinned(plot: Plot) -> Plot:
    return replace(plot, lines=[_thinned(plot, line) for line in plot.lines])


def _thinned(plot: Plot, line: Line) -> Line:
    """Each chord is halved until no point lies further from it than `_UNSEEN`."""
    x, y = drawn_units(plot.x, line.x), drawn_units(plot.y, line.y)
    if len(x) <= _FEW_POINTS or line.steps or not (np.isfinite([x, y]).all() and (np.diff(x) > 0).all()):
        return line
    kept = np.array([0, len(x) - 1])
    while len(far := np.flatnonzero(np.abs(y - np.interp(x, x[kept], y[kept])) > _UNSEEN * np.ptp(y))):
        ends = np.searchsorted(kept, far)
        kept = np.union1d(kept, (kept[ends - 1] + kept[ends]) // 2)
    return replace(line, x=np.take(line.x, kept).tolist(), y=np.take(line.y, kept).tolist(), dots=False)

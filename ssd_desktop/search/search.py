"""The search for the smallest size from which a curve meets its target at every larger size."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ssd_desktop.numerics.arrays import Floats, Ints
from ssd_desktop.numerics.batches import in_batches
from ssd_desktop.numerics.runs import may_hide_crossing
from ssd_desktop.search.curve import Curve, faded_size, tied
from ssd_desktop.search.tried import OnPoints, TriedSizes

Status = Literal["solved", "unreachable", "exceeds_max"]

_EARLY_STOP_BATCH = 8
"""How many sizes of the grid to try before asking again whether the rest can matter. It affects only the time."""
_SPARSE = 4.0
"""The widest ratio of sizes tried: a safety factor, held by test_a_plan_that_settles_too_soon_is_not_trusted."""
_TEETH_SAMPLE = 64
"""How many sizes in a row to try, to see whether the teeth of a curve that ends on the target still cross it."""
_INTERPOLATED_ROUNDS = 4
"""After so many rounds a crossing's gap is also cut evenly, lest interpolation crawl. It affects only the time."""
_CHEAP = 0.03
"""A size is cheap if it takes less than this share of the plan's `exhaustive` effort."""
_LEAST_FALL = 1e-4
"""From one size of the grid to the next. Less is within the error of an integral with looks."""
_NARROWEST_DIP = 1.05
"""A ratio of sizes. The dip that a fading prior leaves spans a factor of several, so it is flat across this."""
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Found:
    status: Status
    n: int | None
    n_first: int | None
    exact: dict[int, float] = field(default_factory=dict, compare=False)
    """Some of the curve's values, to full accuracy."""


def search(curve: Curve, max_n: int, on_points: OnPoints | None = None) -> Found:
    """Follow the curve on a geometric grid, then settle every size that could move its first or last crossing.

    That is done on quick values. If exact ones do not bear out both crossings, it is all done again on those.
    """
    max_n = int(min(max_n, curve.plan.largest))
    seen = TriedSizes(curve, on_points, quick=True)
    found = _settle(seen, max_n)
    crossings = [size - step for size in (found.n, found.n_first) if size for step in (0, 1) if size > step]
    if seen.confirmed(np.unique(np.array(crossings, dtype=float))):
        return replace(found, exact=seen.exact)
    return _settle(TriedSizes(curve, on_points, quick=False), max_n)


def every_size(curve: Curve, last: int) -> tuple[int, int | None]:
    """n and n_first by their definition, if no size beyond the last misses the target. `search` is the fast path."""
    sizes = np.arange(1.0, last + 1)
    met = curve.goal.margin(in_batches(lambda some: curve.evaluate(some).value, curve.plan.batch, sizes)) >= 0
    return int(sizes[~met].max(initial=0)) + 1, int(sizes[met][0]) if met.any() else None


def _settle(seen: TriedSizes, max_n: int) -> Found:
    curve = seen.curve
    reachable = (_follow_while_needed if curve.plan.horizon else _follow_grid)(seen, max_n)
    rounds = 0
    while True:
        last_miss = seen.last_miss if reachable and seen.last_miss < max_n else None
        first_met = min(seen.first_met, max_n)
        sizes = _next_sizes(seen, first_met, last_miss, rounds)
        if not (
            seen.add(sizes) or seen.add(_neighbours(seen, max_n, last_miss)) or seen.add(_in_dips(seen, last_miss))
        ):
            break
        rounds += 1
    n_first = int(seen.first_met) if seen.first_met <= max_n else None
    if not reachable and tied(curve.limit, curve.goal.threshold) and not (seen.distinct & (seen.margins >= 0)).any():
        n_first = None
    if last_miss is None:
        return Found("exceeds_max" if reachable else "unreachable", None, n_first)
    return Found("solved", int(last_miss) + 1, n_first)


def grid(curve: Curve, max_n: int) -> Floats:
    """The sizes at which a curve is first tried."""
    plan = curve.plan
    end = max(_SPARSE * max_n, plan.furthest)
    faded = min(faded_size(plan.prior_size), end)
    near = plan.step ** np.arange(np.log(faded) / np.log(plan.step))
    wide = min(plan.step**3, _SPARSE)
    far = faded * wide ** np.arange(np.log(end / faded) / np.log(wide))
    return np.unique(np.round(np.concatenate([[1, 2, 3, max_n, end], near, far, plan.landmarks])))


def _follow_grid(seen: TriedSizes, max_n: int) -> bool:
    """Try the grid as far as is needed, and say whether the curve ends on the right side of the target."""
    curve = seen.curve
    sizes = grid(curve, max_n)
    if tied(curve.limit, curve.goal.threshold):
        seen.add(sizes)
        return _comes_from_right_side(seen)
    reachable = curve.goal.meets(curve.limit)
    if not reachable:
        sizes = sizes[sizes <= max_n]
    plan = curve.plan
    while len(sizes):
        unsettled = int(np.count_nonzero(sizes < plan.monotone_from))
        batch, sizes = np.split(sizes, [min(max(unsettled + 1, _EARLY_STOP_BATCH), plan.batch)])
        seen.add(batch)
        if seen.last_miss >= max_n if reachable else seen.first_met <= max_n:
            break
        if batch[-1] >= plan.monotone_from and seen.sure[-1] and (seen.margins[-1] >= 0) == reachable:
            # The plan is not taken on trust: a few sizes, out to past max_n, must bear it out.
            onward = batch[-1] * _SPARSE ** np.arange(1, np.log(max_n / batch[-1]) / np.log(_SPARSE) + 1)
            seen.add(onward if reachable else np.minimum(onward, max_n))
            if (seen.margins[seen.sizes >= batch[-1]] >= 0).all() if reachable else seen.first_met > max_n:
                break
    return reachable


def _follow_while_needed(seen: TriedSizes, max_n: int) -> bool:
    """As `_follow_grid`, for a curve whose sizes grow costly.

    Past the horizon of the last miss, costly sizes are further apart. Once the priors have faded too, and the curve
    has stopped falling towards the target, there are none.
    """
    curve, plan = seen.curve, seen.curve.plan
    undecided, reachable = tied(curve.limit, curve.goal.threshold), curve.goal.meets(curve.limit)
    end, size = min(_SPARSE * max_n if reachable else max_n, plan.largest), 1.0
    seen.add(np.array([each for each in plan.landmarks if each <= end], dtype=float))
    while True:
        seen.add(np.array([size]))
        past = not reachable or size >= _horizon(seen.sizes[seen.sizes > seen.last_miss].min(initial=np.inf))
        settled = past and size >= max([faded_size(plan.prior_size), *plan.landmarks])
        costly = curve.effort(np.ceil([size * plan.step**3])) > _CHEAP * plan.exhaustive
        falling = reachable and settled and seen.margins[-1] < seen.margins[-2] - _LEAST_FALL
        if size >= end or seen.last_miss >= max_n or (settled and costly and not (undecided or falling)):
            return _comes_from_right_side(seen) if undecided else reachable
        ratio = plan.step ** (3 if settled else 2 if past and costly else 1)
        size = float(min(math.ceil(size * ratio), max_n if size < max_n else end))


def _horizon(n: float) -> float:
    return np.floor(1.25 * n + 20)


def _comes_from_right_side(seen: TriedSizes) -> bool:
    """For a limit that equals the target: the side of the last value that can be told from it."""
    distinct = np.flatnonzero(seen.distinct)
    if not len(distinct):
        return True
    last = distinct[-1]
    size = seen.sizes[last]
    if not seen.sure[last]:
        seen.add(size + np.arange(_TEETH_SAMPLE))
    # A curve that jumps onto the target, rather than creeping up to it, meets it from there on.
    jumps = last + 1 < len(seen.sizes) and seen.sure[last] and seen.margins[last] == -np.inf
    return bool(jumps or seen.last_miss < size)


def _next_sizes(seen: TriedSizes, first_met: float, last_miss: float | None, rounds: int) -> Floats:
    """Sizes inside each gap that could hide an earlier first success or a later last miss."""
    sizes, margins, sure = seen.sizes, seen.margins, seen.sure
    matters = sizes[1:] <= first_met
    plan = seen.curve.plan
    if last_miss is not None:
        matters |= (sizes[:-1] >= last_miss) & (sizes[:-1] < (_horizon(last_miss + 1) if plan.horizon else np.inf))
    crossing = (margins[1:] >= 0) != (margins[:-1] >= 0)
    doubtful = ~sure
    doubtful[1:-1] |= may_hide_crossing(margins, seen.teeth[1:-1])
    matters &= np.diff(sizes) > 1
    suspect = crossing | doubtful[1:] | doubtful[:-1]
    gaps = np.flatnonzero(matters & suspect)
    if not len(gaps):
        return seen.unproved(np.flatnonzero(matters))
    clean = crossing[gaps] & sure[gaps] & sure[gaps + 1]
    guesses = [size for gap in gaps[clean] for size in _about_root(sizes, margins, gap)]
    if rounds < _INTERPOLATED_ROUNDS:
        gaps = gaps[~clean]
    widths = np.diff(sizes)
    if math.isinf(plan.exhaustive) or _affordable(seen, gaps):
        cuts = sizes[gaps, None] + np.floor(widths[gaps, None] * np.arange(1, plan.splits) / plan.splits)
        return np.concatenate([guesses, cuts.ravel()])
    if plan.horizon and last_miss is None and seen.first_met == np.inf:
        return np.array(guesses)  # There is no n, and only a warning could hang on a size that the grid missed.
    gaps = seen.not_cleared(gaps)
    # Evenly spaced sizes could keep step with the teeth. Multiples of the golden ratio keep step with nothing.
    return np.concatenate([guesses, sizes[gaps] + np.round(widths[gaps] * (1 + sizes[gaps] * _GOLDEN % 1) / 3)])


def _affordable(seen: TriedSizes, gaps: Ints) -> bool:
    """Whether every size in these gaps could be tried."""
    left = seen.curve.plan.exhaustive - seen.effort
    for gap in gaps[::-1]:
        left -= seen.curve.effort(seen.sizes[gap + 1 : gap + 2]) * (seen.sizes[gap + 1] - seen.sizes[gap] - 1)
        if left < 0:
            return False
    return True


def _about_root(sizes: Floats, margins: Floats, gap: int) -> Floats:
    """The sizes either side of the crossing in a gap, and the next, by inverse interpolation in log n."""
    left, right = sizes[gap], sizes[gap + 1]
    guess = np.sqrt(left * right)
    outside = [index for index in (gap - 1, gap + 2) if 0 <= index < len(sizes)]
    third = sorted(outside, key=lambda index: abs(margins[index]))[:1]
    for used in ([gap, gap + 1, *third], [gap, gap + 1]):
        y = margins[used]
        with np.errstate(all="ignore"):
            weights = np.where(np.eye(len(y), dtype=bool), 1, y / (y - y[:, None])).prod(axis=1)
            root = np.exp(weights @ np.log(sizes[used]))
        if left <= root <= right:
            guess = root
            break
    return np.clip(np.floor(guess) + np.arange(3), left + 1, right - 1)


def _in_dips(seen: TriedSizes, last_miss: float | None) -> Floats:
    """Beyond the horizon: sizes halfway across the gaps beside a low point, where the curve may miss the target."""
    if last_miss is None or not seen.curve.plan.horizon:
        return np.empty(0)
    sizes, low = seen.sizes, np.pad(may_hide_crossing(seen.margins), 1)
    wide = (sizes[:-1] >= _horizon(last_miss + 1)) & (sizes[1:] > _NARROWEST_DIP * sizes[:-1])
    return np.round((sizes[:-1] * sizes[1:]) ** 0.5)[wide & (low[:-1] | low[1:])]


def _neighbours(seen: TriedSizes, max_n: int, last_miss: float | None) -> Floats:
    steps = np.arange(1.0, seen.curve.plan.neighbours + 1)
    before = seen.first_met - steps if seen.first_met <= max_n else steps[:0]
    after = steps[:0] if last_miss is None else last_miss + 1 + steps
    if last_miss is not None and seen.curve.plan.horizon and seen.sizes[-1] < _horizon(last_miss + 1):
        after = np.append(after, _horizon(last_miss + 1))
    return np.concatenate([before[before >= 1], np.minimum(after, seen.curve.plan.largest)])

from dataclasses import replace

import numpy as np
import pytest

from ssd_desktop.errors import InputError
from ssd_desktop.search.curve import Curve, Goal, SearchPlan, Values
from ssd_desktop.search.search import Found, every_size, search


class Formula(Curve):
    def __init__(self, trend, target, limit, teeth=lambda n: 0 * n):
        self.trend, self.teeth, self.goal, self.limit = trend, teeth, Goal(target, large=True), limit

    def evaluate(self, sizes, *, quick=False):
        trend, height = self.trend(sizes), self.teeth(sizes)
        return Values(trend - height * (sizes * 0.382 % 1), trend - height, trend)


def by_scanning(curve, end):
    return Found("solved", *every_size(curve, end))


def test_every_size_follows_the_definition():
    values = np.array([0.1, 0.8, 0.9, 0.79, 0.8 - 1e-12, 0.9])
    assert every_size(Formula(lambda n: values[n.astype(int) - 1], 0.8, 1), 6) == (5, 2)


@pytest.mark.parametrize("seed", range(12))
def test_a_curve_that_bounds_itself_needs_no_teeth(seed):
    """A few lone sizes have the other verdict, and only the curve's own proof can lead the search to them."""
    random, met = np.random.default_rng(seed), np.arange(30_000) >= 5000
    lone = 5000 + np.round(random.choice([-1, 1], 4) * 10 ** random.uniform(0.3, 3.6, 4)).astype(int)
    met[lone] = lone < 5000
    so_far = np.append(0, met.cumsum())

    def holds_between(lower, upper, verdict):
        first, last = (np.minimum(each, 29_999).astype(int) for each in (lower, upper))
        return so_far[last + 1] - so_far[first] == verdict * (last + 1 - first)

    curve = Formula(lambda n: met[np.minimum(n, 29_999).astype(int)] * 1.0, 0.8, 1)
    curve.holds_between = holds_between
    assert search(curve, 100_000) == Found("solved", np.flatnonzero(~met)[-1] + 1, np.flatnonzero(met)[0])


@pytest.mark.parametrize("scale", [0.5, 3, 47, 900, 21_000])
def test_saw_teeth(scale):
    curve = Formula(lambda n: n / (n + scale), 0.8, 1, lambda n: 0.5 / np.sqrt(n))
    assert search(curve, 100_000) == by_scanning(curve, 200_000)


@pytest.mark.parametrize("centre", [30, 777, 40_000])
def test_a_dip_that_barely_misses_the_target(centre):
    curve = Formula(lambda n: 1 - 0.20001 * np.exp(-(np.log(n / centre) ** 2)), 0.8, 1)
    found = search(curve, 100_000)
    assert found == by_scanning(curve, 100_000)
    assert (found.n_first, found.n > centre) == (1, True)


def test_a_miss_beyond_the_largest_size_is_seen():
    curve = Formula(lambda n: 1 - 0.5 * np.exp(-(np.log(n / 5e6) ** 2)), 0.8, 1)
    assert search(curve, 1000) == Found("exceeds_max", None, 1)


def test_the_largest_size_itself_is_allowed():
    curve = Formula(lambda n: 1 - 100 / n, 0.9, 1)
    assert (search(curve, 1000).n, search(curve, 999).status) == (1000, "exceeds_max")


def test_an_unreachable_curve_gives_its_first_success():
    curve = Formula(lambda n: 0.5 + 0.31 * np.exp(-(np.log(n / 100) ** 2)), 0.8, 0.5)
    assert search(curve, 100_000) == Found("unreachable", None, by_scanning(curve, 1000).n_first)


@pytest.mark.parametrize(
    ("trend", "status"),
    [
        (lambda n: 0.8 - 1 / n, "unreachable"),
        (lambda n: 0.8 - np.exp(-n), "unreachable"),
        (lambda n: 0.8 + 1 / n, "solved"),
        (lambda n: 0.8 + 0 * n, "solved"),
    ],
)
def test_a_limit_on_the_target_goes_by_the_side(trend, status):
    assert search(Formula(trend, 0.8, 0.8), 100_000).status == status


def test_undefined_values_do_not_meet():
    assert search(Formula(lambda n: np.where(n < 4, np.nan, 1), 0.8, 1), 100) == Found("solved", 4, 4)


def test_endless_doubt_is_refused_rather_than_guessed():
    curve = Formula(lambda n: 0.81 + 0 * n, 0.8, 0.81)
    curve.evaluate = lambda sizes, quick=False: Values(curve.trend(sizes), 0 * sizes, 1 + 0 * sizes)
    curve.plan = replace(SearchPlan(), budget=2000)
    with pytest.raises(InputError, match="so close to the target"):
        search(curve, 100_000)


def test_quick_values_that_mislead_are_caught():
    curve = Formula(lambda n: 1 - 100 / n, 0.9, 1)
    curve.evaluate = lambda sizes, quick=False: Values.smooth(curve.trend(sizes) + 0.01 * quick)
    assert search(curve, 100_000).n == 1000


def test_a_plan_that_settles_too_soon_is_not_trusted():
    curve = Formula(lambda n: 1 - 0.3 * np.exp(-(np.log(n / 3000) ** 2)), 0.8, 1)
    curve.plan = SearchPlan(monotone_from=1)
    assert search(curve, 100_000) == by_scanning(curve, 100_000)

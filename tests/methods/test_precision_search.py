"""The search against a scan of every size, and the invariants of its answer."""

import random

import numpy as np
import pytest
from scipy import stats

from ssd_desktop.methods.precision import METHOD
from ssd_desktop.methods.precision.quantities import Length
from ssd_desktop.methods.precision.rate_chance import EXACT_INTERVAL_POWER, FEWEST_BOUNDED
from ssd_desktop.methods.precision.rates import RateArm, plain_criterion
from ssd_desktop.numerics.counts import BetaBinomial, Binomial
from ssd_desktop.numerics.difference_interval import Difference, exact_length
from ssd_desktop.probability.distributions import Beta
from ssd_desktop.search.search import every_size
from ssd_desktop.study.answer import solve_design
from tests.methods.precision_designs import (
    APPROXIMATE,
    BINARY,
    DESIGN,
    REFERENCE,
    UNKNOWN_SD,
    VARIANCE,
    arm,
    beta,
    censored,
    coverage,
    curve_at,
    design,
    followed,
    gamma,
    length,
    normal_gamma,
    point,
)


def answer(inputs):
    return solve_design("precision", inputs).answer


def assert_matches_scan(inputs, least=0):
    solution = solve_design("precision", inputs)
    found, curve = solution.answer, solution.curve
    assert (found.n, found.n_first) == every_size(curve, int(max(1.5 * found.n + 25, least)))
    return found


def random_arms(chooser, family):
    def size(low, high):
        return round(low * (high / low) ** chooser.random(), 3)

    def rate():
        return beta(size(0.3, 20), size(0.3, 40))

    allocation = chooser.choice([1, 2, 0.5, 0.3, 1.7])
    analysis = chooser.choice([REFERENCE, DESIGN])
    if family == "rate":
        return BINARY, rate(), chooser.choice([analysis, rate()]), size(0.15, 0.4), {}
    if family == "two rates":
        other = arm(chooser.choice([rate(), point(size(0.02, 0.9))]), chooser.choice([REFERENCE, rate()]), allocation)
        return BINARY, rate(), analysis, size(0.35, 0.55), {"control": other}
    if family == "means":
        other = {"control": arm(normal_gamma(size(1, 90), 2, 2), analysis, allocation)}
        return (
            UNKNOWN_SD,
            normal_gamma(size(1, 90), size(1.2, 9), 3),
            analysis,
            size(0.6, 2),
            chooser.choice([{}, other]),
        )
    shape, endpoint = size(4, 20), chooser.choice([censored(0), censored(size(0.05, 0.8)), followed(size(0.3, 3))])
    return endpoint, gamma(shape, shape), chooser.choice([DESIGN, gamma(3, size(0.5, 9))]), size(1, 2.5), {}


@pytest.mark.parametrize("chance", [None, 0.2, 0.9])
@pytest.mark.parametrize("kind", ["variance", "hpd", "equal_tails", APPROXIMATE, "coverage", "normal coverage"])
@pytest.mark.parametrize("family", ["rate", "two rates", "means", "survival"])
def test_random_designs(family, kind, chance):
    endpoint, expected, analysis, width, more = random_arms(random.Random(f"{family}{kind}{chance}"), family)
    best = APPROXIMATE if family == "two rates" else "hpd"
    quantity, threshold = {
        "variance": (VARIANCE, width**2 / 16),
        "hpd": (length(best, 0.9), width),
        "coverage": (coverage(width, best), 0.9),
        "normal coverage": (coverage(width, APPROXIMATE), 0.95),
    }.get(kind, (length(kind), width))
    assert_matches_scan(design(endpoint, expected, analysis, quantity, threshold, chance, **more))


@pytest.mark.parametrize(
    "inputs",
    [
        design(BINARY, point(0.01), REFERENCE, length(), 0.02, 0.8),
        design(BINARY, point(0.00385), REFERENCE, length(APPROXIMATE, 0.8), 0.108, 0.890725),
        design(BINARY, point(0.00256), beta(0.158, 0.666), length(), 0.0203, 0.66357),
        design(
            BINARY, point(0.0225), REFERENCE, VARIANCE, 0.00154056, 0.044638, control=arm(beta(0.933, 0.637), DESIGN)
        ),
        design(BINARY, point(0.02), REFERENCE, length(APPROXIMATE), 0.05, 0.7, control=arm(point(0.001))),
        design(
            BINARY, point(0.01), REFERENCE, length("equal_tails"), 0.04, 0.7, control=arm(point(0), per_treated=1.6)
        ),
        design(BINARY, beta(0.113, 13.3), DESIGN, VARIANCE, 0.0137476, 0.956844, control=arm(beta(3.08, 0.0893))),
        design(censored(0.97), gamma(40, 40), REFERENCE, length(), 1.8, 0.8),
        design(BINARY, point(0.5), beta(1, 60), length(), 0.125),
        design(BINARY, point(0.5), beta(1, 60), VARIANCE, 0.0017, control=arm(point(0.5), beta(200, 200), 0.13)),
        design(followed(0.2), gamma(30, 60), gamma(6, 1), length(), 1.2, 0.8),
    ],
)
def test_teeth_and_humps(inputs):
    found = assert_matches_scan(inputs, least=200)
    assert found.n_first < found.n


@pytest.mark.parametrize("chance", [None, 0.8])
@pytest.mark.parametrize("interval", [APPROXIMATE, "equal_tails"])
def test_mirrored_and_swapped_arms_agree(interval, chance):
    def size(treated, control, prior, other_prior):
        other = arm(beta(*control), beta(*other_prior))
        found = answer(design(BINARY, beta(*treated), beta(*prior), length(interval), 0.2, chance, control=other))
        return found.n, pytest.approx(found.value, 1e-6)

    plain = size((2, 9), (5, 4), (0.5, 2), (1, 1))
    assert size((9, 2), (4, 5), (2, 0.5), (1, 1)) == (plain[0], plain[1].expected)
    assert size((5, 4), (2, 9), (1, 1), (0.5, 2)) == (plain[0], plain[1].expected)


@pytest.mark.parametrize("unit", [1e-9, 7, 1e9])
def test_units_do_not_matter(unit):
    def sizes(unit):
        return [
            answer(inputs).n
            for inputs in (
                design(followed(40 * unit), gamma(9, 359 * unit), DESIGN, length(), 30 * unit, 0.8),
                design(censored(0.2), gamma(9, 359 * unit), DESIGN, coverage(30 * unit), 0.9),
                design(UNKNOWN_SD, normal_gamma(5, 3, 4 * unit**2), REFERENCE, VARIANCE, 0.02 * unit**2),
            )
        ]

    assert sizes(unit) == sizes(1)


def test_rare_events_in_two_large_arms():
    rare = beta(2, 200_000)
    inputs = design(BINARY, rare, REFERENCE, length("equal_tails"), 9e-5, 0.8, control=arm(rare), max_n=10**6)
    found, events = answer(inputs), np.arange(40.0)

    def chance(n):
        s, r = (each.ravel() for each in np.meshgrid(events, events))
        weights = stats.betabinom.pmf(s, n, 2, 200_000) * stats.betabinom.pmf(r, n, 2, 200_000)
        return weights @ (exact_length(Difference(1 + s, 1 + n - s, 1 + r, 1 + n - r), 0.95) <= 9e-5)

    assert chance(found.n - 1) < 0.8 <= chance(found.n) == pytest.approx(found.value, abs=1e-9)


@pytest.mark.parametrize("level", [0.01, 0.5, 0.95, 0.9999])
def test_no_interval_shrinks_faster_than_the_bound(level):
    generator = np.random.default_rng(2)

    def growing_arm(count, least_shape):
        """A posterior, the same after more patients, and the factor g."""
        a, b = 10 ** generator.uniform(np.log10(least_shape), 1.5, (2, count))
        n = np.round(FEWEST_BOUNDED * 10 ** generator.uniform(-1, 2.5, count).clip(0))
        events = np.minimum(np.floor(10 ** generator.uniform(-0.7, 2, count)), n)
        more = np.ceil(n * generator.uniform(-1, 1, count)).clip(1)
        gained = np.floor((more + 1) * generator.uniform(-1, 1, count)).clip(0)
        a, b, size = a + events, b + n - events, a + b + n
        return (a, b), (a + gained, b + more - gained), np.sqrt((size + more) * (size + more + 1) / size / (size + 1))

    for interval in ("hpd", "equal_tails"):
        width = Length(level=level, interval=interval).of_beta
        before, after, growth = growing_arm(3000, 0.001)
        assert np.all(width(*before) <= width(*after) * growth**EXACT_INTERVAL_POWER + 1e-12)
    (x, later_x, x_growth), (y, later_y, y_growth) = growing_arm(400, 1), growing_arm(400, 1)
    allowed = np.maximum(x_growth, y_growth) ** EXACT_INTERVAL_POWER
    assert np.all(
        exact_length(Difference(*x, *y), level) <= exact_length(Difference(*later_x, *later_y), level) * allowed
    )


@pytest.mark.parametrize("chance", [None, 0.6])
@pytest.mark.parametrize("arms", [1, 2])
@pytest.mark.parametrize("quantity", [VARIANCE, length("equal_tails"), coverage(0.3, APPROXIMATE), coverage(0.3)])
def test_the_curves_for_rates_give_the_plain_sum(quantity, arms, chance):
    if arms == 2 and quantity["kind"] == "coverage":
        quantity = coverage(0.45, APPROXIMATE)
    threshold = {"variance": 0.005 * arms**1.5, "length": 0.28 * arms**0.7, "coverage": 0.94}[quantity["kind"]]
    more = {"control": arm(point(0.1), beta(0.5, 0.5), 0.7)} if arms == 2 else {}
    inputs = design(BINARY, beta(0.8, 2), beta(2, 3), quantity, threshold, chance, **more)
    method = METHOD.inputs.parse(inputs)
    stated = [RateArm(Beta(2, 3), BetaBinomial(0.8, 2)), RateArm(Beta(0.5, 0.5), Binomial(0.1))][:arms]
    plain = [plain_criterion(method.aim, stated, [n, m][:arms]) for n, m in ((1, 1), (20, 14), (31, 22))]
    assert 0 < plain[1] < 0.99
    assert [curve_at(inputs, n) for n in (1, 20, 31)] == pytest.approx(plain, rel=0 if chance else 1e-6, abs=1e-11)


def test_an_exact_tie_meets_the_goal():
    """With a uniform prior, the expected posterior variance is 1/(6 (n + 2))."""
    assert answer(design(BINARY, beta(1, 1), DESIGN, VARIANCE, 1 / 6000)).n == 998
    assert answer(design({"kind": "normal", "sd": 3}, point(0), REFERENCE, VARIANCE, 0.09, 0.9)).n == 100


def test_an_average_that_grows_for_ever_is_unreachable():
    found = answer(design(followed(2), gamma(0.8, 3), gamma(3, 1), length(), 1))
    assert (found.status, found.limit) == ("unreachable", None)
    assert "hardly any events" in found.warnings[-1]


@pytest.mark.parametrize(
    "inputs",
    [
        design(BINARY, point(0), beta(0.001, 0.001), length(), 1e-6),
        design(BINARY, point(1), REFERENCE, length("equal_tails"), 0.01, 0.9, control=arm(point(0))),
        design(BINARY, beta(0.001, 25), DESIGN, length("equal_tails", 0.8), 1e-6, 0.8),
        design(BINARY, beta(0.001, 0.001), DESIGN, coverage(1e-6), 0.9999),
        design(UNKNOWN_SD, normal_gamma(1e6, 0.001, 1e-24), DESIGN, coverage(1e12), 0.5),
        design(censored(0), gamma(3.69, 3.69e18), REFERENCE, coverage(1.58), 0.01),
        design(followed(0.2), gamma(0.001, 0.0005), DESIGN, coverage(1e12), 0.01, max_n=1),
        design(censored(0.9999), gamma(1e6, 1e6), REFERENCE, length(), 1e-12, 0.9999),
    ],
)
def test_extreme_designs_end_with_a_status(inputs):
    found = answer({**inputs, "evaluate_at": [1, 1_000_000]})
    assert found.status == ("solved" if found.n else "exceeds_max")
    assert all(value is not None and -1e-9 <= value <= 1 + 1e-9 for value in found.at.values())


@pytest.mark.parametrize("level", [0.3, 0.95])
def test_long_stretches_of_doubt_in_unequal_arms_give_the_plain_sum(level):
    arms = [RateArm(Beta(0.5, 0.5), Binomial(0.1)), RateArm(Beta(0.1, 1), BetaBinomial(0.7, 3))]
    width = exact_length(Difference(*np.array([[0.5], [6.5], [4.1], [117]])), level)[0] + 1e-6
    other = arm(beta(0.7, 3), beta(0.1, 1), 20)
    inputs = design(BINARY, point(0.1), beta(0.5, 0.5), length("equal_tails", level), width, 0.5, control=other)
    assert (
        0.01
        < curve_at(inputs, 6)
        == pytest.approx(plain_criterion(METHOD.inputs.parse(inputs).aim, arms, [6, 120]), abs=1e-11)
    )


def test_two_wide_arms_against_a_count_of_the_pairs():
    """Under uniform design priors every pair of counts is as likely as any other."""

    def chance(n):
        counts = np.arange(n + 1)
        variances = np.sort((counts + 1) * (n - counts + 1) / ((n + 2) ** 2 * (n + 3)))
        return np.searchsorted(variances, 1e-5 - variances, "right").sum() / (n + 1) ** 2

    found = answer(design(BINARY, beta(1, 1), REFERENCE, VARIANCE, 1e-5, 0.7, control=arm(beta(1, 1))))
    assert found.n > 40_000 and found.value == pytest.approx(chance(found.n), abs=1e-9)
    assert [chance(found.n + step) >= 0.7 for step in range(-3, 4)] == 3 * [False] + 4 * [True]

from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy import integrate, special, stats

from ssd_desktop.numerics.beta_difference import chance_above, chance_and_density, plain_chance_above


def over_quantiles(a_x, b_x, a_y, b_y, d):
    """The mean of P(X > Y + d) over the quantiles of Y."""
    kinks = stats.beta.cdf(stats.beta.ppf([0, 1e-9, 0.01, 0.5, 0.99, 1 - 1e-9, 1], a_x, b_x) - d, a_y, b_y)
    return integrate.quad(
        lambda u: special.betaincc(a_x, b_x, np.clip(special.betaincinv(a_y, b_y, u) + d, 0, 1)),
        0,
        1,
        points=kinks,
        epsabs=1e-11,
        epsrel=0,
        limit=200,
        full_output=True,
    )[0]


@pytest.mark.parametrize("shapes", [(4, 1, 1, 4), (3, 1, 1, 3), (1, 1, 1, 1), (12, 30, 2, 9), (1, 200, 3, 150)])
def test_whole_parameters_give_the_hypergeometric_fraction(shapes):
    a_x, b_x, a_y, b_y = shapes
    n_x, n_y, drawn = a_x + b_x - 1, a_y + b_y - 1, a_x + a_y - 1
    exact = Fraction(sum(comb(n_x, k) * comb(n_y, drawn - k) for k in range(a_x)), comb(n_x + n_y, drawn))
    assert chance_above(*shapes, 0) == pytest.approx(float(exact), abs=2e-11)


def test_two_uniforms_give_the_triangle():
    d = np.array([-1.5, -1, -0.7, 0, 1e-9, 0.25, 0.999, 1])
    chance, density = chance_and_density(1, 1, 1, 1, d)
    height = np.maximum(1 - np.abs(d), 0)
    assert chance == pytest.approx(np.where(d > 0, height**2 / 2, 1 - height**2 / 2), abs=2e-11)
    assert density == pytest.approx(height, abs=1e-8)


@pytest.mark.parametrize(("a_x", "a_y"), [(0.001, 0.001), (0.001, 0.003), (0.02, 5), (1e9, 3e8)])
def test_power_laws_piled_against_either_end(a_x, a_y):
    assert chance_above(a_x, 1, a_y, 1, 0) == pytest.approx(a_x / (a_x + a_y), abs=1e-10)
    assert chance_above(1, a_x, 1, a_y, 0) == pytest.approx(a_y / (a_x + a_y), abs=1e-10)


def test_random_cases_agree_with_quadrature():
    random = np.random.default_rng(4)
    for _ in range(60):
        shapes = 10 ** random.uniform(-0.7, 4, 4)
        d = stats.beta.rvs(*shapes[:2], random_state=random) - stats.beta.rvs(*shapes[2:], random_state=random)
        assert chance_above(*shapes, d) == pytest.approx(over_quantiles(*shapes, d), abs=1e-9)
        assert chance_above(*shapes, d) == pytest.approx(plain_chance_above(*shapes, d), abs=1e-9)


def test_huge_parameters_give_the_normal():
    spread = np.sqrt(2 * 0.25 / (2e9 + 1))
    chance, density = chance_and_density(1e9, 1e9, 1e9, 1e9, 1.5 * spread)
    assert chance == pytest.approx(stats.norm.sf(1.5), abs=1e-9)
    assert density == pytest.approx(stats.norm.pdf(1.5) / spread, rel=1e-8)


def test_the_density_is_the_slope_of_the_chance():
    shapes = 10 ** np.random.default_rng(5).uniform(-2, 2.5, (4, 200))
    before, after = chance_above(*shapes, np.array([[0.1 - 1e-5], [0.1 + 1e-5]]))
    assert chance_and_density(*shapes, 0.1)[1] == pytest.approx((before - after) / 2e-5, rel=1e-4, abs=1e-5)


def test_mirroring_changes_nothing_over_the_whole_range():
    random = np.random.default_rng(6)
    a_x, b_x, a_y, b_y = 10 ** random.uniform(-3, 9, (4, 3000))
    d = (a_x / (a_x + b_x) - a_y / (a_y + b_y)) * random.choice([0, 1e-9, 0.5, 1], 3000)
    chance = chance_above(a_x, b_x, a_y, b_y, d)
    assert chance == pytest.approx(chance_above(b_y, a_y, b_x, a_x, d), abs=1e-7)
    assert chance == pytest.approx(1 - chance_above(a_y, b_y, a_x, b_x, -d), abs=1e-9)


def test_pairs_that_are_passed_over_as_far_apart_are_so():
    random = np.random.default_rng(8)
    shapes = 10 ** random.uniform(-3, 6, (4, 6000))
    d = random.choice([0, 0, 1], 6000) * random.uniform(-1.1, 1.1, 6000)
    chances = chance_above(*shapes, d)
    assert 0.2 < np.isin(chances, [0, 1]).mean() < 0.9
    assert chances == pytest.approx(chance_and_density(*shapes, d)[0], abs=2e-11)

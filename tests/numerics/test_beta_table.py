from fractions import Fraction
from math import comb

import numpy as np
import pytest

from ssd_desktop.numerics.beta_difference import chance_above
from ssd_desktop.numerics.beta_table import BetaCounts, can_be_summed, chance_table, summed_table


@pytest.mark.parametrize("least_log", [-3, -0.7, None], ids=["piled", "ordinary", "halves"])
def test_the_table_holds_each_pairs_own_chance(least_log):
    random = np.random.default_rng(0)
    for _ in range(25):
        shapes = 10 ** random.uniform(least_log or -1, 2.3, 4)
        a_x, b_x, a_y, b_y = (shapes if least_log else np.ceil(2 * shapes) / 2)[:, None]
        n, m = np.round(10 ** random.uniform(0, 3, 2))
        d = random.choice([0, 0, random.uniform(-0.3, 0.3), random.uniform(-1, 1), 1e-4, -1e-7])
        x, y = (np.unique(np.round([0, 1, size - 1, size, *random.uniform(0, size, 8)])) for size in (n, m))
        table = chance_table(BetaCounts(np.zeros(1), a_x, b_x, n, x), BetaCounts(np.zeros(1), a_y, b_y, m, y), d)
        each = chance_above(a_x + x[:, None], b_x + (n - x[:, None]), a_y + y, b_y + (m - y), d)
        # With shapes near 0.001, it is `chance_above` that is good only to 1e-10.
        assert table == pytest.approx(each, abs=2e-10 if least_log == -3 else 2e-11)


def uniform(n, successes):
    return BetaCounts(np.zeros(1), np.ones(1), np.ones(1), n, np.array(successes, dtype=float))


@pytest.mark.parametrize("n", [300, 800, 1100])
def test_large_tables_match_whole_number_arithmetic_near_their_ends(n):
    """With uniform priors, X and Y are order statistics, so the chance is a share of the orders of 2n + 2 values."""
    counts = [0, 3, 6, 7, n // 2, n // 2 + 9, n - 6, n - 3, n]

    def exact(x, y):
        orders = sum(comb(y + k, k) * comb(2 * n + 1 - y - k, n + 1 - k) for k in range(x + 1))
        return float(Fraction(orders, comb(2 * n + 2, n + 1)))

    arm, expected = uniform(n, counts), np.array([[exact(x, y) for y in counts] for x in counts])
    assert chance_table(arm, arm, 0) == pytest.approx(expected, abs=1e-11)
    assert summed_table(arm, arm) == pytest.approx(expected, abs=1e-11)


def test_the_sum_agrees_with_the_integral_for_any_control_prior():
    random = np.random.default_rng(1)
    for _ in range(40):
        n, m = np.round(10 ** random.uniform(0, 2.8, 2))
        a, b = np.ceil(n ** random.uniform(0, 1, 1)), 10 ** random.uniform(-2, 2.3, 1)
        parts = random.integers(1, 5)
        x = BetaCounts(np.zeros(1), a, b, n, np.arange(n + 1))
        counts = np.unique(np.round(random.uniform(0, m, 12)))
        y = BetaCounts(np.log(random.dirichlet(np.ones(parts))), *10 ** random.uniform(-1, 2.3, (2, parts)), m, counts)
        assert can_be_summed(x, 0) and not can_be_summed(x, 0.01) and not can_be_summed(x._replace(a=a - 0.5), 0)
        assert summed_table(x, y) == pytest.approx(chance_table(x, y, 0), abs=2e-11)

"""The tables and plots of a probability-of-success design, against calculations of their own."""

import itertools
import re

import numpy as np
import pytest
from scipy import stats

from ssd_desktop.exhibits import Plot, Table
from ssd_desktop.methods.assurance import METHOD, exhibits
from ssd_desktop.methods.assurance.wording.errors import stretches_over_level
from tests.methods.assurance_designs import brute_force, control, design, normal, point, posterior_chances
from tests.methods.described_designs import BORROWING, HAZARD, PHASE_II, example, held, number, said, trial_of
from tests.methods.random_trials import FUTILITY, KINDS, SUCCESS, looks, random_trial, rule
from tests.methods.trials_by_hand import by_hand


def counts_in(cell, most):
    """Those that a cell names, read as a committee would."""
    found = set()
    for words in cell.partition(" of ")[0].split(", or "):
        ends = [int(each) for each in re.findall(r"\d+", words)]
        if words != "–":
            lowest = 0 if "fewer" in words or not ends else ends[0]
            found |= set(range(lowest, (most if "more" in words or not ends else ends[-1]) + 1))
    return found


def test_the_vaccine_trials_tables_are_those_of_its_protocol():
    """Tables 6 to 8 of protocol C4591001, at efficacies of 60% and 30%."""
    trial = trial_of(example("vaccine")[0], 164)
    assert [list(row) for row in exhibits.rule_table(trial).rows] == [
        ["Look 1", "32", "15 or more", "6 or fewer", "5%"],
        ["Look 2", "62", "26 or more", "15 or fewer", "5%"],
        ["Look 3", "92", "35 or more", "25 or fewer", "5%"],
        ["Look 4", "120", "–", "35 or fewer", "–"],
        ["Final", "164", "–", "53 or fewer", "–"],
    ]
    assert [row[1:] for row in exhibits.stopping_table(trial).rows[:-1]] == [
        ("32", "Success", "15.0%", "0.6%"),
        ("32", "Futility", "2.1%", "31.5%"),
        ("62", "Success", "16.0%", "0.3%"),
        ("62", "Futility", "1.0%", "23.1%"),
        ("92", "Success", "17.5%", "0.2%"),
        ("92", "Futility", "1.9%", "23.9%"),
        ("120", "Success", "16.0%", "0.2%"),
        ("164", "Success", "22.0%", "0.7%"),
    ]
    success, futility = exhibits.look_plot(trial).lines
    assert (success.x, success.y) == ([32, 62, 92, 120, 164], [6, 15, 25, 35, 53])
    assert futility.y == pytest.approx([15, 26, 35, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize("seed", range(6))
def test_a_committee_that_follows_the_table_decides_as_the_rule_does(seed):
    success, futility = SUCCESS[seed % len(SUCCESS)], FUTILITY[1 + seed % 3]
    inputs = random_trial(np.random.default_rng(seed), "binary", 2, success, futility)
    trial = trial_of(inputs, 16)
    table = exhibits.control_table(trial)
    by_analysis = [list(rows) for _, rows in itertools.groupby(table.rows, lambda row: row[0])]
    for rows, (succeeds, futile) in zip(by_analysis, by_hand(inputs).decisions(16, trial.threshold), strict=True):
        n, m = map(int, rows[0][1].split(" + "))
        read = np.zeros((2, n + 1, m + 1), dtype=bool)
        assert sorted(count for row in rows for count in counts_in(row[2], m)) == list(range(m + 1))
        for row, kind in itertools.product(rows, (0, 1)):
            read[kind][np.ix_(list(counts_in(row[3 + kind], n)), list(counts_in(row[2], m)))] = True
        assert (read[0].tolist(), read[1].tolist()) == (futile.tolist(), succeeds.tolist())


def test_a_shortened_table_says_that_it_is():
    trial = trial_of(BORROWING, 40)
    assert "posterior rule itself" not in exhibits.control_table(trial).caption
    short = exhibits.control_table(trial, most_rows=7)
    assert len(short.rows) <= 7
    assert "Between these results on control" in short.caption


def test_obrien_fleming_boundaries_on_a_hazard_ratio_are_the_textbooks():
    """Jennison and Turnbull (2000): the constant for three analyses at 5%, two-sided, is 2.004."""
    trial = trial_of(held(HAZARD | {"margin": 1}) | looks(1 / 3, 2 / 3, success=rule("obrien_fleming")), 300)
    expected = [np.exp(-2.004 * np.sqrt(300 / events) * 2 / np.sqrt(events)) for events in (100, 200, 300)]
    assert [number(row[2]) for row in exhibits.rule_table(trial).rows] == pytest.approx(expected, abs=6e-4)


def test_a_borrowed_mean_moves_the_bound_on_the_difference():
    table = exhibits.control_table(trial_of(design(point(5), sd=10, **control(point(0), normal(0, 30))), 50))
    for mean, difference in ([number(cell) for cell in row] for row in table.rows):
        needed = mean * 50 / 80 + 1.959964 * 10 * np.sqrt(1 / 50 + 1 / 80)
        assert mean + difference == pytest.approx(needed, abs=0.02)


def test_power_and_the_final_boundary_are_those_of_brute_force():
    row = exhibits.ending_table(trial_of(PHASE_II, 33)).rows[4]
    assert row == ("40% (expected)", f"{100 * stats.binom.sf(10, 33, 0.4):.1f}%")
    (power,) = exhibits.ending_plot(trial_of(HAZARD, 400)).lines
    assert power.y == pytest.approx(stats.norm.cdf(np.log(1.3 / np.array(power.x)) * 10 - 1.959964), abs=1e-6)
    succeeds = posterior_chances(BORROWING, 40, 20) >= 0.975
    needed = np.where(succeeds.any(axis=0), succeeds.argmax(axis=0), np.nan)
    assert exhibits.control_plot(trial_of(BORROWING, 40)).lines[0].y == pytest.approx(needed, nan_ok=True)


def test_each_way_of_ending_and_the_expected_size_follow_the_true_rate():
    trial = trial_of(held(PHASE_II, 0.05) | looks(13, futility=rule("posterior", 0.8)), 43)
    success, futility, failure = exhibits.ending_plot(trial).lines
    rates, first = np.array(success.x), np.arange(4, 14)[:, None]
    assert futility.y == pytest.approx(stats.binom.cdf(3, 13, rates))
    assert success.y == pytest.approx(
        (stats.binom.pmf(first, 13, rates) * stats.binom.sf(12 - first, 30, rates)).sum(0)
    )
    assert np.sum([success.y, futility.y, failure.y], axis=0) == pytest.approx(1)
    assert exhibits.size_plot(trial).lines[0].y == pytest.approx(13 + 30 * stats.binom.sf(3, 13, rates))


def test_the_control_values_at_which_the_error_passes_its_level_are_given():
    trial = trial_of(BORROWING, 40)
    lowest, highest = stretches_over_level(trial)[0]

    def error(rate):
        return brute_force(
            BORROWING | {"design_prior": point(rate), "control": BORROWING["control"] | {"design_prior": point(rate)}},
            40,
        )

    assert error(lowest - 0.002) < 0.025 < min(error(lowest + 0.002), error(highest - 0.002))
    words = f"passes 2.5% from {100 * lowest:.3g}% to"
    assert words in exhibits.error_plot(trial).caption
    assert words in said(BORROWING, 40)


@pytest.mark.parametrize("level", [None, 0.05])
def test_each_number_that_may_be_evaluable_has_its_rule_and_error(level):
    inputs = (held(PHASE_II, level) if level else PHASE_II) | {"dropout": 0.05}
    table = exhibits.evaluable_table(trial_of(inputs, 33))
    assert [row[0] for row in table.rows] == ["30", "31", "32", "33", "34", "35"]
    for size, *_, needed, error, power in table.rows:
        n, counts = int(size), np.arange(int(size) + 1)
        passes = (
            stats.binom.sf(counts - 1, n, 0.2) <= level
            if level
            else stats.beta.sf(0.2, counts + 1, n - counts + 1) >= 0.95
        )
        assert number(needed) == passes.argmax()
        assert [number(error), number(power)] == pytest.approx(
            stats.binom.sf(passes.argmax() - 1, n, [0.2, 0.4]), rel=2e-3
        )
    assert exhibits.evaluable_table(trial_of(PHASE_II, 33)) is None


@pytest.mark.parametrize("direction", ["above", "below"])
def test_more_evaluable_patients_do_not_move_the_looks(direction):
    """Predictive bounds and fractions would both move with the size, but the looks were made before it was known."""
    margin, rate = (0.2, 0.4) if direction == "above" else (0.8, 0.6)
    plan = looks(0.5, futility=rule("predictive", 0.2), success=rule("predictive", 0.95))
    trial = trial_of(design(point(rate), margin=margin, direction=direction, threshold=0.95, dropout=0.2) | plan, 30)
    futile, early = (counts_in(cell, 15) for cell in exhibits.rule_table(trial).rows[0][3:5])
    for size, needed, error, _ in exhibits.evaluable_table(trial).rows:
        n = int(size)
        going = sorted(set(range(16)) - futile - early)
        late = sum(
            stats.binom.pmf(x, 15, margin)
            * stats.binom.pmf(np.array(list(counts_in(needed, n))) - x, n - 15, margin).sum()
            for x in going
        )
        assert number(error) == pytest.approx(stats.binom.pmf(list(early), 15, margin).sum() + late, rel=5e-3)


def test_simons_designs_stand_beside_a_futility_design():
    inputs = held(design(point(0.2), margin=0.05, chance=0.9), 0.1) | looks(15, futility=rule("posterior", 0.6))
    rows = {row[0]: row[1:] for row in exhibits.simon_table(trial_of(inputs, 40)).rows}
    assert rows["Stops with"] == ("0 of 15", "0 of 12", "0 of 18")
    assert rows["Succeeds with"][1:] == ("4 or more of 37", "4 or more of 32")
    assert rows["Expected size"] == (f"{40 - 25 * 0.95**15:.1f}", "23.5", "26.4")


@pytest.mark.parametrize(("outcome", "arms"), KINDS)
def test_every_kind_of_trial_is_told_and_shown_without_gaps(outcome, arms):
    random = np.random.default_rng(len(outcome) + arms)
    for success, futility in ((None, None), ("obrien_fleming", "rising"))[
        : 1 if (outcome, arms) == ("normal", 2) else 2
    ]:
        inputs = random_trial(random, outcome, arms, success, futility, most_looks=1) | {"dropout": 0.1, "chosen_n": 12}
        found = METHOD.findings(METHOD.inputs.parse(inputs), 12, None)
        texts = [found.headline, *found.statements, *found.details, *map(str, found.cautions)]
        for each in METHOD.check(inputs).exhibits(12):
            texts += [each.title, each.caption]
            if isinstance(each, Table):
                assert {len(row) for row in each.rows} == {len(each.header)}
                texts += [cell for row in each.rows for cell in row]
            if isinstance(each, Plot):
                assert all(len(line.x) == len(line.y) and np.isfinite(line.y).any() for line in each.lines)
        assert not re.findall(r"None|nan|undefined|infinite|  |\.\.", "|".join(texts))
        assert 1 <= len(found.tiles) <= 3

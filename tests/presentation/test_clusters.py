"""A committee that follows the text of a cluster trial must count the patients that the trial really has."""

import math

import pytest

from ssd_desktop.exhibits import Table
from ssd_desktop.presentation import glance
from ssd_desktop.presentation.comparison import comparison_exhibits
from ssd_desktop.study.answer import solve_design
from tests.designs import justification_of, one_sided

EFFECT = 1 + 19 * 0.05
CLUSTERS = {"size": 20, "icc": 0.05}
CONTROL = {"analysis_prior": {"kind": "reference"}, "design_prior": {"kind": "point", "value": 0}}
THIRDS = {"looks": {"kind": "sizes", "values": [75, 150]}, "success": {"kind": "obrien_fleming"}}


def tiles_of(solution):
    return {tile.label: tile for tile in glance.tiles(solution)}


def test_looks_and_expected_sizes_are_in_the_trials_own_patients():
    inputs = one_sided("normal", -4, 0, endpoint={"sd": 15}, control=CONTROL, interim=THIRDS, chosen_n=225)
    alone, solution = (solve_design("assurance", inputs | more) for more in ({}, {"cluster": CLUSTERS}))
    looks = [str(math.ceil(size * EFFECT)) for size in (150, 300, 450)]
    expected = f"{alone.answer.trial['expected_size'] * EFFECT:.0f}"
    assert solution.answer.trial["expected_size"] == pytest.approx(alone.answer.trial["expected_size"])
    text = justification_of(solution)
    assert "after 293 and 585 patients with a result" in text
    assert "or less after 293 patients" in text
    assert "With 450 independent patients, the trial succeeds" in text
    assert tiles_of(solution)["Expected size"].value == expected
    assert f"the expected size is {expected} patients" in solution.findings.details[0]
    tables = {each.title: each for each in solution.exhibits(225) if isinstance(each, Table)}
    assert [row[2] for row in tables["Stopping boundaries"].rows] == looks
    assert sorted({row[1] for row in tables["When the trial ends"].rows}) == looks
    assert comparison_exhibits([("A", solution)])[0].rows[0][1:3] == ["878 patients with a result", expected]


def test_a_rule_on_counts_says_that_they_are_of_independent_patients():
    interim = {"looks": {"kind": "sizes", "values": [20]}, "futility": {"kind": "posterior", "bound": 0.5}}
    solution = solve_design("assurance", one_sided("binary", 0.4, 0.2, interim=interim, cluster=CLUSTERS, chosen_n=40))
    text = justification_of(solution)
    assert "one interim look, after 39 patients" in text
    assert "of 20 independent patients (after 39 patients with a result, in clusters)" in text
    assert "must first be divided by the design effect, 1.95" in text
    assert "of 40 independent patients with the outcome" in glance.sentence(solution)


def test_the_conventional_size_allows_for_the_clusters_too():
    """A z test needs 221 in each arm, which are 431 patients, or 22 clusters."""
    solution = solve_design(
        "assurance", one_sided("normal", -4, 0, endpoint={"sd": 15}, control=CONTROL, cluster=CLUSTERS)
    )
    assert tiles_of(solution)["Conventional"].value == "880"
    assert "takes 880 patients in 44 clusters, counted as 442 independent patients" in solution.findings.details[0]


@pytest.mark.parametrize(
    ("more", "results", "enrolled"),
    [({}, "150 and 300", ["167", "334", "500"]), ({"cluster": CLUSTERS}, "293 and 585", ["326", "650", "1,000"])],
)
def test_looks_count_results_and_give_the_numbers_enrolled(more, results, enrolled):
    """Each is over 0.9. In clusters, an arm's 225 × 1.95 / 0.9 = 487.5 patients round up to 25 clusters of 20."""
    inputs = one_sided("normal", -4, 0, endpoint={"sd": 15}, control=CONTROL, interim=THIRDS, chosen_n=225, dropout=0.1)
    solution = solve_design("assurance", inputs | more)
    text = justification_of(solution)
    assert f"after {results} patients with a result." in text
    assert f"about {enrolled[0]} and {enrolled[1]} of the {enrolled[2]} patients to be enrolled" in text
    assert f"A trial that runs to the end enrols {enrolled[2]} patients" in solution.findings.details[0]
    assert tiles_of(solution)["Expected size"].note.startswith("with a result; ")
    table = next(each for each in solution.exhibits(225) if each.title == "Stopping boundaries")
    assert list(table.header[1:3]) == ["Enrolled", "Patients with a result"]
    assert [row[1] for row in table.rows] == enrolled

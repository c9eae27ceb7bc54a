from dataclasses import replace

import pytest

from ssd_desktop.bundled import RESOURCES
from ssd_desktop.methods import load_method
from ssd_desktop.presentation.appendix import model_paragraph
from ssd_desktop.presentation.assumptions import reasoned
from ssd_desktop.presentation.earlier_studies import experts_table, study_tables
from ssd_desktop.presentation.justification import justification, protocol_text
from ssd_desktop.presentation.model_assumptions import model_assumptions
from ssd_desktop.presentation.tables import stated_value
from ssd_desktop.presentation.unstated import omissions
from ssd_desktop.project.model import Design
from ssd_desktop.project.reading import read_project
from ssd_desktop.study.answer import solve_design, solve_saved
from ssd_desktop.study.reasons import reason_topics
from ssd_desktop.version import VERSION
from tests.designs import GASTRIC, LEUKOPAENIA, one_sided, working_design

PRESSURE = {
    "outcome_name": "Fall in systolic pressure",
    "outcome_unit": "mmHg",
    "endpoint": {"kind": "normal", "sd": 15},
    "design_prior": {"kind": "point", "value": 11},
    "analysis_prior": {"kind": "reference"},
    "control": {"design_prior": {"kind": "point", "value": 5}, "analysis_prior": {"kind": "reference"}},
    "direction": "above",
    "aim": {"kind": "non_inferiority", "margin": 1.5},
    "hold_type_i_error": 0.025,
    "criterion": {"kind": "probability", "probability": 0.8},
    "dropout": 0.1,
}
"""A gap of half an SD from the margin, for which a z test needs 63 in each arm."""
CLUSTERS = {"cluster": {"size": 5, "icc": 0.01}}


def test_it_says_all_that_the_guidelines_ask_in_short_paragraphs():
    paragraphs = justification(solve_design("assurance", PRESSURE))
    asked = [
        "two arms, allocated 1:1",
        "“Fall in systolic pressure”",
        "no more than 1.5 mmHg lower",
        "11 mmHg on treatment and 5 mmHg on control, a difference of 6 mmHg (0.4 SD)",
        "is taken to be 15 mmHg",
        "126 patients in total (63 on treatment and 63 on control)",
        "(the power) is 80.1%",
        "10% will drop out, the number to enrol is 140 patients in total (70 on treatment and 70 on control)",
        "one-sided type I error is 2.5%",
        "There is no interim analysis.",
        f"SSD Desktop {VERSION}",
    ]
    assert [words for words in asked if words not in " ".join(paragraphs)] == []
    assert " ".join(paragraphs).count("interim") == 1
    assert len(paragraphs) > 4
    assert max(map(len, paragraphs)) < 600


def test_another_method_says_too_that_there_are_no_looks_and_no_losses():
    text = " ".join(justification(solve_design("equivalence_range", GASTRIC)))
    assert "No allowance is made for dropout." in text
    assert "There is no interim analysis." in text


def test_copied_text_keeps_its_paragraphs_and_gains_the_reasons_and_warnings_but_no_mends():
    solution = solve_design("assurance", {**PRESSURE, "dropout": 0.001})
    text = protocol_text(solution, {"aim": "A smaller loss is not felt.", "gone": "About nothing."})
    assert set(justification(solution)) < set(text.split("\n\n"))
    assert "Margin: A smaller loss is not felt." in text
    assert "Warning: The dropout is 0.1%." in text
    assert "The outcome is normally distributed, with the same SD in both arms." in text
    assert not any(words in text for words in ("did not mean", "About nothing"))


def test_a_trial_in_clusters_is_not_given_the_t_test_of_independent_patients():
    estimated = PRESSURE | {"endpoint": {"kind": "normal", "sd": 15, "estimated": True}, "chosen_n": 64, "max_n": 9}
    alone, clustered = (solve_design("assurance", estimated | more) for more in ({}, CLUSTERS))
    assert "126 degrees of freedom" in protocol_text(alone, {})
    assert "degrees of freedom are the number of patients less 2" in model_paragraph(alone)
    assert "degrees of freedom" not in protocol_text(clustered, {})
    assert "will need to allow for its clusters" in " ".join(justification(clustered))


def test_a_precision_that_is_known_beforehand_is_given_even_if_it_misses_the_goal():
    """1.96 × 12/√108 = 2.263."""
    inputs = working_design("precision", "normal") | {
        "endpoint": {"kind": "normal", "sd": 12},
        "design_prior": {"kind": "normal", "mean": 5, "n": 10},
        "analysis_prior": {"kind": "reference"},
        "quantity": {"kind": "length", "level": 0.95, "interval": "hpd"},
        "criterion": {"kind": "probability", "probability": 0.8},
        "threshold": None,
        "plus_minus": 2,
        "chosen_n": 108,
    }
    assert "will be ±2.263." in " ".join(justification(solve_design("precision", inputs)))


@pytest.mark.parametrize("changes", [{"max_n": 50}, {"range": {"lower": 0, "upper": 0.5}}])
def test_with_no_size_it_gives_no_advice(changes):
    solution = solve_design("equivalence_range", GASTRIC | changes)
    text = protocol_text(solution, {})
    assert "The goal is for" in text
    assert not any(words in text for words in ("Raise", solution.wording.advice, "enrol"))


def test_every_reason_that_the_form_asks_for_has_its_row():
    interim = {"looks": {"kind": "fractions", "values": [0.5]}, "futility": {"kind": "predictive", "bound": 0.1}}
    more = {"also": [{"margin": 0, "threshold": 0.5}], "interim": interim, "share_counted": 0.5, "chosen_n": 60}
    designs = [
        solve_design("assurance", PRESSURE | more | CLUSTERS | {"max_n": 9}),
        solve_design("equivalence_range", working_design("equivalence_range", "survival_median")),
        solve_design("consensus", working_design("consensus", "rate_ratio") | {"can_enrol": 500}),
        solve_design("precision", working_design("precision", "odds_ratio")),
    ]
    for solution in designs:
        topics = {*reason_topics(solution.tree), "dropout"}
        rows = reasoned(solution, {path: path for path in topics})
        assert sorted(row.reason for row in rows if row.wants_reason) == sorted(topics)
        assert all(row.assumption.value for row in rows)


@pytest.mark.parametrize(
    ("method", "endpoint", "words"),
    [
        ("assurance", "binary", "binomial"),
        ("assurance", "normal", "takes the SD as known"),
        ("assurance", "hazard_ratio", "hazards are proportional"),
        ("assurance", "survival_median", "enter at a steady pace"),
        ("assurance", "odds_ratio", "log odds ratio is normally distributed"),
        ("assurance", "rate_ratio", "negative binomial"),
        ("assurance", "count", "Poisson"),
        ("assurance", "exponential", "hazard is constant"),
        ("precision", "normal", "estimates the SD"),
        ("precision", "survival", "censoring is not informative"),
        ("consensus", "multivariate_normal", "jointly normal"),
    ],
)
def test_each_outcome_has_its_own_assumptions(method, endpoint, words):
    solution = solve_design(method, working_design(method, endpoint))
    assert words in " ".join(model_assumptions(solution))


def test_earlier_studies_are_a_table_with_a_column_for_each_figure():
    design = read_project(RESOURCES / "examples" / "spondylitis.ssdproj").designs[1]
    solution = solve_saved(design)
    (table,) = study_tables(solution)
    assert list(table.header) == ["Study", "Patients", "With the outcome", "Rate"]
    assert (len(table.rows), table.rows[0]) == (8, ("Study 1", "107", "23", "21.5%"))
    assert "127 of 513" in table.caption
    assert "exchangeable" in " ".join(model_assumptions(solution))
    (single,) = study_tables(solve_design("precision", LEUKOPAENIA))
    assert list(single.rows) == [("What is expected", "176", "12", "6.8%", "0.2")]


def test_studies_of_a_ratio_keep_the_figures_that_each_gave_and_are_listed_once():
    studies = [{"study": "A", "value": 0.8, "lower": 0.64, "upper": 1}, {"estimate": -0.3, "se": 0.2}]
    prior = {"kind": "meta_analysis", "heterogeneity": 0.25, "studies": studies}
    inputs = working_design("assurance", "hazard_ratio") | {"design_prior": prior, "analysis_prior": prior}
    (table,) = study_tables(solve_design("assurance", inputs))
    assert table.title.endswith("what is expected and the analysis")
    assert list(table.rows) == [("A", "0.8", "0.64", "1", "–", "–"), ("Study 2", "–", "–", "–", "−0.3", "0.2")]


def test_many_experts_get_a_table_with_their_reasons():
    design = read_project(RESOURCES / "examples" / "magnesium.ssdproj").designs[0]
    solution, reasons = solve_saved(design), {"priors.1": "The largest of the early trials."}
    table = experts_table(solution, reasons)
    assert (len(table.rows), table.rows[1][0], table.rows[1][-1]) == (15, "Rasmussen 1986", reasons["priors.1"])
    assert protocol_text(solution, reasons).count(reasons["priors.1"]) == 1


def test_what_is_unstated_goes_once_it_is_filled_in():
    bare = {key: value for key, value in PRESSURE.items() if key not in ("outcome_name", "outcome_unit", "dropout")}
    design = Design("Main", "assurance", bare, rationale={"design_prior": "Seen before."}, assumed=("endpoint.sd",))
    found = omissions(design)
    assert [(each.kind, each.node.path) for each in found] == [
        ("assumed", "endpoint.sd"),
        *(("input", path) for path in ("outcome_name", "outcome_unit", "dropout")),
        *(("reason", path) for path in ("endpoint", "control.design_prior", "aim", "dropout")),
    ]
    for each in found:
        design = each.filled(design, PRESSURE.get(each.node.path) if each.kind == "input" else "Because.")
    assert (omissions(design), design.inputs) == ([], PRESSURE)
    assert omissions(replace(design, method="unknown")) == []


def test_a_ratio_that_does_not_end_is_rounded_and_points_are_spelled_out():
    assert "0.667" in (text := protocol_text(solve_design("assurance", one_sided("hazard_ratio", 0.6 / 0.9)), {}))
    assert "0.6666" not in text
    point = {"kind": "point", "value": 0.3}
    raw = {"endpoint": {"kind": "binary"}, "design_prior": point, "analysis_prior": {"kind": "reference"}}
    raw |= {"quantity": {"kind": "length"}, "plus_minus": 0.1}
    assert stated_value(load_method("precision").inputs.tree(raw).find("plus_minus")) == "10 percentage points"


def test_a_margin_of_error_keeps_its_unit_and_is_not_restated_as_a_width():
    design = {"kind": "normal_gamma", "mean": 50, "n": 20, "shape": 10, "rate": 4000}
    raw = {"endpoint": {"kind": "normal"}, "design_prior": design, "analysis_prior": {"kind": "reference"}}
    raw |= {"quantity": {"kind": "length", "level": 0.95, "interval": "hpd"}, "plus_minus": 4, "outcome_unit": "nmol/L"}
    solution = solve_design("precision", raw | {"criterion": {"kind": "probability", "probability": 0.8}})
    assert "will be at most ±4 nmol/L is" in " ".join(justification(solution))
    assert solution.exhibits(solution.size)[0].rows[2][0] == "A margin of error of at most ±4"

import math

import numpy as np
import pytest
from scipy import stats

from ssd_desktop.bundled import RESOURCES
from ssd_desktop.exhibits import HeatMap, Plot
from ssd_desktop.methods import load_method
from ssd_desktop.presentation import comparison, sensitivity, sentences, tables
from ssd_desktop.presentation.borrowing_sweeps import borrowing_sweeps
from ssd_desktop.presentation.curve import curve_plot
from ssd_desktop.presentation.priors import reading
from ssd_desktop.project.model import Sweep
from ssd_desktop.project.reading import read_project
from ssd_desktop.study.answer import solve_design, trace
from tests.designs import DRUG, GASTRIC, LEUKOPAENIA, SURVIVAL, justification_of, working_design
from tests.methods.described_designs import PHASE_II


def gastric(**changes):
    return solve_design("equivalence_range", GASTRIC | changes)


def test_the_justification_gives_the_size_what_it_counts_and_the_number_to_enrol():
    text = justification_of(gastric(dropout=0.1))
    for words in (
        "Brutti and De Santis (2008)",
        "With 785 events",
        "at least 0.205",
        "10% will drop out",
        "1,265 patients",
    ):
        assert words in text


def test_two_arms_are_always_named_with_their_total():
    control = {"analysis_prior": {"kind": "reference"}, "design_prior": LEUKOPAENIA["design_prior"], "per_treated": 0.1}
    method = load_method("precision").check(LEUKOPAENIA | {"control": control})
    assert method.inputs.plan.size_words(30) == "33 patients in total (30 on treatment and 3 on control)"


def test_a_near_miss_is_never_rounded_to_the_target():
    table = tables.values_table(gastric())
    rows = {row[0]: row[-2:] for row in table.rows}
    assert (rows["784"][1], rows["785"][1]) == ("No", "Yes")
    assert float(rows["784"][0]) < 0.205 < float(rows["785"][0])


def test_what_an_affordable_size_gives():
    (sentence,) = sentences.afford_sentences(solve_design("robust_proportion", DRUG | {"evaluate_at": [29]}))
    assert "With 29 patients" in sentence
    assert "6.67 percentage points, which misses the goal" in sentence


def test_the_curve_shows_the_target_the_limit_and_n():
    solution = gastric()
    points = {int(n): value for batch in trace(solution) for n, value in zip(*batch, strict=True)}
    plot = curve_plot(solution, points, solution.answer)
    assert [(guide.axis, guide.value) for guide in plot.guides] == [("y", 0.205), ("y", 0.39), ("x", 785)]
    assert {784, 785} <= set(plot.lines[0].x)


def test_a_fit_is_shown_only_when_it_is_not_exact():
    def fit(lower, upper):
        prior = {"kind": "best_guess", "value": 0.5, "lower": lower, "upper": upper}
        return reading(
            load_method("robust_proportion").inputs.tree(DRUG | {"design_prior": prior}).find("design_prior")
        ).fit

    assert not fit(0.3, 0.7)
    assert "not exact" in fit(0.4, 0.9)


def test_the_cost_of_robustness():
    sizes = [size for _, size in sensitivity.robustness_table(gastric()).rows]
    assert (sizes[0], sizes[2]) == ("785 events", "449 events")
    assert 449 < int(sizes[1].split()[0]) < 785


def test_sweeps_mark_cells_with_no_size():
    solution = gastric()
    one = Sweep((("design_prior.mean", (0.1, 0.39)),))
    plot, table = sensitivity.sweep_exhibits(solution, one, dict(sensitivity.run_sweep(solution, one)))
    assert isinstance(plot, Plot)
    assert math.isnan(plot.lines[0].y[0])
    assert list(table.rows) == [("0.1", "unreachable", ""), ("0.39", "785", "1,138")]
    two = Sweep((*one.vary, ("analysis_prior.mean", (0, 0.12))))
    heat, _ = sensitivity.sweep_exhibits(solution, two, dict(sensitivity.run_sweep(solution, two)))
    assert isinstance(heat, HeatMap)
    assert heat.cells == [["unreachable", "unreachable"], [857, 785]]


def test_the_weight_that_an_affordable_size_implies():
    solution = solve_design("precision", LEUKOPAENIA | {"evaluate_at": [31, 20]})
    ((_, sweep),) = borrowing_sweeps("precision", solution.stated)
    enough, never = sensitivity.implied_weights(solution, sweep, dict(sensitivity.run_sweep(solution, sweep)))
    # At weight 0.2, 31 patients give a length of 0.19991 against 0.2: only just enough.
    assert "at a weight from 0.2 to 1" in enough.text
    assert "None of these weights" in never.text


def test_the_expected_effect_moves_the_gastric_size_most():
    first = sensitivity.ranked_chart(gastric()).bars[0]
    assert first.label == "Design prior › Best guess"
    assert first.lowered > 785 > first.raised


def test_goals_combine_by_the_largest_size_where_they_count_the_same_thing():
    drug, blood = ("Drug", solve_design("robust_proportion", DRUG)), ("Blood", solve_design("precision", LEUKOPAENIA))
    both = comparison.combined([blood, drug])
    assert (both.n, both.binding) == (58, ("Drug",))
    mixed = comparison.combined([drug, ("Gastric", gastric())])
    assert mixed.n is None
    assert "one arm for “Drug”, and two for “Gastric”" in mixed.text
    assert comparison.combined([("A", gastric()), ("B", gastric(max_n=10))]).binding == ("B",)


def test_a_comparison_marks_the_inputs_that_differ():
    sceptic = gastric(analysis_prior=GASTRIC["analysis_prior"] | {"mean": 0})
    plot, table = comparison.comparison_exhibits([("Clinical", gastric()), ("Sceptical", sceptic)])
    assert [line.label for line in plot.lines] == [
        "Clinical: 785 events, enrol 1,138",
        "Sceptical: 857 events, enrol 1,243",
    ]
    assert [table.rows[row][0] for row in table.marked] == ["Analysis prior › Best guess"]
    assert plot.guides[0].value == pytest.approx(0.205)


def test_events_in_two_arms_are_not_called_patients():
    arm = {"analysis_prior": {"kind": "reference"}, "design_prior": {"kind": "point", "value": 0}}
    inputs = arm | {"endpoint": {"kind": "normal", "sd": 1}, "margin": -0.5, "direction": "above", "threshold": 0.975}
    inputs |= {"control": arm, "counts": "events", "event_probability": 0.4}
    solution = solve_design("assurance", inputs | {"criterion": {"kind": "probability", "probability": 0.8}})
    # 2 (1.96 + 0.8416)² / 0.5² = 62.8 in each arm, and 63 / 0.4 = 157.5.
    assert sentences.headline(solution) == "126 events in total (63 on treatment and 63 on control)"
    assert solution.answer.n_enrol == 316
    assert "126 patients" not in justification_of(solution)


def test_an_average_comes_with_the_chance_of_meeting_the_goal():
    s = np.arange(59)
    gap = np.abs(s - 58 * 0.4) * (1 / (58 + 25 / 3) - 1 / (58 + 100 / 3))
    chance = stats.betabinom.pmf(s, 58, 2, 2) @ (gap <= 0.05)
    assert f"meets the goal is {chance:.1%}." in sentences.answer_sentence(solve_design("robust_proportion", DRUG))


def test_an_affordable_size_says_how_many_to_enrol():
    (sentence,) = sentences.afford_sentences(
        solve_design("robust_proportion", DRUG | {"evaluate_at": [90], "dropout": 0.1})
    )
    assert "With 90 patients, for which 100 would be enrolled" in sentence


def test_a_robust_prior_still_names_its_studies():
    parts = [
        {"weight": 4, "prior": LEUKOPAENIA["design_prior"]},
        {"weight": 1, "prior": {"kind": "beta", "a": 1, "b": 1}},
    ]
    method = load_method("assurance")
    node = method.inputs.tree(
        working_design(method.key) | {"analysis_prior": {"kind": "mixture", "components": parts}}
    ).find("analysis_prior")
    assert "80% of it comes from an earlier study (12 of 176 patients) at weight 0.2" in reading(node).words


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"dropout": 0.001}, "did not mean 10%"),
        (
            {"design_prior": {"kind": "best_guess", "value": 0.5, "lower": 0.3, "upper": 0.55}},
            "taken as 37.5% to 62.5%",
        ),
        ({"analysis_prior": LEUKOPAENIA["design_prior"]}, "expects 50%, but the earlier studies"),
    ],
)
def test_inputs_that_may_not_be_meant_are_pointed_out(changes, words):
    assert words in " ".join(solve_design("robust_proportion", DRUG | changes).answer.warnings)


def test_a_distance_that_misses_is_not_shown_as_its_target():
    design = read_project(RESOURCES / "examples" / "magnesium.ssdproj").designs[0]
    method = solve_design(design.method, design.inputs)
    assert sentences.shown_value(method, 0.10047, 0.1) == "0.1005 (a factor of 1.106)"


def test_invalid_cells_of_a_sweep_name_their_field():
    solution, sweep = gastric(), Sweep((("analysis_prior.n_min", (1, 500)),))
    _, table = sensitivity.sweep_exhibits(solution, sweep, dict(sensitivity.run_sweep(solution, sweep)))
    assert "invalid. “Analysis prior" in table.caption
    assert "analysis_prior" not in table.caption


def test_methods_that_name_their_outcome_differently_compare_it_in_one_row():
    *_, table = comparison.comparison_exhibits([("A", gastric()), ("B", solve_design("assurance", SURVIVAL))])
    (outcome,) = [row for row in table.rows if row[0] == "Type of outcome"]
    assert "survival" in outcome[2]


@pytest.mark.parametrize(
    ("margin", "expected", "named", "warned"), [(0.2, 0.42, 0, 0), (0.1, 0.2, 1, 0), (0.1, 0.42, 1, 1)]
)
def test_a_margin_that_allows_harm_is_called_non_inferiority(margin, expected, named, warned):
    solution = solve_design(
        "assurance", SURVIVAL | {"margin": margin, "design_prior": {"kind": "point", "value": expected}}
    )
    assert ("non-inferiority" in sentences.answer_sentence(solution)) == named
    assert ("expects a benefit" in " ".join(solution.answer.warnings)) == warned


@pytest.mark.parametrize(("upper", "warned"), [(0.15, True), (0.2, False), (0.25, False)])
def test_a_range_that_ends_short_of_no_difference_is_pointed_out(upper, warned):
    changes = {"variance": SURVIVAL["endpoint"], "range": {"lower": 0.1, "upper": upper}}
    changes |= {"design_prior": SURVIVAL["design_prior"], "analysis_prior": {"kind": "reference"}}
    assert ("can still include no difference" in " ".join(gastric(**changes).answer.warnings)) == warned


@pytest.mark.parametrize(("controls", "warned"), [(4, False), (30, True)])
def test_a_head_count_typed_as_the_allocation_is_pointed_out(controls, warned):
    arm = {key: LEUKOPAENIA[key] for key in ("analysis_prior", "design_prior")} | {"per_treated": controls}
    ratio = SURVIVAL["endpoint"] | {"per_treated": controls}
    for method, inputs in (
        ("precision", LEUKOPAENIA | {"control": arm}),
        ("assurance", SURVIVAL | {"endpoint": ratio}),
    ):
        warnings = " ".join(solve_design(method, inputs).answer.warnings)
        assert (f"{controls} control patients for each treated one" in warnings) == warned


def test_designs_that_stop_early_are_compared_by_their_expected_sizes_and_can_be_swept():
    """Simon's table has expected sizes of 26.0 and 28.3 for these two."""
    designs = read_project(RESOURCES / "examples" / "phase-ii-futility.ssdproj").designs[2:]
    optimal, minimax = [solve_design(each.method, each.inputs) for each in designs]
    table, *_ = comparison.comparison_exhibits([("Optimal", optimal), ("Minimax", minimax)])
    assert [(row[1], row[3]) for row in table.rows] == [("37 patients", "26"), ("36 patients", "28.3")]
    cells = dict(sensitivity.run_sweep(minimax, Sweep((("interim.futility.bound", (0, 0.99)),))))
    no_looks = {key: value for key, value in minimax.stated.items() if key != "interim"}
    assert (cells[0].n, cells[1].status) == (solve_design("assurance", no_looks).answer.n, "unreachable")


def test_a_grave_warning_goes_with_the_size_into_the_list_of_designs_and_the_comparison():
    """A prior worth 60 patients and centred on 50% is sure of beating 30% before the trial starts."""
    strong = PHASE_II | {"margin": 0.3, "analysis_prior": {"kind": "beta", "a": 30, "b": 30}, "chosen_n": 25}
    designs = [("Plain", solve_design("assurance", PHASE_II)), ("Strong", solve_design("assurance", strong))]
    assert [sentences.brief(each) for _, each in designs] == ["33 patients", "25 patients (chosen), GRAVE WARNING"]
    note = comparison.comparison_exhibits(designs)[0]
    assert (note.title, note.warning) == ("Grave warning about “Strong”", True)

"""Words that were written for other values never reach a protocol unmarked."""

from dataclasses import replace

from ssd_desktop.inputs.paths import ABSENT, with_values
from ssd_desktop.presentation.justification import protocol_text
from ssd_desktop.presentation.unstated import omissions
from ssd_desktop.project.examples import examples
from ssd_desktop.project.model import Comparison, Design, Project
from ssd_desktop.study.answer import solve_saved
from ssd_desktop.study.outdated import MARK, Marker, is_marked
from tests.designs import BLOOD_PRESSURE, one_sided

REASONS = {"design_prior": "A pilot found 5.", "endpoint": "The register's SD."}
OWN = Project("Mine", "My trial", designs=(Design("Mine", "assurance", BLOOD_PRESSURE, "It needs 182.", REASONS),))


def example(name):
    return next(project for path, project in examples().items() if path.stem == name)


def edited(project, changes, marker=None):
    design = project.designs[0]
    return (marker or Marker()).edited(project, 0, replace(design, inputs=with_values(design.inputs, changes)))


def test_only_the_reason_of_the_changed_value_is_marked_until_that_comes_back():
    marker = Marker()
    changed = edited(edited(OWN, {"design_prior.value": ""}, marker), {"design_prior.value": 6}, marker)
    (design,) = changed.designs
    assert design.rationale == REASONS | {"design_prior": MARK + "A pilot found 5."}
    assert (design.name, design.notes, changed.notes) == ("Mine", MARK + "It needs 182.", "My trial")
    assert f"{MARK}A pilot found 5." in protocol_text(solve_saved(design), design.rationale)
    assert edited(changed, {"design_prior.value": 5}, marker) == OWN


def test_nothing_is_marked_by_a_name_or_by_a_number_that_follows_its_reason():
    named = edited(OWN, {"outcome_name": "Pressure", "outcome_unit": "mmHg"}).designs[0]
    assert (named.rationale, named.notes) == (REASONS, "It needs 182.")
    empty = replace(OWN.designs[0], inputs=with_values(BLOOD_PRESSURE, {"design_prior.value": ""}))
    assert edited(replace(OWN, designs=(empty,)), {"design_prior.value": 5}) == OWN


def test_an_edited_example_says_so_and_prints_no_reason_for_what_has_gone():
    vaccine, marker = example("vaccine"), Marker()
    project = edited(vaccine, {"interim": ABSENT, "design_prior.value": 0.23}, marker)
    (design,) = project.designs
    assert (project.title, design.name) == (f"{vaccine.title} (edited)", "Four looks, efficacy of 60% (edited)")
    assert is_marked(project.notes)
    assert "at the looks" not in protocol_text(solve_saved(design), design.rationale)
    assert [each.node.path for each in omissions(design) if each.kind == "outdated"] == ["design_prior"]
    assert marker.edited(project, 0, replace(design, inputs=vaccine.designs[0].inputs)) == vaccine


def test_an_examples_studies_are_pointed_out_and_doubted_for_another_outcome():
    def pointed_out(project):
        return [each.node.path for each in omissions(project.designs[0]) if each.kind == "example"]

    assert not any(pointed_out(project) for project in examples().values())
    losses = edited(example("spondylitis"), {"dropout": 0.1})
    assert (pointed_out(losses), losses.designs[0].assumed) == (["control.analysis_prior"], ())
    (renamed,) = edited(losses, {"outcome_name": "Ulcer healing"}).designs[:1]
    assert renamed.assumed == ("control.analysis_prior",)
    assert all(map(is_marked, renamed.rationale.values()))


def test_simons_name_survives_dropout_but_not_another_rate():
    name = "Simon's optimal design"
    designs = Design(name, "assurance", one_sided("binary", 0.4, 0.2)), *OWN.designs
    project = Project(designs=designs, comparisons=(Comparison((name, "Mine")),))
    assert edited(project, {"dropout": 0.1}).designs[0].name == name
    assert edited(project, {"margin": 0.15}).comparisons[0].designs == (f"{name} (edited)", "Mine")

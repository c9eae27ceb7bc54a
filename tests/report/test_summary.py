import json
import re
import subprocess
import sys
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import pytest
from PySide6.QtCore import QSizeF
from scipy import stats

from ssd_desktop.bundled import DOCS, RESOURCES
from ssd_desktop.crosscheck import Check
from ssd_desktop.errors import UserError
from ssd_desktop.exhibits import HeatMap, Plot, RankedBars, Table
from ssd_desktop.numerics.interrupt import Cancelled, cancellable
from ssd_desktop.presentation.justification import justification
from ssd_desktop.project.examples import examples
from ssd_desktop.project.model import Comparison, Design, Project, SavedResult, Sweep
from ssd_desktop.project.reading import read_project
from ssd_desktop.report import front_page
from ssd_desktop.report.document import Extra
from ssd_desktop.report.entries import SolvedDesign
from ssd_desktop.report.marks import PlacedText
from ssd_desktop.report.other_designs import comparison_table
from ssd_desktop.report.output import write_pdf
from ssd_desktop.report.pages import PagedDocument
from ssd_desktop.report.summary import build_summary
from ssd_desktop.report.word.output import write_word
from ssd_desktop.study.answer import solve_saved
from ssd_desktop.version import VERSION
from tests.designs import working_design
from tests.report.reading import page_texts, unbroken, word_paragraphs, word_tables, word_text

pytestmark = pytest.mark.usefixtures("qapp")
# Brutti and De Santis (2008) give 785 and 857 events for these two designs.
GASTRIC = read_project(RESOURCES / "examples" / "gastric-cancer.ssdproj")
CLINICAL, SCEPTICAL = (replace(design, sweeps=()) for design in GASTRIC.designs[:2])
BROKEN = replace(SCEPTICAL, inputs={**SCEPTICAL.inputs, "level": 7})
BOTH = (CLINICAL.name, SCEPTICAL.name)
EXAMPLES = {path.stem: project for path, project in examples().items()}
PHASE_II = EXAMPLES["phase-ii"].designs[0]
A4, LETTER = QSizeF(1190, 1684), QSizeF(1224, 1584)
OF_THE_PROGRAM = re.compile(
    r"\b([Yy]ou|[Yy]our|Raise(?!d)|Check|Choose|Enter|Compare|button|menu|tab|view|nan|None(?![: ]))\b|›"
)


def project_of(*designs, **details):
    return Project("Gastric cancer", designs=designs, **details)


def changed(design, **inputs):
    return replace(design, inputs={**design.inputs, **inputs})


def laid_out(summary, paper=A4):
    """The text of each page as it is set, without the work of painting it. Figures give only their titles."""
    return [
        " ".join(mark.text for _, strip in page.strips for mark in strip.marks if isinstance(mark, PlacedText))
        for page in PagedDocument(summary, paper).pages
    ]


def pages(project, *designs, **options):
    return laid_out(build_summary(project, designs or None, **{"brief": True, **options}))


def blocks(summary, kind):
    found = (each.block if isinstance(each, Extra) else each for each in summary.sections[0].blocks)
    return [each for each in found if isinstance(each, kind)]


def table(summary, title):
    (found,) = [each for each in blocks(summary, Table) if each.title.startswith(title)]
    return found


@cache
def example(name):
    """Of its first design."""
    return build_summary(EXAMPLES[name], EXAMPLES[name].designs[:1], brief=True)


def test_page_one_stands_alone(tmp_path):
    project = project_of(PHASE_II, investigator="Dr Zoë Núñez", protocol="ST-01 <b>")
    write_pdf(build_summary(project), tmp_path / "summary.pdf")
    first, today = page_texts(tmp_path / "summary.pdf")[0], date.today()
    assert first.startswith(f"Sample size justification Gastric cancer {today.day} ")
    expected = [
        f"{today.year} · Investigator: Dr Zoë Núñez · Protocol: ST-01 <b>",
        "Outcome Tumour response (a yes-or-no outcome) Aim To show that the true rate is above 20%",
        "Sample size Number to enrol Power Type I error 33 patients 35 patients 83.1% 5.08%",
        "Margin Rate of 20%",
        PHASE_II.rationale["design_prior"],
        *justification(solve_saved(PHASE_II)),
    ]
    assert [words for words in expected if unbroken(words) not in unbroken(first)] == []


def test_what_is_not_stated_is_said_to_be_so():
    bare = replace(changed(CLINICAL, event_probability=None, outcome_name=""), rationale={})
    first = pages(Project(designs=(bare,)))[0]
    assert all(words in first for words in ("Untitled trial", "Not named", "Not known", "0 to 0.205 Not stated"))
    assert not any(words in first for words in ("Investigator", "Protocol", "785 patients"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_takes_five_pages_at_most_and_speaks_only_of_the_trial(name):
    summary = example(name)
    assert len(laid_out(summary, LETTER)) <= 5
    texts = laid_out(summary)
    body, appendix = " ".join(texts).split("Technical appendix")
    assert len(texts) <= 5
    assert not OF_THE_PROGRAM.search(body + appendix)
    assert not re.search(r"(Beta|Gamma)\(|Not named|time units", body)
    assert ("mixture" in appendix) == (name == "spondylitis")
    assert all(words in body for words in ("takes for granted", "If an assumption is wrong", "Signature"))
    assert blocks(summary, RankedBars)
    reasons = EXAMPLES[name].designs[0].rationale.values()
    cells = " ".join(cell for each in blocks(summary, Table) for row in each.rows for cell in row)
    assert [reason for reason in reasons if reason not in cells] == []


@pytest.mark.parametrize("name", ["spondylitis", "gastric-cancer"])
def test_the_pdf_and_the_word_document_hold_the_same(name, tmp_path):
    pdf, word, design = tmp_path / "summary.pdf", tmp_path / "summary.docx", EXAMPLES[name].designs[0]
    write_pdf(example(name), pdf)
    write_word(example(name), word)
    texts, paragraphs = page_texts(pdf), word_paragraphs(word)
    for number, text in enumerate(texts, 1):
        assert text.endswith(
            f"{VERSION} · Fingerprint of the inputs: {design.fingerprint} Page {number} of {len(texts)}"
        )
    whole = unbroken(" ".join(texts))
    in_full = ("Title", "Heading 1", "Normal", "List Bullet", "Key Figure")
    assert [text for style, text in paragraphs if style in in_full and unbroken(text) not in whole] == []
    numbered = re.compile(r"(?:Table|Figure) \d+\.")
    assert set(numbered.findall(word_text(word))) == set(numbered.findall(" ".join(texts)))
    assert [text for style, text in paragraphs if style == "Normal"][:4] == justification(solve_saved(design))[:4]
    assert word_tables(word)[0][0] == ["Assumption", "Value", "Reason"]
    stated = json.loads(next(text for _, text in paragraphs if "The inputs exactly" in text).partition(": ")[2])
    assert Design("", **stated).fingerprint == design.fingerprint


def test_the_appendix_is_enough_to_work_the_result_out_again():
    """The assurance of the spondylitis example, summed from the printed parameters alone."""
    summary = example("spondylitis")
    printed = " ".join(laid_out(summary)).partition("Technical appendix")[2]
    n, value = re.search(r"At n = (\d+) \(.*?\), the criterion is ([\d.]+\d)", printed).groups()
    n, m, rates = int(n), -(-int(n) // 2), (np.arange(2000) + 0.5) / 2000
    design_x, analysis_x, design_y, analysis_y = (
        [(float(w or 1), float(a), float(b)) for w, a, b in re.findall(r"(?:([\d.]+) × )?Beta\((.+?), (.+?)\)", row[1])]
        for row in table(summary, "The priors").rows
    )
    x, y = np.arange(n + 1)[:, None], np.arange(m + 1)[:, None]
    control = sum(w * stats.beta.pdf(rates, a, b) for w, a, b in analysis_y) * stats.binom.pmf(y, m, rates)
    above = stats.beta.sf(rates, analysis_x[0][1] + x, analysis_x[0][2] + n - x) @ (control.T / control.sum(axis=1))
    chances = stats.betabinom.pmf(x, n, *design_x[0][1:]) * stats.betabinom.pmf(y.T, m, *design_y[0][1:])
    assert chances[above >= 0.975].sum() == pytest.approx(float(value), abs=1e-4)


def test_a_large_parameter_has_no_comma_in_it():
    design = changed(PHASE_II, design_prior={"kind": "beta", "a": 1200, "b": 1800})
    assert table(build_summary(project_of(design)), "The priors").rows[0][1] == "Beta(1200, 1800)"


def test_each_number_that_may_be_evaluable_has_its_rule_and_error():
    rows = {row[0]: row for row in table(example("phase-ii"), "If dropout").rows}
    assert {"33", "34", "35"} <= rows.keys()
    assert tuple(rows["35"][1:3]) == ("11 or more", f"{stats.binom.sf(10, 35, 0.2):.2%}")


def test_only_the_looks_that_are_made_are_counted():
    summary = example("phase-ii-futility")
    looks = len(table(summary, "Stopping boundaries").rows) - 1
    assert looks < len(EXAMPLES["phase-ii-futility"].designs[0].inputs["interim"]["looks"]["values"])
    assert f"{looks} looks, to stop for futility" in [row[1] for row in table(summary, "The assumptions").rows]


def test_looks_that_differ_only_in_their_rules_are_told_apart():
    looks = {"kind": "sizes", "values": [10]}
    rules = ({"looks": looks, "futility": {"kind": "predictive", "bound": bound}} for bound in (0.05, 0.2))
    entries = [SolvedDesign.solve(changed(PHASE_II, interim=each, chosen_n=20, max_n=9)) for each in rules]
    assert comparison_table(entries, ()).rows[1][1] == "Interim analyses: other times or rules"


def test_borrowing_shows_where_the_error_passes_its_level():
    text = " ".join(laid_out(example("spondylitis"), LETTER))
    assert re.search(r"passes 2\.5% from \d", text)
    assert "Type I error across the control's true value" in text


@pytest.mark.parametrize(
    ("name", "cited"),
    [
        ("phase-ii", ["O'Hagan"]),
        ("median-survival", ["O'Hagan", "Schoenfeld"]),
        ("exacerbations", ["O'Hagan", "Zhu"]),
        ("phase-ii-futility", ["O'Hagan", "Simon"]),
        ("spondylitis", ["Neuenschwander", "Neuenschwander", "O'Hagan", "Schmidli"]),
        ("magnesium", ["De", "Padellini"]),
    ],
)
def test_only_what_the_design_uses_is_cited(name, cited):
    papers = example(name).sections[0].blocks[-len(cited) - 1 :]
    assert [paper.text.split()[0] for paper in papers] == ["References", *cited]


def test_a_grave_warning_is_flagged_wherever_the_design_is_listed_and_no_mend_is_printed():
    moved = replace(CLINICAL, name="Moved", saved=SavedResult("solved", 700, "0.9", CLINICAL.fingerprint))
    assert "Grave warning When this design was saved, version 0.9 gave 700 events" in pages(project_of(moved))[0]
    summary = build_summary(project_of(SCEPTICAL, moved))
    compared = table(summary, "The designs compared")
    assert ["GRAVE" in row[2] for row in compared.rows] == [False, True]
    assert "Grave warning about “Moved”: When this design was saved" in compared.caption
    text = " ".join(laid_out(summary))
    assert text.count("gave 700 events") == 2
    assert "Check any document" not in text


def test_assumptions_that_nobody_has_confirmed_show():
    derived = replace(CLINICAL, name="Derived", assumed=("design_prior.mean",))
    summary = build_summary(project_of(derived, SCEPTICAL), brief=True)
    assert "has not confirmed what was assumed" in laid_out(summary)[0]
    assert ["not confirmed" in row[1] for row in table(summary, "The assumptions").rows][:2] == [True, False]
    assert ["confirmed" in row[2] for row in table(summary, "The designs compared").rows] == [True, False]


def test_twelve_designs_take_five_pages_in_brief_and_each_has_its_own_in_full():
    designs = [replace(changed(CLINICAL, dropout=place / 50), name=f"Variant {place}") for place in range(12)]
    summary = build_summary(project_of(*designs), brief=True)
    assert len(laid_out(summary, LETTER)) <= 5
    assert table(summary, "The designs compared").rows[5][:3] == (
        f"Variant 5\n{designs[5].fingerprint}",
        "Dropout: 10%",
        "785 events\nenrol 1,265 patients",
    )
    sections = build_summary(project_of(*designs), designs[2::-1]).sections
    assert [(each.name, *each.fingerprints) for each in sections] == [(d.name, d.fingerprint) for d in designs[2::-1]]


def test_a_chosen_size_is_the_one_described():
    first = pages(project_of(changed(PHASE_II, can_enrol=22)))[0]
    assert "Chosen size Number to enrol Power Type I error 20 patients 22 patients" in first
    assert "It misses the goal, which needs 33 patients, for which 35 would be enrolled." in first


def test_a_cluster_trial_leads_with_all_whom_it_enrols_and_gives_their_power():
    """33 × 1.45/0.95 = 50.4, which takes six clusters of ten."""
    entry = SolvedDesign.solve(changed(PHASE_II, cluster={"size": 10, "icc": 0.05}))
    error = entry.solution.answer.type_i_error
    shift = (stats.norm.isf(error) + stats.norm.ppf(0.831)) * (60 / (33 * 1.45 / 0.95)) ** 0.5
    power = f"About {stats.nct.sf(stats.t.isf(error, 5), 5, shift):.0%}"
    assert "83.1%" in front_page.tiles(entry.solution)[2].note
    assert [(each.label, each.value) for each in front_page.tiles(entry.solution)[:3]] == [
        ("Number to enrol", "60 patients"),
        ("Sample size, before clustering", "33 patients"),
        ("Power", power),
    ]
    size, result = comparison_table([entry], ()).rows[0][2:]
    assert (size.splitlines()[:2], result.splitlines()[0]) == (["60 patients", "in 6 clusters"], f"Power: {power}")


def test_goals_required_at_once_lead_with_the_size_that_meets_them_all_and_each_is_described_at_it():
    summary = build_summary(project_of(CLINICAL, SCEPTICAL, comparisons=(Comparison(BOTH, True),)), brief=True)
    first, *rest = laid_out(summary)
    assert "Sample size for all the goals at once 857 events" in first
    assert "With 857 events" in first
    assert "set by another of the trial's goals. It meets this goal, which needs 785 events, for which 1,138" in first
    assert unbroken(justification(solve_saved(SCEPTICAL))[2]) in unbroken(" ".join(rest))
    assert list(summary.sections[0].fingerprints) == [CLINICAL.fingerprint, SCEPTICAL.fingerprint]
    assert len(blocks(summary, RankedBars)) == 2


def test_a_joint_goal_of_other_designs_does_not_displace_the_one_chosen_to_lead():
    lead = replace(CLINICAL, name="Final")
    texts = pages(project_of(lead, CLINICAL, SCEPTICAL, comparisons=(Comparison(BOTH, require_all=True),)))
    assert "785 events 1,138 patients" in texts[0]
    assert "“Clinical prior” and “Sceptical prior” at once: 857 events" in " ".join(texts)


def test_overlapping_requirements_lead_together():
    third = replace(changed(CLINICAL, level=0.8), name="Lenient")
    comparisons = (Comparison((third.name, CLINICAL.name), True), Comparison(BOTH, True))
    assert "at once 857 events" in pages(project_of(third, CLINICAL, SCEPTICAL, comparisons=comparisons))[0]


def test_one_of_several_required_goals_is_not_passed_off_as_the_trials_size():
    project = project_of(CLINICAL, SCEPTICAL, comparisons=(Comparison(BOTH, require_all=True),))
    assert "Warning: Other goals are required too" in pages(project, CLINICAL)[0]
    chosen = replace(project, designs=(changed(CLINICAL, chosen_n=800), SCEPTICAL))
    assert "“Clinical prior” is described at a size chosen for it" in pages(chosen)[0]


def test_no_size_leads_if_a_required_goal_is_invalid():
    texts = pages(project_of(CLINICAL, BROKEN, comparisons=(Comparison(BOTH, require_all=True),)))
    assert "at once Invalid design" in texts[0]
    assert "What follows is about “Clinical prior” alone" in texts[0]
    assert not any(words in " ".join(texts) for words in ("Signature", "All the goals are met"))


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (BROKEN, "“Interval level” is missing, or cannot be used"),
        (Design("Empty", "assurance", {}), "“Outcome”"),
        (Design("Listed", "assurance", []), "“inputs”"),
        (Design("New", "bootstrap", {}), "bootstrap"),
        (Design("Odd", "", {}, fault="Not a design."), "Not a design."),
    ],
)
def test_an_invalid_design_is_reported_and_does_not_stop_the_others(bad, cause):
    summary = build_summary(project_of(bad, CLINICAL))
    first, *rest = laid_out(summary)
    assert "Sample size Invalid design No sample size was calculated." in first
    assert cause in first
    assert "Signature" not in first
    assert "With 785 events" in " ".join(rest)
    assert [design for design, _ in summary.faults] == [bad]


def test_an_unreachable_goal_gives_no_number_to_enrol():
    texts = pages(project_of(changed(CLINICAL, range={"lower": 0, "upper": 0.5})))
    assert "No sample size is enough" in texts[0]
    assert "to enrol" not in texts[0]
    assert "in a trial that grows without end" in " ".join(texts)


def test_saved_sweeps_are_drawn_and_one_that_no_longer_fits_is_noted():
    means, levels = ("analysis_prior.mean", (0, 0.12)), ("level", (0.9, 0.95))
    sweeps = (Sweep((means,)), Sweep((("gone", (1,)),)), Sweep((means, levels)))
    summary = build_summary(project_of(replace(CLINICAL, sweeps=sweeps)), brief=True)
    assert [857, 785] in [block.lines[0].y for block in blocks(summary, Plot)]
    assert [[row[1] for row in block.cells] for block in blocks(summary, HeatMap)] == [[857, 785]]
    assert "no longer fits it" in " ".join(laid_out(summary))


def test_the_cross_check_is_there_only_when_asked_for():
    assert "standard error" in " ".join(pages(project_of(CLINICAL), check=True)).partition("Cross-check")[2]
    assert "Cross-check" not in " ".join(pages(project_of(CLINICAL)))


def test_a_cross_check_that_disagrees_is_a_grave_warning_on_page_one_and_in_the_table(monkeypatch):
    disagreement = Check(785, 10_000, 0.15, 0.001, 0.2051, agrees=False)
    monkeypatch.setattr("ssd_desktop.crosscheck.cross_check", lambda solution: disagreement)
    summary = build_summary(project_of(CLINICAL, SCEPTICAL), check=True, brief=True)
    assert "Grave warning 10,000 trials of 785 events" in laid_out(summary)[0]
    assert "GRAVE" in table(summary, "The designs compared").rows[0][2]


def test_long_reasons_and_notes_flow_on_whole_and_leave_page_one_its_justification():
    reason, notes = ([f"{letter}{index}" for index in range(1500)] for letter in "rw")
    design = replace(CLINICAL, rationale={"range": " ".join(reason)})
    texts = pages(project_of(design, notes=" ".join(notes)))
    assert unbroken(justification(solve_saved(design))[-1]) in unbroken(texts[0])
    assert re.findall(r"\b[rw]\d+\b", " ".join(texts)) == reason + notes


@pytest.mark.parametrize(
    ("method", "endpoint"),
    [
        *(("assurance", each) for each in ("count", "exponential", "odds_ratio", "survival_rate")),
        *(("precision", each) for each in ("normal", "hazard_ratio")),
        *(("consensus", each) for each in ("binary", "multivariate_normal")),
    ],
)
def test_outcomes_that_no_example_has_are_summarised_too(method, endpoint):
    text = " ".join(pages(project_of(Design("Main", method, working_design(method, endpoint)))))
    assert all(words in text for words in ("Justification", "Sensitivity", "Which assumption moves", "The priors"))
    assert not OF_THE_PROGRAM.search(text)


def test_the_manuals_sample_is_of_todays_example():
    sample, fresh = page_texts(DOCS / "sample-summary.pdf"), EXAMPLES["spondylitis"].designs[0]
    assert f"{VERSION} · Fingerprint of the inputs: {fresh.fingerprint}" in sample[0]
    assert unbroken("".join(justification(solve_saved(fresh)))) in unbroken(sample[0])
    assert len(sample) <= 5


def test_progress_rises_to_the_end_and_the_work_can_be_cancelled():
    shares = []
    build_summary(project_of(CLINICAL, SCEPTICAL), progress=shares.append)
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] == 1
    with cancellable(lambda: True), pytest.raises(Cancelled):
        build_summary(project_of(CLINICAL))


def test_a_project_with_no_designs_is_refused():
    with pytest.raises(UserError, match="no design"):
        build_summary(Project())


def test_building_needs_no_qt():
    code = "import sys, ssd_desktop.report.summary, ssd_desktop.commands.report; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

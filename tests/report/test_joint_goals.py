"""Wherever a trial's goals are required at once, there is one size, and it is not credited to the wrong goal."""

import pytest
from scipy import stats

from ssd_desktop.commands.cli import main
from ssd_desktop.exhibits import Table
from ssd_desktop.presentation.all_goals import combined
from ssd_desktop.project.model import Design
from ssd_desktop.report import front_page
from ssd_desktop.report.document import Paragraph
from ssd_desktop.report.entries import SolvedDesign, joint_size
from ssd_desktop.report.protocol import joint_protocol_text
from ssd_desktop.study.answer import solve_saved
from tests.designs import one_sided, write_project

CONTROL = {"analysis_prior": {"kind": "reference"}, "design_prior": {"kind": "point", "value": 0}, "per_treated": 0.5}


def design(name, effect, **others):
    inputs = one_sided("normal", -effect, 0, 0.9, {"sd": 10}, control=CONTROL, outcome_name=name.lower(), **others)
    return Design(name, "assurance", inputs)


# 10.507 × 10² × 3/effect² treated: 197 + 99 for an effect of 4, and 88 + 44 for 6. Over 0.85, that is 232 + 117.
PAIN, SLEEP = design("Pain", 4, dropout=0.15), design("Sleep", 6, dropout=0.05)
JOINT = "349 patients in total (232 on treatment and 117 on control)"


def test_the_protocol_text_gives_the_joint_size_and_every_goal():
    opening, sleep, pain = joint_protocol_text([SLEEP, PAIN]).split("The goal of ")
    assert opening.startswith(f"Sample size for all the goals at once: Enrol {JOINT}.")
    assert ("has a goal for “sleep”" in sleep, "is sized on" in sleep) == (True, False)
    assert "is sized on “pain”" in pain
    for text in (sleep, pain):
        assert text.count("number to enrol is") == text.count(f"number to enrol is {JOINT}") == 1


def test_page_one_has_the_same_paragraphs_and_number():
    alone = [SolvedDesign.solve(each) for each in (SLEEP, PAIN)]
    sleep, pain = (each.in_trial_of(joint_size(alone)) for each in alone)
    text = joint_protocol_text([SLEEP, PAIN])
    assert all(each.text in text for each in front_page.grounds(sleep) if isinstance(each, Paragraph))
    titles = [each.title for entry in (sleep, pain) for each in front_page.grounds(entry) if isinstance(each, Table)]
    assert titles == ["The assumptions of this goal", "The assumptions that decide the size"]
    assert front_page.tiles(sleep.solution, sleep.goal)[1].value == "349 patients"


def test_without_a_joint_size_the_protocol_text_says_so():
    text = joint_protocol_text([SLEEP, design("Pain", 4, dropout=7)])
    assert "Warning: What follows is about “Sleep” alone, and gives no size for the trial." in text


def test_two_goals_of_ninety_percent_are_both_met_less_often():
    power = stats.norm.cdf(4 / (10 * (1 / 197 + 1 / 99) ** 0.5) - stats.norm.ppf(0.975))
    assert (power**2, 2 * power - 1) == pytest.approx((0.812, 0.802), abs=0.001)
    text = combined([(name, solve_saved(design(name, 4))) for name in "AB"]).text
    assert "about 81% if their results are independent, and at least 80% if they are not" in text


def test_the_command_gives_the_joint_size_or_says_what_it_left_out(tmp_path, capsys):
    designs = ((each.name, each.method, each.inputs) for each in (SLEEP, PAIN))
    path = tmp_path / "both.ssdproj"
    write_project(path, *designs, comparisons=[{"designs": ["Sleep", "Pain"], "require_all": True}])
    main(["run", str(path)])
    assert capsys.readouterr().out.count(f"All goals at once: Enrol {JOINT}") == 1
    main(["run", str(path), "--design", "Sleep"])
    assert "No size above takes account of “Pain”." in capsys.readouterr().out

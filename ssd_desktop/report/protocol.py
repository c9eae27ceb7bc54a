"""The protocol text of a trial that must meet several designs' goals at once."""

from collections.abc import Sequence

from ssd_desktop.presentation.justification import protocol_text
from ssd_desktop.project.model import Design
from ssd_desktop.report.entries import SolvedDesign, joint_size, joint_warnings


def joint_protocol_text(designs: Sequence[Design]) -> str:
    """As in the summary: the one size, and then each goal at that size. With no such size, the first design alone."""
    alone = [SolvedDesign.solve(design) for design in designs]
    joint = joint_size(alone)
    entries = [each.in_trial_of(joint) for each in alone]
    paragraphs = [f"Sample size for all the goals at once: {joint.headline}. {joint.text}"]
    paragraphs += [f"Warning: {note.text}" for note in joint_warnings(entries, joint)]
    for entry in entries if joint.met else entries[:1]:
        if entry.solution:
            text = protocol_text(entry.solution, entry.design.rationale, entry.goal)
            paragraphs += [f"The goal of “{entry.design.name}”", text]
    return "\n\n".join(paragraphs)

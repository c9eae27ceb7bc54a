"""The summary of a project: its leading design in full, a table of the others, and then any of those in full too."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from ssd_desktop.errors import UserError
from ssd_desktop.exhibits import Note
from ssd_desktop.inputs.units import listed
from ssd_desktop.presentation.all_goals import Combined
from ssd_desktop.project.changes import required_with
from ssd_desktop.project.model import Design, Project
from ssd_desktop.report import front_page
from ssd_desktop.report.design_pages import Blocks, design_pages, further_goal, headed, technical_appendix
from ssd_desktop.report.document import Blanks, Block, Document, Paragraph, Part, Title
from ssd_desktop.report.entries import SolvedDesign, joint_size, joint_warnings
from ssd_desktop.report.other_designs import comparison_table

_SHARE_FOR_SOLVING = 0.3

Progress = Callable[[float], object]


@dataclass(frozen=True)
class Summary(Document):
    """`faults` holds each invalid design, and what is wrong with it."""

    faults: Sequence[tuple[Design, str]]


def build_summary(
    project: Project,
    designs: Sequence[Design] | None = None,
    *,
    check: bool = False,
    brief: bool = False,
    progress: Progress = lambda share: None,
) -> Summary:
    """The first design leads, at the size that also meets any other goals that are required at once with its own.

    With `brief`, it alone is given in full.
    """
    designs = project.designs if designs is None else designs
    if not designs:
        raise UserError("There is no design to summarise. Add one first.")
    alone = []
    for done, design in enumerate(designs, 1):
        alone.append(SolvedDesign.solve(design))
        progress(_SHARE_FOR_SOLVING * done / len(designs))
    required = required_with(project.comparisons, designs[0].name)
    together = [0, *(place for place, design in enumerate(designs) if design.name in required)]
    joint = joint_size([alone[place] for place in together]) if len(together) > 1 else None
    in_full = [0] if brief else list(range(len(designs)))
    entries = [each.in_trial_of(joint) if joint and place in together else each for place, each in enumerate(alone)]
    entries = [each.checked() if check and place in together + in_full else each for place, each in enumerate(entries)]
    alone = [replace(own, check=entry.check) for own, entry in zip(alone, entries, strict=True)]

    def share_of(place: int) -> Progress:
        return lambda share: progress(_SHARE_FOR_SOLVING + (1 - _SHARE_FOR_SOLVING) * (place + share) / len(in_full))

    lead, goals = entries[0], [entries[place] for place in together[1:]]
    here = goals if brief else []
    blocks = [
        front_page.opening_title(project, lead.design.name),
        *front_page.answer(lead, joint),
        *_warnings(lead, goals, required, joint),
        *front_page.grounds(lead),
        *_notes(project.notes, lead.design.notes),
        *design_pages(lead, share_of(0)),
        *(block for goal in here for block in further_goal(goal, lead)),
        *headed("The other designs", _comparisons(project, alone, designs[0].name)),
        *[Blanks(["Statistician", "Signature", "Date"])] * all(each.solution for each in (lead, *goals)),
        *technical_appendix(lead, here),
    ]
    sections = [Part(lead.design.name, blocks, [each.design.fingerprint for each in (lead, *goals)])]
    sections += [_own_section(entries[place], place, len(entries), share_of(place)) for place in in_full[1:]]
    progress(1.0)
    faults = [(entry.design, entry.fault) for entry in entries if entry.solution is None]
    return Summary(front_page.trial_title(project), sections, faults)


def _warnings(
    lead: SolvedDesign, goals: Sequence[SolvedDesign], required: set[str], joint: Combined | None
) -> Iterator[Note]:
    """Those of the leading design and of the goals that are required with it, and any way in which they fall apart."""
    if left_out := sorted(required - {goal.design.name for goal in goals}):
        names = listed([f"“{name}”" for name in left_out])
        text = f"This size takes no account of {names}. Meeting all the goals at once may need a larger trial."
        yield Note("Other goals are required too", text, warning=True)
    if joint:
        yield from joint_warnings([lead, *goals], joint)
    for entry in (lead, *goals):
        yield from entry.warnings(named=bool(goals))


def _notes(*notes: str) -> Blocks:
    return headed("Notes", [Paragraph(text) for text in notes if text.strip()])


def _comparisons(project: Project, alone: Sequence[SolvedDesign], leading: str) -> Iterator[Block]:
    """Each design is at its own size. Goals that are required together, apart from the leading one, get theirs too."""
    if len(alone) > 1:
        yield comparison_table(alone, required_with(project.comparisons, leading))
    by_name, told = {entry.design.name: entry for entry in alone}, {leading}
    told |= required_with(project.comparisons, leading)
    for name in by_name:
        group = {name} | required_with(project.comparisons, name)
        if name not in told and 1 < len(group) == len(group & by_name.keys()):
            joint = joint_size([entry for each, entry in by_name.items() if each in group])
            names = listed([f"“{each}”" for each in by_name if each in group])
            yield Note(f"{names} at once: {joint.headline}", joint.text)
        told |= group


def _own_section(entry: SolvedDesign, place: int, count: int, progress: Progress) -> Part:
    design = entry.design
    blocks = [
        Title(design.name, f"Design {place + 1} of {count}"),
        *front_page.answer(entry),
        *entry.warnings(),
        *front_page.grounds(entry),
        *_notes(design.notes),
        *design_pages(entry, progress),
        *technical_appendix(entry),
    ]
    return Part(design.name, blocks, [design.fingerprint])

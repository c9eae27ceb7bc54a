"""Page one, which stands alone: the outcome and the aim, the size, the assumptions that decide it, and why."""

from collections.abc import Iterator, Sequence
from datetime import date

from ssd_desktop.exhibits import Note, Table
from ssd_desktop.inputs.units import capitalised, counted
from ssd_desktop.methods.results import Tile
from ssd_desktop.presentation import glance
from ssd_desktop.presentation.all_goals import Combined, JointGoal
from ssd_desktop.presentation.assumptions import Reasoned, reasoned
from ssd_desktop.presentation.justification import is_chosen, justification, outcome_kind
from ssd_desktop.project.model import Project
from ssd_desktop.report.document import Block, Facts, Heading, Panel, Paragraph, Title
from ssd_desktop.report.entries import INVALID, SolvedDesign
from ssd_desktop.study.answer import Solution

_NOT_STATED = "Not stated"
_LONGEST_REASON = 400
"""In characters. A longer one follows the justification, so that it does not push that off the page."""
# Qt sets the C locale from the user's, so strftime would not always give English.
_MONTHS = "January February March April May June July August September October November December"


def trial_title(project: Project) -> str:
    return project.title.strip() or "Untitled trial"


def opening_title(project: Project, design_name: str) -> Title:
    today = date.today()
    named = {"Investigator": project.investigator, "Protocol": project.protocol, "Design": design_name}
    particulars = [f"{label}: {text.strip()}" for label, text in named.items() if text.strip()]
    day = f"{today.day} {_MONTHS.split()[today.month - 1]} {today.year}"
    return Title(trial_title(project), "Sample size justification", " · ".join([day, *particulars]))


def answer(entry: SolvedDesign, joint: Combined | None = None) -> Iterator[Block]:
    """The outcome, the aim and the size. With a `joint` size, that is the trial's."""
    solution = entry.solution
    if solution:
        yield outcome_and_aim(solution)
    if joint:
        yield Panel([Tile("Sample size for all the goals at once", joint.headline)], [joint.text])
    elif solution:
        yield Panel(tiles(solution, entry.goal))
    else:
        yield Panel([Tile("Sample size", INVALID)], ["No sample size was calculated.", entry.fault_in_words])


def outcome_and_aim(solution: Solution) -> Facts:
    inputs = solution.inputs
    name, unit = (" ".join(text.split()) for text in (inputs.outcome_name, inputs.outcome_unit))
    kind = outcome_kind(solution).partition(" (")[0] + f", in {unit}" * bool(unit and inputs.parameter.name == "mean")
    aim = solution.method.summary.aim(inputs) or f"That {solution.wording.aim}"
    return Facts([("Outcome", f"{name or 'Not named'} ({kind})"), ("Aim", aim)])


def tiles(solution: Solution, joint: JointGoal | None = None) -> list[Tile]:
    """The size, the number to enrol, how the goal is met, and the next figure of note, such as the type I error.

    A cluster trial leads with the number to enrol, since it analyses them all.
    """
    if solution.size is None:
        return [Tile("Sample size", glance.headline(solution)[0]), *glance.tiles(solution)[:1]]
    plan, n = solution.inputs.plan, solution.size
    label = ("Chosen size" if is_chosen(solution) else "Sample size") + ", at most" * bool(solution.inputs.looks(n))
    arms = _arms((n, plan.control_size(n))) if plan.control_arm else "in both arms together" * bool(plan.per_treated)
    label += ", before clustering" if plan.cluster else ", of those who count" * (plan.share_counted < 1)
    size, enrol = Tile(label, counted(plan.total(n), plan.counts), arms), _to_enrol(solution, n)
    if joint and joint.trial.n_enrol not in (None, plan.total_enrolment(n)):
        enrol = Tile(enrol.label, counted(sum(joint.trial.arms), "patients"), "for all the goals")
    goal, *others = glance.goal_tiles(solution)
    return [*((enrol, size) if plan.cluster else (size, enrol)), goal, *(solution.findings.tiles or others)[:1]]


def _arms(sizes: Sequence[int]) -> str:
    return f"{sizes[0]:,} treated, {sizes[1]:,} controls" if len(sizes) > 1 else ""


def _to_enrol(solution: Solution, n: int) -> Tile:
    plan = solution.inputs.plan
    if (arms := plan.enrolment(n)) is None:
        return Tile("Number to enrol", "Not known", "only events are counted")
    note = _arms(arms) * plan.enrols_more
    if plan.cluster:
        note = f"in {counted(sum(plan.clusters(n)), 'clusters')}"
    return Tile(
        "Number to enrol", counted(sum(arms), "patients"), note or "no dropout allowed for" * (not plan.dropout)
    )


def grounds(entry: SolvedDesign, heading: str = "Justification") -> Iterator[Block]:
    """The table of assumptions, the justification, and any reasons that are too long for the table."""
    if entry.solution is None:
        return
    rows = reasoned(entry.solution, entry.design.rationale, entry.design.assumed)
    decide = entry.goal is None or entry.goal.binds
    yield _assumptions_table("The assumptions " + ("that decide the size" if decide else "of this goal"), rows)
    if heading:
        yield Heading(heading)
    yield from map(Paragraph, justification(entry.solution, entry.goal))
    for row in rows:
        if len(row.reason) > _LONGEST_REASON:
            yield Note(f"{row.assumption.label}: the reason", row.reason)


def _assumptions_table(title: str, rows: Sequence[Reasoned]) -> Table:
    def why(row: Reasoned) -> str:
        if len(row.reason) > _LONGEST_REASON:
            return "Given after the justification"
        return row.reason or (_NOT_STATED if row.wants_reason else "")

    cells = [
        (row.assumption.label, capitalised(row.assumption.value) + " (not confirmed)" * (not row.confirmed), why(row))
        for row in rows
    ]
    marked = frozenset(place for place, row in enumerate(rows) if not row.confirmed)
    return Table(title, ("Assumption", "Value", "Reason"), cells, marked)
